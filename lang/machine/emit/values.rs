//! Builds values.

use dashu_int::UBig;

use super::emitter::Emitter;
use crate::machine::code::*;
use crate::machine::core::Value;
use crate::machine::word::{Header, Kind, Numerals, Word};
use crate::rules::{ConId, Primitive};

impl Emitter<'_, '_> {
    pub fn value(&mut self, value: &Value, operands: Vec<Operand>) -> Operand {
        match value {
            // A register of its own, since a suspension captures no constant.
            Value::Alias => self.in_register(operands[0]).into(),
            Value::Construct(id) => self.object(Kind::Constructor, id.0, operands),
            Value::Successors(zero, count) => self.successors(*zero, count, operands[0]),
            Value::Closure(id) => self.closure(*id, operands),
            Value::Global(id) => self.compiler.global(*id).into(),
            Value::Variable { eager } => self.fresh(*eager),
            Value::Row => self.in_register(Word::small(1).into()).into(),
        }
    }

    pub fn object(&mut self, kind: Kind, id: usize, fields: Vec<Operand>) -> Operand {
        self.allocate(Header::new(kind, id, fields.len()).pure_if(self.is_pure), fields)
    }

    pub fn allocate(&mut self, header: Header, fields: Vec<Operand>) -> Operand {
        self.compiler.check_size(fields.len());
        let to = self.register();
        self.add(Operation::Allocate { to, header, fields });
        if !header.is(Kind::Suspension) {
            self.evaluated.insert(to);
        }
        to.into()
    }

    pub fn fresh(&mut self, eager: bool) -> Operand {
        let to = self.register();
        self.add(Operation::Fresh { to, eager });
        to.into()
    }

    pub fn load(&mut self, from: Register, field: usize, of_cell: bool) -> Register {
        let to = self.register();
        self.add(Operation::Load { to, from, field, of_cell });
        to
    }

    pub fn lazy_successors(&mut self, zero: ConId, count: &UBig, rest: Operand) -> Operand {
        let count = self.compiler.numeral(ConId::ZERO, count);
        self.object(Kind::Offset, zero.0, vec![count.into(), rest])
    }

    /// Adds at once to whatever successors are known, so that counting builds no chain.
    fn successors(&mut self, zero: ConId, count: &UBig, rest: Operand) -> Operand {
        let amount = self.compiler.numeral(zero, count);
        if amount.is_pointer() {
            return self.lazy_successors(zero, count, rest);
        }
        let (subject, to, next) = (self.in_register(rest), self.register(), self.new_block());
        let (numerals, operands) = (Numerals::of(zero), [subject.into(), amount.into()]);
        let add = |slow| Exit::Compute { primitive: Primitive::Add, numerals, to, operands, next, slow };
        let merged = self.rarely(|this| {
            let header = Header::new(Kind::Offset, zero.0, 2).pure_if(this.is_pure);
            let count = this.compiler.numeral(ConId::ZERO, count);
            this.add(Operation::Successors { to, header, count, of: subject });
            this.exit(Exit::Jump(next));
        });
        let slow = match self.is_evaluated(rest) {
            true => merged,
            false => self.rarely(|this| {
                let value = this.aside(|this| this.exit(add(merged)));
                this.proceed(|cell| Exit::Inspect { subject, value, unbound: cell, suspended: cell });
                let from = this.lazy_successors(zero, count, subject.into());
                this.add(Operation::Move { to, from });
                this.exit(Exit::Jump(next));
            }),
        };
        self.exit(add(slow));
        self.enter(next);
        self.evaluated.insert(to);
        to.into()
    }
}
