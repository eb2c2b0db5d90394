//! The rules of each function in the form that an interpreter wants, made when they are first asked for.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{FunId, Rule, System};

pub type SharedRule = Rc<Rule>;

/// Cloning it is cheap.
#[derive(Clone)]
pub struct Rulebook<'a> {
    system: &'a System,
    prepare: fn(&Rule) -> Vec<Rule>,
    rules: Rc<[OnceCell<Vec<SharedRule>>]>,
}

impl<'a> Rulebook<'a> {
    pub fn new(system: &'a System, prepare: fn(&Rule) -> Vec<Rule>) -> Self {
        Rulebook { system, prepare, rules: vec![OnceCell::new(); system.functions.len()].into() }
    }

    pub fn of(&self, id: FunId) -> &[SharedRule] {
        self.rules[id.0].get_or_init(|| self.system.clauses(id).iter().flat_map(self.prepare).map(Rc::new).collect())
    }
}
