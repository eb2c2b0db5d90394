//! What a caller chooses about a query, and what it learns when the query ends.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            /// Every variant.
            pub const ALL: &[$name] = &[$($name::$variant,)*];

            /// Its name on the command line and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $($name::$variant => $text,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.pad(self.name())
            }
        }
    };
}

named! {
    /// How calls are evaluated and equations solved.
    Strategy {
        /// Needed narrowing with sharing and simplification, on the compiled machine.
        Need = "need",
        /// Outermost and on demand, without sharing.
        Name = "name",
        /// Leftmost innermost.
        Value = "value",
        /// Leftmost innermost, with every variable eager and the goal normalised before each narrowing step.
        Eager = "eager",
        /// Hanus's lazy unification.
        Lazy = "lazy",
        /// Hanus's lazy unification with simplification.
        LazySimplify = "lazy-simplify",
        /// Kanamori's meta-unification.
        MetaUnify = "meta-unify",
        /// Narrowing at any occurrence, ended by syntactic unification.
        FayHullot = "fay-hullot",
    }
}

named! {
    /// The order in which choices are explored.
    Search {
        /// Prolog's order.
        Depth = "depth",
        /// Answers in order of the number of choices made.
        Breadth = "breadth",
        /// Every answer in finite time, even beside a branch that loops.
        Fair = "fair",
    }
}

named! {
    /// Why a query ended.
    Outcome {
        /// There are no more answers.
        Exhausted = "exhausted",
        /// [`Options::answers`] was reached.
        AnswerLimit = "answer-limit",
        /// [`Options::steps`] was reached.
        StepLimit = "step-limit",
        /// [`Options::time`] was reached.
        TimeLimit = "time-limit",
        /// [`Options::memory`] was reached.
        MemoryLimit = "memory-limit",
        /// [`Options::interrupt`] was raised.
        Interrupted = "interrupted",
    }
}

/// A flag that stops running queries from another thread or a signal handler. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Stops every query that was given this flag, until it is cleared.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets queries run again.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether it has been raised and not cleared.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// How to run a query. Start from `Options::default()`, which limits only memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// `Need` by default.
    pub strategy: Strategy,
    /// `Depth` by default.
    pub search: Search,
    /// The most answers to give.
    pub answers: Option<u64>,
    /// The most steps to take.
    pub steps: Option<u64>,
    /// The most time to spend searching. Time between two requests for an answer does not count.
    pub time: Option<Duration>,
    /// The most memory to use, in bytes. 4 GiB by default.
    pub memory: u64,
    /// Whether to give an answer once for each of its derivations.
    pub duplicates: bool,
    /// Whether hot code may be compiled to native code. It may by default.
    pub native: bool,
    /// Stops the query when raised.
    pub interrupt: Interrupt,
    /// A budget of [`Work`](super::Work), which ends a query as the limit on steps does.
    pub(crate) work: Option<u64>,
    pub(crate) stress: Stress,
}

/// Settings with which tests make rare paths common.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stress {
    pub tiny_heap: bool,
    pub compile_everything: bool,
    pub skipped_passes: &'static [Pass],
    /// How many tasks the engine for binders spends on a call before it hands it over.
    pub patience: Option<u64>,
}

/// A pass of the machine's optimiser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Simplify,
    Sink,
    CaseOfCase,
    Specialise,
    Fuse,
    Strictness,
    Accumulate,
    Speculate,
}

impl Pass {
    pub const ALL: &[Pass] = &[
        Pass::Simplify,
        Pass::Sink,
        Pass::CaseOfCase,
        Pass::Specialise,
        Pass::Fuse,
        Pass::Strictness,
        Pass::Accumulate,
        Pass::Speculate,
    ];
}

impl Default for Options {
    fn default() -> Options {
        Options {
            strategy: Strategy::Need,
            search: Search::Depth,
            answers: None,
            steps: None,
            time: None,
            memory: 4 << 30,
            duplicates: false,
            native: true,
            interrupt: Interrupt::default(),
            work: None,
            stress: Stress::default(),
        }
    }
}

/// What a query has cost so far.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Distinct answers found.
    pub answers: u64,
    /// Derivations that ended in an answer.
    pub derivations: u64,
    /// Uses of an equation, a lemma or a rule of unification.
    pub steps: u64,
    /// The uses of an equation that bound a variable of the goal. Under `Need`, the guesses.
    pub narrowings: u64,
    /// The other uses of an equation or a lemma.
    pub rewrites: u64,
    /// The most choices on one branch.
    pub depth: u64,
    /// Choice points made.
    pub choices: u64,
    /// Branches that failed.
    pub failures: u64,
    /// Runs of a constraint on integers with ranges.
    pub propagations: u64,
    /// Time spent searching.
    pub time: Duration,
    /// If the system's limit on address space stopped the query before [`Options::memory`] did, the bytes that it left.
    pub(crate) address_space: Option<u64>,
}
