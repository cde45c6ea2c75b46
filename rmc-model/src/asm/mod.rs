//! Translates machine instructions, in herd7's syntax, to [`Instruction`]s.

mod aarch64;
pub mod arm;
mod bits;
pub mod power;
pub mod riscv;
mod words;
mod x86;

use std::collections::HashMap;

use crate::program::{Expr, Instruction, Line, Register, Thread};
use crate::test::Dialect;

/// One instruction set.
pub trait Isa: Sync {
    /// The one name for all spellings of a register (`w3` and `X3`, `a0` and `x10`), as a final state prints it, or
    /// `None` if `name` is no register. Symbolic registers such as `%x0` count, where the syntax has them.
    fn register(&self, name: &str) -> Option<String>;

    /// Translates one instruction. The mnemonic is in lower case; the operands were split at the commas outside
    /// brackets, and trimmed. An error gives the cause, and the caller adds the place and the instruction.
    fn translate(
        &self,
        out: &mut Assembler,
        mnemonic: &str,
        operands: &[&str],
    ) -> Result<(), String>;
}

/// The instruction set of `dialect`, unless it is a dialect of C.
pub fn isa(dialect: Dialect) -> Option<&'static dyn Isa> {
    match dialect {
        Dialect::Rmc | Dialect::C => None,
        Dialect::X86 => Some(&x86::Syntax::Intel),
        Dialect::X86_64 => Some(&x86::Syntax::Att),
        Dialect::Arm => Some(&arm::Arm),
        Dialect::AArch64 => Some(&aarch64::AArch64),
        Dialect::Power => Some(&power::Power),
        Dialect::Riscv => Some(&riscv::Riscv),
    }
}

/// One cell of a test's table, without comments: labels, an instruction, both or neither.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    /// Its text.
    pub text: &'a str,
    /// Its line in the file, from 1.
    pub line: usize,
}

/// Translates one column of a test's table. `location` gives the address of a named location, making it if it is
/// new. An error has the index of the cell at fault, and the cause.
pub fn assemble(
    isa: &dyn Isa,
    cells: &[Cell],
    location: &mut dyn FnMut(&str) -> Result<u64, String>,
) -> Result<Thread, (usize, String)> {
    let mut out = Assembler {
        thread: Thread::default(),
        location,
        line: 0,
        cell: 0,
        jumps: Vec::new(),
    };
    let mut labels = HashMap::new();
    for (index, cell) in cells.iter().enumerate() {
        (out.line, out.cell) = (cell.line, index);
        let mut text = cell.text.trim();
        while let Some((label, rest)) = text
            .split_once(':')
            .filter(|(label, _)| is_label(label.trim_end()))
        {
            if labels
                .insert(label.trim_end(), out.thread.code.len())
                .is_some()
            {
                return Err((index, format!("the label `{label}` is defined twice")));
            }
            text = rest.trim_start();
        }
        if !text.is_empty() {
            let (mnemonic, operands) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
            isa.translate(
                &mut out,
                &mnemonic.to_lowercase(),
                &split_operands(operands),
            )
            .map_err(|cause| (index, format!("cannot translate `{text}`: {cause}")))?;
        }
    }
    for (at, label, cell) in out.jumps {
        let Some(&index) = labels.get(label.as_str()) else {
            return Err((cell, format!("this thread has no label `{label}`")));
        };
        if let Instruction::Branch(_, target) = &mut out.thread.code[at].instruction {
            *target = index;
        }
    }
    Ok(out.thread)
}

fn is_label(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_.$".contains(c))
}

/// Whether `name` is a symbolic register, such as `%x0`.
fn is_symbolic(name: &str) -> bool {
    name.strip_prefix('%').is_some_and(|symbol| {
        !symbol.is_empty()
            && symbol
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_')
    })
}

/// Splits at the commas that are outside all brackets.
pub fn split_operands(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let at_top_level_comma = |c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        c == ',' && depth == 0
    };
    if text.trim().is_empty() {
        Vec::new()
    } else {
        text.split(at_top_level_comma).map(str::trim).collect()
    }
}

/// A decimal or hexadecimal integer, perhaps negative, as a word.
pub fn integer(text: &str) -> Option<u64> {
    let (negative, digits) = text
        .strip_prefix('-')
        .map_or((false, text), |digits| (true, digits));
    let magnitude = match digits
        .strip_prefix("0x")
        .or_else(|| digits.strip_prefix("0X"))
    {
        Some(hex) => u64::from_str_radix(hex, 16).ok()?,
        None => digits.parse().ok()?,
    };
    Some(if negative {
        magnitude.wrapping_neg()
    } else {
        magnitude
    })
}

/// Collects one thread's instructions.
pub struct Assembler<'a> {
    thread: Thread,
    location: &'a mut dyn FnMut(&str) -> Result<u64, String>,
    line: usize,
    cell: usize,
    jumps: Vec<(usize, String, usize)>,
}

impl Assembler<'_> {
    /// The register with this canonical name. Flags and temporaries take names that no real register has.
    pub fn register(&mut self, name: &str) -> Register {
        self.thread.register(name)
    }

    /// The address of a location that an instruction names.
    pub fn location(&mut self, name: &str) -> Result<u64, String> {
        (self.location)(name)
    }

    /// Adds an instruction that is no branch.
    pub fn emit(&mut self, instruction: Instruction) {
        self.thread.code.push(Line {
            instruction,
            number: self.line,
            actions: Vec::new(),
        });
    }

    /// Sets a register.
    pub fn assign(&mut self, register: Register, value: impl Into<Expr>) {
        self.emit(Instruction::Assign(register, value.into()));
    }

    /// Jumps to `label` if `condition` is not zero.
    pub fn branch(&mut self, condition: impl Into<Expr>, label: &str) {
        self.jumps
            .push((self.thread.code.len(), label.to_owned(), self.cell));
        self.emit(Instruction::Branch(condition.into(), 0));
    }

    /// The instructions that `body` adds, for an [`Instruction::Choose`].
    pub fn capture(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<(), String>,
    ) -> Result<Vec<Instruction>, String> {
        let (start, jumps) = (self.thread.code.len(), self.jumps.len());
        body(self)?;
        if self.jumps.len() > jumps {
            return Err("a branch cannot be predicated this way".into());
        }
        Ok(self
            .thread
            .code
            .drain(start..)
            .map(|line| line.instruction)
            .collect())
    }
}
