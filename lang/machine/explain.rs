//! The calls that messages name, and the text that `show` gives.

use std::cell::Cell;

use super::run::{HeapView, Machine, Node, UNKNOWN};
use super::word::Word;
use crate::driver::{Halt, Meter};
use crate::rules::print::{Printer, Terms, View};
use crate::rules::{FunId, Head, System, Term};

const LONGEST_ARGUMENT: usize = 80;
/// More nodes than this do not show in a message.
const MOST_SEARCHED_NODES: usize = 256;

/// A printer that knows the parts that are no longer held.
pub fn printer(system: &System) -> Printer<'_> {
    let mut printer = Printer::new(system);
    printer.name(UNKNOWN, "…".to_owned());
    printer
}

/// `function(arguments)`, with long arguments cut short.
pub fn show_call<'a>(
    printer: &mut Printer,
    view: &HeapView<'a>,
    function: FunId,
    arguments: impl IntoIterator<Item = Node<'a>>,
) -> String {
    let (mut call, mut places) = (Printer::new(view.system), Vec::new());
    for (position, argument) in arguments.into_iter().enumerate() {
        call.name(position, printer.abridged(view, argument, LONGEST_ARGUMENT));
        places.push(Term::variable(position));
    }
    call.abridged(&Terms(None), &Term::call(function, places), usize::MAX)
}

pub fn show_primitive(machine: &Machine, system: &System, function: FunId, operands: &[Word]) -> String {
    let view = HeapView { machine, system, marked: None };
    show_call(&mut printer(system), &view, function, operands.iter().copied().map(Node::Word))
}

pub fn show_term(machine: &Machine, system: &System, term: Word) -> String {
    printer(system).abridged(&HeapView { machine, system, marked: None }, Node::Word(term), LONGEST_ARGUMENT)
}

/// The text of a normal form. `None` if it holds a variable.
pub fn show_value(machine: &Machine, system: &System, value: Word, meter: &Meter) -> Result<Option<String>, Halt> {
    let view = Watched { heap: HeapView { machine, system, marked: None }, has_variable: Cell::new(false) };
    let text = meter.show(&mut Printer::new(system), &view, Node::Word(value))?;
    Ok((!view.has_variable.get()).then_some(text))
}

/// Notes whether a variable has been read.
struct Watched<'a> {
    heap: HeapView<'a>,
    has_variable: Cell<bool>,
}

impl<'a> View for Watched<'a> {
    type Node = Node<'a>;

    fn unfold(&self, node: &Node<'a>, arguments: &mut Vec<Node<'a>>) -> Head {
        let head = self.heap.unfold(node, arguments);
        self.has_variable.set(self.has_variable.get() || matches!(head, Head::Variable(_)));
        head
    }

    fn identity(&self, node: &Node<'a>) -> Option<usize> {
        self.heap.identity(node)
    }
}

/// `None` if the failure of `call` may have been reached by backtracking out of an equation that did apply.
pub fn show_unmatched(machine: &Machine, system: &System, call: Word) -> Option<String> {
    let (view, mut arguments) = (HeapView { machine, system, marked: None }, Vec::new());
    let Head::Function(id) = view.unfold(&Node::Word(call), &mut arguments) else { return None };
    let is_certain =
        system[id].rules.iter().all(|rule| rule.conditions.is_empty()) || !shows_variable(&view, &arguments);
    is_certain.then(|| show_call(&mut printer(system), &view, id, arguments))
}

fn shows_variable<'a>(view: &HeapView<'a>, arguments: &[Node<'a>]) -> bool {
    let mut nodes = arguments.to_vec();
    for index in 0..MOST_SEARCHED_NODES {
        let Some(&node) = nodes.get(index) else { break };
        if matches!(view.unfold(&node, &mut nodes), Head::Variable(id) if id != UNKNOWN) {
            return true;
        }
    }
    false
}
