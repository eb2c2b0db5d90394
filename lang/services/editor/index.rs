//! Each word of a file, with what it refers to.
//!
//! The type checker tells that. Where an error keeps it from telling, a word is looked up by its spelling.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::visible::{Import, Visible, imports, visible};
use super::{Project, first_word};
use crate::Source;
use crate::elaborate::{self, Role, Sighting, Survey, survey};
use crate::services::outline::{Declaration, DeclarationKind, module_comment, module_name, outline};
use crate::syntax::scan::{self, Point, Points, Token, TokenKind, starts_variable};
use crate::text::{FileId, Span};

/// Something that words refer to. Those from the indexes of different files can be compared.
#[derive(Debug)]
pub struct Symbol {
    /// Without any qualifier.
    pub name: String,
    /// What sort of thing it is.
    pub role: Role,
    /// The file that declares it.
    pub source: Source,
    /// The bytes there that declare it, bind it or first use it.
    pub range: Range<usize>,
    /// Its declaration, or its name with its type.
    pub heading: String,
    /// What stands above its declaration.
    pub comment: String,
    pub(super) file: File,
}

/// A file, by whichever path it is reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum File {
    /// Also a copy of that module.
    Prelude(&'static str),
    Real(PathBuf),
}

impl File {
    pub fn of(source: &Source, project: &dyn Project) -> File {
        elaborate::module_name(source).map_or_else(|| File::Real(project.real_path(source.path())), File::Prelude)
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        self.range == other.range && self.role == other.role && self.name == other.name && self.file == other.file
    }
}

impl Symbol {
    /// Whether only its own file can refer to it.
    pub fn is_local(&self) -> bool {
        !matches!(self.role, Role::Value | Role::Type | Role::Field | Role::Module)
    }

    /// A file that refers to it has one of these texts.
    pub fn spellings(&self) -> Vec<&str> {
        let may_be_operator = self.file == File::Prelude("core") || matches!(&*self.name, "add" | "less-than");
        let operators = ["+", "-", "*", "<", ">"].into_iter().filter(|_| may_be_operator && self.role == Role::Value);
        operators.chain([self.name.as_str()]).collect()
    }
}

/// A word, an operator, or the target of an import. `d::get` is two words.
#[derive(Debug)]
pub struct Occurrence {
    /// Its bytes.
    pub range: Range<usize>,
    /// What it refers to.
    pub symbol: Rc<Symbol>,
    /// Whether this is the place of the symbol itself.
    pub is_declaration: bool,
    /// Whether only its spelling says so.
    pub(super) is_guess: bool,
}

/// What is known of one file.
pub struct Index {
    pub(super) source: Source,
    pub(super) survey: Survey,
    pub(super) visible: Vec<Visible>,
    /// By their starts.
    pub(super) occurrences: BTreeMap<usize, Occurrence>,
    /// The words that an error has kept from being resolved, without their qualifiers.
    pub(super) unresolved: Vec<Range<usize>>,
}

impl Index {
    /// Reads `source`, and the declarations of what it imports.
    pub fn new(source: &Source, project: &dyn Project) -> Index {
        Index::with_hole(source, None, project)
    }

    pub(super) fn with_hole(source: &Source, hole: Option<usize>, project: &dyn Project) -> Index {
        let survey = survey(source, hole, project.folders(), &mut |path| project.read(path));
        let imports = imports(source, project);
        let visible = visible(source, &imports);
        let mut indexer = Indexer::new(source, project, &survey, &visible);
        imports.iter().for_each(|import| indexer.import(import));
        survey.sightings.words.iter().for_each(|sighting| indexer.sighting(sighting));
        survey.doubts.iter().for_each(|&doubt| indexer.guess_within(doubt));
        let Indexer { occurrences, unresolved, .. } = indexer;
        Index { source: source.clone(), survey, visible, occurrences, unresolved }
    }

    /// The one that the cursor is in, or else just after. A word wins over an operator that follows it.
    pub fn at(&self, offset: usize) -> Option<&Occurrence> {
        let touched = self.occurrences.range(..=offset).rev().take(2).map(|(_, it)| it);
        touched.filter(|it| offset <= it.range.end).min_by_key(|it| it.range.start == offset && self.is_operator(it))
    }

    /// In the order of the text.
    pub fn occurrences_of<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Occurrence> {
        self.occurrences.values().filter(move |occurrence| *occurrence.symbol == *symbol)
    }

    pub(super) fn is_operator(&self, Occurrence { range, symbol, .. }: &Occurrence) -> bool {
        symbol.role == Role::Value && self.source.text()[range.clone()] != symbol.name
    }
}

pub(super) fn role_of(kind: DeclarationKind) -> Role {
    match kind {
        DeclarationKind::Import => Role::Module,
        DeclarationKind::Type | DeclarationKind::Alias => Role::Type,
        DeclarationKind::Constructor | DeclarationKind::Function => Role::Value,
        DeclarationKind::Field => Role::Field,
        DeclarationKind::Claim => Role::Claim,
    }
}

struct Indexer<'a> {
    source: &'a Source,
    project: &'a dyn Project,
    survey: &'a Survey,
    /// The first declaration that each name has in each role.
    visible: FxHashMap<(&'a str, Role), &'a Declaration>,
    own_file: File,
    outlines: FxHashMap<FileId, (File, Vec<Declaration>)>,
    /// By their homes, with the name since that of a field is its constructor.
    symbols: FxHashMap<(Span, Role, &'a str), Rc<Symbol>>,
    /// What each name before a `::` stands for.
    prefixes: FxHashMap<String, Rc<Symbol>>,
    occurrences: BTreeMap<usize, Occurrence>,
    unresolved: Vec<Range<usize>>,
}

impl<'a> Indexer<'a> {
    fn new(source: &'a Source, project: &'a dyn Project, survey: &'a Survey, visible: &'a [Visible]) -> Self {
        let keyed = |it: &'a Visible| ((it.name.as_str(), role_of(it.declaration.kind)), &it.declaration);
        Indexer {
            source,
            project,
            survey,
            visible: visible.iter().rev().map(keyed).collect(),
            own_file: File::of(source, project),
            outlines: FxHashMap::default(),
            symbols: FxHashMap::default(),
            prefixes: FxHashMap::default(),
            occurrences: BTreeMap::new(),
            unresolved: Vec::new(),
        }
    }

    fn add(&mut self, range: Range<usize>, symbol: Rc<Symbol>, is_guess: bool) {
        let is_declaration = symbol.range == range && symbol.file == self.own_file;
        self.occurrences.insert(range.start, Occurrence { range, symbol, is_declaration, is_guess });
    }

    /// One of this file that has no declaration.
    fn local(&self, range: Range<usize>, role: Role, ty: Option<&String>) -> Symbol {
        let name = self.source.text()[range.clone()].to_owned();
        let heading = ty.map_or_else(|| name.clone(), |ty| format!("{name} : {ty}"));
        let (source, file) = (self.source.clone(), self.own_file.clone());
        Symbol { name, role, source, range, heading, comment: String::new(), file }
    }

    fn import(&mut self, import @ Import { target, qualifier, module }: &Import) {
        let name = module_name(module);
        let (heading, comment) = (format!("module {name}"), module_comment(module));
        let (source, file) = (module.clone(), File::of(module, self.project));
        let module = Rc::new(Symbol { name, role: Role::Module, source, range: 0..0, heading, comment, file });
        let renamed = qualifier.clone().map(|range| {
            let (heading, comment) = (module.heading.clone(), module.comment.clone());
            Rc::new(Symbol { heading, comment, ..self.local(range, Role::Qualifier, None) })
        });
        let prefix = self.prefixes.entry(import.prefix(self.source)).or_insert(renamed.unwrap_or(module.clone()));
        let prefix = prefix.clone();
        qualifier.iter().for_each(|range| self.add(range.clone(), prefix.clone(), false));
        if !target.is_empty() {
            self.add(target.clone(), module, false);
        }
    }

    /// Notes the qualifier of a word if it has one, and gives the rest.
    fn unqualified(&mut self, word: Range<usize>) -> Range<usize> {
        let Some((prefix, name)) = self.source.text()[word.clone()].split_once("::") else { return word };
        if let Some(symbol) = self.prefixes.get(prefix) {
            self.add(word.start..word.start + prefix.len(), symbol.clone(), false);
        }
        word.end - name.len()..word.end
    }

    fn sighting(&mut self, &Sighting { span, role, home }: &Sighting) {
        let text = self.source.text();
        let word = self.unqualified(first_word(text, span.start));
        let key = (home, role, &text[word.clone()]);
        if let Some(symbol) = self.symbols.get(&key).cloned().or_else(|| self.symbol(key).map(Rc::new)) {
            self.symbols.insert(key, symbol.clone());
            self.add(word, symbol, false);
        }
    }

    fn symbol(&mut self, (home, role, word): (Span, Role, &str)) -> Option<Symbol> {
        if matches!(role, Role::Variable | Role::TypeVariable | Role::Parameter) {
            let range = first_word(self.source.text(), home.start);
            return Some(self.local(range, role, self.survey.sightings.types.get(&home)));
        }
        let source = self.survey.sources.get(home.file);
        let (file, outline) =
            self.outlines.entry(home.file).or_insert_with(|| (File::of(source, self.project), outline(source)));
        let mut later = outline[outline.partition_point(|it| it.range.start < home.start)..].iter();
        let declaration = match role {
            Role::Field => later.find(|it| it.kind == DeclarationKind::Field && it.name == word),
            _ if home == Span::default() => self.visible.get(&(&*format!("core::{word}"), role)).copied(),
            _ => later.next().filter(|it| it.range.start == home.start),
        };
        let file = file.clone();
        Some(match declaration {
            Some(declaration) => declared(declaration, file),
            // One of REC has no outline.
            None => {
                let (name, range) = (source.text()[home.start..home.end].to_owned(), home.start..home.end);
                Symbol {
                    heading: name.clone(),
                    name,
                    role,
                    source: source.clone(),
                    range,
                    comment: String::new(),
                    file,
                }
            }
        })
    }

    fn guess_within(&mut self, doubt: Span) {
        let text = &self.source.text()[doubt.start..doubt.end];
        let known = self.occurrences.range(doubt.start..doubt.end).map(|(_, it)| it.symbol.clone());
        let mut variables: FxHashMap<String, Rc<Symbol>> =
            known.filter(|it| it.role == Role::Variable).map(|it| (it.name.clone(), it)).collect();
        let (mut points, mut point, mut previous) = (Points::default(), None, "");
        for token in scan::code(text) {
            let follows_point = std::mem::replace(&mut point, points.read(token, text)) == Some(Point::Selection);
            let follows_type_mark = matches!(std::mem::replace(&mut previous, token.text), ":" | "data" | "type");
            if token.kind != TokenKind::Word || token.text.starts_with(char::is_numeric) {
                continue;
            }
            let word = self.unqualified(doubt.start + token.start..doubt.start + token.end());
            if self.occurrences.contains_key(&word.start) {
                continue;
            }
            self.unresolved.push(word.clone());
            let is_bound = points.in_binders && !follows_type_mark && !scan::KEYWORDS.contains(&token.text);
            let symbol = match () {
                () if follows_point => self.named(token, &[Role::Field]),
                () if is_bound || token.text.starts_with(starts_variable) || variables.contains_key(token.text) => {
                    let new = || Rc::new(self.local(word.clone(), Role::Variable, None));
                    (token.text != "_").then(|| variables.entry(token.text.to_owned()).or_insert_with(new).clone())
                }
                () if follows_type_mark => self.named(token, &[Role::Type, Role::Value]),
                () => self.named(token, &[Role::Value, Role::Type]),
            };
            symbol.into_iter().for_each(|symbol| self.add(word.clone(), symbol, true));
        }
    }

    /// What `word` names in the first of `roles` in which it names anything.
    fn named(&self, word: Token, roles: &[Role]) -> Option<Rc<Symbol>> {
        let declaration = roles.iter().find_map(|&role| self.visible.get(&(word.text, role)).copied())?;
        Some(Rc::new(declared(declaration, File::of(&declaration.source, self.project))))
    }
}

pub(super) fn declared(declaration: &Declaration, file: File) -> Symbol {
    let Declaration { name, kind, heading, comment, source, range, .. } = declaration.clone();
    Symbol { name, role: role_of(kind), source, range, heading, comment, file }
}
