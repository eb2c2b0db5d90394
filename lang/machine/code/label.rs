//! Labels: the places that a call, a return or a failure can go to.

use super::{BlockId, Note, Register};
use crate::machine::core::Origin;
use crate::machine::word::{Header, Kind, Word};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

impl Label {
    pub const SHIFT: u32 = 4;
    /// Sets the words of labels apart from the numbers that programs mostly use.
    pub const FIRST_WORD: u64 = 0x5a00_0001;

    /// The word on top of a frame.
    #[inline]
    pub const fn word(self) -> Word {
        Word(((self.0 as u64) << Label::SHIFT) + Label::FIRST_WORD)
    }

    #[inline]
    pub fn from_word(word: Word) -> Label {
        Label((word.0.wrapping_sub(Label::FIRST_WORD) >> Label::SHIFT) as usize)
    }
}

#[derive(Debug)]
pub struct LabelInfo {
    /// How many argument registers are in use on arrival.
    pub arity: usize,
    /// How many words lie under the label in its frame.
    pub frame_size: usize,
    pub target: Target,
}

#[derive(Debug)]
pub enum Target {
    Builtin(Builtin),
    Entry {
        procedure: usize,
        origin: Origin,
    },
    Resume(Box<Resume>),
    /// Names no code. A suspension with this label stands for a call in a message.
    Description(Origin),
}

/// Pops `saved`, takes `result` from the first argument register, and goes on at `block`.
#[derive(Clone, Debug)]
pub struct Resume {
    pub procedure: usize,
    pub block: BlockId,
    pub saved: Vec<Register>,
    pub marks: Vec<usize>,
    pub result: Option<Register>,
    pub role: Role,
}

/// What the machine may do with a frame, besides returning to it.
#[derive(Clone, Debug)]
pub enum Role {
    General(Option<Box<Note>>),
    /// See [`Test::Choice`](crate::machine::core::Test::Choice).
    Alternative {
        exclusive: bool,
    },
    Pure(PureFrame),
}

#[derive(Clone, Debug, Default)]
pub struct PureFrame {
    /// Whether its first word is the suspension that it is evaluating.
    pub has_owner: bool,
    /// Whether it can take a suspension for its result.
    pub is_early: bool,
    /// Takes over the frame if the call has no value.
    pub rescue: Option<Label>,
    /// The words that are kept only to explain a failure.
    pub weak: Vec<usize>,
}

macro_rules! builtins {
    ($($(#[$doc:meta])* $name:ident($arity:literal, $frame:literal),)*) => {
        /// Routines written in Rust, each with its arity and the size of its frame.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin {
            $($(#[$doc])* $name,)*
        }

        impl Builtin {
            /// The first labels of every program.
            pub fn labels() -> Vec<LabelInfo> {
                vec![$(LabelInfo { arity: $arity, frame_size: $frame, target: Target::Builtin(Builtin::$name) },)*]
            }
        }
    };
}

builtins! {
    Fail(0, 0),
    /// The failure of pure code, which a frame may rescue.
    Raise(0, 0),
    /// The code of a pure suspension that has no value.
    Failed(1, 0),
    /// Reports the call that matched no equation, and fails.
    NoMatch(1, 0),
    PureNoMatch(1, 0),
    /// The alternative of the first choice point.
    Exhausted(0, 0),
    /// A derivation went past the depth bound.
    Cutoff(0, 0),
    /// Stands for a frame that a choice point protects, and copies it on return.
    Barrier(1, 1),
    /// Overwrites a suspension of general code with its result, until backtracking.
    Update(1, 1),
    /// Overwrites a pure suspension with its result.
    Settle(1, 1),
    /// The code of a pure suspension that is being evaluated, and whose fields the collector has dropped.
    Blackhole(1, 0),
    /// The code of a suspension that holds a call that was put off, or a frame that waited for one.
    Restart(1, 0),
    Continue(1, 0),
    /// The code of a suspension that reads back as its first field, and has got as far as its second.
    Begun(1, 0),
    /// Gives the word in its frame.
    Give(0, 1),
    Unify(2, 0),
    UnifyPending(0, 2),
    Normalise(1, 0),
    NormalisePending(0, 1),
    /// An object, and how many of its first fields are known to be ground.
    NormaliseFields(0, 2),
    MarkGround(0, 1),
    Differ(2, 0),
    Equal(2, 0),
    Agree(2, 0),
    ComparePending(0, 3),
    /// Goes through the constraints of a variable that has been bound.
    Wake(0, 1),
    /// The function of a primitive, and two operands.
    Calculate(3, 0),
    CalculatePending(0, 4),
    /// The same frame, for a primitive whose cost has been allowed.
    CalculateAllowed(0, 4),
    /// As for `Calculate`, and the only result that is of use.
    Require(4, 0),
    RequirePending(0, 4),
    /// A number, a bound and the type's zero: see `Machine::strip`.
    Strip(3, 0),
    StripPending(0, 3),
    NoLonger(2, 0),
    NoLongerPending(0, 2),
    /// The index of a table, a tuple of arguments, and the cost of a choice.
    Facts(3, 0),
    FactsPending(0, 3),
    /// The same frame and the mark of a choice point, while an argument is evaluated on trial.
    FactsTrial(0, 4),
    /// The alternative of that choice point.
    FactsRowByRow(0, 3),
    /// The table, the arguments, an index, and a range of positions in that.
    MoreFacts(0, 5),
    LookAhead(0, 0),
    /// A function and a tuple of its arguments, which one of its simplifiers matches.
    Simplify(2, 0),
    /// An index into the observations, and a tuple.
    Observe(2, 0),
    NeedsBinders(0, 0),
    /// A tuple of the value and the shown variables.
    Answer(1, 0),
    AnswerPending(0, 1),
    /// A step of `main`.
    Perform(1, 0),
    /// The kind of a request, what follows it, the rest of its text, and the length of the text before that.
    SpellPending(0, 4),
    /// The reply to a request. The frame holds what follows it.
    Resume(1, 1),
    /// The same, the other way round.
    ResumePending(1, 1),
    /// The code of a suspension that holds the bytes of a text, and a range of them.
    Unpack(1, 0),
    /// The site of brackets or a `not`, and a tuple of its outer terms.
    Search(2, 0),
    SearchPending(0, 2),
    /// The alternative of a search's barrier.
    SearchOver(0, 5),
    /// The value of a search's clause.
    Derived(1, 0),
    /// The end of a derivation: see `Machine::conclude_derivation`.
    Conclude(0, 3),
    /// An index into the remarks, and a tuple of variables.
    Remark(2, 0),
    /// The code of the tail of a list of answers, which holds a snapshot.
    LaterAnswers(1, 0),
    ResumeSearch(0, 1),
    /// The code of a suspension that holds an element, and the pairs of a disequality on it.
    Constrained(1, 0),
    /// The code of a suspension that holds an outer term.
    Import(1, 0),
    /// Gives the head normal form of the word in its frame.
    Force(0, 1),
    ErrandDone(1, 0),
    /// The alternative of an errand's barrier, with its import.
    ErrandFailed(0, 1),
    /// An import of an outer variable, and what its stand-in has been bound to.
    Guard(0, 2),
    /// A variable, a demand, and the position of the next constructor to try.
    Guess(0, 3),
    /// The site of a tabled definition, and a tuple of arguments.
    Tabled(2, 0),
    TabledPending(0, 2),
    /// The same frame, once the arguments are normal forms.
    TabledNormal(0, 2),
    /// The value of a table's clause. The frame holds the table, and the variables of its call.
    Tabulate(1, 2),
    /// The alternative of a generator's barrier.
    GeneratorOver(0, 3),
    /// The next answer of a complete table, and of an open one.
    MoreAnswers(0, 4),
    Consume(0, 4),
    /// The index of a function that may be a constraint, and a tuple of arguments.
    Ranging(2, 0),
    RangingPending(0, 2),
    /// The same frame, once the arguments are normal forms.
    RangingNormal(0, 2),
    /// The same frame and the mark of a choice point, while a side of a connective is evaluated on trial.
    SideTried(0, 3),
    /// The alternatives of that choice point, for the first side and for the second.
    SplitRange(0, 2),
    GuessFirst(0, 2),
    /// A variable, the truth to give it, and the result.
    Assume(0, 3),
    /// The function of a primitive, and a tuple of operands that hold a variable.
    Operate(0, 2),
    /// A formula whose variable has been bound.
    Equate(0, 1),
    /// A list of propagators that are still to run.
    Propagate(0, 1),
    /// See `Machine::label`.
    Label(0, 3),
    /// An unknown, a value, and whether those above it are kept or the others.
    Restrict(0, 3),
    /// An index into the foresights, and a tuple of its variables.
    Foresee(2, 0),
    ForeseePending(0, 2),
}

impl Builtin {
    pub const IMPORT: Header = Builtin::Import.general_header(1);

    #[inline]
    pub const fn label(self) -> Label {
        Label(self as usize)
    }

    #[inline]
    pub const fn word(self) -> Word {
        self.label().word()
    }

    /// Of a pure suspension that has this routine for its code.
    pub const fn header(self, size: usize) -> Header {
        self.general_header(size).with(Header::PURE)
    }

    pub const fn general_header(self, size: usize) -> Header {
        Header::new(Kind::Suspension, self as usize, size)
    }
}

impl LabelInfo {
    #[inline]
    pub fn as_resume(&self) -> Option<&Resume> {
        if let Target::Resume(resume) = &self.target { Some(resume) } else { None }
    }

    /// The registers in the frame of a resumption.
    pub fn saved(&self) -> &[Register] {
        self.as_resume().map_or(&[], |resume| &resume.saved)
    }

    /// The positions in its frame of the marks of choice points.
    pub fn marks(&self) -> &[usize] {
        match &self.target {
            Target::Resume(resume) => &resume.marks,
            Target::Builtin(Builtin::FactsTrial) => &[3],
            Target::Builtin(Builtin::SideTried) => &[2],
            _ => &[],
        }
    }

    pub fn is_builtin(&self) -> bool {
        matches!(self.target, Target::Builtin(_))
    }

    pub fn note(&self) -> Option<&Note> {
        if let Role::General(note) = &self.as_resume()?.role { note.as_deref() } else { None }
    }

    #[inline]
    pub fn pure_frame(&self) -> Option<&PureFrame> {
        if let Role::Pure(frame) = &self.as_resume()?.role { Some(frame) } else { None }
    }

    pub fn origin(&self) -> &Origin {
        match &self.target {
            Target::Entry { origin, .. } | Target::Description(origin) => origin,
            Target::Builtin(_) | Target::Resume(_) => &Origin::Hidden,
        }
    }

    /// Its procedure, and the block at which it starts.
    #[inline]
    pub fn place(&self) -> Option<(usize, BlockId)> {
        match &self.target {
            Target::Entry { procedure, .. } => Some((*procedure, BlockId(0))),
            Target::Resume(resume) => Some((resume.procedure, resume.block)),
            Target::Builtin(_) | Target::Description(_) => None,
        }
    }
}
