//! Finds what the words of one file refer to, for editors. It goes on after any error, and lowers nothing.

use std::path::PathBuf;
use std::sync::Arc;

use super::declare::declare;
use super::define::Definer;
use super::imports::{Imported, ReadFile, tidy};
use super::infer::Reader;
use super::load::{Loader, exports};
use super::prelude;
use super::scope::{Entity, Scope};
use super::sightings::{Role, Sightings};
use super::world::{Checked, World};
use crate::rules::{FunId, TypeHead};
use crate::syntax::tree::{Alias, Claim, Data, Definition, Name, Query, Signature, TypeExpr};
use crate::syntax::{Salvage, salvage};
use crate::text::{FileId, Problem, Source, Sources, Span};

#[derive(Default)]
pub struct Survey {
    /// The file, the core prelude, and all that the file imports, directly or not.
    pub sources: Sources,
    pub sightings: Sightings,
    /// Sentences and names with errors, in which some words may not have been sighted.
    pub doubts: Vec<Span>,
    /// The homes of the parameters and the constants that a file of facts spells too.
    pub in_facts: Vec<Span>,
    /// Those of names and of types.
    pub problems: Vec<Problem>,
}

/// A file whose names are declared.
pub(super) struct Sketch {
    salvage: Salvage,
    scope: Scope,
    first_function: FunId,
    pub checked: Arc<Checked>,
}

/// `hole` is as in [`Sightings`].
pub fn survey(source: &Source, hole: Option<usize>, folders: &[PathBuf], read: ReadFile) -> Survey {
    let mut loader = Loader::new(World { folders: folders.to_vec(), ..World::prelude() }, read);
    (loader.only_sketches, loader.loading) = (true, vec![tidy(source.path())]);
    let file = loader.world.sources.add(source.clone());
    let Sketch { salvage: Salvage { module, lost }, scope, first_function, .. } = loader.sketch(file);

    let (world, mut problems) = (&loader.world, loader.problems);
    problems.retain(|problem| problem.labels[0].0.file == file);
    let mut survey = Survey { sources: world.sources.clone(), doubts: lost, problems, ..Survey::default() };
    survey.sightings.hole = hole;
    let mut surveyor = Surveyor { world, scope: &scope, survey };
    module.data.iter().for_each(|data| surveyor.data(data));
    module.aliases.iter().for_each(|alias| surveyor.alias(alias));
    for (id, definition) in (first_function.0..).map(FunId).zip(&module.definitions) {
        surveyor.definition(id, definition, source.text());
    }
    module.claims.iter().for_each(|claim| surveyor.claim(claim));
    module.queries.iter().for_each(|query| surveyor.query(query));
    surveyor.survey
}

impl Loader<'_> {
    /// Does as much of loading as the types of a file's names depend on.
    pub(super) fn sketch(&mut self, file: FileId) -> Sketch {
        let source = self.world.sources.get(file).clone();
        let (salvage, mut imported) = (salvage(file, prelude::text_to_load(&source)), Imported::default());
        let module = &salvage.module;
        module.imports.iter().for_each(|import| _ = self.import(import, &mut imported));
        let outer = self.world.prelude.with_layers(imported.0.clone());

        let World { system, generics, .. } = &mut self.world;
        let first_function = FunId(system.functions.len());
        let mut own = declare((system, generics), module, &outer, &mut self.problems);
        let mut definitions = Vec::from_iter((first_function.0..).map(FunId).zip(&module.definitions));
        if let Some(name) = prelude::module_name(&source).filter(|name| *name != "core") {
            self.bind_built_ins(name, &mut own, &mut definitions);
        }
        let (exported, own) = (Arc::new(exports(module, &own, &source)), Arc::new(own));
        let scope = outer.with_file(own.clone());
        Definer::new(&mut self.world, &scope, &mut Vec::new()).settle_templates(&definitions, source.text());
        let checked = Arc::new(Checked { file, own, exported, imported, functions: Vec::new(), queries: Vec::new() });
        Sketch { salvage, scope, first_function, checked }
    }
}

struct Surveyor<'a> {
    world: &'a World,
    scope: &'a Scope,
    survey: Survey,
}

impl Surveyor<'_> {
    fn data(&mut self, Data { name, parameters, constructors, .. }: &Data) {
        self.type_head(name, parameters);
        let system = &self.world.system;
        for signature in constructors {
            let entity = self.signature(signature);
            for field in signature.parameters.iter().flat_map(|group| &group.names) {
                match entity {
                    Some(Entity::Constructor(id)) => {
                        self.survey.sightings.see_field(system, system[id].owner, &field.text, field.span)
                    }
                    _ => self.survey.doubts.push(field.span),
                }
            }
        }
    }

    fn alias(&mut self, Alias { name, parameters, meaning, .. }: &Alias) {
        self.type_head(name, parameters);
        self.type_expr(meaning);
    }

    fn type_head(&mut self, name: &Name, parameters: &[TypeExpr]) {
        match self.scope.type_place(&name.text) == Some(name.span) {
            true => self.survey.sightings.see(name.span, Role::Type, name.span),
            false => self.survey.doubts.push(name.span),
        }
        self.survey.sightings.type_variables.clear();
        parameters.iter().for_each(|parameter| self.type_expr(parameter));
    }

    fn type_expr(&mut self, expr: &TypeExpr) {
        if !self.survey.sightings.see_type(expr, self.scope) {
            self.survey.doubts.push(expr.span);
        }
    }

    /// What it declares, unless its name is declared twice. A `data` that repeats the prelude's declares nothing new.
    fn signature(&mut self, Signature { name, parameters, result, constraints }: &Signature) -> Option<Entity> {
        parameters.iter().map(|group| &group.annotation).chain(result).for_each(|expr| self.type_expr(expr));
        for Name { text, span } in constraints.iter().map(|constraint| &constraint.variable) {
            self.survey.sightings.see_type_variable(text, *span);
        }
        let entity = self.scope.value(&name.text, name.span).ok().flatten();
        let home = entity.map(|entity| entity.span(&self.world.system));
        let home = home.filter(|home| *home == name.span || home.file != name.span.file);
        match home {
            Some(home) => self.survey.sightings.see(name.span, Role::Value, home),
            None => self.survey.doubts.push(name.span),
        }
        home.and(entity)
    }

    fn definition(&mut self, id: FunId, Definition { signature, equations, origin, .. }: &Definition, text: &str) {
        self.survey.sightings.type_variables.clear();
        self.signature(signature);
        for group in &signature.parameters {
            for &Name { span, .. } in &group.names {
                self.survey.sightings.see(span, Role::Parameter, span);
                self.survey.sightings.types.insert(span, self.world.sources.snippet(group.annotation.span).to_owned());
                self.survey.in_facts.extend(origin.as_ref().map(|_| span));
            }
        }
        if origin.is_some() {
            self.constants_in_facts(id);
        }
        for kept in equations {
            kept.with_tree(text, |equation| {
                let before = self.survey.sightings.words.len();
                self.sentence(equation.span, |reader| reader.equation(id, equation));
                // Its left-hand side does not fit the heading, which a claim's need not.
                if self.survey.sightings.words.len() == before {
                    self.sentence(equation.span, |reader| reader.claim(equation));
                }
            });
        }
    }

    fn constants_in_facts(&mut self, relation: FunId) {
        let system = &self.world.system;
        let columns = system[relation].parameters.iter();
        for ty in columns.map(|column| column.arguments().first().unwrap_or(column)) {
            if let TypeHead::Data(id) = ty.head() {
                self.survey.in_facts.extend(system[id].constructors.iter().map(|&it| system[it].span));
            }
        }
    }

    fn claim(&mut self, Claim { name, equations, .. }: &Claim) {
        self.survey.sightings.type_variables.clear();
        if !name.text.is_empty() {
            self.survey.sightings.see(name.span, Role::Claim, name.span);
        }
        equations.iter().for_each(|equation| _ = self.sentence(equation.span, |reader| reader.claim(equation)));
    }

    fn query(&mut self, query: &Query) {
        self.survey.sightings.type_variables.clear();
        let typed = self.sentence(query.span, |reader| reader.query(query));
        for value in query.expected.iter().flatten() {
            self.sentence(value.span, |reader| match &typed {
                Some(typed) => reader.expectation(value, typed).map(drop),
                None => reader.type_of(value).map(drop),
            });
        }
    }

    fn sentence<T>(&mut self, span: Span, read: impl FnOnce(&mut Reader) -> Option<T>) -> Option<T> {
        let (World { system, generics, .. }, Survey { sightings, problems, .. }) = (self.world, &mut self.survey);
        let declared = sightings.type_variables.len();
        let typed = read(&mut Reader { system, generics, scope: self.scope, problems, sightings: Some(sightings) });
        sightings.type_variables.truncate(declared);
        self.survey.doubts.extend(typed.is_none().then_some(span));
        typed
    }
}
