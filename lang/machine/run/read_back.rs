//! The heap seen as source terms. A suspension reads as the term that it was compiled from.

use super::Machine;
use crate::machine::code::{Label, Origin};
use crate::machine::store::Shape;
use crate::machine::word::{Kind, WORD, Word};
use crate::rules::print::View;
use crate::rules::{ConId, Head, System, Term};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Word(Word),
    /// Part of the template of a suspension or closure, whose fields give its variables.
    Template(&'a Term, Word),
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
            Node::Template(term, owner) => store.field(owner, term.as_variable()?),
        });
        word.is_pointer().then(|| (word.address() / WORD) as usize)
    }

    fn is_marked(&self, node: &Node<'a>) -> bool {
        let store = &self.machine.store;
        self.marked.is_some_and(|marked| match *node {
            Node::Word(word) => store.resolve(word) == marked,
            Node::Template(term, owner) => {
                term.as_variable().is_some_and(|field| store.resolve(store.field(owner, field)) == marked)
            }
        })
    }

    fn unfold(&self, node: &Node<'a>, arguments: &mut Vec<Node<'a>>) -> Head {
        match *node {
            Node::Word(word) => self.word(word, arguments),
            Node::Template(term, owner) => match term.as_variable() {
                Some(field) => self.word(self.machine.store.field(owner, field), arguments),
                None => {
                    arguments.extend(term.arguments().iter().map(|argument| Node::Template(argument, owner)));
                    term.head().clone()
                }
            },
        }
    }
}

impl<'a> HeapView<'a> {
    fn word(&self, word: Word, arguments: &mut Vec<Node<'a>>) -> Head {
        let store = &self.machine.store;
        let (word, header) = match store.inspect(word) {
            (word, Shape::Immediate) => return self.immediate(word),
            (word, Shape::Variable(_)) => return Head::Variable(word.0 as usize),
            (word, Shape::Object(header) | Shape::Suspension(header)) => (word, header),
        };
        if let Some(zero) = store.zero_of(header) {
            let (count, rest) = store.gather(word, None);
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
            Origin::Hidden => {
                arguments.extend(fields);
                Head::Constructor(ConId(header.id()))
            }
        }
    }

    fn immediate(&self, word: Word) -> Head {
        match word.immediate_parts() {
            (ConId::CHAR, code) => Head::Character(char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)),
            (zero, value) if self.system.numeric(zero).is_some() => Head::Numeral(zero, value.into()),
            (constant, _) => Head::Constructor(constant),
        }
    }
}
