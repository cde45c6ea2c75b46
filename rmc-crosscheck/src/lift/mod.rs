//! Reads a compiler's assembly back as the threads of a hardware litmus test.
//!
//! A thread is a function with the C calling convention whose parameters are the addresses of locations. It ends
//! with inline assembly that is only a comment: `rmc-results`, and a register for each value to be observed.
//!
//! `listing` finds the function, `walk` follows it and has a `Target` respell each instruction for herd7, `frame`
//! turns the stack into virtual registers, and `allocate` gives those the registers that the code leaves spare.

mod aarch64;
mod allocate;
mod arm;
mod frame;
mod listing;
mod liveness;
mod panics;
mod power;
mod riscv;
mod target;
mod walk;
mod x86;

use rmc_model::test::Dialect;

use listing::Listing;
use target::{Convention, Target};

/// An instruction set and calling convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Machine {
    /// x86-64.
    X86_64,
    /// 32-bit x86.
    I686,
    /// ARMv7, in ARM or Thumb state.
    Armv7,
    /// AArch64.
    Armv8,
    /// 64-bit Power, in either byte order.
    Power,
    /// RV64.
    Riscv,
}

impl Machine {
    /// The machine of a target triple, if it is one of these.
    pub fn of_triple(triple: &str) -> Option<Self> {
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| triple.starts_with(prefix));
        let machines: [(&[&str], Self); 6] = [
            (&["x86_64"], Self::X86_64),
            (&["i386", "i486", "i586", "i686"], Self::I686),
            (&["aarch64"], Self::Armv8),
            (&["armv7", "thumbv7", "arm-"], Self::Armv7),
            (&["powerpc64"], Self::Power),
            (&["riscv64"], Self::Riscv),
        ];
        machines
            .into_iter()
            .find_map(|(prefixes, machine)| starts(prefixes).then_some(machine))
    }

    /// The first word of a litmus test that holds its code.
    ///
    /// 32-bit x86 code is written as `X86_64`, which has the same memory model: herd7's `X86` has no displacements,
    /// no ordered comparisons and no registers to spare. Its pointers still take four bytes.
    pub fn first_word(self) -> &'static str {
        self.dialect().first_word()
    }

    fn dialect(self) -> Dialect {
        match self {
            Self::X86_64 | Self::I686 => Dialect::X86_64,
            Self::Armv7 => Dialect::Arm,
            Self::Armv8 => Dialect::AArch64,
            Self::Power => Dialect::Power,
            Self::Riscv => Dialect::Riscv,
        }
    }

    fn target(self) -> &'static dyn Target {
        match self {
            Self::X86_64 => &x86::X86 { word: 8 },
            Self::I686 => &x86::X86 { word: 4 },
            Self::Armv7 => &arm::Arm,
            Self::Armv8 => &aarch64::AArch64,
            Self::Power => &power::Power,
            Self::Riscv => &riscv::Rv64,
        }
    }
}

/// One function as a column of a litmus test, in herd7's syntax.
#[derive(Clone, Debug, Default)]
pub struct Lifted {
    /// The cells: labels and instructions.
    pub code: Vec<String>,
    /// Entries for the test's initial state, such as `1:X0=x`, without their semicolons.
    pub initial: Vec<String>,
    /// Where each result is at the end, as a final condition names it: `1:X9`.
    pub results: Vec<String>,
}

/// Code that has no faithful form as a litmus test.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot translate `{instruction}`: {cause}")]
pub struct Untranslated {
    /// The instruction as the compiler wrote it, or the function's name if no one instruction is at fault.
    pub instruction: String,
    /// Why not.
    pub cause: String,
}

impl Untranslated {
    fn new(instruction: &str, cause: impl Into<String>) -> Self {
        Self {
            instruction: instruction.split_whitespace().collect::<Vec<_>>().join(" "),
            cause: cause.into(),
        }
    }
}

/// A file of assembly, indexed by function.
pub struct Assembly {
    machine: Machine,
    convention: Convention,
    listing: Listing,
}

impl Assembly {
    /// Indexes `text`. What is wrong with a function shows only when it is lifted.
    pub fn new(machine: Machine, text: &str) -> Self {
        let convention = machine.target().convention(text);
        Self {
            machine,
            listing: Listing::new(text, &convention),
            convention,
        }
    }

    /// `function` as the column of this `thread`, called with the addresses of the locations named `parameters`.
    pub fn lift(
        &self,
        function: &str,
        thread: usize,
        parameters: &[&str],
    ) -> Result<Lifted, Untranslated> {
        let isa = rmc_model::asm::isa(self.machine.dialect())
            .ok_or_else(|| Untranslated::new(function, "the machine has no decoder"))?;
        let draft = walk::walk(self, isa, function, thread, parameters)?;
        allocate::finish(self, isa, &draft, thread)
    }
}
