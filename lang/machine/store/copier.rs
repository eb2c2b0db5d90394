//! Cheney's copying, with ages: what survives the nursery stays young once more, and is then promoted.
//!
//! So the cell at the end of a stream dies young. An old one would keep alive all that is later made from it.

use std::ops::Range;

use super::Memory;
use super::layout::{Regions, SURVIVOR_SPACE};
use super::memory::CHUNK;
use super::numbers::LONGEST_CHAIN;
use crate::machine::word::{Address, Header, Kind, Numerals, WORD, Word};
use crate::rules::ConId;

/// How far ahead of the scan the old generation is fetched into the cache.
const FORESIGHT: u64 = 24 * WORD;

/// A space that is being filled.
#[derive(Clone, Copy)]
pub struct Space {
    pub start: Address,
    scanned: Address,
    pub free: Address,
}

impl Space {
    pub fn at(start: Address) -> Space {
        Space { start, scanned: start, free: start }
    }
}

pub struct Copier {
    /// The part of the old generation that is collected too.
    collected: Range<Address>,
    young: Address,
    nursery: Address,
    pub old: Space,
    pub survivors: Space,
    survivor_limit: Address,
    pub remembered: Vec<Address>,
    keeps_suspensions_whole: bool,
    /// Links of successors, each with its count.
    chain: Vec<(Address, Word)>,
}

impl Copier {
    pub fn new(regions: &Regions, collected: Range<Address>, [old, survivors]: [Address; 2], is_whole: bool) -> Copier {
        Copier {
            collected,
            young: regions.young(),
            nursery: regions.nursery,
            old: Space::at(old),
            survivors: Space::at(survivors),
            survivor_limit: survivors + SURVIVOR_SPACE - CHUNK as u64 * WORD,
            remembered: Vec::new(),
            keeps_suspensions_whole: is_whole,
            chain: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn is_collected(&self, address: Address) -> bool {
        match address >= self.young {
            true => address.wrapping_sub(self.survivors.start) >= SURVIVOR_SPACE,
            false => self.collected.contains(&address),
        }
    }

    /// For a word outside the heap, or among the survivors.
    #[inline(always)]
    pub fn update(&mut self, memory: &mut Memory, place: Address) {
        let word = memory[place];
        if word.is_pointer() && self.is_collected(word.0) {
            memory[place] = self.forward::<false>(memory, word);
        }
    }

    /// For a word outside the memory.
    pub fn moved(&mut self, memory: &mut Memory, word: Word) -> Word {
        if word.is_pointer() && self.is_collected(word.0) { self.forward::<false>(memory, word) } else { word }
    }

    /// For a word of the old generation. What it points to is promoted at once.
    #[inline(always)]
    pub fn update_old(&mut self, memory: &mut Memory, place: Address) {
        let mut word = memory[place];
        if word.is_pointer() {
            if self.is_collected(word.0) {
                word = self.forward::<true>(memory, word);
                memory[place] = word;
            }
            if word.is_pointer() && word.0 >= self.young {
                self.remembered.push(place);
            }
        }
    }

    /// A new cell of one word.
    pub fn add_old(&mut self, memory: &mut Memory, content: Word) -> Word {
        memory[self.old.free] = content;
        self.old.free += WORD;
        Word(self.old.free - WORD)
    }

    pub fn update_all(&mut self, memory: &mut Memory, places: Range<Address>) {
        let mut place = places.start;
        while place < places.end {
            self.update(memory, place);
            place += WORD;
        }
    }

    /// Copies all that the copies so far can reach.
    pub fn scan(&mut self, memory: &mut Memory) {
        while self.old.scanned < self.old.free || self.survivors.scanned < self.survivors.free {
            let mut place = self.old.scanned;
            while place < self.old.free {
                if place + FORESIGHT < self.old.free {
                    memory.prefetch(memory[place + FORESIGHT].0);
                }
                self.update_old(memory, place);
                place = next_place(memory, place);
            }
            self.old.scanned = place;
            place = self.survivors.scanned;
            while place < self.survivors.free {
                self.update(memory, place);
                place = next_place(memory, place);
            }
            self.survivors.scanned = place;
        }
    }

    #[inline(always)]
    fn forward<const PROMOTES: bool>(&mut self, memory: &mut Memory, mut word: Word) -> Word {
        loop {
            let (address, first) = (word.address(), memory[word.address()]);
            if !first.is_header() {
                word = first;
                if !word.is_pointer() || !self.is_collected(word.0) {
                    return word;
                }
                continue;
            }
            let mut header = Header(first.0);
            if header.is(Kind::Moved) {
                return Word(header.destination() | word.0 & Word::TAG_MASK);
            }
            let mut size = header.size();
            if !is_usual(header) {
                let Some(unusual) = self.measure(memory, address, header) else { continue };
                (header, size) = unusual;
            }
            let bytes = (size as u64 + 1) * WORD;
            let stays_young =
                !PROMOTES && address >= self.nursery && self.survivors.free + bytes <= self.survivor_limit;
            let space = if stays_young { &mut self.survivors } else { &mut self.old };
            let destination = space.free;
            space.free += bytes;
            memory.copy_loosely(address + WORD, destination + WORD, size);
            memory[destination] = header.word();
            memory[address] = Header::moved(destination).word();
            return Word(destination | word.0 & Word::TAG_MASK);
        }
    }

    /// The header for a copy, and the words after it. `None` if the object has become a numeral.
    #[inline(never)]
    fn measure(&mut self, memory: &mut Memory, address: Address, header: Header) -> Option<(Header, usize)> {
        Some(match header.kind() {
            Kind::Suspension if header.has(Header::CLAIMED) && !self.keeps_suspensions_whole => {
                (header.without_fields(), 0)
            }
            Kind::Variable => (header, usize::from(header.has(Header::WATCHED))),
            Kind::Big => (header, memory[address + WORD].0 as usize + 1),
            Kind::Offset if self.merge_successors(memory, address, header) => return None,
            _ => (header, header.size()),
        })
    }

    /// Makes each link of a chain of successors skip the later ones. True if the first has become a numeral.
    fn merge_successors(&mut self, memory: &mut Memory, first: Address, header: Header) -> bool {
        let mut rest = Word::object(first);
        self.chain.clear();
        while rest.is_pointer() && self.is_collected(rest.0) && self.chain.len() < LONGEST_CHAIN {
            let (address, content) = (rest.address(), memory[rest.address()]);
            if !content.is_header() {
                rest = content;
            } else if Header(content.0).key() == header.key() {
                self.chain.push((address, memory[address + WORD]));
                rest = memory[address + 2 * WORD];
            } else {
                break;
            }
        }
        let (numerals, mut total) = (Numerals::of(ConId(header.id())), Word::small(0));
        for &(address, count) in self.chain.iter().rev() {
            let Some(sum) = Numerals::NUMBER.add(total, count) else { break };
            total = sum;
            match numerals.raise(rest, total) {
                Some(numeral) => memory[address] = numeral,
                None => (memory[address + WORD], memory[address + 2 * WORD]) = (total, rest),
            }
        }
        !memory[first].is_header()
    }
}

/// Whether it is copied as it is. One test for three kinds, since the processor cannot guess which comes next.
#[inline(always)]
fn is_usual(header: Header) -> bool {
    const KINDS: u32 = 1 << Kind::Constructor as u32 | 1 << Kind::Suspension as u32 | 1 << Kind::Closure as u32;
    KINDS >> (header.0 as u8 >> 3) & 1 == 1
}

/// Headers are not pointers, so only the limbs of big numbers need passing over.
#[inline(always)]
pub fn next_place(memory: &Memory, place: Address) -> Address {
    match Header(memory[place].0).is(Kind::Big) {
        true => place + (memory[place + WORD].0 + 2) * WORD,
        false => place + WORD,
    }
}
