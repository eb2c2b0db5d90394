//! Offsets as JavaScript counts them.

use std::ops::Range;

/// Converts offsets in bytes. Each costs its distance from the last.
pub struct Utf16<'a> {
    text: &'a str,
    bytes: usize,
    units: usize,
}

impl<'a> Utf16<'a> {
    pub fn new(text: &'a str) -> Self {
        Utf16 { text, bytes: 0, units: 0 }
    }

    pub fn range(&mut self, bytes: Range<usize>) -> [usize; 2] {
        [bytes.start, bytes.end].map(|offset| self.offset(offset))
    }

    fn offset(&mut self, bytes: usize) -> usize {
        let bytes = self.text.floor_char_boundary(bytes);
        let distance = self.text[bytes.min(self.bytes)..bytes.max(self.bytes)].encode_utf16().count();
        self.units = if bytes < self.bytes { self.units - distance } else { self.units + distance };
        self.bytes = bytes;
        self.units
    }
}
