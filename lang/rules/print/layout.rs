//! The printer's loop, on an explicit stack.

use std::fmt::Write;
use std::ops::ControlFlow;

use dashu_int::UBig;

use super::collections::entries;
use super::names::Taken;
use super::notation::{
    APPLICATION, LOOSEST, NEGATION, POWER, SUM, Tightness, infix, is_negation, push_escaped, push_literal,
};
use super::{Printer, View};
use crate::rules::{Collection, ConId, Dialect, FunId, Head, Literal, Notation, Phrase, Piece, System};

const TASKS_BETWEEN_REPORTS: usize = 256;
const LONGEST_RUN: usize = 256;

/// The binders around a node: an index into `Layout::scopes`.
type Scope = usize;

enum Task<'a, Node> {
    Text(&'a str),
    /// A name and an opening parenthesis, many times over.
    Nest(&'a str, usize),
    /// Many closing parentheses, so that a long spine takes one task.
    Close(usize),
    Owned(Box<str>),
    Term(Node, Tightness, Scope),
    /// What follows an element of a list.
    Tail(Node, Scope),
}

struct Layout<'a, 'p, V: View> {
    printer: &'p mut Printer<'a>,
    system: &'a System,
    view: &'p V,
    text: &'p mut String,
    tasks: Vec<Task<'a, V::Node>>,
    /// For each binder its depth, whether η-expansion made it up, and the scope around it.
    scopes: Vec<(usize, bool, Scope)>,
    comma: &'static str,
    root: V::Node,
    /// Looked for when the first binder is met.
    taken: Option<Taken<'a>>,
}

pub fn write<V: View, Stop>(
    printer: &mut Printer,
    view: &V,
    root: V::Node,
    text: &mut String,
    progress: &mut dyn FnMut(&mut String) -> ControlFlow<Stop>,
) -> ControlFlow<Stop> {
    let system = printer.system;
    let comma = if system.dialect == Dialect::Rec { "," } else { ", " };
    let tasks = vec![Task::Term(root.clone(), LOOSEST, 0)];
    let scopes = vec![(0, false, 0)];
    let mut layout = Layout { printer, system, view, text, tasks, scopes, comma, root, taken: None };
    let mut arguments = Vec::new();
    while !layout.tasks.is_empty() {
        for _ in 0..TASKS_BETWEEN_REPORTS {
            let Some(task) = layout.tasks.pop() else { break };
            arguments.clear();
            layout.perform(task, &mut arguments);
        }
        progress(layout.text)?;
    }
    ControlFlow::Continue(())
}

impl<'a, V: View> Layout<'a, '_, V> {
    fn perform(&mut self, task: Task<'a, V::Node>, arguments: &mut Vec<V::Node>) {
        match task {
            Task::Text(text) => self.text.push_str(text),
            Task::Owned(text) => self.text.push_str(&text),
            Task::Nest(name, count) => {
                (0..count.min(LONGEST_RUN)).for_each(|_| self.text.extend([name, "("]));
                self.tasks.extend((count > LONGEST_RUN).then(|| Task::Nest(name, count - LONGEST_RUN)));
            }
            Task::Close(count) => {
                (0..count.min(LONGEST_RUN)).for_each(|_| self.text.push(')'));
                self.tasks.extend((count > LONGEST_RUN).then(|| Task::Close(count - LONGEST_RUN)));
            }
            Task::Term(node, mut context, scope) => {
                if self.view.is_marked(&node) {
                    self.text.push('⟦');
                    self.tasks.push(Task::Text("⟧"));
                    context = LOOSEST;
                }
                let head = self.view.unfold(&node, arguments);
                self.term(head, arguments, context, scope);
            }
            Task::Tail(node, scope) => match (self.view.unfold(&node, arguments), arguments.len()) {
                (Head::Constructor(ConId::NIL), _) => self.text.push(']'),
                (Head::Constructor(ConId::CONS), 2) => self.element(", ", arguments, scope),
                _ => self.tasks.extend([Task::Text("]"), Task::Term(node, LOOSEST, scope), Task::Text("|")]),
            },
        }
    }

    fn close(&mut self, count: usize) {
        match self.tasks.last_mut() {
            Some(Task::Close(pending)) => *pending = pending.saturating_add(count),
            _ => self.tasks.push(Task::Close(count)),
        }
    }

    fn parenthesise(&mut self, own: Tightness, context: Tightness) {
        if own < context {
            self.text.push('(');
            self.close(1);
        }
    }

    fn term(&mut self, head: Head, arguments: &mut Vec<V::Node>, context: Tightness, scope: Scope) {
        if matches!(head, Head::Lambda(_)) || self.system.missing_arguments(&head, arguments.len()) > 0 {
            return self.abstraction(head, arguments, context, scope);
        }
        let part = |index: usize, tightness| Task::Term(arguments[index].clone(), tightness, scope);
        if let Some(operator) = infix(self.system, &head).filter(|_| !self.adds_numeral(&head, arguments)) {
            self.parenthesise(operator.own, context);
            return self.tasks.extend([part(1, operator.right), Task::Text(operator.symbol), part(0, operator.left)]);
        }
        match head {
            Head::Variable(id) => self.text.push_str(self.printer.variable(id)),
            Head::Bound(index) => {
                let name = self.bound_name(self.depth_of(index, scope));
                self.text.push_str(&name);
            }
            Head::Numeral(zero, value) => self.number(zero, value, None, context, scope),
            Head::Plus(zero, count) => self.number(zero, count, arguments.pop(), context, scope),
            Head::Literal(literal) => {
                self.parenthesise(if literal.is_negative() { NEGATION } else { APPLICATION }, context);
                push_literal(self.text, &literal);
            }
            Head::If => {
                self.parenthesise(LOOSEST, context);
                self.tasks.extend([
                    part(2, LOOSEST),
                    Task::Text(" else "),
                    part(1, LOOSEST),
                    Task::Text(" then "),
                    part(0, LOOSEST),
                ]);
                self.text.push_str("if ");
            }
            Head::Apply => {
                self.argument_list(&arguments[1..], scope);
                self.tasks.extend([Task::Text("("), part(0, APPLICATION)]);
            }
            Head::Function(id) if let Notation::Phrase(phrase) = &self.system[id].notation => {
                self.phrase(phrase, arguments, context, scope);
            }
            Head::Function(_) if is_negation(self.system, &head) => {
                self.parenthesise(NEGATION, context);
                self.tasks.extend([part(0, POWER), Task::Text("-")]);
            }
            Head::Constructor(id)
                if let Some(collection) = self.system[id].collection
                    && let Some(entries) = entries(self.system, self.view, arguments) =>
            {
                self.collection(collection, entries, scope);
            }
            Head::Constructor(ConId::NIL) => self.text.push_str("[]"),
            Head::Constructor(ConId::CONS) => match self.string(arguments) {
                Some(string) => self.text.push_str(&string),
                None => self.element("[", arguments, scope),
            },
            _ => {
                self.text.push_str(self.name(&head));
                if !arguments.is_empty() {
                    self.text.push('(');
                    self.argument_list(arguments, scope);
                }
            }
        }
    }

    fn phrase(&mut self, phrase: &'a Phrase, arguments: &[V::Node], context: Tightness, scope: Scope) {
        self.parenthesise(phrase.tightness, context);
        let argument = |index: usize, tightness| Task::Term(arguments[index].clone(), tightness, scope);
        for piece in phrase.pieces.iter().rev() {
            match piece {
                Piece::Text(text) => self.tasks.push(Task::Text(text)),
                &Piece::Argument(index, tightness) => self.tasks.push(argument(index, tightness)),
                Piece::Words(range) => self.tasks.extend(phrase.words[range.clone()].iter().rev().map(|word| {
                    let given = |(variable, tightness)| Some(argument(*phrase.arguments.get(&variable)?, tightness));
                    word.variable.and_then(given).unwrap_or(Task::Text(&word.text))
                })),
            }
        }
    }

    fn collection(&mut self, collection: Collection, entries: Vec<[V::Node; 2]>, scope: Scope) {
        self.text.extend([collection.module(), if entries.is_empty() { "::empty" } else { "::from-list([" }]);
        let mut after = "])";
        for entry in entries.into_iter().rev() {
            let [key, value] = entry.map(|part| Task::Term(part, LOOSEST, scope));
            self.tasks.push(Task::Text(std::mem::replace(&mut after, ", ")));
            match collection {
                Collection::Dict => self.tasks.extend([Task::Text(")"), value, Task::Text(", "), key, Task::Text("(")]),
                Collection::Set => self.tasks.push(key),
            }
        }
    }

    fn name(&self, head: &Head) -> &'a str {
        match head {
            Head::Constructor(id) | Head::Curried(id) => &self.system[*id].name,
            Head::Function(id) => &self.system[*id].name,
            _ => "",
        }
    }

    /// `t + 2` is read as a constructor term, so the call is spelled `add(t, 2)`.
    fn adds_numeral(&self, head: &Head, arguments: &[V::Node]) -> bool {
        *head == Head::Function(FunId::ADD)
            && matches!(self.view.unfold(&arguments[1], &mut Vec::new()), Head::Numeral(..))
    }

    /// The arguments and the closing parenthesis.
    fn argument_list(&mut self, arguments: &[V::Node], scope: Scope) {
        self.close(1);
        for (index, argument) in arguments.iter().enumerate().rev() {
            self.tasks.push(Task::Term(argument.clone(), LOOSEST, scope));
            if index > 0 {
                self.tasks.push(Task::Text(self.comma));
            }
        }
    }

    fn element(&mut self, before: &str, cell: &[V::Node], scope: Scope) {
        self.text.push_str(before);
        self.tasks.extend([Task::Tail(cell[1].clone(), scope), Task::Term(cell[0].clone(), LOOSEST, scope)]);
    }

    /// The list that starts with `cell` in double quotes, if it is all characters.
    fn string(&self, cell: &[V::Node]) -> Option<String> {
        let (mut element, mut tail) = (cell[0].clone(), cell[1].clone());
        let (mut string, mut parts) = (String::new(), Vec::new());
        loop {
            let Head::Literal(Literal::Character(character)) = self.view.unfold(&element, &mut parts) else {
                return None;
            };
            push_escaped(&mut string, character, '"');
            match self.view.unfold(&tail, &mut parts) {
                Head::Constructor(ConId::NIL) => return Some(format!("\"{string}\"")),
                Head::Constructor(ConId::CONS) => (tail, element) = (parts.pop()?, parts.pop()?),
                _ => return None,
            }
        }
    }

    /// `sucᶜᵒᵘⁿᵗ(rest)`, with zero for a missing `rest`.
    fn number(&mut self, zero: ConId, mut count: UBig, mut rest: Option<V::Node>, context: Tightness, scope: Scope) {
        let mut parts = Vec::new();
        while let Some(Head::Numeral(_, more) | Head::Plus(_, more)) =
            rest.as_ref().map(|node| self.view.unfold(node, &mut parts))
        {
            count += more;
            rest = parts.pop();
        }
        match (zero, rest) {
            (ConId::ZERO, None) => _ = write!(self.text, "{count}"),
            (ConId::ZERO, Some(rest)) => {
                self.parenthesise(SUM, context);
                self.tasks.extend([Task::Owned(format!("+{count}").into()), Task::Term(rest, SUM, scope)]);
            }
            (_, rest) => {
                let count = usize::try_from(count).unwrap_or(usize::MAX);
                self.close(count);
                self.tasks
                    .push(rest.map_or(Task::Text(&self.system[zero].name), |rest| Task::Term(rest, LOOSEST, scope)));
                self.tasks.push(Task::Nest(&self.system[self.system.successor(zero)].name, count));
            }
        }
    }

    fn depth_of(&self, mut index: usize, mut scope: Scope) -> usize {
        loop {
            let (depth, made_up, outer) = self.scopes[scope];
            if scope == 0 || index == 0 && !made_up {
                return depth;
            }
            index -= usize::from(!made_up);
            scope = outer;
        }
    }

    fn bound_name(&mut self, depth: usize) -> String {
        let taken = self.taken.get_or_insert_with(|| Taken::mentioned(self.system, self.view, self.root.clone()));
        taken.spell('x', depth)
    }

    fn bind(&mut self, scope: Scope, made_up: bool) -> Scope {
        let depth = self.scopes[scope].0 + 1;
        let separator = if self.text.ends_with('\\') { "" } else { " " };
        let name = self.bound_name(depth);
        self.text.extend([separator, &name]);
        self.scopes.push((depth, made_up, scope));
        self.scopes.len() - 1
    }

    /// Nested abstractions merged into one, with a partial application at the bottom η-expanded.
    fn abstraction(&mut self, mut head: Head, arguments: &mut Vec<V::Node>, context: Tightness, mut scope: Scope) {
        self.parenthesise(LOOSEST, context);
        self.text.push('\\');
        while let (Head::Lambda(_), [body]) = (&head, &arguments[..]) {
            let body = body.clone();
            scope = self.bind(scope, false);
            arguments.clear();
            head = self.view.unfold(&body, arguments);
        }
        let mut added = Vec::new();
        for _ in 0..self.system.missing_arguments(&head, arguments.len()) {
            scope = self.bind(scope, true);
            added.push(self.bound_name(self.scopes[scope].0));
        }
        self.text.push_str(". ");
        if added.is_empty() {
            return self.term(head, arguments, LOOSEST, scope);
        }
        _ = write!(self.text, "{}(", self.name(&head));
        self.tasks.push(Task::Owned(format!("{})", added.join(", ")).into()));
        for argument in arguments.drain(..).rev() {
            self.tasks.extend([Task::Text(", "), Task::Term(argument, LOOSEST, scope)]);
        }
    }
}
