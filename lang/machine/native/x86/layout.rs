//! Marks and jumps. Jumps are kept apart from the other bytes until the end, when the near ones are made short.

use super::Flag;

const ALIGNMENT: usize = 16;
const TRAP: u8 = 0xcc;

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
enum Item {
    Bind(u32),
    /// Never run into.
    Align,
    Jump(Option<Flag>, Mark),
    Call(Mark),
}

#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    /// Each with the number of bytes that come before it.
    items: Vec<(usize, Item)>,
}

#[derive(Default)]
pub struct Assembler {
    streams: [Stream; 3],
    pub section: Section,
    marks: u32,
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

impl Assembler {
    #[inline]
    pub(super) fn put(&mut self, bytes: &[u8]) {
        self.streams[self.section as usize].bytes.extend_from_slice(bytes);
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
            [.., (at, Item::Jump(_, to))] if leads_here(at, to) => _ = items.pop(),
            [.., (at, Item::Jump(Some(flag), to)), (_, Item::Jump(None, other))] if leads_here(at, to) => {
                items.truncate(items.len() - 2);
                items.push((at, Item::Jump(Some(flag.opposite()), other)));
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
        self.item(Item::Jump(None, to));
    }

    pub fn jump_if(&mut self, flag: Flag, to: Mark) {
        self.item(Item::Jump(Some(flag), to));
    }

    pub fn call(&mut self, to: Mark) {
        self.item(Item::Call(to));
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
        let mut lengths: Vec<usize> = whole.items.iter().map(|&(_, item)| item.longest()).collect();
        let starts = whole.place(origin, &mut lengths, &mut assembly.offsets, false);
        for ((&(_, item), length), start) in whole.items.iter().zip(&mut lengths).zip(starts) {
            if let Item::Jump(_, to) = item
                && (assembly.offset(to) as usize).abs_diff(start) < 126
            {
                *length = 2;
            }
        }
        let starts = whole.place(origin, &mut lengths, &mut assembly.offsets, true);
        let (mut bytes, mut copied) = (Vec::with_capacity(2 * whole.bytes.len()), 0);
        for ((&(at, item), length), start) in whole.items.iter().zip(lengths).zip(starts) {
            bytes.extend_from_slice(&whole.bytes[std::mem::replace(&mut copied, at)..at]);
            let (opcode, to): (&[u8], Mark) = match (item, length) {
                (Item::Bind(_) | Item::Align, _) => {
                    bytes.resize(bytes.len() + length, TRAP);
                    continue;
                }
                (Item::Jump(None, to), 2) => (&[0xeb], to),
                (Item::Jump(None, to), _) => (&[0xe9], to),
                (Item::Jump(Some(flag), to), 2) => (&[0x70 | flag.0], to),
                (Item::Jump(Some(flag), to), _) => (&[0x0f, 0x80 | flag.0], to),
                (Item::Call(to), _) => (&[0xe8], to),
            };
            bytes.extend_from_slice(opcode);
            let distance = assembly.offset(to).wrapping_sub((start + length) as u32);
            bytes.extend_from_slice(&distance.to_le_bytes()[..length - opcode.len()]);
        }
        bytes.extend_from_slice(&whole.bytes[copied..]);
        Assembly { bytes, ..assembly }
    }
}

impl Item {
    fn longest(self) -> usize {
        match self {
            Item::Bind(_) => 0,
            Item::Align => ALIGNMENT - 1,
            Item::Jump(Some(_), _) => 6,
            Item::Jump(None, _) | Item::Call(_) => 5,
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
