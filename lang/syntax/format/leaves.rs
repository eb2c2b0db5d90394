//! The tokens of a file, with what the grammar says about each.

use crate::syntax::parse::Rule;

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub rule: Rule,
    pub parent: Rule,
    pub text: &'a str,
    pub start: usize,
    /// How many declarations and sections are around its sentence.
    pub level: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn ends_sentence(&self) -> bool {
        self.rule == Rule::shebang
            || self.rule == Rule::stop && !matches!(self.parent, Rule::abstraction | Rule::quantified)
    }

    pub fn opens(&self) -> bool {
        matches!(self.rule, Rule::open | Rule::open_bracket | Rule::open_brace)
    }

    pub fn closes(&self) -> bool {
        matches!(self.rule, Rule::close | Rule::close_bracket | Rule::close_brace)
    }

    /// The `end` of a `case` or a `do`, or the `in` of a `let`.
    pub fn closes_block(&self) -> bool {
        matches!(
            (self.rule, self.parent),
            (Rule::end_word, Rule::case_of | Rule::do_block) | (Rule::in_word, Rule::let_in)
        )
    }
}

pub(super) fn leaves<'a>(file: pest::iterators::Pair<'a, Rule>) -> Vec<Token<'a>> {
    let (mut tokens, mut pending) = (Vec::new(), vec![(file, Rule::file, 0)]);
    while let Some((pair, parent, level)) = pending.pop() {
        let (rule, text, start) = (pair.as_rule(), pair.as_str(), pair.as_span().start());
        let level = match rule {
            Rule::equation | Rule::constructor | Rule::definition | Rule::constructors | Rule::operators => level + 1,
            _ => level,
        };
        // With its `in`, a `let` among statements is like any other.
        let has_body = rule == Rule::local && pair.clone().into_inner().any(|child| child.as_rule() == Rule::in_word);
        let (rule, before) = (if has_body { Rule::let_in } else { rule }, pending.len());
        pending.extend(pair.into_inner().rev().map(|child| (child, rule, level)));
        tokens.extend((pending.len() == before).then_some(Token { rule, parent, text, start, level }));
    }
    tokens
}
