//! Makes one formula of a run of arithmetic on `int`s and `float`s.
//!
//! A formula evaluates nothing and has no effect. Where it gives up, the run is done again one statement at a time.

use rustc_hash::{FxHashMap, FxHashSet};

use super::emitter::{Context, Destination, Emitter};
use crate::machine::code::*;
use crate::machine::core::{self, Action, Arm, Atom, End, Manner, Pattern, Speculation, Statement, Test, Var};

use crate::rules::{LARGEST_MULTIPLIED_EXPONENT, Operator, Primitive, Sort};

/// So many statements that only build may stand inside a run.
const MOST_PUT_OFF: usize = 16;
const DEEPEST_NESTING: usize = 32;
/// The statements of a run that has given up may still each be a formula.
const MOST_RETRIES: u8 = 2;

/// How much of a block has been emitted.
pub enum Fused {
    Nothing,
    Statements(usize),
    All,
}

/// An operand of a primitive.
#[derive(Clone, Copy)]
enum Input {
    Tagged(Operand),
    Step(usize),
}

#[derive(Clone, Default)]
struct Draft {
    steps: Vec<Step>,
    forced: Vec<Register>,
    /// The step that gives each variable of the run.
    results: FxHashMap<Var, usize>,
    /// The values of types with one constructor that are taken apart first, each with the registers for its fields.
    opened: Vec<(Register, Vec<Register>)>,
    fields: FxHashMap<Var, Register>,
    /// The steps of evaluation that the run counts.
    counted: usize,
}

/// The formula for a single primitive, if there can be one.
pub fn formula_for(
    primitive: Primitive,
    operands: [Operand; 2],
    to: Register,
    [next, slow]: [BlockId; 2],
) -> Option<Exit> {
    let mut draft = Draft::default();
    let result = draft.primitive(primitive, operands.map(Input::Tagged))?;
    draft.steps[result].to = Some(to);
    Some(draft.finish(next, slow))
}

impl Draft {
    fn add(&mut self, work: Work, sort: Sort) -> Option<usize> {
        let earlier = self.steps.iter().position(|step| matches!(work, Work::Read(_)) && step.work == work);
        earlier.or_else(|| {
            self.steps.push(Step { work, sort, to: None });
            (self.steps.len() <= Formula::MOST_STEPS).then_some(self.steps.len() - 1)
        })
    }

    fn source(&mut self, input: Input, sort: Sort) -> Option<Source> {
        match input {
            Input::Step(index) => Some(Source::Step(index)),
            Input::Tagged(Operand::Constant(word)) if let Some(bits) = word.unpack(sort) => Some(Source::Bits(bits)),
            Input::Tagged(operand) => self.add(Work::Read(operand), sort).map(Source::Step),
        }
    }

    fn primitive(&mut self, primitive: Primitive, [left, right]: [Input; 2]) -> Option<usize> {
        use Operator::*;
        let Primitive::On(sort @ (Sort::Number | Sort::Int | Sort::Float), operator) = primitive else { return None };
        let (left, result) = (self.source(left, sort)?, primitive.row().result);
        let work = match (operator, right) {
            (Add | Subtract | Multiply | Divide | Modulo, _) => {
                Work::Apply(operator, [left, self.source(right, sort)?])
            }
            (Negate, _) => Work::Apply(Subtract, [Source::Bits(0), left]),
            (Abs | Sqrt | ToInt | ToNumber | ToFloat, _) => Work::Apply(operator, [left; 2]),
            (Raise, Input::Tagged(Operand::Constant(exponent))) if sort != Sort::Number => {
                let is_multiplied = |count: &u64| (2..=LARGEST_MULTIPLIED_EXPONENT.into()).contains(count);
                let mut product = left;
                for _ in 2..exponent.unpack(Sort::Number).filter(is_multiplied)? {
                    product = Source::Step(self.add(Work::Apply(Multiply, [product, left]), sort)?);
                }
                Work::Apply(Multiply, [product, left])
            }
            _ => return None,
        };
        self.add(work, result)
    }

    fn operations(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step.work, Work::Apply(..))).count()
    }

    fn finish(self, next: BlockId, slow: BlockId) -> Exit {
        Exit::Formula(Box::new(Formula { steps: self.steps, next, slow }))
    }
}

impl<'p> Emitter<'_, 'p> {
    /// Emits the run that `statements` start with, if they do. `end` follows them.
    pub fn fuse_arithmetic(&mut self, statements: &'p [Statement], end: &'p End, destination: Destination) -> Fused {
        let Context { is_cold, retries, peek, ref note, .. } = self.context;
        // A suspension that is forced first would make the whole run give up, unless peeking does so anyway.
        let may_start = statements[0].body().is_some() || peek.is_some();
        if !may_start || note.is_some() || retries >= MOST_RETRIES || is_cold && retries == 0 {
            return Fused::Nothing;
        }
        let (mut draft, mut members, mut put_off) = (Draft::default(), Vec::new(), Vec::new());
        let mut unbuilt = FxHashSet::default();
        for statement in statements {
            let mut longer = draft.clone();
            if !mentions_any(statement, &unbuilt) && self.draft_statement(statement, &mut longer, 0).is_some() {
                draft = longer;
                members.push(statement);
            } else if matches!(statement, Statement::Let { .. } | Statement::Delay { .. })
                && !members.is_empty()
                && put_off.len() < MOST_PUT_OFF
            {
                unbuilt.extend(statement.bound());
                put_off.push(statement);
            } else {
                break;
            }
        }
        // A single body is fused when its turn comes.
        let bodies = members.iter().filter(|member| member.body().is_some()).count();
        let mut whole = draft.clone();
        let last = (members.len() == statements.len()).then(|| self.draft_end(end, &mut whole, 0)).flatten();
        match last {
            Some(last) if whole.operations() > draft.operations() && bodies > 0 && matches!(end, End::Tail { .. }) => {
                self.emit_to_the_end(whole, last, statements, end, destination);
                Fused::All
            }
            _ if bodies > 1 => {
                self.emit_run(draft, &members);
                put_off.iter().for_each(|statement| self.statement(statement));
                Fused::Statements(members.len() + put_off.len())
            }
            _ => Fused::Nothing,
        }
    }

    fn emit_to_the_end(
        &mut self,
        mut draft: Draft,
        last: usize,
        statements: &'p [Statement],
        end: &'p End,
        destination: Destination,
    ) {
        let slow = self.again(statements.iter(), |this| {
            statements.iter().for_each(|statement| this.statement(statement));
            this.end(end, destination);
        });
        let to = self.register();
        draft.steps[last].to = Some(to);
        self.go_on_after(draft, slow);
        self.deliver(to.into(), destination);
    }

    fn emit_run(&mut self, mut draft: Draft, members: &[&'p Statement]) {
        let bound = members.iter().filter_map(|member| member.bound());
        let results = Vec::from_iter(
            bound.map(|var| (var, *draft.steps[draft.results[&var]].to.get_or_insert_with(|| self.register()))),
        );
        let (next, known, mut learnt) = (self.new_block(), self.evaluated.len(), Vec::new());
        let mut can_retry = false;
        let slow = self.again(members.iter().copied(), |this| {
            can_retry = true;
            members.iter().for_each(|member| this.statement(member));
            // Only what the formula reads or gives can be among these and still be mentioned later.
            learnt.extend(this.evaluated.iter().skip(known));
            for &(var, to) in &results {
                let from = this.operands[&var];
                learnt.extend(this.is_evaluated(from).then_some(to));
                this.add(Operation::Move { to, from });
            }
            this.exit(Exit::Jump(next));
        });
        if !can_retry {
            learnt.extend(draft.forced.iter().copied().chain(results.iter().map(|&(_, to)| to)));
        }
        self.go_on_after(draft, slow);
        self.exit(Exit::Jump(next));
        self.enter(next);
        self.evaluated.extend(learnt);
        self.operands.extend(results.into_iter().map(|(var, to)| (var, to.into())));
    }

    /// The way for a formula that has given up. Steps that count only at the end of an attempt are left to the formula.
    fn again(&mut self, mut run: impl Iterator<Item = &'p Statement>, write: impl FnOnce(&mut Self)) -> BlockId {
        let is_strict = |statement: &Statement| {
            matches!(statement, Statement::Do { .. } | Statement::Eval { manner: Manner::Plain | Manner::Early, .. })
        };
        // Peeking would only give up in its turn.
        if let Some(unknown) = self.context.peek.filter(|_| run.all(is_strict)) {
            return unknown;
        }
        let steps = self.speculated_steps;
        let block = self.rarely(|this| {
            this.context.retries += 1;
            write(this)
        });
        self.speculated_steps = steps;
        block
    }

    fn go_on_after(&mut self, draft: Draft, slow: BlockId) {
        let counted = draft.counted;
        let is_read =
            |register: &&Register| draft.steps.iter().any(|step| step.work == Work::Read((**register).into()));
        let forced = draft.forced.iter().filter(|register| !is_read(register)).map(|&register| (register, Vec::new()));
        for (subject, fields) in Vec::from_iter(draft.opened.iter().cloned().chain(forced)) {
            self.proceed(|value| Exit::Inspect { subject, value, unbound: slow, suspended: slow });
            for (field, to) in fields.into_iter().enumerate() {
                self.add(Operation::Load { to, from: subject, field, of_cell: false });
            }
        }
        self.proceed(|next| draft.finish(next, slow));
        (0..counted).for_each(|_| self.action(&Action::Step, Vec::new()));
    }

    /// `None` for a variable that has not been built.
    fn input(&mut self, atom: &Atom, draft: &Draft) -> Option<Input> {
        match atom {
            Atom::Var(var) if let Some(&index) = draft.results.get(var) => Some(Input::Step(index)),
            Atom::Var(var) if let Some(&field) = draft.fields.get(var) => Some(Input::Tagged(field.into())),
            Atom::Var(var) => self.operands.get(var).copied().map(Input::Tagged),
            Atom::Constant(_) => Some(Input::Tagged(self.operand(atom))),
        }
    }

    fn draft_statement(&mut self, statement: &Statement, draft: &mut Draft, depth: usize) -> Option<()> {
        let (to, body) = match statement {
            Statement::Do { action: Action::Step, .. } => {
                draft.counted += 1;
                return Some(());
            }
            Statement::Do { action: Action::Force, operands } => {
                if let Input::Tagged(operand) = self.input(&operands[0], draft)?
                    && !self.is_evaluated(operand)
                {
                    draft.forced.push(operand.as_register()?);
                }
                return Some(());
            }
            Statement::Eval { to, body, .. } => (to, body),
            Statement::Delay { to, suspension } if suspension.speculation == Speculation::Chosen => {
                (to, &suspension.body)
            }
            _ => return None,
        };
        let first = draft.steps.len();
        let result = self.draft_block(body, draft, depth).filter(|&result| result >= first)?;
        draft.results.insert(*to, result);
        Some(())
    }

    fn draft_block(&mut self, block: &core::Block, draft: &mut Draft, depth: usize) -> Option<usize> {
        (depth < DEEPEST_NESTING).then_some(())?;
        block.statements.iter().try_for_each(|inner| self.draft_statement(inner, draft, depth + 1))?;
        let End::Branch { test: Test::Case, operands, arms } = &block.end else {
            return self.draft_end(&block.end, draft, depth);
        };
        let ([Arm { pattern: Pattern::Constructor(_), fields, body }], Input::Tagged(Operand::Register(subject))) =
            (&arms[..], self.input(&operands[0], draft)?)
        else {
            return None;
        };
        let position = draft.opened.iter().position(|(opened, _)| *opened == subject).unwrap_or_else(|| {
            draft.opened.push((subject, fields.iter().map(|_| self.register()).collect()));
            draft.opened.len() - 1
        });
        draft.fields.extend(fields.iter().copied().zip(draft.opened[position].1.iter().copied()));
        self.draft_block(body, draft, depth + 1)
    }

    fn draft_end(&mut self, end: &End, draft: &mut Draft, depth: usize) -> Option<usize> {
        let End::Tail { operation, operands } = end else { return None };
        let inputs = [self.input(operands.first()?, draft)?, self.input(operands.last()?, draft)?];
        match (*operation, inputs) {
            (core::Operation::Return, [Input::Step(index), _]) => Some(index),
            // A sum by itself is quicker on the tagged words.
            (
                core::Operation::Primitive(Primitive::On(Sort::Int, Operator::Add | Operator::Subtract), _),
                [Input::Tagged(_), Input::Tagged(_)],
            ) if depth == 0 => None,
            (core::Operation::Primitive(primitive, _), _) => draft.primitive(primitive, inputs),
            _ => None,
        }
    }
}

/// Whether `statement` computes with one of `vars`, or has a suspension that prints it.
fn mentions_any(statement: &Statement, vars: &FxHashSet<Var>) -> bool {
    let origin = if let Statement::Delay { suspension, .. } = statement { Some(&suspension.origin) } else { None };
    !vars.is_empty()
        && (statement.operands().iter().filter_map(Atom::as_var).any(|var| vars.contains(&var))
            || origin.is_some_and(|origin| origin.occurrences().any(|id| vars.contains(&Var(id))))
            || statement.body().is_some_and(|body| body.free_variables(true).iter().any(|var| vars.contains(var))))
}
