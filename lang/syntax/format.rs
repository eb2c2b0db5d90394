//! The formatter. It changes only white space, and keeps the author's line breaks within a sentence.

use super::parse::{Rule, with_pairs};
use super::scan;
use crate::text::{FileId, Problem};

const INDENT: usize = 2;

/// A token, with what the grammar says about it.
#[derive(Clone, Copy)]
struct Token<'a> {
    rule: Rule,
    parent: Rule,
    text: &'a str,
    start: usize,
    /// How many declarations and sections are around its sentence.
    level: usize,
}

impl Token<'_> {
    fn ends_sentence(&self) -> bool {
        self.rule == Rule::stop && !matches!(self.parent, Rule::abstraction | Rule::quantified)
    }

    fn opens(&self) -> bool {
        matches!(self.rule, Rule::open | Rule::open_bracket | Rule::open_brace)
    }

    fn closes(&self) -> bool {
        matches!(self.rule, Rule::close | Rule::close_bracket | Rule::close_brace)
    }
}

fn leaves<'a>(file: pest::iterators::Pair<'a, Rule>) -> Vec<Token<'a>> {
    let (mut tokens, mut pending) = (Vec::new(), vec![(file, Rule::file, 0)]);
    while let Some((pair, parent, level)) = pending.pop() {
        let (rule, text, start) = (pair.as_rule(), pair.as_str(), pair.as_span().start());
        let level = match (parent, rule) {
            (_, Rule::equation | Rule::constructor | Rule::definition | Rule::constructors | Rule::operators) => {
                level + 1
            }
            _ => level,
        };
        let before = pending.len();
        pending.extend(pair.into_inner().rev().map(|child| (child, rule, level)));
        tokens.extend((pending.len() == before).then_some(Token { rule, parent, text, start, level }));
    }
    tokens
}

/// Whether the token at `index` is the `+` of a pattern such as `N+1`.
fn is_successor(tokens: &[Token], index: usize) -> bool {
    let is_operator = |index: Option<usize>, texts: &[&str]| {
        index
            .and_then(|index| tokens.get(index))
            .is_some_and(|token| token.rule == Rule::operator && texts.contains(&token.text))
    };
    is_operator(Some(index), &["+"])
        && matches!((tokens[index - 1].rule, tokens[index + 1].rule), (Rule::variable | Rule::eager, Rule::numeral))
        && !is_operator(index.checked_sub(2), &["+", "-", "*", "div", "mod"])
        && !is_operator(Some(index + 2), &["*", "div", "mod"])
}

fn is_spaced(tokens: &[Token], index: usize) -> bool {
    let (before, token) = (tokens[index - 1], tokens[index]);
    let is_tight =
        |token: Token| token.rule == Rule::bar || token.rule == Rule::colon && token.parent != Rule::parentheses;
    let hugs_inside = |brace: Token| brace.parent != Rule::group;
    let follows_name = token.rule == Rule::open
        && matches!(token.parent, Rule::arguments | Rule::parameters | Rule::type_name | Rule::type_head);
    !(is_tight(before)
        || is_tight(token)
        || follows_name
        || before.opens() && hugs_inside(before)
        || token.closes() && hugs_inside(token)
        || before.rule == Rule::lambda
        || matches!(token.rule, Rule::comma | Rule::stop)
        || before.rule == Rule::comma && before.parent == Rule::parameter
        || is_successor(tokens, index)
        || is_successor(tokens, index - 1))
}

#[derive(Default)]
struct Writer {
    text: String,
    /// The line on which each open bracket stands.
    brackets: Vec<usize>,
    line: usize,
}

impl Writer {
    /// Starts a line, after an empty one if the author left any.
    fn new_line(&mut self, breaks: usize, level: usize) {
        if !self.text.is_empty() {
            self.text.push_str(if breaks > 1 { "\n\n" } else { "\n" });
        }
        self.text.extend(std::iter::repeat_n(' ', level * INDENT));
        self.line += 1;
    }

    /// One level for each line that has left a bracket open, and at least one.
    fn continuation(&self, closes: bool) -> usize {
        let lines = self.brackets.chunk_by(|this, that| this == that).count();
        if closes { lines.saturating_sub(1) } else { lines.max(1) }
    }

    /// Writes the comments of `gap`, and gives the number of line breaks after them.
    fn comments(&mut self, gap: &str, level: usize) -> usize {
        let mut end = 0;
        for comment in scan::tokens(gap) {
            let space = &gap[end..comment.start];
            match space.matches('\n').count() {
                0 if !self.text.is_empty() => self.text.extend(std::iter::repeat_n(' ', space.chars().count().max(1))),
                breaks => self.new_line(breaks, level),
            }
            self.text.push_str(comment.text.trim_end());
            end = comment.end();
        }
        gap[end..].matches('\n').count()
    }
}

pub fn format(file: FileId, text: &str) -> Result<String, Vec<Problem>> {
    let tokens = with_pairs(file, text, leaves)?;
    let mut writer = Writer::default();
    for (index, token) in tokens.iter().enumerate() {
        let before = index.checked_sub(1).map(|index| tokens[index]);
        let gap = &text[before.map_or(0, |before| before.start + before.text.len())..token.start];
        let starts_sentence = before.is_none_or(|before| before.ends_sentence());
        let level = token.level + if starts_sentence { 0 } else { writer.continuation(token.closes()) };
        let comment_level = before.filter(|_| token.rule == Rule::end_word).map_or(level, |before| before.level.max(1));
        let breaks = writer.comments(gap, comment_level);
        // Constructors may share a line. Other sentences may not.
        let shares_line =
            token.parent == Rule::constructor && before.is_some_and(|before| before.parent == Rule::constructor);
        match () {
            () if token.rule == Rule::EOI => {}
            () if breaks > 0 || starts_sentence && !shares_line => {
                writer.new_line(if starts_sentence { breaks } else { 1 }, level)
            }
            () if !gap.trim().is_empty() || is_spaced(&tokens, index) => writer.text.push(' '),
            () => {}
        }
        writer.text.push_str(token.text);
        writer.brackets.extend(token.opens().then_some(writer.line));
        writer.brackets.truncate(writer.brackets.len() - usize::from(token.closes()));
    }
    writer.text.extend((!writer.text.is_empty()).then_some('\n'));
    Ok(writer.text)
}
