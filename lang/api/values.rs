//! Rust values into queries, and out of answers.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Query;
use crate::data::{Value, to_term};
use crate::driver::{Answer, Origin};
use crate::rules::{self, Binding, System, Term, Type, TypeId, Variable};
use crate::text::{Code, Diagnostic, Problem, Sources, closest};

impl Origin for Query {
    fn parts(&self) -> (&System, &rules::Query) {
        Query::parts(self)
    }

    fn element_types(&self) -> &[Type] {
        &self.checked.element_types
    }

    fn sources(&self) -> &Sources {
        &self.program.world.sources
    }
}

/// The value, and then the bindings.
pub(crate) fn values<'a>(origin: &'a dyn Origin, answer: &'a Answer) -> impl Iterator<Item = Value<'a>> {
    let (system, query) = origin.parts();
    let variables = query.shown().map(|(_, variable)| (&variable.ty, &[][..]));
    let types = [(&query.value_type, origin.element_types())].into_iter().chain(variables);
    answer.roots().zip(types).map(move |(root, (ty, elements))| Value::new(system, root, ty, elements))
}

fn error(origin: &dyn Origin, code: Code, message: String, hint: Option<String>) -> Diagnostic {
    Diagnostic::new(Problem::error(code, origin.parts().1.span, message).maybe_hint(hint), origin.sources())
}

fn unknown_variable<'a>(origin: &dyn Origin, name: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let hint = closest(name, known).map(|meant| format!("did you mean `{meant}`?"));
    error(origin, Code::UnknownName, format!("the query has no free variable `{name}`"), hint)
}

impl Query {
    /// This query with `value` in the place of its free variable `name`, which answers then no longer show.
    ///
    /// The value becomes a term of the type that was inferred for the variable, as [the table](crate#rust-values)
    /// says, and is never read as source text. It is an error if it does not fit that type. Where the query leaves the
    /// type open, or takes it for `number`, an annotation such as `(X : int)` decides it.
    ///
    /// ```
    /// # let program = talos::Program::load([], |path| std::fs::read(path))?;
    /// let greeting = program.query(r#""Hello, " ++ Name"#)?;
    /// let query = greeting.bind("Name", r#"Bobby" ++ "Tables"#)?;
    /// let answer = query.run(&talos::Options::default()).next().unwrap();
    ///
    /// assert_eq!(answer.value_as::<String>()?, r#"Hello, Bobby" ++ "Tables"#);
    /// assert!(greeting.bind("Name", &7).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind<T: Serialize + ?Sized>(&self, name: &str, value: &T) -> Result<Query, Diagnostic> {
        let (system, query) = self.parts();
        let variables = query.variables.iter().enumerate();
        let free = variables.filter(|(_, variable)| variable.binding == Binding::Free && variable.name != "_");
        let Some((id, variable)) = free.clone().find(|(_, variable)| variable.name == name) else {
            return Err(unknown_variable(self, name, free.map(|(_, variable)| variable.name.as_str())));
        };
        let term = to_term(system, &variable.ty, value)
            .map_err(|mismatch| error(self, Code::TypeMismatch, format!("cannot bind `{name}`: {mismatch}"), None))?;

        let mut bound = self.clone();
        let query = &mut bound.checked.query;
        let mut replace = |old: &Term| old.substitute(&mut |own| (own == id).then(|| term.clone()));
        query.goals = query.goals.iter().map(|goal| goal.map(&mut replace)).collect();
        query.value = replace(&query.value);
        // Its place keeps the others' numbers. With this name and an infinite type, no engine has to report it.
        let ty = Type::simple(TypeId::NUMBER);
        query.variables[id] = Variable { name: "_".to_owned(), eager: false, binding: Binding::Free, ty };
        Ok(bound)
    }
}

impl Answer {
    /// The value of the query's term as a Rust value, by [the table](crate#rust-values).
    ///
    /// It is an error if the term does not fit `T`, or if a part that is read is unbound or a function.
    pub fn value_as<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        self.read(0, "the value")
    }

    /// As [`Answer::value_as`], for the term of one of the [bindings](Answer::bindings).
    ///
    /// ```
    /// # let program = talos::Program::load([], |path| std::fs::read(path))?;
    /// let query = program.query("Xs ++ [3] = [1, 2, 3]")?;
    /// let answer = query.run(&talos::Options::default()).next().unwrap();
    ///
    /// assert_eq!(answer.binding_as::<Vec<u8>>("Xs")?, [1, 2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn binding_as<T: DeserializeOwned>(&self, name: &str) -> Result<T, Diagnostic> {
        let names = || self.bindings().map(|(name, _)| name);
        match names().position(|own| own == name) {
            Some(position) => self.read(1 + position, &format!("`{name}`")),
            None => Err(unknown_variable(self.origin(), name, names())),
        }
    }

    fn read<T: DeserializeOwned>(&self, position: usize, subject: &str) -> Result<T, Diagnostic> {
        let origin = self.origin();
        let value = values(origin, self).nth(position).expect("an answer has a term for each of its texts");
        value
            .deserialize()
            .map_err(|mismatch| error(origin, Code::TypeMismatch, format!("cannot read {subject}: {mismatch}"), None))
    }
}
