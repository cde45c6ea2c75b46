//! Finds the edges whose order follows from other edges, on every walk and every target.

use std::collections::BTreeSet;

use super::trial::fewest;
use crate::{
    AccessKind, ActionId, Edge, EdgeId, EdgeKind, Node, NodeId, Problem, Scope, Step, TagId,
};

/// Past this many states of a walk, an edge is taken not to be implied.
const MOST_STATES: usize = 200_000;

/// For each edge, some others that imply it, or none. All the implied edges can be removed together.
pub fn find(problem: &Problem) -> Vec<Vec<EdgeId>> {
    let mut successors = vec![Vec::new(); problem.nodes.len()];
    successors[Problem::EXIT.0].push(Problem::ENTRY);
    for link in &problem.links {
        successors[link.from.0].push(link.to);
    }
    // The compiler passes a chain through a compare-and-swap that fails, but the language does not promise it.
    let labels = problem.nodes.iter().flat_map(|node| match &node.step {
        Step::Access(access) => &access.labels[..],
        _ => &[],
    });
    let attempts = BTreeSet::from_iter(labels.filter(|it| it.on_success).map(|it| it.action));
    let mut implied_by = vec![Vec::new(); problem.edges.len()];
    // Of two edges that imply each other, the later one is the surplus.
    for (id, edge) in Vec::from_iter(problem.edges()).into_iter().rev() {
        let is_candidate = |&(other, it): &(EdgeId, &Edge)| {
            other != id
                && it.kind >= edge.kind
                && implied_by[other.0].is_empty()
                && can_stand_in(problem, it, edge)
        };
        let others = Vec::from_iter(problem.edges().filter(is_candidate).map(|(id, _)| id));
        let implies = |others: &[EdgeId]| match edge.from.zip(edge.to) {
            Some(ends) => covers(problem, &successors, &attempts, id, ends, others),
            None => (others.iter().map(|other| problem.edges[other.0]))
                .any(|other| (other.from, other.to) == (edge.from, edge.to)),
        };
        if implies(&others) {
            implied_by[id.0] = fewest(&others, implies);
        }
    }
    implied_by
}

/// `pre` and `post` stop at a binding site. They leave out transfers, the accesses of the edge's own action, and
/// the no-ops between which a push still counts.
fn can_stand_in(problem: &Problem, other: &Edge, edge: &Edge) -> bool {
    let (own, far_end) = match (other.from, other.to) {
        (None, Some(own)) => (own, edge.from),
        (Some(own), None) => (own, edge.to),
        _ => return true,
    };
    let is_left_out = |node: &Node| {
        let Step::Access(access) = &node.step else {
            return false;
        };
        let tags = (access.labels.iter()).map(|label| Some(problem.actions[label.action.0].tag));
        let tags = Vec::from_iter(tags);
        access.kind == AccessKind::Transfer || tags.contains(&far_end) && tags.contains(&Some(own))
    };
    let leaves_out = || edge.kind == EdgeKind::Push || problem.nodes.iter().any(is_left_out);
    other.scope == Scope::Everywhere && !leaves_out()
}

/// Whether, wherever `edge` arrives at its destination, a chain of `others` from the same source does too.
fn covers(
    problem: &Problem,
    successors: &[Vec<NodeId>],
    attempts: &BTreeSet<ActionId>,
    edge: EdgeId,
    (from, to): (TagId, TagId),
    others: &[EdgeId],
) -> bool {
    let ends = |id: &EdgeId| (problem.edges[id.0].from, problem.edges[id.0].to);
    let leaving = |tag| (others.iter().copied()).filter(move |id| ends(id).0 == Some(tag));
    let tag = |action: ActionId| problem.actions[action.0].tag;
    let has_tag = |node: NodeId, wanted: TagId| match problem.step(node) {
        &Step::Begin(action) => tag(action) == wanted,
        Step::Access(access) => access
            .labels
            .iter()
            .any(|label| tag(label.action) == wanted),
        _ => false,
    };
    // An edge from `pre` is followed from everywhere, and one to `post` arrives everywhere.
    let is_from_pre = others.iter().any(|id| ends(id) == (None, Some(to)));
    let survives = |id: EdgeId, node: NodeId| match problem.step(node) {
        Step::Bind(bound) => *bound != id,
        _ if node == Problem::EXIT => {
            problem.edges[id.0].scope == Scope::Everywhere || ends(&id).1.is_none()
        }
        _ => true,
    };

    let first = BTreeSet::from_iter(leaving(from));
    let mut work = Vec::from_iter(
        (problem.node_ids().filter(|&node| has_tag(node, from)))
            .flat_map(|source| &successors[source.0])
            .map(|&node| (node, first.clone())),
    );
    let mut seen = BTreeSet::new();
    while let Some((node, mut followed)) = work.pop() {
        if !survives(edge, node) || !seen.insert((node, followed.clone())) {
            continue;
        }
        followed.retain(|&id| survives(id, node));
        let arrives = |at| (followed.iter()).any(|id| ends(id).1.is_none_or(|end| end == at));
        if has_tag(node, to) && !arrives(to) && !is_from_pre || seen.len() > MOST_STATES {
            return false;
        }
        if let &Step::Begin(action) = problem.step(node)
            && arrives(tag(action))
            && !attempts.contains(&action)
        {
            followed.extend(leaving(tag(action)));
        }
        work.extend((successors[node.0].iter()).map(|&next| (next, followed.clone())));
    }
    true
}
