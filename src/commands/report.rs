//! What is said about a query's answers and its end.

use std::io::{self, BufWriter, Write};

use serde_json::{Map, Value, json};
use talos::services::{TokenKind, tokens, write_data};
use talos::{Answer, Answers, Diagnostic, Options, Outcome, Query, Stats, Strategy};

use crate::console::{Console, Style};
use crate::status::Status;
use crate::stdout::Stdout;

pub fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn milliseconds(stats: &Stats) -> f64 {
    (stats.time.as_secs_f64() * 1e6).round() / 1e3
}

/// Source text without its comments and line breaks, cut short if it is long.
pub fn one_line(source: &str) -> String {
    const LONGEST: usize = 200;
    let (mut text, mut end) = (String::new(), 0);
    for token in tokens(source).filter(|token| token.kind() != TokenKind::Comment).take(LONGEST + 1) {
        text.extend((token.range().start > end).then_some(' '));
        text.push_str(&source[token.range()]);
        end = token.range().end;
    }
    if text.len() > LONGEST { format!("{} …", &text[..text.floor_char_boundary(LONGEST)]) } else { text }
}

pub fn heading(query: &Query) -> String {
    format!("?- {}.", one_line(query.location().text()))
}

pub fn answer_json(number: usize, answer: &Answer) -> Value {
    let bindings: Map<String, Value> = answer.bindings().map(|(name, term)| (name.to_owned(), term.into())).collect();
    json!({"type": "answer", "query": number, "value": answer.value(), "bindings": bindings, "constraints": Vec::from_iter(answer.constraints())})
}

/// The line of JSON for an answer of `query`, with its `data` and perhaps a further field.
pub fn emit_answer(
    console: &Console,
    (query, number): (&Query, usize),
    answer: &Answer,
    further: Option<(&str, &str)>,
) -> io::Result<()> {
    if !console.json {
        return Ok(());
    }
    let mut object = answer_json(number, answer);
    if let Some((field, text)) = further {
        object[field] = text.into();
    }
    // The data may be far larger than the rest, so it is never held.
    let (mut out, mut start) = (BufWriter::new(Stdout), object.to_string());
    start.pop();
    write!(out, r#"{start},"data":"#)?;
    write_data(query, answer, &mut out)?;
    out.write_all(b"}\n")?;
    out.flush()
}

pub fn done_json(number: usize, strategy: Strategy, outcome: Outcome, answers: u64, stats: &Stats) -> Value {
    let stats = json!({"steps": stats.steps, "choices": stats.choices, "failures": stats.failures, "derivations": stats.derivations, "narrowings": stats.narrowings, "rewrites": stats.rewrites, "propagations": stats.propagations, "depth": stats.depth, "ms": milliseconds(stats)});
    json!({"type": "done", "query": number, "strategy": strategy.name(), "outcome": outcome.name(), "answers": answers, "stats": stats})
}

/// The limit that stopped a query, if one did. It may be the system's.
pub fn query_limit(outcome: Outcome, options: &Options, stats: &Stats) -> Option<String> {
    memory_or_limit(outcome, options, talos::services::scarce_address_space(stats))
}

/// `room` is what the system leaves for memory, if that is less than was asked for.
fn memory_or_limit(outcome: Outcome, options: &Options, room: Option<u64>) -> Option<String> {
    match (outcome, room) {
        (Outcome::MemoryLimit, Some(room)) => {
            Some(format!("stopped at the limit on address space (`ulimit -v`), which leaves {} MiB", room >> 20))
        }
        _ => limit(outcome, options),
    }
}

/// The limit among `options` that `outcome` stands for, if it stands for one.
pub fn limit(outcome: Outcome, options: &Options) -> Option<String> {
    Some(match outcome {
        Outcome::StepLimit => format!("stopped at the limit of {}", plural(options.steps?, "step")),
        Outcome::TimeLimit => format!("stopped at the time limit of {:?}", options.time?),
        Outcome::MemoryLimit => format!("stopped at the memory limit of {} MiB", options.memory >> 20),
        Outcome::Interrupted => "interrupted".to_owned(),
        _ => return None,
    })
}

/// A query with an objective is searched depth first, whatever the options say.
pub fn ending(
    console: &Console,
    number: usize,
    options: &Options,
    (outcome, stats): (Outcome, &Stats),
    given: u64,
    has_objective: bool,
    shows_stats: bool,
) -> io::Result<Status> {
    console.emit(|| done_json(number, options.strategy, outcome, given, stats))?;
    if let Some(limit) = query_limit(outcome, options, stats) {
        if has_objective && given > 0 {
            console.remark("this answer is the best so far, and is not proved to be the best");
        }
        let may_starve = options.search == talos::Search::Depth
            && !has_objective
            && given == 0
            && stats.choices > 0
            && outcome != Outcome::Interrupted;
        let advice = if may_starve { "; `--search fair` may find some" } else { "" };
        console.remark(&format!("{limit}, after {}{advice}", plural(given, "answer")));
    }
    if shows_stats {
        let counts = [(given, "answer"), (stats.steps, "step"), (stats.choices, "choice"), (stats.failures, "failure")];
        let counts = counts.into_iter().chain((stats.propagations > 0).then_some((stats.propagations, "propagation")));
        let counts = Vec::from_iter(counts.map(|(count, noun)| plural(count, noun)));
        console.remark(&format!("% {}, {} ms", counts.join(", "), milliseconds(stats)));
    }
    Ok(outcome.into())
}

/// In characters, so that a line of progress does not wrap.
const LONGEST_PROGRESS: usize = 64;

/// One query that is being run.
pub struct Report<'a> {
    pub console: &'a Console,
    pub query: &'a Query,
    pub number: usize,
    pub options: &'a Options,
    pub shows_stats: bool,
}

impl<'a> Report<'a> {
    /// On a terminal, a query with an objective shows its best answer so far until it gives one or ends.
    pub fn run(&self) -> Answers<'a> {
        let mut answers = self.query.run(self.options);
        talos::services::on_improvement(&mut answers, |answer| {
            let text = String::from_iter(answer.to_string().chars().take(LONGEST_PROGRESS));
            Console::progress(&format!("best so far: {text}"));
        });
        answers
    }

    pub fn clear_progress(&self) {
        if talos::services::has_objective(self.query) {
            Console::progress("");
        }
    }

    /// Reports the end of `answers`, of which `given` were shown.
    pub fn end(&self, answers: &Answers, given: u64) -> io::Result<Status> {
        self.conclude(
            answers.outcome().unwrap_or(Ok(Outcome::AnswerLimit)).map(|outcome| (outcome, answers.stats())),
            given,
        )
    }

    pub fn conclude(&self, end: Result<(Outcome, Stats), &Diagnostic>, given: u64) -> io::Result<Status> {
        self.clear_progress();
        match end {
            Ok((outcome, stats)) => {
                let (console, has_objective) = (self.console, talos::services::has_objective(self.query));
                ending(console, self.number, self.options, (outcome, &stats), given, has_objective, self.shows_stats)
            }
            Err(error) => self.console.diagnostics(std::slice::from_ref(error)).map(|()| Status::Failure),
        }
    }

    /// Says so if the query has ended without an answer.
    pub fn no_answer(&self, answers: &Answers) -> io::Result<()> {
        if self.console.json
            || answers.stats().answers > 0
            || !matches!(answers.outcome(), Some(Ok(Outcome::Exhausted)))
        {
            return Ok(());
        }
        let call = match self.options.strategy {
            Strategy::Need => talos::services::unmatched_call(answers).map(str::to_owned),
            _ => self.query.unmatched_call(self.options),
        };
        let reason = call.map(|call| format!(": no equation applies to {call}"));
        self.console.say(&self.console.paint(Style::Red, &format!("no answer{}", reason.unwrap_or_default())))
    }
}

/// As [`query_limit`], for a whole run of `check` or `model` that is about to start.
pub fn run_limit(options: &Options) -> impl Fn(Outcome) -> Option<String> {
    let room = talos::services::scarce_memory(options.memory);
    move |outcome| memory_or_limit(outcome, options, room)
}
