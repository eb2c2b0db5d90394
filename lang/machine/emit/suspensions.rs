//! Takes blocks out of their procedures: as suspensions, and as procedures of their own.

use indexmap::IndexSet;

use super::emitter::{Destination, Emitter};
use super::{Closed, Compiler, Job};
use crate::machine::code::*;
use crate::machine::core::{self, Origin, ProcedureId, Speculation, Suspension, Var};
use crate::machine::word::{Header, Kind, Word};
use crate::rules::{Head, Term};

impl<'p> Emitter<'_, 'p> {
    pub fn delay(&mut self, suspension: &'p Suspension) -> Operand {
        if suspension.speculation != Speculation::Chosen {
            return self.suspend(suspension);
        }
        let (result, [succeeded, next]) = (self.register(), self.new_blocks());
        let unknown = self.aside(|this| {
            let cell = this.suspend(suspension);
            this.deliver(cell, Destination::Lazily(result, next));
        });
        let outer_steps = self.speculated_steps.replace(0);
        self.fill_here(|this| {
            this.context.peek = Some(unknown);
            this.block(&suspension.body, Destination::Lazily(result, succeeded));
        });
        let steps = std::mem::replace(&mut self.speculated_steps, outer_steps);
        self.enter(succeeded);
        steps.filter(|&steps| steps > 0).into_iter().for_each(|steps| self.add(Operation::Steps(steps)));
        self.exit(Exit::Jump(next));
        self.enter(next);
        result.into()
    }

    fn suspend(&mut self, suspension: &'p Suspension) -> Operand {
        let shows_origins = self.compiler.code.shows_suspensions || !self.is_pure;
        let shown = suspension.origin.occurrences().filter(|&id| shows_origins && id != Origin::UNKNOWN).map(Var);
        let (closed, fields) = self.close(&suspension.body, shown.collect(), shows_origins);
        let position = |var: Var| closed.captured.iter().position(|&(captured, _)| captured == var);
        let field = |id| Term::variable(position(Var(id)).unwrap_or(Origin::UNKNOWN));
        let term = suspension.origin.substitute(&mut |id| Some(field(id)));
        let origin = Origin::Template { term, captured: fields.len() };
        let label = self.compiler.schedule(Job::Suspension(closed), 1, suspension.is_pure, origin);
        self.allocate(Header::new(Kind::Suspension, label.0, fields.len()).pure_if(suspension.is_pure), fields)
    }

    /// The label of a procedure for `body`, and its arguments.
    pub fn outline(&mut self, body: &'p core::Block) -> (Label, Vec<Operand>) {
        let (closed, arguments) = self.close(body, IndexSet::new(), self.compiler.code.shows_suspensions);
        (self.compiler.schedule(Job::Outlined(closed), arguments.len(), self.is_pure, Origin::Hidden), arguments)
    }

    /// Those in `shown` are captured even if they are constants.
    fn close(&mut self, body: &'p core::Block, shown: IndexSet<Var>, with_origins: bool) -> (Closed<'p>, Vec<Operand>) {
        let (mut closed, mut fields) = (Closed { body, captured: Vec::new(), constants: Vec::new() }, Vec::new());
        let used = body.free_variables(with_origins);
        for &var in shown.iter().chain(used.iter().filter(|var| !shown.contains(*var))) {
            match self.operands[&var] {
                Operand::Constant(word) if !shown.contains(&var) => closed.constants.push((var, word)),
                operand => {
                    closed.captured.push((var, self.is_evaluated(operand)));
                    fields.push(operand);
                }
            }
        }
        (closed, fields)
    }

    /// A suspension that only prints as `term`.
    pub fn describe(&mut self, term: &Term) -> Operand {
        let mut fields = IndexSet::new();
        let mut field = |id| self.operands.get(&Var(id)).map_or(Origin::UNKNOWN, |&known| fields.insert_full(known).0);
        let term = term.substitute(&mut |id| Some(Term::variable(field(id))));
        let label = self.compiler.add_label(0, Target::Description(Origin::Template { term, captured: fields.len() }));
        self.allocate(Header::new(Kind::Suspension, label.0, fields.len()), fields.into_iter().collect())
    }

    fn open(&mut self, closed: &Closed, mut captured: impl FnMut(&mut Self, usize) -> Register) {
        self.operands.extend(closed.constants.iter().map(|&(var, word)| (var, word.into())));
        for (index, &(var, is_evaluated)) in closed.captured.iter().enumerate() {
            let register = captured(self, index);
            self.operands.insert(var, register.into());
            self.evaluated.extend(is_evaluated.then_some(register));
        }
    }

    pub fn run_outlined(&mut self, closed: &Closed<'p>) {
        self.open(closed, |_, index| Register(index));
        self.block(closed.body, Destination::Return);
    }

    pub fn run_suspension(&mut self, closed: &Closed<'p>) {
        let cell = Register(0);
        self.open(closed, |this, index| this.load(cell, index, true));
        if self.is_pure {
            self.owner = Some(cell);
            return self.block(closed.body, Destination::Settle(cell));
        }
        self.add(Operation::Claim(cell));
        self.block(closed.body, Destination::Return);
    }
}

impl Compiler<'_> {
    /// The one suspension of a pure procedure without parameters.
    pub fn global(&mut self, id: ProcedureId) -> Word {
        if let Some(&cell) = self.globals.get(&id) {
            return cell;
        }
        let procedure = &self.program[id];
        let origin = match &procedure.origin {
            Origin::Symbol(head @ Head::Function(_)) => Origin::Symbol(head.clone()),
            _ => Origin::Hidden,
        };
        let closed = Closed { body: &procedure.body, captured: Vec::new(), constants: Vec::new() };
        let label = self.schedule(Job::Suspension(closed), 1, true, origin);
        let header = Header::new(Kind::Suspension, label.0, 0).with(Header::PURE);
        let cell = self.lay_out(header, []);
        self.code.globals.insert(cell.0, header);
        self.globals.insert(id, cell);
        cell
    }
}
