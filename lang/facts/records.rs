//! Splits delimited text into rows and cells.
//!
//! `csv-core` finds where each cell ends. It forgives every slip, so the quotes are checked here.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

pub struct Cell<'a> {
    /// Without its quotes, or else without the spaces around it.
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
    /// It opens a quote, and does not end by closing that.
    pub is_broken: bool,
}

impl<'a> Cell<'a> {
    fn of(written: &'a str) -> Cell<'a> {
        let (is_quoted, trimmed) = (written.starts_with('"'), written.trim());
        let inner = trimmed.strip_prefix('"').filter(|_| is_quoted).and_then(|rest| rest.strip_suffix('"'));
        let text = match inner {
            Some(inner) if !inner.contains('"') => Cow::Borrowed(inner),
            Some(inner) if inner.split("\"\"").all(|piece| !piece.contains('"')) => inner.replace("\"\"", "\"").into(),
            _ => return Cell { text: trimmed.into(), is_quoted, is_broken: is_quoted },
        };
        Cell { text, is_quoted, is_broken: false }
    }
}

pub struct Records<'a> {
    text: &'a str,
    pub delimiter: u8,
    reader: Reader,
    /// Where the reader puts its own copy of a cell.
    unused: [u8; 256],
    pub position: usize,
    /// The number of the row in `cells`, as a spreadsheet counts: from 1, and with the empty ones.
    pub row: usize,
    pub cells: Vec<Cell<'a>>,
    /// What that row ends with.
    pub line_end: &'static str,
}

impl<'a> Records<'a> {
    /// Cells beyond these are not kept, so that a file without line ends takes no more memory than it has bytes.
    pub const MOST_CELLS: usize = 1 << 17;

    pub fn new(text: &'a str, delimiter: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(delimiter).build();
        Records { text, delimiter, reader, unused: [0; 256], position: 0, row: 0, cells: Vec::new(), line_end: "" }
    }

    /// Reads the next row that is not an empty line. False at the end.
    pub fn advance(&mut self) -> bool {
        self.cells.clear();
        loop {
            self.row += 1;
            self.skip_spaces();
            if !self.skip_line_end() {
                break;
            }
        }
        if self.position == self.text.len() {
            return false;
        }
        while self.read_cell() {}
        self.skip_line_end();
        true
    }

    /// Whether another follows in this row.
    fn read_cell(&mut self) -> bool {
        self.skip_spaces();
        let start = self.position;
        let ends_row = loop {
            let (result, read, _) = self.reader.read_field(&self.text.as_bytes()[self.position..], &mut self.unused);
            self.position += read;
            match result {
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
                ReadFieldResult::Field { record_end } => {
                    self.position -= usize::from(read > 0);
                    break record_end;
                }
                ReadFieldResult::End => break true,
            }
        };
        if self.cells.len() < Records::MOST_CELLS {
            self.cells.push(Cell::of(&self.text[start..self.position]));
        }
        self.position += usize::from(!ends_row);
        !ends_row
    }

    /// The reader would take a quote after them for text.
    fn skip_spaces(&mut self) {
        let is_space = |byte: &&u8| matches!(byte, b' ' | b'\t') && **byte != self.delimiter;
        self.position += self.text.as_bytes()[self.position..].iter().take_while(is_space).count();
    }

    fn skip_line_end(&mut self) -> bool {
        self.line_end = match self.text.as_bytes()[self.position..] {
            [b'\r', b'\n', ..] => "\r\n",
            [b'\r', ..] => "\r",
            [b'\n', ..] => "\n",
            _ => return false,
        };
        self.position += self.line_end.len();
        true
    }

    /// The cells that hold anything.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty())
    }
}
