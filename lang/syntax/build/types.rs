//! Builds types.

use super::Builder;
use super::children::{Children, Pair};
use crate::stack::deep;
use crate::syntax::parse::Rule;
use crate::syntax::tree::*;

impl Builder {
    pub(super) fn types(&mut self, children: &Children) -> Vec<TypeExpr> {
        children.all(Rule::type_term).map(|pair| self.type_expr(pair)).collect()
    }

    pub(super) fn type_expr(&mut self, pair: Pair) -> TypeExpr {
        let span = self.span(&pair);
        let mut children = Children::of(pair.clone());
        deep(|| match pair.as_rule() {
            Rule::variable => Tree { form: TypeForm::Variable(pair.as_str().to_owned()), parts: Vec::new(), span },
            Rule::type_name => {
                let name = self.name(children.first());
                let span = if children.has(Rule::open) { span } else { name.span };
                Tree { form: TypeForm::Named(name.text), parts: self.types(&children), span }
            }
            Rule::type_tuple => match <[TypeExpr; 1]>::try_from(self.types(&children)) {
                Ok([only]) => only,
                Err(parts) => Tree { form: TypeForm::Tuple, parts, span },
            },
            _ => {
                let atoms =
                    children.0.rev().filter(|pair| pair.as_rule() != Rule::arrow).map(|pair| self.type_expr(pair));
                let arrow = |to: TypeExpr, from: TypeExpr| Tree {
                    form: TypeForm::Arrow,
                    span: from.span.to(to.span),
                    parts: vec![from, to],
                };
                atoms.reduce(arrow).expect("a type has an atom")
            }
        })
    }
}
