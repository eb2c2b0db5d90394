//! Lets the equations of a definition share their equal data, as the rows of a table repeat names and numbers.

use rustc_hash::FxHashMap;

use crate::rules::{ConId, Head, Term};

const FEWEST_SLOTS: usize = 64;
const MOST_SLOTS: usize = 1 << 18;

/// A cache with one slot for each hash. What it forgets is only held twice, and so it can stay small.
#[derive(Default)]
pub(super) struct Pool {
    slots: Vec<Option<Term>>,
    /// Since the slots last grew.
    misses: usize,
    characters: FxHashMap<char, Term>,
}

impl Pool {
    /// `term`, or an equal one that has been seen before. Its arguments should have been shared first.
    pub fn share(&mut self, term: Term) -> Term {
        if term.has_variables() || term.has_calls() || !term.is_closed() {
            return term;
        }
        if self.misses >= self.slots.len() / 2 && self.slots.len() < MOST_SLOTS {
            self.grow();
        }
        let slot = self.slot(&term);
        match slot {
            Some(known) if *known == term => known.clone(),
            _ => {
                *slot = Some(term.clone());
                self.misses += 1;
                term
            }
        }
    }

    pub fn list(&mut self, elements: Vec<Term>, tail: Option<Term>) -> Term {
        let mut list = tail.unwrap_or_else(|| self.share(Term::leaf(Head::Constructor(ConId::NIL))));
        let mut is_known = true;
        for element in elements.into_iter().rev() {
            list = Term::new(Head::Constructor(ConId::CONS), vec![element, list]);
            // What ends in a new list is new too, and looking it up would only miss the processor's cache.
            if is_known {
                let built = list.identity();
                list = self.share(list);
                is_known = list.identity() != built;
            }
        }
        list
    }

    pub fn string(&mut self, text: &str) -> Term {
        let character = |code| self.characters.entry(code).or_insert_with(|| Term::character(code)).clone();
        let characters = text.chars().map(character).collect();
        self.list(characters, None)
    }

    fn slot(&mut self, term: &Term) -> &mut Option<Term> {
        // The highest bits of the product depend on every bit of the hash.
        let mixed = term.fingerprint().wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let index = mixed >> (u64::BITS - self.slots.len().ilog2());
        &mut self.slots[index as usize]
    }

    fn grow(&mut self) {
        let count = (4 * self.slots.len()).max(FEWEST_SLOTS);
        for term in std::mem::replace(&mut self.slots, vec![None; count]).into_iter().flatten() {
            let slot = self.slot(&term);
            *slot = Some(term);
        }
        self.misses = 0;
    }
}
