//! Terms that make, pass, store and apply functions.

use super::{Generator, Scope, TYPES};

pub const LIBRARY: &str = "data box(T) = new. constructor. box(Content:T). end.
function twice(F:T -> T, X:T):T. twice(F, X) = F(F(X)). end.
function compose(F:B -> C, G:A -> B, X:A):C. compose(F, G, X) = F(G(X)). end.
function unbox(B:box(A -> C), X:A):C. unbox(box(F), X) = F(X). end.
function times(N:nat, F:T -> T, X:T):T. times(o, _, X) = X. times(s(N), F, X) = times(N, F, F(X)). end.\n";

impl Generator<'_> {
    pub(super) fn higher_order_term(&mut self, ty: &'static str, scope: &Scope, depth: usize) -> String {
        let (any, number, list) = (*self.tape.pick(&TYPES), "number", "list(number)");
        let (name, functions, operands): (_, &[(&[&str], &str)], &[&str]) = match (self.tape.below(8), ty) {
            (0 | 1, "list(number)") => ("map(#, #)", &[(&[number], number)], &[list]),
            (2, "list(number)") => ("filter(#, #)", &[(&[number], "boole")], &[list]),
            (0 | 1, "boole") => ("any(#, #)", &[(&[number], "boole")], &[list]),
            (0 | 3, _) => ("foldr(#, #, #)", &[(&[number, ty], ty)], &[ty, list]),
            (1, _) => ("foldl(#, #, #)", &[(&[ty, number], ty)], &[ty, list]),
            (2 | 4, _) => ("twice(#, #)", &[(&[ty], ty)], &[ty]),
            (5, _) => ("compose(#, #, #)", &[(&[any], ty), (&[number], any)], &[number]),
            (6, _) => ("unbox(box(#), #)", &[(&[any], ty)], &[any]),
            _ => ("times(s(s(o)), #, #)", &[(&[ty], ty)], &[ty]),
        };
        let mut parts = Vec::from_iter(functions.iter().map(|(from, to)| self.function_value(from, to, scope, depth)));
        parts.extend(operands.iter().map(|ty| self.term(ty, scope, depth)));
        super::fill(name, parts)
    }

    /// A function by its name, a partial application, or an abstraction over what is at hand.
    fn function_value(&mut self, from: &[&'static str], to: &'static str, scope: &Scope, depth: usize) -> String {
        let fits = |function: &&super::Signature| function.result == to && function.parameters.ends_with(from);
        let named = Vec::from_iter(self.functions.iter().filter(fits).cloned());
        if !named.is_empty() && self.tape.one_in(2) {
            let mut function = self.tape.pick(&named).clone();
            function.parameters.truncate(function.parameters.len() - from.len());
            return if function.parameters.is_empty() { function.name } else { self.call(&function, scope, depth) };
        }
        let (mut inner, mut binders) = (scope.clone(), Vec::new());
        for &ty in from {
            self.variables += 1;
            binders.push(format!("v{}", self.variables));
            inner.extend(vec![(format!("v{}", self.variables), ty); 2]);
        }
        format!("(\\{}. {})", binders.join(" "), self.term(to, &inner, depth + 1))
    }
}
