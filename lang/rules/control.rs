//! Functions whose equations are run in a search of their own.

use super::{FunId, Goal, Query, System, Term};

/// What a call makes of the values that the equations of its function give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Control {
    /// It has each of them, as it finds them.
    #[default]
    Plain,
    /// `[t when G]`: the equation gives `[t]`, and the call joins all those lists.
    Answers,
    /// The same with `minimizing` or `maximizing`, which keeps only the first of the best lists.
    Best(Objective),
    /// `not { G }`: it is `true` if there is none.
    Negation,
    /// The same, for the equations that an `otherwise` follows.
    Otherwise,
    Tabled,
    Least,
    Greatest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    pub maximises: bool,
    /// Whether the search is a whole query. Its element is then a tuple of the value and the reported variables.
    pub is_of_query: bool,
}

impl Control {
    pub fn collects(self) -> bool {
        matches!(self, Control::Answers | Control::Best(_))
    }

    pub fn is_tabled(self) -> bool {
        matches!(self, Control::Tabled | Control::Least | Control::Greatest)
    }

    pub fn is_negation(self) -> bool {
        matches!(self, Control::Negation | Control::Otherwise)
    }

    /// As a message calls it.
    pub fn name(self) -> &'static str {
        match self {
            Control::Plain => "equations",
            Control::Answers => "a query in brackets",
            Control::Best(Objective { maximises: false, .. }) => "`minimizing`",
            Control::Best(_) => "`maximizing`",
            Control::Negation => "`not { }`",
            Control::Otherwise => "`otherwise` after conditions",
            Control::Tabled => "a `tabled` definition",
            Control::Least => "a `least function`",
            Control::Greatest => "a `greatest function`",
        }
    }
}

impl System {
    /// The functions with a search of their own that `roots` can lead to, the nearest first.
    pub fn nested_searches<'a>(&self, roots: impl IntoIterator<Item = &'a Term>) -> Vec<FunId> {
        self.reachable(roots).into_iter().filter(|&id| self[id].control != Control::Plain).collect()
    }
}

impl Query {
    pub fn has_objective(&self, system: &System) -> bool {
        let is_own = |id: FunId| matches!(system[id].control, Control::Best(Objective { is_of_query: true, .. }));
        matches!(&self.goals[..], [Goal::Equal(search, _)] if search.as_function().is_some_and(is_own))
    }
}
