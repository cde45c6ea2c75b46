//! The instructions that compute in registers.

use super::Decoded;
use super::operands::{FLAGS, Gpr, condition, extend, flexible, immediate, read, shift};
use crate::asm::bits::reverse;
use crate::asm::{Assembler, words};
use crate::program::{Expr, Instruction, Operator};

const ONES: u64 = u64::MAX;

/// Translates `mnemonic`, if it is of this group.
pub fn decode(out: &mut Assembler, mnemonic: &str, operands: &[&str]) -> Decoded {
    let [first, rest @ ..] = operands else {
        return Ok(None);
    };
    let Ok(to) = Gpr::parse(first) else {
        return Err(format!(
            "unknown instruction, or `{first}` is not a general register"
        ));
    };
    let bits = to.bits;
    let discard = Gpr { name: None, bits };
    match (mnemonic, rest) {
        ("cmp", _) => binary(out, "subs", &discard, first, rest),
        ("cmn", _) => binary(out, "adds", &discard, first, rest),
        ("tst", _) => binary(out, "ands", &discard, first, rest),
        ("mvn", _) => binary(out, "orn", &to, "xzr", rest),
        ("neg", _) => binary(out, "sub", &to, "xzr", rest),
        ("negs", _) => binary(out, "subs", &to, "xzr", rest),
        ("ngc", _) => binary(out, "sbc", &to, "xzr", rest),
        ("ngcs", _) => binary(out, "sbcs", &to, "xzr", rest),
        ("ccmp" | "ccmn", [second, otherwise, when]) => {
            let (holds, otherwise) = (condition(out, when)?, immediate(otherwise)?);
            let compared =
                out.capture(|out| decode(out, &mnemonic[1..], &[first, second]).map(drop))?;
            let given = FLAGS.iter().rev().zip(0..).map(|(flag, bit)| {
                Instruction::Assign(out.register(flag), (otherwise >> bit & 1).into())
            });
            let given = given.collect();
            out.emit(Instruction::Choose(holds, compared, given));
            Ok(Some(()))
        }
        ("csel" | "csinc" | "csinv" | "csneg", [a, b, when]) => {
            let (holds, a, b) = (condition(out, when)?, read(out, a)?, read(out, b)?);
            select(out, &to, holds, a, adjust(&mnemonic[2..], b))
        }
        ("cinc" | "cinv" | "cneg", [a, when]) => {
            let (holds, a) = (condition(out, when)?, read(out, a)?);
            select(out, &to, holds, adjust(&mnemonic[1..], a.clone()), a)
        }
        _ => match (value(out, mnemonic, &to, rest)?, rest) {
            (Some(value), _) => {
                to.write(out, value);
                Ok(Some(()))
            }
            (None, [left, right @ ..]) => binary(out, mnemonic, &to, left, right),
            (None, []) => Ok(None),
        },
    }
}

fn adjust(how: &str, value: Expr) -> Expr {
    match how {
        "inc" => value + 1,
        "inv" => value ^ ONES,
        "neg" => Expr::from(0) - value,
        _ => value,
    }
}

fn select(out: &mut Assembler, to: &Gpr, holds: Expr, then: Expr, otherwise: Expr) -> Decoded {
    let [then, otherwise] = [then, otherwise].map(|value| {
        out.capture(|out| {
            to.write(out, value);
            Ok(())
        })
    });
    out.emit(Instruction::Choose(holds, then?, otherwise?));
    Ok(Some(()))
}

/// The additions and the logical operations, which can set the flags.
fn binary(out: &mut Assembler, mnemonic: &str, to: &Gpr, left: &str, right: &[&str]) -> Decoded {
    let operation = mnemonic.strip_suffix('s').unwrap_or(mnemonic);
    let (operator, inverts) = match operation {
        "add" | "adc" => (Operator::Add, false),
        "sub" | "sbc" => (Operator::Add, true),
        "and" | "bic" => (Operator::And, operation == "bic"),
        "orr" | "orn" if operation == mnemonic => (Operator::Or, operation == "orn"),
        "eor" | "eon" if operation == mnemonic => (Operator::Xor, operation == "eon"),
        _ => return Ok(None),
    };
    let bits = to.bits;
    let (a, mut b) = (read(out, left)?, flexible(out, right, bits)?);
    if inverts {
        b = (b ^ ONES).zero_extend(bits);
    }
    let carry = match operation {
        "adc" | "sbc" => Some(out.register(FLAGS[2]).into()),
        "sub" => Some(Expr::from(1)),
        _ => None,
    };
    let mut result = a.clone().apply(operator, b.clone());
    if let Some(carry) = carry {
        result = result + carry;
    }
    if operation != mnemonic {
        result = words::keep(out, "the result", result.zero_extend(bits));
        let sign = |value: Expr| (value >> u64::from(bits - 1)) & 1;
        let (carry, overflow) = match operator {
            Operator::Add => words::carries(a, b, result.clone()),
            _ => (0.into(), 0.into()),
        };
        let flags = [
            sign(result.clone()),
            result.clone().is_zero(),
            sign(carry),
            sign(overflow),
        ];
        for (flag, value) in FLAGS.into_iter().zip(flags) {
            words::keep(out, flag, value);
        }
    }
    to.write(out, result);
    Ok(Some(()))
}

/// The result of an instruction that only sets its first operand.
fn value(
    out: &mut Assembler,
    mnemonic: &str,
    to: &Gpr,
    operands: &[&str],
) -> Result<Option<Expr>, String> {
    let (bits, width) = (to.bits, u64::from(to.bits));
    Ok(match (mnemonic, operands) {
        ("mov" | "movz", _) => Some(flexible(out, operands, bits)?),
        ("movn", _) => Some(flexible(out, operands, bits)? ^ ONES),
        ("movk", [_, shift @ ..]) => {
            let mask = flexible(out, &[&["65535"], shift].concat(), bits)?;
            Some((to.read(out) & (mask ^ ONES)) | flexible(out, operands, bits)?)
        }
        ("cset", [when]) => Some(condition(out, when)?.picked()),
        ("csetm", [when]) => Some(Expr::from(0) - condition(out, when)?.picked()),
        ("lsl" | "lsr" | "asr" | "ror" | "lslv" | "lsrv" | "asrv" | "rorv", [a, amount]) => {
            let amount = flexible(out, &[amount], bits)? & (width - 1);
            shift(&mnemonic[..3], read(out, a)?, amount, bits)
        }
        ("extr", [high, low, at]) => {
            let at = immediate(at)? % width;
            Some((read(out, high)? << (width - at)) | (read(out, low)? >> at))
        }
        ("bfc", [at, length]) => value(out, "bfi", to, &["xzr", at, length])?,
        (
            "ubfm" | "sbfm" | "bfm" | "ubfx" | "sbfx" | "bfxil" | "ubfiz" | "sbfiz" | "bfi",
            [from, a, b],
        ) => {
            let from = read(out, from)?;
            Some(bitfield(
                mnemonic,
                to.read(out),
                from,
                immediate(a)?,
                immediate(b)?,
                width,
            )?)
        }
        ("madd" | "msub" | "smaddl" | "smsubl" | "umaddl" | "umsubl", [a, b, _])
        | ("mul" | "mneg" | "smull" | "smnegl" | "umull" | "umnegl", [a, b]) => {
            let from = if mnemonic.starts_with('s') { 32 } else { 64 };
            let product = read(out, a)?.sign_extend(from) * read(out, b)?.sign_extend(from);
            let base = read(out, operands.get(2).unwrap_or(&"xzr"))?;
            let subtracts = mnemonic.contains("sub") || mnemonic.contains("neg");
            Some(if subtracts {
                base - product
            } else {
                base + product
            })
        }
        ("umulh" | "smulh" | "udiv" | "sdiv" | "smax" | "smin" | "umax" | "umin", [a, b]) => {
            let (a, b) = (read(out, a)?, flexible(out, &[b], bits)?);
            Some(match mnemonic {
                "umulh" => a.apply(Operator::MultiplyHigh, b),
                "smulh" => words::multiply_high_signed(a, b),
                "udiv" => a.apply(Operator::DivideUnsigned, b),
                "sdiv" => a
                    .sign_extend(bits)
                    .apply(Operator::DivideSigned, b.sign_extend(bits)),
                _ => words::extreme(
                    mnemonic.starts_with('s'),
                    mnemonic.ends_with("max"),
                    a,
                    b,
                    bits,
                ),
            })
        }
        (_, [from]) if Gpr::parse(from).is_ok() => {
            let from = read(out, from)?;
            let sign = from
                .clone()
                .sign_extend(bits)
                .apply(Operator::ShiftRightSigned, 63);
            match mnemonic {
                "abs" => Some((from ^ sign.clone()) - sign),
                "clz" => Some(from.apply(Operator::LeadingZeros, width)),
                "cls" => Some((from ^ sign).apply(Operator::LeadingZeros, width) - 1),
                "rbit" => Some(reverse(out, from, 1, bits)),
                "rev" | "rev64" => Some(reverse(out, from, 8, bits)),
                "rev32" => Some(reverse(out, from, 8, 32)),
                "rev16" => Some(reverse(out, from, 8, 16)),
                _ => extend(mnemonic, from),
            }
        }
        _ => None,
    })
}

/// Moves a field of `from` into `old`, or into zeros.
fn bitfield(
    mnemonic: &str,
    old: Expr,
    from: Expr,
    a: u64,
    b: u64,
    width: u64,
) -> Result<Expr, String> {
    let (a, b) = (a.min(width), b.min(width + 1));
    let (source, destination, length) = match mnemonic {
        "ubfx" | "sbfx" | "bfxil" => (a, 0, b),
        "ubfiz" | "sbfiz" | "bfi" => (0, a, b),
        _ if b >= a => (a, 0, b - a + 1),
        _ => (0, width - a, b + 1),
    };
    if length == 0 || source + destination + length > width {
        return Err("the field does not fit the register".into());
    }
    let (field, length) = (from >> source, length as u32);
    Ok(match &mnemonic[..1] {
        "s" => field.sign_extend(length) << destination,
        "u" => field.zero_extend(length) << destination,
        _ => {
            (old & !(ONES >> (64 - length) << destination))
                | (field.zero_extend(length) << destination)
        }
    })
}
