//! Takes the equations, claims and queries of a file through inference and lowering.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::declare::enter;
use super::infer::Reader;
use super::left_recursion;
use super::lower::Lowerer;
use super::scope::{Names, Scope};
use super::typed::Equation;
use super::wellformed::{check_function, lemma_subject};
use super::world::{CheckedQuery, World};
use crate::rules::{Claim, FunId};
use crate::syntax::tree::{self, Definition, DefinitionKind, Tabling};
use crate::text::Problem;

pub struct Definer<'a> {
    scope: &'a Scope,
    lowerer: Lowerer<'a>,
}

impl<'a> Definer<'a> {
    pub fn new(world: &'a mut World, scope: &'a Scope, problems: &'a mut Vec<Problem>) -> Self {
        Definer { scope, lowerer: Lowerer::new(&mut world.system, &mut world.generics, &world.sources, problems) }
    }

    pub fn reader(&mut self) -> Reader<'_> {
        let Lowerer { system, generics, problems, .. } = &mut self.lowerer;
        Reader { system, generics, scope: self.scope, problems, sightings: None }
    }

    /// `text` is that of their file.
    ///
    /// What a call lowers to depends on whether its function is a template, so the polymorphic ones are typed first.
    /// Any other may be a table of any size, and is lowered as it is read.
    pub fn definitions(&mut self, definitions: &[(FunId, &Definition)], text: &str) {
        let polymorphic = self.settle_templates(definitions, text);
        for &(id, definition) in definitions {
            let instances = match polymorphic.get(&id) {
                Some(equations) => self.lowerer.polymorphic(id, equations),
                None => self.monomorphic(id, definition, text),
            };
            self.lowerer.finish_instances();
            let is_single_valued = matches!(
                (definition.kind, definition.tabling),
                (DefinitionKind::Function, None | Some(Tabling::Tabled))
            );
            instances
                .iter()
                .for_each(|&id| check_function(self.lowerer.system, id, is_single_valued, self.lowerer.problems));
        }
        self.lowerer
            .problems
            .extend(left_recursion::warnings(self.lowerer.system, definitions.iter().map(|&(id, _)| id)));
    }

    /// Finds which of the polymorphic `definitions` are templates, and gives the equations of them all.
    pub fn settle_templates(
        &mut self,
        definitions: &[(FunId, &Definition)],
        text: &str,
    ) -> FxHashMap<FunId, Arc<[Equation]>> {
        let mut polymorphic = Vec::new();
        for &(id, definition) in definitions {
            if self.lowerer.generics.written(id).is_some() {
                let mut equations = Vec::new();
                self.read(id, definition, text, |_, equation| equations.push(equation));
                let is_sound = equations.len() == definition.equations.len();
                polymorphic.push((id, if is_sound { equations.into() } else { Arc::from([]) }));
            }
        }
        self.lowerer.generics.settle(&polymorphic);
        polymorphic.into_iter().collect()
    }

    fn read(&mut self, id: FunId, definition: &Definition, text: &str, mut take: impl FnMut(&mut Self, Equation)) {
        for kept in &definition.equations {
            kept.with_tree(text, |written| {
                self.reader().equation(id, written).into_iter().for_each(|it| take(self, it))
            });
        }
    }

    fn monomorphic(&mut self, id: FunId, definition: &Definition, text: &str) -> Vec<FunId> {
        let (mut rules, mut otherwise) = (Vec::with_capacity(definition.equations.len()), Vec::new());
        self.read(id, definition, text, |this, equation| {
            let list = if equation.otherwise { &mut otherwise } else { &mut rules };
            list.push(this.lowerer.equation(id, &equation, &[], None));
        });
        if rules.len() + otherwise.len() == definition.equations.len() {
            self.lowerer.set_rules(id, rules, otherwise);
        }
        vec![id]
    }

    pub fn claims(&mut self, claims: &[tree::Claim]) {
        let mut names = Names::new();
        for claim in claims {
            enter(&mut names, &claim.name, (), self.lowerer.problems);
            let typed = Vec::from_iter(claim.equations.iter().filter_map(|equation| self.reader().claim(equation)));
            let equations = Vec::from_iter(typed.iter().map(|it| self.lowerer.claim(&claim.name.text, it)));
            self.lowerer.finish_instances();

            let Lowerer { system, problems, .. } = &mut self.lowerer;
            for lemma in equations.iter().filter(|_| claim.is_lemma) {
                match lemma_subject(system, lemma) {
                    Ok(subject) => system[subject].lemmas.push(lemma.clone()),
                    Err(problem) => problems.push(problem),
                }
            }
            let (name, span) = (claim.name.text.clone(), claim.name.span);
            system.claims.push(Claim { name, is_lemma: claim.is_lemma, equations, span });
        }
    }

    pub fn query(&mut self, written: &tree::Query) -> Option<CheckedQuery> {
        let typed = self.reader().query(written)?;
        let query = self.lowerer.query(&typed);
        let expectation = |value: &tree::Expr| {
            let typed = self.reader().expectation(value, &typed)?;
            Some(self.lowerer.query(&typed))
        };
        let expected = match &written.expected {
            Some(values) => Some(values.iter().map(expectation).collect::<Option<_>>()?),
            None => None,
        };
        self.lowerer.finish_instances();
        Some(CheckedQuery { query, expected, element_types: typed.element_types.into() })
    }
}
