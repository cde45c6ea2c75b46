//! The instructions that compute.

use super::operands::{Shifted, bounded, flexible, register, shift, word};
use super::{Mnemonic, flag, wrong_operands};
use crate::asm::Assembler;
use crate::asm::bits::{reverse, swap_groups};
use crate::program::{Expr, Operator};

/// Those that can take the suffix `s`.
pub(super) const WITH_FLAGS: &str = "and eor xor orr orn bic add adc sub sbc rsb rsc neg mov mvn \
    lsl lsr asr ror rrx mul mla";
pub(super) const OTHERS: &str = "cmp cmn tst teq addw subw movw movt mls sdiv udiv umull smull umlal smlal umaal \
    smmul smmla smmls smulbb smulbt smultb smultt smlabb smlabt smlatb smlatt clz rbit rev rev16 revsh \
    uxtb uxth sxtb sxth uxtab uxtah sxtab sxtah ubfx sbfx bfi bfc usat ssat pkhbt pkhtb";
const ONES: u64 = 0xffff_ffff;

/// A result, with the carry and overflow flags if the operation sets them.
struct Outcome {
    value: Expr,
    carry: Option<Expr>,
    overflow: Option<Expr>,
}

impl From<Shifted> for Outcome {
    fn from(Shifted { value, carry }: Shifted) -> Self {
        Self {
            value,
            carry,
            overflow: None,
        }
    }
}

pub(super) fn translate(
    out: &mut Assembler,
    mnemonic: Mnemonic,
    operands: &[&str],
) -> Result<(), String> {
    let [first, rest @ ..] = operands else {
        return wrong_operands();
    };
    let name = mnemonic.name;
    // Two operands stand for three, with the destination as the first source.
    let is_shift =
        |text: &&str| text.contains(char::is_whitespace) || text.eq_ignore_ascii_case("rrx");
    let short = rest.len() == 1 || rest.len() == 2 && is_shift(&rest[1]);
    let sources = if short { operands } else { rest };
    let outcome = match (name, sources) {
        ("cmp" | "cmn" | "tst" | "teq", _) => {
            let outcome = binary(out, name, first, rest)?;
            set_flags(out, outcome);
            return Ok(());
        }
        ("umull" | "smull" | "umlal" | "smlal" | "umaal", _) => {
            return multiply_long(out, name, operands);
        }
        ("mov" | "mvn", _) => binary(out, name, first, rest)?,
        ("neg", [_, source]) => binary(out, "rsb", source, &["0"])?,
        ("rrx", [_, source]) => shift(out, source, name, "")?.into(),
        ("lsl" | "lsr" | "asr" | "ror", [source, amount]) => {
            shift(out, source, name, amount)?.into()
        }
        (
            "and" | "eor" | "xor" | "orr" | "orn" | "bic" | "add" | "addw" | "adc" | "sub" | "subw"
            | "sbc" | "rsb" | "rsc",
            [left, right @ ..],
        ) => binary(out, name, left, right)?,
        ("mul" | "sdiv" | "udiv", _) => Shifted {
            value: product(out, name, sources)?,
            carry: None,
        }
        .into(),
        _ => Shifted {
            value: special(out, name, first, rest)?,
            carry: None,
        }
        .into(),
    };
    let destination = register(out, first)?;
    let value = if mnemonic.sets_flags {
        set_flags(out, outcome)
    } else {
        outcome.value.zero_extend(32)
    };
    out.assign(destination, value);
    Ok(())
}

/// Sets the flags, and returns the result.
fn set_flags(out: &mut Assembler, outcome: Outcome) -> Expr {
    let result = out.register("result");
    out.assign(result, outcome.value.zero_extend(32));
    // The carry comes last, as the others may read its old value.
    let flags = [
        ("N", Some(Expr::from(result) >> 31)),
        ("Z", Some(Expr::from(result).is_zero())),
        ("V", outcome.overflow),
        ("C", outcome.carry),
    ];
    for (name, value) in flags {
        if let Some(value) = value {
            let flag = out.register(name);
            out.assign(flag, value);
        }
    }
    result.into()
}

/// An operation whose second operand goes through the shifter.
fn binary(out: &mut Assembler, name: &str, left: &str, right: &[&str]) -> Result<Outcome, String> {
    let a = word(out, left)?;
    let Shifted { value: b, carry } = flexible(out, right)?;
    let value = match name {
        "add" | "addw" | "cmn" => return Ok(add(a, b, 0.into())),
        "adc" => return Ok(add(a, b, flag(out, "C"))),
        "sub" | "subw" | "cmp" => return Ok(subtract(a, b)),
        "sbc" => return Ok(add(a, b ^ ONES, flag(out, "C"))),
        "rsb" => return Ok(subtract(b, a)),
        "rsc" => return Ok(add(b, a ^ ONES, flag(out, "C"))),
        "and" | "tst" => a & b,
        "bic" => a & (b ^ ONES),
        "orr" => a | b,
        "orn" => a | (b ^ ONES),
        "mov" => b,
        "mvn" => b ^ ONES,
        _ => a ^ b,
    };
    Ok(Shifted { value, carry }.into())
}

fn add(a: Expr, b: Expr, carry: Expr) -> Outcome {
    let signed = a.clone().sign_extend(32) + b.clone().sign_extend(32) + carry.clone();
    let value = a + b + carry;
    Outcome {
        carry: Some(value.clone() >> 32),
        overflow: Some(overflows(signed)),
        value,
    }
}

/// Not written as a sum, so that the explorer can see that a register equals itself.
fn subtract(a: Expr, b: Expr) -> Outcome {
    let signed = a.clone().sign_extend(32) - b.clone().sign_extend(32);
    Outcome {
        carry: Some(a.clone().apply(Operator::LessUnsigned, b.clone()).is_zero()),
        overflow: Some(overflows(signed)),
        value: a - b,
    }
}

/// Whether an exact result is too large for a signed word.
fn overflows(exact: Expr) -> Expr {
    ((exact + (1 << 31)) >> 32) & 1
}

fn words(out: &mut Assembler, operands: &[&str]) -> Result<Vec<Expr>, String> {
    operands.iter().map(|text| word(out, text)).collect()
}

/// A multiplication or division with one word as its result.
fn product(out: &mut Assembler, name: &str, operands: &[&str]) -> Result<Expr, String> {
    let values = words(out, operands)?;
    let value = |index: usize| values[index].clone();
    let signed = |index| value(index).sign_extend(32);
    let half = |index: usize| {
        let top = name.as_bytes()[4 + index] == b't';
        (value(index) >> if top { 16 } else { 0 }).sign_extend(16)
    };
    Ok(match (name, values.len()) {
        ("mul", 2) => value(0) * value(1),
        ("mla", 3) => value(2) + value(0) * value(1),
        ("mls", 3) => value(2) - value(0) * value(1),
        ("udiv", 2) => value(0).apply(Operator::DivideUnsigned, value(1)),
        ("sdiv", 2) => signed(0).apply(Operator::DivideSigned, signed(1)),
        ("smmul", 2) => (signed(0) * signed(1)) >> 32,
        ("smmla", 3) => ((value(2) << 32) + signed(0) * signed(1)) >> 32,
        ("smmls", 3) => ((value(2) << 32) - signed(0) * signed(1)) >> 32,
        ("smulbb" | "smulbt" | "smultb" | "smultt", 2) => half(0) * half(1),
        ("smlabb" | "smlabt" | "smlatb" | "smlatt", 3) => half(0) * half(1) + value(2),
        _ => return wrong_operands(),
    })
}

fn multiply_long(out: &mut Assembler, name: &str, operands: &[&str]) -> Result<(), String> {
    let Ok([low, high, a, b]) = <[Expr; 4]>::try_from(words(out, operands)?) else {
        return wrong_operands();
    };
    let product = if name.starts_with('s') {
        a.sign_extend(32) * b.sign_extend(32)
    } else {
        a * b
    };
    let result = out.register("result");
    let total = match name {
        "umlal" | "smlal" => product + (high << 32 | low),
        "umaal" => product + high + low,
        _ => product,
    };
    out.assign(result, total);
    for (text, position) in operands.iter().zip([0, 32]) {
        let destination = register(out, text)?;
        out.assign(
            destination,
            (Expr::from(result) >> position).zero_extend(32),
        );
    }
    Ok(())
}

/// The position and the width of a bit field.
fn field(position: &str, width: &str) -> Result<(u64, u32), String> {
    let position = bounded(position, 31)?;
    Ok((position, bounded(width, 32 - position as u32)? as u32))
}

fn special(
    out: &mut Assembler,
    name: &str,
    destination: &str,
    operands: &[&str],
) -> Result<Expr, String> {
    let extend = |value: Expr| {
        let bits = if name.ends_with('b') { 8 } else { 16 };
        if name.starts_with('s') {
            value.sign_extend(bits)
        } else {
            value.zero_extend(bits)
        }
    };
    Ok(match (name, operands) {
        ("movw", [value]) => bounded(value, 0xffff)?.into(),
        ("movt", [value]) => word(out, destination)? & 0xffff | bounded(value, 0xffff)? << 16,
        ("clz", [source]) => word(out, source)?.apply(Operator::LeadingZeros, 32),
        ("rbit" | "rev", [source]) => {
            let value = word(out, source)?;
            reverse(out, value, if name == "rev" { 8 } else { 1 }, 32)
        }
        ("rev16", [source]) => swap_groups(word(out, source)?, 8),
        ("revsh", [source]) => swap_groups(word(out, source)?, 8).sign_extend(16),
        ("uxtb" | "uxth" | "sxtb" | "sxth", source) => extend(flexible(out, source)?.value),
        ("uxtab" | "uxtah" | "sxtab" | "sxtah", [addend, source @ ..]) => {
            word(out, addend)? + extend(flexible(out, source)?.value)
        }
        ("ubfx" | "sbfx", [source, position, width]) => {
            let (position, width) = field(position, width)?;
            let value = word(out, source)? >> position;
            if name == "ubfx" {
                value.zero_extend(width)
            } else {
                value.sign_extend(width)
            }
        }
        ("bfi" | "bfc", [source @ .., position, width]) => {
            let (position, width) = field(position, width)?;
            let mask = ((1 << width) - 1) << position;
            let kept = word(out, destination)? & !mask;
            match (name, source) {
                ("bfi", [source]) => kept | word(out, source)? << position & mask,
                ("bfc", []) => kept,
                _ => return wrong_operands(),
            }
        }
        ("usat" | "ssat", [bits, source @ ..]) => {
            let span = 1 << bounded(bits, 32)?;
            let least = if name == "ssat" {
                (span / 2u64).wrapping_neg()
            } else {
                0
            };
            let above = flexible(out, source)?.value.sign_extend(32) - least;
            let positive = above.clone() * Expr::from(0).apply(Operator::LessSigned, above);
            let excess = positive - (span - 1);
            excess.clone() * excess.apply(Operator::LessSigned, 0) + (span - 1) + least
        }
        ("pkhbt" | "pkhtb", [kept, source @ ..]) => {
            let mask = if name == "pkhbt" { 0xffff } else { 0xffff_0000 };
            word(out, kept)? & mask | flexible(out, source)?.value & !mask
        }
        _ if name.starts_with("sm") || name.starts_with("ml") => product(out, name, operands)?,
        _ => return wrong_operands(),
    })
}
