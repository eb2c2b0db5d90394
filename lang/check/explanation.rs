//! What a proof rests on, in the user's terms: the lemmas that it found, as source, and the functions that it read as arithmetic.

use rustc_hash::FxHashSet;

use super::proof::{Fact, LemmaId, Source, Statement, Theory};
use super::testing::types_of;
use crate::rules::print::{Printer, Terms};
use crate::rules::{Claim, Head, Notation, System, Term, Type, TypeHead, TypeId, Word};

const LONGEST_QUOTED_TERM: usize = 120;

pub struct Explanation {
    /// The end of a sentence that starts with the method.
    pub means: String,
    /// A `property` for each lemma, after those that it needs.
    pub lemmas: Vec<String>,
    /// Whether a lemma was left out, whose induction then counts as the claim's.
    pub hides_lemma: bool,
}

impl Explanation {
    /// A lemma that only restates the claim is left out, and so is one whose two sides are spelled alike.
    pub fn new(system: &System, theory: &Theory, claim: &Claim, used: &[LemmaId]) -> Explanation {
        let own = Vec::from_iter(claim.equations.iter().map(|equation| Statement::of_rule(equation).canonical()));
        let is_idle = |lemma: &Statement| {
            let [left, right] = lemma.sides();
            let turned = Statement { conditions: lemma.conditions.clone(), ..Statement::equation(&right, &left) };
            let mut printer = printer_for(system, lemma);
            own.contains(lemma) || own.contains(&turned.canonical()) || printer.term(&left) == printer.term(&right)
        };
        let claim = &claim.name;
        let (mut forms, mut lemmas, mut hides_lemma) = (Vec::new(), Vec::new(), false);
        for lemma in theory.support(used).into_iter().map(|id| &theory.lemmas[id]) {
            match lemma.source {
                Source::Claim => {}
                Source::Found if is_idle(&lemma.statement) => hides_lemma = true,
                Source::Found => {
                    let equation = write(&mut printer_for(system, &lemma.statement), &lemma.statement, usize::MAX);
                    lemmas.push(format!("property {claim}-step{}.\n  {equation}.\nend.", lemmas.len() + 1));
                }
                Source::ClosedForm => {
                    let [call, form] = lemma.statement.sides();
                    let mut printer = printer_for(system, &Statement::equation(&call, &call));
                    forms.push(format!("`{}` as `{}`", printer.term(&call), printer.term(&form)));
                }
            }
        }
        let with = match lemmas.len() {
            0 => String::new(),
            1 => ", with a lemma that it found".to_owned(),
            count => format!(", with {count} lemmas that it found"),
        };
        let reading = if forms.is_empty() { String::new() } else { format!(", reading {}", forms.join(" and ")) };
        Explanation { means: with + &reading, lemmas, hides_lemma }
    }
}

/// For one that is canonical.
pub fn show_statement(system: &System, statement: &Statement) -> String {
    write(&mut printer_for(system, statement), statement, LONGEST_QUOTED_TERM)
}

fn write(printer: &mut Printer, statement: &Statement, length: usize) -> String {
    let mut show = |term: &Term| {
        let text = printer.abridged(&Terms(None), term, length);
        if matches!(term.head(), Head::If | Head::Equal | Head::Lambda(_)) { format!("({text})") } else { text }
    };
    let [left, right] = statement.sides();
    let equation = format!("{} = {}", show(&left), show(&right));
    let condition = |(term, value): &Fact| match (term.head(), term.arguments()) {
        (Head::Equal, [left, right]) => format!("{} {} {}", show(left), if *value { "=" } else { "\\=" }, show(right)),
        _ if *value => show(term),
        _ => format!("{} = false", show(term)),
    };
    let conditions = Vec::from_iter(statement.conditions.iter().map(condition));
    if conditions.is_empty() { equation } else { format!("{equation} where {}", conditions.join(", ")) }
}

/// It names the variables by their types, and apart from those that a `case` or a comprehension in it binds.
fn printer_for<'s>(system: &'s System, statement: &Statement) -> Printer<'s> {
    let names = |ty: &Type| match ty.head() {
        TypeHead::Data(TypeId::ARROW) => ["F", "G", "H"],
        TypeHead::Data(id) if system[id].numeric.is_some() => ["M", "N", "K"],
        TypeHead::Data(id) if system.fields_of(id).any(|field| field.head() == ty.head()) => ["Xs", "Ys", "Zs"],
        _ => ["X", "Y", "Z"],
    };
    let kinds = Vec::from_iter(types_of(system, statement.terms()).into_iter().flatten().map(|ty| names(&ty)));
    let mut taken = FxHashSet::default();
    for id in statement.terms().flat_map(Term::functions) {
        if let Notation::Phrase(phrase) = &system[id].notation {
            let is_given = |word: &&Word| word.variable.is_some_and(|(id, _)| phrase.arguments.contains_key(&id));
            taken.extend(phrase.words.iter().filter(|word| !is_given(word)).map(|word| word.text.trim().to_owned()));
        }
    }
    let mut printer = Printer::new(system);
    for (id, names) in kinds.iter().enumerate() {
        let mut candidates = names.map(str::to_owned).into_iter().chain((4..).map(|it| format!("{}{it}", names[0])));
        printer.name(id, candidates.find(|name| taken.insert(name.clone())).unwrap_or_default());
    }
    printer
}
