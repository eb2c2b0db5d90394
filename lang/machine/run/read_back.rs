//! The heap seen as source terms. A suspension reads as the term that it was compiled from.

use super::Machine;
use super::nested::Snapshot;
use crate::machine::code::{Builtin, Label};
use crate::machine::core::Origin;
use crate::machine::store::{Number, Shape};
use crate::machine::word::{Kind, Word};
use crate::rules::print::View;
use crate::rules::{ConId, FunId, Head, System, Term};

/// The variable that stands for a part that is no longer held. Only a message can show it.
pub const UNKNOWN: usize = 0;

/// A number that is a cycle has no end.
const MOST_PIECES: usize = 4096;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Word(Word),
    /// Part of the template of a suspension or closure, whose fields give its variables.
    Template(&'a Term, Word),
    /// A function, applied to the fields of a tuple.
    Call(FunId, Word),
    /// The call that a ranged variable is the value of.
    Origin(Word),
}

pub struct HeapView<'a> {
    pub machine: &'a Machine,
    pub system: &'a System,
    pub marked: Option<Word>,
}

impl<'a> View for HeapView<'a> {
    type Node = Node<'a>;

    fn identity(&self, node: &Node<'a>) -> Option<usize> {
        let store = &self.machine.store;
        let word = store.resolve(match *node {
            Node::Word(word) => word,
            Node::Template(term, owner) => self.field(owner, term.as_variable()?),
            Node::Call(..) | Node::Origin(_) => return None,
        });
        word.is_pointer().then(|| word.identity())
    }

    fn is_marked(&self, node: &Node<'a>) -> bool {
        let store = &self.machine.store;
        self.marked.is_some_and(|marked| match *node {
            Node::Word(word) => store.resolve(word) == marked,
            Node::Template(term, owner) => {
                term.as_variable().is_some_and(|field| store.resolve(self.field(owner, field)) == marked)
            }
            Node::Call(..) | Node::Origin(_) => false,
        })
    }

    fn unfold(&self, node: &Node<'a>, arguments: &mut Vec<Node<'a>>) -> Head {
        match *node {
            Node::Word(word) => self.word(word, arguments),
            Node::Call(function, tuple) => self.call((Head::Function(function), tuple), arguments),
            Node::Origin(origin) => self.call(self.machine.read_origin(origin), arguments),
            Node::Template(term, owner) => match term.as_variable() {
                Some(field) => self.word(self.field(owner, field), arguments),
                None => {
                    arguments.extend(term.arguments().iter().map(|argument| Node::Template(argument, owner)));
                    term.head().clone()
                }
            },
        }
    }
}

impl<'a> HeapView<'a> {
    fn field(&self, owner: Word, index: usize) -> Word {
        self.machine.store.fields(owner).get(index).copied().unwrap_or(Word::NONE)
    }

    fn call(&self, (head, tuple): (Head, Word), arguments: &mut Vec<Node<'a>>) -> Head {
        arguments.extend(self.machine.store.fields(tuple).iter().copied().map(Node::Word));
        head
    }

    fn number(&self, word: Word) -> Number {
        let mut number = Number { count: 0u8.into(), rest: Some(word) };
        for _ in 0..MOST_PIECES {
            let Some(rest) = number.rest.filter(|rest| rest.is_object()) else { break };
            let (piece, _) = self.machine.store.read_number(rest, None);
            number = Number { count: number.count + piece.count, rest: piece.rest };
        }
        number
    }

    /// What the machine's own suspensions hold. A trace also shows a stand-in as its outer variable.
    fn inside_wrappers(&self, mut word: Word) -> Word {
        const WRAPPERS: [usize; 3] = [Builtin::Begun as usize, Builtin::Import as usize, Builtin::Constrained as usize];
        let Machine { store, code, .. } = self.machine;
        loop {
            word = match store.inspect(word) {
                (cell, Shape::Suspension(header)) if WRAPPERS.contains(&header.id()) => self.field(cell, 0),
                _ if let Some(outer) = self.machine.outer_of(word).filter(|_| !code.observations.is_empty()) => outer,
                _ => return word,
            };
        }
    }

    fn word(&self, word: Word, arguments: &mut Vec<Node<'a>>) -> Head {
        let store = &self.machine.store;
        let word = self.inside_wrappers(word);
        let (word, header) = match store.inspect(word) {
            (Word::NONE, _) => return Head::Variable(UNKNOWN),
            (word, _) if let Some(literal) = store.as_literal(word) => return Head::Literal(literal),
            (word, Shape::Immediate) => return self.immediate(word),
            (word, Shape::Variable(_)) if let Some(call) = self.machine.origin_of(word) => {
                return self.call(call, arguments);
            }
            (word, Shape::Variable(_)) => return Head::Variable(word.identity()),
            (tail, Shape::Suspension(header)) if header.id() == Builtin::LaterAnswers as usize && header.size() > 0 => {
                let Snapshot { site, outer_terms, given, .. } = Snapshot::read(store, store.field(tail, 0));
                let function = self.machine.code.sites[site.small_value() as usize].function;
                arguments.extend([Node::Word(given), Node::Call(function, outer_terms)]);
                let drop = self.system.functions.iter().position(|function| function.name == "drop");
                return Head::Function(FunId(drop.expect("the core prelude has `drop`")));
            }
            (word, Shape::Object(header) | Shape::Suspension(header)) => (word, header),
        };
        if let Some(zero) = header.zero() {
            let Number { count, rest } = self.number(word);
            arguments.extend(rest.map(Node::Word));
            return if rest.is_some() { Head::Plus(zero, count) } else { Head::Numeral(zero, count) };
        }
        let fields = store.fields(word).iter().copied().map(Node::Word);
        let origin =
            if header.is(Kind::Constructor) { &Origin::Hidden } else { self.machine.code[Label(header.id())].origin() };
        match origin {
            Origin::Template { term, captured } if *captured == header.size() => {
                self.unfold(&Node::Template(term, word), arguments)
            }
            Origin::Template { term, captured } => {
                arguments.extend([Node::Template(term, word)].into_iter().chain(fields.skip(*captured)));
                Head::Apply
            }
            Origin::Symbol(head) => {
                arguments.extend(fields);
                head.clone()
            }
            Origin::Hidden if !header.is(Kind::Constructor) => Head::Variable(UNKNOWN),
            Origin::Hidden => {
                arguments.extend(fields);
                Head::Constructor(ConId(header.id()))
            }
        }
    }

    fn immediate(&self, word: Word) -> Head {
        match word.immediate_parts() {
            (zero, value) if self.system.numeric(zero).is_some() => Head::Numeral(zero, value.into()),
            (constant, _) => Head::Constructor(constant),
        }
    }
}
