//! How each architecture spells its mechanisms.

mod armv7;
mod armv8;
mod portable;
mod power;
mod riscv;
mod x86;

use inkwell::AtomicOrdering;
use rmc_solver::target::Barrier;

use crate::llvm::{Function, Module, Value};
use crate::options::Options;

/// Each takes the first part of a triple, and gives a target if the architecture is its own.
const TUNED: [fn(&str, &Options) -> Option<Target>; 5] = [
    x86::target,
    armv7::target,
    armv8::target,
    power::target,
    riscv::target,
];

pub fn of(module: &Module, options: &Options) -> Target {
    let triple = module.get_triple();
    let triple = triple.as_str().to_string_lossy();
    let architecture = triple.split('-').next().unwrap_or_default();
    let mut target = TUNED
        .iter()
        .find_map(|target| target(architecture, options))
        .unwrap_or_else(portable::target);
    for &weight in &options.weights {
        target.mechanisms.replace_weight(weight);
    }
    target
}

pub struct Target {
    pub mechanisms: rmc_solver::target::Target,
    /// The spelling of each barrier in `mechanisms`.
    pub barrier: Box<dyn Fn(Barrier) -> Spelling>,
    /// A branch to the next instruction that tests the register `$0`.
    pub added_branch: Option<Asm>,
    /// What LLVM makes of this access as an acquire or a release, if that is one known instruction.
    pub upgraded: fn(Value) -> Option<&'static str>,
    /// An explicit push is spelled as [`Barrier::Full`] is, and not as LLVM would.
    pub respells_fences: bool,
    /// What a sequentially consistent store becomes, if that is cheaper than a store with a full barrier after it.
    pub exchange: Option<&'static str>,
    /// Whether the instructions for this atomic access of one word act as a full barrier before it, and after it.
    pub implied_barriers: fn(Function, Value) -> [bool; 2],
    /// Only a read-modify-write can acquire or release.
    pub upgrades_only_updates: bool,
    /// A read whose result is unused may not count as one.
    pub drops_unused_reads: bool,
    /// A compare-and-swap that succeeds may hand on the value expected, which does not depend on its read.
    pub forwards_expected: bool,
    /// Without optimisation, a compare-and-swap of less than a word extends the value expected in its own register,
    /// though the program may still need the whole of it. Cleaning up is what leaves such values in registers.
    pub clobbers_expected: bool,
    /// Whether LLVM's release, for this function's CPU, waits for earlier reads as well as writes.
    pub trusts_release: fn(Function) -> bool,
    /// What must surround a streaming store, for it to be ordered like any write.
    pub around_streaming_store: Option<Asm>,
    /// Whether the intrinsic or the inline assembly with this text makes one.
    pub streams: fn(&str) -> bool,
}

impl Target {
    fn new(
        mechanisms: rmc_solver::target::Target,
        barrier: impl Fn(Barrier) -> Spelling + 'static,
    ) -> Self {
        Self {
            mechanisms,
            barrier: Box::new(barrier),
            added_branch: None,
            upgraded: |_| None,
            respells_fences: false,
            exchange: None,
            implied_barriers: |_, _| [false; 2],
            upgrades_only_updates: false,
            drops_unused_reads: false,
            forwards_expected: false,
            clobbers_expected: false,
            trusts_release: |_| true,
            around_streaming_store: None,
            streams: |_| false,
        }
    }
}

/// Inline assembly. A memory clobber is added to its constraints.
#[derive(Clone, Copy)]
pub struct Asm {
    pub text: &'static str,
    pub constraints: &'static str,
}

impl Asm {
    /// The instructions on one line, without labels, and without the operands that say nothing about order.
    pub fn instructions(self) -> String {
        let shorten = |line: &str| {
            let is_plumbing = line.contains('$') || line.ends_with("1f");
            match line.split_once(' ') {
                Some(("lock", _)) => "lock or".to_owned(),
                Some((mnemonic, _)) if is_plumbing => mnemonic.to_owned(),
                _ => line.replace(", ", ","),
            }
        };
        let lines = self.text.lines().map(str::trim);
        Vec::from_iter(lines.filter(|line| !line.ends_with(':')).map(shorten)).join("; ")
    }
}

/// A barrier is both where it can be. LLVM lets a plain read cross some fences, and lets an access to memory
/// that has not been published yet cross assembly.
pub struct Spelling {
    pub fence: Fence,
    pub asm: Option<Asm>,
}

pub enum Fence {
    /// An LLVM fence that becomes the barrier's instruction, which has this name.
    Machine(AtomicOrdering, &'static str),
    /// An LLVM fence that becomes no instruction.
    Compiler,
    None,
}

impl Spelling {
    fn new(fence: Fence, text: &'static str) -> Self {
        Self {
            fence,
            asm: Some(Asm {
                text,
                constraints: "",
            }),
        }
    }

    /// The barrier's instructions, if it has any.
    pub fn instructions(&self) -> Option<String> {
        match (&self.fence, self.asm) {
            (Fence::Machine(_, name), _) => Some((*name).to_owned()),
            (_, asm) => asm
                .filter(|asm| !asm.text.is_empty())
                .map(Asm::instructions),
        }
    }
}
