//! The interactive prompt.

mod commands;
mod editor;
mod entry;

use std::io;
use std::path::PathBuf;

use talos::{Diagnostics, Interrupt, Program, Query, Source};

use crate::arguments::{Imports, Repl, Settings};
use crate::commands::report::{Report, emit_answer};
use crate::console::{Console, Style, catch_interrupts};
use crate::files;
use crate::status::Status;
use crate::stdout::is_pointless_to_search;
use editor::{Editor, Input};
use entry::Entry;

struct Prompt {
    editor: Editor,
    console: Console,
    settings: Settings,
    interrupt: Interrupt,
    files: Vec<PathBuf>,
    imports: Imports,
    /// The declarations typed so far, which outlive a reload.
    typed: Vec<Source>,
    program: Program,
    queries_run: usize,
    /// What a script that is piped in ends with.
    status: Status,
}

pub fn run(Repl { files, imports, settings }: &Repl, interrupt: &Interrupt) -> io::Result<Status> {
    let console = Console::new(settings.output);
    let Ok(program) = files::load(&console, &[], &Imports::default(), &settings.options(interrupt))? else {
        return Ok(Status::Failure);
    };
    let editor = Editor::new(console, &program)?;
    let mut prompt = Prompt {
        editor,
        console,
        settings: settings.clone(),
        interrupt: interrupt.clone(),
        files: files.clone(),
        imports: imports.clone(),
        typed: Vec::new(),
        program,
        queries_run: 0,
        status: Status::Success,
    };
    if prompt.editor.is_interactive() {
        console.say(&format!(
            "Talos {}. End a query with a full stop; :help lists the commands.",
            env!("CARGO_PKG_VERSION")
        ))?;
    }
    catch_interrupts(interrupt, !prompt.editor.is_interactive());
    if !prompt.reload()? && !prompt.editor.is_interactive() {
        return Ok(prompt.status);
    }
    loop {
        let text = match prompt.editor.entry()? {
            Input::Text(text) => text,
            Input::Cancelled => continue,
            Input::End => return Ok(prompt.final_status()),
        };
        if prompt.editor.is_interactive() {
            interrupt.clear();
        }
        match Entry::of(&text) {
            Entry::Nothing => {}
            Entry::Command("quit" | "q" | "exit", _) => return Ok(prompt.final_status()),
            Entry::Command(name, rest) => prompt.command(name, rest)?,
            Entry::Program => prompt.declare(Source::new("<prompt>", &text))?,
            Entry::Query => prompt.with_query(&text, Prompt::ask)?,
        }
        if interrupt.is_raised() && !prompt.editor.is_interactive() {
            return Ok(Status::Interrupted);
        }
    }
}

impl Prompt {
    fn final_status(&self) -> Status {
        if self.editor.is_interactive() { Status::Success } else { self.status }
    }

    fn refuse(&mut self, errors: &Diagnostics) -> io::Result<()> {
        self.status = self.status.max(Status::Failure);
        self.console.diagnostics(errors)
    }

    fn adopt(&mut self, program: Program) {
        self.editor.offer(&program);
        self.program = program;
    }

    /// Reads the files again. If that fails, the program stays as it was.
    fn reload(&mut self) -> io::Result<bool> {
        let limits = self.settings.options(&self.interrupt);
        let mut program = match files::load(&self.console, &self.files, &self.imports, &limits)? {
            Ok(program) => program,
            Err(status) => {
                self.status = self.status.max(status);
                return Ok(false);
            }
        };
        for source in &self.typed {
            program
                .extend(source.clone(), |path| files::read_named(path, limits.memory))
                .map(|extended| program = extended)
                .or_else(|errors| self.console.diagnostics(&errors))?;
        }
        self.adopt(program);
        Ok(true)
    }

    fn declare(&mut self, source: Source) -> io::Result<()> {
        let memory = self.settings.options(&self.interrupt).memory;
        let program = match self.program.extend(source.clone(), |path| files::read_named(path, memory)) {
            Ok(program) => program,
            Err(errors) => return self.refuse(&errors),
        };
        self.console.diagnostics(program.warnings())?;
        self.typed.push(source);
        let queries = program.queries();
        self.adopt(program);
        queries.iter().try_for_each(|query| if self.interrupt.is_raised() { Ok(()) } else { self.ask(query) })
    }

    fn with_query(&mut self, text: &str, act: impl FnOnce(&mut Prompt, &Query) -> io::Result<()>) -> io::Result<()> {
        match self.program.query(text) {
            Ok(query) => {
                self.console.diagnostics(query.warnings())?;
                act(self, &query)
            }
            Err(errors) => self.refuse(&errors),
        }
    }

    /// On a terminal, each further answer is asked for. From a pipe, all are given.
    fn ask(&mut self, query: &Query) -> io::Result<()> {
        self.queries_run += 1;
        let (console, options) = (&self.console, &self.settings.options(&self.interrupt));
        let report = Report { console, query, number: self.queries_run, options, shows_stats: self.settings.stats };
        let (mut answers, mut given, mut wants_all) = (report.run(), 0, !self.editor.is_interactive());
        while let Some(answer) = answers.next() {
            report.clear_progress();
            given += 1;
            emit_answer(console, (query, report.number), &answer, None)?;
            console.say(&answer.to_string())?;
            if is_pointless_to_search(options) {
                break;
            }
            if !wants_all && answers.size_hint().1 != Some(0) && !talos::services::has_objective(query) {
                match self.editor.reply()? {
                    Some(';' | ' ' | 'n') => {}
                    Some('a') => wants_all = true,
                    _ => break,
                }
            } else if !wants_all {
                answers.next();
                return report.end(&answers, given).map(drop);
            }
        }
        report.no_answer(&answers)?;
        if given > 0 && self.editor.is_interactive() && matches!(answers.outcome(), Some(Ok(talos::Outcome::Exhausted)))
        {
            console.say(&console.paint(Style::Faint, "no more answers"))?;
        }
        self.status = self.status.max(report.end(&answers, given)?);
        Ok(())
    }
}
