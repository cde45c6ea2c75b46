//! The values that follow from the writes chosen so far.

use super::{Search, Source};
use crate::program::Operator;
use crate::term::{Term, TermId, Terms};
use crate::test::Dialect;

/// A value that depends on itself is accepted only if it comes out the same from each of these starts. So a false
/// dependency such as `r & 1 & 2` does not block it, and nothing comes out of thin air.
const GUESSES: [u64; 5] = [0, 1, 2, u64::MAX, 0x5555_5555_5555_5556];

/// Each thread's term values. A generation lasts until a read's value is taken back.
pub struct Memo {
    entries: Vec<Vec<(u64, u64)>>,
    generation: u64,
    stack: Vec<(TermId, Operator, TermId, TermId)>,
}

impl Memo {
    pub fn new<'a>(terms: impl Iterator<Item = &'a Terms>) -> Self {
        Self {
            entries: terms.map(|terms| vec![(0, 0); terms.len()]).collect(),
            generation: 0,
            stack: Vec::new(),
        }
    }

    /// Starts a new generation.
    pub(super) fn forget(&mut self) {
        self.generation += 1;
    }
}

impl Search<'_> {
    /// The value of `term`, once the reads that it mentions have theirs.
    pub(super) fn evaluate(&mut self, thread: usize, term: TermId) -> Option<u64> {
        let (terms, generation) = (self.threads[thread].0, self.memo.generation);
        if terms.reads(term) & !self.settled[thread] != 0 {
            return None;
        }
        let (values, memo) = (
            &self.values[self.starts[thread]..],
            &mut self.memo.entries[thread],
        );
        let found = |memo: &[(u64, u64)], id: TermId| match terms.get(id) {
            Term::Constant(value) => Ok(value),
            Term::Read(position) => Ok(values[position]),
            Term::Binary(..) if memo[id].0 == generation => Ok(memo[id].1),
            Term::Binary(operator, a, b) => Err((id, operator, a, b)),
        };
        // A long computation makes a deep term, so this keeps its own stack.
        let stack = &mut self.memo.stack;
        stack.extend(found(memo, term).err());
        while let Some(&(id, operator, a, b)) = stack.last() {
            match (found(memo, a), found(memo, b)) {
                (Ok(a), Ok(b)) => {
                    memo[id] = (generation, operator.apply(a, b));
                    stack.pop();
                }
                (Err(operand), _) | (_, Err(operand)) => stack.push(operand),
            }
        }
        found(memo, term).ok()
    }

    pub(super) fn address(&mut self, index: usize) -> Option<u64> {
        self.evaluate(self.steps[index].0, self.steps[index].1.address)
    }

    pub(super) fn value(&mut self, index: usize) -> Option<u64> {
        let (thread, step) = self.steps[index];
        self.evaluate(thread, step.value)
            .map(|value| truncate(value, step.event.bytes))
    }

    fn value_from_source(&mut self, read: usize) -> Option<u64> {
        let value = match self.sources[read]? {
            Source::Initial => self.test.initial_value(self.address(read)?).unwrap_or(0),
            Source::Write(write) => self.value(write)?,
        };
        Some(truncate(value, self.steps[read].1.event.bytes))
    }

    fn set_value(&mut self, read: usize, value: u64) {
        let thread = self.steps[read].0;
        self.settled[thread] |= 1 << (read - self.starts[thread]);
        self.values[read] = value;
    }

    /// Gives a value to every read whose source now has one.
    pub(super) fn settle(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in 0..self.reads.len() {
                let read = self.reads[index];
                if !self.is_in(&self.settled, read)
                    && let Some(value) = self.value_from_source(read)
                {
                    self.set_value(read, value);
                    changed = true;
                }
            }
        }
    }

    /// Finds values for the reads that wait on each other, if these do not depend on where the search starts.
    pub(super) fn settle_cycles(&mut self) -> bool {
        let waiting: Vec<usize> = self
            .reads
            .iter()
            .copied()
            .filter(|&read| self.sources[read].is_some() && !self.is_in(&self.settled, read))
            .collect();
        if waiting.is_empty() {
            return true;
        }
        // Such a cycle is one of dependencies, which no machine allows.
        if self.prune && !matches!(self.test.dialect, Dialect::Rmc | Dialect::C) {
            return false;
        }
        let mut agreed = None;
        for guess in GUESSES {
            waiting.iter().for_each(|&read| self.set_value(read, guess));
            let is_stable = (0..=waiting.len() + 1).any(|_| {
                let before = self.values.clone();
                for &read in &waiting {
                    self.memo.forget();
                    self.values[read] = self.value_from_source(read).unwrap_or(guess);
                }
                self.values == before
            });
            if !is_stable || *agreed.get_or_insert_with(|| self.values.clone()) != self.values {
                return false;
            }
        }
        self.is_possible()
    }
}

pub(super) fn truncate(value: u64, bytes: u8) -> u64 {
    value & !u64::MAX.unbounded_shl(8 * u32::from(bytes))
}
