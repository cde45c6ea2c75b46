//! Writes an instruction with those that herd7 knows, or as it is if they cannot say the same.

use rmc_model::asm::arm;

use super::{bracketed, join, number, resize, size};
use crate::lift::walk::Lifter;

pub(super) fn lift(out: &mut Lifter, mnemonic: &str, operands: &[&str]) -> Result<(), String> {
    let first = operands.first().copied().unwrap_or_default();
    let bytes = size(first).unwrap_or(8);
    let (bits, zero) = (8 * i64::from(bytes), resize("zr", bytes));
    let scratch = |out: &mut Lifter| {
        let register = out.scratch();
        out.name(register, bytes)
    };
    match (mnemonic, operands) {
        ("cmn", _) => emit(out, "adds", &[&[&*zero], operands].concat()),
        ("mul", [to, a, b]) => emit(out, "madd", &[to, a, b, &zero]),
        ("cneg" | "cinv", [to, a, when]) => emit(
            out,
            &format!("cs{}", &mnemonic[1..]),
            &[to, a, a, opposite(when)?],
        ),
        // herd7 takes `eon` for `eor`.
        ("eon", [to, a, b @ ..]) => {
            let inverse = scratch(out);
            emit(out, "orn", &[&[&*inverse, &zero], b].concat())?;
            emit(out, "eor", &[to, a, &inverse])
        }
        ("sxtb" | "sxth" | "uxtb" | "uxth", [to, from]) => {
            let top = if mnemonic.ends_with('b') { "7" } else { "15" };
            emit(
                out,
                &format!("{}bfm", &mnemonic[..1]),
                &[to, &resize(from, bytes), "0", top],
            )
        }
        ("ubfx" | "sbfx" | "ubfiz" | "sbfiz", [to, from, at, length]) => {
            let (at, length) = field(at, length, bits)?;
            let (rotation, top) = match mnemonic.ends_with('x') {
                true => (at, at + length - 1),
                false => ((bits - at) % bits, length - 1),
            };
            emit(
                out,
                &format!("{}bfm", &mnemonic[..1]),
                &[to, from, &rotation.to_string(), &top.to_string()],
            )
        }
        ("bfi" | "bfxil", [to, from, at, length]) => {
            let (moved, inserts) = (scratch(out), mnemonic == "bfi");
            let (at, length) = field(at, length, bits)?;
            let (rotation, top, to_bit) = match inserts {
                true => ((bits - at) % bits, length - 1, at),
                false => (at, at + length - 1, 0),
            };
            let kept = !(u64::MAX >> (64 - length) << to_bit) & (u64::MAX >> (64 - bits));
            emit(
                out,
                "ubfm",
                &[&moved, from, &rotation.to_string(), &top.to_string()],
            )?;
            emit(out, "and", &[to, to, &kept.to_string()])?;
            emit(out, "orr", &[to, to, &moved])
        }
        // Selecting what is compared has the same dependencies as selecting the flags. Where a compiler asks for Z,
        // it never looks at C, which no comparison can leave clear then.
        ("ccmp" | "ccmn", [a, b, flags @ ("#0" | "#2" | "#4" | "#8"), when])
            if mnemonic == "ccmp" || number(b).is_ok_and(|b| b > 0) =>
        {
            let otherwise = match *flags {
                "#0" => ["1", "-1"],
                "#2" => ["1", "0"],
                "#4" => ["0", "0"],
                _ => ["0", "1"],
            };
            let (left, right, constant) = (scratch(out), scratch(out), scratch(out));
            let b = if mnemonic == "ccmn" {
                b.replace('#', "#-")
            } else {
                (*b).to_owned()
            };
            for (side, value, otherwise) in [(&left, *a, otherwise[0]), (&right, &b, otherwise[1])]
            {
                emit(out, "mov", &[side, value])?;
                emit(out, "mov", &[&constant, otherwise])?;
                emit(out, "csel", &[side, side, &constant, when])?;
            }
            emit(out, "cmp", &[&left, &right])
        }
        (_, [register, address])
            if mnemonic.starts_with("ldapur") || mnemonic.starts_with("stlur") =>
        {
            let inside = bracketed(address).unwrap_or_default();
            let base = inside.first().ok_or("the address is missing")?;
            let offset = inside.get(1).map_or(Ok(0), |text| number(text))?;
            let sum = out.scratch();
            let sum = out.name(sum, 8);
            emit(
                out,
                if offset < 0 { "sub" } else { "add" },
                &[&sum, base, &offset.unsigned_abs().to_string()],
            )?;
            let plain = mnemonic.replace("ur", "r");
            let (stem, size) = plain
                .split_once("rs")
                .map_or((&*plain, ""), |(_, size)| ("ldapr", size));
            let loaded = if size.is_empty() {
                (*register).to_owned()
            } else {
                resize(register, 4)
            };
            emit(
                out,
                &format!("{stem}{}", size.trim_end_matches('w')),
                &[&loaded, &format!("[{sum}]")],
            )?;
            if size.is_empty() {
                Ok(())
            } else {
                lift(out, &format!("sxt{size}"), &[register, &loaded])
            }
        }
        _ if mnemonic.starts_with("ldur") || mnemonic.starts_with("stur") => {
            emit(out, &mnemonic.replace("ur", "r"), operands)
        }
        _ => emit(out, mnemonic, operands),
    }
}

fn field(at: &str, length: &str, bits: i64) -> Result<(i64, i64), String> {
    let (at, length) = (number(at)?, number(length)?);
    let fits = (0..bits).contains(&at) && (1..=bits - at).contains(&length);
    if fits {
        Ok((at, length))
    } else {
        Err("the field does not fit the register".into())
    }
}

fn opposite(condition: &str) -> Result<&'static str, String> {
    arm::opposite(condition).ok_or_else(|| format!("`{condition}` is not a condition"))
}

fn emit(out: &mut Lifter, mnemonic: &str, operands: &[&str]) -> Result<(), String> {
    let starts = |stems: &[&str]| stems.iter().any(|stem| mnemonic.starts_with(stem));
    let outputs = match () {
        () if starts(&["stxr", "stlxr"]) => 0..1,
        () if starts(&["st", "cm", "ccm", "tst", "cas", "movk", "bf"]) => 0..0,
        () if starts(&["swp", "ldadd", "ldclr", "ldeor", "lds", "ldum"]) => 1..2,
        () if starts(&["ldp"]) => 0..2,
        () => 0..1,
    };
    let text = format!("{mnemonic} {}", join(operands));
    out.define(operands.get(outputs).unwrap_or_default(), text.trim_end())
}
