//! Registers, immediates and shifted operands.

use super::{flag, wrong_operands};
use crate::asm::{Assembler, integer, is_symbolic};
use crate::program::{Expr, Operator, Register};

/// The registers in order, without the program counter.
const NAMES: [&str; 15] = [
    "R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7", "R8", "R9", "R10", "R11", "R12", "SP", "LR",
];
const ALIASES: [(&str, usize); 6] = [
    ("SB", 9),
    ("SL", 10),
    ("FP", 11),
    ("IP", 12),
    ("R13", 13),
    ("R14", 14),
];

fn number(text: &str) -> Option<usize> {
    let alias = || {
        ALIASES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text))
    };
    let named = NAMES
        .iter()
        .position(|name| name.eq_ignore_ascii_case(text));
    named.or_else(|| Some(alias()?.1))
}

/// The name that herd7 gives to a register. The program counter is not one here.
pub fn register_name(text: &str) -> Option<String> {
    if is_symbolic(text) {
        return Some(text.to_owned());
    }
    Some(NAMES[number(text)?].to_owned())
}

/// The register after this one: the second of a pair.
pub(super) fn successor(text: &str) -> Option<&'static str> {
    NAMES.get(number(text)? + 1).copied()
}

/// The members of a list such as `{r0, r4-r6}`.
pub fn register_list(text: &str) -> Option<Vec<&str>> {
    let mut members = Vec::new();
    for item in text.strip_prefix('{')?.strip_suffix('}')?.split(',') {
        match item.split_once('-') {
            Some((first, last)) => {
                members.extend(NAMES.get(number(first.trim())?..=number(last.trim())?)?)
            }
            None => members.push(item.trim()),
        }
    }
    Some(members)
}

/// A constant, with or without its `#`, as 32 bits.
pub fn immediate(text: &str) -> Option<u32> {
    let value = integer(text.strip_prefix('#').unwrap_or(text).trim_start())? as i64;
    let unsigned = u32::try_from(value).ok();
    unsigned.or_else(|| Some(i32::try_from(value).ok()? as u32))
}

/// A constant that is at most `most`.
pub(super) fn bounded(text: &str, most: u32) -> Result<u64, String> {
    let value = immediate(text).filter(|&value| value <= most);
    value
        .map(u64::from)
        .ok_or_else(|| format!("`{text}` is no number from 0 to {most}"))
}

pub(super) fn register(out: &mut Assembler, text: &str) -> Result<Register, String> {
    let name = register_name(text).ok_or_else(|| format!("`{text}` is no register"))?;
    Ok(out.register(&name))
}

/// A register's value, extended with zeros: a test may start it at a negative word.
pub(super) fn word(out: &mut Assembler, text: &str) -> Result<Expr, String> {
    Ok(Expr::from(register(out, text)?).zero_extend(32))
}

/// An operand after the shifter.
pub(super) struct Shifted {
    pub value: Expr,
    /// The last bit shifted out, if that changes the carry flag.
    pub carry: Option<Expr>,
}

/// A constant, a register, or a register and its shift.
pub(super) fn flexible(out: &mut Assembler, operands: &[&str]) -> Result<Shifted, String> {
    match operands {
        [only] => Ok(Shifted {
            value: match immediate(only) {
                Some(value) => u64::from(value).into(),
                None => word(out, only)?,
            },
            carry: None,
        }),
        [value, how] => {
            let (kind, amount) = how.split_at_checked(3).unwrap_or((how, ""));
            shift(out, value, &kind.to_lowercase(), amount.trim())
        }
        _ => wrong_operands(),
    }
}

pub(super) fn shift(
    out: &mut Assembler,
    value: &str,
    kind: &str,
    amount: &str,
) -> Result<Shifted, String> {
    let value = word(out, value)?;
    if (kind, amount) == ("rrx", "") {
        return Ok(Shifted {
            value: value.clone() >> 1 | flag(out, "C") << 31,
            carry: Some(value & 1),
        });
    }
    let by = match immediate(amount) {
        Some(_) => bounded(amount, 32)?.into(),
        None => word(out, amount)? & 0xff,
    };
    let signed = |value: Expr| value.apply(Operator::ShiftRightSigned, by.clone());
    let (value, carry) = match kind {
        "lsl" => (value.clone() << by.clone(), value << by.clone() >> 32),
        "lsr" => (value.clone() >> by.clone(), value << 1 >> by.clone()),
        "asr" => (
            signed(value.clone().sign_extend(32)),
            signed(value.sign_extend(32) << 1),
        ),
        "ror" => {
            let rotated = (value * 0x1_0000_0001) >> (by.clone() & 31);
            (rotated.clone(), rotated >> 31)
        }
        _ => return Err(format!("`{kind}` is no shift")),
    };
    // A shift by nothing leaves the flag as it is.
    let carry = match by {
        Expr::Constant(0) => None,
        Expr::Constant(_) => Some(carry & 1),
        by => Some(carry & by.clone().is_zero().is_zero() | flag(out, "C") & by.is_zero()),
    };
    Ok(Shifted {
        value: value.zero_extend(32),
        carry,
    })
}
