//! Spelling bound names so that they capture no constructor and no function.

use rustc_hash::FxHashSet;

use super::View;
use crate::rules::{Head, System};

/// A larger term is taken to mention every name.
const MOST_SEARCHED_NODES: usize = 100_000;

/// The declared names that a bound name must not be given.
pub struct Taken<'a>(FxHashSet<&'a str>);

fn looks_bound(name: &str) -> bool {
    let number = name.strip_prefix(['x', 'y']).unwrap_or_default().trim_end_matches('\'');
    !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Taken<'a> {
    pub fn declared(system: &'a System) -> Self {
        let constructors = system.constructors.iter().map(|constructor| constructor.name.as_str());
        let functions = system.functions.iter().map(|function| function.name.as_str());
        Taken(constructors.chain(functions).filter(|name| looks_bound(name)).collect())
    }

    /// Only those that `root` mentions.
    pub fn mentioned<V: View>(system: &'a System, view: &V, root: V::Node) -> Self {
        let declared = Taken::declared(system);
        if declared.0.is_empty() {
            return declared;
        }
        let (mut mentioned, mut pending) = (FxHashSet::default(), vec![root]);
        for _ in 0..MOST_SEARCHED_NODES {
            let Some(node) = pending.pop() else { return Taken(mentioned) };
            let names: [&str; 2] = match view.unfold(&node, &mut pending) {
                Head::Constructor(id) | Head::Curried(id) => [&system[id].name, ""],
                Head::Numeral(zero, _) | Head::Plus(zero, _) => {
                    [&system[zero].name, &system[system.successor(zero)].name]
                }
                Head::Function(id) => [&system[id].name, ""],
                Head::Variable(_) | Head::Bound(_) | Head::Literal(_) => continue,
                Head::If | Head::Equal | Head::Apply | Head::Lambda(_) => continue,
            };
            mentioned.extend(names.into_iter().filter(|name| declared.0.contains(name)));
        }
        declared
    }

    /// `x1`, or if that is taken `x1'`, and so on.
    pub fn spell(&self, letter: char, number: usize) -> String {
        let mut name = format!("{letter}{number}");
        while self.0.contains(name.as_str()) {
            name.push('\'');
        }
        name
    }
}
