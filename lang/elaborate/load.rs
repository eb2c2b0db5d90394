//! Follows imports, and checks each file in turn.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::declare::declare;
use super::define::Definer;
use super::imports::{Imported, ReadFile, find_module, tidy};
use super::prelude::{self, MODULES, embedded_module};
use super::scope::{Declarations, Entity, NamedType, Scope};
use super::world::{Checked, CheckedQuery, World};
use super::{built_in, rec};
use crate::rules::{Dialect, FunId, TypeId};
use crate::stack::deep;
use crate::syntax::parse_file;
use crate::syntax::tree::{Definition, Import, Module};
use crate::text::{Code, FileId, Fix, Hint, Language, Problem, Source, Span, closest};

pub struct Loader<'a> {
    pub world: World,
    pub problems: Vec<Problem>,
    pub(super) read: ReadFile<'a>,
    /// The chain of imports that leads to the file at hand.
    pub(super) loading: Vec<PathBuf>,
    /// Whether the files are wanted only for their names, by a survey.
    pub(super) only_sketches: bool,
}

impl World {
    /// The core prelude alone.
    pub fn prelude() -> World {
        let mut no_files = |_: &Path| Err(io::ErrorKind::NotFound.into());
        let mut loader = Loader::new(World::default(), &mut no_files);
        let (system, mut scalars) = (&loader.world.system, Declarations::default());
        for id in [TypeId::CHAR, TypeId::INT, TypeId::FLOAT] {
            scalars.types.insert(system[id].name.clone(), (NamedType::data(system, id), Span::default()));
        }
        let scalars = Arc::new(scalars);

        let source = embedded_module("core").expect("the core prelude is embedded");
        let file = loader.world.sources.add(source.clone());
        let core = loader.module(file, &Scope::default().with_file(scalars.clone()));
        debug_assert!(loader.problems.is_empty(), "{:?}", loader.problems);
        let core = core.expect("the core prelude has no error");

        let plain = [scalars, core.exported.clone()];
        let qualified = plain.each_ref().map(|names| Arc::new(names.qualified("core", true)));
        // An empty layer on top, so that no later file counts as declaring `number` itself.
        let scope = Scope::default().with_layers([[plain, qualified].concat(), Vec::new()]);
        loader.world.modules.insert(source.path().to_owned(), Some(core));
        World { prelude: scope.clone(), scope, ..loader.world }
    }
}

impl<'a> Loader<'a> {
    pub fn new(world: World, read: ReadFile<'a>) -> Self {
        Loader { world, problems: Vec::new(), read, loading: Vec::new(), only_sketches: false }
    }

    /// Loads files side by side: none sees another unless it imports it.
    pub fn load(&mut self, sources: Vec<Source>) {
        let only_rec = sources.iter().all(is_rec) && !sources.is_empty();
        self.world.system.dialect = if only_rec { Dialect::Rec } else { Dialect::Talos };
        let files = Vec::from_iter(sources.into_iter().filter_map(|source| self.file(source)));
        self.publish(&files);
        if !files.is_empty() && !self.problems.iter().any(Problem::is_error) {
            self.check_replacements();
        }
    }

    /// Loads a file that sees everything loaded so far, and shadows it.
    pub fn extend(&mut self, source: Source) {
        let file = self.world.sources.add(source);
        let checked = self.module(file, &self.world.scope.clone());
        self.publish(checked.as_slice());
    }

    fn publish(&mut self, files: &[Arc<Checked>]) {
        let mut imported = Imported::default();
        files.iter().for_each(|file| imported.extend(&file.imported));
        let own = files.iter().map(|file| file.own.clone()).collect();
        self.world.scope = self.world.scope.with_layers(imported.0).with_layers([own]);
        self.world.roots.extend(files.iter().map(|checked| checked.file));
        self.world.queries = files.iter().flat_map(|file| file.queries.iter().cloned()).collect();
    }

    fn file(&mut self, source: Source) -> Option<Arc<Checked>> {
        let path = tidy(source.path());
        if prelude::module_name(&source) == Some("core") {
            return self.core(&source);
        }
        if let Some(known) = self.world.modules.get(&path) {
            return known.clone();
        }
        let file = self.world.sources.add(source.clone());
        self.loading.push(path.clone());
        let checked = match is_rec(&source) {
            true => self.specification(file),
            false if self.only_sketches => Some(deep(|| self.sketch(file)).checked),
            false => deep(|| self.module(file, &self.world.prelude.clone())),
        };
        self.loading.pop();
        self.world.modules.insert(path, checked.clone());
        checked
    }

    /// The core prelude defines the operators, so no other file can be like it: it is the one already loaded, and only
    /// its tests are new.
    fn core(&mut self, source: &Source) -> Option<Arc<Checked>> {
        let core = self.world.modules[0].clone()?;
        if prelude::is_embedded(source) {
            return Some(core);
        }
        let module = parse_file(core.file, source.text()).ok()?;
        let queries = self.queries(&module, &self.world.prelude.clone());
        Some(Arc::new(Checked { queries, ..Checked::clone(&core) }))
    }

    fn specification(&mut self, file: FileId) -> Option<Arc<Checked>> {
        let World { system, sources, .. } = &mut self.world;
        let (own, queries) = rec::load(system, sources, file, self.read, &mut self.problems)?;
        let function = |(entity, _): &(Entity, Span)| if let Entity::Function(id) = entity { Some(*id) } else { None };
        let functions = own.values.values().filter_map(function).collect();
        Some(Arc::new(Checked { file, exported: own.clone(), own, imported: Imported::default(), functions, queries }))
    }

    pub(super) fn import(&mut self, import: &Import, imported: &mut Imported) -> Option<()> {
        let source = self.find(import).map_err(|problem| self.problems.push(problem)).ok()?;
        let checked = self.file(source.clone())?;
        imported.add(import, &source, &checked.exported);
        Some(())
    }

    fn find(&mut self, Import { target, is_path, .. }: &Import) -> Result<Source, Problem> {
        let importer = self.world.sources.get(target.span.file).path();
        let found = find_module(importer, (&target.text, *is_path), &self.world.folders, self.read);
        let source = found.map_err(|(path, error)| {
            let message = format!("cannot import `{}`: {}: {error}", target.text, path.display());
            let hint = match closest(&target.text, MODULES.map(|(module, _)| module)) {
                _ if *is_path && path.extension().is_none() => {
                    let inside_quotes = Span { end: target.span.end - 1, ..target.span };
                    Some(Hint::new("a path includes the `.talos`", [Fix::append(inside_quotes, ".talos")]))
                }
                meant => meant.map(|module| {
                    Hint::new(
                        format!("did you mean the prelude module `{module}`?"),
                        [Fix::replace(target.span, module)],
                    )
                }),
            };
            Problem::error(Code::UnreadableFile, target.span, message).maybe_hint(hint)
        })?;
        if let Some(start) = self.loading.iter().position(|path| path == source.path()) {
            let cycle = self.loading[start..].iter().map(PathBuf::as_path).chain([source.path()]);
            let cycle = Vec::from_iter(cycle.map(|path| path.display().to_string())).join(" → ");
            let problem = Problem::error(Code::ImportCycle, target.span, format!("imports form a cycle: {cycle}"));
            return Err(problem.hint("move what both files need into a third"));
        }
        Ok(source)
    }

    fn module(&mut self, file: FileId, base: &Scope) -> Option<Arc<Checked>> {
        let source = self.world.sources.get(file).clone();
        let module = parse(file, &source).map_err(|found| self.problems.extend(found)).ok()?;
        let mut imported = Imported::default();
        let failures = module.imports.iter().filter(|import| self.import(import, &mut imported).is_none()).count();
        if failures > 0 {
            return None;
        }
        let outer = base.with_layers(imported.0.clone());

        let World { system, generics, .. } = &mut self.world;
        system.library.extend(prelude::is_embedded(&source).then_some(file));
        let (before, first_function) = (self.problems.len(), system.functions.len());
        let mut own = declare((system, generics), &module, &outer, &mut self.problems);
        if self.problems.len() > before {
            return None;
        }
        let mut definitions = Vec::from_iter((first_function..).map(FunId).zip(&module.definitions));
        if let Some(name) = prelude::module_name(&source) {
            self.bind_built_ins(name, &mut own, &mut definitions);
        }

        definitions.iter().for_each(|&(id, definition)| self.declare_table(id, definition));

        let own = Arc::new(own);
        let scope = outer.with_file(own.clone());
        let mut definer = Definer::new(&mut self.world, &scope, &mut self.problems);
        definer.definitions(&definitions, source.text());
        definer.claims(&module.claims);
        let queries = self.queries(&module, &scope);
        self.tidy_problems(before);
        let exported = Arc::new(exports(&module, &own, &source));
        let functions = definitions.iter().map(|&(id, _)| id).collect();
        Some(Arc::new(Checked { file, own, exported, imported, functions, queries }))
    }

    /// Takes the built-in functions out of `definitions`.
    pub(super) fn bind_built_ins(
        &mut self,
        module: &str,
        own: &mut Declarations,
        definitions: &mut Vec<(FunId, &Definition)>,
    ) {
        let World { system, generics, .. } = &mut self.world;
        if module == "core" {
            built_in::overload_operators((system, generics), own);
        }
        if module == "io" && system.actions.is_none() {
            system.actions = built_in::actions(own);
        }
        if module == "dict" {
            built_in::order_by_entries((system, generics), own);
        }
        built_in::mark_constraints((system, generics), module, own);
        built_in::hide_helpers(system, module, own);
        definitions
            .retain(|(id, written)| !(written.equations.is_empty() && built_in::bind((system, generics), own, *id)));
    }

    fn queries(&mut self, module: &Module, scope: &Scope) -> Vec<CheckedQuery> {
        let mut definer = Definer::new(&mut self.world, scope, &mut self.problems);
        module.queries.iter().filter_map(|query| definer.query(query)).collect()
    }

    /// Each instance of a template has found the same faults in it.
    fn tidy_problems(&mut self, start: usize) {
        let mut seen = FxHashSet::default();
        let is_repeat = |problem: &mut Problem| !seen.insert((problem.labels[0].0, problem.message.clone()));
        self.problems.extract_if(start.., is_repeat).for_each(drop);
        self.problems[start..].sort_by_key(|problem| problem.labels[0].0);
    }
}

fn is_rec(source: &Source) -> bool {
    Language::of(source.path()) == Language::Rec
}

pub(super) fn exports(module: &Module, own: &Declarations, source: &Source) -> Declarations {
    let data = module.data.iter().filter(|data| data.is_private);
    let data = data.flat_map(|data| data.constructors.iter().map(|it| &it.name).chain([&data.name]));
    let aliases = module.aliases.iter().filter(|alias| alias.is_private).map(|alias| &alias.name);
    let definitions = module.definitions.iter().filter(|it| it.is_private).map(|it| &it.signature.name);
    let private: FxHashSet<Span> = data.chain(aliases).chain(definitions).map(|name| name.span).collect();
    let is_embedded = prelude::is_embedded(source);
    own.exported(|name, span| private.contains(&span) || is_embedded && prelude::is_helper(name))
}

/// A file of Twelf is all syntax errors, and the usual hints would mislead.
fn parse(file: FileId, source: &Source) -> Result<Module, Vec<Problem>> {
    parse_file(file, prelude::text_to_load(source)).map_err(|mut problems| {
        if Language::of(source.path()) == Language::Twelf {
            problems.truncate(1);
            for problem in &mut problems {
                problem.hints = vec!["by its name this is a file of Twelf, which `talos prove` reads".to_owned()];
                problem.fixes.clear();
            }
        }
        problems
    })
}
