//! Numbers around the edges of machine words.

use super::{Generator, Scope, Signature, TYPES};

/// `number` by another spelling. The generator keeps the two apart, so that nothing recurses on a huge one.
pub const WIDE: &str = "(number)";

impl Generator<'_> {
    pub(super) fn edge(&mut self) -> u128 {
        (1 << self.tape.pick(&[63, 64, 62, 31, 32, 63, 64, 127])) + self.tape.below(3) as u128 - 1
    }

    pub(super) fn wide_term(&mut self, scope: &Scope, depth: usize) -> String {
        let at_hand = Vec::from_iter(scope.iter().filter(|(_, ty)| *ty == WIDE));
        let shapes = ["(# + #)", "(# - #)", "(# * #)", "(# div (# + 1))", "(# mod (# + 1))"];
        let shape = match self.tape.below(if depth == 0 { 4 } else { 10 }) {
            1..=3 if !at_hand.is_empty() => return self.tape.pick(&at_hand).0.clone(),
            0..=2 => return self.edge().to_string(),
            3 => ("#", vec!["number"]),
            4 => ("(# + 1)", vec![WIDE]),
            _ => (*self.tape.pick(&shapes), vec![WIDE; 2]),
        };
        self.filled(shape, scope, depth.saturating_sub(1))
    }

    /// A small value that depends on huge ones.
    pub(super) fn term_from_wide(&mut self, ty: &'static str, scope: &Scope, depth: usize) -> String {
        let shape = match ty {
            "number" => ("(# mod 3)", vec![WIDE]),
            "boole" => (*self.tape.pick(&["(# < #)", "(# == #)", "(# >= #)"]), vec![WIDE; 2]),
            _ => ("(if # <= # then # else #)", vec![WIDE, WIDE, ty, ty]),
        };
        self.filled(shape, scope, depth)
    }

    /// One with huge numerals in its patterns.
    pub(super) fn wide_function(&mut self, name: String) -> String {
        let (edge, result) = (self.edge(), *self.tape.pick(&TYPES));
        let scope = vec![("_W".to_owned(), WIDE)];
        let text = format!(
            "function {name}(A:number):{result}.
  {name}({edge}) = {}.
  {name}(_W+{}) = {}.
  {name}(_W) = {} where _W < {edge}.
end.\n",
            self.term(result, &Scope::new(), 1),
            edge + 1,
            self.term(result, &scope, 2),
            self.term(result, &scope, 2),
        );
        self.functions.push(Signature { name, parameters: vec![WIDE], result });
        text
    }
}
