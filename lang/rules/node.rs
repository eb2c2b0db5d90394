//! How a term is held in memory.
//!
//! A string is a list, so most of a table of facts is list cells. Those take 32 bytes, and any other node 80.

use std::ptr;

use triomphe::{Arc, ArcUnion, ArcUnionBorrow};

use super::{ConId, Head, Term};
use crate::stack::dispose;

/// A term of this size or less is dropped without a guard on the stack. A cell's size fits in these bits.
const SMALL: u32 = 0xff;

static CONS: Head = Head::Constructor(ConId::CONS);

#[derive(Clone, Debug)]
pub struct Node(ArcUnion<General, Cell>);

/// What is known of a term without a walk over it.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub hash: u64,
    pub size: u32,
    /// One more than the greatest de Bruijn index that is free here.
    pub loose: u32,
    pub has_variables: bool,
    pub has_calls: bool,
}

#[derive(Debug)]
struct General {
    head: Head,
    arguments: Box<[Term]>,
    summary: Summary,
}

/// A small list of ground data.
#[derive(Debug)]
struct Cell {
    arguments: [Term; 2],
    /// The size is in the lowest bits, and the whole serves as the hash.
    hash_and_size: u64,
}

impl Node {
    pub fn new(head: Head, arguments: Vec<Term>, summary: Summary) -> Node {
        let Summary { hash, size, loose, has_variables, has_calls } = summary;
        let is_cell = head == CONS && size <= SMALL && loose == 0 && !has_variables && !has_calls;
        let pair = if is_cell { arguments.try_into() } else { Err(arguments) };
        Node(match pair {
            Ok(arguments) => {
                let hash_and_size = hash & !u64::from(SMALL) | u64::from(size);
                ArcUnion::from_second(Arc::new(Cell { arguments, hash_and_size }))
            }
            Err(arguments) => ArcUnion::from_first(Arc::new(General { head, arguments: arguments.into(), summary })),
        })
    }

    #[inline]
    pub fn head(&self) -> &Head {
        match self.0.borrow() {
            ArcUnionBorrow::First(general) => &general.get().head,
            ArcUnionBorrow::Second(_) => &CONS,
        }
    }

    #[inline]
    pub fn arguments(&self) -> &[Term] {
        match self.0.borrow() {
            ArcUnionBorrow::First(general) => &general.get().arguments,
            ArcUnionBorrow::Second(cell) => &cell.get().arguments,
        }
    }

    #[inline]
    pub fn summary(&self) -> Summary {
        match self.0.borrow() {
            ArcUnionBorrow::First(general) => general.summary,
            ArcUnionBorrow::Second(cell) => Summary {
                hash: cell.hash_and_size,
                size: cell.hash_and_size as u32 & SMALL,
                loose: 0,
                has_variables: false,
                has_calls: false,
            },
        }
    }

    #[inline]
    pub fn identity(&self) -> usize {
        let address = match self.0.borrow() {
            ArcUnionBorrow::First(general) => ptr::from_ref(general.get()).addr(),
            ArcUnionBorrow::Second(cell) => ptr::from_ref(cell.get()).addr(),
        };
        address / align_of::<Cell>()
    }
}

impl Drop for General {
    fn drop(&mut self) {
        if self.summary.size > SMALL {
            dispose(std::mem::take(&mut self.arguments));
        }
    }
}
