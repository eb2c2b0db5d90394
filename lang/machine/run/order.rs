//! `<` on ground terms without indirections, as those of a table are.

use std::cmp::Ordering;

use crate::machine::run::Machine;
use crate::machine::word::{Numerals, Word};
use crate::rules::ConId;

/// Among the fields of a node of a `dict`: the left side, and then the key, the value and the right side.
const LEFT: usize = 2;

impl Machine {
    pub(super) fn order(&mut self, left: Word, right: Word) -> Ordering {
        // The pairs after the one in hand, the next on top. Lengths are compared as small numbers.
        let (mut next, mut later) = (Some((left, right)), Vec::new());
        while let Some((left, right)) = next.take().or_else(|| later.pop()) {
            self.store.charge(1);
            match self.order_of_roots(left, right) {
                Ok(Ordering::Equal) => {}
                Ok(ordering) => return ordering,
                Err([these, those]) => {
                    later.push((Word::small(these.len() as u64), Word::small(those.len() as u64)));
                    later.extend(these.into_iter().zip(those).rev());
                }
            }
        }
        Ordering::Equal
    }

    /// Or else the parts that decide.
    fn order_of_roots(&self, left: Word, right: Word) -> Result<Ordering, [Vec<Word>; 2]> {
        let store = &self.store;
        if left == right || Numerals::NUMBER.decode(left).and(Numerals::NUMBER.decode(right)).is_some() {
            return Ok(left.0.cmp(&right.0));
        } else if let Some(literal) = store.as_literal(left) {
            return Ok(Some(literal).cmp(&store.as_literal(right)));
        }
        let root =
            |word: Word| if word.is_object() { ConId(store.header(word).id()) } else { word.immediate_parts().0 };
        let (this, that) = (root(left), root(right));
        let family = &self.code.families[this.0];
        if let Some(zero) = family.zero {
            let ordering = store.magnitude(left).cmp(&store.magnitude(right));
            Ok(if family.members[0].0 == zero { ordering } else { ordering.reverse() })
        } else if family.is_dict {
            Err([left, right].map(|dict| self.entries(dict)))
        } else if this == that {
            Err([left, right].map(|object| store.fields(object).to_vec()))
        } else {
            Ok((this != ConId::FALSE, this).cmp(&(that != ConId::FALSE, that)))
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
