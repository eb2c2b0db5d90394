//! Case distinctions on numbers, which may be small, big, or successors of something not yet known.

use dashu_int::UBig;

use super::cases::Case;
use super::emitter::{Destination, Emitter};
use crate::machine::code::*;
use crate::machine::core::Pattern;
use crate::machine::word::{Header, Kind, Numerals, Word};
use crate::rules::{ConId, Primitive};

/// The numerals of the case are below `bound`. From there on it goes to `more`, with what is beyond in its `rest`.
struct Beyond {
    zero: ConId,
    bound: UBig,
    more: BlockId,
}

impl Emitter<'_, '_> {
    pub fn dispatch_number(&mut self, case: &Case, zero: ConId, has_gaps: bool) {
        let open = case.arms.iter().find_map(|(arm, block)| match &arm.pattern {
            Pattern::AtLeast(_, bound) => Some(Beyond { zero, bound: bound.clone(), more: *block }),
            _ => None,
        });
        let is_open = open.is_some();
        let beyond = open.unwrap_or_else(|| {
            let next = |pattern: &Pattern| if let Pattern::Numeral(_, value) = pattern { value + 1 } else { 0 };
            let bound = case.arms.iter().map(|(arm, _)| next(&arm.pattern)).max().unwrap_or(0).into();
            Beyond { zero, bound, more: case.mismatch }
        });
        let slow = self.rarely(|this| this.on_pointer(case, &beyond));

        let (subject, numerals) = (case.subject, Numerals::of(zero));
        let bound = self.compiler.numeral(zero, &beyond.bound);
        self.proceed(|otherwise| Exit::Switch(Box::new(case.switch(otherwise))));
        if !is_open || bound.is_pointer() {
            return self.exit(Exit::If { condition: Condition::Immediate, subject, yes: case.mismatch, no: slow });
        }
        let operands = [subject.into(), bound.into()];
        if has_gaps {
            let comparison = Comparison::Less(numerals);
            self.proceed(|no| Exit::Compare { comparison, operands, yes: case.mismatch, no, slow });
        }
        let (primitive, to) = (Primitive::Subtract, case.rest);
        self.exit(Exit::Compute { primitive, numerals, to, operands, next: beyond.more, slow });
    }

    fn on_pointer(&mut self, case: &Case, beyond: &Beyond) {
        let general = case.unknown.unwrap_or_else(|| self.aside(|this| this.strip(case, beyond)));
        let peel = self.aside(|this| this.peel(case, beyond, general));
        let objects = vec![(Header::new(Kind::Offset, beyond.zero.0, 0).key(), peel)];
        let switch = Switch { objects, cell: self.on_cell(case), ..Switch::empty(case.subject, general) };
        self.exit(Exit::Switch(Box::new(switch)));
    }

    /// For successors that reach the bound by themselves.
    fn peel(&mut self, case: &Case, Beyond { zero, bound, more }: &Beyond, general: BlockId) {
        let bound = self.compiler.numeral(ConId::ZERO, bound);
        let [count, inner] = [0, 1].map(|field| Operand::from(self.load(case.subject, field, false)));
        let (numerals, operands) = (Numerals::NUMBER, [count, bound.into()]);
        let destination = Destination::Into(case.rest, *more);
        let yes = self.aside(|this| this.deliver(inner, destination));
        self.proceed(|no| Exit::Compare { comparison: Comparison::Same, operands, yes, no, slow: general });
        let comparison = Comparison::Less(numerals);
        self.proceed(|no| Exit::Compare { comparison, operands, yes: general, no, slow: general });
        let (primitive, to) = (Primitive::Subtract, self.register());
        self.proceed(|next| Exit::Compute { primitive, numerals, to, operands, next, slow: general });
        let rest = self.object(Kind::Offset, zero.0, vec![to.into(), inner]);
        self.deliver(rest, destination);
    }

    /// Calls `Machine::strip`, and reads what it gives.
    fn strip(&mut self, case: &Case, Beyond { zero, bound, more }: &Beyond) {
        let (bound, stripped) = (self.compiler.numeral(*zero, bound), self.new_block());
        let arguments = vec![case.subject.into(), bound.into(), Word::small(zero.0 as u64).into()];
        self.call(Builtin::Strip.into(), arguments, Destination::Into(case.rest, stripped));
        let exact = self.aside(|this| {
            this.add(Operation::Load { to: case.subject, from: case.rest, field: 0, of_cell: false });
            this.exit(Exit::Jump(case.start));
        });
        let mut immediates = vec![(Word::FALSE, case.mismatch)];
        immediates.extend(case.unbound.map(|unbound| (Word::NONE, unbound)));
        immediates.sort_unstable_by_key(|(word, _)| word.0);
        let objects = vec![(Header::new(Kind::Constructor, ConId::TUPLE.0, 0).key(), exact)];
        let switch = Switch { immediates, objects, cell: Some(*more), ..Switch::empty(case.rest, *more) };
        self.enter(stripped);
        self.exit(Exit::Switch(Box::new(switch)));
    }
}
