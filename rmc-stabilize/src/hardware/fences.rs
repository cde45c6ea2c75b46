//! Places barriers between pairs, with the compiler's solver, so that one serves many.

use rmc_model::test::Dialect;
use rmc_solver::target::{self, Barrier, Target};
use rmc_solver::{
    Access, AccessKind, Action, ActionId, Choice, Copies, Edge, Frequency, Label, Link, Node,
    NodeId, Problem, Scope, Step, TagId, Upgrade,
};

use super::cycles::Pair;
use super::listing::Listing;
use super::{Analysis, ordered};
use crate::Error;

/// The target's barriers, and nothing else.
fn mechanisms(dialect: Dialect) -> Target {
    let target = match dialect {
        Dialect::Arm => target::armv7(),
        Dialect::AArch64 => target::armv8(),
        Dialect::Power => target::power(),
        Dialect::Riscv => target::riscv(),
        Dialect::X86 | Dialect::X86_64 => target::x86(),
        Dialect::Rmc | Dialect::C => unreachable!("only a hardware test has barriers"),
    };
    Target {
        acquire: None,
        release: None,
        dependency: None,
        added_branch: None,
        ..target
    }
}

fn spell(dialect: Dialect, barrier: Barrier) -> &'static str {
    match (dialect, barrier) {
        (Dialect::X86, _) => "MFENCE",
        (Dialect::X86_64, _) => "mfence",
        (Dialect::Power, Barrier::Light) => "lwsync",
        (Dialect::Power, _) => "sync",
        (Dialect::Arm, Barrier::Stores) => "DMB ST",
        (Dialect::Arm, _) => "DMB",
        (Dialect::AArch64, Barrier::Light) => "DMB LD\nDMB ST",
        (Dialect::AArch64, Barrier::Loads) => "DMB LD",
        (Dialect::AArch64, Barrier::Stores) => "DMB ST",
        (Dialect::AArch64, _) => "DMB SY",
        (Dialect::Riscv, Barrier::Light) => "fence.tso",
        (Dialect::Riscv, Barrier::BeforeStores) => "fence rw,w",
        (Dialect::Riscv, Barrier::Stores) => "fence w,w",
        (Dialect::Riscv, Barrier::Loads) => "fence r,rw",
        (Dialect::Riscv, Barrier::LoadLoad) => "fence r,r",
        (Dialect::Riscv, Barrier::LoadStore) => "fence r,w",
        (Dialect::Riscv, _) => "fence rw,rw",
        (Dialect::Rmc | Dialect::C, _) => unreachable!("only a hardware test has barriers"),
    }
}

/// Adds barriers that order `pairs`, and gives the spelling and the weight of each.
pub fn place(
    analysis: &Analysis,
    pairs: &[Pair],
    listing: &mut Listing,
) -> Result<Vec<(&'static str, u32)>, Error> {
    let mut placed = Vec::new();
    for thread in 0..analysis.flows.len() {
        let pairs: Vec<&Pair> = pairs.iter().filter(|pair| pair.thread == thread).collect();
        if pairs.is_empty() {
            continue;
        }
        let problem = describe(analysis, thread, &pairs);
        let impossible =
            |cause: &dyn std::fmt::Display| Error::Impossible(format!("P{thread}: {cause}"));
        let placement = rmc_solver::solve_greedily(&problem).map_err(|error| impossible(&error))?;
        rmc_solver::check(&problem, &placement).map_err(|error| impossible(&error))?;
        for choice in placement {
            if let Choice::Barrier(link, barrier) = choice {
                let text = spell(analysis.test.dialect, barrier);
                let line = analysis.test.threads[thread].code[link.0].number;
                listing
                    .cell(thread, line)
                    .insert_str(0, &format!("{text}\n"));
                placed.extend(
                    problem
                        .target
                        .barrier(barrier)
                        .map(|spec| (text, spec.weight)),
                );
            }
        }
    }
    Ok(placed)
}

/// Link `n` is the place before index `n` of the code. An event has one tag as a source and another as a destination,
/// so that no chain of edges asks for more than the pairs do.
fn describe(analysis: &Analysis, thread: usize, pairs: &[&Pair]) -> Problem {
    let (dialect, code, flow) = (
        analysis.test.dialect,
        &analysis.test.threads[thread].code,
        &analysis.flows[thread],
    );
    let mut steps = vec![Step::Skip; 2 + code.len()];
    let before = |at: usize| {
        if at == code.len() {
            Problem::EXIT
        } else {
            NodeId(2 + at)
        }
    };
    let (mut links, mut other_links) = (Vec::new(), vec![(Problem::ENTRY, before(0))]);
    for (at, line) in code.iter().enumerate() {
        let is_cell_start = at == 0 || code[at - 1].number != line.number;
        links.push(Link {
            from: before(at),
            to: NodeId(steps.len()),
            place: is_cell_start.then_some(Frequency::ONCE),
        });
        let meets = ordered::barrier(dialect, &line.instruction);
        steps.push(if meets.is_empty() {
            Step::Skip
        } else {
            Step::Fence(meets)
        });
        for (index, event) in flow
            .events
            .iter()
            .enumerate()
            .filter(|(_, event)| event.at == at)
        {
            other_links.push((NodeId(steps.len() - 1), NodeId(steps.len())));
            let label = |action| Label {
                action: ActionId(action),
                certain: true,
                on_success: false,
            };
            steps.push(Step::Access(Access {
                kind: if event.writes {
                    AccessKind::Write
                } else {
                    AccessKind::Read
                },
                labels: [2 * index, 2 * index + 1].map(label).into(),
                address: None,
                data: None,
                result: None,
                polls: false,
                acquire: Upgrade::Impossible,
                release: Upgrade::Impossible,
            }));
        }
        other_links.extend(
            flow.successors[at]
                .iter()
                .map(|&next| (NodeId(steps.len() - 1), before(next))),
        );
    }
    links.extend(other_links.into_iter().map(|(from, to)| Link {
        from,
        to,
        place: None,
    }));
    let edge = |pair: &&Pair| Edge {
        kind: pair.need,
        from: Some(TagId(2 * pair.first)),
        to: Some(TagId(2 * pair.second + 1)),
        scope: Scope::Here,
    };
    Problem {
        target: mechanisms(dialect),
        copies: Copies::One,
        nodes: steps
            .into_iter()
            .map(|step| Node {
                step,
                frequency: Frequency::ONCE,
            })
            .collect(),
        links,
        actions: (0..2 * flow.events.len())
            .map(|tag| Action {
                tag: TagId(tag),
                relay: false,
            })
            .collect(),
        edges: pairs.iter().map(edge).collect(),
    }
}
