//! What the command shows of the machine: its counts, its reasons for no answer, and its core.

use crate::sandbox::Sandbox;

fn run(program: &str, flags: &[&str]) -> String {
    Sandbox::with("a.talos", program).talos(&[&["run", "a.talos"], flags].concat()).ending(0)
}

#[test]
fn facts_are_looked_up_by_any_argument() {
    let rows: String = (0..3000).map(|n| format!("part({n}, \"p{n}\", {}).\n", n * 7 % 3000)).collect();
    let program = format!("relation part(Id:number, Name:list(char), Next:number).\n{rows}end.");
    // To read the table once for each look-up would take over a hundred thousand steps.
    for (goals, wanted) in [
        ("member(_I, range(0, 2999)), part(_I, _, 14), part(_I, _, X)", "14"),
        ("member(_N, range(0, 2999)), part(X, _, _N), _N = 21", "3"),
        ("part(X, _Name, _), part(_, _Name, 35)", "5"),
    ] {
        let output = run(&program, &["-q", &format!("X when {goals}"), "--steps", "60000"]);
        assert_eq!(output, format!("!Value = {wanted}, X = {wanted}\n"), "{goals}");
    }
}

#[test]
fn work_on_ground_data_makes_no_choice_beneath_a_search() {
    let query = "K when member(K, [1, 2]), all(\\n. even(n) or odd(n + K) or odd(n), range(1, 1000))";
    let ran = Sandbox::with("a.talos", "").talos(&["run", "a.talos", "-q", query, "--json"]);
    assert_eq!(ran.fields("answer", "value"), ["1", "2"]);
    assert!(ran.fields("done", "stats")[0]["choices"].as_u64().is_some_and(|choices| choices <= 2));
}

#[test]
fn the_call_without_a_value_is_named() {
    let program = "function small(N:number):boole. small(0) = true. small(1) = true. end.";
    for (query, call) in [
        ("map(head, [[1], []])", "head([])"),
        ("sum(map(\\n. 10 div n, [2, 0]))", "10 div 0"),
        ("X when member(X, [1, 2]), head(tail([X])) = 2", "head([])"),
        // By its end `small` is native code.
        ("member(X, range(0, 700)), X = _Y, member(_Z, [_Y + 2, _]), small(_Z), false", "small("),
    ] {
        let output = run(program, &["-q", query]);
        assert!(output.starts_with(&format!("no answer: no equation applies to {call}")), "{query}: {output}");
    }
}

#[test]
fn core_is_printed_in_place_of_a_run() {
    let output =
        run("function spin(N:number):number. spin(N) = spin(N + 1). end.", &["-q", "spin(0)", "--dump", "core"]);
    assert!(output.starts_with("pure query") && output.contains("spin"), "{output}");
}

#[test]
fn facts_and_the_clauses_beside_them_are_one_choice() {
    let rows: String = (1..=40).map(|n| format!("size({n}).\n")).collect();
    let program = format!("relation size(N:number).\nsize(N) where N = 0.\n{rows}size(N) where N = 41.\nend.");
    let [depth, breadth] =
        ["depth", "breadth"].map(|search| run(&program, &["-q", "N when size(N)", "--search", search]));
    assert_eq!((breadth.lines().count(), breadth), (42, depth));
}

#[test]
fn a_shared_call_that_is_put_off_keeps_its_work_where_an_answer_may_show_it() {
    let query = "d::size(all-scores) when Shown = 1";
    let ran = Sandbox::new().talos(&["run", "examples/games.talos", "-q", query, "--steps", "30000000"]);
    assert_eq!(ran.ending(0), "!Value = 5478, Shown = 1\n");
}
