//! Goes through the items of a file in order: declarations into the signature, and queries through the search.

use std::cell::RefCell;
use std::io;

use rustc_hash::FxHashSet;

use super::admit::admit;
use super::generalise::{Closed, generalise};
use super::lexer::tokens;
use super::parser::{self, Declaration, Item, Parser};
use super::print::Printer;
use super::reconstruct::Reconstruction;
use super::search::Search;
use super::shapes::Shapes;
use super::signature::{ConstantId, Fixity, PROP, Signature};
use super::strictness::{Laxity, laxity};
use crate::driver::{Answer, Halt, Meter, Options, Outcome, Session, Stats};
use crate::lambda::terms::Value;
use crate::lambda::unify::Unifier;
use crate::syntax::tree::Name;
use crate::text::{Code, Diagnostic, Location, Problem, Severity, Source, Sources, Span, plural};

const MOST_ERRORS: usize = 20;

/// What happens while a signature is read.
#[derive(Debug)]
pub enum Event {
    /// An error, or the note about skipped directives.
    Diagnostic(Diagnostic),
    /// A query starts.
    Query {
        /// The type to be proved.
        goal: Location,
        /// How many proofs it must have, if it states a number.
        expected: Option<u64>,
    },
    /// Its value is the proof term.
    Answer(Answer),
    /// A query has ended, with this many answers.
    Done(Outcome, u64, Stats),
    /// A file has been checked without an error, and has this many declarations.
    Signature(Source, usize),
    /// The last event, if any meta-theorem was skipped.
    Unchecked {
        /// How many were.
        theorems: usize,
    },
}

pub type Report<'r> = &'r mut dyn FnMut(Event) -> io::Result<()>;

enum Failure {
    Problem(Problem),
    Output(io::Error),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        Failure::Problem(problem)
    }
}

/// A signature that grows file by file.
pub struct Prover {
    pub(super) signature: Signature,
    sources: Sources,
    options: Options,
    enumerates: bool,
    runs_queries: bool,
    /// The names that earlier items meant to declare. If one is unknown, the reason has been reported.
    attempted: FxHashSet<String>,
    skipped: Vec<Name>,
    unchecked_theorems: usize,
    /// False once a file uses Hagiya's kind `prop`. His definitions need not be strict.
    is_twelf: bool,
}

/// How many proofs to look for, and how many there must be.
#[derive(Clone, Copy, Default)]
struct Count {
    most: Option<u64>,
    expected: Option<u64>,
}

/// A reconstructed query.
struct Goal {
    unifier: Unifier,
    ty: Value,
    /// The name, the variable and its type.
    variables: Vec<(String, Value, Value)>,
    /// The type and term of each `%define`.
    defined: Vec<(Value, Value)>,
}

impl Prover {
    /// `enumerates` asks for the unrestricted procedure. Without `runs_queries`, `%query` is only type-checked.
    pub fn new(options: Options, enumerates: bool, runs_queries: bool) -> Prover {
        // Twelf counts proofs, even those that differ only in what is not printed.
        let options = Options { duplicates: true, ..options };
        Prover {
            signature: Signature::default(),
            sources: Sources::default(),
            options,
            enumerates,
            runs_queries,
            attempted: FxHashSet::default(),
            skipped: Vec::new(),
            unchecked_theorems: 0,
            is_twelf: true,
        }
    }

    /// Checks a file and runs its queries. It fails only if `report` does.
    pub fn load(&mut self, source: &Source, report: Report) -> io::Result<()> {
        let file = self.sources.add(source.clone());
        let mut parser = match tokens(file, source.text()) {
            Ok(tokens) => Parser::new(tokens),
            Err(problem) => return self.complain(problem, report),
        };
        if self.signature.lookup("prop") == Some(PROP) && parser.uses_undeclared_prop() {
            self.is_twelf = false;
        }
        let (first, mut errors) = (self.signature.next_id(), 0);
        while !parser.is_at_end() && errors < MOST_ERRORS && !self.options.interrupt.is_raised() {
            let item = parser.item(&self.signature).inspect_err(|_| parser.skip_item());
            let names: Vec<String> = item.iter().flat_map(Item::declared).map(|name| name.text.clone()).collect();
            let outcome = item.map_err(Failure::from).and_then(|item| self.item(item, report));
            errors += usize::from(outcome.is_err());
            match outcome {
                Ok(()) => {}
                Err(Failure::Output(error)) => return Err(error),
                Err(Failure::Problem(problem))
                    if problem.code == Code::UnknownName
                        && self.attempted.contains(self.sources.snippet(problem.labels[0].0)) => {}
                Err(Failure::Problem(problem)) => self.complain(problem, report)?,
            }
            self.attempted.extend(names);
        }
        if errors == 0 && parser.is_at_end() {
            report(Event::Signature(source.clone(), self.signature.next_id() - first))
        } else {
            Ok(())
        }
    }

    /// Searches for proofs of a type.
    pub fn ask(&mut self, text: &str, report: Report) -> io::Result<()> {
        let source = Source::new("<query>", text);
        let goal = tokens(self.sources.add(source.clone()), source.text())
            .and_then(|tokens| Parser::new(tokens).lone_goal(&self.signature));
        match goal.map_err(Failure::from).and_then(|goal| self.query(&goal, Count::default(), report).map(drop)) {
            Ok(()) => Ok(()),
            Err(Failure::Output(error)) => Err(error),
            Err(Failure::Problem(problem)) => self.complain(problem, report),
        }
    }

    /// The one note about the directives that were not checked, and the number of meta-theorems among them.
    pub fn finish(&self, report: Report) -> io::Result<()> {
        let Some(first) = self.skipped.first() else { return Ok(()) };
        let kinds: indexmap::IndexSet<&str> = self.skipped.iter().map(|directive| directive.text.as_str()).collect();
        let message = format!(
            "{} skipped and not checked: {}",
            plural(self.skipped.len(), "directive"),
            Vec::from_iter(kinds).join(", ")
        );
        self.complain(
            Problem {
                severity: Severity::Note,
                ..Problem::warning(Code::NotChecked, first.span, message).label("the first")
            },
            report,
        )?;
        match self.unchecked_theorems {
            0 => Ok(()),
            theorems => report(Event::Unchecked { theorems }),
        }
    }

    fn complain(&self, problem: Problem, report: Report) -> io::Result<()> {
        report(Event::Diagnostic(Diagnostic::new(problem, &self.sources)))
    }

    fn known(&self, name: &Name) -> Result<ConstantId, Problem> {
        self.signature
            .lookup(&name.text)
            .ok_or_else(|| Problem::error(Code::UnknownName, name.span, format!("unknown name `{}`", name.text)))
    }

    fn item(&mut self, item: Item, report: Report) -> Result<(), Failure> {
        match item {
            Item::Declaration { declaration, is_clause, is_abbreviation } => {
                self.declare(&declaration, is_clause, is_abbreviation)?
            }
            Item::Fixity(name, fixity) => self.set_fixity(&name, fixity)?,
            Item::NamePreference(name, preferred) => {
                self.known(&name).map(|id| self.signature[id].preferred_name = Some(preferred))?
            }
            Item::Deterministic(names) => names
                .iter()
                .try_for_each(|name| self.known(name).map(|id| self.signature[id].is_deterministic = true))?,
            Item::Query { tries, goal, .. } if tries == Some(0) || !self.runs_queries => {
                self.goal(&goal, &[]).map(drop)?
            }
            Item::Query { expected, tries, goal } => self.counted_query(&goal, expected, tries, report)?,
            Item::Solve { defines, name, goal } => {
                let names = defines.iter().map(|define| &define.name).chain([&name]);
                let solved = self.solve(&goal, &defines, report)?;
                names.zip(solved).try_for_each(|(name, closed)| self.define(name, &closed))?;
            }
            Item::Skipped { directive, is_theorem } => {
                self.skipped.push(directive);
                self.unchecked_theorems += usize::from(is_theorem);
            }
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &Declaration, is_clause: bool, is_abbreviation: bool) -> Result<(), Problem> {
        let (mut shapes, name) = (Shapes::new(&self.signature), &declaration.name);
        let parts = shape_of_declaration(&mut shapes, declaration)?;
        let mut reconstruction = Reconstruction::new(&self.signature, shapes, false)?;
        let (ty, term) = reconstruct_declaration(&mut reconstruction, &parts)?;
        reconstruction.require_solved(name.span)?;
        let closed = close(&mut reconstruction.unifier, &ty, term.as_ref(), name.span)?;
        drop(reconstruction);
        let laxity = self.laxity(&closed);
        if let Some(laxity) = laxity.as_ref().filter(|_| self.is_twelf && !is_abbreviation) {
            let message = format!("the definition of `{}` is not strict: {laxity}", name.text);
            let hint = format!("Twelf takes it as an abbreviation: write `%abbrev {} …`", name.text);
            return Err(Problem::error(Code::NotStrict, name.span, message).hint(hint));
        }
        let id = admit(&mut self.signature, name, &closed, is_clause || term.is_none())?;
        self.signature[id].is_abbreviation = laxity.is_some();
        Ok(())
    }

    /// What `%solve` and `%define` find is an abbreviation if it has to be.
    fn define(&mut self, name: &Name, closed: &Closed) -> Result<(), Problem> {
        let is_abbreviation = self.laxity(closed).is_some();
        let id = admit(&mut self.signature, name, closed, false)?;
        self.signature[id].is_abbreviation = is_abbreviation;
        Ok(())
    }

    fn laxity(&self, closed: &Closed) -> Option<Laxity> {
        laxity(&self.signature, closed.term.as_ref()?)
    }

    fn set_fixity(&mut self, name: &Name, fixity: Fixity) -> Result<(), Problem> {
        let id = self.known(name)?;
        let (constant, wanted) = (&mut self.signature[id], fixity.associativity.operands());
        let arity = std::iter::successors(Some(&constant.shape), |shape| shape.arguments().get(1)).count() - 1;
        if arity < wanted {
            let takes = plural(arity, "explicit argument");
            let message = format!("`{}` takes {takes}, but such an operator needs {wanted}", name.text);
            return Err(Problem::error(Code::ArgumentCount, name.span, message));
        }
        constant.fixity = Some(fixity);
        Ok(())
    }

    fn goal(&self, goal: &parser::Term, defines: &[Declaration]) -> Result<Goal, Problem> {
        let mut shapes = Shapes::new(&self.signature);
        let goal = shapes.classifier(goal, false)?;
        let defines =
            defines.iter().map(|define| shape_of_declaration(&mut shapes, define)).collect::<Result<Vec<_>, _>>()?;
        let mut reconstruction = Reconstruction::new(&self.signature, shapes, true)?;
        let (ty, _) = reconstruction.classifier(&goal)?;
        let ty = reconstruction.eval(&ty);
        let mut defined = Vec::new();
        for parts in &defines {
            let (ty, term) = reconstruct_declaration(&mut reconstruction, parts)?;
            defined.push((
                ty,
                term.ok_or_else(|| Problem::error(Code::Syntax, goal.span, "a `%define` before this has no `=`"))?,
            ));
        }
        let variables = reconstruction
            .shapes
            .free
            .into_keys()
            .zip(reconstruction.free)
            .map(|(name, (variable, ty))| (name, variable, ty))
            .collect();
        Ok(Goal { unifier: reconstruction.unifier, ty, variables, defined })
    }

    /// `on_proof` sees each proof while its bindings stand.
    fn search(
        &self,
        goal: Goal,
        span: Span,
        Count { most, expected }: Count,
        report: Report,
        on_proof: &dyn Fn(&mut Unifier, &Value) -> Result<(), Problem>,
    ) -> Result<(Outcome, u64), Failure> {
        let Goal { unifier, ty, variables, .. } = goal;
        let target = ty.clone();
        let present = |unifier: &mut Unifier, proof: &Value, meter: &Meter| {
            on_proof(unifier, proof)?;
            let constraints = Vec::from_iter(unifier.postponed.iter().cloned());
            let mut printer = Printer::new(&self.signature, unifier);
            let mut show = |value: &Value, ty: Option<&Value>| {
                printer.show(value, ty, (meter.memory() / 4) as usize).ok_or(Halt::Limit(Outcome::MemoryLimit))
            };
            let proof = show(proof, Some(&target))?;
            let bindings = variables
                .iter()
                .filter(|(name, ..)| !name.starts_with('_'))
                .map(|(name, variable, ty)| Ok((name.clone(), show(variable, Some(ty))?)))
                .collect::<Result<_, Halt>>()?;
            let constraints = constraints
                .iter()
                .rev()
                .map(|pair| Ok(format!("{} = {}", show(&pair.left, None)?, show(&pair.right, None)?)))
                .collect::<Result<_, Halt>>()?;
            Ok(Answer::new(proof, bindings, constraints))
        };
        let search = Search::new(&self.signature, unifier, (ty, span), self.enumerates, Box::new(present));
        let (mut session, mut count) =
            (Session::new(Box::new(search), Options { answers: most, ..self.options.clone() }), 0);
        report(Event::Query { goal: Location::new(span, &self.sources), expected }).map_err(Failure::Output)?;
        loop {
            match session.next_answer() {
                Ok(answer) => report(Event::Answer(answer)).map_err(Failure::Output)?,
                Err(Halt::Limit(outcome)) => {
                    return report(Event::Done(outcome, count, session.meter.stats))
                        .map(|()| (outcome, count))
                        .map_err(Failure::Output);
                }
                Err(Halt::Error(problem)) => return Err((*problem).into()),
                Err(Halt::NeedsBinders) => return Ok((Outcome::Exhausted, count)),
            }
            count += 1;
        }
    }

    fn query(&self, goal: &parser::Term, count: Count, report: Report) -> Result<(Outcome, u64), Failure> {
        let most = [count.most, self.options.answers].into_iter().flatten().min();
        self.search(self.goal(goal, &[])?, goal.span, Count { most, ..count }, report, &|_, _| Ok(()))
    }

    /// Twelf's rule: the count is the lesser of `expected` and `tries`, where `*` is infinity.
    fn counted_query(
        &self,
        goal: &parser::Term,
        expected: Option<u64>,
        tries: Option<u64>,
        report: Report,
    ) -> Result<(), Failure> {
        let wanted = [expected, tries, self.options.answers].into_iter().flatten().min();
        let (outcome, count) = self.query(goal, Count { most: tries, expected: wanted }, report)?;
        if wanted == Some(count) || !matches!(outcome, Outcome::Exhausted | Outcome::AnswerLimit) {
            return Ok(());
        }
        let wanted =
            wanted.map_or("infinitely many solutions".to_owned(), |wanted| plural(wanted as usize, "solution"));
        Err(Problem::error(Code::QueryCount, goal.span, format!("expected {wanted}, found {count}")).into())
    }

    /// The definitions of the `%define`s and of the `%solve`. None if a limit came first.
    fn solve(&self, goal: &parser::Term, defines: &[Declaration], report: Report) -> Result<Vec<Closed>, Failure> {
        let (reconstructed, solved, span) = (self.goal(goal, defines)?, RefCell::new(Vec::new()), goal.span);
        let (ty, defined) = (reconstructed.ty.clone(), reconstructed.defined.clone());
        let on_proof = |unifier: &mut Unifier, proof: &Value| {
            if !unifier.postponed.is_empty() {
                return Err(Problem::error(
                    Code::AmbiguousType,
                    span,
                    "the first solution leaves a constraint, and so defines nothing",
                ));
            }
            let pairs = defined.iter().map(|(ty, term)| (ty, term)).chain([(&ty, proof)]);
            solved.replace(pairs.map(|(ty, term)| close(unifier, ty, Some(term), span)).collect::<Result<_, _>>()?);
            Ok(())
        };
        match self.search(reconstructed, span, Count { most: Some(1), expected: Some(1) }, report, &on_proof)? {
            (Outcome::Exhausted, 0) => Err(Problem::error(Code::QueryCount, span, "`%solve` found no solution").into()),
            _ => Ok(solved.into_inner()),
        }
    }
}

type Parts = [Option<super::shapes::Term>; 2];

fn shape_of_declaration(shapes: &mut Shapes, declaration: &Declaration) -> Result<Parts, Problem> {
    let ty = declaration.ty.as_ref().map(|ty| shapes.classifier(ty, true)).transpose()?;
    let term = declaration.definition.as_ref().map(|term| shapes.infer(term)).transpose()?;
    ty.iter().zip(&term).try_for_each(|(ty, term)| shapes.require(term, ty.form.own_shape))?;
    Ok([ty, term])
}

fn reconstruct_declaration(
    reconstruction: &mut Reconstruction,
    [ty, term]: &Parts,
) -> Result<(Value, Option<Value>), Problem> {
    let stated =
        ty.as_ref().map(|ty| reconstruction.classifier(ty).map(|(ty, _)| reconstruction.eval(&ty))).transpose()?;
    let (term, ty) = match (stated, term) {
        (Some(ty), term) => (term.as_ref().map(|term| reconstruction.check(term, &ty)).transpose()?, ty),
        (None, term) => reconstruction
            .infer(term.as_ref().expect("a declaration has a type or a definition"))
            .map(|(term, ty)| (Some(term), ty))?,
    };
    Ok((ty, term.map(|term| reconstruction.eval(&term))))
}

fn close(unifier: &mut Unifier, ty: &Value, term: Option<&Value>, span: Span) -> Result<Closed, Problem> {
    generalise(unifier, ty, term).map_err(|_| {
        Problem::error(Code::AmbiguousType, span, "the types of the free variables here depend on one another")
            .hint("quantify them, as in `{X:A}`")
    })
}
