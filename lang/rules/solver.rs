//! Unification of types.

use rustc_hash::{FxHashMap, FxHashSet};

use super::print::show_type;
use super::{Class, System, Type, TypeHead, TypeId};
use crate::stack::deep;

/// A type under inference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(usize);

#[derive(Clone, Debug)]
enum Node {
    Unknown,
    /// Unknown, but one of several types of numbers.
    Among(Class),
    Same(Ty),
    /// A type variable of the signature, which stands for any type and so equals only itself.
    Rigid(usize),
    Data(TypeId, Vec<Ty>),
}

#[derive(Clone, Default)]
pub struct Solver {
    nodes: Vec<Node>,
    rigid_names: Vec<String>,
    rigid_classes: Vec<Option<Class>>,
    exported: FxHashMap<Ty, Type>,
    open_count: usize,
}

impl Solver {
    /// A solver for the equations of a signature with these type variables.
    pub fn new(rigid_names: &[String]) -> (Solver, Vec<Ty>) {
        Solver::constrained(rigid_names, &[])
    }

    /// The same, where a variable that has a class stands for any type of that class.
    pub fn constrained(rigid_names: &[String], classes: &[Option<Class>]) -> (Solver, Vec<Ty>) {
        let mut solver =
            Solver { rigid_names: rigid_names.to_vec(), rigid_classes: classes.to_vec(), ..Solver::default() };
        let rigid = (0..rigid_names.len()).map(|index| solver.add(Node::Rigid(index))).collect();
        (solver, rigid)
    }

    fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Unknown)
    }

    pub fn among(&mut self, class: Class) -> Ty {
        self.add(Node::Among(class))
    }

    pub fn data(&mut self, id: TypeId, arguments: Vec<Ty>) -> Ty {
        self.add(Node::Data(id, arguments))
    }

    /// `ty` with `variables` for its type variables. Missing ones are added, fresh.
    pub fn import(&mut self, ty: &Type, variables: &mut Vec<Ty>) -> Ty {
        match ty.head() {
            TypeHead::Variable(index) => {
                variables.extend((variables.len()..=index).map(|_| self.fresh()));
                variables[index]
            }
            TypeHead::Data(id) => {
                let arguments =
                    deep(|| ty.arguments().iter().map(|argument| self.import(argument, variables)).collect());
                self.data(id, arguments)
            }
        }
    }

    fn find(&mut self, ty: Ty) -> Ty {
        let mut root = ty;
        while let Node::Same(next) = self.nodes[root.0] {
            root = next;
        }
        let mut current = ty;
        while let Node::Same(next) = &mut self.nodes[current.0] {
            current = std::mem::replace(next, root);
        }
        root
    }

    /// The arguments of `ty`, which becomes an instance of `id` if it is still unknown.
    pub fn expect_data(&mut self, ty: Ty, id: TypeId, arity: usize) -> Option<Vec<Ty>> {
        let ty = self.find(ty);
        let is_open = match self.nodes[ty.0] {
            Node::Among(class) => class.types().any(|member| member == id),
            ref node => matches!(node, Node::Unknown),
        };
        if is_open {
            self.nodes[ty.0] = Node::Data(id, (0..arity).map(|_| self.fresh()).collect());
        }
        match &self.nodes[ty.0] {
            Node::Data(found, arguments) if *found == id && arguments.len() == arity => Some(arguments.clone()),
            _ => None,
        }
    }

    pub fn unify(&mut self, left: Ty, right: Ty) -> bool {
        let mut pending = vec![(left, right)];
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left), self.find(right));
            let (unknown, other) = match (&self.nodes[left.0], &self.nodes[right.0]) {
                _ if left == right => continue,
                (Node::Unknown, _) => (left, right),
                (_, Node::Unknown) => (right, left),
                (&Node::Among(class), _) => match self.narrow(right, class) {
                    true => (left, right),
                    false => return false,
                },
                (_, Node::Among(_)) => {
                    pending.push((right, left));
                    continue;
                }
                (Node::Data(this, these), Node::Data(that, those)) if this == that && these.len() == those.len() => {
                    if !these.is_empty() && seen.insert((left, right)) {
                        pending.extend(these.iter().copied().zip(those.iter().copied()));
                    }
                    continue;
                }
                _ => return false,
            };
            if self.any_part(other, |part, _| part == unknown) {
                return false;
            }
            self.nodes[unknown.0] = Node::Same(other);
        }
        true
    }

    /// The types that `ty` may yet be, or stands for, if they are all numbers.
    pub fn class(&mut self, ty: Ty) -> Option<Class> {
        let ty = self.find(ty);
        match self.nodes[ty.0] {
            Node::Among(class) => Some(class),
            Node::Data(id, _) => Class::of(id),
            Node::Rigid(index) => *self.rigid_classes.get(index)?,
            Node::Unknown | Node::Same(_) => None,
        }
    }

    /// Makes the root `ty` a member of `class`, if it can be one.
    fn narrow(&mut self, ty: Ty, class: Class) -> bool {
        let Node::Among(own) = self.nodes[ty.0] else { return self.class(ty).is_some_and(|own| class.includes(own)) };
        let Some(common) = own.intersection(class) else { return false };
        let is_decided = Class::of(common.default_type()) == Some(common);
        self.nodes[ty.0] = if is_decided { Node::Data(common.default_type(), Vec::new()) } else { Node::Among(common) };
        true
    }

    /// The root of `ty` and its arguments, if that has been found out.
    pub fn known(&mut self, ty: Ty) -> Option<(TypeId, Vec<Ty>)> {
        let ty = self.find(ty);
        if let Node::Data(id, arguments) = &self.nodes[ty.0] { Some((*id, arguments.clone())) } else { None }
    }

    /// Takes `id` for each part of `ty` of which nothing is known.
    pub fn settle_unknowns(&mut self, ty: Ty, id: TypeId) {
        let mut unknowns = Vec::new();
        self.any_part(ty, |part, node| {
            unknowns.extend(matches!(node, Node::Unknown).then_some(part));
            false
        });
        unknowns.into_iter().for_each(|part| self.nodes[part.0] = Node::Data(id, Vec::new()));
    }

    /// Whether some part of `ty` is sure to be an `int` or a `float`.
    pub fn mentions_signs(&mut self, ty: Ty) -> bool {
        self.any_part(ty, |_, node| {
            matches!(node, Node::Data(TypeId::INT | TypeId::FLOAT, _) | Node::Among(Class::SIGNED))
        })
    }

    fn any_part(&mut self, ty: Ty, mut test: impl FnMut(Ty, &Node) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let part = self.find(part);
            match &self.nodes[part.0] {
                node if test(part, node) => return true,
                Node::Data(_, arguments) if !arguments.is_empty() && seen.insert(part) => pending.extend(arguments),
                _ => {}
            }
        }
        false
    }

    pub fn mentions_functions(&mut self, ty: Ty) -> bool {
        self.any_part(ty, |_, node| matches!(node, Node::Data(TypeId::ARROW, _)))
    }

    pub fn is_function(&mut self, ty: Ty) -> bool {
        let ty = self.find(ty);
        matches!(self.nodes[ty.0], Node::Data(TypeId::ARROW, _))
    }

    pub fn rigid_name(&mut self, ty: Ty) -> Option<String> {
        let ty = self.find(ty);
        if let Node::Rigid(index) = self.nodes[ty.0] { Some(self.rigid_names[index].clone()) } else { None }
    }

    /// The type as it is known now. Call it only when inference is over.
    pub fn export(&mut self, ty: Ty) -> Type {
        let ty = self.find(ty);
        if let Some(known) = self.exported.get(&ty) {
            return known.clone();
        }
        let exported = match self.nodes[ty.0].clone() {
            Node::Rigid(index) => Type::variable(index),
            Node::Among(class) => Type::simple(class.default_type()),
            Node::Data(id, arguments) => {
                Type::data(id, deep(|| arguments.into_iter().map(|part| self.export(part)).collect()))
            }
            Node::Unknown | Node::Same(_) => {
                self.open_count += 1;
                Type::variable(self.rigid_names.len() + self.open_count - 1)
            }
        };
        self.exported.insert(ty, exported.clone());
        exported
    }

    /// The types for one message, with their unknowns named alike.
    pub fn show<const N: usize>(&mut self, system: &System, types: [Ty; N]) -> [String; N] {
        let shown = types.map(|ty| show_type(system, &self.export(ty), &self.rigid_names));
        self.exported.clear();
        self.open_count = 0;
        shown
    }
}
