//! Reads the children of a pair in order.

use crate::syntax::parse::Rule;

pub(super) type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub(super) struct Children<'a>(pub pest::iterators::Pairs<'a, Rule>);

impl<'a> Children<'a> {
    pub fn of(pair: Pair<'a>) -> Self {
        Children(pair.into_inner())
    }

    /// Skips to the next child of this kind, which the grammar guarantees.
    pub fn expect(&mut self, rule: Rule) -> Pair<'a> {
        self.0.find(|pair| pair.as_rule() == rule).expect("the grammar has this child")
    }

    pub fn first(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar has a child here")
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| self.0.next())
    }

    /// The next child, if it is not of this kind.
    pub fn unless(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.peek().filter(|pair| pair.as_rule() != rule).and_then(|_| self.0.next())
    }

    /// The child after `marker`, if `marker` comes next.
    pub fn after(&mut self, marker: Rule) -> Option<Pair<'a>> {
        self.optional(marker).map(|_| self.first())
    }

    pub fn all(&self, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
        self.0.clone().filter(move |pair| pair.as_rule() == rule)
    }

    /// The children of kind `rule` of each child of kind `section`.
    pub fn within(&self, section: Rule, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
        self.all(section).flat_map(move |pair| Children::of(pair).all(rule))
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.all(rule).next().is_some()
    }
}
