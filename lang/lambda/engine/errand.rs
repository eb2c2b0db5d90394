//! A ground term, evaluated by a faster engine that knows nothing of binders.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::driver::{Answer, Engine, Halt, Meter, Options, Outcome, Search, Session};
use crate::rules::{Binding, Goal, Head, Query, System, Term, Type, Variable};
use crate::text::Span;

/// Makes the engine to which first-order work is handed.
pub trait Delegate {
    fn engine<'q>(&self, system: &'q System, query: &'q Query) -> Box<dyn Engine + 'q>;
}

pub enum Report {
    Value(Answer),
    NoValue,
    /// More steps might do.
    Unfinished,
    /// It cannot be done there, or not within the limits.
    Refused,
}

pub struct Errand(Query);

impl Errand {
    /// An engine reads a query as a tree. So what `term` shares, or keeps under a binder, is named by a goal.
    pub fn new(term: &Term, span: Span) -> Errand {
        // The abstractions in a term that has been read back all name the first variable.
        let variables = vec![variable(0, Binding::Name)];
        let query = Query { value: term.clone(), goals: Vec::new(), variables, value_type: Type::variable(0), span };
        let mut naming = Naming { query, shared: shared_parts(term), names: FxHashMap::default() };
        let value = naming.rename(term);
        Errand(Query { value, ..naming.query })
    }

    /// Gives the steps taken too. A limit that is reached shows in `meter` afterwards, if it is the query's own.
    pub fn run(
        &self,
        delegate: &dyn Delegate,
        system: &System,
        meter: &Meter,
        steps: Option<u64>,
        memory: u64,
    ) -> (Report, u64) {
        let time = meter.time_left();
        let options = Options { search: Search::Depth, answers: None, steps, time, memory, ..meter.options.clone() };
        let mut session = Session::new(delegate.engine(system, &self.0), options);
        session.meter.wants_text = false;
        let report = match session.next_answer() {
            Ok(answer) => Report::Value(answer),
            Err(Halt::Limit(Outcome::Exhausted)) => Report::NoValue,
            Err(Halt::Limit(Outcome::StepLimit)) => Report::Unfinished,
            Err(_) => Report::Refused,
        };
        (report, session.meter.stats.steps)
    }
}

fn variable(index: usize, binding: Binding) -> Variable {
    Variable { name: "_".to_owned(), eager: false, binding, ty: Type::variable(index + 1) }
}

/// The closed parts that would be built or evaluated more than once.
fn shared_parts(term: &Term) -> FxHashSet<usize> {
    let (mut seen, mut shared) = (FxHashSet::default(), FxHashSet::default());
    let mut pending = vec![(term, false)];
    while let Some((part, is_in_body)) = pending.pop() {
        let is_new = seen.insert(part.identity());
        let is_worth_a_name = part.is_closed() && (part.has_calls() || part.size() > 1);
        if is_worth_a_name && (is_in_body || !is_new) {
            shared.insert(part.identity());
        }
        let holds_body = matches!(part.head(), Head::Lambda(_)) || !part.is_closed();
        pending.extend(part.arguments().iter().filter(|_| is_new).map(|argument| (argument, holds_body)));
    }
    shared
}

struct Naming {
    query: Query,
    shared: FxHashSet<usize>,
    names: FxHashMap<usize, Term>,
}

impl Naming {
    fn rename(&mut self, term: &Term) -> Term {
        if let Some(name) = self.names.get(&term.identity()) {
            return name.clone();
        }
        let renamed = term.map_arguments(|argument| self.rename(argument));
        if !self.shared.contains(&term.identity()) {
            return renamed;
        }
        let id = self.query.variables.len();
        self.query.variables.push(variable(id, Binding::Free));
        self.query.goals.push(Goal::Equal(Term::variable(id), renamed));
        self.names.insert(term.identity(), Term::variable(id));
        Term::variable(id)
    }
}
