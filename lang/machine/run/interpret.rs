//! The interpreter: runs one procedure from a label to its next call, return or failure.

use crate::machine::code::*;
use crate::machine::store::layout::{GUESSES, SP};
use crate::machine::store::{Equality, Shape, Store, Unified};
use crate::machine::word::{Header, WORD, Word};
use crate::rules::{Operator, Sort};

struct Interpreter<'a> {
    code: &'a Code,
    store: &'a mut Store,
    registers: &'a mut [Word],
    scratch: &'a mut Vec<Word>,
}

enum Flow {
    Block(BlockId),
    Label(Label),
}

pub fn interpret(
    code: &Code,
    label: Label,
    store: &mut Store,
    registers: &mut [Word],
    scratch: &mut Vec<Word>,
) -> Label {
    let Some((procedure, mut block)) = code[label].place() else { return Builtin::Fail.label() };
    match code[label].as_resume() {
        None => (0..code[label].arity).for_each(|index| registers[index] = store.argument(index)),
        Some(Resume { saved, result, .. }) => {
            let base = store.get(SP) - (saved.len() as u64 + 1) * WORD;
            let words = store.memory.slice(base, saved.len());
            saved.iter().zip(words).for_each(|(register, &word)| registers[register.0] = word);
            result.iter().for_each(|result| registers[result.0] = store.argument(0));
            store.set(SP, base);
        }
    }
    let blocks = &code.procedures[procedure].blocks;
    let mut interpreter = Interpreter { code, store, registers, scratch };
    loop {
        let Block { operations, exit, visits, .. } = &blocks[block.0];
        visits.set(visits.get().saturating_add(1));
        operations.iter().for_each(|operation| interpreter.operation(operation));
        match interpreter.exit(exit) {
            Flow::Block(next) => block = next,
            Flow::Label(next) => return next,
        }
    }
}

#[inline]
fn read(registers: &[Word], operand: Operand) -> Word {
    match operand {
        Operand::Register(register) => registers[register.0],
        Operand::Constant(word) => word,
    }
}

/// A step of a formula that gives an integer.
fn on_integers(operator: Operator, left: i64, right: i64) -> Option<i64> {
    let is_rounded = || left % right != 0 && (left < 0) != (right < 0);
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide | Operator::Modulo if right == 0 || right == -1 => None,
        Operator::Divide => Some(left / right - i64::from(is_rounded())),
        Operator::Modulo => Some(left % right + if is_rounded() { right } else { 0 }),
        Operator::Abs => left.checked_abs(),
        Operator::ToInt | Operator::ToNumber => (left >= 0).then_some(left),
        _ => None,
    }
}

impl Interpreter<'_> {
    #[inline]
    fn read(&self, operand: impl Into<Operand>) -> Word {
        read(self.registers, operand.into())
    }

    #[inline]
    fn operation(&mut self, operation: &Operation) {
        match *operation {
            Operation::Move { to, from } => self.registers[to.0] = self.read(from),
            Operation::Load { to, from, field, .. } => self.registers[to.0] = self.store.field(self.read(from), field),
            Operation::Allocate { to, header, ref fields } => {
                let address = self.store.allocate(header, fields.iter().map(|&field| read(self.registers, field)));
                self.registers[to.0] = header.pointer(address);
            }
            Operation::Successors { to, header, count, of } => {
                self.registers[to.0] = self.store.successors(header, count, self.read(of))
            }
            Operation::Extend { to, closure, argument } => {
                self.registers[to.0] = self.store.extend(self.read(closure), self.read(argument))
            }
            Operation::Fresh { to, eager } => self.registers[to.0] = self.store.fresh(eager),
            Operation::Steps(count) => self.store.count_steps(count.into()),
            Operation::Guess => self.store.set(GUESSES, self.store.get(GUESSES) + 1),
            Operation::Claim(suspension) => self.store.claim(self.read(suspension)),
            Operation::Settle { cell, value } => self.store.settle(self.read(cell), self.read(value)),
            Operation::SettleLater(cell) => self.store.push_frame(&[self.read(cell)], Builtin::Settle),
            Operation::Squeeze(cell) => self.store.squeeze(self.read(cell)),
            Operation::Commit { mark, cut } => self.store.commit(self.read(mark), cut),
            Operation::Taint => self.store.taint(),
        }
    }

    fn pass(&mut self, arguments: &[Operand]) {
        for (index, &argument) in arguments.iter().enumerate() {
            self.store.set_argument(index, self.read(argument));
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Operand]) -> Flow {
        self.pass(arguments);
        Flow::Label(match callee {
            Callee::Label(label) => label,
            Callee::Suspension | Callee::Closure => Label(self.store.header(self.read(arguments[0])).id()),
        })
    }

    fn compare(&mut self, comparison: Comparison, [left, right]: [Word; 2]) -> Option<bool> {
        match comparison {
            Comparison::Less(numerals) => Some(numerals.decode(left)? < numerals.decode(right)?),
            Comparison::Signed => {
                (!left.is_pointer() && !right.is_pointer()).then_some((left.0 as i64) < right.0 as i64)
            }
            Comparison::Unboxed(sort) => match (self.store.unboxed(sort, left)?, self.store.unboxed(sort, right)?) {
                (left, right) if sort == Sort::Float => Some(f64::from_bits(left) < f64::from_bits(right)),
                (left, right) => Some((left as i64) < right as i64),
            },
            Comparison::Same => (!left.is_pointer() && !right.is_pointer()).then_some(left == right),
            Comparison::Equal => match self.store.equal_simply(left, right) {
                Equality::Unknown => None,
                known => Some(known == Equality::Equal),
            },
        }
    }

    fn formula(&mut self, formula: &Formula) -> Option<()> {
        self.scratch.clear();
        for &Step { work, sort, to } in &formula.steps {
            let bits = match work {
                Work::Read(operand) => {
                    let word = self.store.resolve(self.read(operand));
                    let bits = self.store.unboxed(sort, word)?;
                    operand.as_register().into_iter().for_each(|register| self.registers[register.0] = word);
                    bits
                }
                Work::Apply(operator, sources) => {
                    let [left, right] = sources.map(|source| match source {
                        Source::Step(index) => self.scratch[index].0,
                        Source::Bits(bits) => bits,
                    });
                    match (sort, operator) {
                        (_, Operator::ToFloat) => (left as i64 as f64).to_bits(),
                        (Sort::Float, _) => {
                            let result = operator.on_floats(f64::from_bits(left), f64::from_bits(right));
                            result.is_finite().then_some(result.to_bits())?
                        }
                        _ => on_integers(operator, left as i64, right as i64)? as u64,
                    }
                }
            };
            self.scratch.push(Word(bits));
            if let Some(to) = to {
                self.registers[to.0] = self.store.boxed(sort, bits)?;
            }
        }
        Some(())
    }

    fn holds(&mut self, condition: Condition, word: Word) -> bool {
        match condition {
            Condition::Immediate => !word.is_pointer(),
            Condition::Marked => self.store.is_pure(word),
            Condition::FoundPure => self.store.find_pure(word),
            Condition::Lacks(count) => self.store.header(word).missing() == count,
            Condition::Clashes(other) => self.store.clash([word, self.read(other)]),
        }
    }

    #[inline]
    fn exit(&mut self, exit: &Exit) -> Flow {
        Flow::Block(match *exit {
            Exit::Fail => return Flow::Label(Builtin::Fail.label()),
            Exit::Jump(next) => next,
            Exit::Return(result) => {
                self.pass(&[result]);
                return Flow::Label(self.store.continuation());
            }
            Exit::TailCall { callee, ref arguments } => return self.call(callee, arguments),
            Exit::Call(ref call) => {
                let saved = self.code[call.next.label].saved();
                saved.iter().for_each(|register| self.store.push(self.registers[register.0]));
                self.store.push(call.next.label.word());
                return self.call(call.callee, &call.arguments);
            }
            Exit::Inspect { subject, value, unbound, suspended } => {
                let (word, shape) = self.store.inspect(self.read(subject));
                self.registers[subject.0] = word;
                match shape {
                    Shape::Immediate | Shape::Object(_) => value,
                    Shape::Variable(_) => unbound,
                    Shape::Suspension(_) => suspended,
                }
            }
            Exit::Switch(ref switch) => match self.read(switch.subject) {
                word if word.is_object() => switch.on_object(self.store.header(word)),
                word if word.is_cell() => switch.cell.unwrap_or(switch.otherwise),
                word => switch.on_immediate(word),
            },
            Exit::Compute { primitive, numerals, to, operands, next, slow } => {
                let result =
                    self.store.compute(primitive, numerals, operands.map(|operand| read(self.registers, operand)));
                result.map(|result| self.registers[to.0] = result).map_or(slow, |()| next)
            }
            Exit::Formula(ref formula) => self.formula(formula).map_or(formula.slow, |()| formula.next),
            Exit::Compare { comparison, operands, yes, no, slow } => {
                let outcome = self.compare(comparison, operands.map(|operand| self.read(operand)));
                outcome.map_or(slow, |holds| if holds { yes } else { no })
            }
            Exit::If { condition, subject, yes, no } => match self.holds(condition, self.read(subject)) {
                true => yes,
                false => no,
            },
            Exit::Bind { variable, slow, .. }
                if self.store.header(self.read(variable)).has(Header::EAGER | Header::WATCHED) =>
            {
                slow
            }
            Exit::Bind { variable, value, next, .. } => {
                self.store.assign(self.read(variable).0, self.read(value));
                next
            }
            Exit::Unify { operands: [left, right], next, slow } => {
                match self.store.unify_wholly(self.read(left), self.read(right)) {
                    Unified::Done => next,
                    Unified::Partly => slow,
                    Unified::Clash => return Flow::Label(Builtin::Fail.label()),
                }
            }
            Exit::Try { mark, cost, first, alternative, .. } => {
                if !self.store.deepen(self.read(cost)) {
                    return Flow::Label(Builtin::Cutoff.label());
                }
                let saved = self.code[alternative.label].saved();
                self.scratch.clear();
                self.scratch.extend(saved.iter().map(|register| self.registers[register.0]));
                let choice = self.store.push_choice(self.scratch, alternative.label);
                mark.iter().for_each(|mark| self.registers[mark.0] = choice);
                first
            }
            Exit::Retreat { mark, clean, .. } if self.store.retreat(self.read(mark)) => clean,
            Exit::Retreat { dirty, .. } => dirty,
        })
    }
}
