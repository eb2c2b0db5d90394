//! CSV and its kin, as people and spreadsheets save them: finds the header, and makes a fact of each row below it.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Filling;
use super::column::Column;
use super::fault::{Fault, Stop, listing, quote};
use super::numerals::Notation;
use super::records::{Cell, Records};
use crate::text::{closest, folded};

/// The header is among so many rows that are not empty lines, and so many bytes.
const MOST_ROWS_TO_HEADER: usize = 100;
const MOST_BYTES_TO_HEADER: usize = 4 << 20;
/// What a spreadsheet takes for the start of a formula, unless a `'` stands before it.
pub const FORMULA_MARKS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

struct Header {
    delimiter: u8,
    row: usize,
    names: Vec<String>,
    line_end: &'static str,
    /// For each parameter, the cells that have its name.
    matches: Vec<Vec<usize>>,
}

impl Header {
    /// The row that names the most parameters. A title may name one too, so of those it is the fullest.
    fn find(text: &str, columns: &[Column], delimiters: [u8; 3]) -> Option<Header> {
        let mut wanted: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (parameter, column) in columns.iter().enumerate() {
            wanted.entry(folded(&column.name).collect()).or_default().push(parameter);
        }
        let (text, mut best) = (&text[..text.floor_char_boundary(MOST_BYTES_TO_HEADER)], None);
        for delimiter in delimiters {
            let mut records = Records::new(text, delimiter);
            for _ in 0..MOST_ROWS_TO_HEADER {
                if !records.advance() {
                    break;
                }
                let mut matches = vec![Vec::new(); columns.len()];
                for (position, cell) in records.cells.iter().enumerate() {
                    let parameters = wanted.get(&String::from_iter(folded(&cell.text)));
                    parameters.into_iter().flatten().for_each(|&parameter| matches[parameter].push(position));
                }
                let (found, filled) = (matches.iter().filter(|it| !it.is_empty()).count(), records.filled().count());
                let rank = (found, filled, Reverse(records.row), records.cells.len());
                if filled > 0 && best.as_ref().is_none_or(|(highest, _)| rank > *highest) {
                    let names = records.cells.iter().map(|cell| cell.text.to_string()).collect();
                    let Records { row, line_end, .. } = records;
                    best = Some((rank, Header { delimiter, row, names, line_end, matches }));
                }
            }
        }
        best.map(|(_, header)| header)
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    /// Of the cell for a parameter. Where several are alike, the very same name decides.
    fn position(&self, parameter: usize, name: &str) -> Result<usize, Box<Fault>> {
        let alike = &self.matches[parameter][..];
        let same = Vec::from_iter(alike.iter().filter(|&&position| self.names[position] == name));
        let fault = match (alike, &same[..]) {
            (&[only], _) | (_, &[&only]) => return Ok(only),
            ([first, second, ..], _) => {
                Fault::new(format!("columns {} and {} are both named like `{name}`", first + 1, second + 1))
            }
            ([], _) => {
                let lower = Vec::from_iter(self.filled().map(str::to_lowercase));
                let hint = match closest(&name.to_lowercase(), lower.iter().map(String::as_str)) {
                    Some(meant) => format!("did you mean {}?", quote(meant)),
                    None => format!("a header names the columns, and this row has {}", listing(self.filled())),
                };
                Fault::new(format!("no column is named `{name}`")).hint(hint)
            }
        };
        Err(fault.at(format!("row {}", self.row)).about(parameter))
    }

    fn place(&self, row: usize, position: usize) -> String {
        let name = self.names.get(position).filter(|name| !name.is_empty());
        format!("row {row}, column {}{}", position + 1, name.map_or(String::new(), |it| format!(" ({})", quote(it))))
    }

    fn notation(&self) -> Notation {
        match self.delimiter {
            b';' => Notation::MostlyComma,
            b'\t' => Notation::MostlyPoint,
            _ => Notation::Point,
        }
    }

    /// A line break in a cell is saved as the file's own line end, and a formula is guarded with a `'`.
    fn text<'a>(&self, cell: &'a Cell) -> Cow<'a, str> {
        let is_guarded = |rest: &&str| rest.trim_start_matches('\'').starts_with(FORMULA_MARKS);
        let text = cell.text.strip_prefix('\'').filter(is_guarded).unwrap_or(&cell.text);
        let has_breaks = cell.is_quoted && self.line_end.starts_with('\r') && text.contains('\r');
        if has_breaks { text.replace(self.line_end, "\n").into() } else { text.into() }
    }

    /// A quote that is left open swallows rows, and a cell too many shifts others, even in a column that is not read.
    fn check_shape(&self, records: &Records) -> Result<(), Box<Fault>> {
        for (position, cell) in records.cells.iter().enumerate() {
            let fault = if cell.is_broken {
                Fault::new(format!("{} does not end with the quote that it opens", quote(&cell.text)))
                    .hint("put quotes around the whole cell, and write each `\"` in it twice")
            } else if position >= self.names.len() && !cell.text.is_empty() {
                Fault::new(format!("{} is beyond the last column of the header", quote(&cell.text)))
                    .hint(format!("a cell that holds {} needs quotes", quote(&char::from(self.delimiter).to_string())))
            } else {
                continue;
            };
            return Err(fault.at(self.place(records.row, position)));
        }
        Ok(())
    }
}

struct Sheet {
    header: Header,
    /// Of each parameter's cell.
    positions: Vec<usize>,
    /// The values of the row in hand.
    values: Vec<Vec<u8>>,
}

impl Sheet {
    fn convert(&mut self, records: &Records, columns: &mut [Column]) -> Result<(), Box<Fault>> {
        let (header, context) = (&self.header, (self.header.notation(), records.row));
        for (parameter, (column, value)) in columns.iter_mut().zip(&mut self.values).enumerate() {
            let position = self.positions[parameter];
            let cell = records.cells.get(position);
            value.clear();
            let written = match cell {
                _ if cell.is_none_or(|cell| cell.text.is_empty()) && column.write_none(value) => Ok(()),
                Some(cell) => column.write(&header.text(cell), context, value),
                None => Err(Fault::new("the row ends before this column")),
            };
            written.map_err(|fault| fault.at(header.place(records.row, position)).about(parameter))?;
        }
        Ok(())
    }

    /// Passes over the titles and the header. Sorting a whole sheet leaves facts above its header.
    fn skip_titles(&mut self, records: &mut Records, columns: &mut [Column]) -> Result<(), Box<Fault>> {
        let width = self.header.filled().count().max(2);
        while records.advance() && records.row < self.header.row {
            if records.filled().count() >= width && self.convert(records, columns).is_ok() {
                let message = format!("this looks like a fact, but the header is below it, in row {}", self.header.row);
                return Err(Fault::new(message).at(format!("row {}", records.row)).hint("move the header to the top"));
            }
        }
        columns.iter_mut().for_each(|column| column.marks = Default::default());
        self.header.check_shape(records)
    }
}

/// The first of `delimiters` is taken where the header does not tell.
pub fn read(filling: &mut Filling, delimiters: [u8; 3]) -> Result<(), Stop> {
    let empty =
        || Fault::new("the file is empty").hint("even a file with no facts has a header that names its columns");
    let header = Header::find(filling.text, &filling.columns, delimiters).ok_or_else(empty)?;
    let columns = filling.columns.iter().enumerate();
    let positions = columns.map(|(parameter, it)| header.position(parameter, &it.name)).collect::<Result<_, _>>()?;
    let mut records = Records::new(filling.text, header.delimiter);
    let mut sheet = Sheet { header, positions, values: vec![Vec::new(); filling.columns.len()] };
    sheet.skip_titles(&mut records, &mut filling.columns)?;

    while records.advance() {
        let is_empty = records.filled().next().is_none();
        if !is_empty || records.cells.iter().any(|cell| cell.is_quoted) {
            sheet.header.check_shape(&records)?;
            match sheet.convert(&records, &mut filling.columns) {
                Ok(()) => sheet.values.iter_mut().for_each(|value| filling.table.push(value)),
                // A program that quotes every cell writes an empty row like this.
                Err(_) if is_empty => {}
                Err(fault) => return Err(fault.into()),
            }
        }
        filling.check_limits(records.position)?;
    }
    for (parameter, column) in filling.columns.iter().enumerate() {
        if let Some((fault, row)) = column.marks.ambiguity(sheet.header.notation()) {
            return Err(fault.at(sheet.header.place(row, sheet.positions[parameter])).about(parameter).into());
        }
    }
    Ok(())
}
