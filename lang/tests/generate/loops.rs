//! Loops that run until their code is native and the heap has been collected.

use super::{Generator, WIDE};

/// For each type, a function to a number that depends on all of a value.
const DIGESTS: &str = "function of-boole(B:boole):number. of-boole(true) = 1. of-boole(false) = 2. end.
function of-nat(N:nat):number. of-nat(o) = 0. of-nat(s(N)) = of-nat(N) + 1. end.
function of-number(N:number):number. of-number(N) = N. end.
function of-list(Ns:list(number)):number. of-list(Ns) = foldl(\\h n. h * 7 + n, 1, Ns). end.
function of-tree(T:tree):number.
  of-tree(leaf) = 1.
  of-tree(twig(T)) = 3 * of-tree(T).
  of-tree(node(L, N, R)) = 5 * of-tree(L) + N + 7 * of-tree(R).
end.\n";

impl Generator<'_> {
    /// `hot(Rounds, Sum)`, a checksum of calls of the last function. One of its inputs crosses an edge on the way.
    pub fn hot_loop(&mut self) -> String {
        let function = self.functions[self.functions.len() - 1].clone();
        let scope = [
            ("(N mod 4)".to_owned(), "number"),
            ("range(N mod 3, N mod 5)".to_owned(), "list(number)"),
            ("(N mod 3 == 0)".to_owned(), "boole"),
            ("(if even(N) then s(s(o)) else s(o))".to_owned(), "nat"),
            ("(if N mod 7 < 3 then twig(leaf) else node(leaf, N mod 3, twig(leaf)))".to_owned(), "tree"),
            (format!("({} - N)", self.edge() + 100), WIDE),
        ];
        let digest = function.result.trim_end_matches("(number)");
        let (call, wide) = (self.call(&function, &scope.to_vec(), 1), self.wide_term(&scope.to_vec(), 2));
        let (sum, modulus) = (self.tape.pick(&["Sum", "!Sum"]), self.edge());
        format!(
            "{DIGESTS}function hot(N,Sum:number):number.
  hot(0, Sum) = Sum.
  hot(N+1, {sum}) = hot(N, (Sum * 31 + of-{digest}({call}) + {wide}) mod {modulus}).
end.\n"
        )
    }
}
