//! The functions of the prelude that are also constraints on variables with ranges. Their equations say what they mean.

use super::Sort;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranging {
    /// `t in Low..High`, for one term and for a list.
    In,
    AllIn,
    /// The first goal of a search for the best answer, which names its objective.
    Objective,
    And,
    Or,
    Not,
    Min,
    Max,
    Count,
    AllDifferent,
    Label,
    Element,
    Circuit,
    Allowed,
    /// An amount, or zero, by a truth.
    Weighted,
}

impl Ranging {
    /// Those of a module, by name.
    pub fn of_module(module: &str) -> &'static [(&'static str, Ranging)] {
        use Ranging::*;
        match module {
            "core" => &[
                ("in'", In),
                ("all-in'", AllIn),
                ("objective'", Objective),
                ("and", And),
                ("or", Or),
                ("not", Not),
                ("min", Min),
                ("max", Max),
            ],
            "lists" => &[("count", Count)],
            "search" => &[("all-different", AllDifferent)],
            "constraints" => &[
                ("label", Label),
                ("element", Element),
                ("circuit", Circuit),
                ("allowed", Allowed),
                ("weighted'", Weighted),
            ],
            _ => &[],
        }
    }

    /// Whether it gives a range to a variable that has none.
    pub fn gives_ranges(self) -> bool {
        use Ranging::*;
        matches!(self, In | AllIn | Label | Element | Circuit | Allowed)
    }

    pub fn is_connective(self) -> bool {
        matches!(self, Ranging::And | Ranging::Or | Ranging::Not)
    }

    /// Whether some arguments give no value.
    pub fn is_partial(self) -> bool {
        self.gives_ranges() || self == Ranging::AllDifferent
    }

    /// That of an argument or of its elements, if its integers are of `sort`.
    pub fn sort_at(self, position: usize, sort: Sort) -> Sort {
        match (self, position) {
            (Ranging::Element, 0) => Sort::Number,
            (Ranging::Weighted, 0) => Sort::Boole,
            _ => sort,
        }
    }
}
