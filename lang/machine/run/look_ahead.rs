//! Deterministic work before a guess (Hanus, sections 4 and 5).
//!
//! The stack is the rest of the goal. Its frames are read for a call that an equation or lemma already matches, and
//! for sibling equations that clash or bind without evaluation.

use rustc_hash::FxHashMap;

use super::unify::Roots;
use super::{FAIL, Machine, Next};
use crate::machine::code::{Builtin, Label, Operand};
use crate::machine::core::Origin;
use crate::machine::store::layout::HP;
use crate::machine::store::{Frame, Number, Shape};
use crate::machine::word::{Address, Header, Kind, WORD, Word};
use crate::rules::{FunId, Head, Term, VarId};
use crate::stack::deep;

/// Bounds that keep the cost of one guess constant.
const MOST_FRAMES: usize = 256;
const MOST_PAIRS: usize = 1024;

type Bindings = indexmap::IndexMap<VarId, Word>;

impl Machine {
    /// Gives `true` if it bound a variable, so that the guess may be needless.
    pub(super) fn look_ahead(&mut self) -> Next {
        let frames = Vec::from_iter(self.store.frames(&self.code).take(MOST_FRAMES));
        let mut pairs = Vec::new();
        self.store.charge(frames.len());
        // The consequences of a binding must not be abandoned, so the calls under them are out of reach.
        let owing =
            [Builtin::Wake, Builtin::NormalisePending, Builtin::NormaliseFields, Builtin::Equate, Builtin::Propagate]
                .map(Builtin::label);
        let owes = |frame: &Frame| owing.contains(&frame.label);
        let reach = frames.iter().position(owes).unwrap_or(frames.len());
        for (index, &frame) in frames[..reach].iter().enumerate().rev() {
            let Some(note) = self.code[frame.label].note() else { continue };
            let Some((id, arguments, rescue)) = &note.waiting else { continue };
            let arguments: Vec<Word> = arguments.iter().map(|&argument| self.saved(frame, argument)).collect();
            let (id, rescue) = (*id, *rescue);
            if self.simplifier_for(id, &arguments).is_some() {
                return self.abandon(&frames[..=index], rescue);
            }
        }
        let first_wildcard = self.store.get(HP);
        frames.iter().for_each(|&frame| self.siblings(frame, &mut pairs));
        pairs.reverse();
        match self.presolve(pairs, first_wildcard) {
            Some(has_bound) => self.give(Word::boole(has_bound)),
            None => FAIL,
        }
    }

    fn saved(&self, Frame { start, label }: Frame, operand: Operand) -> Word {
        match operand {
            Operand::Constant(word) => word,
            Operand::Register(register) => {
                self.store.memory
                    [start + self.code[label].saved().partition_point(|saved| *saved < register) as u64 * WORD]
            }
        }
    }

    /// Gives up the evaluations in `frames`, and resumes the last at `rescue`.
    fn abandon(&mut self, frames: &[Frame], rescue: Label) -> Next {
        let Some((&Frame { start, label }, abandoned)) = frames.split_last() else { return FAIL };
        for update in abandoned.iter().filter(|frame| frame.label == Builtin::Update.label()) {
            let suspension = self.store.memory[update.start];
            if self.store.is_running(suspension) {
                self.store.assign(suspension.0, Word(self.store.header(suspension).0 & !Header::CLAIMED));
            }
        }
        let saved = self.store.memory.slice(start, self.code[label].frame_size).to_vec();
        self.store.unwind_to(start);
        saved.into_iter().for_each(|word| self.store.push(word));
        self.store.push(rescue.word());
        self.succeed()
    }

    pub(super) fn simplify(&mut self, id: FunId, arguments: Word) -> Next {
        let arguments = self.store.fields(arguments).to_vec();
        self.simplifier_for(id, &arguments).map_or(FAIL, |(label, values)| self.call(label, &values))
    }

    fn simplifier_for(&mut self, id: FunId, arguments: &[Word]) -> Option<(Label, Vec<Word>)> {
        (0..self.code.simplifiers.get(&id)?.len()).find_map(|index| {
            let (left, label) =
                (self.code.simplifiers[&id][index].left.clone(), self.code.simplifiers[&id][index].label);
            let mut bindings = Bindings::new();
            self.match_all(left.arguments(), arguments, &mut bindings)
                .then(|| (label, bindings.into_values().collect()))
        })
    }

    fn match_all(&mut self, patterns: &[Term], words: &[Word], bindings: &mut Bindings) -> bool {
        patterns.len() == words.len()
            && deep(|| patterns.iter().zip(words).all(|(pattern, &word)| self.matches(pattern, word, bindings)))
    }

    fn matches(&mut self, pattern: &Term, word: Word, bindings: &mut Bindings) -> bool {
        let (word, shape) = self.store.inspect(word);
        let has_root = match (pattern.head(), shape) {
            (Head::Variable(id), _) => return self.are_identical(*bindings.entry(*id).or_insert(word), word),
            (Head::Numeral(_, value), _) => return self.store.gather(word, None) == Number::exactly(value.clone()),
            (Head::Plus(zero, least), _) => {
                let Number { count, rest } = self.store.gather(word, Some(least));
                let beyond =
                    (count >= *least).then(|| self.store.number(*zero, &Number { count: count - least, rest }));
                return beyond.is_some_and(|beyond| self.match_all(pattern.arguments(), &[beyond], bindings));
            }
            (Head::Literal(literal), _) => return self.store.as_literal(word).as_ref() == Some(literal),
            (Head::Constructor(id), Shape::Immediate) => return word == Word::constant(*id),
            (Head::Constructor(id), Shape::Object(header)) => header.is(Kind::Constructor) && header.id() == id.0,
            (head @ Head::Function(_), Shape::Suspension(_)) => {
                let arguments = self.arguments_of(word, head);
                return arguments.is_some_and(|arguments| self.match_all(pattern.arguments(), &arguments, bindings));
            }
            _ => false,
        };
        has_root && {
            let fields = self.store.fields(word).to_vec();
            self.match_all(pattern.arguments(), &fields, bindings)
        }
    }

    /// For a suspension that is one call of `function` on its fields.
    fn arguments_of(&self, suspension: Word, function: &Head) -> Option<Vec<Word>> {
        let Origin::Template { term, .. } = self.code[Label(self.store.header(suspension).id())].origin() else {
            return None;
        };
        let field = |argument: &Term| self.store.fields(suspension).get(argument.as_variable()?).copied();
        (term.head() == function).then(|| term.arguments().iter().map(field).collect())?
    }

    fn are_identical(&mut self, left: Word, right: Word) -> bool {
        let mut pairs = vec![(left, right)];
        for _ in 0..MOST_PAIRS {
            let Some((left, right)) = pairs.pop() else { return true };
            let (this, that) = (self.store.inspect(left), self.store.inspect(right));
            if this.0 != that.0
                && (this.0.is_cell()
                    || that.0.is_cell()
                    || !matches!(self.decompose(this, that, &mut pairs), Roots::Agree))
            {
                break;
            }
        }
        false
    }

    fn siblings(&mut self, frame: Frame, pairs: &mut Vec<(Word, Word)>) {
        if frame.label == Builtin::UnifyPending.label() {
            pairs.push((self.store.memory[frame.start], self.store.memory[frame.start + WORD]));
        }
        let Some(note) = self.code[frame.label].note().filter(|note| !note.siblings.is_empty()) else { return };
        let mut values = note.variables.iter().map(|&(id, operand)| (id, self.saved(frame, operand))).collect();
        for (left, right) in note.siblings.clone() {
            pairs.push((self.outline(&left, &mut values), self.outline(&right, &mut values)));
        }
    }

    /// A small term, with a wildcard for each call and for each variable that has not been made yet.
    fn outline(&mut self, term: &Term, values: &mut FxHashMap<VarId, Word>) -> Word {
        let parts = term.arguments().iter().filter(|_| term.is_constructor_rooted());
        let parts: Vec<Word> = parts.map(|part| self.outline(part, values)).collect();
        match term.head() {
            Head::Variable(id) => *values.entry(*id).or_insert_with(|| self.store.fresh(false)),
            Head::Numeral(zero, count) | Head::Plus(zero, count) => {
                self.store.number(*zero, &Number { count: count.clone(), rest: parts.first().copied() })
            }
            Head::Literal(literal) => self.store.literal(literal),
            Head::Constructor(id) if parts.is_empty() => Word::constant(*id),
            Head::Constructor(id) => self.store.object(Kind::Constructor, id.0, &parts),
            _ => self.store.fresh(false),
        }
    }

    /// Hanus's Figures 3 and 4. `None` on a clash; otherwise whether anything but a wildcard was bound.
    fn presolve(&mut self, mut pairs: Vec<(Word, Word)>, first_wildcard: Address) -> Option<bool> {
        let mut has_bound = false;
        for _ in 0..MOST_PAIRS {
            let Some((left, right)) = pairs.pop() else { break };
            self.store.charge(1);
            let (this, that) = (self.store.inspect(left), self.store.inspect(right));
            let (variable, mut term) = match (this, that) {
                ((_, Shape::Suspension(_)), _) | (_, (_, Shape::Suspension(_))) => continue,
                _ if this.0 == that.0 => continue,
                ((left, Shape::Variable(this)), (right, Shape::Variable(that)))
                    if self.store.is_younger((right, that), (left, this)) =>
                {
                    (right, left)
                }
                ((variable, Shape::Variable(_)), (term, _)) | ((term, _), (variable, Shape::Variable(_))) => {
                    (variable, term)
                }
                _ if matches!(self.decompose(this, that, &mut pairs), Roots::Clash) => return None,
                _ => continue,
            };
            let contents = self.store.contents(term, variable);
            if contents.rigid {
                return None;
            }
            if contents.suspension {
                if self.store.header(term).is(Kind::Closure) {
                    continue;
                }
                let skeleton = self.skeleton(term);
                pairs.push((skeleton, std::mem::replace(&mut term, skeleton)));
            }
            has_bound |= variable.0 < first_wildcard;
            self.bind(variable, term);
        }
        self.store.count_steps(u64::from(has_bound));
        Some(has_bound)
    }
}
