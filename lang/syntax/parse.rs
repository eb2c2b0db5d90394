//! Runs the grammar, with a bound on nesting and recovery after an error.

use pest::Parser;
use pest::iterators::Pair;

use super::build::Builder;
use super::errors::{explain, remnant};
use super::fact::fact;
use super::nesting::nesting;
use super::scan::{shebang_length, tokens};
use super::tree::{KeptEquation, Module, Query};
use crate::text::{Code, FileId, Problem, Span};

#[derive(pest_derive::Parser)]
#[grammar = "lang/syntax/talos.pest"]
pub(super) struct Grammar;

pub const NESTING_LIMIT: usize = 20_000;
const STACK_PER_LEVEL: usize = 24 << 10;
const MOST_SYNTAX_ERRORS: usize = 20;
pub const DECLARATION_WORDS: [&str; 9] =
    ["import", "data", "function", "nondeterministic", "relation", "lemma", "property", "type", "private"];

pub fn parse_file(file: FileId, text: &str) -> Result<Module, Vec<Problem>> {
    with_stack_for(file, text, || {
        let mut is_grammatical = true;
        let built = Builder::run(file, |builder| {
            let module = Steps { builder, file, text, position: shebang_length(text) }.module();
            is_grammatical = module.is_some();
            module.unwrap_or_default()
        });
        // What was expected at an error is best told by the rule for a whole file.
        if is_grammatical { built } else { Err(syntax_errors(file, text)) }
    })
}

/// Reads a file one item, or one equation of a definition, at a time. Each method gives `None` at a syntax error.
pub(super) struct Steps<'a> {
    pub builder: &'a mut Builder,
    pub file: FileId,
    pub text: &'a str,
    pub position: usize,
}

impl<'a> Steps<'a> {
    /// The first part of what `rule` matches next.
    pub fn next(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        let step = Grammar::parse(rule, &self.text[self.position..]).ok()?.next()?;
        self.builder.offset = self.position;
        self.position += step.as_span().end();
        step.into_inner().next()
    }

    fn module(&mut self) -> Option<Module> {
        let mut module = Module::default();
        loop {
            let item = self.next(Rule::next_item)?;
            let rule = item.as_rule();
            self.builder.item(item, &mut module);
            match rule {
                Rule::EOI => return Some(module),
                Rule::function_opening | Rule::relation_opening => {
                    let definition = module.definitions.last_mut()?;
                    if definition.origin.is_none() {
                        definition.equations = self.equations(&definition.signature.name.text)?;
                    }
                }
                _ => {}
            }
        }
    }

    fn equations(&mut self, defined: &str) -> Option<Vec<KeptEquation>> {
        let (mut equations, mut previous) = (Vec::new(), None);
        loop {
            let (equation, is_fact) = match fact(self.file, self.text, self.position) {
                Some(fact) => (fact, true),
                None => match self.next(Rule::next_equation)? {
                    end if end.as_rule() == Rule::end_word => return Some(equations),
                    equation => (self.builder.equation(equation), false),
                },
            };
            self.position = equation.span.end;
            let before = previous.replace(equation.span);
            self.builder.problems.extend(before.and_then(|before| remnant(self.text, defined, before, &equation)));
            equations.push(match is_fact {
                true => KeptEquation::Fact { file: self.file, start: equation.span.start },
                false => KeptEquation::Tree(Box::new(equation)),
            });
        }
    }
}

pub(super) fn with_pairs<'a, T>(
    file: FileId,
    text: &'a str,
    read: impl FnOnce(Pair<'a, Rule>) -> T,
) -> Result<T, Vec<Problem>> {
    with_stack_for(file, text, || match attempt(Rule::file, file, text, 0) {
        Ok(pair) => Ok(read(pair)),
        Err(_) => Err(syntax_errors(file, text)),
    })
}

fn syntax_errors(file: FileId, text: &str) -> Vec<Problem> {
    let (mut problems, mut resume) = (Vec::new(), Some(0));
    while let Some(start) = resume.filter(|_| problems.len() < MOST_SYNTAX_ERRORS)
        && let Err((at, problem)) = attempt(Rule::file, file, text, start)
    {
        problems.push(problem);
        resume = next_item(text, start, at);
    }
    problems
}

/// A query whose `?-` and full stop are optional.
pub fn parse_query(file: FileId, text: &str) -> Result<Query, Vec<Problem>> {
    with_stack_for(file, text, || {
        let pair = attempt(Rule::lone_query, file, text, 0).map_err(|(_, problem)| vec![problem])?;
        Builder::run(file, |builder| builder.query(pair))
    })
}

/// pest recurses on nesting, so it is given a stack that is known to be large enough.
pub(super) fn with_stack_for<T>(
    file: FileId,
    text: &str,
    parse: impl FnOnce() -> Result<T, Vec<Problem>>,
) -> Result<T, Vec<Problem>> {
    let depth = nesting(text, NESTING_LIMIT).map_err(|token| {
        let span = Span { file, start: token.start, end: token.end() };
        let problem = Problem::error(Code::TooLarge, span, format!("nesting is deeper than {NESTING_LIMIT} levels"));
        vec![problem.hint("move inner parts into functions of their own")]
    })?;
    let needed = (depth + 16) * STACK_PER_LEVEL;
    crate::platform::with_stack(needed, needed, parse)
}

fn attempt(rule: Rule, file: FileId, text: &str, start: usize) -> Result<Pair<'_, Rule>, (usize, Problem)> {
    let (offset, expected) = match Grammar::parse(rule, &text[start..]).map(|mut pairs| pairs.next()) {
        Ok(Some(pair)) => return Ok(pair),
        Ok(None) => (0, Vec::new()),
        Err(error) => {
            let (pest::error::InputLocation::Pos(offset) | pest::error::InputLocation::Span((offset, _))) =
                error.location;
            match error.variant {
                pest::error::ErrorVariant::ParsingError { positives, .. } => (offset, positives),
                _ => (offset, Vec::new()),
            }
        }
    };
    Err((start + offset, explain(file, text, start, start + offset, &expected)))
}

/// Where the first declaration or query after an error at `at` begins.
fn next_item(text: &str, start: usize, at: usize) -> Option<usize> {
    let begins_line = |offset: usize| text[..offset].trim_end_matches([' ', '\t']).ends_with('\n');
    let openers = tokens(&text[start..]).filter(|token| token.text == "?-" || DECLARATION_WORDS.contains(&token.text));
    openers.map(|token| start + token.start).find(|&offset| offset >= at && offset > start && begins_line(offset))
}
