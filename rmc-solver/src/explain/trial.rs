//! Asks the checker about some of a problem's edges, with some of what they could rest on.

use super::Support;
use crate::{
    Edge, EdgeId, EdgeKind, Placement, Problem, Scope, Step, TagId, Upgrade, Violation, check,
};

/// Stands in for an edge that is left out, so that the others keep their ids. No action has its tag.
const ABSENT: Edge = Edge {
    kind: EdgeKind::Execution,
    from: Some(TagId(usize::MAX)),
    to: Some(TagId(usize::MAX)),
    scope: Scope::Here,
};

pub struct Trial<'a> {
    pub problem: &'a Problem,
    existing: Vec<Support>,
    /// The problem as the latest experiment left it.
    altered: Problem,
}

impl<'a> Trial<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut existing = Vec::new();
        for node in problem.node_ids() {
            match problem.step(node) {
                Step::Fence(_) => existing.push(Support::Fence(node)),
                Step::Access(access) => {
                    let is_present = |upgrade| upgrade == Upgrade::Present;
                    existing.extend(is_present(access.acquire).then_some(Support::Acquire(node)));
                    existing.extend(is_present(access.release).then_some(Support::Release(node)));
                }
                _ => {}
            }
        }
        Self {
            problem,
            existing,
            altered: problem.clone(),
        }
    }

    /// The ordering that the program has of its own.
    pub fn existing(&self) -> &[Support] {
        &self.existing
    }

    /// Whether `supports` alone meet `edges`.
    pub fn check(&mut self, edges: &[EdgeId], supports: &[Support]) -> Result<(), Violation> {
        keep_edges(&mut self.altered, self.problem, edges);
        let placement = self.keep_supports(supports);
        check(&self.altered, &placement)
    }

    /// A push needs a barrier wherever its source leads to its destination, whatever the two hold.
    pub fn is_reached(&mut self, edge: EdgeId) -> bool {
        keep_edges(&mut self.altered, self.problem, &[edge]);
        self.altered.edges[edge.0].kind = EdgeKind::Push;
        let nothing = self.keep_supports(&[]);
        check(&self.altered, &nothing).is_err()
    }

    fn keep_supports(&mut self, supports: &[Support]) -> Placement {
        for support in &self.existing {
            let is_kept = supports.contains(support);
            let upgrade = match is_kept {
                true => Upgrade::Present,
                false => Upgrade::Impossible,
            };
            let (Support::Fence(node) | Support::Acquire(node) | Support::Release(node)) = *support
            else {
                continue;
            };
            match (support, &mut self.altered.nodes[node.0].step) {
                (Support::Acquire(_), Step::Access(access)) => access.acquire = upgrade,
                (Support::Release(_), Step::Access(access)) => access.release = upgrade,
                (_, step) if is_kept => *step = self.problem.step(node).clone(),
                (_, step) => *step = Step::Skip,
            }
        }
        let chosen = supports.iter().filter_map(|support| match *support {
            Support::Chosen(choice) => Some(choice),
            _ => None,
        });
        chosen.collect()
    }
}

/// Leaves `altered` with only these edges of `original`.
pub fn keep_edges(altered: &mut Problem, original: &Problem, edges: &[EdgeId]) {
    altered.edges.fill(ABSENT);
    for edge in edges {
        altered.edges[edge.0] = original.edges[edge.0];
    }
}

/// Some of `items` that are enough, with none to spare. All of them must be enough, and adding one must never hurt.
///
/// Earlier items are preferred. This is Ulrich Junker's QuickXplain (2004), which asks few questions by halving.
pub fn fewest<T: Copy>(items: &[T], mut is_enough: impl FnMut(&[T]) -> bool) -> Vec<T> {
    fn among<T: Copy>(
        given: &[T],
        items: &[T],
        is_enough: &mut impl FnMut(&[T]) -> bool,
    ) -> Vec<T> {
        if items.is_empty() || is_enough(given) {
            return Vec::new();
        }
        if items.len() == 1 {
            return items.to_vec();
        }
        let (early, late) = items.split_at(items.len() / 2);
        let late = among(&[given, early].concat(), late, is_enough);
        let early = among(&[given, &late].concat(), early, is_enough);
        [early, late].concat()
    }
    among(&[], items, &mut is_enough)
}
