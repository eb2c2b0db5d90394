//! `talos compare`.

use crate::sandbox::Sandbox;

#[test]
fn each_strategy_has_its_own_budget() {
    let line = "talos compare examples/strategies.talos -q 'left(1, loop)' --steps 2000 --strategies value,need --json";
    let ran = Sandbox::new().shell(line);
    assert_eq!((ran.status, ran.fields("done", "outcome")), (0, vec!["step-limit".into(), "exhausted".into()]));
}

#[test]
fn the_default_budget_gives_the_same_table_each_time() {
    let report = || Sandbox::new().shell("talos compare examples/insert.talos --strategies lazy,fay-hullot").ending(0);
    let first = report();
    assert_eq!(first.lines().filter(|line| line.ends_with("  no")).count(), 2, "{first}");
    assert_eq!(first, report());
}

#[test]
fn forms_of_the_same_answers_take_one_line() {
    let report = Sandbox::new().shell("talos compare examples/insert.talos --steps 1000").ending(0);
    assert!(report.lines().count() <= 20 && report.lines().all(|line| line.chars().count() <= 100), "{report}");
    assert!(
        report.contains(" further-evaluated forms, from value, eager and meta-unify.\nNo strategy that"),
        "{report}"
    );
}

#[test]
fn results_come_in_the_order_of_the_queries_and_the_strategies() {
    let line =
        "talos compare examples/strategies.talos -q 'left(1, loop)' -q 2 --strategies value,name --steps 5000 --json";
    let ran = Sandbox::new().shell(line);
    assert_eq!(ran.fields("done", "query"), [1, 1, 2, 2]);
    assert_eq!(ran.fields("done", "strategy"), ["value", "name", "value", "name"]);
    assert_eq!(ran.fields("summary", "message")[1], "The strategies agree.");
}

#[test]
fn runs_do_not_compete_for_scarce_address_space() {
    let ran =
        Sandbox::new().shell("ulimit -v 600000; talos compare -q 1+1 -q 2+2 -q 3+3 --strategies need,need --json");
    assert_eq!(ran.fields("done", "outcome"), ["exhausted"; 6], "{}", ran.out);
}

#[test]
fn sizes_run_the_queries_that_have_the_variable() {
    let sandbox = Sandbox::with("a.talos", "?- 1.\n?- length(range(0, N)).\n");
    let ran = sandbox.shell("talos compare a.talos --sizes N=9,1..2 --strategies name --json");
    assert_eq!(ran.fields("done", "query"), [2, 2, 2]);
    assert_eq!(ran.fields("done", "size"), [1, 2, 9]);
    let alone = sandbox.shell("talos compare -q 'length(range(0, 9))' --strategies name --json");
    assert_eq!(ran.fields("done", "stats")[2]["steps"], alone.fields("done", "stats")[0]["steps"]);
}

#[test]
fn wrong_sizes_are_explained() {
    for (flags, status, message) in [
        ("-q N --sizes 1..3", 2, "expected a variable and its values"),
        ("-q N --sizes N=3..1", 2, "the range 3..1 is empty"),
        ("-q N --sizes N=0..18446744073709551615", 2, "more than 100 sizes"),
        ("-q N --sizes M=1..3", 2, "the variable `M`, which no query has"),
        ("-q 'length(N)' --sizes N=1..3", 1, "`1` does not have the type `list(A)`"),
    ] {
        let ran = Sandbox::new().shell(&format!("talos compare {flags}"));
        assert!(ran.status == status && ran.err.contains(message), "{flags}: {ran:?}");
    }
}
