//! The terms of a rule or a query that are unified, solved for or wholly evaluated, and not just passed on.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{
    Binding, Feature, FunId, FunctionKind, Goal, Head, Meeting, Query, Rule, System, Term, VarId, Variable, take_apart,
};

/// A way of calling a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Use {
    pub function: FunId,
    /// A bit for each argument of a relation that is a new lazy variable, as `F` is in `member(F, [suc])`.
    outputs: u8,
}

/// A position in the head of a clause, and the term that is given to the new variable there.
pub type Output = (usize, Term);

impl Use {
    pub fn plain(function: FunId) -> Use {
        Use { function, outputs: 0 }
    }

    /// The rule with plain patterns and with its outputs taken out.
    pub fn split(self, rule: &Rule) -> (Rule, Vec<Output>) {
        let (mut rule, mut outputs) = (rule.clone(), Vec::new());
        let mut patterns = rule.patterns().to_vec();
        for (position, pattern) in patterns.iter_mut().enumerate().take(u8::BITS as usize) {
            if self.outputs >> position & 1 == 1 {
                outputs.push((position, std::mem::replace(pattern, rule.add_variable())));
            }
        }
        rule.left = rule.left.with_arguments(patterns);
        (rule.linear(), outputs)
    }
}

pub struct Exposure<'r> {
    system: &'r System,
    variables: &'r [Variable],
    met: FxHashSet<VarId>,
    /// Each with what it needs if it can hold a function.
    pub exposed: Vec<(Term, Feature)>,
    pub uses: IndexSet<Use>,
}

impl<'r> Exposure<'r> {
    fn new(system: &'r System, variables: &'r [Variable]) -> Self {
        Exposure { system, variables, met: FxHashSet::default(), exposed: Vec::new(), uses: IndexSet::new() }
    }

    pub fn of_query(system: &'r System, query: &'r Query) -> Self {
        let mut this = Exposure::new(system, &query.variables);
        query.goals.iter().for_each(|goal| this.goal(goal));
        this.evaluate(&query.value);
        this
    }

    /// The conditions may still bind the variables of an output, but for those in a call, which may run at once.
    pub fn of_rule(system: &'r System, rule: &'r Rule, outputs: &[Output]) -> Self {
        let mut this = Exposure::new(system, &rule.variables);
        rule.patterns().iter().for_each(|pattern| this.meet(pattern, false));
        let mut pending = Vec::from_iter(outputs.iter().map(|(_, term)| term));
        while let Some(part) = pending.pop() {
            match part.head() {
                Head::Lambda(_) => {}
                _ if system.is_redex(part) => this.meet(part, true),
                _ => pending.extend(part.arguments()),
            }
        }
        rule.conditions.iter().for_each(|goal| this.goal(goal));
        outputs.iter().map(|(_, term)| term).chain([&rule.right]).for_each(|term| this.evaluate(term));
        this
    }

    fn goal(&mut self, goal: &Goal) {
        match goal {
            Goal::Equal(call, value)
                if value.as_boole() == Some(true)
                    && let Some(id) = call.as_function()
                    && self.system[id].kind == FunctionKind::Relation =>
            {
                self.relate(id, call);
            }
            Goal::Equal(left, right) => {
                self.equate(left, right);
                [left, right].into_iter().for_each(|side| self.evaluate(side));
            }
            _ => goal.terms().into_iter().for_each(|term| self.evaluate(term)),
        }
    }

    fn relate(&mut self, function: FunId, call: &Term) {
        let mut outputs = 0;
        for (position, argument) in call.arguments().iter().enumerate() {
            let is_alone =
                |id: VarId| !self.variables[id].eager && call.occurrences().filter(|&own| own == id).count() == 1;
            if position < u8::BITS as usize && self.is_new(argument) && argument.as_variable().is_some_and(is_alone) {
                outputs |= 1 << position;
                self.meet(argument, false);
            } else {
                self.evaluate(argument);
            }
        }
        self.uses.insert(Use { function, outputs });
    }

    fn evaluate(&mut self, term: &Term) {
        self.meet(term, true);
        self.uses.extend(term.functions().map(Use::plain));
    }

    fn is_new(&self, term: &Term) -> bool {
        term.as_variable().is_some_and(|id| !self.met.contains(&id) && self.variables[id].binding != Binding::Name)
    }

    /// A variable that is first met where nothing gives it a term is solved for.
    fn meet(&mut self, term: &Term, is_unbound: bool) {
        for part in term.subterms(Term::has_variables) {
            let Some(id) = part.as_variable().filter(|_| self.is_new(part)) else { continue };
            self.met.insert(id);
            self.exposed.extend(is_unbound.then(|| (part.clone(), Feature::FunctionUnification)));
            self.exposed.extend(self.variables[id].eager.then(|| (part.clone(), Feature::FunctionEvaluation)));
        }
    }

    /// Constructors are taken apart, and a new variable only names what it faces. Any other part is unified.
    fn equate(&mut self, left: &Term, right: &Term) {
        let mut facing = Vec::new();
        take_apart([(left.clone(), right.clone())], |left, right| {
            let is_data = |side: &Term| matches!(side.head(), Head::Constructor(_));
            if is_data(&left) && left.head() == right.head() {
                return Meeting::Roots(left, right);
            }
            facing.push((left, right));
            Meeting::Settled
        });
        for (left, right) in facing {
            let is_pattern = self.is_new(&right) || right.is_constructor_rooted() && !self.is_new(&left);
            let (pattern, subject) = if is_pattern { (right, left) } else { (left, right) };
            self.meet(&subject, true);
            let mut pending = vec![&pattern];
            while let Some(part) = pending.pop() {
                if part.is_constructor_rooted() {
                    pending.extend(part.arguments().iter().rev());
                } else if self.is_new(part) {
                    self.meet(part, false);
                } else {
                    self.meet(part, true);
                    self.exposed.push((part.clone(), Feature::FunctionUnification));
                }
            }
        }
    }
}
