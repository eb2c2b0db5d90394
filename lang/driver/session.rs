//! Drives an engine through its rounds, and gives each answer once and in order.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::deepening::Deepening;
use super::{Answer, Engine, Halt, Meter, Options, Outcome, Progress, Search};

/// How often an answer has been derived.
#[derive(Default)]
struct Tally {
    round: u64,
    in_round: u64,
    given: u64,
}

/// The first answer is kept apart until there is a second, so that a huge one that stays alone is never hashed.
#[derive(Default)]
struct Tallies {
    first: Option<(Answer, Tally)>,
    all: FxHashMap<Answer, Tally>,
}

impl Tallies {
    fn of(&mut self, answer: &Answer) -> &mut Tally {
        if self.first.is_none() && self.all.is_empty() {
            return &mut self.first.insert((answer.clone(), Tally::default())).1;
        }
        self.all.extend(self.first.take());
        self.all.entry(answer.clone()).or_default()
    }
}

pub struct Session<'a> {
    pub meter: Meter,
    engine: Box<dyn Engine + 'a>,
    deepening: Deepening,
    round: u64,
    tallies: Tallies,
    /// Answers of this round that may yet be overtaken by ones with fewer choices.
    early: Vec<(u32, Answer)>,
    ready: VecDeque<Answer>,
    given: u64,
    halt: Option<Halt>,
}

impl<'a> Session<'a> {
    pub fn new(mut engine: Box<dyn Engine + 'a>, options: Options) -> Self {
        let deepening = Deepening::new(options.search);
        engine.start(deepening.bounds);
        let (tallies, early, ready) = Default::default();
        Session { meter: Meter::new(options), engine, deepening, round: 0, tallies, early, ready, given: 0, halt: None }
    }

    pub fn next_answer(&mut self) -> Result<Answer, Halt> {
        if self.meter.options.answers.is_some_and(|limit| self.given >= limit) {
            return Err(Halt::Limit(Outcome::AnswerLimit));
        }
        self.meter.start_clock();
        while self.ready.is_empty() && self.halt.is_none() {
            self.halt = self.advance().err();
            if let Some(Halt::Limit(Outcome::MemoryLimit)) = self.halt {
                self.meter.stats.address_space = self.meter.stats.address_space.or(self.meter.scarce_memory());
            }
            if let Some(Halt::Limit(outcome)) = self.halt
                && let Some(best) = self.meter.best.take().filter(|_| outcome != Outcome::Exhausted)
            {
                self.accept(best);
            }
            if self.halt.is_some() {
                self.release();
            }
        }
        self.meter.stop_clock();
        let answer =
            self.ready.pop_front().ok_or_else(|| self.halt.take().unwrap_or(Halt::Limit(Outcome::Exhausted)))?;
        self.given += 1;
        Ok(answer)
    }

    /// Whether it is already plain that no answer follows the one just given.
    pub fn is_spent(&self) -> bool {
        self.given > 0 && self.meter.options.search == Search::Depth && !self.engine.has_alternatives()
    }

    fn advance(&mut self) -> Result<(), Halt> {
        let progress = self.engine.resume(&mut self.meter)?;
        let steps = self.meter.stats.steps;
        self.meter.check()?;
        if let Progress::Answer(answer, _) = &progress {
            // Each byte of it has been copied or printed, and is still to be hashed and compared.
            self.meter.work.spend(answer.bytes());
        }
        match progress {
            Progress::Answer(answer, choices)
                if self.meter.options.search == Search::Breadth && choices > self.deepening.settled =>
            {
                self.early.push((choices, answer));
            }
            Progress::Answer(answer, _) => self.accept(answer),
            Progress::Finished { too_deep: 0, too_long: 0 } => return Err(Halt::Limit(Outcome::Exhausted)),
            Progress::Finished { too_deep, too_long } => {
                self.release();
                self.deepening.next_round(steps, too_deep, too_long);
                self.restart();
            }
            Progress::Paused => {}
        }
        if self.deepening.takes_back(steps) {
            self.restart();
        }
        Ok(())
    }

    fn restart(&mut self) {
        self.early.clear();
        self.meter.recorder.iter_mut().for_each(|recorder| recorder.steps.clear());
        self.round += 1;
        self.engine.start(self.deepening.bounds);
    }

    fn release(&mut self) {
        self.early.sort_by_key(|&(choices, _)| choices);
        std::mem::take(&mut self.early).into_iter().for_each(|(_, answer)| self.accept(answer));
    }

    /// A later round derives the earlier answers again, so only derivations beyond those count.
    fn accept(&mut self, answer: Answer) {
        let tally = self.tallies.of(&answer);
        tally.in_round = if tally.round == self.round { tally.in_round + 1 } else { 1 };
        tally.round = self.round;
        if tally.in_round <= tally.given {
            return;
        }
        tally.given += 1;
        self.meter.stats.derivations += 1;
        if tally.given == 1 {
            self.meter.stats.answers += 1;
            self.meter.held += answer.bytes() as u64;
        }
        if tally.given == 1 || self.meter.options.duplicates {
            self.ready.push_back(answer);
        }
    }
}
