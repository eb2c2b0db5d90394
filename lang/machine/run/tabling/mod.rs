//! Tabled calls, by SLG resolution with local scheduling (Chen and Warren; Freire, Swift and Warren).
//!
//! The first call of a variant opens a table, and its *generator* runs the clauses in an enclosure. A call of an open
//! table is a *consumer*: it takes the answers so far, and then leaves an image of its continuation. The oldest
//! generator of a set of tables that depend on each other is their *leader*. It resumes consumers until none has an
//! answer left to take, and completes them all. Only then does its caller get an answer.
//!
//! An answer is a row of interned terms: one for each variable of the call, and then the value of a function.

mod answers;
mod best;
mod forwarding;
mod generators;
mod rows;

pub(super) use generators::Generator;

use super::nested::{Demand, Role};
use super::{Event, Machine, Next};
use crate::machine::code::{Builtin, Code};
use crate::machine::store::{Shape, Variables};
use crate::machine::word::{Header, Word};
use crate::rules::{Control, FunId};
use forwarding::Source;
use generators::Consumer;
use rows::Rows;

/// So many calls of a cycle are named.
const MOST_SHOWN_CALLS: usize = 8;

#[derive(Clone, Copy)]
enum State {
    /// Its evaluation has not begun, or has been given up.
    Unknown,
    /// Its position among the open tables.
    Open(usize),
    /// Where its rows start among the answers of its definition, and how many they are.
    Complete(usize, u32),
}

struct Definition {
    calls: Rows,
    states: Vec<State>,
    answers: Vec<Word>,
}

struct Table {
    site: usize,
    call: usize,
    answers: Rows,
    consumers: Vec<Consumer>,
    is_queued: bool,
    has_variables: bool,
}

#[derive(Default)]
pub(super) struct Tables {
    /// One for each site.
    definitions: Vec<Definition>,
    /// In the order in which they were opened.
    open: Vec<Table>,
    /// Open tables with answers that a consumer has not had.
    queue: Vec<usize>,
    /// The call or answer in hand, and its variables.
    row: Vec<Word>,
    variables: Variables,
    /// Answers for a large open table, at this position, that wait to be added together.
    delayed: Vec<Word>,
    delayed_table: usize,
    sources: Vec<Source>,
}

/// What a call would find.
#[derive(Clone, Copy)]
pub enum Lookup {
    New,
    Open,
    Complete,
}

impl Tables {
    pub fn new(code: &Code) -> Tables {
        let definition = |width| Definition { calls: Rows::new(width, width), states: Vec::new(), answers: Vec::new() };
        let definitions = code.sites.iter().map(|site| definition(site.samples.len())).collect();
        Tables { definitions, ..Tables::default() }
    }

    pub fn site_of(&self, table: Word) -> usize {
        self.open[table.small_value() as usize].site
    }

    pub fn open_count(&self) -> usize {
        self.open.len()
    }
}

impl Machine {
    pub(super) fn tabled(&mut self, site: Word, arguments: Word) -> Next {
        let is_normal = |&argument: &Word| {
            let (word, shape) = self.store.inspect(argument);
            self.store.is_ground(word) || matches!(shape, Shape::Variable(_))
        };
        if self.store.fields(arguments).iter().all(is_normal) {
            return self.call_table([site, arguments]);
        }
        self.store.push_frame(&[site, arguments], Builtin::TabledNormal);
        self.normalise(arguments)
    }

    /// Interns the words of the row in hand, which are normal forms.
    #[inline]
    fn intern_row(&mut self) -> Result<(), Event> {
        let Tables { row, variables, .. } = &mut self.tables;
        if !variables.is_empty() {
            variables.clear();
        }
        for word in row {
            *word = self.store.intern(*word, variables).ok_or(Event::OutOfMemory)?;
        }
        if variables.len() as u64 >= Header::SIZE_MASK { Err(Event::OutOfMemory) } else { Ok(()) }
    }

    /// The position of a call among those of its definition.
    fn find_call(&mut self, site: usize, arguments: Word) -> Result<usize, Event> {
        self.tables.row.clear();
        self.tables.row.extend(self.store.fields(arguments).iter().copied());
        self.intern_row()?;
        let Definition { calls, states, .. } = &mut self.tables.definitions[site];
        let place = calls.find(&self.tables.row);
        if let Some(known) = place.position {
            return Ok(known);
        }
        self.store.held += calls.put(place, &self.tables.row).ok_or(Event::OutOfMemory)? + size_of::<State>() as u64;
        states.push(State::Unknown);
        Ok(states.len() - 1)
    }

    /// `arguments` are normal forms.
    pub fn look_up_table(&mut self, site: usize, arguments: Word) -> Lookup {
        match self.find_call(site, arguments).map(|call| self.tables.definitions[site].states[call]) {
            Ok(State::Complete(..)) => Lookup::Complete,
            Ok(State::Open(_)) => Lookup::Open,
            Ok(State::Unknown) | Err(_) => Lookup::New,
        }
    }

    pub(super) fn call_table(&mut self, frame @ [site, arguments]: [Word; 2]) -> Next {
        let index = site.small_value() as usize;
        let call = self.find_call(index, arguments)?;
        self.store.count_steps(1);
        if self.nest.has_stand_ins
            && let Some(next) = self.await_arguments(frame)
        {
            return next;
        }
        self.reserve(self.tables.variables.len())?;
        let variables = self.store.tuple_of(self.tables.variables.iter().copied());
        match self.tables.definitions[index].states[call] {
            State::Unknown => self.generate(call, [site, arguments, variables]),
            _ => self.answer_call(index, call, variables),
        }
    }

    /// A call on an outer variable would be more general than the one that is meant. A `not` can wait instead.
    fn await_arguments(&mut self, frame @ [site, arguments]: [Word; 2]) -> Option<Next> {
        let Role::Search(search) = &self.nest.enclosures[self.nest.context()?].role else { return None };
        let (waits, variables) = (self.code.sites[search.site].control.is_negation(), self.tables.variables.clone());
        let stand_in = *variables.iter().find(|&&variable| self.outer_of(variable).is_some())?;
        self.store.push_frame(&frame, Builtin::TabledPending);
        if self.catch_up(variables) {
            return Some(self.succeed());
        } else if !waits {
            self.store.pop_frame::<2>();
            return None;
        }
        let position = self.store.fields(arguments).iter().position(|&it| self.store.resolve(it) == stand_in);
        let sample = position.and_then(|position| self.code.sites[site.small_value() as usize].samples[position]);
        Some(self.await_outer(stand_in, Demand::of_sample(sample)))
    }

    /// For a call whose table is open or complete.
    fn answer_call(&mut self, site: usize, call: usize, variables: Word) -> Next {
        let has_value = self.code.sites[site].has_value;
        match self.tables.definitions[site].states[call] {
            State::Complete(start, count) => {
                if count > 1 && !self.store.deepen(Word::small(1)) {
                    return Ok(Builtin::Cutoff.label());
                } else if count > 1 && has_value {
                    self.store.taint();
                }
                let [site, start, count] = [site, start, count as usize].map(|number| Word::small(number as u64));
                self.give_answers([site, variables, start, count])
            }
            State::Open(table) if self.nest.enclosures.last().is_some_and(|inner| table >= inner.fence) => {
                self.depend_on(table);
                has_value.then(|| self.store.taint());
                self.consume([Word::small(table as u64), variables, Word::small(0), Word::NONE])
            }
            State::Open(table) => self.meet_waiting_table(table),
            State::Unknown => unreachable!("a generator has run for the call"),
        }
    }

    /// The table waits for the innermost search or errand.
    fn meet_waiting_table(&mut self, table: usize) -> Next {
        let enclosures = &self.nest.enclosures;
        let index = enclosures.iter().rposition(|enclosure| !matches!(enclosure.role, Role::Generator(_)));
        if let Some(Role::Search(search)) = index.map(|index| &enclosures[index].role) {
            return Err(Event::Cycle { search: self.code.sites[search.site].function, table });
        }
        self.abandon_enclosures(index.map_or(0, |index| index + 1));
        self.give_up_errand()
    }

    /// The calls from the open `table` to the innermost one, as tuples of arguments. `None` stands for several.
    pub fn calls_since(&mut self, table: usize) -> Vec<Option<(FunId, Word)>> {
        let generators = self.nest.enclosures.iter().filter_map(|enclosure| match &enclosure.role {
            Role::Generator(generator) => Some(generator.table).filter(|&own| own > table),
            _ => None,
        });
        let mut tables = Vec::from_iter([table].into_iter().chain(generators).map(Some));
        if tables.len() > MOST_SHOWN_CALLS {
            tables.splice(MOST_SHOWN_CALLS / 2..tables.len() - MOST_SHOWN_CALLS / 2, [None]);
        }
        tables.into_iter().map(|table| Some(self.call_of(table?, &mut Vec::new()))).collect()
    }

    /// The call of an open table, with `values` for its variables.
    fn call_of(&mut self, table: usize, values: &mut Vec<Word>) -> (FunId, Word) {
        let Table { site, call, .. } = self.tables.open[table];
        let row = self.tables.definitions[site].calls.row(call);
        let arguments = Vec::from_iter(row.iter().map(|&term| self.store.instantiate(term, values)));
        (self.code.sites[site].function, self.store.tuple(&arguments))
    }

    fn keeps_best(&self, site: usize) -> bool {
        self.code.sites[site].control != Control::Tabled
    }
}
