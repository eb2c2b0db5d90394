//! Files whose queries say what they must give, run on the machine in each of its modes and under the strategies
//! that they name.
//!
//! ```text
//! %% answer VALUE [with X = t; Y = u]    exactly these, in any order
//! %% includes VALUE [with …]             among the answers
//! %% ordered                             the answers come as they are listed
//! %% count N    %% flags ARGS    %% strategies NAME… | all    %% outcome NAME
//! %% verdict PROPERTY SUBJECT yes|no|maybe
//! ```

use std::path::{Path, PathBuf};

use super::notes::{Case, Notes};
use super::{load, machines, run};
use crate::services::check;
use crate::{Answer, Options, Outcome, Program, Source, Strategy};

pub(super) fn files(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths: Vec<PathBuf> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "talos"))
        .collect();
    assert!(!paths.is_empty());
    paths
}

/// Without white space, and with the variables numbered as they come.
fn canonical(text: &str) -> String {
    let mut seen = indexmap::IndexSet::new();
    let token = |word: &str| {
        if word.starts_with('_') { format!("_{}", seen.insert_full(word.to_owned()).0) } else { word.to_owned() }
    };
    crate::services::tokens(text).map(|token| &text[token.range()]).map(token).collect()
}

fn is_like(wanted: &str, answer: &Answer) -> bool {
    let (value, bindings) = wanted.split_once(" with ").unwrap_or((wanted, ""));
    let (names, terms): (Vec<&str>, Vec<&str>) =
        bindings.split("; ").filter_map(|binding| binding.split_once(" = ")).unzip();
    let constraints = Vec::from_iter(answer.constraints()).join(", ");
    let found = names.iter().map(|&name| {
        answer.bindings().chain([("where", constraints.as_str())]).find(|(own, _)| *own == name).unwrap().1
    });
    canonical(&Vec::from_iter([answer.value()].into_iter().chain(found)).join(";"))
        == canonical(&[&[value], &terms[..]].concat().join(";"))
}

fn judge(program: &Program, case: &Case) {
    let settings = case.strategies.iter().flat_map(|&strategy| match strategy {
        Strategy::Need => machines(&case.options).to_vec(),
        _ => vec![Options { strategy, ..case.options.clone() }],
    });
    for options in settings {
        let (answers, outcome) = run(program, case.query, &options);
        let first = Vec::from_iter(answers.iter().take(10).map(Answer::to_string));
        let context = format!("{}\n{options:?}\n{outcome}: {first:#?}", case.query);
        let has_ended = matches!(outcome, Outcome::Exhausted | Outcome::AnswerLimit);
        assert!(case.outcome.map_or(has_ended, |wanted| wanted == outcome.name()), "{context}");
        for wanted in case.answers.iter().chain(&case.includes) {
            assert!(answers.iter().any(|answer| is_like(wanted, answer)), "missing {wanted} for {context}");
        }
        let is_in_order = || case.answers.iter().zip(&answers).all(|(wanted, answer)| is_like(wanted, answer));
        assert!(!case.is_ordered || is_in_order(), "in another order: {context}");
        let count = case.count.or((has_ended && case.includes.is_empty()).then_some(case.answers.len()));
        assert!(count.is_none_or(|count| count == answers.len()), "{context}");
    }
}

fn judge_verdicts(program: &Program, wanted: &[&str]) {
    let verdicts = if wanted.is_empty() { Vec::new() } else { check(program, &Default::default(), &mut |_| {}) };
    let found = Vec::from_iter(
        verdicts.iter().map(|verdict| format!("{} {} {}", verdict.property.name(), verdict.subject, verdict.answer)),
    );
    for wanted in wanted {
        assert!(found.iter().any(|found| found == wanted), "{wanted} is not among {found:#?}");
    }
}

fn judge_folder(folder: &str) {
    for path in files(folder) {
        let text = std::fs::read_to_string(&path).unwrap();
        let notes = Notes::read(&text).unwrap_or_else(|fault| panic!("{}:{fault}", path.display()));
        let program = load(&text);
        assert_eq!(notes.cases.len(), program.queries().len(), "{}: a query must start its line", path.display());
        notes.cases.iter().for_each(|case| judge(&program, case));
        judge_verdicts(&program, &notes.verdicts);
    }
}

macro_rules! folders {
    ($($name:ident),*) => {
        const FOLDERS: &[&str] = &[$(stringify!($name)),*];
        $(#[test] fn $name() { judge_folder(concat!("tests/cases/", stringify!($name))); })*
    };
}

folders!(core, strategies, lambda, check_verdicts, corners, costs, everyday, search, constraints);

#[test]
fn no_folder_of_cases_is_left_out() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap() {
        let name = entry.unwrap().file_name();
        // The tests of `talos prove` run `lf`.
        assert!(name == "lf" || FOLDERS.iter().any(|folder| name == *folder), "{name:?} is never run");
    }
}

#[test]
fn examples_and_prelude_give_the_same_answers_on_every_machine() {
    for path in [files("examples"), files("prelude")].concat() {
        let program =
            Program::load([Source::new(&path, std::fs::read(&path).unwrap())], |path| std::fs::read(path)).unwrap();
        for query in program.queries().iter().filter(|query| query.expected().is_some()) {
            let runs = machines(&Options::default()).map(|options| Vec::from_iter(query.run(&options)));
            assert!(runs.iter().all(|answers| *answers == runs[0]), "{}: {runs:?}", query.location());
        }
    }
}

#[test]
fn the_modules_of_the_first_release_share_no_name() {
    let modules = ["lists", "sorting", "option", "streams", "search", "strings", "integers", "maps", "sets"];
    let program = load(&modules.map(|module| format!("import {module}.")).join("\n"));
    for name in program.names() {
        assert!(program.type_of(name).is_ok(), "{name}");
    }
}
