//! Opens tables, schedules their consumers, and completes them.

use std::ops::Range;

use super::forwarding::MOST_FORWARDED;
use super::rows::Rows;
use super::{State, Table, Tables};
use crate::machine::code::Builtin;
use crate::machine::run::nested::Role;
use crate::machine::run::{Event, FAIL, Machine, Next};
use crate::machine::word::{WORD, Word};

/// The part of the queue that has been served is dropped once it is this long, and longer than the rest.
const LONGEST_SERVED: usize = 1024;
/// An open table and the enclosure of its generator, with room for their vectors to grow.
const BYTES_PER_TABLE: u64 = 384;

pub(in crate::machine::run) struct Generator {
    pub table: usize,
    /// The oldest open table that it is known to depend on. While that is its own, it is a leader.
    oldest: usize,
    /// Where its part of the queue starts, and how far that has been served.
    queue: Range<usize>,
    /// The table that is being served, and the next of its consumers.
    serving: Option<(usize, usize)>,
    /// How many words the store kept for images when it began.
    roots: usize,
}

pub(super) struct Consumer {
    image: Box<[Word]>,
    shared: Range<usize>,
    /// The answers before this one have been taken.
    taken: usize,
}

impl Consumer {
    fn bytes(&self) -> u64 {
        (2 * size_of::<Consumer>() + size_of_val(&*self.image)) as u64
    }
}

impl Tables {
    pub(super) fn enqueue(&mut self, table: usize) {
        let Table { consumers, is_queued, .. } = &mut self.open[table];
        if !consumers.is_empty() && !std::mem::replace(is_queued, true) {
            self.queue.push(table);
        }
    }

    /// A table and one of its consumers that has answers to take. First come, first served.
    fn next_task(&mut self, leader: &mut Generator) -> Option<(usize, usize)> {
        loop {
            if let Some((table, next)) = leader.serving.take() {
                let Table { consumers, answers, .. } = &self.open[table];
                if let Some(consumer) = (next..consumers.len()).find(|&it| consumers[it].taken < answers.len()) {
                    leader.serving = Some((table, consumer + 1));
                    return Some((table, consumer));
                }
            }
            if leader.queue.len() > LONGEST_SERVED.max(self.queue.len() - leader.queue.end) {
                self.queue.drain(leader.queue.clone());
                leader.queue.end = leader.queue.start;
            }
            let table = *self.queue.get(leader.queue.end)?;
            (leader.queue.end, leader.serving) = (leader.queue.end + 1, Some((table, 0)));
            self.open[table].is_queued = false;
        }
    }
}

impl Machine {
    /// `frame` is the site, and tuples of the caller's arguments and of their variables.
    pub(super) fn generate(&mut self, call: usize, frame @ [site, _, variables]: [Word; 3]) -> Next {
        let (site, table, queued) = (site.small_value() as usize, self.tables.open.len(), self.tables.queue.len());
        let width = self.store.header(variables).size() + usize::from(self.code.sites[site].has_value);
        let answers = Rows::new(width, width - usize::from(self.keeps_best(site)));
        let generator =
            Generator { table, oldest: table, queue: queued..queued, serving: None, roots: self.store.roots.len() };
        self.tables.open.push(Table {
            site,
            call,
            answers,
            consumers: Vec::new(),
            is_queued: false,
            has_variables: false,
        });
        self.tables.definitions[site].states[call] = State::Open(table);
        self.store.held += BYTES_PER_TABLE;
        self.enclose(Role::Generator(generator), &frame, Builtin::GeneratorOver);

        let values = &mut self.tables.row;
        values.clear();
        for (index, &term) in self.tables.definitions[site].calls.row(call).iter().enumerate() {
            let argument = self.store.instantiate(term, values);
            self.store.set_argument(index, argument);
        }
        let variables = self.store.tuple(values);
        self.store.push_frame(&[], Builtin::Fail);
        self.store.push_frame(&[Word::small(table as u64), variables], Builtin::Tabulate);
        Ok(self.code.sites[site].body)
    }

    pub(super) fn depend_on(&mut self, table: usize) {
        if let Some(Role::Generator(generator)) = self.nest.enclosures.last_mut().map(|enclosure| &mut enclosure.role) {
            generator.oldest = generator.oldest.min(table);
        }
    }

    fn leave_generator(&mut self) -> ([Word; 3], Generator) {
        let frame = self.store.pop_frame();
        let Role::Generator(generator) = self.leave() else { unreachable!("the frame is that of a generator") };
        (frame, generator)
    }

    /// The clauses, or a consumer that the generator has resumed, have no more derivations.
    pub(in crate::machine::run) fn generator_over(&mut self) -> Next {
        self.add_delayed()?;
        let (frame @ [_, _, variables], mut generator) = self.leave_generator();
        let Table { site, call, .. } = self.tables.open[generator.table];
        if generator.oldest < generator.table {
            self.tables.queue.drain(generator.queue);
            generator.serving.into_iter().for_each(|(table, _)| self.tables.enqueue(table));
            self.depend_on(generator.oldest);
        } else if let Some((table, consumer)) = self.tables.next_task(&mut generator) {
            self.enclose(Role::Generator(generator), &frame, Builtin::GeneratorOver);
            return self.resume_consumer(table, consumer);
        } else {
            self.complete(generator)?;
        }
        self.answer_call(site, call, variables)
    }

    /// Drops the tables of a generator, and leaves a frame that makes its call again.
    pub(in crate::machine::run) fn abandon_generator(&mut self) {
        let ([site, arguments, _], generator) = self.leave_generator();
        if self.tables.delayed_table >= generator.table {
            self.tables.delayed.clear();
        }
        self.close_tables(&generator, |_, _| State::Unknown);
        self.store.push_frame(&[site, arguments], Builtin::TabledPending);
    }

    fn complete(&mut self, leader: Generator) -> Result<(), Event> {
        for table in leader.table..self.tables.open.len() {
            if self.tables.open[table].has_variables && self.keeps_best(self.tables.open[table].site) {
                // If this is an error, nothing may go on to find the tables open.
                let verdict = self.drop_covered_answers(table);
                verdict.inspect_err(|_| self.close_tables(&leader, |_, _| State::Unknown))?;
            }
        }
        let mut kept = 0;
        self.close_tables(&leader, |all, rows| {
            let ((words, count), start) = (rows.into_words(), all.len());
            kept += words.len() as u64 * WORD;
            if start == 0 {
                *all = words
            } else {
                all.extend(words)
            }
            State::Complete(start, count as u32)
        });
        self.store.held += kept;
        Ok(())
    }

    /// `fate` is given the answers of a definition, and those of one of its tables.
    fn close_tables(&mut self, leader: &Generator, mut fate: impl FnMut(&mut Vec<Word>, Rows) -> State) {
        for Table { site, call, answers, consumers, .. } in self.tables.open.drain(leader.table..) {
            let bytes = BYTES_PER_TABLE + answers.bytes() + consumers.iter().map(Consumer::bytes).sum::<u64>();
            self.store.held = self.store.held.saturating_sub(bytes);
            let definition = &mut self.tables.definitions[site];
            definition.states[call] = fate(&mut definition.answers, answers);
        }
        self.tables.queue.truncate(leader.queue.start);
        self.store.roots.truncate(leader.roots);
    }

    /// Gives the answers of an open table from `position` on. The last word is the consumer's number, once it has one.
    pub(in crate::machine::run) fn consume(&mut self, [table, variables, position, consumer]: [Word; 4]) -> Next {
        let (index, mut position) = (table.small_value() as usize, position.small_value() as usize);
        let (site, last) = (self.tables.open[index].site, position + MOST_FORWARDED);
        let frame = |position: usize| [table, variables, Word::small(position as u64), consumer];
        let target = self.forwarding_target(site, variables);
        while position < last {
            if position == self.tables.open[index].answers.len() && self.tables.delayed_table == index {
                self.add_delayed()?;
            }
            let answers = &self.tables.open[index].answers;
            if position == answers.len() {
                return self.suspend_consumer(index, variables, consumer);
            }
            let is_done = match target {
                _ if answers.is_superseded(position) => true,
                Some(target) => self.forward(target, |tables| tables.open[index].answers.row(position))?,
                None => false,
            };
            if !is_done {
                self.store.push_choice(&frame(position + 1), Builtin::Consume.label());
                self.tables.row.clear();
                self.tables.row.extend(self.tables.open[index].answers.row(position).iter().copied());
                return self.give_answer(site, variables);
            }
            position += 1;
        }
        self.store.charge(MOST_FORWARDED);
        self.store.push_frame(&frame(position), Builtin::Consume);
        Ok(Builtin::Consume.label())
    }

    /// It has taken all the answers so far.
    fn suspend_consumer(&mut self, table: usize, variables: Word, consumer: Word) -> Next {
        let Table { answers, consumers, .. } = &mut self.tables.open[table];
        if consumer != Word::NONE {
            consumers[consumer.small_value() as usize].taken = answers.len();
            return FAIL;
        }
        let barrier = self.nest.enclosures.last().map_or(0, |generator| generator.barrier);
        let image = self.store.image_of_continuation(variables, barrier, &self.code);
        let start = self.store.roots.len();
        if !image.shared.is_empty() {
            self.store.roots.extend(image.shared);
            self.store.keep_heap();
        }
        let consumer =
            Consumer { image: image.words.into(), shared: start..self.store.roots.len(), taken: answers.len() };
        self.store.held += consumer.bytes();
        consumers.reserve_exact(usize::from(consumers.is_empty()));
        consumers.push(consumer);
        FAIL
    }

    fn resume_consumer(&mut self, table: usize, number: usize) -> Next {
        let Consumer { image, shared, taken } = &self.tables.open[table].consumers[number];
        self.reserve(image.len())?;
        self.store.push_frame(&[], Builtin::Fail);
        let variables = self.store.resume_continuation(image, shared.clone());
        let [table, taken, number] = [table, *taken, number].map(|index| Word::small(index as u64));
        self.consume([table, variables, taken, number])
    }
}
