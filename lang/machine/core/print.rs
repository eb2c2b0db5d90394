//! Core as text, for `--dump core` and for the snapshots of passes.

use rustc_hash::FxHashMap;

use super::*;
use crate::rules::print::{Printer, Terms};
use crate::rules::{Head, System};
use crate::stack::deep;

const LONGEST_CONSTANT: usize = 60;
/// Deeper blocks are not indented further, so that the text grows linearly.
const DEEPEST_INDENTATION: usize = 40;

/// The procedures that can be reached. Variables and join points are numbered afresh in each.
pub fn print(system: &System, program: &Program) -> String {
    let mut writer = Writer { system, program, text: String::new(), depth: 0, numbers: FxHashMap::default() };
    for id in program.reachable() {
        let procedure = &program[id];
        writer.numbers.clear();
        let purity = if procedure.is_pure { "pure " } else { "" };
        let parameters = writer.atoms(&Atom::all(&procedure.parameters));
        writer.nested(format!("{purity}{}({parameters}) =", writer.name(id)), &procedure.body);
        writer.text.push('\n');
    }
    writer.text
}

struct Writer<'a> {
    system: &'a System,
    program: &'a Program<'a>,
    text: String,
    depth: usize,
    numbers: FxHashMap<usize, usize>,
}

impl Writer<'_> {
    fn name(&self, id: ProcedureId) -> String {
        format!("{}#{}", self.program[id].name, id.0)
    }

    fn numbered(&mut self, letter: char, name: usize) -> String {
        let next = self.numbers.len();
        format!("{letter}{}", self.numbers.entry(name).or_insert(next))
    }

    fn constant(&self, term: &Term) -> String {
        Printer::new(self.system).abridged(&Terms(None), term, LONGEST_CONSTANT)
    }

    fn atoms(&mut self, atoms: &[Atom]) -> String {
        let text = |atom: &Atom| match atom {
            Atom::Var(var) => self.numbered('x', var.0),
            Atom::Constant(term) => self.constant(term),
        };
        atoms.iter().map(text).collect::<Vec<_>>().join(", ")
    }

    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST_INDENTATION)));
        self.text.extend([line, "\n"]);
    }

    /// A block that is only a tail or a failure stays on the line of its heading.
    fn nested(&mut self, heading: String, block: &Block) {
        if block.statements.is_empty()
            && let Some(end) = self.simple_end(&block.end)
        {
            return self.line(&format!("{heading} {end}"));
        }
        self.line(&heading);
        self.depth += 1;
        self.block(block);
        self.depth -= 1;
    }

    fn block(&mut self, block: &Block) {
        deep(|| {
            block.statements.iter().for_each(|statement| self.statement(statement));
            self.end(&block.end);
        });
    }

    fn statement(&mut self, statement: &Statement) {
        let operands = self.atoms(statement.operands());
        let to = statement.bound().map(|var| self.numbered('x', var.0)).unwrap_or_default();
        match statement {
            Statement::Let { value, .. } => self.line(&format!("let {to} = {}", self.value(value, &operands))),
            Statement::Delay { suspension, .. } => {
                let verb = if suspension.speculation == Speculation::Chosen { "speculate" } else { "delay" };
                self.nested(format!("{verb} {to} ="), &suspension.body);
            }
            Statement::Eval { manner, body, .. } => {
                let exit = manner.exit().map(|join| self.numbered('j', join.0)).unwrap_or_default();
                let heading = match manner {
                    Manner::Plain => format!("eval {to} ="),
                    Manner::Goal => "solve".to_owned(),
                    Manner::Early => format!("early {to} ="),
                    Manner::Rescued(_) => format!("eval {to} else {exit} ="),
                    Manner::Peek(_) => format!("peek {to} else {exit} ="),
                };
                self.nested(heading, body);
            }
            Statement::Do { action, .. } => self.line(format!("{} {operands}", action_name(action)).trim_end()),
        }
    }

    fn value(&self, value: &Value, operands: &str) -> String {
        match value {
            Value::Alias => operands.to_owned(),
            Value::Construct(id) => format!("{}({operands})", self.system[*id].name),
            Value::Successors(_, count) => format!("{operands}+{count}"),
            Value::Closure(id) => format!("closure {}({operands})", self.name(*id)),
            Value::Global(id) => format!("global {}", self.name(*id)),
            Value::Variable { eager: true } => "new eager variable".to_owned(),
            Value::Variable { eager: false } => "new variable".to_owned(),
            Value::Row => "new row".to_owned(),
        }
    }

    fn simple_end(&mut self, end: &End) -> Option<String> {
        let (operation, operands) = match end {
            End::Tail { operation, operands } => (operation, self.atoms(operands)),
            End::Fail(_) => return Some("fail".to_owned()),
            End::Branch { .. } | End::Join(_) => return None,
        };
        let head = match operation {
            Operation::Return => return Some(operands),
            Operation::Pass => "pass".to_owned(),
            Operation::Call(id) => self.name(*id),
            Operation::Apply => "apply".to_owned(),
            Operation::Primitive(primitive, _) => primitive.row().name.to_owned(),
            Operation::Equal => "equal".to_owned(),
            Operation::Agree => "agree".to_owned(),
            Operation::Routine(routine) => routine_name(routine),
            Operation::Jump(join) => format!("jump {}", self.numbered('j', join.0)),
        };
        Some(format!("{head}({operands})"))
    }

    fn end(&mut self, end: &End) {
        match end {
            End::Tail { .. } | End::Fail(_) => self.simple_end(end).iter().for_each(|line| self.line(line)),
            End::Branch { test, operands, arms } => {
                let operands = self.atoms(operands);
                self.line(format!("{} {operands}", test_name(*test)).trim_end());
                self.depth += 1;
                for arm in arms {
                    let pattern = self.pattern(arm);
                    self.nested(format!("{pattern} ->"), &arm.body);
                }
                self.depth -= 1;
            }
            End::Join(join) => {
                let name = self.numbered('j', join.id.0);
                let parameters = self.atoms(&Atom::all(&join.parameters));
                self.nested(format!("join {name}({parameters}) ="), &join.body);
                self.block(&join.scope);
            }
        }
    }

    fn pattern(&mut self, arm: &Arm) -> String {
        let fields = self.atoms(&Atom::all(&arm.fields));
        match &arm.pattern {
            Pattern::Constructor(id) if fields.is_empty() => self.system[*id].name.clone(),
            Pattern::Constructor(id) => format!("{}({fields})", self.system[*id].name),
            Pattern::Literal(literal) => self.constant(&Term::leaf(Head::Literal(literal.clone()))),
            Pattern::Numeral(_, value) => value.to_string(),
            Pattern::AtLeast(_, bound) => format!("{fields}+{bound}"),
            Pattern::Other => "_".to_owned(),
            Pattern::Unknown => "unknown".to_owned(),
        }
    }
}

fn action_name(action: &Action) -> &'static str {
    match action {
        Action::Force => "force",
        Action::Normalise => "normalise",
        Action::Step => "step",
        Action::Unify => "unify",
        Action::Bind => "bind",
        Action::Guess => "guess",
        Action::Commit { cut: true } => "cut",
        Action::Commit { cut: false } => "commit",
        Action::Taint => "taint",
        Action::Note(_) => "note",
    }
}

fn routine_name(routine: &Routine) -> String {
    match routine {
        Routine::Differ => "differ".to_owned(),
        Routine::Require(primitive, wanted) => format!("require {wanted} of {}", primitive.row().name),
        Routine::NoLonger => "no-longer".to_owned(),
        Routine::Facts(table) => format!("facts#{table}"),
        Routine::Search(site) => format!("search#{site}"),
        Routine::Tabled(site) => format!("tabled#{site}"),
        Routine::Ranging(site) => format!("constraint#{site}"),
        Routine::Foresee(_) => "foresee".to_owned(),
        Routine::Remark(_) => "remark".to_owned(),
        Routine::Observe(_) => "observe".to_owned(),
        Routine::NeedsBinders => "needs-binders".to_owned(),
        Routine::Perform => "perform".to_owned(),
        Routine::Answer => "answer".to_owned(),
    }
}

fn test_name(test: Test) -> &'static str {
    match test {
        Test::Case => "case",
        Test::Narrow => "narrow",
        Test::Peek => "peek at",
        Test::Pure => "if pure",
        Test::Closed => "if closed",
        Test::Clash => "if clash",
        Test::Suspended => "if suspended",
        Test::Choice { .. } => "choose",
        Test::Retreat => "retreat",
    }
}
