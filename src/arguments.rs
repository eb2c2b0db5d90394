//! The command line.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use talos::{Interrupt, Options, Search, Strategy};

use crate::sizes::Sizes;

/// A functional-logic language: conditional equations that run forwards and backwards.
#[derive(Parser)]
#[command(name = "talos", version, after_help = "With no command, talos starts the interactive prompt.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Start the interactive prompt
    #[command(after_help = "Example:\n  talos repl examples/insert.talos")]
    Repl(Repl),
    /// Run the queries of some files, or only those given with -q
    #[command(after_help = "Example:\n  talos run -q '(Xs, Ys) when Xs ++ Ys = [1,2]'")]
    Run(Run),
    /// Perform a program's `main`
    #[command(after_help = "Example:\n  talos exec examples/tally.talos --top 3 < README.md")]
    Exec(Exec),
    /// Run the queries that have `expect`, and compare their values
    #[command(after_help = "Example:\n  talos test examples")]
    Test(Test),
    /// Check confluence, termination, completeness, lemmas and properties
    ///
    /// Each check has a fixed budget of steps, and answers `maybe` when that is used up.
    #[command(after_help = "Example:\n  talos check examples/insert.talos")]
    Check(Check),
    /// Run a query under several strategies, and say where they differ
    ///
    /// Each strategy has a fixed budget of work, and at most 10 seconds, unless --steps or --time says otherwise.
    #[command(
        after_help = "Example:\n  talos compare examples/strategies.talos -q 'double(coin)'\n  talos compare -q 'length(reverse(range(0, N)))' --sizes N=1..12"
    )]
    Compare(Compare),
    /// Show a derivation step by step, or draw its search tree
    ///
    /// It stops at --nodes, and at 100,000 steps or 10 seconds unless --steps or --time says otherwise.
    #[command(after_help = "Example:\n  talos trace -q 'X when X + 1 = 2' --strategy lazy --html tree.html")]
    Trace(Trace),
    /// Print the ground equations of the least fixpoint, up to a term size
    #[command(after_help = "Example:\n  talos model examples/insert.talos --size 6")]
    Model(Model),
    /// Check LF signatures in Twelf's syntax, and search for proofs
    #[command(
        after_help = "Example:\n  talos prove examples/lf/deduction.elf -q 'proof (A imp A)' --answers 1 --search fair"
    )]
    Prove(Prove),
    /// Lay out Talos files in the standard way
    #[command(after_help = "Example:\n  talos fmt --check examples")]
    Fmt(Fmt),
    /// Write the reference page of modules, in Markdown
    #[command(after_help = "Example:\n  talos doc lists")]
    Doc(Doc),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[command(after_help = "Example, for Neovim:\n  vim.lsp.start({ name = 'talos', cmd = { 'talos', 'lsp' } })")]
    Lsp {
        /// Changes nothing: standard input and output are the only channel
        #[arg(long)]
        stdio: bool,
        /// Some editors pass this. The server ends with its input, and so need not watch the editor
        #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
        client_process_id: Option<u32>,
        #[command(flatten)]
        imports: Imports,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  talos completions bash > ~/.local/share/bash-completion/completions/talos")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    /// Ends the process on wrong usage. A file in the place of a command gets a tip.
    pub fn read() -> Arguments {
        Arguments::try_parse().unwrap_or_else(|mut error| {
            if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
                && Path::new(word).is_file()
            {
                let tip = format!("a command comes before the file, as in 'talos run {word}' or 'talos repl {word}'");
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            }
            error.exit()
        })
    }
}

impl Command {
    pub fn prompt() -> Command {
        Command::Repl(Repl::parse_from(["talos"]))
    }
}

#[derive(Parser)]
pub struct Repl {
    /// Talos or REC files to load
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub imports: Imports,
    #[command(flatten)]
    pub settings: Settings,
}

/// A program and the queries to ask of it.
#[derive(Args)]
pub struct Subject {
    /// Talos or REC files; - is standard input
    #[arg(required_unless_present = "queries")]
    pub files: Vec<PathBuf>,
    /// A query to run in place of those in the files; may be repeated
    #[arg(short = 'q', long = "query", value_name = "QUERY", allow_hyphen_values = true)]
    pub queries: Vec<String>,
    #[command(flatten)]
    pub imports: Imports,
}

#[derive(Args, Clone, Default)]
pub struct Imports {
    /// A folder to look for imports in, after the importer's own and before those of TALOS_PATH; may be repeated
    #[arg(short = 'I', long = "include", value_name = "FOLDER")]
    included: Vec<PathBuf>,
    /// Read a relation's facts from this file, in place of the one after its `from`; - is standard input
    #[arg(long, value_name = "NAME=FILE", value_parser = relation_and_file)]
    pub facts: Vec<(String, PathBuf)>,
}

impl Imports {
    pub fn folders(&self) -> Vec<PathBuf> {
        let path = std::env::var_os("TALOS_PATH").unwrap_or_default();
        let listed = std::env::split_paths(&path).filter(|folder| !folder.as_os_str().is_empty());
        self.included.iter().cloned().chain(listed).collect()
    }
}

#[derive(Args)]
pub struct Fmt {
    /// Files, or folders to search for .talos files; - formats standard input to standard output
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Doc {
    /// Files, folders to search for .talos files, or modules of the prelude; - is standard input
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub imports: Imports,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Prove {
    /// Signatures, or .cfg files that list them; - is standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// A type to find proofs of, in place of the files' %query; may be repeated
    #[arg(short = 'q', long = "query", value_name = "TYPE", allow_hyphen_values = true)]
    pub queries: Vec<String>,
    /// Leave no variable open: Hagiya's unrestricted procedure
    #[arg(long)]
    pub enumerate: bool,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Run {
    /// Give each answer of a query over relations with a proof term, checked by the LF kernel
    #[arg(long)]
    pub proof: bool,
    /// Write the answers of one query as a table: a header, and a row for each
    #[arg(long, conflicts_with_all = ["proof", "json", "dump"])]
    pub csv: bool,
    /// Print what the compiler makes of each query, in place of running it
    #[arg(long, value_name = "STAGE", conflicts_with_all = ["proof", "json", "strategy"])]
    pub dump: Option<Stage>,
    #[command(flatten)]
    pub subject: Subject,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Exec {
    #[command(flatten)]
    pub imports: Imports,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    pub steps: Option<u64>,
    #[command(flatten)]
    pub limits: Limits,
    /// Interpret everything, and make no native code
    #[arg(long)]
    pub no_native: bool,
    /// When to use colours in diagnostics
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The program's file. All that follows it is for the program
    #[arg(value_names = ["FILE", "ARGUMENT"], required = true, num_args = 1.., trailing_var_arg = true)]
    pub command: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    Core,
}

#[derive(Args)]
pub struct Test {
    /// Files, or folders to search for .talos files
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub imports: Imports,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Check {
    /// Talos or REC files; - is standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// Count non-termination, missing cases and other warnings as errors
    #[arg(long)]
    pub deny_warnings: bool,
    /// The steps that the hard claims share [default: 5000000]
    #[arg(long, value_name = "N")]
    pub steps: Option<u64>,
    #[command(flatten)]
    pub imports: Imports,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    pub subject: Subject,
    /// The strategies to compare; all by default
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = one_of(Strategy::ALL, Strategy::name))]
    pub strategies: Vec<Strategy>,
    /// Run the query with each of these numbers for a variable, and show how the steps grow
    #[arg(long, value_name = "N=1..12")]
    pub sizes: Option<Sizes>,
    /// Write a page with the table, and the search trees or the plot of --sizes
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// The most nodes in each tree
    #[arg(long, value_name = "N", default_value_t = 400)]
    pub nodes: usize,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub subject: Subject,
    /// Write the search tree as a web page, in place of the steps
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Write the search tree for Graphviz, in place of the steps
    #[arg(long, value_name = "OUT")]
    pub dot: Option<PathBuf>,
    /// The most nodes in the tree
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    pub nodes: usize,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Model {
    /// Talos or REC files; - is standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// The most constructors in an argument, a value or an intermediate result
    #[arg(long, value_name = "N")]
    pub size: u16,
    #[command(flatten)]
    pub imports: Imports,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub output: Output,
}

/// The limits on a whole run of a command that asks no query of its own.
#[derive(Args)]
pub struct Limits {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time: Option<Duration>,
    /// Stop on needing more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: u64,
}

impl Limits {
    pub fn options(&self, interrupt: &Interrupt) -> Options {
        let mut options = Options::default();
        options.time = self.time;
        options.memory = self.memory.saturating_mul(1 << 20);
        options.interrupt = interrupt.clone();
        options
    }
}

/// The flags of every command that runs a query.
#[derive(Args, Clone)]
pub struct Settings {
    /// How calls are evaluated
    #[arg(long, value_name = "NAME", default_value = "need", value_parser = one_of(Strategy::ALL, Strategy::name))]
    pub strategy: Strategy,
    /// The order in which choices are explored
    #[arg(long, default_value = "depth", value_parser = one_of(Search::ALL, Search::name))]
    pub search: Search,
    /// Stop a query after this many answers
    #[arg(long, value_name = "N")]
    pub answers: Option<u64>,
    /// Stop a query after this many steps
    #[arg(long, value_name = "N")]
    pub steps: Option<u64>,
    /// Stop a query after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time: Option<Duration>,
    /// Stop a query that needs more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u64).range(1..))]
    pub memory: u64,
    /// Give an answer once for each derivation
    #[arg(long)]
    pub duplicates: bool,
    /// Interpret everything, and make no native code
    #[arg(long)]
    pub no_native: bool,
    /// Report steps, choices, failures and time
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args, Clone, Copy)]
pub struct Output {
    /// Write one JSON object a line, diagnostics included
    #[arg(long)]
    pub json: bool,
    /// When to use colours
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

impl Settings {
    /// For a trace, which must always end. Its nodes bound its work.
    pub fn budgeted(&self, interrupt: &Interrupt) -> Options {
        let mut options = self.options(interrupt);
        if options.time.is_none() {
            options.steps.get_or_insert(100_000);
        }
        talos::services::budgeted(options)
    }

    pub fn options(&self, interrupt: &Interrupt) -> Options {
        let mut options = Options::default();
        options.strategy = self.strategy;
        options.search = self.search;
        options.answers = self.answers;
        options.steps = self.steps;
        options.time = self.time;
        options.memory = self.memory.saturating_mul(1 << 20);
        options.duplicates = self.duplicates;
        options.native = !self.no_native;
        options.interrupt = interrupt.clone();
        options
    }
}

pub fn one_of<T: Copy + Display + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find = move |text: String| all.iter().copied().find(|&value| name(value) == text).ok_or("unknown name");
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(find)
}

fn relation_and_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    parts
        .map(|(name, file)| (name.to_owned(), file.into()))
        .ok_or("expected a relation and a file, as in road=roads.csv")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 2.5")
}
