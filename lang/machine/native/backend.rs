//! The native code of one machine, and the table through which it is reached.

use super::assembler::{Assembler, Mark};
use super::executable::Executable;
use super::routines::Routines;
use super::translate::{Analysis, Batch};
use crate::machine::code::{Code, Label};
use crate::machine::store::Store;
use crate::machine::word::{WORD, Word};

pub struct Backend {
    executable: Executable,
    routines: Routines,
    enter: u32,
    /// For each label, the offset of its code.
    entries: Vec<Option<u32>>,
}

impl Backend {
    /// `None` if the system refuses, or if the table lies beyond the reach of an instruction.
    pub fn new(code: &Code, store: &mut Store) -> Option<Backend> {
        i32::try_from(store.regions.old[0]).ok()?;
        let mut asm = Assembler::default();
        let mut routines = Routines::write(&mut asm, store);
        let assembly = asm.finish(0);
        routines.marks_mut().for_each(|mark| *mark = Mark::Finished(assembly.offset(*mark)));
        let executable = Executable::reserve()?.with(&assembly.bytes)?;
        let leave = executable.address(assembly.offset(routines.leave));
        for (index, info) in code.labels.iter().enumerate() {
            let entry = routines.table.entry(Label(index));
            store.set(entry, leave);
            store.set(entry + WORD, (info.frame_size as u64 + 1) * WORD);
        }
        let (enter, builtins) = (assembly.offset(routines.enter), routines.builtins.clone());
        let mut backend = Backend { executable, routines, enter, entries: vec![None; code.labels.len()] };
        builtins.into_iter().for_each(|(builtin, mark)| backend.publish(builtin.label(), assembly.offset(mark), store));
        Some(backend)
    }

    /// Compiles those of `procedures` that it can. `None` if the system refuses.
    pub fn with(mut self, procedures: &[usize], code: &Code, store: &mut Store) -> Option<Backend> {
        let procedures = procedures.iter().map(|&index| &code.procedures[index]);
        let analyses: Vec<_> =
            procedures.filter_map(|procedure| Some((procedure.entry, Analysis::of(procedure, code)?))).collect();
        let mut asm = Assembler::default();
        let entries = analyses.iter().map(|&(entry, _)| (entry, asm.mark())).collect();
        let mut batch = Batch { asm, code, routines: &self.routines, finished: &self.entries, entries };
        analyses.iter().for_each(|(_, analysis)| batch.translate(analysis));
        let Batch { asm, entries, .. } = batch;
        let assembly = asm.finish(self.executable.used());
        if self.executable.has_room_for(&assembly.bytes) {
            self.executable = self.executable.with(&assembly.bytes)?;
            entries.into_iter().for_each(|(label, mark)| self.publish(label, assembly.offset(mark), store));
        }
        Some(self)
    }

    fn publish(&mut self, label: Label, offset: u32, store: &mut Store) {
        self.entries[label.0] = Some(offset);
        store.set(self.routines.table.entry(label), self.executable.address(offset));
    }

    #[inline]
    pub fn run(&self, label: Label, store: &mut Store) -> Option<Label> {
        let name = self.executable.run(self.enter, self.entries[label.0]?, store);
        // A label's word is odd, and the offset of its entry is even.
        Some(if name & 1 == 1 { Label::from_word(Word(name)) } else { Label(name as usize >> Label::SHIFT) })
    }
}
