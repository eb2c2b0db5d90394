//! Marks and jumps. Jumps are kept apart from the other bytes until the end, when the near ones are made short.

use std::marker::PhantomData;

use super::{Flag, Processor};

const ALIGNMENT: usize = 16;

/// Somewhere to jump to.
#[derive(Clone, Copy, Debug)]
pub enum Mark {
    Local(u32),
    /// An offset into the code that was finished earlier.
    Finished(u32),
}

/// The code of each section follows that of the one before.
#[derive(Clone, Copy, Default)]
pub enum Section {
    #[default]
    Hot,
    Cold,
    Stubs,
}

#[derive(Clone, Copy)]
pub enum Transfer {
    Jump,
    JumpIf(Flag),
    Call,
}

#[derive(Clone, Copy)]
enum Item {
    Bind(u32),
    /// Never run into.
    Align,
    Go(Transfer, Mark),
}

#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    /// Each with the number of bytes that come before it.
    items: Vec<(usize, Item)>,
}

#[derive(Default)]
pub struct Writer<P> {
    streams: [Stream; 3],
    pub section: Section,
    marks: u32,
    processor: PhantomData<P>,
}

pub struct Assembly {
    pub bytes: Vec<u8>,
    offsets: Vec<usize>,
}

impl Assembly {
    pub fn offset(&self, mark: Mark) -> u32 {
        match mark {
            Mark::Local(index) => self.offsets[index as usize] as u32,
            Mark::Finished(offset) => offset,
        }
    }
}

impl<P: Processor> Writer<P> {
    #[inline]
    pub(super) fn put(&mut self, bytes: &[u8]) {
        self.streams[self.section as usize].bytes.extend_from_slice(bytes);
    }

    /// What was put since the last mark, jump or call, and so is sure to run just before what comes next.
    #[cfg(any(test, target_arch = "aarch64"))]
    pub(super) fn straight_run(&self) -> &[u8] {
        let Stream { bytes, items } = &self.streams[self.section as usize];
        &bytes[items.last().map_or(0, |&(at, _)| at)..]
    }

    fn item(&mut self, item: Item) {
        let stream = &mut self.streams[self.section as usize];
        stream.items.push((stream.bytes.len(), item));
    }

    pub fn mark(&mut self) -> Mark {
        self.marks += 1;
        Mark::Local(self.marks - 1)
    }

    /// A jump that comes just before, and leads only here, is dropped.
    pub fn bind(&mut self, mark: Mark) {
        let Mark::Local(index) = mark else { return };
        let Stream { bytes, items } = &mut self.streams[self.section as usize];
        let leads_here = |at: usize, to: Mark| at == bytes.len() && matches!(to, Mark::Local(other) if other == index);
        match items[..] {
            [.., (at, Item::Go(Transfer::Jump | Transfer::JumpIf(_), to))] if leads_here(at, to) => _ = items.pop(),
            [.., (at, Item::Go(Transfer::JumpIf(flag), to)), (_, Item::Go(Transfer::Jump, other))]
                if leads_here(at, to) =>
            {
                items.truncate(items.len() - 2);
                items.push((at, Item::Go(Transfer::JumpIf(flag.opposite()), other)));
            }
            _ => {}
        }
        self.item(Item::Bind(index));
    }

    pub fn here(&mut self) -> Mark {
        let mark = self.mark();
        self.bind(mark);
        mark
    }

    /// Comes only after an instruction that does not go on.
    pub fn align(&mut self) {
        self.item(Item::Align);
    }

    pub fn jump(&mut self, to: Mark) {
        self.item(Item::Go(Transfer::Jump, to));
    }

    pub fn jump_if(&mut self, flag: Flag, to: Mark) {
        self.item(Item::Go(Transfer::JumpIf(flag), to));
    }

    pub fn call(&mut self, to: Mark) {
        self.item(Item::Go(Transfer::Call, to));
    }

    pub fn unless(&mut self, flag: Flag, write: impl FnOnce(&mut Self)) {
        let end = self.mark();
        self.jump_if(flag, end);
        write(self);
        self.bind(end);
    }

    /// Writes a few instructions out of the way. They must not go on, and must have no stub of their own.
    pub fn stub(&mut self, write: impl FnOnce(&mut Self)) -> Mark {
        let section = std::mem::replace(&mut self.section, Section::Stubs);
        let start = self.here();
        write(self);
        self.section = section;
        start
    }

    /// For code that is to lie at the offset `origin`.
    pub fn finish(self, origin: usize) -> Assembly {
        let mut whole = Stream::default();
        for Stream { bytes, items } in self.streams {
            whole.items.extend(items.into_iter().map(|(at, item)| (whole.bytes.len() + at, item)));
            whole.bytes.extend(bytes);
        }
        let mut assembly = Assembly { bytes: Vec::new(), offsets: vec![0; self.marks as usize] };
        // No distance grows from these bounds, so a jump that is near now stays near.
        let mut lengths: Vec<usize> = whole.items.iter().map(|&(_, item)| item.longest::<P>()).collect();
        let starts = whole.place(origin, &mut lengths, &mut assembly.offsets, false);
        for ((&(_, item), length), start) in whole.items.iter().zip(&mut lengths).zip(starts) {
            if let Item::Go(transfer, to) = item {
                *length = P::length(transfer, (assembly.offset(to) as usize).abs_diff(start));
            }
        }
        let starts = whole.place(origin, &mut lengths, &mut assembly.offsets, true);
        let (mut bytes, mut copied) = (Vec::with_capacity(2 * whole.bytes.len()), 0);
        for ((&(at, item), length), start) in whole.items.iter().zip(lengths).zip(starts) {
            bytes.extend_from_slice(&whole.bytes[std::mem::replace(&mut copied, at)..at]);
            match item {
                Item::Bind(_) | Item::Align => bytes.resize(bytes.len() + length, P::TRAP),
                Item::Go(transfer, to) => {
                    P::encode(transfer, length, assembly.offset(to).wrapping_sub(start as u32) as i32, &mut bytes);
                }
            }
        }
        bytes.extend_from_slice(&whole.bytes[copied..]);
        Assembly { bytes, ..assembly }
    }
}

impl Item {
    fn longest<P: Processor>(self) -> usize {
        match self {
            Item::Bind(_) => 0,
            Item::Align => ALIGNMENT - 1,
            Item::Go(transfer, _) => P::length(transfer, usize::MAX),
        }
    }
}

impl Stream {
    /// Gives the offset of each item, and sets that of each mark.
    fn place(&self, origin: usize, lengths: &mut [usize], offsets: &mut [usize], aligns: bool) -> Vec<usize> {
        let mut added = origin;
        let start = |(&(at, item), length): (&(usize, Item), &mut usize)| {
            let start = added + at;
            match item {
                Item::Bind(index) => offsets[index as usize] = start,
                Item::Align if aligns => *length = start.next_multiple_of(ALIGNMENT) - start,
                _ => {}
            }
            added += *length;
            start
        };
        self.items.iter().zip(lengths).map(start).collect()
    }
}
