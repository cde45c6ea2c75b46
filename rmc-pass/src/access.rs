//! Says how an instruction touches memory that another thread could see.

use std::collections::HashMap;

use enumset::EnumSet;
use rmc_solver::target::Need;
use rmc_solver::{AccessKind, Upgrade};

use crate::llvm::{self, Function, Module, Opcode, Ordering, RmwOp, Value};
use crate::target::Target;

/// One instruction's access. Operands are given by their index.
#[derive(Clone, Copy)]
pub struct Shape {
    pub kind: AccessKind,
    /// The operand through which the whole access goes.
    pub address: Option<usize>,
    /// The operand that goes into what it writes.
    pub data: Option<usize>,
    /// It reads one register's worth with one machine instruction, so branching on its value orders it.
    pub yields_word: bool,
    /// It is an atomic access that one instruction makes.
    pub is_atomic_word: bool,
    pub acquire: Upgrade,
    pub release: Upgrade,
}

impl Shape {
    pub fn opaque(kind: AccessKind) -> Self {
        let impossible = Upgrade::Impossible;
        Self {
            kind,
            address: None,
            data: None,
            yields_word: false,
            is_atomic_word: false,
            acquire: impossible,
            release: impossible,
        }
    }
}

/// What is known about a call from its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Behaviour {
    /// It touches no shared memory, and returns or ends the process.
    Harmless,
    /// It starts a panic with a fixed message.
    FailedCheck,
    Unknown,
}

const HARMLESS: [&str; 10] = [
    "abort",
    "__assert_fail",
    "__clang_call_terminate",
    "llvm.trap",
    "llvm.ubsantrap",
    "llvm.x86.sse2.pause",
    "llvm.arm.hint",
    "llvm.aarch64.hint",
    "llvm.aarch64.isb",
    "llvm.riscv.pause",
];
const RUST_ABORTS: [&str; 6] = [
    "core::panicking::panic_nounwind",
    "core::panicking::panic_cannot_unwind",
    "core::panicking::panic_in_cleanup",
    "core::panicking::panic_misaligned_pointer_dereference",
    "core::panicking::panic_null_pointer_dereference",
    "core::panicking::panic_invalid_enum_construction",
];
const RUST_CHECKS: [&str; 4] = [
    "core::panicking::panic_bounds_check",
    "core::panicking::panic_const::",
    "core::option::unwrap_failed",
    "core::slice::index::slice_index_fail",
];

pub fn behaviour(call: Value) -> Behaviour {
    let Some(callee) = call.callee().and_then(Value::function) else {
        return Behaviour::Unknown;
    };
    let name = callee.get_name().to_string_lossy();
    let path = format!("{:#}", rustc_demangle::demangle(&name));
    let is_among = |prefixes: &[&str]| prefixes.iter().any(|prefix| path.starts_with(prefix));
    if HARMLESS.contains(&&*name) || is_among(&RUST_ABORTS) {
        Behaviour::Harmless
    } else if is_among(&RUST_CHECKS) || path == "core::panicking::panic" {
        Behaviour::FailedCheck
    } else {
        Behaviour::Unknown
    }
}

/// Whether the function can be left from inside this call, by unwinding or by `longjmp`.
pub fn may_leave(instruction: Value) -> bool {
    let Some(callee) = instruction.callee() else {
        return false;
    };
    let effects = instruction.effects();
    let is_call = !callee.is_inline_asm()
        && callee
            .function()
            .is_none_or(|callee| callee.get_intrinsic_id() == 0);
    (effects.throws || is_call && !effects.returns) && behaviour(instruction) != Behaviour::Harmless
}

/// What an existing fence orders.
pub fn fence(instruction: Value) -> Option<EnumSet<Need>> {
    if !instruction.is(Opcode::LLVMFence) || instruction.is_single_thread() {
        return None;
    }
    Some(match instruction.orderings()[0] {
        Ordering::LLVMAtomicOrderingSequentiallyConsistent => EnumSet::all(),
        Ordering::LLVMAtomicOrderingAcquireRelease => Need::VISIBILITY,
        Ordering::LLVMAtomicOrderingAcquire => Need::EXECUTION,
        // Some CPUs make a release fence a barrier between writes alone.
        _ => Need::WriteWrite.into(),
    })
}

fn is_atomic(ordering: Ordering) -> bool {
    use Ordering::*;
    !matches!(
        ordering,
        LLVMAtomicOrderingNotAtomic | LLVMAtomicOrderingUnordered
    )
}

pub fn is_atomic_load(instruction: Value) -> bool {
    instruction.is(Opcode::LLVMLoad) && is_atomic(instruction.orderings()[0])
}

pub fn acquires(ordering: Ordering) -> bool {
    use Ordering::*;
    matches!(
        ordering,
        LLVMAtomicOrderingAcquire
            | LLVMAtomicOrderingAcquireRelease
            | LLVMAtomicOrderingSequentiallyConsistent
    )
}

pub fn releases(ordering: Ordering) -> bool {
    use Ordering::*;
    matches!(
        ordering,
        LLVMAtomicOrderingRelease
            | LLVMAtomicOrderingAcquireRelease
            | LLVMAtomicOrderingSequentiallyConsistent
    )
}

/// Whether this load, store or update is sequentially consistent.
pub fn is_sequential(access: Value) -> bool {
    access.orderings()[0] == Ordering::LLVMAtomicOrderingSequentiallyConsistent
}

/// Whether this is a read-modify-write, which may be one that fails.
pub fn is_update(instruction: Value) -> bool {
    instruction.is(Opcode::LLVMAtomicRMW) || instruction.is(Opcode::LLVMAtomicCmpXchg)
}

/// The size of `value`, if it is an integer or a pointer that fits one general register.
pub fn word_size(module: &Module, value: Value) -> Option<u64> {
    let ty = value.scalar_type()?;
    let whole_bytes =
        !ty.is_int_type() || matches!(ty.into_int_type().get_bit_width(), 8 | 16 | 32 | 64);
    Some(llvm::size_of(module, ty)).filter(|&size| whole_bytes && size <= llvm::word_bytes(module))
}

pub struct Classifier<'m> {
    module: &'m Module,
    trusts_release: bool,
    upgrades_only_updates: bool,
    private_locals: HashMap<Value, bool>,
}

impl<'m> Classifier<'m> {
    pub fn new(module: &'m Module, target: &Target, function: Function) -> Self {
        Self {
            module,
            trusts_release: (target.trusts_release)(function),
            upgrades_only_updates: target.upgrades_only_updates,
            private_locals: HashMap::new(),
        }
    }

    pub fn shape(&mut self, instruction: Value) -> Option<Shape> {
        let (kind, address, data) = match instruction.opcode()? {
            Opcode::LLVMLoad => (AccessKind::Read, 0, None),
            Opcode::LLVMStore => (AccessKind::Write, 1, Some(0)),
            Opcode::LLVMAtomicRMW => (AccessKind::Update, 0, Some(1)),
            Opcode::LLVMAtomicCmpXchg => (AccessKind::Mixed, 0, Some(2)),
            Opcode::LLVMFence => return None,
            _ => return self.call_shape(instruction),
        };
        if self.is_private(instruction.operand(address)) {
            return None;
        }
        let value = data.map_or(instruction, |data| instruction.operand(data));
        let native =
            word_size(self.module, value).is_some_and(|size| instruction.alignment() >= size);
        let [success, failure] = instruction.orderings();
        let upgrade =
            |applies: bool, present: bool| match applies && !instruction.is_single_thread() {
                true if present => Upgrade::Present,
                true if native && (is_update(instruction) || !self.upgrades_only_updates) => {
                    Upgrade::Possible
                }
                _ => Upgrade::Impossible,
            };
        // The minimum and the like pick an operand by a comparison, which need not be a data dependency.
        let computes_from_data = kind != AccessKind::Update || {
            use RmwOp::*;
            matches!(
                instruction.rmw_op(),
                LLVMAtomicRMWBinOpXchg
                    | LLVMAtomicRMWBinOpAdd
                    | LLVMAtomicRMWBinOpSub
                    | LLVMAtomicRMWBinOpAnd
                    | LLVMAtomicRMWBinOpOr
                    | LLVMAtomicRMWBinOpXor
            )
        };
        Some(Shape {
            // The minimum and the like may also skip their write. An acquire passes on only what its read waits for.
            kind: if computes_from_data && !(kind == AccessKind::Update && acquires(success)) {
                kind
            } else {
                AccessKind::Mixed
            },
            address: Some(address),
            data: data.filter(|_| native && computes_from_data),
            yields_word: native && kind != AccessKind::Write,
            is_atomic_word: native && is_atomic(success) && !instruction.is_single_thread(),
            acquire: upgrade(
                kind != AccessKind::Write,
                acquires(success) && acquires(failure),
            ),
            release: upgrade(
                kind != AccessKind::Read && self.trusts_release,
                releases(success),
            ),
        })
    }

    fn call_shape(&mut self, instruction: Value) -> Option<Shape> {
        let effects = instruction.effects();
        if effects.hidden_state_only || behaviour(instruction) != Behaviour::Unknown {
            return None;
        }
        let (mut reads, mut writes, mut address) = (effects.reads, effects.writes, None);
        if let Some(fill) = memory_intrinsic(instruction) {
            writes = !self.is_private(instruction.operand(0));
            reads = fill == Fill::Copy && !self.is_private(instruction.operand(1));
            // A long copy is a library call, whose instructions we cannot vouch for.
            let is_short = instruction
                .operand(2)
                .integer()
                .is_some_and(|size| size <= 32);
            address = (is_short && reads != writes).then_some(usize::from(reads));
        }
        let kind = match (reads, writes) {
            (false, false) => return None,
            (true, false) => AccessKind::Read,
            (false, true) => AccessKind::Write,
            (true, true) => AccessKind::Mixed,
        };
        Some(Shape {
            address,
            ..Shape::opaque(kind)
        })
    }

    /// Whether `pointer` points into a constant, or into a local whose address goes nowhere.
    fn is_private(&mut self, mut pointer: Value) -> bool {
        while pointer.is(Opcode::LLVMGetElementPtr) {
            pointer = pointer.operand(0);
        }
        pointer.is_constant_global()
            || pointer.is(Opcode::LLVMAlloca)
                && *self
                    .private_locals
                    .entry(pointer)
                    .or_insert_with(|| stays_local(pointer))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fill {
    Copy,
    Set,
}

fn memory_intrinsic(call: Value) -> Option<Fill> {
    let callee = call.callee()?.function()?;
    let is = |prefix: &str| callee.get_name().to_bytes().starts_with(prefix.as_bytes());
    if is("llvm.memcpy.p") || is("llvm.memmove.p") {
        Some(Fill::Copy)
    } else {
        is("llvm.memset.p").then_some(Fill::Set)
    }
}

fn stays_local(local: Value) -> bool {
    let mut work = vec![local];
    while let Some(pointer) = work.pop() {
        for user in pointer.users() {
            match user.opcode() {
                Some(Opcode::LLVMGetElementPtr) => work.push(user),
                Some(Opcode::LLVMLoad) => {}
                Some(Opcode::LLVMStore) if user.operand(0) != pointer => {}
                Some(Opcode::LLVMCall)
                    if memory_intrinsic(user).is_some() || user.effects().hidden_state_only => {}
                _ => return false,
            }
        }
    }
    true
}

/// The compare-and-swap whose outcome `branch` tests, and which of its arms is for failure.
pub fn failure_arm(branch: Value) -> Option<(Value, usize)> {
    if !branch.is(Opcode::LLVMBr) || branch.successors().count() != 2 {
        return None;
    }
    let (mut flag, mut arm) = (branch.operand(0), 1);
    while flag.is(Opcode::LLVMXor) && flag.operand(1).integer() == Some(1) {
        (flag, arm) = (flag.operand(0), 1 - arm);
    }
    (flag.is(Opcode::LLVMExtractValue) && flag.extracted_field() == 1)
        .then(|| (flag.operand(0), arm))
}
