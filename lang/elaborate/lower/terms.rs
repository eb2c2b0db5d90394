//! Terms, with each numeral and operator at its type.

use dashu_int::{IBig, UBig};

use super::{Meaning, Sentence};
use crate::elaborate::typed::{Expr, Form, SlotId, TypeIndex};
use crate::rules::{Binding, ConId, Float, Head, Literal, Term, TypeHead, TypeId};
use crate::stack::deep;
use crate::text::{Code, Problem, Span};

impl Sentence<'_, '_> {
    pub(super) fn terms(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr)).collect()
    }

    pub(super) fn term(&mut self, expr: &Expr) -> Term {
        let parts = &expr.parts;
        let term = deep(|| match &expr.form {
            Form::Variable(slot) => self.occurrence(*slot),
            Form::Binder(slot) => self.declare(*slot, Binding::Free, self.inferred.slots[*slot].eager),
            Form::Constructor(id) => self.lowerer.system.construct(*id, Vec::new()),
            Form::Function(id) => Term::call(*id, Vec::new()),
            Form::Generic(mention) => Term::call(self.instance(&self.inferred.mentions[*mention]), Vec::new()),
            Form::Application => {
                let (callee, arguments) = (self.term(&parts[0]), self.terms(&parts[1..]));
                self.lowerer.system.apply(&callee, &arguments)
            }
            Form::Successors(count, ty) => self.successors(expr, count, *ty),
            Form::Numeral { magnitude, is_negative, ty } => self.numeral(magnitude, *is_negative, *ty, expr.span),
            Form::Literal(literal) => Term::leaf(Head::Literal(literal.clone())),
            Form::String(text) => self.lowerer.pool.string(text),
            Form::List { has_tail } => {
                let mut elements = self.terms(parts);
                let tail = elements.pop_if(|_| *has_tail);
                self.lowerer.pool.list(elements, tail)
            }
            Form::Tuple => Term::tuple(self.terms(parts)),
            Form::Conditional => Term::new(Head::If, self.terms(parts)),
            Form::Equal => Term::new(Head::Equal, self.terms(parts)),
            Form::Abstraction(names) => self.abstraction(names, &parts[0]),
            Form::Let(types) => self.lifting(expr, |this| this.bindings(parts, types)),
            Form::Case { is_guarded, subject, result } => {
                self.lifting(expr, |this| this.case(expr, is_guarded, [*subject, *result]))
            }
            Form::Comprehension { qualifiers, result } => {
                self.lifting(expr, |this| this.comprehension(parts, qualifiers, *result))
            }
            Form::Search(search) => self.lifting(expr, |this| this.search(expr, search)),
            Form::Do(statements) => self.lifting(expr, |this| this.statements(parts, statements)),
            Form::Fields(index) => {
                let accessor = self.lowerer.accessor(&self.inferred.records[*index], parts.len() > 1, expr.span);
                Term::call(accessor, self.terms(parts))
            }
        });
        self.lowerer.pool.share(term)
    }

    fn abstraction(&mut self, names: &[SlotId], body: &Expr) -> Term {
        let mut variables = Vec::new();
        for &name in names {
            if !self.frame.meanings.contains_key(&name) {
                self.declare(name, Binding::Name, false);
            }
            variables.push(self.quantified(name));
            self.frame.meanings.insert(name, Meaning::Level(self.frame.abstractions));
            self.frame.abstractions += 1;
        }
        let body = self.term(body);
        self.frame.abstractions -= names.len();
        variables.into_iter().rfold(body, |body, id| Term::new(Head::Lambda(id), vec![body]))
    }

    fn successors(&mut self, sum: &Expr, count: &UBig, ty: TypeIndex) -> Term {
        let operand = self.term(&sum.parts[1]);
        if self.ty(ty).head() == TypeHead::Data(TypeId::NUMBER) {
            return Term::plus(ConId::ZERO, operand, count.clone());
        }
        if self.is_in_left_hand_side {
            let problem = Problem::error(Code::Pattern, sum.span, "`N + 1` is a pattern only on `number`");
            let hint = "an `int` or a `float` has no predecessor to match: use a variable, and subtract";
            self.lowerer.problems.push(problem.hint(hint));
        }
        let (add, count) = (self.term(&sum.parts[0]), self.numeral(count, false, ty, sum.span));
        add.with_arguments(vec![operand, count])
    }

    fn numeral(&mut self, magnitude: &UBig, is_negative: bool, ty: TypeIndex, span: Span) -> Term {
        let signed = || if is_negative { -IBig::from(magnitude.clone()) } else { IBig::from(magnitude.clone()) };
        let literal = match self.ty(ty).head() {
            TypeHead::Data(TypeId::INT) => Literal::Integer(signed()),
            TypeHead::Data(TypeId::FLOAT) => match Float::new(signed().to_f64().value()) {
                Some(value) => Literal::Float(value),
                None => {
                    let problem = Problem::error(Code::TooLarge, span, "this is too large for a `float`");
                    self.lowerer.problems.push(problem);
                    Literal::Integer(signed())
                }
            },
            _ => return Term::numeral(ConId::ZERO, magnitude.clone()),
        };
        Term::leaf(Head::Literal(literal))
    }
}
