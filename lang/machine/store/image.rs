//! Copies of a computation, from which it can be resumed any number of times.
//!
//! An image holds all that its roots reach and that can change. It only points to pure data, and to the outer terms of a
//! nested search.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Store;
use super::layout::*;
use crate::machine::code::{Builtin, Code, Label};
use crate::machine::word::{Address, Header, Kind, WORD, Word};
use crate::rules::ConId;

/// In an image, these are added to the offset of a copy, and to eight times the index of a shared word.
const COPIED: u64 = 1 << 60;
const SHARED: u64 = 1 << 61;
const SHARED_PER_TUPLE: usize = 1 << 12;

/// The registers that go with a computation.
const REGISTERS: [Address; 2] = [CONSTRAINTS, GOALS];

pub struct Image {
    /// The number of roots, the roots, and the copies.
    pub words: Vec<Word>,
    pub shared: Vec<Word>,
}

/// The cells whose values backtracking will take away while the image lives on, and the pure data that reaches one.
struct Fleeting {
    since: Address,
    cells: Option<FxHashSet<Address>>,
    data: FxHashSet<Word>,
}

#[derive(Default)]
struct Camera {
    words: Vec<Word>,
    shared: Vec<Word>,
    /// What each address has become.
    taken: FxHashMap<Address, u64>,
    /// The cells and objects that the image's own trail mentions, with their first headers.
    trailed: FxHashMap<Address, Header>,
    /// The stamps of its choice points, in order.
    clocks: Vec<u64>,
    fleeting: Option<Fleeting>,
}

impl Camera {
    fn take(mut self, store: &mut Store, roots: Vec<Word>) -> Image {
        self.words = roots;
        self.words[0] = Word::small(self.words.len() as u64);
        let mut position = 0;
        while let Some(&word) = self.words.get(position) {
            if word.is_pointer() && word.0 < COPIED {
                self.words[position] = self.forward(store, word);
            } else if let Some(stamp) = stamp_of(word) {
                let rank = self.clocks.partition_point(|&clock| clock <= stamp) as u64;
                self.words[position] = Word(word.0 % Header::TICK + (rank + 1) * Header::TICK);
            }
            position += 1;
        }
        store.charge(self.words.len());
        Image { words: self.words, shared: self.shared }
    }

    fn forward(&mut self, store: &mut Store, mut word: Word) -> Word {
        let header = loop {
            if !word.is_pointer() || store.regions.is_immortal(word.0) {
                return word;
            }
            let first = store.memory[word.address()];
            match self.trailed.get(&word.address()) {
                Some(&header) => break header,
                None if first.is_header() => break Header(first.0),
                None => word = first,
            }
        };
        if header.has(Header::PURE) && self.fleeting.as_mut().is_none_or(|fleeting| fleeting.spares(store, word)) {
            return self.share(word);
        }
        let (address, fresh) = (word.address(), COPIED + self.words.len() as u64 * WORD);
        let place = *self.taken.entry(address).or_insert(fresh);
        if place == fresh {
            let size = if header.is(Kind::Variable) { usize::from(header.has(Header::WATCHED)) } else { header.size() };
            self.words.extend_from_slice(store.memory.slice(address, 1 + size));
            if header == Builtin::IMPORT {
                let outer = self.share(store.field(word, 0));
                self.words.pop();
                self.words.push(outer);
            }
        }
        Word(place | word.0 & Word::TAG_MASK)
    }

    fn share(&mut self, word: Word) -> Word {
        self.shared.push(word);
        Word(SHARED + (self.shared.len() - 1) as u64 * WORD)
    }
}

/// That of a variable's header, unless it is a stand-in's, which has none.
fn stamp_of(word: Word) -> Option<u64> {
    Some(Header(word.0)).filter(|header| header.is(Kind::Variable) && !header.is_stand_in()).map(Header::stamp)
}

impl Fleeting {
    /// Whether backtracking leaves the pure term `root` as it is. If so it is marked.
    fn spares(&mut self, store: &mut Store, root: Word) -> bool {
        let is_settled = |store: &Store, word: Word| {
            let is_lasting = |header: Header| header.is(Kind::Big) || header.is_lasting();
            !word.is_pointer()
                || store.regions.is_immortal(word.0)
                || word.is_object() && is_lasting(store.header(word))
        };
        if is_settled(store, root) || self.data.contains(&root) {
            return !self.data.contains(&root);
        }
        let cells = self.cells.get_or_insert_with(|| store.entries_since(self.since).map(|it| store.get(it)).collect());
        let (mut pending, mut seen, mut is_spared) = (vec![root], FxHashSet::default(), true);
        while let Some(word) = pending.pop() {
            if !is_settled(store, word) && seen.insert(word) {
                is_spared &= word.is_object() || !cells.contains(&word.0);
                match store.memory[word.address()] {
                    first if first.is_header() => pending.extend_from_slice(store.fields(word)),
                    value => pending.push(value),
                }
            }
        }
        store.charge(seen.len());
        if is_spared {
            let objects = seen.into_iter().filter(|word| word.is_object());
            objects.for_each(|object| store.mark_lasting(object, 0));
        } else {
            self.data.extend(seen);
        }
        is_spared
    }
}

impl Store {
    fn first_roots(&self, own: &[Word]) -> Vec<Word> {
        [&[Word::NONE][..], &REGISTERS.map(|register| self.memory[register]), own].concat()
    }

    /// Makes new copies of what an image holds, sets the registers, and gives the other roots.
    fn develop(&mut self, words: &[Word], shared: &[Word]) -> Vec<Word> {
        let (count, start) = (words[0].small_value() as usize, self.get(HP));
        let (origin, ticks) = (COPIED + count as u64 * WORD, self.get(CLOCK) / Header::TICK - 1);
        let restored = |&word: &Word| match word {
            _ if stamp_of(word).is_some() => Word(word.0 + ticks * Header::TICK),
            _ if !word.is_pointer() || word.0 < COPIED => word,
            _ if word.0 < SHARED => Word(word.0 - origin + start),
            _ => shared[((word.0 - SHARED) / WORD) as usize],
        };
        let copies = self.memory.slice_mut(start, words.len() - count);
        copies.iter_mut().zip(&words[count..]).for_each(|(copy, word)| *copy = restored(word));
        self.set(HP, start + (words.len() - count) as u64 * WORD);
        self.charge(words.len());
        REGISTERS.into_iter().zip(&words[1..]).for_each(|(register, word)| self.replace(register, restored(word)));
        words[1 + REGISTERS.len()..count].iter().map(restored).collect()
    }

    /// Of the continuation, and of `root`, for use after backtracking to `choice`. Its marks are of no choice point.
    pub fn image_of_continuation(&mut self, root: Word, choice: Address, code: &Code) -> Image {
        let mut roots = self.first_roots(&[root]);
        for frame in Vec::from_iter(self.frames(code)).into_iter().rev() {
            let start = roots.len();
            roots.extend_from_slice(self.memory.slice(frame.start, code[frame.label].frame_size + 1));
            code[frame.label].marks().iter().for_each(|slot| roots[start + slot] = Word::NONE);
        }
        let fleeting = Fleeting { since: choice, cells: None, data: FxHashSet::default() };
        Camera { fleeting: Some(fleeting), ..Camera::default() }.take(self, roots)
    }

    /// Pushes its frames, and gives its root. `shared` is a range of [`Store::roots`].
    pub fn resume_continuation(&mut self, words: &[Word], shared: std::ops::Range<usize>) -> Word {
        let kept = std::mem::take(&mut self.roots);
        let roots = self.develop(words, &kept[shared]);
        self.roots = kept;
        roots[1..].iter().for_each(|&word| self.push(word));
        roots[0]
    }

    /// Of all that lies above `barrier`, on the way to `next`. The bindings that it shares must never be undone.
    pub fn image_of_search(&mut self, barrier: Address, next: Label, code: &Code) -> Image {
        let bottom = barrier + 2 * WORD;
        let stack = self.memory.slice(bottom, ((self.get(SP) - bottom) / WORD) as usize);
        let mut roots = self.first_roots(&[Word::position(barrier), next.word(), Word::small(stack.len() as u64)]);
        roots.extend_from_slice(self.memory.slice(ARGUMENTS, code[next].arity));
        let start = roots.len();
        roots.extend_from_slice(stack);

        let earlier = |&choice: &Address| Some(self.recorded(choice, record::PREVIOUS));
        let choices = std::iter::successors(Some(self.get(CHOICE)), earlier).take_while(|&choice| choice != barrier);
        let (mut choices, mut camera, first_entry) = (Vec::from_iter(choices), Camera::default(), roots.len());
        while let Some(choice) = choices.pop() {
            camera.clocks.push(Header(self.recorded(choice, record::CLOCK)).stamp());
            let place = |field| start + ((choice - field - bottom) / WORD) as usize;
            roots[place(record::TRAIL)] = Word::small(((roots.len() - first_entry) / 3) as u64);
            roots[place(record::CLOCK)] = Word::small(camera.clocks.len() as u64);
            let end = choices.last().map_or(self.get(TRAIL), |&later| self.recorded(later, record::TRAIL));
            for entry in self.entries_since(choice).take_while(|&entry| entry < end) {
                let (address, before) = (self.get(entry), self.memory[entry + WORD]);
                let offset = offset_in_entry(address);
                // A further mark on pure data need never be undone.
                if before.is_header() && Header(before.0).has(Header::PURE) {
                    continue;
                } else if before.is_header() {
                    camera.trailed.entry(address).or_insert(Header(before.0));
                }
                roots.extend([Word(address - offset), Word::small(offset), before]);
            }
        }
        camera.take(self, roots)
    }

    /// Rebuilds a search above the newest choice point, and gives the label that it was on its way to.
    pub fn resume_search(&mut self, image: &Image, code: &Code) -> Label {
        let roots = self.develop(&image.words, &image.shared);
        let (barrier, next, length) = (self.get(CHOICE), Label::from_word(roots[1]), roots[2].small_value() as usize);
        let (arguments, rest) = roots[3..].split_at(code[next].arity);
        let (stack, entries) = rest.split_at(length);
        self.memory.slice_mut(ARGUMENTS, arguments.len()).copy_from_slice(arguments);
        let (bottom, trail, clock) = (self.get(SP), self.get(TRAIL), self.get(CLOCK));
        stack.iter().for_each(|&word| self.push(word));
        for (&[owner, offset, before], entry) in
            entries.as_chunks().0.iter().zip((trail..).step_by(TRAIL_ENTRY as usize))
        {
            (self.memory[entry], self.memory[entry + WORD]) = (Word(owner.0 + offset.small_value()), before);
            self.set(TRAIL, entry + TRAIL_ENTRY);
        }

        let distance = barrier.wrapping_sub(roots[0].address());
        let shift = |store: &mut Store, place: Address| store.set(place, store.get(place).wrapping_add(distance));
        let (mut end, mut base) = (self.get(SP), None);
        while end > bottom {
            let frame = self.frame_below(end, code);
            for &slot in code[frame.label].marks() {
                let place = frame.start + slot as u64 * WORD;
                (self.memory[place] != Word::NONE).then(|| shift(self, place));
            }
            // An alternative that has been dropped no longer tells the size of its frame.
            end = base.take().unwrap_or(frame.start);
            if frame.label == Builtin::Barrier.label() {
                let choice = frame.start;
                [choice, choice - record::BASE, choice - record::PREVIOUS].into_iter().for_each(|it| shift(self, it));
                let [entries, rank] = [record::TRAIL, record::CLOCK].map(|it| self.memory[choice - it].small_value());
                self.set(choice - record::TRAIL, (trail + entries * TRAIL_ENTRY) | 1);
                self.set(choice - record::CLOCK, (clock + rank * Header::TICK) | 1);
                self.set(choice - record::HP, self.get(HP) | 1);
                if choice > self.get(CHOICE) {
                    self.set(CHOICE, choice);
                    self.set(CLOCK, clock + rank * Header::TICK);
                    self.set(BOUNDARY, self.get(HP));
                }
                (end, base) = (choice - record::SIZE, Some(self.recorded(choice, record::BASE)));
            }
        }
        next
    }

    /// An image as a term. Its words lie where a big number would have its limbs, and so the collector skips them.
    pub fn pack(&mut self, Image { words, shared }: &Image) -> Word {
        let count = Word(words.len() as u64);
        let mut list = Word::object(self.allocate(Header::big(ConId::INT), [count].iter().chain(words).copied()));
        for chunk in shared.chunks(SHARED_PER_TUPLE).rev() {
            list = self.tuple(&[&[list], chunk].concat());
        }
        list
    }

    pub fn unpack(&self, mut packed: Word) -> Image {
        let mut shared = Vec::new();
        while let [rest, chunk @ ..] = self.fields(packed) {
            shared.extend_from_slice(chunk);
            packed = *rest;
        }
        let words = self.memory.slice(packed.address() + 2 * WORD, self.field(packed, 0).0 as usize).to_vec();
        Image { words, shared }
    }
}
