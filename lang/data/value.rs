//! A term of an answer with its type, which alone tells an empty string from an empty list.

use dashu_int::IBig;

use crate::driver::{Cell, Graph};
use crate::rules::print::{Printer, entries};
use crate::rules::{Collection, ConId, Constructor, Float, Head, Literal, System, Type, TypeHead, TypeId};

#[derive(Clone)]
pub struct Value<'a> {
    pub(super) system: &'a System,
    graph: &'a Graph,
    cell: Cell,
    ty: Option<Type>,
    /// Those of the first elements, if this is the outermost list of a query.
    element_types: &'a [Type],
    /// How many successors have been taken off a numeral of a declared type.
    peeled: usize,
}

/// The root of a value.
pub enum Shape<'a> {
    Boole(bool),
    Whole(IBig),
    Float(Float),
    Character(char),
    List(Elements<'a>),
    Tuple(Vec<Value<'a>>),
    Dict(Vec<[Value<'a>; 2]>),
    Set(Vec<Value<'a>>),
    Constructed(&'a Constructor, Vec<Value<'a>>),
    /// An unbound variable, a function, or a number or a collection that is only partly known.
    Unknown,
}

/// A tail that is unbound comes last, as if it were an element, so that no reader takes the list for complete.
#[derive(Clone)]
pub struct Elements<'a>(Option<Value<'a>>);

impl<'a> Value<'a> {
    pub fn new(system: &'a System, (graph, cell): (&'a Graph, Cell), ty: &Type, element_types: &'a [Type]) -> Self {
        Value { system, graph, cell, ty: Some(ty.clone()), element_types, peeled: 0 }
    }

    fn part(&self, cell: Cell, ty: Option<Type>) -> Self {
        Value { system: self.system, graph: self.graph, cell, ty, element_types: &[], peeled: 0 }
    }

    fn type_argument(&self, index: usize) -> Option<Type> {
        self.ty.as_ref()?.arguments().get(index).cloned()
    }

    pub(super) fn shape(&self) -> Shape<'a> {
        let (head, cells) = self.graph.parts(self.cell);
        match head {
            Head::Literal(Literal::Character(character)) => Shape::Character(character),
            Head::Literal(Literal::Integer(value)) => Shape::Whole(value),
            Head::Literal(Literal::Float(value)) => Shape::Float(value),
            Head::Numeral(ConId::ZERO, value) => Shape::Whole(value.into()),
            Head::Numeral(zero, value) if value == self.peeled.into() => {
                Shape::Constructed(&self.system[zero], Vec::new())
            }
            Head::Numeral(zero, _) => {
                let predecessor = Value { peeled: self.peeled + 1, ..self.clone() };
                Shape::Constructed(&self.system[self.system.successor(zero)], vec![predecessor])
            }
            Head::Constructor(id @ (ConId::TRUE | ConId::FALSE)) => Shape::Boole(id == ConId::TRUE),
            Head::Constructor(ConId::NIL | ConId::CONS) => Shape::List(Elements(Some(self.clone()))),
            Head::Constructor(ConId::TUPLE) => {
                let component = |(index, &cell)| self.part(cell, self.type_argument(index));
                Shape::Tuple(cells.iter().enumerate().map(component).collect())
            }
            Head::Constructor(id) => self.constructed(&self.system[id], cells),
            _ => Shape::Unknown,
        }
    }

    fn constructed(&self, constructor: &'a Constructor, cells: &[Cell]) -> Shape<'a> {
        let Some(collection) = constructor.collection else {
            let own = self.ty.as_ref().filter(|ty| ty.head() == TypeHead::Data(constructor.owner));
            let instance = own.map_or(&[][..], Type::arguments);
            let field = |(&cell, ty): (&Cell, &Type)| self.part(cell, Some(ty.instantiate(instance)));
            return Shape::Constructed(constructor, cells.iter().zip(&constructor.fields).map(field).collect());
        };
        let Some(entries) = entries(self.system, self.graph, cells) else { return Shape::Unknown };
        let side = |entry: &[Cell; 2], index: usize| self.part(entry[index], self.type_argument(index));
        match collection {
            Collection::Dict => Shape::Dict(entries.iter().map(|entry| [side(entry, 0), side(entry, 1)]).collect()),
            Collection::Set => Shape::Set(entries.iter().map(|entry| side(entry, 0)).collect()),
        }
    }

    /// At most about `length` bytes of its source text.
    pub(super) fn source(&self, length: usize) -> String {
        Printer::new(self.system).abridged(self.graph, self.cell, length)
    }
}

impl Elements<'_> {
    /// The characters, unless there is anything else. An empty list is text if its type says so.
    pub fn text(&self) -> Option<String> {
        let list = self.0.as_ref()?;
        let (mut text, mut cell) = (String::new(), list.cell);
        while let (Head::Constructor(ConId::CONS), &[first, rest]) = list.graph.parts(cell) {
            let (Head::Literal(Literal::Character(character)), _) = list.graph.parts(first) else { return None };
            text.push(character);
            cell = rest;
        }
        let is_string = || list.type_argument(0).is_some_and(|ty| ty.head() == TypeHead::Data(TypeId::CHAR));
        let is_complete = list.graph.parts(cell).0 == Head::Constructor(ConId::NIL);
        (is_complete && (!text.is_empty() || is_string())).then_some(text)
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Value<'a>;

    fn next(&mut self) -> Option<Value<'a>> {
        let list = self.0.take()?;
        match list.graph.parts(list.cell) {
            (Head::Constructor(ConId::NIL), _) => None,
            (Head::Constructor(ConId::CONS), &[first, cell]) => {
                let element = list.part(first, list.element_types.first().cloned().or_else(|| list.type_argument(0)));
                self.0 = Some(Value { cell, element_types: list.element_types.get(1..).unwrap_or_default(), ..list });
                Some(element)
            }
            _ => Some(list),
        }
    }
}
