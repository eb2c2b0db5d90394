//! The terms of tables. Each is kept once, where nothing moves it, so that equal ones are the same word.
//!
//! A ground one is used as it lies. In any other, the variables are *placeholders*, numbered as they are met.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHasher};

use super::rebuild::{Rebuilder, Variables};
use super::{Memory, Store};
use crate::machine::word::{Address, Header, Kind, WORD, Word};
use crate::rules::ConId;

/// What the index takes for each object, with room to grow.
const BYTES_PER_ENTRY: u64 = 20;

#[derive(Default)]
pub(super) struct Interned {
    bytes: u64,
    objects: HashTable<Word>,
    /// For constants of the code.
    statics: FxHashMap<Word, Word>,
    is_full: bool,
}

#[inline]
pub fn hash_of(words: &[Word]) -> u64 {
    let mut hasher = FxHasher::default();
    words.iter().for_each(|word| hasher.write_u64(word.0));
    hasher.finish()
}

/// All the words of the object at `address`.
fn extent(memory: &Memory, address: Address) -> &[Word] {
    let header = Header(memory[address].0);
    memory.slice(address, 1 + if header.is(Kind::Big) { 1 + memory[address + WORD].0 as usize } else { header.size() })
}

struct Interner<'v> {
    variables: &'v mut Variables,
}

impl Rebuilder for Interner<'_> {
    #[inline]
    fn leaf(&mut self, store: &mut Store, word: Word) -> Option<Word> {
        if !word.is_pointer() || store.regions.interned.contains(&word.0) {
            Some(word)
        } else if word.is_cell() {
            Some(Word::placeholder(self.variables.insert_full(word).0))
        } else if store.header(word).is(Kind::Big) {
            let words = extent(&store.memory, word.address()).to_vec();
            Some(store.intern_object(Header(words[0].0), &words[1..]))
        } else {
            None
        }
    }

    fn node(&mut self, store: &mut Store, object: Word, fields: &[Word]) -> Word {
        let old = store.header(object);
        let header = Header::new(old.kind(), old.id(), old.size());
        let (Kind::Offset, &[count, mut rest]) = (old.kind(), fields) else {
            let is_ground = fields.iter().all(|&field| store.is_closed(field));
            return store.intern_object(header.with(if is_ground { Header::GROUND | Header::PURE } else { 0 }), fields);
        };
        let mut total = store.magnitude(count);
        if store.is_closed(rest) {
            let numeral = store.numeral(ConId(old.id()), &(total + store.magnitude(rest)));
            return self.leaf(store, numeral).unwrap_or(numeral);
        } else if rest.is_object() {
            total += store.magnitude(store.field(rest, 0));
            rest = store.field(rest, 1);
        }
        let count = store.numeral(ConId::ZERO, &total);
        let count = self.leaf(store, count).unwrap_or(count);
        store.intern_object(header, &[count, rest])
    }
}

struct Instantiator<'v> {
    values: &'v mut Vec<Word>,
}

impl Rebuilder for Instantiator<'_> {
    fn leaf(&mut self, store: &mut Store, word: Word) -> Option<Word> {
        let Some(index) = word.as_placeholder() else { return store.is_ground(word).then_some(word) };
        while self.values.len() <= index {
            self.values.push(store.fresh(false));
        }
        Some(self.values[index])
    }

    fn node(&mut self, store: &mut Store, object: Word, fields: &[Word]) -> Word {
        store.object(store.header(object).kind(), store.header(object).id(), fields)
    }
}

impl Store {
    /// For a normal form. Its variables are added to `variables`. `None` if there is no room.
    #[inline]
    pub fn intern(&mut self, term: Word, variables: &mut Variables) -> Option<Word> {
        let term = self.resolve(term);
        if !term.is_pointer() {
            return Some(term);
        }
        let is_static = term.0 < self.regions.table;
        if let Some(&known) = self.interned.statics.get(&term).filter(|_| is_static) {
            return Some(known);
        }
        let interned = self.rebuild(term, &mut Interner { variables });
        self.interned.statics.extend(is_static.then_some((term, interned)));
        (!self.interned.is_full).then_some(interned)
    }

    /// Interns the object with this header and these words after it.
    pub fn intern_object(&mut self, header: Header, words: &[Word]) -> Word {
        let Store { memory, interned, regions, held, .. } = self;
        let (address, bytes) = (regions.interned.start + interned.bytes, (words.len() as u64 + 1) * WORD);
        if address + bytes > regions.interned.end {
            interned.is_full = true;
            return Word::small(0);
        }
        memory[address] = header.word();
        memory.slice_mut(address + WORD, words.len()).copy_from_slice(words);
        let new = memory.slice(address, words.len() + 1);
        let is_same = |other: &Word| extent(memory, other.address()) == new;
        let entry = interned.objects.entry(hash_of(new), is_same, |other| hash_of(extent(memory, other.address())));
        let add = || {
            (interned.bytes, *held) = (interned.bytes + bytes, *held + bytes + BYTES_PER_ENTRY);
            Word::object(address)
        };
        *entry.or_insert_with(add).get()
    }

    /// Whether an interned term has no placeholder.
    #[inline]
    pub fn is_closed(&self, term: Word) -> bool {
        self.is_ground(term) && term.as_placeholder().is_none()
    }

    /// An interned term, with `values` for its placeholders. New variables are added for any beyond those.
    #[inline]
    pub fn instantiate(&mut self, term: Word, values: &mut Vec<Word>) -> Word {
        self.rebuild(term, &mut Instantiator { values })
    }
}
