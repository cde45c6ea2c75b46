//! Tries the ways of meeting an edge that are cheaper than the one chosen.

use super::Support;
use super::trial::{Trial, keep_edges};
use crate::target::{Barrier, Mechanism, Need};
use crate::{Choice, EdgeId, Link, Node, NodeId, Problem, Scope, Step, TagId, Violation};

/// A kind of mechanism, used wherever it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// The dependencies that the program has.
    Dependency,
    /// Acquires and releases.
    Upgrade,
    /// One barrier, with the branches that it needs before it.
    Barrier(Barrier),
}

/// Why a way was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It would meet this edge, but the function as a whole is no cheaper with it.
    NoSaving,
    /// It leaves this need unmet at this destination of this edge.
    Unmet(Need, EdgeId, NodeId),
}

/// A way with a lower weight than the one that was taken.
#[derive(Clone, Copy, Debug)]
pub struct Refusal {
    /// The way.
    pub way: Way,
    /// What is wrong with it.
    pub verdict: Verdict,
}

/// Where a scoped edge could be bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rescoped {
    /// At the start of the call.
    ToCall,
    /// Just before its source, in a loop.
    ToTurn,
    /// Nowhere: it reaches only from one call to the next, so it would mean nothing.
    ToNothing,
}

impl Way {
    fn of(mechanism: Mechanism) -> Option<Self> {
        match mechanism {
            Mechanism::Barrier(barrier) => Some(Self::Barrier(barrier)),
            Mechanism::Acquire | Mechanism::Release => Some(Self::Upgrade),
            Mechanism::Dependency => Some(Self::Dependency),
            Mechanism::Branch => None,
        }
    }

    /// Dependencies cost nothing, so every way may use them.
    fn uses(self, mechanism: Mechanism) -> bool {
        match mechanism {
            Mechanism::Dependency => true,
            Mechanism::Branch => self == Self::Barrier(Barrier::Isync),
            _ => Self::of(mechanism) == Some(self),
        }
    }
}

fn mechanisms(problem: &Problem, supports: &[Support]) -> Vec<Mechanism> {
    let mechanism = |support: &Support| match *support {
        Support::Chosen(choice) => Some(problem.mechanism(choice)?.0),
        _ => None,
    };
    supports.iter().filter_map(mechanism).collect()
}

/// The ways that weigh less than the heaviest of `supports` and are not among them, lightest first.
pub fn refusals(trial: &mut Trial, edges: &[EdgeId], supports: &[Support]) -> Vec<Refusal> {
    let problem = trial.problem;
    let weight = |&mechanism: &Mechanism| problem.target.weight(mechanism);
    let used = mechanisms(problem, supports);
    let heaviest = used.iter().filter_map(weight).max();
    let mut lighter = Vec::from_iter(Mechanism::all());
    lighter.retain(|mechanism| weight(mechanism).is_some() && weight(mechanism) < heaviest);
    lighter.sort_by_key(weight);

    let mut refusals: Vec<Refusal> = Vec::new();
    for way in lighter.into_iter().filter_map(Way::of) {
        let is_used = way != Way::Dependency && used.iter().any(|&it| Way::of(it) == Some(way));
        if is_used || refusals.iter().any(|refusal| refusal.way == way) {
            continue;
        }
        let is_of_way = |&choice: &Choice| {
            (problem.mechanism(choice)).is_some_and(|(mechanism, _)| way.uses(mechanism))
        };
        let mut offered = trial.existing().to_vec();
        offered.extend((problem.choices().into_iter().filter(is_of_way)).map(Support::Chosen));
        let verdict = match trial.check(edges, &offered) {
            Err(Violation::Unmet { need, edge, node }) => Verdict::Unmet(need, edge, node),
            _ => Verdict::NoSaving,
        };
        refusals.push(Refusal { way, verdict });
    }
    refusals
}

/// The widest scope in which `edge` needs nothing but dependencies, if it needs more as it is.
pub fn rescoping(problem: &Problem, edge: EdgeId, supports: &[Support]) -> Option<Rescoped> {
    let is_dependency = |mechanism: Mechanism| mechanism == Mechanism::Dependency;
    let is_free = |problem: &Problem| {
        let offered = problem.choices().into_iter().filter(|&choice| {
            (problem.mechanism(choice)).is_some_and(|(mechanism, _)| is_dependency(mechanism))
        });
        crate::check(problem, &offered.collect()).is_ok()
    };
    let declared = problem.edges[edge.0];
    let (from, to) = declared.from.zip(declared.to)?;
    if mechanisms(problem, supports).into_iter().all(is_dependency) {
        return None;
    }
    let mut alone = problem.clone();
    keep_edges(&mut alone, problem, &[edge]);
    if is_free(&alone) {
        return None;
    }
    let is_reached = |alone: &Problem| Trial::new(alone).is_reached(edge);
    alone.edges[edge.0].scope = Scope::Here;
    if !is_reached(&alone) {
        return Some(Rescoped::ToNothing);
    }
    if is_free(&alone) {
        return Some(Rescoped::ToCall);
    }
    bind_before_source(&mut alone, edge, from, to)?;
    (is_free(&alone) && is_reached(&alone)).then_some(Rescoped::ToTurn)
}

/// Gives `edge` a binding site, if it has one source, which comes before its destinations.
fn bind_before_source(problem: &mut Problem, edge: EdgeId, from: TagId, to: TagId) -> Option<()> {
    let begins = |tag: TagId| -> Vec<NodeId> {
        let is_begin = |&node: &NodeId| matches!(problem.step(node), Step::Begin(action) if problem.actions[action.0].tag == tag);
        problem.node_ids().filter(is_begin).collect()
    };
    let [source] = begins(from)[..] else {
        return None;
    };
    if begins(to).iter().any(|&destination| destination <= source) {
        return None;
    }
    let site = NodeId(problem.nodes.len());
    problem.nodes.push(Node {
        step: Step::Bind(edge),
        frequency: problem.nodes[source.0].frequency,
    });
    for link in problem.links.iter_mut().filter(|link| link.to == source) {
        link.to = site;
    }
    problem.links.push(Link {
        from: site,
        to: source,
        place: None,
    });
    Some(())
}
