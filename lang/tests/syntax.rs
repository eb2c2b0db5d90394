//! The readers never panic, printed terms parse back, and formatting changes nothing but layout.

use super::equivalence::checked;
use super::generate::{Generator, Scope, Style, TYPES, Tape};
use super::{for_all, load};
use crate::rules::print::Printer;
use crate::services::{self, Prover, TokenKind};
use crate::{Options, Program, Source};

const FORMATTED: &str = include_str!("samples/formatted.talos");

const FRAGMENTS: [&str; 33] = [
    "(", ")", "[", "]", "{", "}", ".", ",", "\\", "λ", "∅", "\"", "'", "%", "/*", "end.", " if ", "=>", "!", ":", "->",
    "\n", "_", "%{", " let ", " in ", " case ", " of ", " for ", ";", "-", "::", ".5",
];

pub(super) fn mutated(tape: &mut Tape, text: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..1 + tape.below(4) {
        let start = text.floor_char_boundary((tape.below(256) * 256 + tape.below(256)) % (text.len() + 1));
        let end = text.floor_char_boundary(start + tape.below(20));
        let replacement = [String::new(), text[start..end].repeat(2), (*tape.pick(&FRAGMENTS)).to_owned()];
        text.replace_range(start..end, tape.pick(&replacement).as_str());
    }
    text
}

#[test]
fn the_readers_survive_mutated_files() {
    let samples = [
        ("a.talos", include_str!("../../tests/cases/lambda/l-lambda.talos")),
        ("a.talos", include_str!("../../tests/cases/core/search.talos")),
        ("a.talos", include_str!("../../prelude/strings.talos")),
        ("a.talos", FORMATTED),
        ("a.rec", include_str!("../../tests/rec/peano.rec")),
        ("a.elf", include_str!("../../examples/lf/deduction.elf")),
    ];
    for_all(500, |tape| {
        let (name, sample) = *tape.pick(&samples);
        let source = Source::new(name, mutated(tape, sample));
        if name.ends_with("elf") {
            let mut prover = Prover::new(Options { steps: Some(100), ..Options::default() }, false, true);
            return prover.load(&source, &mut |_| Ok(())).unwrap();
        }
        services::outline(&source);
        match Program::load([source], |_| Err(std::io::ErrorKind::NotFound.into())) {
            Ok(program) => program
                .queries()
                .iter()
                .for_each(|query| _ = query.run(&Options { steps: Some(500), ..Options::default() }).count()),
            Err(errors) => assert!(errors.to_string().contains("error["), "{errors}"),
        }
    });
}

#[test]
fn printed_terms_parse_back() {
    for_all(400, |tape| {
        let (mut generator, text) = Generator::program(tape, Style::Plain);
        let scope: Scope = TYPES.iter().enumerate().map(|(index, ty)| (format!("(X{index} : {ty})"), *ty)).collect();
        let (ty, program) = (*generator.tape.pick(&TYPES), load(&text));
        let extras = ["#", "(#, \"a\\\"\\n∅\", '\\'')", "\\x y. (x, #, \\z. y)", "[#|T]", "(\\x. x)(#)"];
        let source = generator.tape.pick(&extras).replace('#', &generator.term(ty, &scope, 4));
        let term = checked(&program, &source).value;
        let printed = Printer::new(&program.world.system).term(&term);
        let again = checked(&program, &printed).value;
        let is_variant = |this, that| crate::rules::Substitution::matcher(this, that).is_some();
        assert!(
            printed.contains('\\') || is_variant(&term, &again) && is_variant(&again, &term),
            "{source} prints as {printed}"
        );
        assert_eq!(Printer::new(&program.world.system).term(&again), printed);
    });
}

#[test]
fn formatting_is_idempotent_and_keeps_meaning_and_comments() {
    for_all(200, |tape| {
        let sample = [
            Generator::program(tape, Style::Plain).1,
            include_str!("../../tests/cases/lambda/l-lambda.talos").to_owned(),
        ];
        let sample = tape.pick(&sample);
        let gaps = [" ", " ", " ", "\n", "  % note\n", "\n\n\n", " /* a\n b */ ", "\t"];
        let text: String = services::tokens(sample)
            .filter(|token| token.kind() != TokenKind::Comment)
            .map(|token| format!("{}{}", &sample[token.range()], tape.pick(&gaps)))
            .collect();
        let format =
            |text: &str| services::format(&Source::new("a.talos", text)).unwrap_or_else(|errors| panic!("{errors}"));
        let formatted = format(&text);
        assert_eq!(format(&formatted), formatted);
        let words = |text: &str| Vec::from_iter(services::tokens(text).map(|token| text[token.range()].to_owned()));
        assert_eq!(words(&formatted), words(&text));
        let rules = |text: &str| {
            Vec::from_iter(
                load(text)
                    .world
                    .system
                    .functions
                    .iter()
                    .flat_map(|function| &function.rules)
                    .flat_map(|rule| rule.body().chain([&rule.left]))
                    .cloned(),
            )
        };
        assert!(rules(&formatted) == rules(&text), "{formatted}");
    });
}

#[test]
fn the_everyday_forms_are_laid_out_from_their_line_breaks_alone() {
    let format =
        |text: &str| services::format(&Source::new("a.talos", text)).unwrap_or_else(|errors| panic!("{errors}"));
    let flat = String::from_iter(FORMATTED.lines().map(|line| format!("{}\n", line.trim())));
    assert_eq!(format(&flat), FORMATTED);
    assert_eq!(
        format(&flat.replace(';', " ;").replace("(-3", "(- 3").replace('{', " { ").replace(" |> ", "|>")),
        FORMATTED
    );

    let words = |text: &str| Vec::from_iter(services::tokens(text).map(|token| text[token.range()].to_owned()));
    for_all(50, |tape| {
        let (mut text, mut end) = (String::new(), 0);
        for token in services::tokens(FORMATTED) {
            let (range, gap) = (token.range(), &FORMATTED[end..token.range().start]);
            let is_selection = token.kind() == TokenKind::Field
                || token.kind() == TokenKind::Symbol && &FORMATTED[range.clone()] == ".";
            // `!X` and `<-` are two tokens each.
            let is_glued = text.ends_with('!') || text.ends_with('<') && FORMATTED[end..].starts_with("- ");
            let added =
                if is_selection || is_glued { "" } else { *tape.pick(&["", "", " ", "\n", " % note\n", " /* a */ "]) };
            text.extend([gap, added, &FORMATTED[range.clone()]]);
            end = range.end;
        }
        let formatted = format(&text);
        assert_eq!(format(&formatted), formatted);
        assert_eq!(words(&formatted), words(&text));
    });
}
