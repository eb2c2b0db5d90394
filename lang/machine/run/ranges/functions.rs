//! The functions of the prelude that are constraints on ranged variables. On anything else their equations are used.

use dashu_int::IBig;

use crate::machine::code::Builtin;
use crate::machine::run::constraints::Waiter;
use crate::machine::run::{Machine, Next};
use crate::machine::solver::{Empty, Outcome, Outline, Relation, Sum, Unknown};
use crate::machine::store::Shape;
use crate::machine::word::Word;
use crate::rules::{ConId, Operator, Primitive, Ranging, Sort};

/// A propagator holds its operands in one object.
const MOST_ELEMENTS: usize = 100_000;
/// A bound on the words that one element adds to the heap.
const WORDS_PER_ELEMENT: usize = 96;

impl Machine {
    /// `frame` is the index of the function, and a tuple of its arguments.
    pub(in crate::machine::run) fn call_ranging(&mut self, frame @ [index, arguments]: [Word; 2]) -> Next {
        match self.code.ranging[index.small_value() as usize].kind {
            Ranging::Objective => {
                self.add_constraint(Waiter::Objective, self.store.field(arguments, 0));
                self.succeed()
            }
            kind if !self.ranges.is_active && !kind.gives_ranges() => self.by_equations(frame),
            Ranging::And | Ranging::Or | Ranging::Not => self.connect(frame),
            _ => {
                self.store.push_frame(&frame, Builtin::RangingNormal);
                self.normalise(arguments)
            }
        }
    }

    pub(super) fn by_equations(&mut self, [index, arguments]: [Word; 2]) -> Next {
        let arguments = self.store.fields(arguments).to_vec();
        self.call(self.code.ranging[index.small_value() as usize].equations, &arguments)
    }

    /// `None` if the list ends in a variable.
    fn elements(&mut self, mut list: Word) -> Option<Vec<Word>> {
        let mut elements = Vec::new();
        while let (link, Shape::Object(_)) = self.store.inspect(list) {
            elements.push(self.store.resolve(self.store.field(link, 0)));
            list = self.store.field(link, 1);
        }
        self.store.charge(elements.len());
        (self.store.resolve(list) == Word::constant(ConId::NIL)).then_some(elements)
    }

    /// The arguments are normal forms.
    pub(in crate::machine::run) fn constrain_all(&mut self, frame @ [index, arguments]: [Word; 2]) -> Next {
        let site = &self.code.ranging[index.small_value() as usize];
        let (kind, function, declared) = (site.kind, site.function, site.sort);
        let terms = Vec::from_iter(self.store.fields(arguments).iter().map(|&term| self.store.resolve(term)));
        let list = match kind {
            Ranging::AllIn | Ranging::Label | Ranging::AllDifferent | Ranging::Circuit | Ranging::Allowed => Some(0),
            Ranging::Count | Ranging::Element => Some(1),
            _ => None,
        };
        let Some(elements) = list.map_or(Some(Vec::new()), |position| self.elements(terms[position])) else {
            return self.by_equations(frame);
        };
        let variables = self.variables_in(terms.iter().copied());
        let found = elements.iter().chain(&terms).find_map(|&term| self.formula_under(term));
        let sort = declared.or(found.map(|formula| formula.sort(&self.store))).filter(|&sort| sort != Sort::Boole);
        let all_have_ranges = || variables.iter().all(|&variable| self.formula_of(variable).is_some());
        let applies = match kind {
            _ if variables.is_empty() => kind != Ranging::Element && kind.gives_ranges(),
            Ranging::Min | Ranging::Max => found.is_some() || sort == Some(Sort::Int),
            Ranging::Weighted => self.formula_of(terms[0]).is_some(),
            Ranging::AllDifferent | Ranging::Count => all_have_ranges(),
            _ => true,
        };
        let Some(sort) = sort.filter(|_| applies && (elements.len() <= MOST_ELEMENTS || kind == Ranging::AllIn)) else {
            return self.by_equations(frame);
        };
        if self.stand_in_within(arguments).is_some() {
            let mut sorted = terms.iter().enumerate().map(|(position, &term)| (term, kind.sort_at(position, sort)));
            let awaited = sorted.find_map(|(it, sort)| self.await_stand_in(it, sort, &frame, Builtin::RangingPending));
            return awaited.unwrap_or_else(|| self.by_equations(frame));
        }
        self.reserve(WORDS_PER_ELEMENT * elements.len())?;
        let origin = self.store.tuple(&[Word::small(function.0 as u64), arguments]);
        match kind {
            Ranging::Label => return self.label_in_order(frame, &elements, sort),
            Ranging::Allowed => return self.allow(frame, &elements, sort),
            _ => {}
        }
        self.with_ranges(|this| {
            let result = this.post(kind, &terms, &elements, (sort, origin))?;
            if !matches!(kind, Ranging::In | Ranging::AllIn) && !this.are_bounded(variables) {
                this.note_origin(origin, result, kind.is_partial());
            }
            Ok(result)
        })
    }

    fn are_bounded(&mut self, variables: impl IntoIterator<Item = Word>) -> bool {
        variables.into_iter().all(|variable| match self.formula_of(variable) {
            Some(formula) if formula.relation(&self.store).is_some() => formula.is_bounded(&self.store),
            Some(formula) => self.flat_sum(formula).is_bounded(&self.store),
            None => true,
        })
    }

    pub(super) fn flat_operands(&mut self, terms: &[Word], sort: Sort) -> Result<Vec<Sum>, Empty> {
        terms.iter().map(|&term| self.flat_operand(term, sort)).collect()
    }

    fn post(
        &mut self,
        kind: Ranging,
        terms: &[Word],
        elements: &[Word],
        (sort, origin): (Sort, Word),
    ) -> Result<Word, Empty> {
        let operand =
            |this: &mut Self, position: usize| this.flat_operand(terms[position], kind.sort_at(position, sort));
        let value = match kind {
            Ranging::In => return self.confine(&terms[..1], [terms[1], terms[2]], sort),
            Ranging::AllIn => return self.confine(elements, [terms[1], terms[2]], sort),
            Ranging::AllDifferent => return self.make_distinct(elements, sort).map(|()| Word::TRUE),
            Ranging::Circuit => {
                let successors = self.restricted_unknowns(elements, sort)?;
                return self.space().circuit(&successors).map(|()| Word::TRUE);
            }
            Ranging::Count => self.count_among(terms[0], elements, sort)?,
            Ranging::Element => self.element_at(terms[0], elements, sort)?,
            _ => {
                let (left, right) = (operand(self, 0)?, operand(self, 1)?);
                match kind {
                    Ranging::Min => self.space().smaller(left, right),
                    Ranging::Max => self.space().larger(left, right),
                    _ => self.space().multiply(left, right),
                }?
            }
        };
        let sum = self.space().tidy(value).map(|unknown| unknown.0);
        self.derive(Outline {
            sum,
            relation: None,
            sort: if kind == Ranging::Count { Sort::Number } else { sort },
            origin,
        })
    }

    /// An unknown for each term, for a constraint that is about to restrict them.
    fn restricted_unknowns(&mut self, terms: &[Word], sort: Sort) -> Result<Vec<Unknown>, Empty> {
        self.store.taint();
        self.flat_operands(terms, sort)?.into_iter().map(|sum| self.space().unknown_for(sum)).collect()
    }

    fn make_distinct(&mut self, terms: &[Word], sort: Sort) -> Outcome {
        let sums = self.flat_operands(terms, sort)?;
        self.store.taint();
        let mut space = self.space();
        let views = sums.into_iter().map(|sum| space.view_for(sum)).collect::<Result<Vec<_>, _>>()?;
        // The bounds of `B - A` alone do not show that it is a `number`, and values are counted between bounds.
        for view in views.iter().filter(|_| sort == Sort::Number) {
            space.raise(view.unknown, &-view.offset)?;
        }
        space.distinct(&views)
    }

    fn count_among(&mut self, wanted: Word, terms: &[Word], sort: Sort) -> Result<Sum, Empty> {
        let (wanted, mut count) = (self.flat_operand(wanted, sort)?, Sum::constant(0));
        for element in self.flat_operands(terms, sort)? {
            let difference = self.space().tidy(element.minus(wanted.clone()));
            count = count.plus(Sum::of(self.space().reify(difference, Relation::Equal)?));
        }
        Ok(count)
    }

    fn element_at(&mut self, index: Word, terms: &[Word], sort: Sort) -> Result<Sum, Empty> {
        let (index, entries) = (self.operand(index, Sort::Number)?, self.flat_operands(terms, sort)?);
        self.state(index.clone().shifted(1 - IBig::from(entries.len())), Relation::AtMost)?;
        let index = self.space().flatten(index);
        self.space().element(index, entries)
    }

    /// Where a bound is itself unknown, the comparisons are noted as any others are.
    fn confine(&mut self, terms: &[Word], bounds: [Word; 2], sort: Sort) -> Result<Word, Empty> {
        let (low, high) = (self.operand(bounds[0], sort)?, self.operand(bounds[1], sort)?);
        let is_bounded = self.space().is_bounded(&low) && self.space().is_bounded(&high);
        for &term in terms {
            let sum = self.operand(term, sort)?;
            self.state(low.clone().minus(sum.clone()), Relation::AtMost)?;
            self.state(sum.clone().minus(high.clone()), Relation::AtMost)?;
            if !is_bounded || !self.space().flatten(sum).is_bounded(&self.store) {
                [[bounds[0], term], [term, bounds[1]]].into_iter().for_each(|pair| self.note_order(pair, sort));
            }
        }
        Ok(Word::TRUE)
    }

    fn note_order(&mut self, pair: [Word; 2], sort: Sort) {
        let primitive =
            if sort == Sort::Int { Primitive::On(sort, Operator::LessOrEqual) } else { Primitive::LessOrEqual };
        let operands = self.store.tuple(&pair);
        let origin = self.store.tuple(&[Word::small(primitive.row().function.0 as u64), operands]);
        self.note_origin(origin, Word::TRUE, true);
    }

    /// A table with a variable in it is left to the equations.
    fn allow(&mut self, frame @ [_, arguments]: [Word; 2], elements: &[Word], sort: Sort) -> Next {
        let table = self.store.field(arguments, 1);
        let Some(rows) = self.variables_in([table]).is_empty().then(|| self.elements(table)).flatten() else {
            return self.by_equations(frame);
        };
        let rows = Vec::from_iter(
            rows.into_iter().filter_map(|row| self.elements(row)).filter(|it| it.len() == elements.len()),
        );
        self.reserve(rows.len() * (elements.len() + 2))?;
        self.with_ranges(|this| {
            let values =
                |row: Vec<Word>| Ok(Vec::from_iter(this.flat_operands(&row, sort)?.into_iter().map(|it| it.constant)));
            let rows = rows.into_iter().map(values).collect::<Result<_, _>>()?;
            let unknowns = this.restricted_unknowns(elements, sort)?;
            this.space().allowed(&unknowns, rows).map(|()| Word::TRUE)
        })
    }
}
