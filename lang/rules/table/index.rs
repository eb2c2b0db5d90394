//! Finds the rows of a table by what a call knows of its arguments.

use std::hash::Hasher;
use std::ops::Range;

use dashu_int::UBig;
use rustc_hash::FxHasher;

use super::{RowId, Table, Token, write_term};
use crate::rules::Term;

/// What is known of an argument, read from left to right.
#[derive(Clone, Default)]
pub struct Key {
    pub prefix: Vec<u8>,
    pub rest: Rest,
}

/// What comes after the prefix of a key.
#[derive(Clone, Default, PartialEq, Eq)]
pub enum Rest {
    Nothing,
    #[default]
    Anything,
    /// A list that is not empty.
    Link,
    AtLeast(UBig),
}

impl Key {
    /// `term` has only constructors and literals.
    pub fn whole(term: &Term) -> Key {
        let mut prefix = Vec::new();
        write_term(&mut prefix, term);
        Key { prefix, rest: Rest::Nothing }
    }

    #[inline]
    pub fn is_whole(&self) -> bool {
        matches!(self.rest, Rest::Nothing)
    }

    /// False if `cell` is seen to differ.
    #[inline]
    pub fn admits(&self, cell: &[u8]) -> bool {
        let Some((start, mut rest)) = cell.split_at_checked(self.prefix.len()) else { return false };
        match &self.rest {
            _ if !start.is_empty() && *start != *self.prefix => false,
            Rest::Nothing | Rest::Anything => true,
            Rest::Link => !matches!(Token::read(&mut rest), Some(Token::Atom(..))),
            Rest::AtLeast(least) => matches!(Token::read(&mut rest), Some(Token::Atom(_, count)) if count >= *least),
        }
    }
}

/// The columns that an index is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Selection {
    /// A bit for each of the first 64 that is hashed.
    hashed: u64,
    /// Orders the rows of a bucket, which are otherwise in the order of the table.
    sorted_by: Option<usize>,
}

impl Selection {
    /// The columns whose keys are whole.
    pub fn of(keys: &[Key]) -> Selection {
        let bits = keys.iter().zip(0..u64::BITS).map(|(key, column)| u64::from(key.is_whole()) << column);
        Selection { hashed: bits.sum(), sorted_by: None }
    }

    pub fn sorted_by(self, column: usize) -> Selection {
        Selection { sorted_by: Some(column), ..self }
    }

    pub fn is_empty(self) -> bool {
        self.hashed == 0 && self.sorted_by.is_none()
    }

    #[inline]
    fn hash<'a>(self, cells: impl Iterator<Item = &'a [u8]>) -> usize {
        let mut hasher = FxHasher::default();
        let columns = (0..u64::BITS - self.hashed.leading_zeros()).zip(cells);
        columns.filter(|(column, _)| self.hashed >> column & 1 == 1).for_each(|(_, cell)| hasher.write(cell));
        hasher.finish() as usize
    }
}

/// The rows, bucket by bucket. A bucket may hold several keys.
#[derive(Debug)]
pub struct Index {
    selection: Selection,
    starts: Vec<u32>,
    pub rows: Vec<RowId>,
}

impl Index {
    /// At most.
    pub const BYTES_PER_ROW: usize = 8;

    pub(super) fn new(table: &Table, selection: Selection) -> Index {
        let buckets = (table.len() / 2).next_power_of_two();
        let bucket = |row| selection.hash(table.cells(row)) & (buckets - 1);
        // Hashing apart from counting lets the processor overlap the misses of the cache.
        let places = Vec::from_iter(table.rows().map(|row| bucket(row) as u32));
        let mut starts = vec![0u32; buckets + 2];
        places.iter().for_each(|&place| starts[place as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut rows = vec![0; table.len()];
        for (row, place) in table.rows().zip(places) {
            let next = &mut starts[place as usize + 1];
            rows[*next as usize] = row;
            *next += 1;
        }
        starts.pop();
        if let Some(column) = selection.sorted_by {
            for bounds in starts.windows(2) {
                rows[bounds[0] as usize..bounds[1] as usize].sort_unstable_by_key(|&row| table.cell(row, column));
            }
        }
        Index { selection, starts, rows }
    }

    /// The positions in `rows` of all that have the whole ones of `keys`, and perhaps of others.
    #[inline]
    pub fn bucket(&self, keys: &[Key]) -> Range<usize> {
        let place = self.selection.hash(keys.iter().map(|key| &key.prefix[..])) & (self.starts.len() - 2);
        self.starts[place] as usize..self.starts[place + 1] as usize
    }

    /// Those of the bucket whose sorted column starts as its key does.
    pub fn with_prefix(&self, table: &Table, keys: &[Key]) -> impl Iterator<Item = RowId> {
        let (bucket, column) = (&self.rows[self.bucket(keys)], self.selection.sorted_by.unwrap_or_default());
        let prefix = &keys[column].prefix[..];
        let start = bucket.partition_point(|&row| table.cell(row, column) < prefix);
        bucket[start..].iter().copied().take_while(move |&row| table.cell(row, column).starts_with(prefix))
    }
}
