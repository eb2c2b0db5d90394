//! Numbers as files spell them.

use dashu_int::{IBig, UBig};

use super::fault::{Fault, quote};
use crate::rules::Float;

/// What may stand before a fraction, and whether it could also be a mark between thousands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Json,
    /// Between commas.
    Point,
    /// Between tabs.
    MostlyPoint,
    /// Between semicolons.
    MostlyComma,
}

/// A numeral, taken apart.
struct Parts<'a> {
    is_negative: bool,
    whole: &'a str,
    mark: Option<char>,
    fraction: &'a str,
    /// With its `e`.
    exponent: &'a str,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str, notation: Notation) -> Option<Parts<'a>> {
        let digits = |text: &'a str| text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        let (whole, rest) = digits(text.strip_prefix(['+', '-', '−']).unwrap_or(text));
        let takes_comma = matches!(notation, Notation::MostlyPoint | Notation::MostlyComma);
        let mark = rest.chars().next().filter(|&mark| mark == '.' || mark == ',' && takes_comma);
        let (fraction, exponent) = if mark.is_some() { digits(&rest[1..]) } else { ("", rest) };
        let is_numeral = whole.len() + fraction.len() > 0 && (exponent.is_empty() || exponent.starts_with(['e', 'E']));
        is_numeral.then(|| Parts { is_negative: text.starts_with(['-', '−']), whole, mark, fraction, exponent })
    }

    /// Whether it is like `1,234`.
    fn may_be_grouped(&self) -> bool {
        let starts_a_group = (1..=3).contains(&self.whole.len()) && !self.whole.starts_with('0');
        starts_a_group && self.fraction.len() == 3 && self.exponent.is_empty()
    }
}

fn refusal(text: &str, wanted: &str) -> Box<Fault> {
    let fault = Fault::new(format!("{} is not {wanted}", quote(text)));
    let is_mark = |it: char| matches!(it, '.' | ',' | '\'' | '’' | '_') || it.is_whitespace();
    let unsigned = text.trim_start_matches(['+', '-', '−']);
    match unsigned.contains(is_mark) && unsigned.chars().all(|it| it.is_ascii_digit() || is_mark(it)) {
        true => fault.hint("write no marks between thousands; a decimal comma needs `;` or tabs between the cells"),
        false => fault,
    }
}

/// A fraction of zeros is allowed, since many programs write one. `wanted` names the type.
pub fn integer(text: &str, notation: Notation, wanted: &str) -> Result<IBig, Box<Fault>> {
    if let Ok(small) = text.parse::<i64>() {
        return Ok(small.into());
    }
    let parts = Parts::of(text, notation).ok_or_else(|| refusal(text, wanted))?;
    let not_whole = |hint| Err(Fault::new(format!("{} is not {wanted}", quote(text))).hint(hint));
    if !parts.exponent.is_empty() {
        return not_whole("an exponent may stand for lost digits: write them all, or declare the column `float`");
    }
    if parts.may_be_grouped() && notation != Notation::Json {
        return not_whole("write no marks between thousands; a column with fractions is a `float`");
    }
    if parts.fraction.bytes().any(|digit| digit != b'0') {
        return not_whole("a column with fractions is a `float`");
    }
    let magnitude = IBig::from(parts.whole.parse::<UBig>().unwrap_or_default());
    Ok(if parts.is_negative { -magnitude } else { magnitude })
}

/// What the floats of one column show about its decimal mark. Each pair is for the point and the comma.
#[derive(Default)]
pub struct Marks {
    is_certain: [bool; 2],
    /// The first that could also stand between thousands, and its row.
    doubts: [Option<(String, usize)>; 2],
}

impl Marks {
    pub fn float(&mut self, text: &str, notation: Notation, row: usize) -> Result<Float, Box<Fault>> {
        let parts = Parts::of(text, notation).ok_or_else(|| refusal(text, "a `float`"))?;
        match parts.mark.map(|mark| usize::from(mark == ',')) {
            Some(mark) if parts.may_be_grouped() => _ = self.doubts[mark].get_or_insert_with(|| (text.to_owned(), row)),
            Some(mark) => self.is_certain[mark] = true,
            None => {}
        }
        let value = text.parse().or_else(|_| text.replace(',', ".").replace('−', "-").parse());
        let value = value.map_err(|_| refusal(text, "a `float`"))?;
        Float::new(value).ok_or_else(|| Fault::new(format!("{} is too large for a `float`", quote(text))))
    }

    /// A cell that the whole column leaves open to two readings, and its row.
    pub fn ambiguity(&self, notation: Notation) -> Option<(Box<Fault>, usize)> {
        let usual = usize::from(notation == Notation::MostlyComma);
        let is_settled = |mark: usize| !self.is_certain[1 - mark] && (mark == usual || self.is_certain[mark]);
        let (text, row) = (0..2).filter(|&mark| !is_settled(mark)).find_map(|mark| self.doubts[mark].as_ref())?;
        let fault = Fault::new(format!("{} may be a fraction, or have a mark between thousands", quote(text)));
        Some((fault.hint("write no marks between thousands, and one decimal mark throughout: `,` beside `;`"), *row))
    }
}
