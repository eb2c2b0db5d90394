//! pest's pairs to the surface tree.

use dashu_int::UBig;

use super::operators::{self, Operator};
use super::parse::Rule;
use super::tree::*;
use crate::stack::deep;
use crate::text::{Code, FileId, Problem, Span};

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The children of a pair, read in order.
struct Children<'a>(pest::iterators::Pairs<'a, Rule>);

impl<'a> Children<'a> {
    fn of(pair: Pair<'a>) -> Self {
        Children(pair.into_inner())
    }

    /// Skips to the next child of this kind, which the grammar guarantees.
    fn expect(&mut self, rule: Rule) -> Pair<'a> {
        self.0.find(|pair| pair.as_rule() == rule).expect("the grammar has this child")
    }

    fn first(&mut self) -> Pair<'a> {
        self.0.next().expect("the grammar has a child here")
    }

    fn optional(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| self.0.next())
    }

    /// The child after `marker`, if `marker` comes next.
    fn after(&mut self, marker: Rule) -> Option<Pair<'a>> {
        self.optional(marker).map(|_| self.first())
    }

    fn all(&self, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
        self.0.clone().filter(move |pair| pair.as_rule() == rule)
    }

    fn has(&self, rule: Rule) -> bool {
        self.all(rule).next().is_some()
    }
}

pub(super) struct Builder {
    file: FileId,
    /// Where in the file the text of the pairs starts.
    pub offset: usize,
    problems: Vec<Problem>,
}

impl Builder {
    pub fn run<T>(file: FileId, build: impl FnOnce(&mut Builder) -> T) -> Result<T, Vec<Problem>> {
        let mut builder = Builder { file, offset: 0, problems: Vec::new() };
        let tree = build(&mut builder);
        if builder.problems.is_empty() { Ok(tree) } else { Err(builder.problems) }
    }

    fn span(&self, pair: &Pair) -> Span {
        Span { file: self.file, start: self.offset + pair.as_span().start(), end: self.offset + pair.as_span().end() }
    }

    fn name(&self, pair: Pair) -> Name {
        Name { text: pair.as_str().to_owned(), span: self.span(&pair) }
    }

    /// Adds an item, or the opening of one, to `module`.
    pub fn item(&mut self, item: Pair, module: &mut Module) {
        let mut children = Children::of(item.clone());
        match item.as_rule() {
            Rule::import => module.imports.push(self.name(children.expect(Rule::name))),
            Rule::data => self.data(children, module),
            Rule::function_opening | Rule::relation_opening => module.definitions.push(self.definition(item)),
            Rule::claim => module.claims.push(Claim {
                is_lemma: children.first().as_rule() == Rule::lemma_word,
                name: self.name(children.first()),
                equations: children.all(Rule::equation).map(|pair| self.equation(pair)).collect(),
            }),
            Rule::query => module.queries.push(self.query(item)),
            _ => {}
        }
    }

    fn data(&mut self, mut children: Children, module: &mut Module) {
        let mut head = Children::of(children.expect(Rule::type_name));
        let within = |section, rule| children.all(section).flat_map(move |pair| Children::of(pair).all(rule));
        module.data.push(Data {
            name: self.name(head.first()),
            parameters: self.types(&head),
            constructors: within(Rule::constructors, Rule::constructor).map(|pair| self.signature(pair)).collect(),
        });
        module.definitions.extend(within(Rule::operators, Rule::definition).map(|pair| self.definition(pair)));
    }

    fn definition(&mut self, pair: Pair) -> Definition {
        let mut children = Children::of(pair.clone());
        let (kind, signature) = match pair.as_rule() {
            Rule::relation_opening => (DefinitionKind::Relation, pair),
            _ if children.optional(Rule::nondeterministic_word).is_some() => {
                (DefinitionKind::Nondeterministic, children.expect(Rule::signature))
            }
            _ => (DefinitionKind::Function, children.expect(Rule::signature)),
        };
        let signature = self.signature(signature);
        let equations = children.all(Rule::equation).map(|pair| KeptEquation::Tree(Box::new(self.equation(pair))));
        Definition { kind, signature, equations: equations.collect() }
    }

    fn signature(&mut self, pair: Pair) -> Signature {
        let mut children = Children::of(pair);
        let name = self.name(children.expect(Rule::name));
        let groups =
            children.optional(Rule::parameters).into_iter().flat_map(|pair| Children::of(pair).all(Rule::parameter));
        let parameters = groups.map(Children::of).map(|mut group| Parameters {
            count: group.all(Rule::variable).count(),
            annotation: self.type_expr(group.expect(Rule::type_term)),
        });
        let parameters = parameters.collect();
        Signature { name, parameters, result: children.after(Rule::colon).map(|pair| self.type_expr(pair)) }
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

    fn types(&mut self, children: &Children) -> Vec<TypeExpr> {
        children.all(Rule::type_term).map(|pair| self.type_expr(pair)).collect()
    }

    fn type_expr(&mut self, pair: Pair) -> TypeExpr {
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

    pub fn query(&mut self, pair: Pair) -> Query {
        let mut span = self.span(&pair);
        let mut children = Children::of(pair);
        let mut goals = self.goals(children.expect(Rule::goals));
        span.start = goals[0].span.start;
        let conditions = children.after(Rule::when_word).map(|pair| self.goals(pair));
        let expected = children.optional(Rule::expectation).map(|pair| self.terms(&Children::of(pair)));
        span.end = conditions.as_ref().unwrap_or(&goals).last().map_or(span.end, |goal| goal.span.end);
        let mut value = None;
        if let [only] = &mut goals[..] {
            match std::mem::replace(&mut only.form, GoalForm::Implication) {
                GoalForm::Holds(term) => value = Some(term),
                other => only.form = other,
            }
        }
        if value.is_none() && conditions.is_some() {
            let problem = Problem::error(Code::Syntax, goals[0].span, "one term stands before `when`");
            self.problems.push(problem.hint("for several values write a tuple: `?- (X, Y) when …`"));
        }
        let goals = if value.is_some() { conditions.unwrap_or_default() } else { goals };
        Query { value, goals, expected, span }
    }

    fn goals(&mut self, pair: Pair) -> Vec<Goal> {
        Children::of(pair).all(Rule::goal).map(|pair| self.goal(pair)).collect()
    }

    fn goal(&mut self, pair: Pair) -> Goal {
        let span = self.span(&pair);
        let mut children = Children::of(pair.clone());
        deep(|| match pair.as_rule() {
            Rule::quantified => {
                let quantifier = if children.has(Rule::forall_word) { GoalForm::Forall } else { GoalForm::Exists };
                let form = quantifier(self.binders(&children));
                let body = self.goal(children.expect(Rule::goal));
                Tree { form, span: span.to(body.span), parts: vec![body] }
            }
            Rule::group => {
                let mut parts = self.goals(children.expect(Rule::goals));
                let conditions = children.after(Rule::where_word).map(|pair| self.goals(pair)).unwrap_or_default();
                let form = GoalForm::Group { conditions: conditions.len() };
                parts.extend(conditions);
                Tree { form, parts, span }
            }
            Rule::atom => {
                let left = self.term(children.first());
                let relation = if children.has(Rule::equals) { GoalForm::Equal } else { GoalForm::Differ };
                let right = children.all(Rule::term).next().map(|pair| self.term(pair));
                let span = span.to(right.as_ref().unwrap_or(&left).span);
                let form = match right {
                    Some(right) => relation(left, right),
                    None => GoalForm::Holds(left),
                };
                Tree { form, parts: Vec::new(), span }
            }
            _ => {
                let first = self.goal(children.first());
                match children.after(Rule::implies).map(|pair| self.goal(pair)) {
                    Some(goal) => {
                        Tree { form: GoalForm::Implication, span: span.to(goal.span), parts: vec![first, goal] }
                    }
                    None => first,
                }
            }
        })
    }

    fn binders(&mut self, children: &Children) -> Vec<Binder> {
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

    fn terms(&mut self, children: &Children) -> Vec<Expr> {
        children.all(Rule::term).map(|pair| self.term(pair)).collect()
    }

    fn term(&mut self, pair: Pair) -> Expr {
        let mut children = Children::of(pair);
        deep(|| {
            let first = self.operand(&mut children);
            let mut rest = Vec::new();
            while let Some(operator) = children.optional(Rule::operator) {
                rest.push((Operator::from_token(operator.as_str()), self.span(&operator), self.operand(&mut children)));
            }
            operators::group(first, rest, &mut self.problems)
        })
    }

    fn operand(&mut self, children: &mut Children) -> Expr {
        let mut term = self.primary(children.first());
        while let Some(arguments) = children.optional(Rule::arguments) {
            let span = term.span.to(self.span(&arguments));
            let mut parts = vec![term];
            parts.extend(self.terms(&Children::of(arguments)));
            term = Tree { form: ExprForm::Application, parts, span };
        }
        term
    }

    fn primary(&mut self, pair: Pair) -> Expr {
        let (mut span, text, rule) = (self.span(&pair), pair.as_str(), pair.as_rule());
        let children = Children::of(pair);
        let mut parts = self.terms(&children);
        if let (Rule::conditional | Rule::abstraction, Some(last)) = (rule, parts.last()) {
            span = span.to(last.span);
        }
        let form = match rule {
            Rule::name => ExprForm::Name(text.to_owned()),
            Rule::variable => ExprForm::Variable { name: text.to_owned(), eager: false },
            Rule::eager => ExprForm::Variable { name: text[1..].to_owned(), eager: true },
            Rule::numeral => ExprForm::Numeral(text.parse().unwrap_or(UBig::ZERO)),
            Rule::character => ExprForm::Character(self.unquote(text, span).chars().next().unwrap_or(' ')),
            Rule::string => ExprForm::String(self.unquote(text, span)),
            Rule::list => ExprForm::List { has_tail: children.has(Rule::bar) },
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

    fn parenthesised(&mut self, mut inner: Expr, children: &Children, span: Span) -> Expr {
        match self.types(children).pop() {
            Some(annotation) => Tree { form: ExprForm::Annotation(Box::new(annotation)), parts: vec![inner], span },
            None => {
                inner.span = span;
                inner
            }
        }
    }

    fn unquote(&mut self, quoted: &str, span: Span) -> String {
        unquote(quoted).unwrap_or_else(|| {
            let problem = Problem::error(Code::Syntax, span, "unknown escape after `\\`");
            self.problems.push(problem.hint(r#"the escapes are \n \t \r \0 \\ \' \" and \u{2205}"#));
            String::new()
        })
    }
}

/// What a character or a string with both its quotes stands for. `None` if it has an unknown escape.
pub(super) fn unquote(quoted: &str) -> Option<String> {
    let mut text = String::new();
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((plain, escaped)) = rest.split_once('\\') {
        let (character, after) = unescape(escaped)?;
        text.push_str(plain);
        text.push(character);
        rest = after;
    }
    Some(text + rest)
}

/// The character that `escaped` starts with the code of, and the text after that code.
fn unescape(escaped: &str) -> Option<(char, &str)> {
    let character = match escaped.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        '0' => '\0',
        same @ ('\\' | '\'' | '"') => same,
        _ => {
            let (digits, after) = escaped.strip_prefix("u{")?.split_once('}')?;
            return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after));
        }
    };
    Some((character, &escaped[1..]))
}
