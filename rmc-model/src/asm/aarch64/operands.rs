//! Registers, immediates, shifted operands and conditions.

use crate::asm::{Assembler, integer, is_symbolic};
use crate::program::{Expr, Operator};

/// A general register at one of its widths.
pub struct Gpr {
    /// Its canonical name, or `None` for the zero register.
    pub name: Option<String>,
    /// 32 or 64.
    pub bits: u32,
}

impl Gpr {
    /// Reads `W3`, `XZR`, `SP`, or a symbolic `%a`, `W%a` or `X%a`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (bits, rest) = match text.split_at_checked(1) {
            Some(("w" | "W", rest)) => (32, rest),
            Some(("x" | "X", rest)) => (64, rest),
            _ => (64, text),
        };
        let sized = rest.len() < text.len();
        let name = match (rest.to_ascii_uppercase().as_str(), rest.parse::<u8>()) {
            ("ZR", _) if sized => None,
            ("SP", _) => Some("SP".into()),
            ("FP", _) if !sized => Some("X29".into()),
            ("LR", _) if !sized => Some("X30".into()),
            (_, Ok(number @ 0..=30)) if sized => Some(format!("X{number}")),
            _ if is_symbolic(rest) => Some(rest.into()),
            _ => return Err(format!("`{text}` is not a general register")),
        };
        Ok(Self { name, bits })
    }

    /// Its value, extended with zeros.
    pub fn read(&self, out: &mut Assembler) -> Expr {
        match &self.name {
            Some(name) => Expr::from(out.register(name)).zero_extend(self.bits),
            None => 0.into(),
        }
    }

    /// Sets it, clearing what is above its width.
    pub fn write(&self, out: &mut Assembler, value: Expr) {
        if let Some(name) = &self.name {
            let register = out.register(name);
            out.assign(register, value.zero_extend(self.bits));
        }
    }
}

/// The value of the register that `text` names.
pub fn read(out: &mut Assembler, text: &str) -> Result<Expr, String> {
    Ok(Gpr::parse(text)?.read(out))
}

/// A number, with or without `#`.
pub fn immediate(text: &str) -> Result<u64, String> {
    integer(text.trim_start_matches('#').trim()).ok_or_else(|| format!("`{text}` is not a number"))
}

/// A register or an immediate, perhaps with a shift or an extension, for an operation `bits` wide.
pub fn flexible(out: &mut Assembler, operands: &[&str], bits: u32) -> Result<Expr, String> {
    let (first, modifier) = match operands {
        [first] => (first, None),
        [first, modifier] => (first, Some(modifier.to_lowercase())),
        _ => return Err("wrong number of operands".into()),
    };
    let value = match immediate(first) {
        Ok(number) => Expr::from(number),
        Err(cause) if first.starts_with('#') => return Err(cause),
        Err(_) => read(out, first)?,
    };
    let Some(modifier) = modifier else {
        return Ok(value.zero_extend(bits));
    };
    let (kind, amount) =
        modifier.split_at(modifier.find([' ', '\t', '#']).unwrap_or(modifier.len()));
    let amount = if amount.is_empty() {
        0
    } else {
        immediate(amount.trim())?
    };
    let modified = match extend(kind, value.clone()) {
        Some(extended) => Some(extended << amount),
        None => shift(kind, value, amount.into(), bits),
    };
    let modified = modified.ok_or_else(|| format!("`{kind}` is not a shift or an extension"))?;
    Ok(modified.zero_extend(bits))
}

/// `value` extended as by `sxtw`, `uxtb` and their like.
pub fn extend(kind: &str, value: Expr) -> Option<Expr> {
    let (signedness, size) = kind.split_once("xt")?;
    let bits = 8 << ["b", "h", "w", "x"].iter().position(|&name| name == size)?;
    match signedness {
        "s" => Some(value.sign_extend(bits)),
        "u" => Some(value.zero_extend(bits)),
        _ => None,
    }
}

/// `value`, which is `bits` wide, shifted or rotated. Bits above that are left to be cut off.
pub fn shift(kind: &str, value: Expr, amount: Expr, bits: u32) -> Option<Expr> {
    Some(match kind {
        "lsl" => value << amount,
        "lsr" => value >> amount,
        "asr" => value
            .sign_extend(bits)
            .apply(Operator::ShiftRightSigned, amount),
        "ror" => {
            (value.clone() >> amount.clone()) | (value << (Expr::from(u64::from(bits)) - amount))
        }
        _ => return None,
    })
}

/// The flags, from the most significant bit of `NZCV` down.
pub const FLAGS: [&str; 4] = ["flag N", "flag Z", "flag C", "flag V"];

/// 1 if the condition holds, and 0 if not.
pub fn condition(out: &mut Assembler, name: &str) -> Result<Expr, String> {
    let [n, z, c, v] = FLAGS.map(|flag| Expr::from(out.register(flag)));
    Ok(match name.to_lowercase().as_str() {
        "eq" => z,
        "ne" => z ^ 1,
        "cs" | "hs" => c,
        "cc" | "lo" => c ^ 1,
        "mi" => n,
        "pl" => n ^ 1,
        "vs" => v,
        "vc" => v ^ 1,
        "hi" => c & (z ^ 1),
        "ls" => (c ^ 1) | z,
        "ge" => n ^ v ^ 1,
        "lt" => n ^ v,
        "gt" => ((n ^ v) | z) ^ 1,
        "le" => (n ^ v) | z,
        "al" | "nv" => 1.into(),
        _ => return Err(format!("`{name}` is not a condition")),
    })
}
