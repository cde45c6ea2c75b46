//! x86's user-level integer instructions, in the two syntaxes that herd7 has for them.

mod operands;
mod semantics;

use super::{Assembler, Isa, split_operands};
use operands::Operand;
pub use operands::Syntax;
use semantics::Decoder;

impl Isa for Syntax {
    fn register(&self, name: &str) -> Option<String> {
        Some(self.gpr(name)?.name)
    }

    fn translate(
        &self,
        out: &mut Assembler,
        mnemonic: &str,
        operands: &[&str],
    ) -> Result<(), String> {
        translate(*self, out, mnemonic, operands, false)
    }
}

/// The operations that take a `lock` prefix.
const LOCKABLE: &[&str] = &[
    "add", "adc", "sub", "sbb", "and", "or", "xor", "inc", "dec", "neg", "not", "xchg", "xadd",
    "cmpxchg", "bts", "btr", "btc",
];

/// The others that take a size suffix, besides the conditional ones and the extending moves.
const SIZED: &[&str] = &[
    "mov", "movabs", "lea", "cmp", "test", "bt", "shl", "sal", "shr", "sar", "rol", "ror", "shld",
    "shrd", "mul", "imul", "div", "idiv", "bswap", "uxch", "nop",
];

fn translate(
    syntax: Syntax,
    out: &mut Assembler,
    mnemonic: &str,
    operands: &[&str],
    locked: bool,
) -> Result<(), String> {
    if matches!(mnemonic, "lock" | "lock;") && !locked {
        let text = operands.join(",");
        let text = text.trim_start_matches([';', ' ', '\t']);
        let (mnemonic, operands) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        return translate(
            syntax,
            out,
            &mnemonic.to_lowercase(),
            &split_operands(operands),
            true,
        );
    }
    if let (Some(condition), [label], false) = (mnemonic.strip_prefix('j'), operands, locked) {
        let taken = match condition {
            "mp" => 1.into(),
            _ => semantics::condition(out, condition).ok_or("unknown instruction")?,
        };
        out.branch(taken, label);
        return Ok(());
    }
    let mut operands =
        (operands.iter().map(|text| syntax.operand(out, text))).collect::<Result<Vec<_>, _>>()?;
    if syntax == Syntax::Att {
        operands.reverse();
    }
    let (operation, suffix) = split_size(out, mnemonic, &mut operands);
    let in_memory = |operand: &Operand| matches!(operand, Operand::Memory(..));
    if locked && !(LOCKABLE.contains(&operation) && operands.iter().any(in_memory)) {
        return Err("it cannot be locked".into());
    }
    let bytes = suffix
        .or(operands.iter().find_map(Operand::bytes))
        .unwrap_or(4);
    Decoder {
        out,
        syntax,
        bytes,
        locked,
    }
    .decode(operation, &operands)
}

/// The operation, and the size that the mnemonic gives it. `movzbl` and its like also size their source.
fn split_size<'a>(
    out: &mut Assembler,
    mnemonic: &'a str,
    operands: &mut [Operand],
) -> (&'a str, Option<u8>) {
    let size = |suffix| {
        Some(
            1 << ["b", "w", "l", "q"]
                .iter()
                .position(|&name| name == suffix)?,
        )
    };
    let mut known = |name: &str| {
        let condition = name.strip_prefix("cmov").or(name.strip_prefix("set"));
        LOCKABLE.contains(&name)
            || SIZED.contains(&name)
            || condition.is_some_and(|name| semantics::condition(out, name).is_some())
    };
    let split_last = |name: &'a str| {
        let (stem, suffix) = name.split_at_checked(name.len().checked_sub(1)?)?;
        Some((stem, size(suffix)?))
    };
    let Some((stem, bytes)) = split_last(mnemonic).filter(|_| !known(mnemonic)) else {
        return (mnemonic, None);
    };
    match (split_last(stem), operands) {
        (Some((kind @ ("movz" | "movs"), from)), [_, source]) => {
            source.resize(from);
            (if kind == "movz" { "movzx" } else { "movsx" }, Some(bytes))
        }
        _ if known(stem) => (stem, Some(bytes)),
        _ => (mnemonic, None),
    }
}
