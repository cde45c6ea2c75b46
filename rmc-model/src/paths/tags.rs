//! Works out which events of a path RMC's declared edges relate.

use crate::execution::Sources;
use crate::program::{Instruction, Thread};
use crate::relation::Set;

/// For each edge, whether each line is in its scope: whether every way to the line passes the binding site.
pub fn scopes(thread: &Thread) -> Vec<Vec<bool>> {
    let scope = |edge: usize| {
        let mut inside = vec![true; thread.code.len()];
        let mut work = if thread.edges[edge].scoped {
            vec![0]
        } else {
            Vec::new()
        };
        while let Some(line) = work.pop() {
            match thread
                .code
                .get(line)
                .filter(|_| inside[line])
                .map(|line| &line.instruction)
            {
                None => continue,
                Some(&Instruction::Bind(bound)) if bound == edge => continue,
                Some(_) => work.extend(thread.successors(line)),
            }
            inside[line] = false;
        }
        inside
    };
    (0..thread.edges.len()).map(scope).collect()
}

/// The labels of the events so far on one path.
#[derive(Clone)]
pub struct Tags<'t> {
    thread: &'t Thread,
    scopes: &'t [Vec<bool>],
    events: usize,
    /// The events of each action, and of its latest run.
    all_runs: Vec<Set>,
    latest_run: Vec<Set>,
    /// For each edge, the events in its scope since it was last bound.
    in_scope: Vec<Set>,
    /// The actions that have begun but have no event yet, and their lines.
    empty: Vec<(usize, usize)>,
}

impl<'t> Tags<'t> {
    pub fn new(thread: &'t Thread, scopes: &'t [Vec<bool>]) -> Self {
        let (all_runs, in_scope) = (vec![0; thread.actions.len()], vec![0; thread.edges.len()]);
        Self {
            thread,
            scopes,
            events: 0,
            latest_run: all_runs.clone(),
            all_runs,
            in_scope,
            empty: Vec::new(),
        }
    }

    pub fn begin(&mut self, action: usize, line: usize) {
        self.latest_run[action] = 0;
        self.empty.push((action, line));
    }

    pub fn bind(&mut self, edge: usize) {
        self.in_scope[edge] = 0;
    }

    /// Records a no-op for an action that has no event and does not include the line `next`, if there is one.
    pub fn empty_action(&mut self, next: Option<usize>) -> Option<(usize, Sources)> {
        let goes_on =
            |action| next.is_some_and(|next| self.thread.code[next].actions.contains(action));
        let ended = self.empty.iter().position(|(action, _)| !goes_on(action))?;
        let (action, line) = self.empty.remove(ended);
        Some((line, self.record(line, &[action])))
    }

    /// Records an event of `line`.
    pub fn event(&mut self, line: usize) -> Sources {
        self.empty.clear();
        self.record(line, &self.thread.code[line].actions)
    }

    /// Records the read of a compare-and-swap of `line` that fails.
    pub fn failure(&mut self, line: usize) -> Sources {
        let mut actions = self.thread.code[line].actions.clone();
        actions.retain(|action| !self.thread.on_success.contains(action));
        self.empty.clear();
        self.record(line, &actions)
    }

    fn record(&mut self, line: usize, actions: &[usize]) -> Sources {
        let this: Set = 1 << self.events;
        let tagged = |action: &usize, tag: &String| self.thread.actions[*action] == *tag;
        // One run of an action is not ordered against itself.
        let own_run = |action: usize| {
            if actions.contains(&action) {
                self.latest_run[action]
            } else {
                0
            }
        };
        let mut sources = Sources::default();
        for (index, edge) in self
            .thread
            .edges
            .iter()
            .enumerate()
            .filter(|&(index, _)| self.scopes[index][line])
        {
            let with_tag = |tag| (0..self.all_runs.len()).filter(move |action| tagged(action, tag));
            let ends = |tag| {
                actions
                    .iter()
                    .copied()
                    .filter(move |action| tagged(action, tag))
            };
            let earlier = match (&edge.from, &edge.to) {
                (Some(from), None) => with_tag(from)
                    .fold(0, |set, start| set | self.all_runs[start] & !own_run(start)),
                (None, Some(to)) => ends(to).fold(0, |set, end| set | (this - 1) & !own_run(end)),
                (Some(from), Some(to)) => ends(to).fold(0, |set, end| {
                    let apart = |start| {
                        if start == end {
                            !own_run(start)
                        } else {
                            Set::MAX
                        }
                    };
                    with_tag(from).fold(set, |set, start| set | self.all_runs[start] & apart(start))
                }),
                (None, None) => 0,
            };
            sources[edge.kind as usize] |= earlier & self.in_scope[index];
            self.in_scope[index] |= this;
        }
        for &action in actions {
            self.all_runs[action] |= this;
            self.latest_run[action] |= this;
        }
        self.events += 1;
        sources
    }
}
