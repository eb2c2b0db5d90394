//! `<` on ground interned terms. Equal parts are the same word, so only the first difference is followed.

use std::cmp::Ordering;

use crate::machine::run::Machine;
use crate::machine::word::{Numerals, Word};
use crate::rules::ConId;

/// Among the fields of a node of a `dict`: the left side, and then the key, the value and the right side.
const LEFT: usize = 2;

impl Machine {
    pub(super) fn order(&mut self, mut left: Word, mut right: Word) -> Ordering {
        loop {
            self.store.charge(1);
            let store = &self.store;
            if left == right || Numerals::NUMBER.decode(left).and(Numerals::NUMBER.decode(right)).is_some() {
                return left.0.cmp(&right.0);
            } else if let Some(literal) = store.as_literal(left) {
                return Some(literal).cmp(&store.as_literal(right));
            }
            let root =
                |word: Word| if word.is_object() { ConId(store.header(word).id()) } else { word.immediate_parts().0 };
            let (this, that) = (root(left), root(right));
            let family = &self.code.families[this.0];
            let parts = if let Some(zero) = family.zero {
                let ordering = store.magnitude(left).cmp(&store.magnitude(right));
                return if family.members[0].0 == zero { ordering } else { ordering.reverse() };
            } else if family.is_dict {
                [left, right].map(|dict| self.entries(dict))
            } else if this == that {
                [left, right].map(|object| store.fields(object).to_vec())
            } else {
                return (this != ConId::FALSE, this).cmp(&(that != ConId::FALSE, that));
            };
            match parts[0].iter().zip(&parts[1]).find(|(this, that)| this != that) {
                Some((&this, &that)) => (left, right) = (this, that),
                None => return parts[0].len().cmp(&parts[1].len()),
            }
        }
    }

    /// Each key and then its value, in order.
    fn entries(&self, mut dict: Word) -> Vec<Word> {
        let (mut entries, mut pending) = (Vec::new(), Vec::new());
        loop {
            while dict.is_object() {
                pending.push(dict);
                dict = self.store.field(dict, LEFT);
            }
            let Some(node) = pending.pop() else { return entries };
            entries.extend_from_slice(&self.store.fields(node)[LEFT + 1..LEFT + 3]);
            dict = self.store.field(node, LEFT + 3);
        }
    }
}
