//! The two dialects of the Rewrite Engines Competition.

use crate::sandbox::Sandbox;

#[test]
fn the_2019_dialect_includes_by_name_and_skips_meta() {
    let ran = Sandbox::new().talos(&["run", "tests/rec/new.rec"]);
    assert!(ran.err.contains("warning[meta-skipped]") && ran.err.contains("warning[overlap]"));
    assert_eq!(ran.ending(0), "S(S(S(Z)))\ntt\n");
}

#[test]
fn the_2017_dialect_includes_from_the_library_folder() {
    assert_eq!(Sandbox::new().talos(&["run", "tests/rec/2017/old.rec"]).ending(0), "s(s(d0))\n");
}

#[test]
fn the_other_commands_take_rec_files() {
    let sandbox = Sandbox::new();
    let ran = sandbox.talos(&["run", "tests/rec/peano.rec", "-q", "same'(S(Z), plus(Z, S(Z)))", "--strategy", "value"]);
    assert_eq!(ran.ending(0), "tt\n");
    assert_eq!(sandbox.talos(&["check", "tests/rec/peano.rec", "--json"]).fields("verdict", "verdict"), ["yes"; 6]);
}

const RULES: &str = "OPNS p : N -> N VARS X : N RULES p(s(X)) -> X";

#[test]
fn an_include_is_textual() {
    let sandbox = Sandbox::with("c.rec", "z : -> N % no heading\n");
    sandbox.write("one.rec", "s(z)");
    sandbox.write("rules.rec", RULES);
    let text = r#"REC-SPEC A SORTS N
        CONS #include "c.rec" s : N -> N
        #include "rules.rec" p(z) -> z
        EVAL p(z) #include "one.rec" #include "one.rec" p(s( #include "one.rec" )) END-SPEC"#;
    sandbox.write("a.rec", text);
    assert_eq!(sandbox.talos(&["run", "a.rec"]).ending(0), "z\ns(z)\ns(z)\ns(z)\n");
}

#[test]
fn a_library_is_taken_once_and_its_end_is_not_the_includers() {
    let sandbox = Sandbox::with("n.rec", "REC-SPEC N SORTS N CONS z : -> N s : N -> N END-SPEC");
    sandbox.write("p.rec", format!("#include \"n.rec\" {RULES}"));
    sandbox.write("a.rec", r#"REC-SPEC A CONS #include "n.rec" w : -> N #include "p.rec" EVAL p(s(w))"#);
    assert_eq!(sandbox.talos(&["run", "a.rec"]).ending(0), "w\n");
}

#[test]
fn includes_that_never_end_or_that_multiply_are_refused() {
    let sandbox = Sandbox::with("a.rec", r#"SORTS #include "a.rec""#);
    assert_eq!(sandbox.talos(&["run", "a.rec", "--json"]).fields("diagnostic", "code"), ["import-cycle"]);
    sandbox.write("0.rec", "N ".repeat(1000));
    for level in 1..60 {
        sandbox.write(&format!("{level}.rec"), format!("#include \"{}.rec\"\n", level - 1).repeat(2));
    }
    assert_eq!(sandbox.talos(&["run", "59.rec", "--json"]).fields("diagnostic", "code"), ["too-large"]);
}

#[test]
fn a_variable_that_only_a_condition_binds_is_a_warning() {
    let run = |rule: &str| {
        let text = format!("SORTS N CONS z : -> N s : N -> N OPNS f : N -> N VARS X Y : N RULES {rule} EVAL f(s(z))");
        let ran = Sandbox::with("a.rec", text).talos(&["run", "a.rec", "--json"]);
        (ran.fields("diagnostic", "code"), ran.fields("answer", "value"))
    };
    assert_eq!(run("f(X) -> Y if s(Y) = X"), (vec!["unbound-variable".into()], vec!["z".into()]));
    assert_eq!(run("f(X) -> Y if Y <> X").0, ["unbound-variable"]);
    assert_eq!(run("f(s(X)) -> X if X = z"), (vec![], vec!["z".into()]));
}

#[test]
fn a_specification_without_terms_is_told_where_they_go() {
    let ran = Sandbox::with("a.rec", "REC-SPEC A SORTS N END-SPEC").talos(&["run", "a.rec"]);
    assert!(ran.status == 0 && ran.err.contains("under `EVAL`"), "{ran:?}");
}
