//! Finds and checks the cheapest placement of ordering mechanisms for one function.
//!
//! A [`Problem`] goes in and a [`Placement`] comes out; nothing here knows LLVM. The modules are the stages:
//! `shrink` the control flow, follow each `demand` through it, `encode` what leaves one unmet as a `circuit`,
//! `split` that into independent parts, and minimise each with `greedy`, then `smt` unless
//! `bound` shows that nothing is cheaper. [`check`] judges the result
//! and shares no code with any of them. [`explain`] says what each edge owes to a placement.
//!
//! The calculus and the idea of solving for a placement are from Michael J. Sullivan, *Low-level Concurrent
//! Programming Using the Relaxed Memory Calculus* (2017).

mod bound;
mod check;
mod circuit;
mod demand;
mod encode;
pub mod explain;
mod greedy;
mod placement;
mod problem;
pub mod random;
mod shrink;
mod smt;
mod split;
pub mod target;

pub use check::{Violation, check};
pub use placement::{Choice, Cost, Placement};
pub use problem::*;

/// How to search for a placement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Local search alone.
    Greedy,
    /// Z3, which may spend `budget` of its resource units on each independent part.
    Smt {
        /// Z3's `rlimit`. It counts work and not time, so load cannot change the answer.
        budget: u32,
    },
}

impl Default for Method {
    fn default() -> Self {
        Self::Smt { budget: 1_000_000 }
    }
}

/// A placement, and how it was found.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The mechanisms to use.
    pub placement: Placement,
    /// Z3 gave up on some part, which has the greedy answer instead.
    pub out_of_budget: bool,
}

/// Some edge runs along a walk that offers no mechanism at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an edge runs along a path with no room for a barrier")]
pub struct Unsolvable;

/// Finds a placement that meets every edge of `problem`.
pub fn solve(problem: &Problem, method: Method) -> Result<Solution, Unsolvable> {
    search(problem, |answers| match method {
        Method::Greedy => false,
        Method::Smt { budget } => improve(answers, budget),
    })
}

/// [`Method::Greedy`], for a program that should not load Z3. No mechanism of the answer can be spared.
pub fn solve_greedily(problem: &Problem) -> Result<Placement, Unsolvable> {
    search(problem, |_| false).map(|solution| solution.placement)
}

/// An independent part of the circuit, and the offers taken in it.
type Answer<'a> = (&'a circuit::Circuit, Vec<circuit::OfferId>);

fn search(
    problem: &Problem,
    improve: impl FnOnce(&mut [Answer]) -> bool,
) -> Result<Solution, Unsolvable> {
    let graph = shrink::shrink(problem);
    let circuit = encode::encode(problem, &graph);
    let (forced, parts) = split::split(&circuit)?;
    tracing::debug!(
        nodes = problem.nodes.len(),
        gates = circuit.gates.len(),
        forced = forced.len(),
        parts = parts.len(),
        "encoded"
    );
    let mut answers: Vec<_> = parts
        .iter()
        .map(|part| (part, greedy::minimise(part)))
        .collect();
    let out_of_budget = improve(&mut answers);
    let chosen = answers
        .iter()
        .flat_map(|(part, taken)| taken.iter().map(|&offer| part.offers[offer].choice));
    Ok(Solution {
        placement: chosen.chain(forced).collect(),
        out_of_budget,
    })
}

/// Lets Z3 better each answer that may not be the cheapest, and says whether it gave up on any.
fn improve(answers: &mut [Answer], budget: u32) -> bool {
    let mut out_of_budget = false;
    let improvable = answers
        .iter_mut()
        .filter(|(part, taken)| !bound::is_least(part, part.cost(taken)));
    let (parts, answers): (Vec<_>, Vec<_>) = improvable.map(|(part, taken)| (*part, taken)).unzip();
    for ((part, taken), best) in parts.iter().zip(answers).zip(smt::minimise(&parts, budget)) {
        match best {
            // A tie goes to the greedy answer, which is the same under every version of Z3.
            Some(best) if part.cost(&best) < part.cost(taken) => *taken = best,
            Some(_) => {}
            None => out_of_budget = true,
        }
    }
    out_of_budget
}
