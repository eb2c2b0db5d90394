//! From a Rust value to a term of a given type.

use std::fmt::Display;

use dashu_int::{IBig, UBig};
use serde::ser::{self, Serialize, Serializer};

use super::{Mismatch, names};
use crate::rules::print::show_type;
use crate::rules::{ConId, Float, Head, Literal, System, Term, Type, TypeHead, TypeId};
use crate::stack::deep;

type Built = Result<Term, Mismatch>;

pub fn to_term<T: Serialize + ?Sized>(system: &System, ty: &Type, value: &T) -> Built {
    deep(|| value.serialize(Builder { system, ty, columns: &[] }))
}

/// A tuple of the type `ty`, from a Rust tuple, or from a struct or a map with fields that are named like `columns`.
pub fn to_row<T: Serialize>(system: &System, ty: &Type, columns: &[String], row: &T) -> Built {
    deep(|| row.serialize(Builder { system, ty, columns }))
}

#[derive(Clone, Copy)]
struct Builder<'a> {
    system: &'a System,
    ty: &'a Type,
    /// The names of the components, if it is a row of a relation.
    columns: &'a [String],
}

fn literal(literal: Literal) -> Term {
    Term::leaf(Head::Literal(literal))
}

impl<'a> Builder<'a> {
    fn refusal(self, found: impl Display) -> Mismatch {
        Mismatch::new(match self.ty.head() {
            TypeHead::Variable(_) => format!("nothing decides the type of {found}: annotate the variable with one"),
            TypeHead::Data(_) => format!("{found} does not have the type `{}`", show_type(self.system, self.ty, &[])),
        })
    }

    fn is(self, id: TypeId) -> bool {
        self.ty.head() == TypeHead::Data(id)
    }

    fn whole(self, value: impl Into<IBig>) -> Built {
        let value = value.into();
        let term = match self.ty.head() {
            TypeHead::Data(TypeId::INT) => Some(literal(Literal::Integer(value.clone()))),
            TypeHead::Data(TypeId::NUMBER) => UBig::try_from(value.clone()).ok().map(|n| Term::numeral(ConId::ZERO, n)),
            TypeHead::Data(TypeId::FLOAT) => {
                f64::try_from(value.clone()).ok().and_then(Float::new).map(|exact| literal(Literal::Float(exact)))
            }
            _ => None,
        };
        term.ok_or_else(|| self.refusal(format!("`{value}`")))
    }

    /// Those that a host may use: the prelude's hidden ones keep invariants, and its built-in ones are not written.
    fn constructors(self) -> &'a [ConId] {
        let is_hidden =
            |&id: &ConId| self.system[id].is_private && self.system.library.contains(&self.system[id].span.file);
        match self.ty.head() {
            TypeHead::Variable(_) | TypeHead::Data(TypeId::TUPLE | TypeId::NUMBER | TypeId::LIST) => &[],
            TypeHead::Data(id) if self.system[id].constructors.first().is_some_and(is_hidden) => &[],
            TypeHead::Data(id) => &self.system[id].constructors,
        }
    }

    fn named(self, name: &str) -> Result<Option<ConId>, Mismatch> {
        let constructors = self.constructors();
        let position = names::find(name, constructors.iter().map(|&id| self.system[id].name.as_str()))?;
        Ok(position.map(|position| constructors[position]))
    }

    fn variant(self, name: &str) -> Result<Parts<'a>, Mismatch> {
        self.named(name)?.map(|id| self.fields(id)).ok_or_else(|| self.refusal(format!("`{name}`")))
    }

    /// A struct stands for the constructor of its name, or for the only one of a type.
    fn record(self, name: &str) -> Result<Parts<'a>, Mismatch> {
        self.only_form().map_or_else(|| self.variant(name), Ok)
    }

    fn only_form(self) -> Option<Parts<'a>> {
        match self.constructors() {
            &[only] => Some(self.fields(only)),
            _ if self.columns.is_empty() => None,
            _ => Some(Parts::new(self.system, ConId::TUPLE, self.ty.arguments().to_vec(), self.columns)),
        }
    }

    fn fields(self, id: ConId) -> Parts<'a> {
        let constructor = &self.system[id];
        let types = constructor.fields.iter().map(|field| field.instantiate(self.ty.arguments())).collect();
        Parts::new(self.system, id, types, &constructor.field_names)
    }

    fn option(self, found: &str) -> Result<[ConId; 2], Mismatch> {
        let owner = self.constructors().first().map(|&id| self.system[id].owner);
        owner.and_then(|id| self.system.option_constructors(id)).ok_or_else(|| self.refusal(found))
    }

    fn sequence(self, found: &str) -> Result<Parts<'a>, Mismatch> {
        let id = match self.ty.head() {
            TypeHead::Data(TypeId::LIST) => ConId::CONS,
            TypeHead::Data(TypeId::TUPLE) => ConId::TUPLE,
            _ => return Err(self.refusal(found)),
        };
        Ok(Parts::new(self.system, id, self.ty.arguments().to_vec(), self.columns))
    }
}

macro_rules! build_wholes {
    ($($method:ident $ty:ty),*) => {
        $(fn $method(self, value: $ty) -> Built {
            self.whole(value)
        })*
    };
}

impl<'a> Serializer for Builder<'a> {
    type Ok = Term;
    type Error = Mismatch;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    build_wholes! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128
    }

    fn serialize_bool(self, value: bool) -> Built {
        if self.is(TypeId::BOOLE) { Ok(Term::boole(value)) } else { Err(self.refusal(format!("`{value}`"))) }
    }

    fn serialize_f32(self, value: f32) -> Built {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Built {
        let finite = Float::new(value).filter(|_| self.is(TypeId::FLOAT));
        finite.map(|value| literal(Literal::Float(value))).ok_or_else(|| self.refusal(format!("`{value:?}`")))
    }

    fn serialize_char(self, value: char) -> Built {
        self.serialize_str(value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Built {
        const LONGEST_QUOTE: usize = 60;
        if self.is(TypeId::LIST) && self.ty.arguments()[0].head() == TypeHead::Data(TypeId::CHAR) {
            return Ok(Term::string(text));
        }
        if let (true, Ok(character)) = (self.is(TypeId::CHAR), text.parse()) {
            return Ok(Term::character(character));
        }
        let is_constant = |&id: &ConId| self.system[id].fields.is_empty();
        match self.named(text)?.filter(is_constant) {
            Some(id) if !self.is(TypeId::BOOLE) && self.option("").is_err() => self.fields(id).finish(),
            _ => {
                let start = &text[..text.floor_char_boundary(LONGEST_QUOTE)];
                Err(self.refusal(format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })))
            }
        }
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Built {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Built {
        self.fields(self.option("`None`")?[0]).finish()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, content: &T) -> Built {
        self.fields(self.option("`Some`")?[1]).with_only(content)
    }

    fn serialize_unit(self) -> Built {
        self.variant("unit").map_err(|_| self.refusal("`()`"))?.finish()
    }

    fn serialize_unit_struct(self, name: &'static str) -> Built {
        self.record(name)?.finish()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Built {
        self.variant(name)?.finish()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, content: &T) -> Built {
        match self.named(name)? {
            Some(id) if self.system[id].fields.len() == 1 => self.fields(id).with_only(content),
            _ => deep(|| content.serialize(self)),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        content: &T,
    ) -> Built {
        self.variant(name)?.with_only(content)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'a>, Mismatch> {
        self.sequence("a sequence")
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>, Mismatch> {
        self.sequence("a tuple")
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Parts<'a>, Mismatch> {
        self.sequence(name).or_else(|_| self.record(name))
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Mismatch> {
        self.variant(name)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'a>, Mismatch> {
        let is_pair = |ty: &Type| ty.head() == TypeHead::Data(TypeId::TUPLE) && ty.arguments().len() == 2;
        match self.only_form() {
            Some(parts) => Ok(parts),
            _ if self.is(TypeId::LIST) && is_pair(&self.ty.arguments()[0]) => self.sequence("a map"),
            _ => Err(self.refusal("a map, which is passed as a list of pairs,")),
        }
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Parts<'a>, Mismatch> {
        self.record(name)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Mismatch> {
        self.variant(name)
    }
}

/// The fields of a constructor or a tuple, or with `cons` for its root the elements of a list.
struct Parts<'a> {
    system: &'a System,
    root: ConId,
    types: Vec<Type>,
    names: &'a [String],
    terms: Vec<Option<Term>>,
    /// How many have been given by position.
    count: usize,
    /// Of a map, the key whose value comes next.
    key: Option<Term>,
}

impl<'a> Parts<'a> {
    fn new(system: &'a System, root: ConId, types: Vec<Type>, names: &'a [String]) -> Self {
        let terms = vec![None; if root == ConId::CONS { 0 } else { types.len() }];
        Parts { system, root, types, names, terms, count: 0, key: None }
    }

    fn push<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Mismatch> {
        let index = self.count;
        self.count += 1;
        if self.root == ConId::CONS {
            self.terms.push(Some(to_term(self.system, &self.types[0], value).map_err(|it| it.in_element(index))?));
        } else if index < self.types.len() {
            self.set(index, value)?;
        }
        Ok(())
    }

    fn set<T: Serialize + ?Sized>(&mut self, index: usize, value: &T) -> Result<(), Mismatch> {
        let term = to_term(self.system, &self.types[index], value).map_err(|mismatch| match self.names.get(index) {
            Some(name) => mismatch.in_field(name),
            None => mismatch.in_element(index),
        })?;
        match self.terms[index].replace(term) {
            Some(_) => Err(Mismatch::new(format!("the field `{}` is given twice", self.names[index]))),
            None => Ok(()),
        }
    }

    /// A field that the term does not have is left out, as a column of a file is.
    fn set_named<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result<(), Mismatch> {
        names::find(name, self.names.iter().map(String::as_str))?.map_or(Ok(()), |index| self.set(index, value))
    }

    /// `serde` skips a field that is `None`, and also one that is merely empty.
    fn skip_named(&mut self, name: &str) -> Result<(), Mismatch> {
        self.set_named(name, &None::<()>).or(Ok(()))
    }

    fn with_only<T: Serialize + ?Sized>(mut self, content: &T) -> Built {
        self.push(content)?;
        self.finish()
    }

    fn finish(self) -> Built {
        if self.root == ConId::CONS {
            return Ok(Term::list(self.terms.into_iter().flatten(), None));
        }
        let (missing, wanted) = (self.terms.iter().position(Option::is_none), self.types.len());
        match missing.and_then(|index| self.names.get(index)) {
            Some(name) if self.count == 0 => Err(Mismatch::new(format!("the field `{name}` is missing"))),
            _ if missing.is_some() || self.count > wanted => {
                Err(Mismatch::new(format!("the number of fields is {}, and must be {wanted}", self.count)))
            }
            _ => Ok(self.system.construct(self.root, self.terms.into_iter().flatten().collect())),
        }
    }
}

macro_rules! by_position {
    ($($compound:ident $method:ident),*) => {
        $(impl ser::$compound for Parts<'_> {
            type Ok = Term;
            type Error = Mismatch;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Mismatch> {
                self.push(value)
            }

            fn end(self) -> Built {
                self.finish()
            }
        })*
    };
}

by_position! {
    SerializeSeq serialize_element, SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field
}

macro_rules! by_name {
    ($($compound:ident),*) => {
        $(impl ser::$compound for Parts<'_> {
            type Ok = Term;
            type Error = Mismatch;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Mismatch> {
                self.set_named(name, value)
            }

            fn skip_field(&mut self, name: &'static str) -> Result<(), Mismatch> {
                self.skip_named(name)
            }

            fn end(self) -> Built {
                self.finish()
            }
        })*
    };
}

by_name! { SerializeStruct, SerializeStructVariant }

/// A list of pairs, or else the fields of a constructor, as `#[serde(flatten)]` gives them.
impl ser::SerializeMap for Parts<'_> {
    type Ok = Term;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Mismatch> {
        let ty = match self.root {
            ConId::CONS => self.types[0].arguments()[0].clone(),
            _ => Type::data(TypeId::LIST, vec![Type::simple(TypeId::CHAR)]),
        };
        self.key = Some(to_term(self.system, &ty, key)?);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Mismatch> {
        let key = self.key.take().ok_or_else(|| Mismatch::new("a value was given before its key"))?;
        if self.root != ConId::CONS {
            let letter =
                |part: &Term| if let Head::Literal(Literal::Character(c)) = part.head() { Some(*c) } else { None };
            return self.set_named(&String::from_iter(key.subterms(|_| true).filter_map(letter)), value);
        }
        let value = to_term(self.system, &self.types[0].arguments()[1], value);
        self.terms.push(Some(Term::tuple(vec![key, value.map_err(|it| it.in_element(self.terms.len()))?])));
        Ok(())
    }

    fn end(self) -> Built {
        self.finish()
    }
}
