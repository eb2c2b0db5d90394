//! Reads the facts of a relation from the text of a file of data.

mod column;
mod fault;
mod json;
mod numerals;
mod records;
mod sheet;

use std::path::Path;

pub use column::Column;
pub use fault::{Fault, Stop};
pub use sheet::FORMULA_MARKS;

use crate::rules::table::Table;
use crate::text::Span;

const BYTES_BETWEEN_LOOKS: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Csv,
    Tsv,
    Json,
    JsonLines,
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Format::Csv),
            "tsv" => Some(Format::Tsv),
            "json" => Some(Format::Json),
            "jsonl" | "ndjson" => Some(Format::JsonLines),
            _ => None,
        }
    }
}

/// A table that is being filled.
pub struct Filling<'a> {
    pub table: Table,
    /// What is suspicious, but has only one reading.
    pub warnings: Vec<Fault>,
    columns: Vec<Column>,
    text: &'a str,
    /// The bytes that the table may take.
    room: u64,
    /// Hears what part of the text has been read, and says whether to go on.
    watch: &'a dyn Fn(f64) -> bool,
    next_look: usize,
}

impl<'a> Filling<'a> {
    pub fn new(columns: Vec<Column>, text: &'a str, span: Span, room: u64, watch: &'a dyn Fn(f64) -> bool) -> Self {
        let table = Table::new(columns.len(), span, (2 * text.len()).min(room as usize));
        Filling { table, warnings: Vec::new(), columns, text, room, watch, next_look: BYTES_BETWEEN_LOOKS }
    }

    pub fn read(&mut self, format: Format) -> Result<(), Stop> {
        if self.text.starts_with("PK\u{3}\u{4}") {
            return Err(Fault::new("this is a workbook or an archive, and not text")
                .hint("save the sheet as CSV")
                .into());
        }
        match format {
            Format::Csv => sheet::read(self, *b",;\t"),
            Format::Tsv => sheet::read(self, *b"\t,;"),
            Format::Json | Format::JsonLines => json::read(self, format),
        }
    }

    /// Comes after each row, with the number of bytes of the text up to its end.
    fn check_limits(&mut self, read: usize) -> Result<(), Stop> {
        match self.table.size() as u64 {
            size if size > self.room => return Err(Stop::OutOfMemory),
            size if size > Table::MOST_BYTES => return Err(Stop::TooLarge),
            _ if read < self.next_look => return Ok(()),
            _ => self.next_look = read + BYTES_BETWEEN_LOOKS,
        }
        if (self.watch)(read as f64 / self.text.len() as f64) { Ok(()) } else { Err(Stop::Interrupted) }
    }
}
