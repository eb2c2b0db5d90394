//! Puts off what was evaluated before its turn, in case it never ends and something before it fails.
//!
//! Each frame above the outermost early call becomes a suspension, so no work is lost.

use super::{Event, Machine, Next};
use crate::machine::code::{Builtin, Label, Target};
use crate::machine::store::Frame;
use crate::machine::store::layout::SP;
use crate::machine::word::{Header, WORD, Word};

impl Machine {
    /// Comes at a pause. Gives how many frames it has looked at.
    pub(super) fn put_off_early_calls(&mut self) -> Result<usize, Event> {
        let code = &self.code;
        let is_early = |frame: &Frame| code[frame.label].pure_frame().is_some_and(|frame| frame.is_early);
        let below = |frame: &Frame| self.store.pure_frame_below(frame.start, code);
        let top = self.store.get(SP);
        let frames = std::iter::successors(self.store.pure_frame_below(top, code), below);
        let (count, outermost) = frames.fold((0, None), |(count, outermost), frame| {
            (count + 1, if is_early(&frame) { Some(frame) } else { outermost })
        });
        let Some(outermost) = outermost else { return Ok(count) };
        let end = outermost.start + (code[outermost.label].frame_size as u64 + 1) * WORD;
        let has_room = self.store.has_room(3 * (top - end) + self.room_for_origins(outermost), self.memory_limit);
        let Some(mut inner) = has_room.then(|| self.suspend_call()).flatten() else { return Ok(count) };

        while let Some(frame) = self.store.pure_frame_below(self.store.get(SP), &self.code)
            && frame.start != outermost.start
        {
            inner = self.suspend_frame(frame, inner)?;
        }
        self.store.set_argument(0, inner);
        self.next = outermost.label;
        Ok(count)
    }

    /// Makes suspensions of the frames that are evaluating pure ones, which others may share, on the way to `next`.
    /// Gives where to go on, unless that cannot be done just now.
    pub(super) fn put_off_pure_work(&mut self, next: Label) -> Result<Option<Label>, Event> {
        let (code, top) = (&self.code, self.store.get(SP));
        let below = |frame: &Frame| self.store.pure_frame_below(frame.start, code);
        let frames = std::iter::successors(self.store.pure_frame_below(top, code), below);
        let owners = frames.take_while(|_| next != Builtin::Fail.label()).filter(|frame| frame.owner(code).is_some());
        let Some(outermost) = owners.last() else { return Ok(Some(next)) };
        self.reserve(((3 * (top - outermost.start) + self.room_for_origins(outermost)) / WORD) as usize)?;
        self.next = next;
        let Some(mut inner) = self.suspend_call() else { return Ok(None) };
        while self.store.get(SP) > outermost.start
            && let Some(frame) = self.store.pure_frame_below(self.store.get(SP), &self.code)
        {
            inner = self.suspend_frame(frame, inner)?;
        }
        self.store.push_frame(&[inner], Builtin::Force);
        Ok(Some(Builtin::Force.label()))
    }

    /// What `keeping_origin` takes for the frames above `outermost`.
    fn room_for_origins(&self, outermost: Frame) -> u64 {
        let below = |frame: &Frame| self.store.pure_frame_below(frame.start, &self.code);
        let frames = std::iter::successors(self.store.pure_frame_below(self.store.get(SP), &self.code), below);
        let above = frames.take_while(|frame| self.code.shows_suspensions && frame.start != outermost.start);
        let cells = above.filter_map(|frame| frame.owner(&self.code)).map(|place| self.store.memory[place]);
        let whole = cells.filter(|cell| self.store.memory[cell.0].is_header());
        whole.map(|cell| (self.store.header(cell).size() as u64 + 4) * WORD).sum()
    }

    /// What the top frame is about to get.
    fn suspend_call(&mut self) -> Option<Word> {
        let info = &self.code[self.next];
        let arguments = Vec::from_iter((0..info.arity).map(|index| self.store.argument(index)));
        match info.target {
            _ if self.next == self.store.continuation() => Some(arguments.first().copied().unwrap_or(Word::NONE)),
            // The code of a suspension is entered through the suspension, which may have its value by then.
            _ if self.is_about_to_enter(&arguments) => Some(arguments[0]),
            Target::Entry { .. } => {
                let fields = [self.next.word()].into_iter().chain(arguments);
                Some(Word(self.store.allocate(Builtin::Restart.header(info.arity + 1), fields)))
            }
            Target::Builtin(_) | Target::Resume(_) | Target::Description(_) => None,
        }
    }

    fn is_about_to_enter(&self, arguments: &[Word]) -> bool {
        matches!(*arguments, [cell] if cell.is_cell() && self.store.memory[cell.0].is_header()
            && self.store.header(cell).id() == self.next.0)
    }

    /// Pops the top frame, which waits for `inner`.
    fn suspend_frame(&mut self, frame: Frame, inner: Word) -> Result<Word, Event> {
        let size = self.code[frame.label].frame_size + 1;
        if size as u64 >= Header::SIZE_MASK {
            return Err(Event::OutOfMemory);
        }
        let owner = frame.owner(&self.code).map(|place| (place, self.store.memory[place]));
        let suspension = if frame.label == Builtin::Settle.label() {
            inner
        } else {
            if let Some((place, _)) = owner {
                self.store.memory[place] = Word(self.store.allocate(Builtin::Blackhole.header(0), []));
            }
            let fields = [self.store.memory.slice(frame.start, size), &[inner]].concat();
            Word(self.store.allocate(Builtin::Continue.header(size + 1), fields))
        };
        if let Some((_, cell)) = owner
            && self.store.resolve(suspension) != cell
        {
            let stand_in = self.keeping_origin(cell, suspension);
            self.store.settle(cell, stand_in);
        }
        self.store.set(SP, frame.start);
        Ok(suspension)
    }

    /// What takes the place of `cell`, of whose work `rest` is left. If it may be shown, it still reads as it did.
    fn keeping_origin(&mut self, cell: Word, rest: Word) -> Word {
        if !self.code.shows_suspensions || !self.store.memory[cell.0].is_header() {
            return rest;
        }
        let header = self.store.header(cell);
        let origin = match self.code[Label(header.id())].target {
            Target::Builtin(Builtin::Begun) => self.store.field(cell, 0),
            Target::Builtin(_) => return rest,
            _ => Word(self.store.allocate(header, self.store.fields(cell).to_vec())),
        };
        Word(self.store.allocate(Builtin::Begun.header(2), [origin, rest]))
    }

    pub(super) fn finish_begun(&mut self, cell: Word) -> Next {
        self.store.push_frame(&[cell], Builtin::Settle);
        self.force(self.store.field(cell, 1))
    }

    pub(super) fn restart(&mut self, cell: Word) -> Next {
        let fields = self.store.fields(cell).to_vec();
        self.store.push_frame(&[cell], Builtin::Settle);
        self.call(Label::from_word(fields[0]), &fields[1..])
    }

    pub(super) fn continue_frame(&mut self, cell: Word) -> Next {
        let size = self.store.header(cell).size();
        self.store.push_frame(&[cell], Builtin::Settle);
        (0..size - 1).for_each(|index| self.store.push(self.store.field(cell, index)));
        let inner = self.store.field(cell, size - 1);
        self.store.charge(size);
        match self.code[self.store.continuation()].pure_frame() {
            Some(frame) if frame.is_early => self.give(inner),
            _ => self.force(inner),
        }
    }
}
