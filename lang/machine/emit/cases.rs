//! Case distinctions, and the guesses for a variable.

use super::emitter::{Destination, Emitter};
use crate::machine::code::*;
use crate::machine::core;
use crate::machine::core::{Arm, Observation, Pattern, Routine, Test};
use crate::machine::word::{Form, Header, Kind, Numerals, Word};
use crate::rules::ConId;

/// A case distinction, and the blocks that it leads to.
pub struct Case<'p> {
    pub subject: Register,
    /// Where it starts again once it knows more.
    pub start: BlockId,
    pub arms: Vec<(&'p Arm, BlockId)>,
    pub mismatch: BlockId,
    /// The subject is a variable or, for a number, ends in one.
    pub unbound: Option<BlockId>,
    /// Taken in place of any evaluation.
    pub unknown: Option<BlockId>,
    /// The field of the arm for `rest + bound`.
    pub rest: Register,
}

/// The word that a pattern without fields stands for, unless that is a box.
pub fn immediate(arm: &Arm) -> Option<Word> {
    match arm.pattern {
        Pattern::Literal(ref literal) => match Form::of(literal) {
            Form::Immediate(word) => Some(word),
            Form::Boxed(..) => None,
        },
        Pattern::Constructor(id) if arm.fields.is_empty() => Some(Word::constant(id)),
        Pattern::Numeral(zero, value) => Numerals::of(zero).encode(value),
        Pattern::Constructor(_) | Pattern::AtLeast(..) | Pattern::Other | Pattern::Unknown => None,
    }
}

impl Case<'_> {
    /// A switch on the patterns without fields.
    pub fn switch(&self, otherwise: BlockId) -> Switch {
        let mut immediates: Vec<_> =
            self.arms.iter().filter_map(|&(arm, block)| Some((immediate(arm)?, block))).collect();
        immediates.sort_unstable_by_key(|(word, _)| word.0);
        Switch { immediates, ..Switch::empty(self.subject, otherwise) }
    }
}

impl Switch {
    pub fn empty(subject: Register, otherwise: BlockId) -> Switch {
        let (immediates, objects) = Default::default();
        Switch {
            subject,
            immediates,
            objects,
            has_all_immediates: false,
            has_all_objects: false,
            cell: None,
            otherwise,
        }
    }
}

impl<'p> Emitter<'_, 'p> {
    pub fn case(&mut self, test: Test, subject: Operand, arms: &'p [Arm], destination: Destination) {
        let subject = self.in_register(subject);
        let start = self.proceed(Exit::Jump);
        let arms: Vec<(&Arm, BlockId)> = arms.iter().map(|arm| (arm, self.new_block())).collect();
        let block_for = |pattern| arms.iter().find(|(arm, _)| arm.pattern == pattern).map(|&(_, block)| block);
        let (other, unknown) = (block_for(Pattern::Other), block_for(Pattern::Unknown));
        let unbound = if test == Test::Narrow { Some(self.new_block()) } else { unknown };
        let unknown = if test == Test::Peek { unknown } else { self.context.peek };
        // Without an arm of its own, a mismatch cannot happen.
        let mismatch = other.unwrap_or(arms[0].1);
        let case = Case { subject, start, arms, mismatch, unbound, unknown, rest: self.register() };

        let zero = case.arms.iter().find_map(|(arm, _)| match arm.pattern {
            Pattern::Numeral(zero, _) | Pattern::AtLeast(zero, _) => Some(zero),
            _ => None,
        });
        match zero {
            Some(zero) => self.dispatch_number(&case, zero, other.is_some()),
            None => self.dispatch(&case),
        }
        if let (Test::Narrow, Some(unbound)) = (test, unbound) {
            self.fill(unbound, |this| this.guess(&case));
        }
        self.context.note = None;
        for &(arm, block) in &case.arms {
            self.fill(block, |this| this.arm(&case, arm, destination));
        }
    }

    fn arm(&mut self, case: &Case, arm: &'p Arm, destination: Destination) {
        match arm.pattern {
            Pattern::AtLeast(..) => self.name_all(&arm.fields, [case.rest.into()]),
            _ => {
                let fields: Vec<Register> =
                    (0..arm.fields.len()).map(|at| self.load(case.subject, at, false)).collect();
                self.name_all(&arm.fields, fields.into_iter().map(Operand::from));
            }
        }
        match arm.pattern {
            Pattern::Unknown => {}
            Pattern::Numeral(..) | Pattern::AtLeast(..) => self.learn_evaluated(case.subject),
            Pattern::Constructor(_) | Pattern::Literal(_) | Pattern::Other => _ = self.evaluated.insert(case.subject),
        }
        self.block(&arm.body, destination);
    }

    /// What a switch does with a cell, if the subject can be one.
    pub fn on_cell(&mut self, case: &Case) -> Option<BlockId> {
        let subject = case.subject;
        (!self.is_evaluated(subject.into())).then(|| {
            self.rarely(|this| {
                let suspended = case.unknown.unwrap_or_else(|| this.run(subject, case.start));
                let unbound = this.context.peek.or(case.unbound).unwrap_or(suspended);
                this.exit(Exit::Inspect { subject, value: case.start, unbound, suspended });
            })
        })
    }

    fn dispatch(&mut self, case: &Case) {
        let mut switch = Switch { cell: self.on_cell(case), ..case.switch(case.mismatch) };
        let mut owner = None;
        for &(arm, block) in &case.arms {
            let Pattern::Constructor(id) = arm.pattern else { continue };
            owner = Some(self.compiler.system[id].owner);
            if !arm.fields.is_empty() {
                switch.objects.push((Header::new(Kind::Constructor, id.0, 0).key(), block));
            }
        }
        switch.objects.extend(self.dispatch_boxes(case));
        switch.objects.sort_unstable_by_key(|&(key, _)| key);
        if let Some(owner) = owner {
            let system = self.compiler.system;
            let has_fields = |id: &&ConId| **id == ConId::TUPLE || !system[**id].fields.is_empty();
            let objects = system[owner].constructors.iter().filter(has_fields).count();
            switch.has_all_objects = switch.objects.len() == objects;
            switch.has_all_immediates = switch.immediates.len() == system[owner].constructors.len() - objects;
        }
        self.exit(Exit::Switch(Box::new(switch)));
    }

    /// The key of the literals that are boxes, if there are any, and the code that compares with each in turn.
    fn dispatch_boxes(&mut self, case: &Case) -> Option<(u32, BlockId)> {
        let mut found = None;
        for &(arm, yes) in &case.arms {
            if let Pattern::Literal(literal) = &arm.pattern
                && let Form::Boxed(header, words) = Form::of(literal)
            {
                let operands = [case.subject.into(), self.compiler.lay_out(header, words).into()];
                let no = found.map_or(case.mismatch, |(_, block)| block);
                let exit = Exit::Compare { comparison: Comparison::Equal, operands, yes, no, slow: no };
                found = Some((header.key(), self.aside(|this| this.exit(exit))));
            }
        }
        found
    }

    /// The look-ahead, and then each pattern in turn.
    fn guess(&mut self, case: &Case) {
        if self.compiler.looks_ahead {
            let (progress, test) = (self.register(), self.new_block());
            self.call(Builtin::LookAhead.into(), Vec::new(), Destination::Into(progress, test));
            self.enter(test);
            let (comparison, operands) = (Comparison::Same, [progress.into(), Word::TRUE.into()]);
            self.proceed(|no| Exit::Compare { comparison, operands, yes: case.start, no, slow: no });
        }
        let row = self.in_register(Word::small(1).into());
        let mut guesses = case.arms.iter().filter(|(arm, _)| arm.pattern != Pattern::Other).peekable();
        while let Some(&(arm, block)) = guesses.next() {
            let later = self.new_block();
            if guesses.peek().is_some() {
                self.choose(Some(row), None, false, later);
            }
            self.fill_here(|this| this.guess_pattern(case, arm, block));
            self.enter(later);
        }
    }

    fn guess_pattern(&mut self, case: &Case, arm: &Arm, block: BlockId) {
        let subject = case.subject;
        let fields: Vec<Operand> = arm.fields.iter().map(|_| self.fresh(false)).collect();
        let value = match (immediate(arm), &arm.pattern) {
            (None, Pattern::Constructor(id)) => self.object(Kind::Constructor, id.0, fields.clone()),
            (None, Pattern::AtLeast(zero, bound)) => self.lazy_successors(*zero, bound, fields[0]),
            (None, Pattern::Literal(literal)) => self.compiler.literal(literal).into(),
            (word, _) => word.unwrap_or(Word::NONE).into(),
        };
        self.add(Operation::Guess);
        self.observe(Observation::Guess, vec![subject.into(), value]);
        match arm.pattern {
            // The variable may lie under successors.
            Pattern::Numeral(..) | Pattern::AtLeast(..) => self.unify([subject.into(), value]),
            _ => self.bind(subject, value),
        }
        self.observe(Observation::Guessed, Vec::new());
        match arm.pattern {
            Pattern::AtLeast(..) => self.deliver(fields[0], Destination::Into(case.rest, block)),
            _ => self.deliver(value, Destination::Into(subject, block)),
        }
    }

    fn observe(&mut self, observation: Observation, operands: Vec<Operand>) {
        if self.compiler.is_traced {
            let next = self.new_block();
            let routine = core::Operation::Routine(Routine::Observe(observation));
            self.tail(routine, operands, Destination::Ignore(next));
            self.enter(next);
        }
    }
}
