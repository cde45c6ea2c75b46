//! Reads a compiler's assembly, and keeps what matters for ordering: accesses, barriers and branches.

mod aarch64;
mod arm;
mod listing;
mod power;
mod riscv;
mod x86;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};

use crate::pattern::pattern;
pub use listing::Listing;

/// How to read one instruction set.
#[derive(Clone, Copy)]
pub struct Syntax {
    comment: &'static str,
    /// Takes the mnemonic and the operands, and gives nothing for what only computes.
    decode: fn(&str, &str) -> Option<Instruction>,
}

pub(crate) use {
    aarch64::SYNTAX as AARCH64, arm::SYNTAX as ARM, power::SYNTAX as POWER, riscv::SYNTAX as RISCV,
    x86::SYNTAX as X86,
};

/// A way of ordering that costs something at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mechanism {
    /// `sync`, `dmb ish`, `mfence`, or `lock or` on the stack.
    Full,
    /// `lwsync`, or on ARMv8 the pair of `dmb ishld` and `dmb ishst`.
    Lightweight,
    /// `dmb ishst`.
    StoreBarrier,
    /// `dmb ishld`.
    LoadBarrier,
    /// `isync` or `isb`.
    InstructionSync,
    /// A conditional branch that exists only to order.
    AddedBranch,
    /// An access that acquires.
    Acquire,
    /// An access that releases.
    Release,
}

impl Mechanism {
    /// Its weight in section 4.6 of the thesis. These are kept apart from the solver's weights, so
    /// that a change there cannot move the yardstick. RISC-V has none, and takes those of ARMv8.
    pub fn weight(self, target: &str) -> Result<u32> {
        use Mechanism::*;
        Ok(match (target, self) {
            ("armv7", Full) => 500,
            (_, Full) => 800,
            ("armv8" | "power" | "riscv", Lightweight) => 500,
            ("armv7" | "armv8" | "riscv", StoreBarrier) => 350,
            ("armv8" | "riscv", LoadBarrier) => 300,
            ("armv8" | "riscv", Acquire | Release) => 240,
            ("power", InstructionSync) => 200,
            ("armv7" | "armv8" | "power" | "riscv", AddedBranch) => 70,
            _ => bail!("{self:?} has no weight on {target}"),
        })
    }
}

impl Syntax {
    /// The ordering in one line of a disassembly, whose next instruction is at `next`.
    pub(crate) fn mechanisms(self, mnemonic: &str, operands: &str, next: u64) -> Vec<Mechanism> {
        match (self.decode)(mnemonic, operands) {
            Some(Instruction::Step { mechanisms, .. }) => mechanisms,
            Some(Instruction::Jump { to, conditional })
                if conditional && to.split(' ').next() == Some(&format!("{next:#x}")) =>
            {
                vec![Mechanism::AddedBranch]
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Instruction {
    /// Falls through to the next instruction.
    Step {
        text: String,
        mechanisms: Vec<Mechanism>,
    },
    /// Goes to a label, or to another function.
    Jump {
        to: String,
        conditional: bool,
    },
    Return {
        conditional: bool,
    },
}

impl Instruction {
    fn plain(text: impl Into<String>) -> Self {
        Self::ordering(text, [])
    }

    fn ordering(text: impl Into<String>, mechanisms: impl IntoIterator<Item = Mechanism>) -> Self {
        Self::Step {
            text: text.into(),
            mechanisms: mechanisms.into_iter().collect(),
        }
    }

    /// A jump to the last operand.
    fn jump(operands: &str, conditional: bool) -> Self {
        let to = operands.rsplit(',').next().unwrap_or(operands);
        Self::Jump {
            to: to.trim().to_owned(),
            conditional,
        }
    }

    /// Only the names of atomic routines are shown: the others are mangled and order nothing.
    fn call(callee: &str) -> Self {
        let routine = pattern!(r"\b__(atomic|sync|rmc)_\w+").find(callee);
        Self::plain(routine.map_or("call", |name| name.as_str()))
    }
}

#[derive(Clone, Debug)]
enum Line {
    Label(String),
    Instruction {
        instruction: Instruction,
        is_inline_asm: bool,
    },
    Computation,
}

/// The listing of each function that the assembly defines, by name.
pub fn read(assembly: &str, syntax: Syntax) -> Result<BTreeMap<String, Listing>> {
    let declaration = pattern!(r"\.type\s+(\S+),\s*[@%]function");
    let names: BTreeSet<_> = declaration
        .captures_iter(assembly)
        .map(|found| found[1].to_owned())
        .collect();
    let mut lines = assembly.lines().map(str::trim);
    let mut functions = BTreeMap::new();
    while let Some(line) = lines.next() {
        let label = line.split_once(':').map(|(label, _)| label);
        if let Some(name) = label.filter(|&name| names.contains(name)) {
            let body = lines
                .by_ref()
                .take_while(|line| !line.starts_with(".Lfunc_end"));
            let listing = Listing::new(&decode(body, syntax));
            functions.insert(
                name.to_owned(),
                listing.with_context(|| format!("in {name}"))?,
            );
        }
    }
    Ok(functions)
}

fn decode<'a>(body: impl Iterator<Item = &'a str>, syntax: Syntax) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut prefix = "";
    let mut is_inline_asm = false;
    for line in body {
        let (line, comment) = line.split_once(syntax.comment).unwrap_or((line, ""));
        let line = line.trim();
        if matches!(comment, "APP" | "NO_APP") {
            is_inline_asm = comment == "APP";
        }
        if let Some(label) = line.strip_suffix(':') {
            lines.push(Line::Label(label.to_owned()));
        } else if line == "lock" {
            // Inline assembly prints this prefix on a line of its own.
            prefix = "lock ";
        } else if !line.is_empty() && !line.starts_with('.') {
            let line = format!("{}{line}", std::mem::take(&mut prefix));
            let (mnemonic, operands) = line.split_once([' ', '\t']).unwrap_or((&line, ""));
            let instruction = (syntax.decode)(mnemonic, operands.trim());
            lines.push(
                instruction.map_or(Line::Computation, |instruction| Line::Instruction {
                    instruction,
                    is_inline_asm,
                }),
            );
        }
    }
    lines
}

#[cfg(test)]
mod tests;
