//! Builds terms.

use dashu_int::UBig;

use super::Builder;
use super::children::{Children, Pair};
use crate::stack::deep;
use crate::syntax::literals;
use crate::syntax::operators::{Chain, Operator};
use crate::syntax::parse::Rule;
use crate::syntax::tree::*;
use crate::text::{Code, Problem, Span};

impl Builder {
    pub(super) fn binders(&mut self, children: &Children) -> Vec<Binder> {
        let binder = |mut children: Children| {
            let bound = children.first();
            let text = bound.as_str().trim_start_matches('!').to_owned();
            Binder {
                is_variable: bound.as_rule() != Rule::name,
                is_eager: bound.as_rule() == Rule::eager,
                name: Name { text, span: self.span(&bound) },
                annotation: children.after(Rule::colon).map(|pair| self.type_expr(pair)),
            }
        };
        children.all(Rule::binder).map(Children::of).map(binder).collect()
    }

    pub(super) fn terms(&mut self, children: &Children) -> Vec<Expr> {
        children.all(Rule::term).map(|pair| self.term(pair)).collect()
    }

    pub(super) fn term(&mut self, pair: Pair) -> Expr {
        let mut children = Children::of(pair);
        deep(|| {
            let mut chain = Chain::default();
            loop {
                while let Some(minus) = children.optional(Rule::minus) {
                    chain.push_minus(self.span(&minus));
                }
                let operand = self.operand(&mut children);
                let Some(token) = children.optional(Rule::operator) else { return chain.finish(operand) };
                chain.push(operand, Operator::from_token(token.as_str()), self.span(&token), &mut self.problems);
            }
        })
    }

    fn operand(&mut self, children: &mut Children) -> Expr {
        let mut term = self.primary(children.first());
        while let Some(suffix) = children.unless(Rule::operator) {
            term = self.with_suffix(term, suffix);
        }
        term
    }

    fn with_suffix(&mut self, term: Expr, suffix: Pair) -> Expr {
        let (span, rule) = (term.span.to(self.span(&suffix)), suffix.as_rule());
        let mut children = Children::of(suffix);
        let mut parts = vec![term];
        self.gather(&children, &mut parts);
        let form = match rule {
            Rule::selection => ExprForm::Selection(Box::new(self.name(children.expect(Rule::variable)))),
            Rule::update => {
                ExprForm::Update(children.within(Rule::field, Rule::variable).map(|pair| self.name(pair)).collect())
            }
            _ => ExprForm::Application,
        };
        Tree { form, parts, span }
    }

    /// Adds the terms of a form to `parts`, in the order of the text.
    fn gather(&mut self, children: &Children, parts: &mut Vec<Expr>) {
        for child in children.0.clone() {
            match child.as_rule() {
                Rule::term => parts.push(self.term(child)),
                Rule::binding | Rule::arm | Rule::generator | Rule::filter | Rule::field => {
                    self.gather(&Children::of(child), parts);
                }
                _ => {}
            }
        }
    }

    fn primary(&mut self, pair: Pair) -> Expr {
        let (span, text, rule) = (self.span(&pair), pair.as_str(), pair.as_rule());
        let children = Children::of(pair);
        if rule == Rule::do_block {
            return self.statements(&children, span);
        }
        let mut parts = Vec::new();
        self.gather(&children, &mut parts);
        let form = match rule {
            Rule::reference => ExprForm::Name(text.to_owned()),
            Rule::variable => ExprForm::Variable { name: text.to_owned(), eager: false },
            Rule::eager => ExprForm::Variable { name: text[1..].to_owned(), eager: true },
            Rule::numeral => ExprForm::Numeral(text.parse().unwrap_or(UBig::ZERO)),
            Rule::decimal => ExprForm::Decimal(self.decimal(text, span)),
            Rule::character => ExprForm::Character(self.unquote(text, span).chars().next().unwrap_or(' ')),
            Rule::string => ExprForm::String(self.unquote(text, span)),
            Rule::list if let Some(goals) = children.all(Rule::goals).next() => {
                let mut goals = self.goals(goals);
                goals.extend(children.all(Rule::objective).map(|pair| self.objective(pair)));
                ExprForm::Answers(Goals(goals))
            }
            Rule::list => list_form(&children),
            Rule::let_in => ExprForm::Let,
            Rule::case_of => ExprForm::Case {
                is_guarded: children.all(Rule::arm).map(|arm| Children::of(arm).has(Rule::if_word)).collect(),
            },
            Rule::conditional => ExprForm::Conditional,
            Rule::abstraction => ExprForm::Abstraction(self.binders(&children)),
            _ => {
                let inner =
                    if parts.len() == 1 { parts.remove(0) } else { Tree { form: ExprForm::Tuple, parts, span } };
                return self.parenthesised(inner, &children, span);
            }
        };
        Tree { form, parts, span }
    }

    fn statements(&mut self, children: &Children, span: Span) -> Expr {
        let (mut statements, mut parts) = (Vec::new(), Vec::new());
        for statement in children.all(Rule::statement).map(Children::of) {
            let Some(local) = statement.all(Rule::local).next() else {
                parts.extend(statement.all(Rule::pattern).map(|pattern| self.term(pattern)));
                statements.push(if statement.has(Rule::pattern) { Statement::Draw } else { Statement::Perform });
                self.gather(&statement, &mut parts);
                continue;
            };
            let (span, local, mut own) = (self.span(&local), Children::of(local), Vec::new());
            self.gather(&local, &mut own);
            if local.has(Rule::in_word) {
                statements.push(Statement::Perform);
                parts.push(Tree { form: ExprForm::Let, parts: own, span });
            } else {
                statements.extend(vec![Statement::Let; own.len() / 2]);
                parts.append(&mut own);
            }
        }
        if statements.last() != Some(&Statement::Perform) {
            let last = parts[parts.len() - 2].span.to(parts[parts.len() - 1].span);
            let problem = Problem::error(Code::Syntax, last, "a `do` must end with an action");
            self.problems.push(problem.hint("to give a value, add `; return(X)`"));
        }
        Tree { form: ExprForm::Do(statements), parts, span }
    }

    fn parenthesised(&mut self, mut inner: Expr, children: &Children, span: Span) -> Expr {
        match self.types(children).pop() {
            Some(annotation) => Tree { form: ExprForm::Annotation(Box::new(annotation)), parts: vec![inner], span },
            None => {
                inner.span = span;
                inner
            }
        }
    }

    fn decimal(&mut self, text: &str, span: Span) -> f64 {
        literals::decimal(text).unwrap_or_else(|| {
            let problem = Problem::error(Code::Syntax, span, "this number is too large for a `float`");
            self.problems.push(problem.hint("the largest is about 1.8e308"));
            0.0
        })
    }

    pub(super) fn unquote(&mut self, quoted: &str, span: Span) -> String {
        literals::unquote(quoted).unwrap_or_else(|| {
            let problem = Problem::error(Code::Syntax, span, "unknown escape after `\\`");
            self.problems.push(problem.hint(r#"the escapes are \n \t \r \0 \\ \' \" and \u{2205}"#));
            String::new()
        })
    }
}

fn list_form(children: &Children) -> ExprForm {
    let qualifiers = Vec::from_iter(children.0.clone().filter_map(|child| match child.as_rule() {
        Rule::generator => Some(Qualifier::Generator),
        Rule::filter => Some(Qualifier::Filter),
        _ => None,
    }));
    match qualifiers.is_empty() {
        true => ExprForm::List { has_tail: children.has(Rule::bar) },
        false => ExprForm::Comprehension(qualifiers),
    }
}
