//! Facts from a host.

use std::sync::Arc;

use serde::Serialize;

use super::Program;
use crate::data::to_row;
use crate::elaborate::World;
use crate::rules::table::{Table, write_term};
use crate::rules::{Type, TypeId};
use crate::text::{Code, Diagnostic, Problem};

impl Program {
    /// This program with `rows`, in order, as the facts of `relation`, in place of any that it had from a file or a host.
    ///
    /// The relation has no written clause and no type variable. A row is a tuple, or a struct or a map whose fields are
    /// named like the parameters. Each value becomes a term as [the table](crate#rust-values) says.
    ///
    /// ```
    /// # use talos::{Options, Program, Source};
    /// let source = Source::new("ages.talos", "relation age(Name:string, Years:number). end.");
    /// let program = Program::load([source], |path| std::fs::read(path))?.with_facts("age", [("Ada", 36), ("Bo", 7)])?;
    /// let query = program.query("Name when age(Name, 7)")?;
    ///
    /// assert_eq!(query.run(&Options::default()).next().unwrap().value_as::<String>()?, "Bo");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_facts<T: Serialize>(
        &self,
        relation: &str,
        rows: impl IntoIterator<Item = T>,
    ) -> Result<Program, Diagnostic> {
        let (system, report) = (&self.world.system, |problem| Diagnostic::new(problem, &self.world.sources));
        let (id, columns) = self.world.relation_to_fill(relation).map_err(report)?;
        let (ty, span) = (Type::data(TypeId::TUPLE, system[id].parameters.clone()), system[id].span);
        let (mut table, mut cell) = (Table::new(columns.len(), span, 0), Vec::new());
        for (row, number) in rows.into_iter().zip(1u64..) {
            let refuse =
                |code, cause| report(Problem::error(code, span, format!("row {number} of `{relation}`: {cause}")));
            let row = to_row(system, &ty, columns, &row).map_err(|it| refuse(Code::TypeMismatch, it.to_string()))?;
            for value in row.arguments() {
                write_term(&mut cell, value);
                table.push(&mut cell);
            }
            if table.size() as u64 > Table::MOST_BYTES {
                return Err(refuse(Code::TooLarge, "there are more than 4 GiB of facts".to_owned()));
            }
        }
        let mut world = World::clone(&self.world);
        world.system.tables.insert(id, Arc::new(table));
        Ok(Program { world: Arc::new(world), warnings: self.warnings.clone() })
    }
}
