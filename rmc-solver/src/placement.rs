//! The solver's answer, and what it costs.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::target::{Barrier, Mechanism};
use crate::{Frequency, LinkId, NodeId, Origin, Problem, Step, Upgrade};

/// A weight times a frequency.
pub type Cost = u64;

/// One mechanism at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Choice {
    /// Put a barrier on this link.
    Barrier(LinkId, Barrier),
    /// Make this access an acquire.
    Acquire(NodeId),
    /// Make this access a release.
    Release(NodeId),
    /// Protect the dependency that reaches this access's address.
    Address(NodeId),
    /// Protect the dependency that reaches the value which this access writes.
    Data(NodeId),
    /// Protect this branch, or add it.
    Branch(NodeId),
}

/// The mechanisms chosen for one function.
pub type Placement = BTreeSet<Choice>;

impl Frequency {
    /// Being in the code counts as running one call in 32, so one barrier beats two that run as often in all.
    pub(crate) fn scale(self) -> Cost {
        Cost::from(self.0) + Cost::from(Self::ONCE.0 / 32)
    }
}

impl Problem {
    /// The mechanism that `choice` uses and how often it would run, or `None` if the function has no place for it.
    pub fn mechanism(&self, choice: Choice) -> Option<(Mechanism, Frequency)> {
        let node = match choice {
            Choice::Barrier(link, barrier) => {
                return Some((Mechanism::Barrier(barrier), self.links.get(link.0)?.place?));
            }
            Choice::Acquire(at)
            | Choice::Release(at)
            | Choice::Address(at)
            | Choice::Data(at)
            | Choice::Branch(at) => self.nodes.get(at.0)?,
        };
        let mechanism = match (choice, &node.step) {
            (Choice::Acquire(_), Step::Access(access)) if access.acquire == Upgrade::Possible => {
                Mechanism::Acquire
            }
            (Choice::Release(_), Step::Access(access)) if access.release == Upgrade::Possible => {
                Mechanism::Release
            }
            (Choice::Address(_), Step::Access(access)) if access.address.is_some() => {
                Mechanism::Dependency
            }
            (Choice::Data(_), Step::Access(access)) if access.data.is_some() => {
                Mechanism::Dependency
            }
            (Choice::Branch(_), Step::Branch(_, Origin::Existing)) => Mechanism::Dependency,
            (Choice::Branch(_), Step::Branch(_, Origin::Added)) => Mechanism::Branch,
            _ => return None,
        };
        Some((mechanism, node.frequency))
    }

    /// What `choice` costs, or `None` if the function or the target does not offer it.
    pub fn price(&self, choice: Choice) -> Option<Cost> {
        let (mechanism, frequency) = self.mechanism(choice)?;
        Some(Cost::from(self.target.weight(mechanism)?) * frequency.scale())
    }

    /// What the offered choices of `placement` cost together.
    pub fn cost(&self, placement: &Placement) -> Cost {
        placement
            .iter()
            .filter_map(|&choice| self.price(choice))
            .sum()
    }

    /// Every choice on offer.
    pub fn choices(&self) -> Vec<Choice> {
        let barriers = (0..self.links.len()).flat_map(|link| {
            let specs = self.target.barriers.iter();
            specs.map(move |spec| Choice::Barrier(LinkId(link), spec.barrier))
        });
        let at_nodes = self.node_ids().flat_map(|node| {
            [
                Choice::Acquire,
                Choice::Release,
                Choice::Address,
                Choice::Data,
                Choice::Branch,
            ]
            .map(|at| at(node))
        });
        barriers
            .chain(at_nodes)
            .filter(|&choice| self.price(choice).is_some())
            .collect()
    }

    /// A full barrier on every link that can take one and touches a step: the answer of last resort.
    pub fn conservative(&self) -> Placement {
        let is_step = |node| !matches!(self.step(node), Step::Skip) || node == Self::EXIT;
        let mut placement = Placement::new();
        let mut into = vec![Vec::new(); self.nodes.len()];
        for (index, link) in self.links.iter().enumerate() {
            into[link.to.0].push(index);
        }
        // Walk back from each step to the nearest places.
        let mut seen = vec![false; self.nodes.len()];
        let mut work: Vec<NodeId> = self.node_ids().filter(|&node| is_step(node)).collect();
        while let Some(node) = work.pop() {
            if std::mem::replace(&mut seen[node.0], true) {
                continue;
            }
            for &index in &into[node.0] {
                match self.links[index].place {
                    Some(_) => {
                        placement.insert(Choice::Barrier(LinkId(index), Barrier::Full));
                    }
                    None => work.push(self.links[index].from),
                }
            }
        }
        placement
    }
}
