//! Reads the `%%` notes of a case. One that is not understood is a fault, since it would check nothing.

use std::str::FromStr;
use std::time::Duration;

use crate::{Options, Search, Strategy};

#[derive(Default)]
pub struct Notes<'a> {
    pub cases: Vec<Case<'a>>,
    pub verdicts: Vec<&'a str>,
}

/// A query, and what the notes just below it ask for.
#[derive(Default)]
pub struct Case<'a> {
    pub query: &'a str,
    pub options: Options,
    pub strategies: Vec<Strategy>,
    pub answers: Vec<&'a str>,
    pub includes: Vec<&'a str>,
    pub is_ordered: bool,
    pub count: Option<usize>,
    pub outcome: Option<&'a str>,
}

impl<'a> Notes<'a> {
    /// A fault starts with its line number.
    pub fn read(text: &'a str) -> Result<Notes<'a>, String> {
        let (mut notes, mut follows_query) = (Notes::default(), false);
        for (line, number) in text.lines().zip(1..) {
            let Some(note) = line.trim_start().strip_prefix("%%").map(str::trim) else {
                follows_query = line.starts_with("?- ");
                if follows_query {
                    notes.cases.push(Case { query: line, strategies: vec![Strategy::Need], ..Case::default() });
                }
                continue;
            };
            let (key, value) = note.split_once(' ').unwrap_or((note, ""));
            match notes.cases.last_mut().filter(|_| follows_query) {
                _ if key == "verdict" => notes.verdicts.push(value),
                Some(case) => case.note(key, value).map_err(|fault| format!("{number}: {fault}"))?,
                None => return Err(format!("{number}: `{key}` follows no query")),
            }
        }
        Ok(notes)
    }
}

impl<'a> Case<'a> {
    fn note(&mut self, key: &str, value: &'a str) -> Result<(), String> {
        match (key, value) {
            ("ordered", "") => self.is_ordered = true,
            (_, "") => return Err(format!("`{key}` is no note, or lacks its value")),
            ("answer", _) => self.answers.push(value),
            ("includes", _) => self.includes.push(value),
            ("count", _) => self.count = Some(number(value)?),
            ("outcome", _) => self.outcome = Some(value),
            ("flags", _) => self.flags(value)?,
            ("strategies", "all") => self.strategies = Strategy::ALL.to_vec(),
            ("strategies", _) => {
                let strategies = value.split_whitespace().map(|name| named(Strategy::ALL, Strategy::name, name));
                self.strategies = strategies.collect::<Result<_, _>>()?;
            }
            _ => return Err(format!("`{key}` is no note")),
        }
        Ok(())
    }

    fn flags(&mut self, flags: &str) -> Result<(), String> {
        let (options, mut words) = (&mut self.options, flags.split_whitespace());
        while let Some(flag) = words.next() {
            let mut value = || words.next().ok_or_else(|| format!("`{flag}` lacks its value"));
            match flag {
                "--duplicates" => options.duplicates = true,
                "--search" => options.search = named(Search::ALL, Search::name, value()?)?,
                "--answers" => options.answers = Some(number(value()?)?),
                "--steps" => options.steps = Some(number(value()?)?),
                "--time" => options.time = Some(Duration::from_secs_f64(number(value()?)?)),
                "--memory" => options.memory = number::<u64>(value()?)? << 20,
                _ => return Err(format!("`{flag}` is no flag")),
            }
        }
        Ok(())
    }
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("`{text}` is no number"))
}

fn named<T: Copy>(all: &[T], name_of: fn(T) -> &'static str, name: &str) -> Result<T, String> {
    all.iter().copied().find(|&known| name_of(known) == name).ok_or_else(|| format!("`{name}` names nothing"))
}

#[test]
fn a_misspelt_or_misplaced_note_is_a_fault() {
    for (note, fault) in [
        ("%% anwser 1", "2: `anwser` is no note"),
        ("%%anwser 1", "2: `anwser` is no note"),
        ("%% orderd", "2: `orderd` is no note, or lacks its value"),
        ("%% flags --step 5", "2: `--step` is no flag"),
        ("%% flags --steps many", "2: `many` is no number"),
        ("%% flags --steps", "2: `--steps` lacks its value"),
        ("%% flags --search wide", "2: `wide` names nothing"),
        ("%% strategies need lasy", "2: `lasy` names nothing"),
        ("\n%% answer 1", "3: `answer` follows no query"),
    ] {
        assert_eq!(Notes::read(&format!("?- 1.\n{note}")).err().as_deref(), Some(fault));
    }
}
