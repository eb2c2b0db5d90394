//! Files whose queries say what they must give, run on the machine in each of its modes and under the strategies
//! that they name.
//!
//! ```text
//! %% answer VALUE [with X = t; Y = u]    exactly these, in any order
//! %% includes VALUE [with …]             among the answers
//! %% count N    %% flags ARGS    %% strategies NAME… | all    %% outcome NAME
//! %% verdict PROPERTY SUBJECT yes|no|maybe
//! ```

use std::path::{Path, PathBuf};

use super::{load, machines, run};
use crate::services::check;
use crate::{Answer, Options, Outcome, Program, Search, Source, Strategy};

fn files(folder: &str) -> Vec<PathBuf> {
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

fn options_of(flags: &str) -> Options {
    let (mut options, mut words) = (Options::default(), flags.split_whitespace());
    while let Some(flag) = words.next() {
        let value = if flag == "--duplicates" { "" } else { words.next().unwrap() };
        match flag {
            "--search" => options.search = *Search::ALL.iter().find(|search| search.name() == value).unwrap(),
            "--answers" => options.answers = value.parse().ok(),
            "--steps" => options.steps = value.parse().ok(),
            "--time" => options.time = value.parse().ok().map(std::time::Duration::from_secs),
            "--memory" => options.memory = value.parse::<u64>().unwrap() << 20,
            _ => options.duplicates = true,
        }
    }
    options
}

fn judge(program: &Program, query: &str, notes: &[(&str, &str)]) {
    let all = |key| Vec::from_iter(notes.iter().filter(move |(own, _)| *own == key).map(|&(_, value)| value));
    let (base, named) = (options_of(&all("flags").join(" ")), all("strategies").pop().unwrap_or("need"));
    let strategies =
        Strategy::ALL.iter().filter(|strategy| named == "all" || named.split(' ').any(|name| name == strategy.name()));
    for options in strategies.flat_map(|&strategy| {
        if strategy == Strategy::Need { machines(&base).to_vec() } else { vec![Options { strategy, ..base.clone() }] }
    }) {
        let (answers, outcome) = run(program, query, &options);
        let context = format!(
            "{query}\n{options:?}\n{outcome}: {:#?}",
            Vec::from_iter(answers.iter().take(10).map(Answer::to_string))
        );
        let has_ended = matches!(outcome, Outcome::Exhausted | Outcome::AnswerLimit);
        assert!(all("outcome").pop().map_or(has_ended, |wanted| wanted == outcome.name()), "{context}");
        for wanted in [all("answer"), all("includes")].concat() {
            assert!(answers.iter().any(|answer| is_like(wanted, answer)), "missing {wanted} for {context}");
        }
        let count = all("count")
            .pop()
            .map(|count| count.parse().unwrap())
            .or((has_ended && all("includes").is_empty()).then(|| all("answer").len()));
        assert!(count.is_none_or(|count| count == answers.len()), "{context}");
    }
}

fn judge_folder(folder: &str) {
    for text in files(folder).iter().map(|path| std::fs::read_to_string(path).unwrap()) {
        let (program, lines) = (load(&text), Vec::from_iter(text.lines()));
        for (index, query) in lines.iter().enumerate().filter(|(_, line)| line.starts_with("?- ")) {
            judge(
                &program,
                query,
                &Vec::from_iter(lines[index + 1..].iter().map_while(|line| line.strip_prefix("%% ")?.split_once(' '))),
            );
        }
        let wanted = Vec::from_iter(lines.iter().filter_map(|line| line.strip_prefix("%% verdict ")));
        let verdicts = if wanted.is_empty() { Vec::new() } else { check(&program, &Default::default(), &mut |_| {}) };
        let found = Vec::from_iter(
            verdicts
                .iter()
                .map(|verdict| format!("{} {} {}", verdict.property.name(), verdict.subject, verdict.answer)),
        );
        wanted
            .iter()
            .for_each(|wanted| assert!(found.iter().any(|found| found == wanted), "{wanted} is not among {found:#?}"));
    }
}

macro_rules! folders {
    ($($name:ident),*) => {
        $(#[test] fn $name() { judge_folder(concat!("tests/cases/", stringify!($name))); })*
    };
}

folders!(core, strategies, lambda, check_verdicts, corners);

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
