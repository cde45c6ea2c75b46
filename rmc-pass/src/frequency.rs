//! Estimates how often each instruction runs per call.

use std::collections::HashSet;

use petgraph::Direction::Incoming;
use rmc_solver::Frequency;

use crate::access::failure_arm;
use crate::actions::Actions;
use crate::attributes;
use crate::cfg::{Cfg, Point};
use crate::llvm::{self, Opcode, RmwOp, Value};

/// Relative to a weight of 1 for leaving it, so that a loop runs four times.
const STAY_IN_LOOP: f64 = 3.0;
/// A loop that retries a read-modify-write seldom has to.
const RETRY: f64 = 0.1;
/// A path that ends in a panic, an exception or a crash.
const DOOMED: f64 = 0.001;
/// A failed compare-and-swap, or a way past all the remaining actions, such as the return from an empty queue.
/// Below a quarter, an acquire beats a load barrier on the other arm, so that arm is no dearer than in C++11.
const EARLY_OUT: f64 = 0.15;
/// A way into a block that calls a function marked cold.
const COLD: f64 = 0.01;
/// Enough for nested loops to be seen as hot. An endless loop stops growing here.
const ROUNDS: usize = 100;

pub fn estimate(cfg: &Cfg, actions: &Actions) -> Vec<Frequency> {
    let begins = actions
        .list
        .iter()
        .flat_map(|action| action.begins.iter().copied());
    let before_action = cfg.reach(begins, Incoming, |_| false);
    let doomed = doomed_points(cfg);
    let retrying = retrying_loops(cfg);
    let mut into: Vec<Vec<(usize, f64)>> = vec![Vec::new(); cfg.len()];
    for point in cfg.points() {
        let successors = cfg.successors(point);
        let weights = weights(cfg, point, &successors, &doomed, &retrying, |to| {
            before_action.contains(&to)
        });
        let total: f64 = weights.iter().sum();
        for (to, weight) in successors.iter().zip(weights) {
            into[to.index()].push((point.index(), weight / total));
        }
    }
    let mut runs = vec![0.0; cfg.len()];
    runs[0] = 1.0;
    for _ in 0..ROUNDS {
        let mut settled = true;
        for point in 1..cfg.len() {
            let new: f64 = into[point]
                .iter()
                .map(|&(from, chance)| runs[from] * chance)
                .sum();
            settled &= new - runs[point] < 1e-5;
            runs[point] = new;
        }
        if settled {
            break;
        }
    }
    runs.into_iter()
        .map(|runs| Frequency((runs * f64::from(Frequency::ONCE.0)).round() as u32))
        .collect()
}

/// The points from which the function can end, but not by returning.
fn doomed_points(cfg: &Cfg) -> Vec<bool> {
    let is_return = |&point: &Point| cfg.instruction(point).is(Opcode::LLVMRet);
    let (returns, others): (Vec<Point>, Vec<Point>) = cfg
        .points()
        .filter(|&p| cfg.is_last(p))
        .partition(is_return);
    let in_loops = cfg
        .points()
        .filter(|&point| cfg.loops(point).next() == Some(point));
    let alive = cfg.reach(returns.into_iter().chain(in_loops), Incoming, |_| false);
    let failing = cfg.reach(others, Incoming, |_| false);
    cfg.points()
        .map(|point| failing.contains(&point) && !alive.contains(&point))
        .collect()
}

fn weights(
    cfg: &Cfg,
    point: Point,
    successors: &[Point],
    doomed: &[bool],
    retrying: &HashSet<Point>,
    leads_to_action: impl Fn(Point) -> bool,
) -> Vec<f64> {
    let branch = cfg.instruction(point);
    if successors.len() < 2 {
        return vec![1.0; successors.len()];
    }
    let given = branch.metadata_integers("prof");
    if given.len() == successors.len() {
        return given
            .into_iter()
            .map(|weight| weight.max(1) as f64)
            .collect();
    }
    let header = cfg.loops(point).next();
    let is_cold = |to: Point| doomed[to.index()] || cfg.instruction(to).is(Opcode::LLVMLandingPad);
    let stays = |to: Point| header.is_some_and(|header| cfg.is_in_loop(to, header));
    let tested = tested_update(cfg, branch.operand(0), 6);
    let is_retry = tested
        .and_then(|update| cfg.point(update))
        .is_some_and(stays);
    // Whether a count has run out is no failure, and is often the rarer case.
    let counts = tested.is_some_and(|update| {
        update.is(Opcode::LLVMAtomicRMW)
            && matches!(
                update.rmw_op(),
                RmwOp::LLVMAtomicRMWBinOpAdd | RmwOp::LLVMAtomicRMWBinOpSub
            )
    });
    let has_early_out = !counts && !is_retry && successors.iter().any(|&to| leads_to_action(to));
    let failure = failure_arm(branch).map(|(_, arm)| successors[arm]);
    let leaves_loop = |to: Point| !stays(to) && successors.iter().any(|&other| stays(other));
    let weight = |&to: &Point| match () {
        () if is_cold(to) => DOOMED,
        () if calls_cold(cfg.instruction(to)) => COLD,
        () if stays(to) && is_retry => RETRY,
        () if failure == Some(to) => EARLY_OUT,
        () if stays(to) => STAY_IN_LOOP,
        // A loop still has to end, after four turns, unless it has another way out.
        () if leaves_loop(to) && header.is_some_and(|header| !retrying.contains(&header)) => 1.0,
        () if has_early_out && !leads_to_action(to) => EARLY_OUT,
        () => 1.0,
    };
    successors.iter().map(weight).collect()
}

fn calls_cold(start: Value) -> bool {
    let mut callees =
        llvm::instructions(start.block()).filter_map(|call| call.callee()?.function());
    callees.any(|callee| attributes::has_any(callee, &["cold"]))
}

/// The headers of the loops that have a compare-and-swap, which is then taken to be their usual way out.
fn retrying_loops(cfg: &Cfg) -> HashSet<Point> {
    cfg.points()
        .filter(|&point| cfg.instruction(point).is(Opcode::LLVMAtomicCmpXchg))
        .flat_map(|point| cfg.loops(point))
        .collect()
}

/// The read-modify-write that `value` comes from, within `depth` steps.
fn tested_update(cfg: &Cfg, value: Value, depth: u32) -> Option<Value> {
    let point = cfg.point(value).filter(|_| depth > 0)?;
    let from_update = |input| tested_update(cfg, input, depth - 1);
    match value.opcode()? {
        Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg => Some(value),
        Opcode::LLVMLoad | Opcode::LLVMCall | Opcode::LLVMInvoke => None,
        // Rust builds a compare-and-swap's `Result` by branching on its outcome.
        Opcode::LLVMPHI if value.operands().all(Value::is_constant) => {
            from_update(cfg.instruction(cfg.deciding_branch(point)?).operand(0))
        }
        _ => value.operands().take(3).find_map(from_update),
    }
}
