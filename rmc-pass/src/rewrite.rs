//! Carries out a checked placement.

use rmc_solver::target::{Barrier, Need};
use rmc_solver::{AccessKind, Choice, NodeId, Origin, Placement, Step};

use crate::access::{Shape, acquires, is_update, releases, word_size};
use crate::cfg::Point;
use crate::describe::Description;
use crate::emit::Emitter;
use crate::llvm::{self, Module, Opcode, Ordering, Value};
use crate::markers::is_marker;
use crate::protect::{Sink, protect};
use crate::streaming;
use crate::target::{Fence, Target};

pub fn rewrite(module: &Module, target: &Target, description: &Description, placement: &Placement) {
    let Description {
        problem,
        cfg,
        shapes,
        origins,
        ..
    } = description;
    let instruction = |node: NodeId| cfg.instruction(origins[node.0]);
    let shape = |node: NodeId| shapes[origins[node.0].index()].expect("the node is an access");
    let mut sinks = Vec::new();
    let mut guarded = Vec::new();
    for &choice in placement {
        match choice {
            Choice::Barrier(link, barrier) => {
                let place = origins[problem.links[link.0].to.0];
                let store = exchanged_store(target, description, place, barrier);
                let emit = Emitter::before(module, cfg.instruction(place));
                match store {
                    Some(store) => {
                        keep_as_barrier(module, cfg.instruction(store));
                        emit_barrier(&emit, target, Barrier::Light);
                    }
                    None => emit_barrier(&emit, target, barrier),
                }
            }
            Choice::Acquire(node) => strengthen(instruction(node), true, false),
            Choice::Release(node) => strengthen(instruction(node), false, true),
            Choice::Address(node) | Choice::Data(node) => {
                let shape = shape(node);
                let is_data = choice == Choice::Data(node);
                let operand = if is_data { shape.data } else { shape.address }
                    .expect("the choice was on offer");
                let escapes = is_data || shape.kind == AccessKind::Transfer;
                sinks.push(Sink {
                    point: origins[node.0],
                    operand,
                    escapes,
                });
                // A read in the middle of a chain must not be replaced with a value stored earlier.
                if instruction(node).is(Opcode::LLVMLoad)
                    && description.chains.id(instruction(node)).is_some()
                {
                    instruction(node).make_volatile();
                }
            }
            Choice::Branch(node)
                if matches!(problem.step(node), Step::Branch(_, Origin::Existing)) =>
            {
                sinks.push(Sink {
                    point: origins[node.0],
                    operand: 0,
                    escapes: true,
                });
                guarded.push(instruction(node));
            }
            Choice::Branch(node) => {
                let branch = target.added_branch.expect("the choice was on offer");
                let emit = Emitter::after(module, instruction(node));
                emit.ordering_asm(
                    branch.text,
                    branch.constraints,
                    &[emit.whole_register(emit.value_read(instruction(node)))],
                );
            }
        }
    }
    protect(module, description, &sinks);
    guarded.into_iter().for_each(|branch| guard(module, branch));
    for &point in description.implied.keys() {
        keep_as_barrier(module, cfg.instruction(point));
    }
    if target.clobbers_expected {
        cfg.points()
            .for_each(|point| spare_expected(module, cfg.instruction(point)));
    }
    for node in problem.node_ids() {
        match problem.step(node) {
            Step::Access(_) => pin(module, target, instruction(node), shape(node)),
            Step::Fence(meets)
                if meets.contains(Need::Push)
                    && target.respells_fences
                    && instruction(node).is(Opcode::LLVMFence) =>
            {
                emit_barrier(
                    &Emitter::before(module, instruction(node)),
                    target,
                    Barrier::Full,
                );
                instruction(node).erase();
            }
            _ => {}
        }
    }
}

fn emit_barrier(emit: &Emitter, target: &Target, barrier: Barrier) {
    let spelling = (target.barrier)(barrier);
    match spelling.fence {
        Fence::Machine(ordering, _) => emit.fence(ordering, false),
        Fence::Compiler => emit.fence(inkwell::AtomicOrdering::SequentiallyConsistent, true),
        Fence::None => {}
    }
    if let Some(asm) = spelling.asm {
        emit.ordering_asm(asm.text, asm.constraints, &[]);
    }
}

/// The atomic store that stands in for a barrier before `place`: the last thing to touch memory in its block.
pub fn exchanged_store(
    target: &Target,
    description: &Description,
    place: Point,
    barrier: Barrier,
) -> Option<Point> {
    if target.exchange.is_none() || barrier != Barrier::Full {
        return None;
    }
    let Description { cfg, shapes, .. } = description;
    let block = cfg.instruction(place).block();
    let mut earlier = (0..place.index())
        .rev()
        .map(Point::new)
        .take_while(|&point| cfg.instruction(point).block() == block);
    let last = earlier.find(|&point| {
        let (instruction, effects) = (cfg.instruction(point), cfg.instruction(point).effects());
        shapes[point.index()].is_some()
            || (effects.reads || effects.writes) && !is_marker(instruction)
    })?;
    let is_store = shapes[last.index()]
        .is_some_and(|shape| shape.is_atomic_word && shape.kind == AccessKind::Write);
    is_store.then_some(last)
}

/// Keeps an access, the barriers that come with it, and every other access on its side of it.
fn keep_as_barrier(module: &Module, access: Value) {
    access.make_volatile();
    access.set_orderings([Ordering::LLVMAtomicOrderingSequentiallyConsistent; 2]);
    for emit in [
        Emitter::before(module, access),
        Emitter::after(module, access),
    ] {
        emit.ordering_asm("", "", &[]);
    }
}

fn strengthen(access: Value, acquire: bool, release: bool) {
    use Ordering::*;
    let join =
        |old: Ordering, release: bool| match (acquire || acquires(old), release || releases(old)) {
            _ if old == LLVMAtomicOrderingSequentiallyConsistent => old,
            (true, true) => LLVMAtomicOrderingAcquireRelease,
            (true, false) => LLVMAtomicOrderingAcquire,
            (false, true) => LLVMAtomicOrderingRelease,
            (false, false) => old,
        };
    // A compare-and-swap that fails is still a read, but no write.
    let [success, failure] = access.orderings();
    access.set_orderings([join(success, release), join(failure, false)]);
}

/// Starts each arm with different assembly, so that nothing is hoisted, predicated or merged to undo the branch.
fn guard(module: &Module, branch: Value) {
    for (arm, block) in branch.successors().enumerate() {
        Emitter::at_start(module, block).ordering_asm(
            &format!("${{:comment}} rmc: arm {arm}"),
            "",
            &[],
        );
    }
}

/// Gives a narrow compare-and-swap a copy of the value that it expects.
fn spare_expected(module: &Module, instruction: Value) {
    if instruction.is(Opcode::LLVMAtomicCmpXchg)
        && let expected = instruction.operand(1)
        && !expected.is_constant()
        && word_size(module, expected).is_some_and(|size| size < llvm::word_bytes(module))
    {
        instruction.set_operand(1, Emitter::before(module, instruction).hide(expected));
    }
}

/// Keeps an access the kind of access that the solver took it for.
fn pin(module: &Module, target: &Target, instruction: Value, shape: Shape) {
    // Non-temporal accesses are outside x86's store order, and ignore dependencies on ARMv8.
    instruction.remove_metadata("nontemporal");
    if let Some(asm) = streaming::barrier_around(target, instruction) {
        let arms = instruction
            .successors()
            .map(|block| Emitter::at_start(module, block));
        let next = instruction
            .next()
            .map(|_| Emitter::after(module, instruction));
        arms.chain(next)
            .chain([Emitter::before(module, instruction)])
            .for_each(|emit| emit.ordering_asm(asm.text, asm.constraints, &[]));
    }
    let updates = is_update(instruction);
    if updates {
        // One that changes nothing could become a load, and one whose result is unused a store.
        instruction.make_volatile();
    }
    let is_acquire_load =
        || instruction.is(Opcode::LLVMLoad) && acquires(instruction.orderings()[0]);
    if target.drops_unused_reads && shape.yields_word && (updates || is_acquire_load()) {
        let emit = Emitter::after(module, instruction);
        emit.keep_alive(emit.value_read(instruction));
    }
}
