//! Says what each edge owes to a placement, and why nothing cheaper would do.
//!
//! But for `implied`, every answer is an experiment: something is taken away or put in its place, and the checker
//! judges the result. So the account cannot drift from what the compiler enforces, whichever solver found the placement.

mod alternatives;
mod implied;
mod trial;

use std::collections::BTreeMap;

pub use alternatives::{Refusal, Rescoped, Verdict, Way};

use crate::{Choice, EdgeId, NodeId, Placement, Problem};
use trial::{Trial, fewest};

/// Something that an edge can rest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Support {
    /// A fence that the program has already.
    Fence(NodeId),
    /// An access that the program made an acquire.
    Acquire(NodeId),
    /// An access that the program made a release.
    Release(NodeId),
    /// A part of the placement.
    Chosen(Choice),
}

/// How one edge is enforced.
#[derive(Clone, Debug)]
pub struct Account {
    /// Enough to enforce the edge alone, and none to spare.
    pub supports: Vec<Support>,
    /// What is needed only by a chain of edges that this one is part of.
    pub chain_supports: Vec<Support>,
    /// Whether any walk leads from its source to its destination.
    pub is_reached: bool,
    /// The cheaper ways that were not taken, for it or else for a chain that it begins.
    pub refusals: Vec<Refusal>,
    /// Where it would need no instruction as a scoped edge, if it needs one now.
    pub free_if: Option<Rescoped>,
    /// Other edges that give its order already.
    pub implied_by: Vec<EdgeId>,
}

/// An account of each edge of `problem`, which `placement` must meet.
pub fn explain(problem: &Problem, placement: &Placement) -> Vec<Account> {
    let mut trial = Trial::new(problem);
    let mut chosen = Vec::from_iter(placement.iter().copied());
    // An edge that could rest on either of two things is charged with the cheaper.
    chosen.sort_by_key(|&choice| problem.price(choice));
    let mut all = trial.existing().to_vec();
    all.extend(chosen.into_iter().map(Support::Chosen));

    let mut accounts = Vec::new();
    for ((edge, _), implied_by) in problem.edges().zip(implied::find(problem)) {
        let supports = fewest(&all, |kept| trial.check(&[edge], kept).is_ok());
        accounts.push(Account {
            is_reached: trial.is_reached(edge),
            refusals: alternatives::refusals(&mut trial, &[edge], &supports),
            free_if: alternatives::rescoping(problem, edge, &supports),
            chain_supports: Vec::new(),
            supports,
            implied_by,
        });
    }
    for (chain, supports) in chains(&mut trial, &all, &accounts) {
        let from = |edge: &EdgeId| problem.edges[edge.0].from;
        let leads_to = |tag| (chain.iter()).any(|edge| problem.edges[edge.0].to == tag);
        let first = (chain.iter()).find(|edge| from(edge).is_none() || !leads_to(from(edge)));
        if let Some(first) = first.filter(|edge| accounts[edge.0].refusals.is_empty()) {
            accounts[first.0].refusals = alternatives::refusals(&mut trial, &chain, &supports);
        }
        for edge in chain {
            accounts[edge.0].chain_supports.extend(&supports);
        }
    }
    accounts
}

/// The sets of edges that need something together which none of them needs alone.
fn chains(
    trial: &mut Trial,
    all: &[Support],
    accounts: &[Account],
) -> BTreeMap<Vec<EdgeId>, Vec<Support>> {
    let mut chains: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &support in all {
        let others = Vec::from_iter(all.iter().copied().filter(|&other| other != support));
        let mut edges = Vec::from_iter((0..accounts.len()).map(EdgeId));
        edges.retain(|edge| !accounts[edge.0].supports.contains(&support));
        while trial.check(&edges, &others).is_err() {
            let chain = fewest(&edges, |kept| trial.check(kept, &others).is_err());
            edges.retain(|edge| !chain.contains(edge));
            chains.entry(chain).or_default().push(support);
        }
    }
    chains
}
