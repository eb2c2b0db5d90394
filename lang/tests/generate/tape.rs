//! The decisions from which a test case is made.

pub struct Tape(std::vec::IntoIter<u8>);

impl Tape {
    pub fn new(bytes: Vec<u8>) -> Tape {
        Tape(bytes.into_iter())
    }

    pub fn below(&mut self, count: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % count
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}
