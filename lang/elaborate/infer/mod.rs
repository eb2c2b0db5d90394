//! Resolves the names and infers the types of one equation or query, and gives its typed tree.

mod equations;
mod forms;
mod goals;
mod mismatch;
mod noting;
mod operators;
mod ranges;
mod records;
mod searches;
mod terms;
mod variables;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::declare::MOST_FIELDS;
use super::generics::{Dependence, Generics};
use super::scope::Scope;
use super::sightings::Sightings;
use super::type_reader::TypeReader;
use super::typed::{Inferred, Mention, Slot, SlotId, TypeIndex};
use crate::rules::{Class, Solver, System, Ty, TypeId};
use crate::syntax::tree::TypeExpr;
use crate::text::{Code, Problem, Span};
use ranges::Within;
use records::Access;
use searches::Pairs;

/// What equations are read against.
pub struct Reader<'a> {
    pub system: &'a System,
    pub generics: &'a Generics,
    pub scope: &'a Scope,
    pub problems: &'a mut Vec<Problem>,
    pub sightings: Option<&'a mut Sightings>,
}

struct Inference<'a> {
    system: &'a System,
    generics: &'a Generics,
    scope: &'a Scope,
    problems: &'a mut Vec<Problem>,
    sightings: Option<&'a mut Sightings>,
    /// The type variables of the signature.
    rigid: &'a [String],
    solver: Solver,
    slots: Vec<Slot<Ty>>,
    /// For each name, its meanings from the outermost inwards.
    visible: FxHashMap<String, Vec<SlotId>>,
    /// While a pattern of `let`, `case` or `for` is read, the first slot that it binds.
    pattern_start: Option<SlotId>,
    pairs: Pairs,
    noted: Vec<Ty>,
    mentions: Vec<Mention<Ty>>,
    accesses: Vec<Access>,
    withins: Vec<Within>,
    /// The types that must hold no function, with what is done to their values. They are judged once they are known.
    first_order: Vec<(Ty, Span, &'static str)>,
    type_names: IndexSet<String>,
    type_variables: Vec<Ty>,
}

impl Reader<'_> {
    /// Runs `read` on a fresh inference, and gives its result unless it found an error.
    fn infer<T>(
        &mut self,
        rigid: &[String],
        classes: &[Option<Class>],
        read: impl Fn(&mut Inference) -> Option<T>,
    ) -> Option<T> {
        let (before, mut pairs) = (self.problems.len(), Pairs::default());
        let sighted = self.sightings.as_ref().map_or(0, |sightings| sightings.words.len());
        let result = loop {
            let (solver, type_variables) = Solver::constrained(rigid, classes);
            let mut inference = Inference {
                system: self.system,
                generics: self.generics,
                scope: self.scope,
                problems: self.problems,
                sightings: self.sightings.as_deref_mut(),
                rigid,
                solver,
                slots: Vec::new(),
                visible: FxHashMap::default(),
                pattern_start: None,
                pairs,
                noted: Vec::new(),
                mentions: Vec::new(),
                accesses: Vec::new(),
                withins: Vec::new(),
                first_order: Vec::new(),
                type_names: rigid.iter().cloned().collect(),
                type_variables,
            };
            let result = read(&mut inference);
            let Some(wiser) = inference.pairs.for_second_reading() else { break result };
            pairs = wiser;
            self.problems.truncate(before);
            self.sightings.iter_mut().for_each(|sightings| sightings.words.truncate(sighted));
        };
        if !self.problems[before..].iter().any(Problem::is_error) {
            return result;
        }
        // Beside an error, a warning is likely to be its echo.
        self.problems.extract_if(before.., |problem| !problem.is_error()).for_each(drop);
        None
    }
}

impl Inference<'_> {
    fn simple(&mut self, id: TypeId) -> Ty {
        self.solver.data(id, Vec::new())
    }

    fn annotation(&mut self, expr: &TypeExpr) -> Ty {
        let Inference { scope, problems, type_names, sightings, .. } = self;
        sightings.iter_mut().for_each(|sightings| _ = sightings.see_type(expr, scope));
        let before = problems.len();
        let ty = TypeReader { scope, variables: type_names, problems }.read(expr);
        if problems.len() > before { self.solver.fresh() } else { self.solver.import(&ty, &mut self.type_variables) }
    }

    /// Keeps `ty` for lowering.
    fn note(&mut self, ty: Ty) -> TypeIndex {
        self.noted.push(ty);
        TypeIndex(self.noted.len() - 1)
    }

    /// Decides what was left open.
    fn settle(&mut self) {
        self.settle_accesses();
        self.settle_withins(true);
        self.order_numbers_by_default();
    }

    fn finish(&mut self, span: Span) -> Inferred {
        self.settle();
        self.refuse_functions();
        self.warn_of_hiding();
        if self.slots.len() > MOST_FIELDS {
            self.problems.push(Problem::error(Code::TooLarge, span, format!("more than {MOST_FIELDS} variables")));
        }

        let solver = &mut self.solver;
        let slot = |Slot { name, binding, is_enclosed, span, uses, eager, ty }| Slot {
            name,
            binding,
            is_enclosed,
            span,
            uses,
            eager,
            ty: solver.export(ty),
        };
        let slots = self.slots.drain(..).map(slot).collect();
        let mut export = |types: &[Ty]| types.iter().map(|&ty| solver.export(ty)).collect();
        let types = export(&self.noted);
        let mention = |Mention { function, types, span }| Mention { function, types: export(&types), span };
        let records = self.accesses.drain(..).filter_map(Access::into_fields).collect();
        let inferred =
            Inferred { slots, types, mentions: self.mentions.drain(..).map(mention).collect(), records, span };
        self.see_variables(&inferred.slots);
        inferred
    }

    fn order_numbers_by_default(&mut self) {
        for mention in &self.mentions {
            let dependences = &self.generics.templates[&mention.function].dependences;
            for (_, &ty) in dependences.iter().zip(&mention.types).filter(|(own, _)| **own == Dependence::Ordered) {
                self.solver.settle_unknowns(ty, TypeId::NUMBER);
            }
        }
    }

    fn refuse_functions(&mut self) {
        for (ty, span, action) in std::mem::take(&mut self.first_order) {
            if self.solver.mentions_functions(ty) {
                let [shown] = self.solver.show(self.system, [ty]);
                let problem = Problem::error(Code::ComparedFunctions, span, format!("functions cannot be {action}"));
                self.problems.push(problem.label(format!("these have type `{shown}`")));
            }
        }
    }
}
