//! The stable name of each kind of diagnostic. `docs/errors.md` explains them.

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    UnreadableFile = "unreadable-file",
    ImportCycle = "import-cycle",
    Facts = "facts",
    Syntax = "syntax",
    TooLarge = "too-large",
    UnknownName = "unknown-name",
    UnknownType = "unknown-type",
    AmbiguousName = "ambiguous-name",
    DuplicateName = "duplicate-name",
    TypeMismatch = "type-mismatch",
    ArgumentCount = "argument-count",
    ComparedFunctions = "compared-functions",
    Private = "private",
    Field = "field",
    Pattern = "pattern",
    LeftHandSide = "left-hand-side",
    UnboundVariable = "unbound-variable",
    Otherwise = "otherwise",
    TwoValues = "two-values",
    Assumption = "assumption",
    Lemma = "lemma",
    SingleUse = "single-use",
    Hidden = "hidden",
    Unreachable = "unreachable",
    NeverFalse = "never-false",
    NoValues = "no-values",
    Overlap = "overlap",
    LeftRecursion = "left-recursion",
    Cycle = "cycle",
    NoBestValue = "no-best-value",
    MetaSkipped = "meta-skipped",
    NotConfluent = "not-confluent",
    NotTerminating = "not-terminating",
    Stream = "stream",
    Incomplete = "incomplete",
    FalseClaim = "false-claim",
    AmbiguousType = "ambiguous-type",
    NotStrict = "not-strict",
    Kernel = "kernel",
    QueryCount = "query-count",
    NotChecked = "not-checked",
    Main = "main",
    FailedAction = "failed-action",
    NoValue = "no-value",
    Unsupported = "unsupported",
    OutOfMemory = "out-of-memory",
}
