//! From the term of an answer to a Rust value.

use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Error, IntoDeserializer, Unexpected, Visitor};

use super::value::{Shape, Value};
use super::{Mismatch, names};
use crate::rules::Constructor;
use crate::stack::deep;

/// The host's value is dropped by native recursion, also when it is left half built.
const MOST_LEVELS: usize = 500;
const LONGEST_QUOTE: usize = 60;

type Names = &'static [&'static str];

impl Value<'_> {
    pub fn deserialize<T: DeserializeOwned>(self) -> Result<T, Mismatch> {
        T::deserialize(Reader { value: self, level: 0 })
    }
}

struct Reader<'a> {
    value: Value<'a>,
    level: usize,
}

impl<'a> Reader<'a> {
    fn part<T>(&self, value: Value<'a>, read: impl FnOnce(Self) -> Result<T, Mismatch>) -> Result<T, Mismatch> {
        if self.level == MOST_LEVELS {
            return Err(Mismatch::new(format!("the term is nested more than {MOST_LEVELS} deep")));
        }
        deep(|| read(Reader { value, level: self.level + 1 }))
    }

    fn refusal(&self, wanted: &dyn de::Expected) -> Mismatch {
        let quoted = format!("`{}`", self.value.source(LONGEST_QUOTE));
        match self.value.shape() {
            Shape::Unknown => Mismatch::new(format!("{quoted} is not ground data")),
            _ => Mismatch::invalid_type(Unexpected::Other(&quoted), wanted),
        }
    }

    fn is_option(&self, constructor: &Constructor) -> bool {
        self.value.system.option_constructors(constructor.owner).is_some()
    }

    /// A struct stands for the constructor of its name, or for the only one of a type.
    fn is_meant(&self, name: &str, constructor: &Constructor) -> bool {
        self.value.system[constructor.owner].constructors.len() == 1 || names::are_alike(name, &constructor.name)
    }

    fn sequence<'de, V: Visitor<'de>>(
        &self,
        items: impl IntoIterator<Item = Item<'a>>,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        let mut sequence = Sequence { reader: self, items: items.into_iter(), taken: 0 };
        let read = visitor.visit_seq(&mut sequence)?;
        match sequence.items.count() {
            0 => Ok(read),
            more => Err(Mismatch::invalid_length(sequence.taken + more, &sequence.taken.to_string().as_str())),
        }
    }

    fn values<'de, V: Visitor<'de>>(
        &self,
        values: impl IntoIterator<Item = Value<'a>>,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.sequence(values.into_iter().map(Item::Value), visitor)
    }

    fn map<'de, V: Visitor<'de>>(&self, members: Vec<(Key<'a>, Value<'a>)>, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_map(Members { reader: self, members: members.into_iter(), current: None })
    }

    /// Each field goes by its spelling among `wanted`, if it has one.
    fn fields<'de, V: Visitor<'de>>(
        &self,
        (constructor, fields): (&Constructor, Vec<Value<'a>>),
        wanted: Names,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        let keys = names::of_fields(constructor).map(|name| Ok(Key::Name(respell(&name, wanted)?.to_owned())));
        let members = keys.zip(fields).map(|(key, value)| key.map(|key| (key, value)));
        self.map(members.collect::<Result<_, Mismatch>>()?, visitor)
    }
}

fn respell(name: &str, wanted: Names) -> Result<&str, Mismatch> {
    Ok(names::find(name, wanted.iter().copied())?.map_or(name, |position| wanted[position]))
}

macro_rules! read_scalars {
    ($($method:ident)*) => {
        $(fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
            match self.value.shape() {
                Shape::Boole(_) | Shape::Whole(_) | Shape::Float(_) => self.deserialize_any(visitor),
                _ => Err(self.refusal(&visitor)),
            }
        })*
    };
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Mismatch;

    /// A constructor is read as `serde` writes a variant: its name, or a map from that to its fields.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Boole(value) => visitor.visit_bool(value),
            Shape::Whole(value) if let Ok(value) = u64::try_from(&value) => visitor.visit_u64(value),
            Shape::Whole(value) if let Ok(value) = i64::try_from(&value) => visitor.visit_i64(value),
            Shape::Whole(value) if let Ok(value) = u128::try_from(&value) => visitor.visit_u128(value),
            Shape::Whole(value) if let Ok(value) = i128::try_from(&value) => visitor.visit_i128(value),
            Shape::Whole(_) => Err(Mismatch::new("the number has more than 128 bits; `show` gives its digits")),
            Shape::Float(value) => visitor.visit_f64(value.get()),
            Shape::Character(character) => visitor.visit_char(character),
            Shape::List(elements) if let Some(text) = elements.text() => visitor.visit_string(text),
            Shape::List(_) | Shape::Tuple(_) | Shape::Set(_) | Shape::Dict(_) => self.deserialize_seq(visitor),
            Shape::Constructed(constructor, _) if self.is_option(constructor) => self.deserialize_option(visitor),
            Shape::Constructed(constructor, fields) if fields.is_empty() => visitor.visit_str(&constructor.name),
            Shape::Constructed(constructor, _) => {
                let member = (constructor.name.as_str(), Untagged(self));
                visitor.visit_map(de::value::MapDeserializer::new([member].into_iter()))
            }
            Shape::Unknown => Err(self.refusal(&visitor)),
        }
    }

    read_scalars! {
        deserialize_bool deserialize_f32 deserialize_f64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Character(character) => visitor.visit_char(character),
            Shape::List(elements) if let Some(text) = elements.text() => visitor.visit_string(text),
            Shape::Constructed(constructor, fields) if fields.is_empty() && !self.is_option(constructor) => {
                visitor.visit_str(&constructor.name)
            }
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_string(visitor)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_string(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Constructed(constructor, mut fields) if self.is_option(constructor) => match fields.pop() {
                Some(content) => self.part(content, |reader| visitor.visit_some(reader)),
                None => visitor.visit_none(),
            },
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_unit_struct("unit", visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Constructed(own, fields) if fields.is_empty() && self.is_meant(name, own) => visitor.visit_unit(),
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value, Mismatch> {
        let content = match self.value.shape() {
            Shape::Constructed(own, fields) if fields.len() == 1 && names::are_alike(name, &own.name) => {
                fields[0].clone()
            }
            _ => self.value.clone(),
        };
        self.part(content, |reader| visitor.visit_newtype_struct(reader))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::List(elements) => self.values(elements, visitor),
            Shape::Tuple(parts) | Shape::Set(parts) => self.values(parts, visitor),
            Shape::Dict(entries) => self.sequence(entries.into_iter().map(Item::Entry), visitor),
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Constructed(constructor, fields) if self.is_meant(name, constructor) => self.values(fields, visitor),
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        let entries = match self.value.shape() {
            Shape::Dict(entries) => entries,
            Shape::List(elements) if let Some(pairs) = elements.clone().map(sides).collect() => pairs,
            Shape::Constructed(constructor, fields) => return self.fields((constructor, fields), &[], visitor),
            _ => return Err(self.refusal(&visitor)),
        };
        self.map(entries.into_iter().map(|[key, value]| (Key::Value(key), value)).collect(), visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        wanted: Names,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Constructed(own, fields) if self.is_meant(name, own) => self.fields((own, fields), wanted, visitor),
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.value.shape() {
            Shape::Constructed(constructor, fields) => {
                visitor.visit_enum(Variant { reader: self, constructor, fields, variants })
            }
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! { byte_buf identifier }
}

fn sides(pair: Value<'_>) -> Option<[Value<'_>; 2]> {
    if let Shape::Tuple(parts) = pair.shape() { parts.try_into().ok() } else { None }
}

/// The fields of a constructor, or the two sides of an entry, where they are read as if they were one term.
struct Untagged<'a>(Reader<'a>);
struct Entry<'r, 'a>(&'r Reader<'a>, [Value<'a>; 2]);

macro_rules! read_only_as_it_is {
    () => {
        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
            newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
        }
    };
}

impl<'de> Deserializer<'de> for Untagged<'_> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.0.deserialize_map(visitor)
    }

    read_only_as_it_is!();
}

impl IntoDeserializer<'_, Mismatch> for Untagged<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Entry<'_, '_> {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.0.values(self.1, visitor)
    }

    read_only_as_it_is!();
}

enum Item<'a> {
    Value(Value<'a>),
    Entry([Value<'a>; 2]),
}

struct Sequence<'r, 'a, Items> {
    reader: &'r Reader<'a>,
    items: Items,
    taken: usize,
}

impl<'de, 'a, Items: Iterator<Item = Item<'a>>> de::SeqAccess<'de> for Sequence<'_, 'a, Items> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mismatch> {
        let read = match self.items.next() {
            Some(Item::Value(value)) => self.reader.part(value, |reader| seed.deserialize(reader)),
            Some(Item::Entry(entry)) => seed.deserialize(Entry(self.reader, entry)),
            None => return Ok(None),
        };
        self.taken += 1;
        read.map(Some).map_err(|mismatch| mismatch.in_element(self.taken - 1))
    }
}

enum Key<'a> {
    Name(String),
    Value(Value<'a>),
}

struct Members<'r, 'a> {
    reader: &'r Reader<'a>,
    members: std::vec::IntoIter<(Key<'a>, Value<'a>)>,
    current: Option<(Key<'a>, Value<'a>)>,
}

impl<'de> de::MapAccess<'de> for Members<'_, '_> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mismatch> {
        self.current = self.members.next();
        match &self.current {
            Some((Key::Name(name), _)) => seed.deserialize(name.as_str().into_deserializer()).map(Some),
            Some((Key::Value(key), _)) => self.reader.part(key.clone(), |reader| seed.deserialize(reader)).map(Some),
            None => Ok(None),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        let (key, value) = self.current.take().ok_or_else(|| Mismatch::new("a value was asked for before its key"))?;
        self.reader.part(value, |reader| seed.deserialize(reader)).map_err(|mismatch| match key {
            Key::Name(name) => mismatch.in_field(&name),
            Key::Value(key) => mismatch.in_field(&key.source(LONGEST_QUOTE)),
        })
    }
}

struct Variant<'a> {
    reader: Reader<'a>,
    constructor: &'a Constructor,
    fields: Vec<Value<'a>>,
    variants: Names,
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Mismatch> {
        let name = respell(&self.constructor.name, self.variants)?;
        Ok((seed.deserialize(IntoDeserializer::<Mismatch>::into_deserializer(name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<(), Mismatch> {
        if self.fields.is_empty() { Ok(()) } else { Err(self.reader.refusal(&"a constant")) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mismatch> {
        let [field] = &self.fields[..] else { return Err(self.reader.refusal(&"one field")) };
        self.reader.part(field.clone(), |reader| seed.deserialize(reader))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        self.reader.values(self.fields, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, wanted: Names, visitor: V) -> Result<V::Value, Mismatch> {
        self.reader.fields((self.constructor, self.fields), wanted, visitor)
    }
}
