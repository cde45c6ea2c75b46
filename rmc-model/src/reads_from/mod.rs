//! For one path through each thread, finds every way to give each read a write, and the values that follow.

mod values;

pub use self::values::Memo;
use self::values::truncate;
use crate::execution::{Event, Execution, Kind};
use crate::explore::{Budget, Error, Stop};
use crate::paths::{End, Path, Question, Step};
use crate::relation::{MOST_EVENTS, Relation, Set, members};
use crate::term::Terms;
use crate::test::Test;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Initial,
    Write(usize),
}

/// A depth-first search, which gives one read a write at each level.
pub struct Search<'a> {
    test: &'a Test,
    threads: Vec<(&'a Terms, &'a Path)>,
    /// Every step of every path, with its thread.
    steps: Vec<(usize, &'a Step)>,
    /// Where each thread's steps start.
    starts: Vec<usize>,
    reads: Vec<usize>,
    sources: Vec<Option<Source>>,
    /// What each read has read. It counts only for the reads in `settled`.
    values: Vec<u64>,
    /// For each thread, the reads whose values follow from the sources chosen so far.
    settled: Vec<Set>,
    /// For each thread, the reads on which its path depends.
    deciding: Vec<Set>,
    /// Leave out choices that no model allows.
    prune: bool,
    memo: &'a mut Memo,
}

type Visit<'v> = dyn FnMut(&mut Search, Execution, &mut Budget) -> Result<(), Stop> + 'v;

impl<'a> Search<'a> {
    pub fn new(
        test: &'a Test,
        threads: Vec<(&'a Terms, &'a Path)>,
        prune: bool,
        memo: &'a mut Memo,
    ) -> Self {
        let (mut steps, mut starts) = (Vec::new(), Vec::new());
        for (thread, (_, path)) in threads.iter().enumerate() {
            starts.push(steps.len());
            steps.extend(path.steps.iter().map(|step| (thread, step)));
        }
        let reads = (0..steps.len())
            .filter(|&index| steps[index].1.event.kind == Kind::Read)
            .collect();
        let (sources, values) = (vec![None; steps.len()], vec![0; steps.len()]);
        let deciding = |&(terms, path): &(&Terms, &Path)| {
            let asked = path
                .answers
                .iter()
                .map(|&(Question::NotZero(term) | Question::IsAddress(term), _)| terms.reads(term));
            asked.fold(0, |all, reads| all | reads)
        };
        memo.forget();
        Self {
            test,
            settled: vec![0; threads.len()],
            deciding: threads.iter().map(deciding).collect(),
            threads,
            steps,
            starts,
            reads,
            sources,
            values,
            prune,
            memo,
        }
    }

    /// The final value of a register, once every read has a value.
    pub fn register(&mut self, thread: usize, register: usize) -> u64 {
        self.evaluate(thread, self.threads[thread].1.registers[register])
            .unwrap_or(0)
    }

    /// A thread that does not finish, and why. One that is cut short comes last, as a fault counts even so.
    pub fn unfinished(&self) -> Option<(usize, End)> {
        let ends = self.threads.iter().map(|(_, path)| path.end).enumerate();
        ends.filter(|&(_, end)| end != End::Finished)
            .min_by_key(|&(_, end)| end == End::CutShort)
    }

    /// For each thread, the reads on whose values the choices made so far depend.
    fn awaited(&self) -> Vec<Set> {
        let mut awaited = vec![0; self.threads.len()];
        for &read in &self.reads {
            let (index, needs_value) = match self.sources[read] {
                None => continue,
                Some(Source::Initial) => (read, false),
                Some(Source::Write(write)) => (write, true),
            };
            let (thread, step) = self.steps[index];
            let terms = self.threads[thread].0;
            awaited[thread] |= terms.reads(step.address)
                | if needs_value {
                    terms.reads(step.value)
                } else {
                    0
                };
        }
        awaited
    }

    fn is_in(&self, sets: &[Set], read: usize) -> bool {
        let thread = self.steps[read].0;
        sets[thread] >> (read - self.starts[thread]) & 1 == 1
    }

    /// Calls `visit` with each execution that extends the choices so far. It lacks only its coherence order.
    pub fn run(&mut self, budget: &mut Budget, visit: &mut Visit) -> Result<(), Stop> {
        let awaited = self.awaited();
        let is_left = |search: &Self, read: usize| search.sources[read].is_none();
        if !self
            .reads
            .iter()
            .any(|&read| is_left(self, read) && self.is_in(&awaited, read))
            && !self.settle_cycles()
        {
            return Ok(());
        }
        // Those that can expose a contradiction come first.
        let urgency = |&read: &usize| {
            let (thread, step) = self.steps[read];
            let lacks_address =
                self.threads[thread].0.reads(step.address) & !self.settled[thread] != 0;
            (
                !self.is_in(&awaited, read),
                lacks_address,
                !self.is_in(&self.deciding, read),
            )
        };
        let Some(read) = self
            .reads
            .iter()
            .copied()
            .filter(|&read| is_left(self, read))
            .min_by_key(urgency)
        else {
            let execution = self.execution()?;
            return visit(self, execution, budget);
        };
        let before = self.settled.clone();
        for source in self.candidates(read) {
            budget.spend(1 + self.steps.len() as u64 / 8)?;
            self.sources[read] = Some(source);
            self.settle();
            if self.is_possible() && (!self.prune || self.is_coherent(read)) {
                self.run(budget, visit)?;
            }
            self.settled.clone_from(&before);
            self.memo.forget();
        }
        self.sources[read] = None;
        Ok(())
    }

    fn candidates(&mut self, read: usize) -> Vec<Source> {
        let (thread, address) = (self.steps[read].0, self.address(read));
        let mut candidates = vec![Source::Initial];
        let mut others = Vec::new();
        for write in 0..self.steps.len() {
            if self.steps[write].1.event.kind != Kind::Write {
                continue;
            }
            let same = address.zip(self.address(write)).map(|(a, b)| a == b);
            match (same, self.prune && self.steps[write].0 == thread) {
                (Some(false), _) => {}
                (_, false) => others.push(Source::Write(write)),
                (_, true) if write > read => {}
                (Some(true), true) => candidates = vec![Source::Write(write)],
                (None, true) => candidates.push(Source::Write(write)),
            }
        }
        candidates.extend(others);
        candidates
    }

    /// Whether the sources chosen so far still allow a coherence order for the location of `read`.
    fn is_coherent(&mut self, read: usize) -> bool {
        let Some(address) = self.address(read) else {
            return true;
        };
        // The writes are numbered as they are met, after the initial one.
        let mut writes = vec![Source::Initial];
        let mut number = |write| {
            writes
                .iter()
                .position(|&known| known == write)
                .unwrap_or_else(|| {
                    writes.push(write);
                    writes.len() - 1
                })
        };
        let (mut pairs, mut updates, mut last) = (Vec::new(), Vec::new(), (0, 0));
        for index in 0..self.steps.len() {
            let (thread, step) = self.steps[index];
            let is_write = step.event.kind == Kind::Write;
            let Some(write) = is_write
                .then_some(Source::Write(index))
                .or(self.sources[index])
            else {
                continue;
            };
            if self.address(index) != Some(address) {
                continue;
            }
            let (before, now) = (if last.0 == thread { last.1 } else { 0 }, number(write));
            if is_write || before != now {
                pairs.push((before, now));
            }
            if step
                .event
                .paired_read
                .is_some_and(|read| self.starts[thread] + read + 1 == index)
                && self.sources[index - 1].is_some()
                && self.address(index - 1) == Some(address)
            {
                updates.push((before, now));
            }
            last = (thread, now);
        }
        if writes.len() > MOST_EVENTS {
            return true;
        }
        let mut order = Relation::from_rows(writes.len(), |write| {
            if write == 0 {
                (Set::MAX >> (MOST_EVENTS - writes.len())) - 1
            } else {
                0
            }
        });
        pairs
            .into_iter()
            .for_each(|(before, after)| order.add(before, after));
        // Nothing comes between an update and what it read.
        order = order.plus();
        for &(source, update) in &updates {
            members(order.row(source) & !(1 << update)).for_each(|later| order.add(update, later));
        }
        order.plus().fixed_point().is_none()
    }

    /// Whether nothing known so far contradicts the paths or the sources.
    fn is_possible(&mut self) -> bool {
        for thread in 0..self.threads.len() {
            for &(question, expected) in &self.threads[thread].1.answers {
                let answer = match question {
                    Question::NotZero(term) => self.evaluate(thread, term).map(|value| value != 0),
                    Question::IsAddress(term) => self
                        .evaluate(thread, term)
                        .map(|value| self.test.initial_value(value).is_some()),
                };
                if answer == Some(!expected) {
                    return false;
                }
            }
        }
        (0..self.reads.len()).all(|index| {
            match (self.reads[index], self.sources[self.reads[index]]) {
                (read, Some(Source::Write(write))) => self
                    .address(read)
                    .zip(self.address(write))
                    .is_none_or(|(a, b)| a == b),
                _ => true,
            }
        })
    }

    fn execution(&mut self) -> Result<Execution, Error> {
        let mut events: Vec<Event> = Vec::new();
        for index in 0..self.steps.len() {
            let (address, value) = (
                self.address(index).unwrap_or(0),
                self.value(index).unwrap_or(0),
            );
            events.push(Event {
                address,
                value,
                ..self.steps[index].1.event.clone()
            });
        }
        let mut pairs = Vec::new();
        for index in 0..self.steps.len() {
            let Event {
                address,
                bytes,
                line,
                ..
            } = events[index];
            if !events[index].is_access() {
                continue;
            }
            let known = events
                .iter()
                .position(|event| event.thread.is_none() && event.address == address);
            let initial = known.unwrap_or_else(|| {
                let value = truncate(self.test.initial_value(address).unwrap_or(0), bytes);
                events.push(Event {
                    address,
                    value,
                    bytes,
                    ..Event::new(None, 0, Kind::Write)
                });
                events.len() - 1
            });
            if events[initial].bytes != bytes || self.test.spills_over(address, bytes) {
                return Err(Error::MixedSizes { line });
            }
            pairs.extend(self.sources[index].map(|source| match source {
                Source::Initial => (initial, index),
                Source::Write(write) => (write, index),
            }));
        }
        if events.len() > MOST_EVENTS {
            return Err(Error::TooManyEvents);
        }
        let mut rf = Relation::empty(events.len());
        pairs
            .into_iter()
            .for_each(|(write, read)| rf.add(write, read));
        Ok(Execution::new(events, rf))
    }
}
