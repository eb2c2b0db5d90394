//! Sets of rows of interned terms, in the order in which they were added.

use std::hint::black_box;

use crate::machine::store::hash_of;
use crate::machine::word::Word;

/// Going through so many rows is quicker than hashing.
const MOST_SCANNED: usize = 8;
/// So many misses of the cache can overlap.
const FETCHED_AT_ONCE: usize = 64;

#[derive(Default)]
pub struct Rows {
    words: Vec<Word>,
    /// A hash table with linear probing. Each slot is zero, or has one more than the position of a row in the bits that
    /// an index needs, and some of its hash in the others. So a new row misses the cache just once.
    slots: Vec<u32>,
    count: u32,
    width: u32,
    /// So many of the first columns tell rows apart.
    key_width: u32,
}

/// Where a key is, or would be put.
#[derive(Clone, Copy)]
pub struct Place {
    pub position: Option<usize>,
    slot: usize,
    tag: u32,
}

impl Rows {
    pub fn new(width: usize, key_width: usize) -> Rows {
        Rows { width: width as u32, key_width: key_width as u32, ..Rows::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.count as usize
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.width as usize
    }

    pub fn bytes(&self) -> u64 {
        (self.words.capacity() * size_of::<Word>() + size_of_val(&self.slots[..])) as u64
    }

    #[inline]
    pub fn row(&self, position: usize) -> &[Word] {
        &self.words[position * self.width()..][..self.width()]
    }

    /// The first slot for the key of `row`.
    #[inline]
    fn home(&self, row: &[Word]) -> Place {
        let (hash, mask) = (hash_of(&row[..self.key_width as usize]), self.slots.len() - 1);
        Place { position: None, slot: hash as usize & mask, tag: (hash >> u32::BITS) as u32 & !(mask as u32) }
    }

    /// The position in the slot of `place`, if its tag fits.
    #[inline]
    fn candidate(&self, place: Place) -> Option<usize> {
        ((self.slots[place.slot] ^ place.tag) as usize).checked_sub(1).filter(|&position| position < self.len())
    }

    /// Looks for the last row with the key of `row`.
    #[inline(always)]
    pub fn find(&self, row: &[Word]) -> Place {
        let key = &row[..self.key_width as usize];
        let has_key = |&position: &usize| key.iter().zip(self.row(position)).all(|(own, other)| own == other);
        if self.slots.is_empty() {
            return Place { position: (0..self.len()).rfind(has_key), slot: 0, tag: 0 };
        }
        let mut place = self.home(row);
        while self.slots[place.slot] != 0 {
            place.position = self.candidate(place).filter(has_key);
            if place.position.is_some() {
                break;
            }
            place.slot = (place.slot + 1) & (self.slots.len() - 1);
        }
        place
    }

    /// Reads what finding these rows will, all at once, so that the misses of the cache overlap.
    pub fn fetch(&self, rows: &[Word]) {
        let homes = || rows.chunks_exact(self.width()).map(|row| self.home(row));
        black_box(homes().fold(0, |all, home| all | self.slots[home.slot]));
        black_box(
            homes().filter_map(|home| self.candidate(home)).fold(0, |all, position| all | self.row(position)[0].0),
        );
    }

    /// Adds `row`, in the stead of any at `place`. Gives the bytes that this has taken, unless there are too many rows.
    #[inline(always)]
    pub fn put(&mut self, place: Place, row: &[Word]) -> Option<u64> {
        let before = self.bytes();
        if self.words.capacity() == 0 {
            self.words.reserve_exact(row.len());
        }
        place.position.into_iter().for_each(|position| self.supersede(position));
        row.iter().for_each(|&term| self.words.push(term));
        self.count = Some(self.count + 1).filter(|&count| count < 1 << 31)?;
        if self.len() > MOST_SCANNED.max(self.slots.len() / 4 * 3) {
            self.rehash();
        } else if let Some(slot) = self.slots.get_mut(place.slot) {
            *slot = place.tag | self.count;
        }
        Some(self.bytes() - before)
    }

    #[cold]
    fn rehash(&mut self) {
        let length = (2 * self.slots.len()).max(4 * MOST_SCANNED);
        self.slots = Vec::new();
        self.slots = vec![0; length];
        for start in (0..self.len()).step_by(FETCHED_AT_ONCE) {
            let positions = start..self.len().min(start + FETCHED_AT_ONCE);
            black_box(positions.clone().fold(0, |all, position| all | self.slots[self.home(self.row(position)).slot]));
            for position in positions {
                if self.is_superseded(position) {
                    continue;
                }
                let mut place = self.home(self.row(position));
                while self.slots[place.slot] != 0 {
                    place.slot = (place.slot + 1) & (length - 1);
                }
                self.slots[place.slot] = place.tag | (position as u32 + 1);
            }
        }
    }

    /// The row keeps its position, with nothing in its last column, which is not in its key.
    pub fn supersede(&mut self, position: usize) {
        let end = (position + 1) * self.width();
        self.words[end - 1] = Word::NONE;
    }

    #[inline]
    pub fn is_superseded(&self, position: usize) -> bool {
        self.key_width < self.width && self.row(position).last() == Some(&Word::NONE)
    }

    /// The words of the rows that are left, and how many those are.
    pub fn into_words(mut self) -> (Vec<Word>, usize) {
        let (width, mut kept) = (self.width(), 0);
        for position in 0..self.len() {
            if self.is_superseded(position) {
                continue;
            } else if kept < position {
                self.words.copy_within(position * width..(position + 1) * width, kept * width);
            }
            kept += 1;
        }
        self.words.truncate(kept * width);
        (self.words, kept)
    }
}
