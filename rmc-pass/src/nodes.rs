//! Lays a function's instructions out as the nodes and links of a problem.

use std::collections::HashMap;

use enumset::EnumSet;
use rmc_solver::{Access, Formula, Frequency, Link, Node, NodeId, Origin, Problem, Step, ValueId};

use crate::access;
use crate::cfg::Point;
use crate::describe::Description;
use crate::llvm::{self, Module, Opcode, Value};
use crate::markers::is_marker;
use crate::reentry::{Recursion, returns_twice};

pub struct Builder<'a> {
    pub module: &'a Module,
    pub frequencies: Vec<Frequency>,
    pub description: Description,
}

impl Builder<'_> {
    fn node(&mut self, point: Point, step: Step) -> NodeId {
        self.description.origins.push(point);
        self.description.problem.nodes.push(Node {
            step,
            frequency: self.frequencies[point.index()],
        });
        NodeId(self.description.origins.len() - 1)
    }

    fn link(&mut self, from: NodeId, to: NodeId, place: Option<Frequency>) {
        self.description
            .problem
            .links
            .push(Link { from, to, place });
    }

    /// Adds `step` after `last`, with no room for a barrier between.
    fn append(&mut self, last: NodeId, point: Point, step: Step) -> NodeId {
        let node = self.node(point, step);
        self.link(last, node, None);
        node
    }

    pub fn add_body(&mut self) {
        let entry = Point::new(0);
        assert_eq!(
            [self.node(entry, Step::Skip), self.node(entry, Step::Skip)],
            [Problem::ENTRY, Problem::EXIT]
        );
        let mut block_starts = HashMap::new();
        let mut block_ends = Vec::new();
        let mut attempts = HashMap::new();
        let mut last = None;
        let mut sealed = false;
        let (mut ways_out, mut landings) = (Vec::new(), Vec::new());
        let recursion = Recursion::new(self.description.cfg.instruction(entry));
        for point in self.description.cfg.points() {
            let instruction = self.description.cfg.instruction(point);
            let mut tail = last.unwrap_or_else(|| {
                let start = self.node(point, Step::Skip);
                block_starts.insert(point, start);
                start
            });
            let is_terminator = instruction.next().is_none();
            let leaves = !is_marker(instruction) && access::may_leave(instruction);
            let mut steps = self.steps(point);
            if leaves || is_terminator && steps.is_empty() {
                steps.insert(0, Step::Skip);
            }
            // Nothing may come between a `musttail` call and its return, or before a phi or a landing pad.
            let has_room = !sealed
                && !matches!(
                    instruction.opcode(),
                    Some(Opcode::LLVMPHI | Opcode::LLVMLandingPad)
                );
            for (index, step) in steps.into_iter().enumerate() {
                // A give or a take is one instruction that both begins an action and is its access.
                let is_before =
                    index == 0 || matches!(self.description.problem.step(tail), Step::Begin(_));
                let is_attempt = matches!(&step, Step::Access(access) if access.labels.iter().any(|label| label.on_success));
                let node = self.node(point, step);
                attempts.extend(is_attempt.then_some((instruction, node)));
                self.link(
                    tail,
                    node,
                    (is_before && has_room).then_some(self.frequencies[point.index()]),
                );
                if index == 0 && leaves {
                    ways_out.push(node);
                }
                tail = node;
            }
            // The caller goes on from where a recursive call ends, and a `longjmp` lands after its `setjmp`.
            if !instruction.is_must_tail_call() && recursion.reenters(instruction) {
                tail = self.append(tail, point, Step::Skip);
                self.link(Problem::EXIT, tail, None);
            } else if returns_twice(instruction) {
                tail = self.append(tail, point, Step::Skip);
                landings.push(tail);
            }
            sealed = !is_terminator && (sealed || instruction.is_must_tail_call());
            last = (!is_terminator).then_some(tail);
            if is_terminator {
                block_ends.push((point, tail));
            }
        }
        self.link(Problem::ENTRY, block_starts[&entry], None);
        for from in ways_out {
            landings
                .iter()
                .chain(&[Problem::EXIT])
                .for_each(|&to| self.link(from, to, None));
        }
        for (point, end) in block_ends {
            let terminator = self.description.cfg.instruction(point);
            if matches!(
                terminator.opcode(),
                Some(Opcode::LLVMRet | Opcode::LLVMResume)
            ) {
                self.link(end, Problem::EXIT, None);
            }
            let failure = access::failure_arm(terminator)
                .and_then(|(attempt, arm)| Some((*attempts.get(&attempt)?, arm)));
            for (arm, start) in self
                .description
                .cfg
                .successors(point)
                .into_iter()
                .enumerate()
            {
                let end = match failure {
                    Some((attempt, failing)) if failing == arm => {
                        self.append(end, point, Step::Failed(attempt))
                    }
                    _ => end,
                };
                let moves = self.phi_moves(terminator, start);
                let from = if moves.is_empty() {
                    end
                } else {
                    self.append(end, point, Step::Assign(moves))
                };
                self.link(from, block_starts[&start], None);
            }
        }
    }

    fn phi_moves(&self, terminator: Value, start: Point) -> Vec<(ValueId, Formula)> {
        let Description { cfg, chains, .. } = &self.description;
        let phis = llvm::instructions(cfg.instruction(start).block())
            .take_while(|phi| phi.is(Opcode::LLVMPHI));
        let moves = phis.filter_map(|phi| {
            let id = chains.id(phi)?;
            let (incoming, _) = phi
                .phi()
                .get_incomings()
                .find(|(_, from)| *from == terminator.block())?;
            Some((
                id,
                Formula::Any(chains.id(incoming.into()).into_iter().collect()),
            ))
        });
        moves.collect()
    }

    fn steps(&self, point: Point) -> Vec<Step> {
        let Description {
            cfg,
            actions,
            edges,
            chains,
            shapes,
            implied,
            polling,
            ..
        } = &self.description;
        let full_barrier = |is_there: bool| is_there.then(|| Step::Fence(EnumSet::all()));
        let [before, after] = implied.get(&point).copied().unwrap_or_default();
        let instruction = cfg.instruction(point);
        let result = chains.id(instruction);
        let mut steps: Vec<Step> = edges
            .bound_at
            .get(&point)
            .into_iter()
            .flatten()
            .copied()
            .map(Step::Bind)
            .collect();
        steps.extend(full_barrier(before || self.begins_at_barrier(point)));
        steps.extend(actions.begun_at(point).map(Step::Begin));
        steps.extend(access::fence(instruction).map(Step::Fence));
        if let Some(shape) = shapes[point.index()] {
            let operand = |index: Option<usize>| chains.id(instruction.operand(index?));
            let labels = actions.labels(point).to_vec();
            let added_branch = result
                .filter(|_| !labels.is_empty())
                .map(|value| Step::Branch(value, Origin::Added));
            steps.push(Step::Access(Access {
                kind: shape.kind,
                labels,
                address: operand(shape.address),
                data: operand(shape.data),
                result,
                polls: polling.contains(&point),
                acquire: shape.acquire,
                release: shape.release,
            }));
            steps.extend(added_branch);
        } else if let Some(value) = result.filter(|_| !instruction.is(Opcode::LLVMPHI)) {
            steps.push(Step::Assign(vec![(
                value,
                chains.formula(self.module, instruction),
            )]));
        }
        steps.extend(full_barrier(after));
        steps.extend(
            chains
                .branch(cfg, point)
                .map(|value| Step::Branch(value, Origin::Existing)),
        );
        steps
    }

    /// Whether an action begins here, and the next thing that matters is the barrier before an access.
    fn begins_at_barrier(&self, point: Point) -> bool {
        let Description {
            cfg,
            actions,
            shapes,
            implied,
            ..
        } = &self.description;
        let matters = |at: &Point| {
            let instruction = cfg.instruction(*at);
            shapes[at.index()].is_some()
                || implied.contains_key(at)
                || !is_marker(instruction) && instruction.callee().is_some()
        };
        let onward = std::iter::successors(Some(cfg.instruction(point)), |value| value.next());
        actions.begun_at(point).is_some()
            && (onward.filter_map(|value| cfg.point(value)).find(matters))
                .is_some_and(|next| implied.get(&next).is_some_and(|[before, _]| *before))
    }
}
