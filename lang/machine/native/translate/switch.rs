//! Case distinctions, as searches among the words or the headers that are listed.

use super::*;
use crate::machine::word::Word;

/// So many cases are tried in turn.
const LONGEST_ROW: usize = 3;

type Case = (u64, BlockId);

#[derive(Clone, Copy)]
enum Key {
    Word(Gpr),
    Half(Place),
}

impl Translator<'_> {
    pub(super) fn switch(&mut self, switch: &Switch) {
        let subject = self.in_gpr(switch.subject, SECOND);
        let cell = switch.cell.filter(|_| self.fact(switch.subject).is_none_or(|fact| fact == Fact::Cell));
        let immediates: Vec<Case> = switch.immediates.iter().map(|&(word, block)| (word.0, block)).collect();
        let otherwise = |is_complete: bool| (!is_complete).then_some(switch.otherwise);
        if switch.objects.is_empty() {
            self.take_cell(subject, cell);
            return self.words(subject, &immediates, otherwise(switch.has_all_immediates && switch.has_all_objects));
        }
        // A type whose objects can all be listed has no numbers, so one bit tells an object.
        let (mask, is_other) = match switch.has_all_objects {
            true => (Word::OBJECT_TAG, Flag::ZERO),
            false => (Word::IMMEDIATE_MASK, Flag::NOT_ZERO),
        };
        let others = match (&immediates[..], otherwise(switch.has_all_immediates), cell) {
            (&[(word, block)], None, Some(cell)) if switch.has_all_objects => {
                self.asm.cmp(subject, word);
                self.jump_if(Flag::EQUAL, block);
                Some(self.mark(cell))
            }
            (&[], None, cell) if switch.has_all_objects => cell.map(|cell| self.mark(cell)),
            (immediates, otherwise, cell) => {
                self.take_cell(subject, cell);
                match (immediates, otherwise) {
                    (&[], None) => None,
                    (&[(_, block)], None) | (&[], Some(block)) => Some(self.mark(block)),
                    _ => {
                        let others = self.asm.mark();
                        self.apart(Section::Stubs, others, |this| this.words(subject, immediates, otherwise));
                        Some(others)
                    }
                }
            }
        };
        if let Some(others) = others {
            self.asm.test_bits(subject, mask);
            self.asm.jump_if(is_other, others);
        }
        let objects: Vec<Case> = switch.objects.iter().map(|&(key, block)| (key.into(), block)).collect();
        let mut header = Place::from(word_of_object(subject, 0));
        if objects.len() > 2 {
            self.asm.mov32(FIRST, header);
            header = FIRST.into();
        }
        self.search(Key::Half(header), &objects, otherwise(switch.has_all_objects));
    }

    fn take_cell(&mut self, subject: Gpr, cell: Option<BlockId>) {
        if let Some(cell) = cell {
            self.asm.test_bits(subject, Word::TAG_MASK);
            self.jump_if(Flag::ZERO, cell);
        }
    }

    /// Characters and numerals differ only in their upper halves, which fit an instruction.
    fn words(&mut self, subject: Gpr, cases: &[Case], otherwise: Option<BlockId>) {
        let lower = |&(word, _): &Case| word as u32;
        if cases.len() <= 2 || cases.iter().any(|case| lower(case) != lower(&cases[0])) {
            return self.search(Key::Word(subject), cases, otherwise);
        }
        if let Some(otherwise) = otherwise {
            self.asm.cmp32(subject, u64::from(lower(&cases[0])));
            self.jump_if(Flag::NOT_EQUAL, otherwise);
        }
        self.asm.mov(FIRST, subject);
        self.asm.shr(FIRST, u32::BITS);
        let upper: Vec<Case> = cases.iter().map(|&(word, block)| (word >> u32::BITS, block)).collect();
        self.search(Key::Half(FIRST.into()), &upper, otherwise);
    }

    fn compare_key(&mut self, key: Key, with: u64) {
        match key {
            Key::Word(word) => self.asm.cmp(word, with),
            Key::Half(half) => self.asm.cmp32(half, with),
        }
    }

    /// `otherwise` is `None` if some case must be equal.
    fn search(&mut self, key: Key, cases: &[Case], otherwise: Option<BlockId>) {
        if cases.len() <= LONGEST_ROW {
            return self.row(key, cases, otherwise);
        }
        // Cases that are common are not worth a search.
        let total: u64 = cases.iter().map(|&(_, block)| u64::from(self.visits(block))).sum();
        if let Some(common) = cases.iter().position(|&(_, block)| 3 * u64::from(self.visits(block)) > total) {
            self.compare_key(key, cases[common].0);
            self.jump_if(Flag::EQUAL, cases[common].1);
            return self.search(key, &[&cases[..common], &cases[common + 1..]].concat(), otherwise);
        }
        let ((lower, upper), below) = (cases.split_at(cases.len() / 2), self.asm.mark());
        self.compare_key(key, upper[0].0);
        self.asm.jump_if(Flag::BELOW, below);
        self.jump_if(Flag::EQUAL, upper[0].1);
        self.search(key, &upper[1..], otherwise);
        self.asm.bind(below);
        self.search(key, lower, otherwise);
    }

    /// The case whose code comes next is last, so that it needs no jump.
    fn row(&mut self, key: Key, cases: &[Case], otherwise: Option<BlockId>) {
        let mut row = cases.to_vec();
        row.sort_by_key(|&(_, block)| Some(block) == self.following);
        let last = otherwise.or_else(|| row.pop().map(|(_, block)| block));
        for (word, block) in row {
            self.compare_key(key, word);
            self.jump_if(Flag::EQUAL, block);
        }
        last.into_iter().for_each(|block| self.jump(block));
    }
}
