//! Finds the edges that an RMC test needs, and those that it does not.

mod label;
mod prune;

use std::collections::BTreeSet;

use rmc_model::explore::{Bounds, Outcomes, explore};
use rmc_model::model::Model;
use rmc_model::program::{Edge, EdgeKind};
use rmc_model::test::{Quantifier, Test};

pub use self::prune::prune;
use crate::{Error, Source, is_sequential};

const KINDS: [EdgeKind; 3] = [EdgeKind::Execution, EdgeKind::Visibility, EdgeKind::Push];

/// What the added edges are for. Neither allows a data race.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Only sequentially consistent executions remain.
    Sequential,
    /// The test's own outcome is impossible, or with `forall` certain.
    Forbid,
}

fn outcomes(test: &Test, model: Model) -> Result<Outcomes, Error> {
    Ok(explore(test, model, Bounds::default())?)
}

/// An edge that may be added to a thread. Its strength is an index into [`KINDS`], or `None` to leave it out.
struct Candidate {
    thread: usize,
    ends: [String; 2],
    strength: Option<usize>,
}

fn edges(candidates: &[Candidate], thread: usize) -> Vec<Edge> {
    let edge = |candidate: &Candidate| {
        let [from, to] = candidate.ends.clone().map(Some);
        Some(Edge {
            kind: KINDS[candidate.strength?],
            from,
            to,
            scoped: false,
        })
    };
    candidates
        .iter()
        .filter(|it| it.thread == thread)
        .filter_map(edge)
        .collect()
}

/// The test with edges added, of which none can be dropped or weakened, and how many there are.
pub fn add(source: &Source, goal: Goal) -> Result<(String, usize), Error> {
    let sequential = outcomes(&source.test, Model::Sc)?;
    let is_met = |found: &Outcomes| match (goal, source.test.quantifier) {
        (Goal::Sequential, _) => is_sequential(found, &sequential),
        (Goal::Forbid, Quantifier::ForAll) => found.negative == 0 && !found.racy,
        (Goal::Forbid, _) => found.positive == 0 && !found.racy,
    };
    if is_met(&outcomes(&source.test, Model::Rmc)?) {
        return Ok((source.text.clone(), 0));
    }
    if !is_met(&sequential) {
        return Err(Error::Impossible(
            "no edge can forbid an outcome that is sequentially consistent".into(),
        ));
    }
    let (labelled, mut candidates) = candidates(source)?;
    let works = |candidates: &[Candidate]| {
        let mut test = labelled.clone();
        for (index, thread) in test.threads.iter_mut().enumerate() {
            thread.edges.extend(edges(candidates, index));
        }
        outcomes(&test, Model::Rmc).map(|found| is_met(&found))
    };

    // Start with the weakest kind that is enough when it joins every pair.
    let mut top = 0;
    loop {
        candidates
            .iter_mut()
            .for_each(|candidate| candidate.strength = Some(top));
        if works(&candidates)? {
            break;
        }
        top += 1;
        if top == KINDS.len() {
            return Err(Error::Impossible(
                "the test has a data race that no edge removes; make the location atomic".into(),
            ));
        }
    }
    // Shed the dearest kind everywhere before the next. More edges never allow more, so one round is enough.
    for strength in (0..=top).rev() {
        for index in 0..candidates.len() {
            if candidates[index].strength == Some(strength) {
                candidates[index].strength = strength.checked_sub(1);
                if !works(&candidates)? {
                    candidates[index].strength = Some(strength);
                }
            }
        }
    }
    candidates.retain(|candidate| candidate.strength.is_some());
    let text = label::print(source, |thread| {
        let edges = edges(&candidates, thread);
        let tags: BTreeSet<String> = edges
            .iter()
            .flat_map(|edge| [&edge.from, &edge.to])
            .flatten()
            .cloned()
            .collect();
        (Some(tags), edges)
    });
    Ok((text.0, candidates.len()))
}

/// The test with a tag on every access, and the pairs of them. Near pairs come first and so are dropped first, which
/// leaves one edge where a chain would do.
fn candidates(source: &Source) -> Result<(Test, Vec<Candidate>), Error> {
    let (text, tags) = label::print(source, |_| (None, Vec::new()));
    let test = rmc_model::parse::parse(&text)?;
    let mut candidates = Vec::new();
    for (thread, tags) in tags.iter().enumerate() {
        let may_repeat = label::may_repeat(&source.functions[thread]);
        let pairs = itertools::iproduct!(0..tags.len(), 0..tags.len());
        let mut pairs: Vec<_> = pairs.filter(|(from, to)| may_repeat || from < to).collect();
        pairs.sort_by_key(|&(from, to)| (from < to, from.abs_diff(to)));
        candidates.extend(pairs.into_iter().map(|(from, to)| Candidate {
            thread,
            ends: [tags[from].clone(), tags[to].clone()],
            strength: None,
        }));
    }
    Ok((test, candidates))
}
