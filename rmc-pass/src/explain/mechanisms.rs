//! Lists what `rewrite` will add, and what the edges use of the program's own ordering.

use std::collections::BTreeMap;

use rmc_explain::{Mechanism, MechanismKind as Kind, Place, Position};
use rmc_solver::explain::Support;
use rmc_solver::target::Mechanism as Weighted;
use rmc_solver::{Choice, Frequency, LinkId, NodeId, Step};

use super::Solved;
use crate::rewrite::exchanged_store;
use crate::streaming;

/// Where a mechanism is in the problem.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Site {
    Link(LinkId),
    Node(NodeId),
}

pub struct Found {
    pub site: Site,
    /// What it is to the solver, if the solver knows of it.
    pub support: Option<Support>,
    pub mechanism: Mechanism,
}

impl Solved<'_> {
    /// In the order of the source.
    pub(super) fn mechanisms(&self) -> Vec<Found> {
        let chosen = self.answer.placement.iter().copied().map(Support::Chosen);
        let mut users: BTreeMap<_, _> = chosen.map(|support| (support, Vec::new())).collect();
        for (edge, account) in self.accounts.iter().enumerate() {
            let mut supports = [&account.supports[..], &account.chain_supports].concat();
            if supports.is_empty() {
                supports = self.pushes_at_ends(edge);
            }
            for support in supports {
                users.entry(support).or_default().push(edge);
            }
        }
        let mut found = self.streaming_barriers();
        for (support, edges) in users {
            let mut new = self.support(support);
            new.support = Some(support);
            new.mechanism.edges = edges;
            // One instruction of the program may count as several fences.
            let is_same = |old: &&mut Found| {
                let key = |it: &Mechanism| (it.added, it.kind, it.place.clone());
                !new.mechanism.added && key(&old.mechanism) == key(&new.mechanism)
            };
            match found.iter_mut().find(is_same) {
                Some(Found { mechanism: old, .. }) => {
                    old.edges.extend(new.mechanism.edges);
                    old.edges.sort_unstable();
                    old.edges.dedup();
                }
                None => found.push(new),
            }
        }
        found.sort_by_key(|it| (it.mechanism.place.clone(), it.mechanism.position));
        found
    }

    /// The explicit pushes that an edge leads to or from. They are its whole meaning, though no access needs them.
    fn pushes_at_ends(&self, edge: usize) -> Vec<Support> {
        let problem = &self.description.problem;
        let declaration = &self.description.edges.declarations[edge];
        let is_at_end = |&node: &NodeId| {
            let mut tags = self.description.actions.tags(self.point(node));
            matches!(problem.step(node), Step::Fence(_))
                && self.description.shapes[self.point(node).index()].is_none()
                && tags.any(|tag| tag == declaration.from || tag == declaration.to)
        };
        (problem.node_ids().filter(is_at_end).map(Support::Fence)).collect()
    }

    fn support(&self, support: Support) -> Found {
        let (node, kind) = match support {
            Support::Chosen(choice) => return self.choice(choice),
            Support::Fence(node) => (node, Kind::Barrier),
            Support::Acquire(node) => (node, Kind::Acquire),
            Support::Release(node) => (node, Kind::Release),
        };
        let mut found = self.at_node(node, kind);
        found.mechanism.added = false;
        found
    }

    fn choice(&self, choice: Choice) -> Found {
        let problem = &self.description.problem;
        let (weighted, frequency) = problem.mechanism(choice).expect("the choice was checked");
        let upgrade = |node: NodeId, kind: Kind| {
            let access = self.description.cfg.instruction(self.point(node));
            let mut found = self.at_node(node, kind);
            found.mechanism.instruction = (self.target.upgraded)(access).map(String::from);
            found
        };
        let mut found = match choice {
            Choice::Barrier(link, barrier) => {
                let next = self.point(problem.links[link.0].to);
                let (instruction, place) =
                    match exchanged_store(self.target, self.description, next, barrier) {
                        Some(store) => (
                            self.target.exchange.map(String::from),
                            (self.place(store), Position::At),
                        ),
                        None => (
                            (self.target.barrier)(barrier).instructions(),
                            self.place_before(next),
                        ),
                    };
                let kind = (instruction.as_ref()).map_or(Kind::CompilerBarrier, |_| Kind::Barrier);
                Found {
                    site: Site::Link(link),
                    support: None,
                    mechanism: Mechanism {
                        instruction,
                        ..weightless(kind, place, frequency)
                    },
                }
            }
            Choice::Acquire(node) => upgrade(node, Kind::Acquire),
            Choice::Release(node) => upgrade(node, Kind::Release),
            Choice::Address(node) => self.at_node(node, Kind::AddressDependency),
            Choice::Data(node) => self.at_node(node, Kind::DataDependency),
            Choice::Branch(node) if weighted == Weighted::Dependency => {
                self.at_node(node, Kind::ControlDependency)
            }
            Choice::Branch(node) => {
                let mut found = self.at_node(node, Kind::Branch);
                found.mechanism.instruction = self.target.added_branch.map(|it| it.instructions());
                found.mechanism.position = Position::After;
                found
            }
        };
        let mechanism = &mut found.mechanism;
        mechanism.weight = problem.target.weight(weighted).unwrap_or_default();
        mechanism.cost = f64::from(mechanism.weight) * mechanism.runs;
        found
    }

    fn streaming_barriers(&self) -> Vec<Found> {
        let problem = &self.description.problem;
        let mut found = Vec::new();
        for node in problem.node_ids() {
            let call = self.description.cfg.instruction(self.point(node));
            if let Step::Access(_) = problem.step(node)
                && let Some(asm) = streaming::barrier_around(self.target, call)
            {
                let after = std::iter::repeat_n(Position::After, call.successors().count().max(1));
                for position in after.chain([Position::Before]) {
                    let mut barrier = self.at_node(node, Kind::StreamingBarrier);
                    barrier.mechanism.instruction = Some(asm.instructions());
                    barrier.mechanism.position = position;
                    found.push(barrier);
                }
            }
        }
        found
    }

    fn at_node(&self, node: NodeId, kind: Kind) -> Found {
        let frequency = self.description.problem.nodes[node.0].frequency;
        let place = (self.place(self.point(node)), Position::At);
        Found {
            site: Site::Node(node),
            support: None,
            mechanism: weightless(kind, place, frequency),
        }
    }
}

fn weightless(kind: Kind, (place, position): (Place, Position), frequency: Frequency) -> Mechanism {
    Mechanism {
        kind,
        instruction: None,
        added: true,
        place,
        position,
        weight: 0,
        runs: f64::from(frequency.0) / f64::from(Frequency::ONCE.0),
        cost: 0.0,
        edges: Vec::new(),
    }
}
