//! Bounds how often a path goes round a loop.

use super::{Runner, State};
use crate::relation::MOST_EVENTS;

/// The most turns that do not count, in a counted loop that also branches on memory.
const MOST_UNCERTAIN_TURNS: usize = 8;

/// How far one path has got in one loop.
#[derive(Clone, Default)]
pub(super) struct Turns {
    turns: u32,
    retries: u32,
    /// How many questions the path had answered at the last turn.
    answers: usize,
    /// The known registers on each turn that did not count.
    progress: Vec<Vec<Option<u64>>>,
}

impl Runner<'_> {
    /// Counts a new turn of the loop at `head`, unless its end does not depend on memory.
    pub(super) fn may_go_round(&self, state: &mut State, head: usize) -> bool {
        let exits = &self.loops.exits[&head];
        let is_counted_loop = state
            .known_branches
            .extract_if(.., |line| exits.contains(line))
            .count()
            > 0;
        let known: Vec<Option<u64>> = state
            .registers
            .iter()
            .map(|value| self.out.terms.known(value.term))
            .collect();
        let turn = state.loops.entry(head).or_default();
        // A known test may only repeat an earlier branch on memory, so a loop that has those is not trusted far.
        let asked = std::mem::replace(&mut turn.answers, state.path.answers.len()) < turn.answers;
        let most_free = if asked {
            MOST_UNCERTAIN_TURNS
        } else {
            MOST_EVENTS
        };
        let is_retry = std::mem::take(&mut state.failed_store);
        if is_counted_loop && !turn.progress.contains(&known) && turn.progress.len() < most_free {
            turn.progress.push(known);
        } else if is_retry {
            turn.retries += 1;
        } else {
            turn.turns += 1;
        }
        turn.turns <= self.bounds.turns && turn.retries <= self.bounds.retries
    }
}
