//! The methods of the store that native code calls, with words in `FIRST` and `SECOND` and the result in `FIRST`.

use super::assembler::foreign;
use crate::machine::store::Store;
use crate::machine::store::layout::EXTRA;
use crate::machine::word::{Header, Numerals, Word};
use crate::rules::{FunId, Primitive};

type Function = foreign!(fn(&mut Store, Word, Word) -> u64);

macro_rules! helpers {
    ($($name:ident($store:ident, $first:pat, $second:pat) => $body:expr,)*) => {
        #[derive(Clone, Copy)]
        pub enum Helper {
            $($name,)*
        }

        /// In the order of [`Helper`].
        pub const FUNCTIONS: &[Function] = &[$({
            foreign! {
                fn function($store: &mut Store, $first: Word, $second: Word) -> u64 {
                    $body
                }
            }
            function
        },)*];
    };
}

helpers! {
    Unify(store, left, right) => store.unify_wholly(left, right) as u64,
    Equal(store, left, right) => store.equal_simply(left, right) as u64,
    FindPure(store, root, _) => store.find_pure(root).into(),
    Commit(store, mark, cut) => { store.commit(mark, cut == Word::TRUE); 0 },
    Retreat(store, mark, _) => store.retreat(mark).into(),
    Taint(store, _, _) => { store.taint(); 0 },
    Settle(store, cell, value) => { store.settle(cell, value); 0 },
    Compute(store, left, right) => {
        let primitive = Primitive::of(FunId(store.get(EXTRA) as usize));
        primitive.and_then(|it| store.compute(it, Numerals::NUMBER, [left, right])).map_or(0, |result| result.0)
    },
    Extend(store, closure, argument) => store.extend(closure, argument).0,
    Successors(store, of, count) => store.successors(Header(store.get(EXTRA)), count, of).0,
}
