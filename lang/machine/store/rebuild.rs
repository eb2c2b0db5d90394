//! Walks over normal forms, which may be graphs of any depth.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Shape, Store};
use crate::machine::word::{Header, Kind, Word};
use crate::revisits::MOST_UNRECORDED;

pub type Variables = IndexSet<Word, FxBuildHasher>;

pub(super) trait Rebuilder {
    /// What `word` becomes, unless it is an object whose fields must be rebuilt first.
    fn leaf(&mut self, store: &mut Store, word: Word) -> Option<Word>;

    fn node(&mut self, store: &mut Store, object: Word, fields: &[Word]) -> Word;
}

/// Makes a term independent of all bindings. What already is so is not copied.
struct Detacher<'r> {
    renaming: &'r mut FxHashMap<Word, Word>,
}

impl Rebuilder for Detacher<'_> {
    fn leaf(&mut self, store: &mut Store, word: Word) -> Option<Word> {
        if word.is_cell() {
            return Some(*self.renaming.entry(word).or_insert_with(|| store.fresh(false)));
        }
        let is_fixed =
            |header: Header| header.is(Kind::Big) || header.is_lasting() || store.regions.is_immortal(word.0);
        (store.is_ground(word) && (!word.is_pointer() || is_fixed(store.header(word)))).then_some(word)
    }

    fn node(&mut self, store: &mut Store, object: Word, fields: &[Word]) -> Word {
        let header = store.header(object);
        if let (Kind::Offset, &[count, rest]) = (header.kind(), fields)
            && !rest.is_cell()
        {
            let header = Header::new(Kind::Offset, header.id(), 2).pure_if(store.is_pure(rest));
            return store.successors(header, count, rest);
        }
        let copy =
            if store.fields(object) == fields { object } else { store.object(header.kind(), header.id(), fields) };
        if fields.iter().all(|&field| store.is_ground(field)) {
            store.mark_lasting(copy, Header::GROUND | Header::PURE);
        }
        copy
    }
}

impl Store {
    /// From the leaves up.
    #[inline]
    pub(super) fn rebuild(&mut self, root: Word, rebuilder: &mut impl Rebuilder) -> Word {
        let root = self.resolve(root);
        rebuilder.leaf(self, root).unwrap_or_else(|| self.rebuild_object(root, rebuilder))
    }

    fn rebuild_object(&mut self, root: Word, rebuilder: &mut impl Rebuilder) -> Word {
        // Each object on the way down, with the place in `built` of its first field.
        let (mut path, mut built) = (std::mem::take(&mut self.path), std::mem::take(&mut self.built));
        let (mut known, mut count) = (FxHashMap::default(), 0);
        path.push((root, 0));
        while let Some(&(object, start)) = path.last() {
            if let Some(&field) = self.fields(object).get(built.len() - start) {
                let field = self.resolve(field);
                match rebuilder.leaf(self, field).or_else(|| known.get(&field).copied()) {
                    Some(word) => built.push(word),
                    None => path.push((field, built.len())),
                }
                continue;
            }
            let word = rebuilder.node(self, object, &built[start..]);
            built.truncate(start);
            built.push(word);
            path.pop();
            count += 1;
            known.extend((count > MOST_UNRECORDED).then_some((object, word)));
        }
        self.charge(count + 4 * known.len());
        let result = built.pop().unwrap_or(root);
        (self.path, self.built) = (path, built);
        result
    }

    /// A normal form that outlives backtracking, if its memory is kept. Variables that `renaming` lacks become new ones.
    pub fn detach(&mut self, root: Word, renaming: &mut FxHashMap<Word, Word>) -> Word {
        self.rebuild(root, &mut Detacher { renaming })
    }

    /// Adds the variables that lie under constructors alone, from left to right.
    pub fn variables_of(&mut self, root: Word, variables: &mut Variables) {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        while let Some(word) = pending.pop() {
            match self.inspect(word) {
                (variable, Shape::Variable(_)) => _ = variables.insert(variable),
                (object, Shape::Object(_)) if !self.is_pure(object) && seen.insert(object) => {
                    pending.extend(self.fields(object).iter().rev());
                }
                _ => {}
            }
        }
        self.charge(4 * seen.len());
    }

    /// One of the pure suspensions `cells` that `root` leads to.
    pub fn find_within(&mut self, root: Word, cells: &FxHashSet<Word>) -> Option<Word> {
        let (mut pending, mut seen) = (vec![root], FxHashSet::default());
        let found = std::iter::from_fn(|| {
            let (word, shape) = self.inspect(pending.pop()?);
            if matches!(shape, Shape::Object(_) | Shape::Suspension(_)) && !self.is_ground(word) && seen.insert(word) {
                pending.extend_from_slice(self.fields(word));
            }
            Some(word)
        })
        .find(|word| cells.contains(word));
        self.charge(4 * seen.len());
        found
    }
}
