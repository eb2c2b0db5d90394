//! What a variable, a bound name or a field means where it stands. Lowering forgets that, so its sentence is typed again.

use super::infer::Reader;
use super::scope::Entity;
use super::typed::{self, Expr, Form, Goal, Inferred, terms_of};
use super::world::World;
use crate::rules::print::show_type;
use crate::syntax::parse_file;
use crate::syntax::tree::{KeptEquation, Module};
use crate::text::Span;

pub enum Local {
    /// Where it is bound or first used, and its type.
    Variable(Span, String),
    /// The places of the constructors of the field's type.
    Field(Vec<Span>),
}

/// A typed equation or query.
struct Sentence<'a> {
    terms: Vec<Expr>,
    goals: Vec<Goal>,
    inferred: Inferred,
    type_variables: &'a [String],
}

fn covers(span: Span, offset: usize) -> bool {
    (span.start..=span.end).contains(&offset)
}

impl<'a> Sentence<'a> {
    fn of(equation: typed::Equation, type_variables: &'a [String]) -> Self {
        let typed::Equation { left: mut terms, right, conditions: goals, inferred, .. } = equation;
        terms.push(right);
        Sentence { terms, goals, inferred, type_variables }
    }

    /// In preorder.
    fn nodes(&self) -> impl Iterator<Item = &Expr> {
        self.terms.iter().chain(terms_of(&self.goals)).flat_map(Expr::nodes)
    }
}

impl World {
    /// What stands at byte `offset` of the first file.
    pub fn local_at(&self, offset: usize) -> Option<Local> {
        let file = *self.roots.first()?;
        let module = parse_file(file, self.sources.get(file).text()).ok()?;
        let sentence = self.sentence_at(&module, offset)?;
        let Inferred { slots, records, .. } = &sentence.inferred;

        let innermost = sentence.nodes().filter(|node| covers(node.span, offset)).last();
        let bound = slots.iter().find(|slot| covers(slot.span, offset));
        let slot = match (bound, innermost.map(|node| &node.form)) {
            (Some(slot), _) => slot,
            (_, Some(&Form::Variable(slot))) => &slots[slot],
            (_, Some(&Form::Fields(record))) => {
                let constructors = &self.system[records[record].owner].constructors;
                return Some(Local::Field(constructors.iter().map(|&id| self.system[id].span).collect()));
            }
            _ => return None,
        };
        Some(Local::Variable(slot.span, show_type(&self.system, &slot.ty, sentence.type_variables)))
    }

    fn sentence_at(&self, module: &Module, offset: usize) -> Option<Sentence<'_>> {
        let (system, generics, scope) = (&self.system, &self.generics, &self.scope);
        let mut reader = Reader { system, generics, scope, problems: &mut Vec::new() };
        if let Some(query) = module.queries.iter().find(|query| covers(query.span, offset)) {
            let typed::Query { value, goals, inferred, .. } = reader.query(query)?;
            return Some(Sentence { terms: vec![value], goals, inferred, type_variables: &[] });
        }
        let mut claims = module.claims.iter().flat_map(|claim| &claim.equations);
        if let Some(equation) = claims.find(|equation| covers(equation.span, offset)) {
            return Some(Sentence::of(reader.claim(equation)?, &[]));
        }

        let has_started = |kept: &&KeptEquation| match kept {
            KeptEquation::Tree(equation) => equation.span.start <= offset,
            KeptEquation::Fact { start, .. } => *start <= offset,
        };
        let definition = module.definitions.iter().rfind(|it| it.signature.name.span.start <= offset)?;
        let name = &definition.signature.name;
        let Entity::Function(id) = scope.value(&name.text, name.span).ok()?? else { return None };
        let mut typed = None;
        let text = self.sources.get(name.span.file).text();
        definition.equations.iter().rfind(has_started)?.with_tree(text, |it| typed = reader.equation(id, it));
        Some(Sentence::of(typed?, &system[id].type_variables))
    }
}
