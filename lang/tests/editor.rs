//! What editors are told, on all the programs of the project and on damaged copies of them.

use std::io;
use std::path::{Path, PathBuf};

use super::cases::files;
use super::generate::Tape;
use super::syntax::mutated;
use super::{for_all, for_many};
use crate::services::editor::{Index, Project, call_at, edited, quick_fixes, rename, suggestions};
use crate::services::{TokenKind, tokens};
use crate::syntax::salvage;
use crate::syntax::scan::starts_variable;
use crate::text::FileId;
use crate::{Options, Program, Source};

struct Disk;

impl Project for Disk {
    fn folders(&self) -> &[PathBuf] {
        &[]
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }

    fn list(&self, _: &Path) -> Vec<String> {
        Vec::new()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

fn load(source: &Source) -> Result<Program, crate::Diagnostics> {
    Program::load([source.clone()], |path| std::fs::read(path))
}

fn sources(folder: &str) -> Vec<Source> {
    files(folder).iter().map(|path| Source::new(path, std::fs::read(path).unwrap())).collect()
}

fn programs() -> Vec<Source> {
    let cases = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap();
    let mut folders = Vec::from_iter(cases.map(|entry| entry.unwrap().path().display().to_string()));
    folders.retain(|folder| !folder.ends_with("lf"));
    folders.sort();
    folders.iter().map(String::as_str).chain(["examples", "prelude"]).flat_map(sources).collect()
}

fn any_offset(tape: &mut Tape, text: &str) -> usize {
    text.floor_char_boundary((tape.below(256) * 256 + tape.below(256)) % (text.len() + 1))
}

#[test]
fn every_word_of_a_program_refers_to_something_of_its_name() {
    for source in programs() {
        let (index, text) = (Index::new(&source, &Disk), source.text());
        for token in
            tokens(text).filter(|it| matches!(it.kind(), TokenKind::Name | TokenKind::Variable | TokenKind::Field))
        {
            let word = text[token.range()].rsplit("::").next().unwrap();
            let found = index.at(token.range().end - word.len()).map(|it| it.symbol.name.as_str());
            let is_grammar = matches!(word, "not" | "numeric" | "integral");
            assert!(found == Some(word) || is_grammar, "{}: {word} at {:?}", source.path().display(), token.range());
        }
    }
}

#[test]
fn an_error_costs_only_its_own_sentence() {
    for source in programs() {
        let whole = salvage(FileId::default(), source.text());
        let damaged = salvage(FileId::default(), &format!("{}\n?- ).", source.text()));
        let counts = [&whole.module, &damaged.module].map(|module| {
            let equations = module.definitions.iter().map(|it| (it.is_private, it.equations.len()));
            let (constructors, claims) = (module.data.iter().map(|it| it.constructors.len()), module.claims.iter());
            (
                Vec::from_iter(equations),
                Vec::from_iter(constructors.chain(claims.map(|it| it.equations.len()))),
                module.queries.len(),
            )
        });
        assert_eq!((&counts[1], damaged.lost.len()), (&counts[0], 1), "{}", source.path().display());
    }
}

#[test]
fn a_renamed_program_has_the_same_answers() {
    let programs = programs();
    let behaviour = |source: &Source| {
        let program = load(source).unwrap_or_else(|errors| panic!("{errors}"));
        let limits = Options { steps: Some(200), native: false, ..Options::default() };
        Vec::from_iter(program.queries().iter().take(8).map(|query| query.run(&limits).take(5).count()))
    };
    for_many(30, |tape| {
        let source = tape.pick(&programs);
        let (index, text) = (Index::new(source, &Disk), source.text());
        let words = Vec::from_iter(tokens(text).filter_map(|token| index.at(token.range().start)));
        let own = Vec::from_iter(words.iter().filter(|it| it.symbol.source.path() == source.path()));
        let Some(at) = own.get(any_offset(tape, text) % own.len().max(1)) else { return false };
        // A name from nearby is likely to clash or to capture.
        let fresh = if at.symbol.name.starts_with(starts_variable) { "Änderung" } else { "ändern" };
        let near = Vec::from_iter(words.iter().filter(|it| it.range.start.abs_diff(at.range.start) < 80));
        let name = if tape.one_in(3) { &tape.pick(&near).symbol.name } else { fresh };
        let Ok(edits) = rename(&at.symbol, name, std::slice::from_ref(source), &Disk) else { return false };
        assert_eq!(behaviour(&Source::new(source.path(), edited(text, &edits[0]))), behaviour(source));
        true
    });
}

#[test]
fn damaged_files_are_served() {
    let samples = [programs(), sources("tests/errors")].concat();
    for_all(60, |tape| {
        let sample = tape.pick(&samples);
        let source = Source::new(sample.path(), mutated(tape, sample.text()));
        let (index, text) = (Index::new(&source, &Disk), source.text());
        let offset = any_offset(tape, text);
        let (typed, offered) = suggestions(&source, offset, &Disk);
        assert!(offered.iter().all(|it| it.word.starts_with(&text[typed.clone()])));
        if let Some(call) = call_at(&index, offset) {
            assert!(call.parameters.into_iter().all(|bytes| call.callee.heading[bytes].starts_with(starts_variable)));
        }
        if let Some(found) = index.at(offset) {
            let name = format!("{}2", found.symbol.name);
            let edits = rename(&found.symbol, &name, std::slice::from_ref(&source), &Disk).unwrap_or_default();
            assert!(edits.concat().into_iter().all(|edit| text[edit.range] == found.symbol.name));
        }
        let found = load(&source).map_or_else(|errors| errors.to_vec(), |program| program.warnings().to_vec());
        for diagnostic in found.iter().filter(|it| it.location().path() == source.path()) {
            quick_fixes(diagnostic).iter().for_each(|fix| assert_ne!(edited(text, &fix.edits), text, "{}", fix.title));
        }
    });
}
