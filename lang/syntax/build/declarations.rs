//! Builds imports, declarations and their equations.

use super::Builder;
use super::children::{Children, Pair};
use crate::syntax::parse::Rule;
use crate::syntax::tree::*;

impl Builder {
    /// Adds an item, or the opening of one, to `module`.
    pub fn item(&mut self, item: Pair, module: &mut Module) {
        let mut children = Children::of(item.clone());
        let is_private = children.optional(Rule::private_word).is_some();
        match item.as_rule() {
            Rule::import => module.imports.push(self.import(children)),
            Rule::data | Rule::data_opening => self.data(children, is_private, module),
            Rule::alias => {
                let (name, parameters) = self.type_head(&mut children);
                let meaning = self.type_expr(children.expect(Rule::type_term));
                module.aliases.push(Alias { name, parameters, meaning, is_private });
            }
            Rule::function_opening | Rule::relation_opening | Rule::operator_opening => {
                module.definitions.push(self.definition(item, is_private));
            }
            Rule::claim | Rule::claim_opening => module.claims.push(Claim {
                is_lemma: children.first().as_rule() == Rule::lemma_word,
                name: self.name(children.first()),
                equations: children.all(Rule::equation).map(|pair| self.equation(pair)).collect(),
            }),
            Rule::query => module.queries.push(self.query(item)),
            _ => {}
        }
    }

    fn import(&mut self, mut children: Children) -> Import {
        children.expect(Rule::import_word);
        let written = children.first();
        let is_path = written.as_rule() == Rule::string;
        let target = if is_path { self.path(written) } else { self.name(written) };
        Import { target, is_path, qualifier: children.after(Rule::as_word).map(|pair| self.name(pair)) }
    }

    fn path(&mut self, string: Pair) -> Name {
        let Name { text, span } = self.name(string);
        Name { text: self.unquote(&text, span), span }
    }

    fn type_head(&mut self, children: &mut Children) -> (Name, Vec<TypeExpr>) {
        let mut head = Children::of(children.expect(Rule::type_head));
        (self.name(head.first()), self.types(&head))
    }

    fn data(&mut self, mut children: Children, is_private: bool, module: &mut Module) {
        let (name, parameters) = self.type_head(&mut children);
        let constructors = children.within(Rule::constructors, Rule::constructor);
        let constructors = constructors.map(|pair| self.signature(pair)).collect();
        module.data.push(Data { name, parameters, constructors, is_private });
        let operators = children.within(Rule::operators, Rule::definition);
        module.definitions.extend(operators.map(|pair| self.definition(pair, is_private)));
    }

    fn definition(&mut self, pair: Pair, is_private: bool) -> Definition {
        let mut children = Children::of(pair.clone());
        children.optional(Rule::private_word);
        let words = [
            (Rule::tabled_word, Tabling::Tabled),
            (Rule::least_word, Tabling::Least),
            (Rule::greatest_word, Tabling::Greatest),
        ];
        let tabling = words.into_iter().find_map(|(word, tabling)| children.optional(word).map(|_| tabling));
        let origin = pair.clone().into_inner().find(|child| child.as_rule() == Rule::string).map(|it| self.path(it));
        let (kind, signature) = match pair.as_rule() {
            Rule::relation_opening => (DefinitionKind::Relation, pair),
            _ if children.optional(Rule::nondeterministic_word).is_some() => {
                (DefinitionKind::Nondeterministic, children.expect(Rule::signature))
            }
            _ => (DefinitionKind::Function, children.expect(Rule::signature)),
        };
        let signature = self.signature(signature);
        let equations = children.all(Rule::equation).map(|pair| KeptEquation::Tree(Box::new(self.equation(pair))));
        Definition { kind, tabling, is_private, signature, equations: equations.collect(), origin }
    }

    pub fn signature(&mut self, pair: Pair) -> Signature {
        let mut children = Children::of(pair);
        let name = self.name(children.expect(Rule::name));
        let parameters = children.within(Rule::parameters, Rule::parameter).map(|pair| self.parameters(pair)).collect();
        let result = children.all(Rule::type_term).next().map(|pair| self.type_expr(pair));
        let constraints = children.within(Rule::constraints, Rule::constraint).flat_map(|pair| self.constraints(pair));
        Signature { name, parameters, result, constraints: constraints.collect() }
    }

    fn parameters(&mut self, pair: Pair) -> Parameters {
        let mut children = Children::of(pair);
        let names = children.all(Rule::variable).map(|pair| self.name(pair)).collect();
        Parameters { names, annotation: self.type_expr(children.expect(Rule::type_term)) }
    }

    fn constraints(&self, pair: Pair) -> Vec<Constraint> {
        let mut children = Children::of(pair);
        let variables = children.all(Rule::variable);
        let class = self.name(children.expect(Rule::name));
        variables.map(|pair| Constraint { variable: self.name(pair), class: class.clone() }).collect()
    }

    pub fn equation(&mut self, pair: Pair) -> Equation {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        Equation {
            left: self.term(children.first()),
            right: children.after(Rule::equals).map(|pair| self.term(pair)),
            conditions: children.after(Rule::where_word).map(|pair| self.goals(pair)).unwrap_or_default(),
            otherwise: children.has(Rule::otherwise_word),
            span,
        }
    }
}
