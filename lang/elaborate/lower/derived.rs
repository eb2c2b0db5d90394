//! Equations that follow from the shape of a type.

use super::Lowerer;
use super::instances::Request;
use crate::elaborate::generics::Order;
use crate::rules::print::{APPLICATION, LOOSEST};
use crate::rules::{Binding, ConId, FunId, Function, FunctionKind, Head, Literal, Notation, Phrase, Piece, Primitive};
use crate::rules::{Rule, Term, Type, TypeHead, TypeId, Variable};
use crate::text::Span;

/// For a type with more constructors, an equation for each pair of them would be too many.
const MOST_PAIRED_CONSTRUCTORS: usize = 12;

/// A constructor, with the types of its fields.
pub(super) type Shape = (ConId, Vec<Type>);

/// A rule in the making.
#[derive(Default)]
pub(super) struct Draft(Vec<Variable>);

impl Draft {
    pub fn variable(&mut self, ty: &Type) -> Term {
        self.0.push(Variable { name: "_".to_owned(), eager: false, binding: Binding::Free, ty: ty.clone() });
        Term::variable(self.0.len() - 1)
    }

    pub fn variables(&mut self, types: &[Type]) -> Vec<Term> {
        types.iter().map(|ty| self.variable(ty)).collect()
    }

    pub fn rule(self, id: FunId, patterns: Vec<Term>, right: Term, span: Span) -> Rule {
        Rule { left: Term::call(id, patterns), right, conditions: Vec::new(), variables: self.0, span }
    }
}

fn constant(id: ConId) -> Term {
    Term::leaf(Head::Constructor(id))
}

impl Lowerer<'_> {
    /// In their order. `None` for a type whose values are literals, or that is left open.
    pub(super) fn shapes(&self, ty: &Type) -> Option<Vec<Shape>> {
        let shape =
            |&id: &ConId| (id, self.system[id].fields.iter().map(|it| it.instantiate(ty.arguments())).collect());
        match ty.head() {
            TypeHead::Variable(_) | TypeHead::Data(TypeId::CHAR | TypeId::INT | TypeId::FLOAT) => None,
            TypeHead::Data(TypeId::TUPLE) => Some(vec![(ConId::TUPLE, ty.arguments().to_vec())]),
            TypeHead::Data(TypeId::BOOLE) => Some([ConId::FALSE, ConId::TRUE].iter().map(shape).collect()),
            TypeHead::Data(id) => Some(self.system[id].constructors.iter().map(shape).collect()),
        }
    }

    /// Gives `id` one equation, whose patterns are variables.
    fn define_directly(&mut self, id: FunId, right: impl FnOnce(&mut Self, &[Term]) -> Term) {
        let mut draft = Draft::default();
        let parameters = draft.variables(&self.system[id].parameters);
        let right = right(self, &parameters);
        self.system[id].rules = vec![draft.rule(id, parameters, right, self.system[id].span)];
    }

    fn call_at(&mut self, template: FunId, ty: &Type, arguments: Vec<Term>, request: &Request) -> Term {
        Term::call(self.instance(template, vec![ty.clone()], request.origin), arguments)
    }

    pub(super) fn derive_identity(&mut self, request: &Request) {
        self.define_directly(request.id, |_, parameters| parameters[0].clone());
    }

    /// `A < B` is `compare(A, B) == less`, and so on.
    pub(super) fn derive_comparison(&mut self, request: &Request, order: Order) {
        let (outcome, is_negated) = match request.template {
            FunId::LESS => (order.less, false),
            FunId::GREATER => (order.greater, false),
            FunId::LESS_OR_EQUAL => (order.greater, true),
            _ => (order.less, true),
        };
        self.define_directly(request.id, |this, operands| {
            let compared = this.call_at(order.compare, &request.key[0], operands.to_vec(), request);
            let test = Term::new(Head::Equal, vec![compared, constant(outcome)]);
            if is_negated { Term::call(FunId::NOT, vec![test]) } else { test }
        });
    }

    pub(super) fn derive_order(&mut self, request: &Request, order: Order) {
        let ty = &request.key[0];
        if let Some(&listing) = self.generics.listings.get(&ty.head()) {
            let list = self.system[listing].result.instantiate(ty.arguments());
            return self.define_directly(request.id, |this, operands| {
                let lists = operands.iter().map(|operand| Term::call(listing, vec![operand.clone()])).collect();
                this.call_at(order.compare, &list, lists, request)
            });
        }
        match self.shapes(ty).filter(|_| ty.head() != TypeHead::Data(TypeId::NUMBER)) {
            None => self.define_directly(request.id, |this, operands| {
                let mut unless_less = |[left, right]: [usize; 2], outcome, otherwise| {
                    let test =
                        this.call_at(FunId::LESS, ty, vec![operands[left].clone(), operands[right].clone()], request);
                    Term::new(Head::If, vec![test, constant(outcome), otherwise])
                };
                let rest = unless_less([1, 0], order.greater, constant(order.equal));
                unless_less([0, 1], order.less, rest)
            }),
            Some(shapes) if shapes.len() <= MOST_PAIRED_CONSTRUCTORS => {
                let pairs = (0..shapes.len()).flat_map(|left| (0..shapes.len()).map(move |right| [left, right]));
                let rules = pairs.map(|pair| self.order_of_pair(request.id, &shapes, pair, order, request)).collect();
                self.system[request.id].rules = rules;
            }
            Some(shapes) => self.order_by_position(&shapes, order, request),
        }
    }

    /// The equation of `id` for the constructors at two positions.
    fn order_of_pair(
        &mut self,
        id: FunId,
        shapes: &[Shape],
        pair: [usize; 2],
        order: Order,
        request: &Request,
    ) -> Rule {
        let mut draft = Draft::default();
        let [these, those] = pair.map(|position| draft.variables(&shapes[position].1));
        let right = match pair[0].cmp(&pair[1]) {
            std::cmp::Ordering::Less => constant(order.less),
            std::cmp::Ordering::Greater => constant(order.greater),
            std::cmp::Ordering::Equal => {
                let fields = shapes[pair[0]].1.iter().zip(these.iter().zip(&those));
                let mut compare = |ty, this: &Term, that: &Term| {
                    self.call_at(order.compare, ty, vec![this.clone(), that.clone()], request)
                };
                let outcomes = Vec::from_iter(fields.map(|(ty, (this, that))| compare(ty, this, that)));
                let first_decides = |later, first| Term::call(order.break_tie, vec![first, later]);
                outcomes.into_iter().rev().reduce(first_decides).unwrap_or_else(|| constant(order.equal))
            }
        };
        let patterns = pair.into_iter().zip([these, those]).map(|(at, it)| self.system.construct(shapes[at].0, it));
        draft.rule(id, patterns.collect(), right, self.system[id].span)
    }

    /// The positions of the constructors decide, and then the fields.
    fn order_by_position(&mut self, shapes: &[Shape], order: Order, request: &Request) {
        let (whole, number) = (self.system[request.id].clone(), Type::simple(TypeId::NUMBER));
        let pieces = vec![Piece::text("case "), Piece::Argument(0, LOOSEST), Piece::text(" of … end")];
        let position = self.system.add_function(Function {
            kind: FunctionKind::Function,
            parameters: request.key.clone(),
            result: number.clone(),
            notation: Notation::from(Phrase::new(APPLICATION, pieces)),
            ..whole.clone()
        });
        for (index, (constructor, fields)) in shapes.iter().enumerate() {
            let mut draft = Draft::default();
            let pattern = self.system.construct(*constructor, draft.variables(fields));
            let rule = draft.rule(position, vec![pattern], Term::numeral(ConId::ZERO, index), whole.span);
            self.system[position].rules.push(rule);
        }

        let alike = shapes.iter().any(|(_, fields)| !fields.is_empty()).then(|| self.system.add_function(whole));
        if let Some(id) = alike {
            let rules = (0..shapes.len()).map(|at| self.order_of_pair(id, shapes, [at; 2], order, request)).collect();
            self.system[id].rules = rules;
        }
        self.define_directly(request.id, |this, operands| {
            let positions = operands.iter().map(|operand| Term::call(position, vec![operand.clone()])).collect();
            let by_position = this.call_at(order.compare, &number, positions, request);
            let Some(alike) = alike else { return by_position };
            // A branch, since a strict strategy would not wait to see that the constructors are the same.
            let is_tie = Term::new(Head::Equal, vec![by_position.clone(), constant(order.equal)]);
            Term::new(Head::If, vec![is_tie, Term::call(alike, operands.to_vec()), by_position])
        });
    }

    /// Mixes each constructor and literal of a value, in preorder, into a seed.
    pub(super) fn derive_hash(&mut self, request: &Request, mix: FunId) {
        let (id, ty) = (request.id, &request.key[0]);
        let Some(shapes) = self.shapes(ty).filter(|_| ty.head() != TypeHead::Data(TypeId::NUMBER)) else {
            return self.define_directly(id, |_, parameters| hash_of_literal(parameters, ty, mix));
        };
        for (position, (constructor, types)) in shapes.iter().enumerate() {
            let mut draft = Draft::default();
            let (seed, fields) = (draft.variable(&Type::simple(TypeId::INT)), draft.variables(types));
            let position = Term::leaf(Head::Literal(Literal::Integer(position.into())));
            let mut right = Term::call(mix, vec![seed.clone(), position]);
            for (ty, field) in types.iter().zip(&fields) {
                right = self.call_at(request.template, ty, vec![right, field.clone()], request);
            }
            let rule =
                draft.rule(id, vec![seed, self.system.construct(*constructor, fields)], right, self.system[id].span);
            self.system[id].rules.push(rule);
        }
    }
}

fn hash_of_literal(parameters: &[Term], ty: &Type, mix: FunId) -> Term {
    let primitive = |name, operand| Term::call(Primitive::named(name).next().expect("it is built in"), vec![operand]);
    let (seed, value) = (parameters[0].clone(), parameters[1].clone());
    let integer = match ty.head() {
        TypeHead::Data(TypeId::INT) => value,
        TypeHead::Data(TypeId::NUMBER) => primitive("to-int", value),
        TypeHead::Data(TypeId::CHAR) => primitive("to-int", Term::call(FunId::CHAR_CODE, vec![value])),
        TypeHead::Data(TypeId::FLOAT) => primitive("digest'", value),
        _ => return seed,
    };
    Term::call(mix, vec![seed, integer])
}
