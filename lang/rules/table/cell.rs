//! A ground term as bytes: its nodes in preorder. Equal terms have equal bytes, and a string is its UTF-8 and an end.

use dashu_int::{IBig, Sign, UBig};

use crate::rules::{ConId, Float, Head, Literal, System, Term, from_limbs, limbs};

// No byte of UTF-8 is as large as these.
const COMPOUND: u8 = 0xf8;
const ATOM: u8 = 0xf9;
const CHARACTER: u8 = 0xfa;
const POSITIVE: u8 = 0xfb;
const NEGATIVE: u8 = 0xfc;
const FLOAT: u8 = 0xfd;
const NIL: u8 = 0xff;

pub enum Token {
    /// A link of a list, with its character. The rest of the list follows.
    Link(char),
    /// So many fields follow.
    Compound(ConId, usize),
    /// A numeral with this zero. With no successors it is any constructor that has no fields.
    Atom(ConId, UBig),
    Literal(Literal),
}

impl Token {
    pub fn constant(id: ConId) -> Token {
        Token::Atom(id, UBig::ZERO)
    }

    #[inline(always)]
    pub fn write(&self, cell: &mut Vec<u8>) {
        let tagged = |cell: &mut Vec<u8>, tag, count: u64| {
            cell.push(tag);
            write_count(cell, count);
        };
        match self {
            Token::Link(character) if character.is_ascii() => cell.push(*character as u8),
            Token::Link(character) => cell.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
            Token::Compound(id, fields) => {
                tagged(cell, COMPOUND, id.0 as u64);
                write_count(cell, *fields as u64);
            }
            Token::Atom(ConId::NIL, _) => cell.push(NIL),
            Token::Atom(id, count) => {
                tagged(cell, ATOM, id.0 as u64);
                write_magnitude(cell, count.as_words());
            }
            Token::Literal(Literal::Character(character)) => tagged(cell, CHARACTER, (*character).into()),
            Token::Literal(Literal::Integer(value)) => {
                let (sign, digits) = value.as_sign_words();
                cell.push(if sign == Sign::Negative { NEGATIVE } else { POSITIVE });
                write_magnitude(cell, digits);
            }
            // A round value ends in zeros, which then cost nothing.
            Token::Literal(Literal::Float(value)) => tagged(cell, FLOAT, value.get().to_bits().swap_bytes()),
        }
    }

    /// Takes off `cell` the links that it starts with and that are one byte each.
    #[inline]
    pub fn read_ascii_links<'a>(cell: &mut &'a [u8]) -> &'a [u8] {
        let (links, rest) = cell.split_at(cell.iter().position(|byte| !byte.is_ascii()).unwrap_or(cell.len()));
        *cell = rest;
        links
    }

    /// Takes the first one off `cell`.
    #[inline(always)]
    pub fn read(cell: &mut &[u8]) -> Option<Token> {
        let (whole, first) = (*cell, *cell.split_off_first()?);
        Some(match first {
            ..0x80 => Token::Link(first.into()),
            NIL => Token::constant(ConId::NIL),
            COMPOUND => Token::Compound(ConId(read_count(cell) as usize), read_count(cell) as usize),
            ATOM => Token::Atom(ConId(read_count(cell) as usize), read_magnitude(cell)),
            CHARACTER => Token::Literal(Literal::Character(char::from_u32(read_count(cell) as u32)?)),
            POSITIVE => Token::Literal(Literal::Integer(read_magnitude(cell).into())),
            NEGATIVE => Token::Literal(Literal::Integer(-IBig::from(read_magnitude(cell)))),
            FLOAT => Token::Literal(Literal::Float(Float::new(f64::from_bits(read_count(cell).swap_bytes()))?)),
            _ => {
                let (encoded, rest) = whole.split_at_checked(first.leading_ones() as usize)?;
                *cell = rest;
                Token::Link(str::from_utf8(encoded).ok()?.chars().next()?)
            }
        })
    }
}

pub fn write_string(cell: &mut Vec<u8>, text: &str) {
    cell.extend_from_slice(text.as_bytes());
    cell.push(NIL);
}

/// `term` has only constructors and literals.
pub fn write_term(cell: &mut Vec<u8>, term: &Term) {
    let (mut next, mut pending) = (Some(term), Vec::new());
    while let Some(term) = next.take().or_else(|| pending.pop()) {
        let token = match (term.head(), term.arguments()) {
            (Head::Constructor(ConId::CONS), [first, rest])
                if let Head::Literal(Literal::Character(character)) = first.head() =>
            {
                next = Some(rest);
                Token::Link(*character)
            }
            (Head::Constructor(id), []) => Token::constant(*id),
            (Head::Constructor(id), fields) => {
                pending.extend(fields.iter().rev());
                Token::Compound(*id, fields.len())
            }
            (Head::Numeral(zero, count), _) => Token::Atom(*zero, count.clone()),
            (Head::Literal(literal), _) => Token::Literal(literal.clone()),
            _ => continue,
        };
        token.write(cell);
    }
}

/// The terms of `cells`. `character` may give the same node for equal ones.
pub fn read_terms<'a>(
    system: &System,
    cells: impl Iterator<Item = &'a [u8]>,
    mut character: impl FnMut(char) -> Term,
) -> Vec<Term> {
    let tokens = Vec::from_iter(cells.flat_map(|mut cell| std::iter::from_fn(move || Token::read(&mut cell))));
    let mut later: Vec<Term> = Vec::new();
    for token in tokens.into_iter().rev() {
        let term = match token {
            Token::Link(first) => Term::list([character(first)].into_iter(), later.pop()),
            Token::Compound(id, fields) => {
                Term::new(Head::Constructor(id), later.drain(later.len() - fields..).rev().collect())
            }
            Token::Atom(zero, count) if system.numeric(zero).is_some() => Term::numeral(zero, count),
            Token::Atom(id, _) => Term::leaf(Head::Constructor(id)),
            Token::Literal(literal) => Term::leaf(Head::Literal(literal)),
        };
        later.push(term);
    }
    later.reverse();
    later
}

/// Seven bits to a byte, the lowest first.
#[inline]
pub(super) fn write_count(bytes: &mut Vec<u8>, mut count: u64) {
    while count >= 0x80 {
        bytes.push(count as u8 | 0x80);
        count >>= 7;
    }
    bytes.push(count as u8);
}

#[inline]
pub(super) fn read_count(bytes: &mut &[u8]) -> u64 {
    let (mut count, mut shift) = (0, 0);
    while let Some(&byte) = bytes.split_off_first() {
        count |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
        shift += 7;
    }
    count
}

/// Twice a small value, or else an odd count and then the limbs.
#[inline]
fn write_magnitude(bytes: &mut Vec<u8>, digits: &[dashu_int::Word]) {
    match (limbs(digits).len(), limbs(digits).next().unwrap_or(0).checked_mul(2)) {
        (..=1, Some(twice)) => write_count(bytes, twice),
        (count, _) => {
            write_count(bytes, 2 * count as u64 + 1);
            limbs(digits).for_each(|limb| write_count(bytes, limb));
        }
    }
}

#[inline]
fn read_magnitude(bytes: &mut &[u8]) -> UBig {
    match read_count(bytes) {
        twice if twice % 2 == 0 => (twice / 2).into(),
        odd => from_limbs((0..odd / 2).map(|_| read_count(bytes))),
    }
}
