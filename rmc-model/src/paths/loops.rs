//! Finds the loops of a thread. A compiler's layout has backward jumps that close no loop.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::Thread;

#[derive(Default)]
pub struct Loops {
    /// The steps that start another turn: from a line to the head of its loop.
    pub turns: BTreeSet<(usize, usize)>,
    /// For each head, the branches that can leave its loop.
    pub exits: BTreeMap<usize, BTreeSet<usize>>,
}

pub fn find(thread: &Thread) -> Loops {
    let mut loops = Loops::default();
    let mut predecessors = vec![Vec::new(); thread.code.len() + 1];
    let mut on_stack = vec![None; thread.code.len() + 1];
    let mut stack = vec![(0, thread.successors(0))];
    while let Some((line, onward)) = stack.last_mut() {
        let (line, next) = (*line, onward.pop());
        on_stack[line] = Some(next.is_some());
        let Some(next) = next else {
            stack.pop();
            continue;
        };
        predecessors[next].push(line);
        match on_stack[next] {
            None => stack.push((next, thread.successors(next))),
            Some(true) => _ = loops.turns.insert((line, next)),
            Some(false) => {}
        }
    }
    for &(last, head) in &loops.turns {
        let (mut body, mut work) = (BTreeSet::from([head]), vec![last]);
        while let Some(line) = work.pop() {
            if body.insert(line) {
                work.extend(&predecessors[line]);
            }
        }
        let leaves = |&&line: &&usize| {
            thread
                .successors(line)
                .iter()
                .any(|next| !body.contains(next))
        };
        loops
            .exits
            .entry(head)
            .or_default()
            .extend(body.iter().filter(leaves));
    }
    loops
}
