//! Equations that apply where no other does.

use super::Lowerer;
use crate::rules::print::{APPLICATION, LOOSEST};
use crate::rules::{Allowance, Control, FunId, Function, FunctionKind, Goal, Phrase, Piece, Rule, Scan, Term, Type};
use crate::rules::{TypeId, expand_otherwise};
use crate::text::{Code, Problem};

pub(super) const FOR_OTHERWISE: Allowance = Allowance { variables: 2_000_000, looks: usize::MAX };

impl Lowerer<'_> {
    /// Gives `id` its rules, followed by those that its `otherwise` equations stand for.
    pub fn set_rules(&mut self, id: FunId, mut rules: Vec<Rule>, otherwise: Vec<Rule>) {
        let is_plain = |rule: &Rule| rule.conditions.is_empty() && rule.has_plain_patterns();
        if !otherwise.is_empty() {
            let rest = match rules.iter().all(is_plain) && otherwise.iter().all(Rule::has_plain_patterns) {
                true => otherwise.iter().flat_map(|rule| self.on_other_patterns(&rules, rule)).collect(),
                false => self.unless_one_applies(id, &rules, &otherwise),
            };
            rules.extend(rest);
        }
        self.system[id].rules = rules;
    }

    fn on_other_patterns(&mut self, listed: &[Rule], rule: &Rule) -> Vec<Rule> {
        let cases = expand_otherwise(self.system, listed, rule, Scan::CommonFirst, &mut { FOR_OTHERWISE });
        self.problems.extend(match &cases {
            Some(cases) => cases.is_empty().then(|| {
                Problem::warning(Code::Otherwise, rule.span, "the other equations leave nothing for `otherwise`")
            }),
            None => {
                let problem = Problem::error(Code::TooLarge, rule.span, "this `otherwise` covers too many cases");
                Some(problem.hint("test with `==` and `if`, or match one argument at a time"))
            }
        });
        cases.unwrap_or_default()
    }

    /// Each of `otherwise` first asks that there be no way to use any of `listed`.
    fn unless_one_applies(&mut self, id: FunId, listed: &[Rule], otherwise: &[Rule]) -> Vec<Rule> {
        let function = self.system[id].clone();
        let mut pieces = vec![Piece::text(function.name.clone())];
        for index in 0..function.parameters.len() {
            pieces.extend([Piece::text(if index == 0 { "(" } else { ", " }), Piece::Argument(index, LOOSEST)]);
        }
        pieces.push(Piece::text(if function.parameters.is_empty() { " otherwise" } else { ") otherwise" }));
        let none = self.system.add_function(Function {
            kind: FunctionKind::Relation,
            control: Control::Otherwise,
            result: Type::simple(TypeId::BOOLE),
            lemmas: Vec::new(),
            notation: Phrase::new(APPLICATION, pieces).into(),
            span: otherwise[0].span,
            ..function
        });
        let applies = |rule: &Rule| Term::call(none, rule.patterns().to_vec());
        let way = |rule: &Rule| Rule { left: applies(rule), right: Term::boole(true), ..rule.clone() };
        self.system[none].rules = listed.iter().map(way).collect();
        let guarded = |mut rule: Rule| {
            rule.conditions.insert(0, Goal::holds(applies(&rule)));
            rule
        };
        otherwise.iter().map(Rule::linear).map(guarded).collect()
    }
}
