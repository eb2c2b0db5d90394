//! The commands that start with a colon.

use std::io;
use std::path::PathBuf;

use clap::{Args, FromArgMatches};

use talos::Strategy;
use talos::services::{Trace, documentation, general_type};

use super::Prompt;
use crate::arguments::Settings;
use crate::commands::compare::Contest;
use crate::commands::trace;

const MOST_TRACED_STEPS: usize = 500;

/// Each command with its arguments and what it does.
pub const COMMANDS: [(&str, &str, &str); 9] = [
    (":load", "FILE…", "load these files in place of the current ones"),
    (":reload", "", "read the files again"),
    (":type", "TERM", "show the type of a term"),
    (":doc", "NAME", "show how a name is declared, and its comment"),
    (":compare", "QUERY", "run a query under every strategy"),
    (":trace", "QUERY", "show the steps of a query"),
    (":set", "[NAME VALUE]", "show the settings, or change one, as in `:set search fair`"),
    (":help", "", "show this text"),
    (":quit", "", "leave; so does Ctrl-D"),
];

const HELP: &str = "\
Type a query such as `X when X + X = 10.` or a declaration such as `function … end.`; either may take
several lines. After an answer, `;` asks for the next, `a` for all, and Enter stops. Ctrl-C stops a query.
";

impl Prompt {
    pub(super) fn command(&mut self, name: &str, rest: &str) -> io::Result<()> {
        let mut meant = COMMANDS
            .iter()
            .map(|(command, ..)| &command[1..])
            .filter(|command| !name.is_empty() && command.starts_with(name));
        match meant.next().unwrap_or(if name == "?" { "help" } else { "" }) {
            "load" => {
                let whole = PathBuf::from(rest);
                self.files =
                    if whole.is_file() { vec![whole] } else { rest.split_whitespace().map(PathBuf::from).collect() };
                self.typed.clear();
                self.reload_and_say()
            }
            "reload" => self.reload_and_say(),
            "type" => match general_type(&self.program, rest) {
                Ok(ty) => self.console.say(&format!("{} : {ty}", rest.trim_end_matches('.'))),
                Err(errors) => self.refuse(&errors),
            },
            "doc" => {
                let found = documentation(&self.program, rest.trim_end_matches('.'));
                if found.is_empty() {
                    self.console.remark(&format!("nothing in scope is called `{rest}`"));
                }
                found.iter().try_for_each(|declaration| {
                    self.console.say(
                        format!("{}\n  {}", declaration.heading, declaration.comment.replace('\n', "\n  ")).trim_end(),
                    )
                })
            }
            "compare" => self.with_query(rest, |this, query| {
                let contest = Contest::new(&this.console, Strategy::ALL, &this.settings, &this.interrupt);
                contest.compare(std::slice::from_ref(query)).map(drop)
            }),
            "trace" => self.with_query(rest, |this, query| {
                let options = this.settings.budgeted(&this.interrupt);
                let steps = Trace::new(query, &options, MOST_TRACED_STEPS);
                trace::show(&this.console, query, 1, &steps)?;
                trace::summarise(&this.console, 1, &steps, &options).map(drop)
            }),
            "set" if rest.is_empty() => self.console.say(&describe(&self.settings)),
            "set" => {
                set(&mut self.settings, rest).unwrap_or_else(|message| self.console.remark(&message));
                Ok(())
            }
            "help" => {
                let lines = COMMANDS
                    .map(|(command, arguments, purpose)| format!("  {:22}{purpose}", format!("{command} {arguments}")));
                self.console.say(&format!("{HELP}\n{}", lines.join("\n")))
            }
            _ => {
                self.console.remark(&format!("unknown command `:{name}`; :help lists the commands"));
                Ok(())
            }
        }
    }

    fn reload_and_say(&mut self) -> io::Result<()> {
        let names: Vec<String> = self.files.iter().map(|path| path.display().to_string()).collect();
        if self.reload()? && !names.is_empty() {
            self.console.say(&format!("loaded {}", names.join(", ")))
        } else {
            Ok(())
        }
    }
}

fn describe(settings: &Settings) -> String {
    let limit = |value: Option<String>| value.unwrap_or_else(|| "off".to_owned());
    let switch = |is_on: bool| if is_on { "on" } else { "off" }.to_owned();
    let lines = [
        ("strategy", settings.strategy.to_string()),
        ("search", settings.search.to_string()),
        ("answers", limit(settings.answers.map(|count| count.to_string()))),
        ("steps", limit(settings.steps.map(|count| count.to_string()))),
        ("time", limit(settings.time.map(|time| time.as_secs_f64().to_string()))),
        ("memory", settings.memory.to_string()),
        ("duplicates", switch(settings.duplicates)),
        ("stats", switch(settings.stats)),
    ];
    lines.map(|(name, value)| format!("{name:12}{value}")).join("\n")
}

/// Values are read as the flags of the same names are.
fn set(settings: &mut Settings, text: &str) -> Result<(), String> {
    let parsed = |name: &str, value: &str| {
        let matches = Settings::augment_args(clap::Command::new(":set"))
            .try_get_matches_from([":set", &format!("--{name}={value}")]);
        let first_paragraph =
            |error: clap::Error| error.to_string().split("\n\n").next().unwrap_or_default().replace("--", "");
        matches.and_then(|matches| Settings::from_arg_matches(&matches)).map_err(first_paragraph)
    };
    match text.trim_end_matches('.').split_whitespace().collect::<Vec<_>>()[..] {
        ["answers", "off"] => settings.answers = None,
        ["steps", "off"] => settings.steps = None,
        ["time", "off"] => settings.time = None,
        [name @ "strategy", value] => settings.strategy = parsed(name, value)?.strategy,
        [name @ "search", value] => settings.search = parsed(name, value)?.search,
        [name @ "answers", value] => settings.answers = parsed(name, value)?.answers,
        [name @ "steps", value] => settings.steps = parsed(name, value)?.steps,
        [name @ "time", value] => settings.time = parsed(name, value)?.time,
        [name @ "memory", value] => settings.memory = parsed(name, value)?.memory,
        ["duplicates", value @ ("on" | "off")] => settings.duplicates = value == "on",
        ["stats", value @ ("on" | "off")] => settings.stats = value == "on",
        _ => {
            return Err(
                "error: expected a setting and its value, as in `:set stats on`; `:set` alone lists them".to_owned()
            );
        }
    }
    Ok(())
}
