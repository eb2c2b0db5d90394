//! `--html` and `--dot`.

use serde_json::Value;

use crate::sandbox::Sandbox;

const MARKUP: &str = r#"head(["</script><img src=x onerror=alert(1)> &amp; \" \\N DATA"])"#;

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once("id=\"data\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn a_programs_text_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.talos(&["trace", "-q", MARKUP, "--html", "a.html", "--dot", "a.dot"]).ending(0);
    let page = sandbox.read("a.html");
    assert!(!page.contains("<img") && !page.contains("://") && !page.contains("innerHTML"));
    assert_eq!(data(&page)[0]["heading"], format!("?- {MARKUP}."));
    assert!(sandbox.read("a.dot").contains(r#"&amp;amp; \\\" \\\\N DATA\"])"#));
}

#[test]
fn compare_draws_a_tree_for_each_strategy_and_says_which_were_cut() {
    let sandbox = Sandbox::new();
    let flags = ["--strategies", "need,value", "--nodes", "50", "--steps", "1000", "--html", "a.html"];
    sandbox.talos(&[&["compare", "examples/strategies.talos", "-q", "left(1, loop)"][..], &flags].concat()).ending(0);
    let trees = &data(&sandbox.read("a.html"))[0]["trees"];
    assert_eq!([&trees[0]["cut"], &trees[1]["cut"]], [false, true]);
    assert_eq!(trees[1]["steps"].as_array().unwrap().len(), 50);
}

#[test]
fn the_packed_steps_are_those_of_the_trace() {
    let sandbox = Sandbox::new();
    let line = "talos trace examples/insert.talos -q '(\"𝕏𝕏\", insert(2, T))' --strategy value --nodes 60 --json --html a.html";
    let (ran, page) = (sandbox.shell(line), data(&sandbox.read("a.html")));
    let (mut goals, mut runs) = (Vec::<String>::new(), 0);
    for (packed, step) in page[0]["trees"][0]["steps"].as_array().unwrap().iter().zip(ran.objects("step")) {
        let before = packed[0].as_u64().map_or("", |parent| &goals[parent as usize]);
        let mut unpack = |piece: &Value| match serde_json::from_value::<[usize; 2]>(piece.clone()) {
            Ok([start, length]) => {
                runs += 1;
                before.chars().skip(start).take(length).collect()
            }
            Err(_) => piece.as_str().unwrap().to_owned(),
        };
        let [redex, goal] = [4, 6].map(|at| String::from_iter(packed[at].as_array().unwrap().iter().map(&mut unpack)));
        assert_eq!([&step["redex"], &step["goal"]], [&redex, &goal]);
        goals.push(goal);
    }
    assert!(goals.len() == 60 && runs > 60);
}

#[test]
fn the_page_for_eight_strategies_is_small() {
    let sandbox = Sandbox::new();
    sandbox.shell("talos compare examples/insert.talos --steps 1000 --html a.html").ending(0);
    let page = sandbox.read("a.html");
    let cut = data(&page)[0]["trees"].as_array().unwrap().iter().filter(|tree| tree["cut"] == true).count();
    assert!(cut == 5 && page.len() < 500_000, "{cut} trees are cut, in {} bytes", page.len());
}

#[test]
fn the_plot_has_no_point_where_a_run_did_not_end() {
    let sandbox = Sandbox::new();
    let line = "talos compare -q 'length(range(0, N))' --sizes N=1,500 --strategies name --steps 200 --html a.html";
    sandbox.shell(line).ending(0);
    let growth = &data(&sandbox.read("a.html"))[0]["growth"];
    let steps = &growth["series"][0]["steps"];
    assert!(growth["sizes"][1] == 500 && steps[0].is_u64() && steps[1].is_null(), "{growth}");
}

#[test]
fn a_page_that_cannot_be_written_is_an_error() {
    let ran = Sandbox::new().talos(&["trace", "-q", "1", "--html", "missing/a.html"]);
    assert!(ran.status == 1 && ran.err.contains("cannot write missing/a.html"));
}
