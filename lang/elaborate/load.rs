//! Follows imports, and checks each file in turn.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::declare::{declare, enter};
use super::equations::Context;
use super::prelude::{self, MODULES, embedded_module};
use super::rec;
use super::scope::{Declarations, Entity, Scope};
use super::wellformed::{check_function, lemma_subject, with_otherwise};
use crate::rules::{Claim, Dialect, FunId, Query, System, Type, TypeId};
use crate::stack::deep;
use crate::syntax::rec::parse_rec_term;
use crate::syntax::tree::{Module, Name};
use crate::syntax::{parse_file, parse_query};
use crate::text::{Code, FileId, Language, Problem, Source, Sources, Span, closest};

/// How the loader gets at the files that a program names.
pub type ReadFile<'a> = &'a mut dyn FnMut(&Path) -> io::Result<Vec<u8>>;

#[derive(Clone, Debug)]
pub struct CheckedQuery {
    pub query: Query,
    pub expected: Option<Vec<Query>>,
}

/// A checked program.
#[derive(Clone, Debug)]
pub struct World {
    pub system: System,
    pub sources: Sources,
    /// What a query outside any file sees.
    pub scope: Scope,
    pub queries: Vec<CheckedQuery>,
    /// The files that were asked for, as opposed to imported.
    pub roots: Vec<FileId>,
    prelude: Scope,
    /// `None` for a file with errors.
    modules: IndexMap<PathBuf, Option<Checked>>,
}

#[derive(Clone, Debug)]
struct Checked {
    file: FileId,
    own: Arc<Declarations>,
    imports: Vec<Arc<Declarations>>,
    queries: Vec<CheckedQuery>,
}

impl World {
    /// The core prelude alone.
    pub fn prelude() -> World {
        let mut builtin = Declarations::default();
        builtin.types.insert("char".to_owned(), (TypeId::CHAR, Span::default()));
        let prelude = Scope::default().with_layer(vec![Arc::new(builtin)]);
        let (system, sources, queries, roots, modules) = Default::default();
        let world = World { system, sources, scope: prelude.clone(), queries, roots, prelude, modules };
        let mut no_files = |_: &Path| Err(io::ErrorKind::NotFound.into());
        let mut loader = Loader::new(world, &mut no_files);
        let source = embedded_module("core").expect("the core prelude is embedded");
        let file = loader.world.sources.add(source.clone());
        let core = loader.module(file, &loader.world.prelude.clone());
        loader.world.modules.insert(source.path().to_owned(), core.clone());
        loader.publish(Vec::from_iter(core));
        debug_assert!(loader.problems.is_empty(), "{:?}", loader.problems);
        // An empty layer on top, so that no later file counts as declaring `number` itself.
        let scope = loader.world.scope.with_layer(Vec::new());
        World { prelude: scope.clone(), scope, roots: Vec::new(), ..loader.world }
    }

    /// The functions of the files that were asked for, and of what a REC file among them includes.
    pub fn own_functions(&self) -> Vec<FunId> {
        let roots = self.modules.values().flatten().filter(|checked| self.roots.contains(&checked.file));
        let entities = roots.flat_map(|checked| checked.own.values.values());
        entities.filter_map(|(entity, _)| if let Entity::Function(id) = entity { Some(*id) } else { None }).collect()
    }

    /// Checks the text of a query, which `sources` holds as `file`.
    pub fn query(&self, file: FileId, sources: &Sources, problems: &mut Vec<Problem>) -> Option<CheckedQuery> {
        if self.system.dialect == Dialect::Rec {
            let ground =
                parse_rec_term(file, sources).and_then(|term| rec::evaluation(&self.system, &self.scope, &term).ok());
            if ground.is_some() {
                return ground;
            }
        }
        let parsed = parse_query(file, sources.get(file).text()).map_err(|found| problems.extend(found)).ok()?;
        let (query, expected) = Context::new(&self.system, &self.scope, problems).query(&parsed)?;
        Some(CheckedQuery { query, expected })
    }

    pub fn type_of(&self, file: FileId, sources: &Sources, problems: &mut Vec<Problem>) -> Option<Type> {
        let parsed = parse_query(file, sources.get(file).text()).map_err(|found| problems.extend(found)).ok()?;
        let mut context = Context::new(&self.system, &self.scope, problems);
        match &parsed.value {
            Some(term) if parsed.goals.is_empty() => context.type_of(term),
            _ => context.query(&parsed).map(|(query, _)| query.value_type),
        }
    }
}

pub struct Loader<'a> {
    pub world: World,
    pub problems: Vec<Problem>,
    read: ReadFile<'a>,
    /// The chain of imports that leads to the file at hand.
    loading: Vec<PathBuf>,
}

/// `path` without `.` and with `..` folded, so that one file has one name.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(component),
        }
    }
    tidy
}

/// What `import name.` means in the file `importer`, or the file that could not be read.
pub fn find_module(importer: &Path, name: &str, read: ReadFile) -> Result<Source, (PathBuf, io::Error)> {
    let beside = tidy(&importer.with_file_name(format!("{name}.talos")));
    // No file can import itself, so one that is named like a module of the prelude means that module.
    let means_prelude = importer.starts_with(prelude::FOLDER) || beside == tidy(importer);
    match embedded_module(name) {
        Some(embedded) if means_prelude => Ok(embedded),
        embedded => match (read(&beside), embedded) {
            (Ok(content), _) => Ok(Source::new(beside, content)),
            (Err(error), Some(embedded)) if error.kind() == io::ErrorKind::NotFound => Ok(embedded),
            (Err(error), _) => Err((beside, error)),
        },
    }
}

impl<'a> Loader<'a> {
    pub fn new(world: World, read: ReadFile<'a>) -> Self {
        Loader { world: World { queries: Vec::new(), ..world }, problems: Vec::new(), read, loading: Vec::new() }
    }

    /// Loads files side by side: none sees another unless it imports it.
    pub fn load(&mut self, sources: Vec<Source>) {
        let only_rec = sources.iter().all(is_rec) && !sources.is_empty();
        self.world.system.dialect = if only_rec { Dialect::Rec } else { Dialect::Talos };
        let files = sources.into_iter().filter_map(|source| self.file(source)).collect();
        self.publish(files);
    }

    /// Loads a file that sees everything loaded so far, and shadows it.
    pub fn extend(&mut self, source: Source) {
        let file = self.world.sources.add(source);
        let checked = self.module(file, &self.world.scope.clone());
        self.publish(checked.into_iter().collect());
    }

    fn publish(&mut self, files: Vec<Checked>) {
        let imports = files.iter().flat_map(|file| file.imports.clone()).collect();
        self.world.scope =
            self.world.scope.with_layer(imports).with_layer(files.iter().map(|file| file.own.clone()).collect());
        self.world.roots.extend(files.iter().map(|checked| checked.file));
        self.world.queries.extend(files.into_iter().flat_map(|file| file.queries));
    }

    fn file(&mut self, source: Source) -> Option<Checked> {
        let path = tidy(source.path());
        if let Some(known) = self.world.modules.get(&path) {
            return known.clone();
        }
        // The core prelude defines the operators, so no other file can be like it: it is the one already loaded.
        if source.text() == MODULES[0].1 {
            return self.world.modules[0].clone();
        }
        let file = self.world.sources.add(source.clone());
        self.loading.push(path.clone());
        let checked = if is_rec(&source) {
            let World { system, sources, .. } = &mut self.world;
            let specification = rec::load(system, sources, file, self.read, &mut self.problems);
            specification.map(|(own, queries)| Checked { file, own, imports: Vec::new(), queries })
        } else {
            deep(|| self.module(file, &self.world.prelude.clone()))
        };
        self.loading.pop();
        self.world.modules.insert(path, checked.clone());
        checked
    }

    fn import(&mut self, name: &Name) -> Option<Arc<Declarations>> {
        let importer = self.world.sources.get(name.span.file).path();
        let source = match find_module(importer, &name.text, self.read) {
            Ok(source) => source,
            Err((path, error)) => {
                let message = format!("cannot import `{}`: {}: {error}", name.text, path.display());
                let meant = closest(&name.text, MODULES.map(|(module, _)| module));
                let hint = meant.map(|module| format!("did you mean the prelude module `{module}`?"));
                self.problems.push(Problem::error(Code::UnreadableFile, name.span, message).maybe_hint(hint));
                return None;
            }
        };
        if let Some(start) = self.loading.iter().position(|path| path == source.path()) {
            let cycle: Vec<_> = self.loading[start..]
                .iter()
                .map(|path| path.display())
                .chain([source.path().display()])
                .map(|path| path.to_string())
                .collect();
            let problem =
                Problem::error(Code::ImportCycle, name.span, format!("imports form a cycle: {}", cycle.join(" → ")));
            self.problems.push(problem.hint("move what both files need into a third"));
            return None;
        }
        self.file(source).map(|checked| checked.own)
    }

    fn module(&mut self, file: FileId, base: &Scope) -> Option<Checked> {
        let source = self.world.sources.get(file).clone();
        let module = parse(file, &source).map_err(|found| self.problems.extend(found)).ok()?;
        let imports: Vec<_> = module.imports.iter().map(|import| self.import(&import.target)).collect();
        let imports: Vec<_> = imports.into_iter().collect::<Option<_>>()?;
        let outer = base.with_layer(imports.clone());

        let (system, problems) = (&mut self.world.system, &mut self.problems);
        let (before, first_function) = (problems.len(), system.functions.len());
        let mut own = Arc::new(declare(system, &module, &outer, problems));
        if problems.len() > before {
            return None;
        }
        let scope = outer.with_layer(vec![own.clone()]);
        define(system, &scope, (&module, source.text()), first_function, problems);
        add_claims(system, &scope, &module, problems);
        let mut context = Context::new(system, &scope, problems);
        let queries = module.queries.iter().filter_map(|query| context.query(query));
        let queries = queries.map(|(query, expected)| CheckedQuery { query, expected }).collect();
        problems[before..].sort_by_key(|problem| problem.labels[0].0);
        if prelude::is_embedded(&source) {
            Arc::make_mut(&mut own).values.retain(|name, _| !prelude::is_helper(name));
        }
        Some(Checked { file, own, imports, queries })
    }
}

fn is_rec(source: &Source) -> bool {
    Language::of(source.path()) == Language::Rec
}

/// A file of Twelf is all syntax errors, and the usual hints would mislead.
fn parse(file: FileId, source: &Source) -> Result<Module, Vec<Problem>> {
    parse_file(file, source.text()).map_err(|mut problems| {
        if Language::of(source.path()) == Language::Twelf {
            problems.truncate(1);
            for problem in &mut problems {
                problem.hints = vec!["by its name this is a file of Twelf, which `talos prove` reads".to_owned()];
            }
        }
        problems
    })
}

fn define(
    system: &mut System,
    scope: &Scope,
    (module, text): (&Module, &str),
    first_function: usize,
    problems: &mut Vec<Problem>,
) {
    for (id, definition) in (first_function..).map(FunId).zip(&module.definitions) {
        let mut context = Context::new(system, scope, problems);
        let (mut rules, mut otherwise) = (Vec::with_capacity(definition.equations.len()), Vec::new());
        for kept in &definition.equations {
            kept.with_tree(text, |equation| {
                let list = if equation.otherwise { &mut otherwise } else { &mut rules };
                list.extend(context.equation(id, equation));
            });
        }
        if rules.len() + otherwise.len() == definition.equations.len() {
            system[id].rules = with_otherwise(system, rules, otherwise, problems);
            check_function(system, id, problems);
        }
    }
}

fn add_claims(system: &mut System, scope: &Scope, module: &Module, problems: &mut Vec<Problem>) {
    let mut names = IndexMap::new();
    for claim in &module.claims {
        enter(&mut names, &claim.name, (), problems);
        let mut context = Context::new(system, scope, problems);
        let equations: Vec<_> = claim.equations.iter().filter_map(|equation| context.claim(equation)).collect();
        for lemma in equations.iter().filter(|_| claim.is_lemma) {
            match lemma_subject(system, lemma) {
                Ok(subject) => system[subject].lemmas.push(lemma.clone()),
                Err(problem) => problems.push(problem),
            }
        }
        system.claims.push(Claim {
            name: claim.name.text.clone(),
            is_lemma: claim.is_lemma,
            equations,
            span: claim.name.span,
        });
    }
}
