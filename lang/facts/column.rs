//! The types that a column can have, and the value of a cell at each.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::fault::{Fault, listing, quote};
use super::numerals::{Marks, Notation, integer};
use crate::rules::table::{Token, write_string};
use crate::rules::{ConId, Literal, System, Type, TypeHead, TypeId};
use crate::text::folded;

pub(super) enum Kind {
    String,
    Char,
    Number,
    Int,
    Float,
    Constants(Constants),
}

pub(super) struct Constants {
    pub is_boole: bool,
    type_name: String,
    names: Vec<String>,
    exact: FxHashMap<String, ConId>,
    /// `None` where two have the same letters.
    alike: FxHashMap<String, Option<ConId>>,
}

impl Constants {
    fn of(system: &System, id: TypeId) -> Option<Constants> {
        let all = &system[id].constructors;
        if id == TypeId::TUPLE || all.is_empty() || system.fields_of(id).next().is_some() {
            return None;
        }
        let (names, mut alike) = (Vec::from_iter(all.iter().map(|&it| system[it].name.clone())), FxHashMap::default());
        for (name, &constant) in names.iter().zip(all) {
            alike.entry(folded(name).collect()).and_modify(|known| *known = None).or_insert(Some(constant));
        }
        let exact = names.iter().cloned().zip(all.iter().copied()).collect();
        Some(Constants { is_boole: id == TypeId::BOOLE, type_name: system[id].name.clone(), names, exact, alike })
    }

    fn named(&self, text: &str) -> Result<ConId, Box<Fault>> {
        let known = self.exact.get(text).map(|&id| Some(id));
        let problem = match known.or_else(|| self.alike.get(&String::from_iter(folded(text))).copied()) {
            Some(Some(id)) => return Ok(id),
            Some(None) => "may be more than one constant of",
            None => "is not a constant of",
        };
        let fault = Fault::new(format!("{} {problem} `{}`", quote(text), self.type_name));
        Err(fault.hint(format!("its constants are {}", listing(self.names.iter().map(String::as_str)))))
    }
}

/// A parameter of a relation that is read from a file.
pub struct Column {
    pub(super) name: String,
    pub(super) kind: Kind,
    /// `none` and `some`.
    pub(super) option: Option<[ConId; 2]>,
    pub(super) marks: Marks,
}

impl Column {
    /// `None` if no cell can have this type.
    pub fn new(system: &System, name: &str, ty: &Type) -> Option<Column> {
        let TypeHead::Data(outer) = ty.head() else { return None };
        let option = system.option_constructors(outer);
        let ty = if option.is_some() { ty.arguments().first()? } else { ty };
        let kind = match ty.head() {
            TypeHead::Data(TypeId::LIST) if ty.arguments() == [Type::simple(TypeId::CHAR)] => Kind::String,
            TypeHead::Data(TypeId::CHAR) => Kind::Char,
            TypeHead::Data(TypeId::NUMBER) => Kind::Number,
            TypeHead::Data(TypeId::INT) => Kind::Int,
            TypeHead::Data(TypeId::FLOAT) => Kind::Float,
            TypeHead::Data(id) if ty.arguments().is_empty() => Kind::Constants(Constants::of(system, id)?),
            _ => return None,
        };
        Some(Column { name: name.to_owned(), kind, option, marks: Marks::default() })
    }

    /// False if it is no option.
    pub(super) fn write_none(&self, cell: &mut Vec<u8>) -> bool {
        self.option.map(|[none, _]| Token::constant(none).write(cell)).is_some()
    }

    /// Adds the value that `text` spells, in this row, to `cell`.
    pub(super) fn write(
        &mut self,
        text: &str,
        (notation, row): (Notation, usize),
        cell: &mut Vec<u8>,
    ) -> Result<(), Box<Fault>> {
        if let Some([_, some]) = self.option {
            Token::Compound(some, 1).write(cell);
        }
        let token = match &self.kind {
            Kind::String => {
                write_string(cell, text);
                return Ok(());
            }
            _ if text.is_empty() => {
                return Err(
                    Fault::new("the cell is empty").hint("a column with empty cells has an `option` as its type")
                );
            }
            Kind::Char => {
                let only = text.parse().map_err(|_| Fault::new(format!("{} is not one character", quote(text))))?;
                Token::Literal(Literal::Character(only))
            }
            Kind::Number => {
                let negative = |_| {
                    Fault::new(format!("{} is not a `number`", quote(text))).hint("a column with negatives is an `int`")
                };
                Token::Atom(
                    ConId::ZERO,
                    UBig::try_from(integer(text.trim(), notation, "a `number`")?).map_err(negative)?,
                )
            }
            Kind::Int => Token::Literal(Literal::Integer(integer(text.trim(), notation, "an `int`")?)),
            Kind::Float => Token::Literal(Literal::Float(self.marks.float(text.trim(), notation, row)?)),
            Kind::Constants(constants) => Token::constant(constants.named(text)?),
        };
        token.write(cell);
        Ok(())
    }
}
