//! Line editing: history, completion, colours, and entries of several lines.

use std::borrow::Cow;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, ConditionalEventHandler, Context, Event, EventContext, EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};
use talos::Program;
use talos::services::{TokenKind, completions};

use super::commands::COMMANDS;
use super::entry::is_finished;
use crate::console::{Console, Style};
use crate::files::user_folder;

pub enum Input {
    Text(String),
    Cancelled,
    End,
}

pub struct Editor {
    /// Absent when the input is not a terminal.
    terminal: Option<rustyline::Editor<Assistant, DefaultHistory>>,
    history: Option<PathBuf>,
    console: Console,
}

fn history_path() -> Option<PathBuf> {
    let folder = user_folder("XDG_STATE_HOME", ".local/state")?;
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

impl Editor {
    pub fn new(console: Console, program: &Program) -> io::Result<Editor> {
        let mut editor = Editor { terminal: None, history: None, console };
        if io::stdin().is_terminal() {
            let config =
                rustyline::Config::builder().completion_type(rustyline::CompletionType::List).max_history_size(2000);
            let mut terminal =
                config.and_then(|config| rustyline::Editor::with_config(config.build())).map_err(io::Error::other)?;
            terminal.set_helper(Some(Assistant { program: program.clone(), console }));
            editor.history = history_path();
            // There is none the first time.
            editor.history.iter().for_each(|path| _ = terminal.load_history(path));
            editor.terminal = Some(terminal);
        }
        Ok(editor)
    }

    pub fn is_interactive(&self) -> bool {
        self.terminal.is_some()
    }

    /// Completes the names of `program` from now on.
    pub fn offer(&mut self, program: &Program) {
        if let Some(assistant) = self.terminal.as_mut().and_then(rustyline::Editor::helper_mut) {
            assistant.program = program.clone();
        }
    }

    pub fn entry(&mut self) -> io::Result<Input> {
        let Some(terminal) = &mut self.terminal else { return piped_entry() };
        match terminal.readline("?- ") {
            Ok(text) => {
                if terminal.add_history_entry(text.trim_end()).unwrap_or(false)
                    && let Some(Err(error)) = self.history.as_ref().map(|path| terminal.append_history(path))
                {
                    self.console.remark(&format!("warning: the history cannot be saved: {error}"));
                    self.history = None;
                }
                Ok(Input::Text(text))
            }
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(ReadlineError::Io(error)) if error.kind() != io::ErrorKind::InvalidData => Err(error),
            Err(_) => Ok(Input::Cancelled),
        }
    }

    /// One key, in reply to an answer.
    pub fn reply(&mut self) -> io::Result<Option<char>> {
        let Some(terminal) = &mut self.terminal else { return Ok(None) };
        let key = Arc::new(Mutex::new(None));
        terminal.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(OneKey(key.clone()))));
        let line = terminal.readline("more? [; a Enter] ");
        terminal.unbind_sequence(Event::Any);
        let key = key.lock().ok().and_then(|key| *key);
        Ok(key.or(line.ok().and_then(|line| line.chars().next())))
    }
}

fn piped_entry() -> io::Result<Input> {
    let mut bytes = Vec::new();
    while io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut bytes)? > 0 {
        let text = talos::Source::new("", &bytes);
        // Only a line with a full stop or a command can end an entry, so a long declaration is not read over and over.
        let last = text.text().trim_end().lines().next_back().unwrap_or("");
        if (last.contains('.') || text.text().trim_start().starts_with(':')) && is_finished(text.text().trim_end()) {
            break;
        }
    }
    Ok(if bytes.is_empty() { Input::End } else { Input::Text(talos::Source::new("", bytes).text().to_owned()) })
}

struct OneKey(Arc<Mutex<Option<char>>>);

impl ConditionalEventHandler for OneKey {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        let &KeyEvent(KeyCode::Char(key), Modifiers::NONE) = event.get(0)? else { return None };
        *self.0.lock().ok()? = Some(key);
        Some(Cmd::AcceptLine)
    }
}

struct Assistant {
    program: Program,
    console: Console,
}

impl rustyline::Helper for Assistant {}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_finished(context.input()) { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, context: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..position];
        if before.starts_with(":l") && before.contains(' ') {
            return FilenameCompleter::new().complete(line, position, context);
        }
        let (stem, words) = match before.starts_with(':') && !before.contains(' ') {
            true => (before, COMMANDS.iter().map(|&(name, ..)| name).filter(|name| name.starts_with(before)).collect()),
            false => completions(&self.program, before),
        };
        let pair = |word: &str| Pair { display: word.to_owned(), replacement: word.to_owned() };
        Ok((position - stem.len(), words.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        let (mut open, mut partner) = (Vec::new(), None);
        for range in talos::services::tokens(line).map(|token| token.range()) {
            match &line[range.clone()] {
                "(" | "[" | "{" => open.push(range.start),
                ")" | "]" | "}" => match open.pop() {
                    Some(start) if range.end == cursor => partner = Some(start),
                    Some(start) if start == cursor && partner.is_none() => partner = Some(range.start),
                    _ => {}
                },
                _ => {}
            }
        }
        let (mut painted, mut end) = (String::new(), 0);
        for token in talos::services::tokens(line) {
            let (range, text) = (token.range(), &line[token.range()]);
            let style = match token.kind() {
                _ if partner == Some(range.start) => Some(Style::Inverse),
                TokenKind::Keyword => Some(Style::Bold),
                TokenKind::Variable => Some(Style::Cyan),
                TokenKind::Literal => Some(Style::Green),
                TokenKind::Comment => Some(Style::Faint),
                _ => None,
            };
            painted.push_str(&line[std::mem::replace(&mut end, range.end)..range.start]);
            painted.push_str(&style.map_or_else(|| text.to_owned(), |style| self.console.paint(style, text)));
        }
        Cow::Owned(painted + &line[end..])
    }

    fn highlight_char(&self, _: &str, _: usize, _: CmdKind) -> bool {
        self.console.colors_output
    }
}
