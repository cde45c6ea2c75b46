//! 64-bit Power.
//!
//! Each bit of the condition register, and the carry, is a register of its own that holds 0 or 1.

mod arithmetic;
mod condition;
mod memory;
mod rotate;

use super::{Assembler, Isa, integer, is_symbolic};
use crate::program::{Expr, Fence, Instruction, Register, Side};

pub use condition::field_number;
pub use memory::{Form, Transfer};
pub use rotate::Rotation;

/// The instruction set.
pub struct Power;

/// What a group of instructions makes of a mnemonic: `None` if it is not one of them.
type Decoded<T> = Result<Option<T>, String>;

impl Isa for Power {
    fn register(&self, name: &str) -> Option<String> {
        if is_symbolic(name) {
            return Some(name.to_owned());
        }
        let name = name.to_ascii_lowercase();
        let digits = name.strip_prefix('r').or(name.strip_prefix("gpr"))?;
        let number = digits.parse::<u8>().ok().filter(|&number| number < 32)?;
        Some(format!("r{number}"))
    }

    fn translate(
        &self,
        out: &mut Assembler,
        mnemonic: &str,
        operands: &[&str],
    ) -> Result<(), String> {
        let operands = Operands(operands);
        if let Some(transfer) = Transfer::parse(mnemonic) {
            return transfer.translate(out, operands);
        }
        if let Some(fence) = fence(mnemonic, operands)? {
            out.emit(Instruction::Fence(fence));
            return Ok(());
        }
        match mnemonic {
            "nop" => return operands.expect(0),
            "dcbf" | "dcbst" | "dcbt" | "dcbtst" => return operands.expect(2),
            _ => {}
        }
        if condition::translate(out, mnemonic, operands)?.is_some() {
            return Ok(());
        }
        let name = mnemonic.strip_suffix('.').unwrap_or(mnemonic);
        let value = match rotate::value(out, name, operands)? {
            Some(value) => value,
            None => arithmetic::value(out, name, operands)?.ok_or("unknown instruction")?,
        };
        let destination = operands.register(out, 0)?;
        out.assign(destination, value);
        if name != mnemonic {
            condition::record(out, destination);
        }
        Ok(())
    }
}

fn fence(mnemonic: &str, operands: Operands) -> Decoded<Fence> {
    Ok(Some(match (mnemonic, operands.0) {
        ("sync" | "hwsync", []) | ("sync", ["0"]) => Fence::Between(Side::All, Side::All),
        ("lwsync", []) | ("sync", ["1"]) => Fence::Light,
        ("eieio", []) => Fence::Between(Side::Writes, Side::Writes),
        ("isync", []) => Fence::Isync,
        ("sync" | "hwsync" | "lwsync" | "eieio" | "isync", _) => {
            return Err("it does not take these operands".into());
        }
        _ => return Ok(None),
    }))
}

/// The operands of one instruction.
#[derive(Clone, Copy)]
struct Operands<'a>(&'a [&'a str]);

impl<'a> Operands<'a> {
    fn expect(self, count: usize) -> Result<(), String> {
        match self.0.len() {
            found if found == count => Ok(()),
            found => Err(format!("it takes {count} operands, not {found}")),
        }
    }

    fn text(self, index: usize) -> Result<&'a str, String> {
        self.0
            .get(index)
            .copied()
            .ok_or_else(|| "an operand is missing".into())
    }

    /// Assemblers also take a bare number for a register.
    fn name(self, index: usize) -> Result<String, String> {
        let text = self.text(index)?;
        let name = Power
            .register(text)
            .or_else(|| Power.register(&format!("r{text}")));
        name.ok_or_else(|| format!("`{text}` is no register"))
    }

    fn register(self, out: &mut Assembler, index: usize) -> Result<Register, String> {
        Ok(out.register(&self.name(index)?))
    }

    fn value(self, out: &mut Assembler, index: usize) -> Result<Expr, String> {
        Ok(self.register(out, index)?.into())
    }

    /// A register in a place where `r0` means zero.
    fn base(self, out: &mut Assembler, index: usize) -> Result<Expr, String> {
        if self.name(index)? == "r0" {
            Ok(0.into())
        } else {
            self.value(out, index)
        }
    }

    /// A constant of any size, as in herd7.
    fn constant(self, index: usize) -> Result<u64, String> {
        let text = self.text(index)?;
        integer(text).ok_or_else(|| format!("`{text}` is no number"))
    }

    fn below(self, index: usize, limit: u64) -> Result<u64, String> {
        match self.constant(index)? {
            value if value < limit => Ok(value),
            _ => Err(format!("`{}` is no number below {limit}", self.0[index])),
        }
    }
}
