//! Relations of two arguments, which recurse on the first and whose clauses overlap.

use super::{Generator, Scope, Signature, TYPES, constructors};

impl Generator<'_> {
    /// `X` and `Y`, and a heading with their types.
    fn relation_heading(&mut self, name: &str) -> (Scope, String) {
        let [from, to] = [(); 2].map(|()| *self.tape.pick(&TYPES));
        (vec![("X".to_owned(), from), ("Y".to_owned(), to)], format!("relation {name}(A:{from}, B:{to}).\n"))
    }

    /// One that calls no function and builds no term, so that the model can tell where it does not hold.
    pub fn structural_relation(&mut self, name: &str) -> (Scope, String) {
        let (pair, mut text) = self.relation_heading(name);
        let (from, to) = (pair[0].1, pair[1].1);
        for clause in 0..2 + self.tape.below(3) {
            let (mut scope, firsts) = (Scope::new(), constructors(from));
            let first = self.pattern(&firsts[clause % firsts.len()], &mut scope);
            let parts = Vec::from_iter(scope.iter().filter(|(_, ty)| *ty == from).map(|(part, _)| part.clone()));
            let second = match self.tape.below(3) {
                0 => self.variable(to, &mut scope),
                1 => self.term(to, &scope, 0),
                _ => {
                    let shape = self.tape.pick(&constructors(to)).clone();
                    self.pattern(&shape, &mut scope)
                }
            };
            let mut goals =
                Vec::from_iter(parts.iter().map(|part| format!("{name}({part}, {})", self.term(to, &scope, 0))));
            if !scope.is_empty() && self.tape.one_in(2) {
                let (variable, ty) = self.tape.pick(&scope).clone();
                let goal = format!("{variable} {} {}", self.tape.pick(&["\\=", "="]), self.term(ty, &scope, 0));
                goals.insert(self.tape.below(goals.len() + 1), goal);
            }
            text += &clause_text(name, &first, &second, &goals);
        }
        (pair, text + "end.\n")
    }

    /// One that gives a ground first argument finitely many ground second ones.
    pub fn computing_relation(&mut self, name: &str) -> (Scope, String) {
        let (pair, mut text) = self.relation_heading(name);
        let (from, to) = (pair[0].1, pair[1].1);
        let firsts = constructors(from);
        for clause in 0..firsts.len() + self.tape.below(3) {
            let (mut scope, mut goals) = (Scope::new(), Vec::new());
            let first = self.pattern(&firsts[clause % firsts.len()], &mut scope);
            for (part, _) in scope.clone().iter().filter(|(_, ty)| *ty == from) {
                goals.push(format!("{name}({part}, {})", self.variable(to, &mut scope)));
            }
            goals.extend(self.tape.one_in(3).then(|| self.term("boole", &scope, 2)));
            let output = if self.tape.one_in(3) { "!Out" } else { "Out" };
            goals.push(format!("{output} = {}", self.term(to, &scope, 2)));
            text += &clause_text(name, &first, "Out", &goals);
        }
        (pair, text + "end.\n")
    }

    /// A relation, and a function that says whether it holds by leaving rule 4 to drop its second equation.
    pub(super) fn decided_relation(&mut self, name: String) -> String {
        let (pair, relation) = self.computing_relation(&name);
        let (from, to, test) = (pair[0].1, pair[1].1, format!("is-{name}"));
        let function = format!(
            "function {test}(A:{from}, B:{to}):boole.
  {test}(X, Y) = true where {name}(X, Z), Z = Y.
  {test}(_, _) = false.
end.\n"
        );
        self.functions.push(Signature { name: test, parameters: vec![from, to], result: "boole" });
        relation + &function
    }
}

fn clause_text(name: &str, first: &str, second: &str, goals: &[String]) -> String {
    let separator = if goals.is_empty() { "" } else { " where " };
    format!("  {name}({first}, {second}){separator}{}.\n", goals.join(", "))
}
