//! Stands for `native` where there is none: the interpreter does everything.

use super::code::{Code, Label};
use super::store::Store;

pub struct Native;

impl Native {
    pub fn new(_: &Code, _compiles_everything: bool) -> Native {
        Native
    }

    pub fn run(&mut self, _: Label, _: &Code, _: &mut Store) -> Option<Label> {
        None
    }
}
