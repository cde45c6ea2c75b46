//! Registers, immediates and addresses, in either syntax.

use crate::asm::{Assembler, integer};
use crate::program::Expr;

/// The names of the first eight registers at 1, 2, 4 and 8 bytes.
const NAMES: [[&str; 4]; 8] = [
    ["al", "ax", "eax", "rax"],
    ["bl", "bx", "ebx", "rbx"],
    ["cl", "cx", "ecx", "rcx"],
    ["dl", "dx", "edx", "rdx"],
    ["sil", "si", "esi", "rsi"],
    ["dil", "di", "edi", "rdi"],
    ["bpl", "bp", "ebp", "rbp"],
    ["spl", "sp", "esp", "rsp"],
];

/// The order of operands, and how a final state names registers.
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    /// 32-bit x86, destination first: `MOV [x],EAX`.
    Intel,
    /// x86-64, destination last: `movq %rax,(x)`.
    Att,
}

/// Part of a general register.
#[derive(Clone)]
pub struct Gpr {
    /// The canonical name of the whole.
    pub name: String,
    /// Its size. A symbolic register has none of its own.
    pub bytes: Option<u8>,
    /// 8 for `ah` and its like, and otherwise 0.
    pub shift: u64,
}

/// What an instruction works on.
#[derive(Clone)]
pub enum Operand {
    /// A register.
    Register(Gpr),
    /// A constant.
    Immediate(u64),
    /// An address, and the size if the operand gives one.
    Memory(Expr, Option<u8>),
}

impl Operand {
    /// Its own size.
    pub fn bytes(&self) -> Option<u8> {
        match self {
            Self::Register(Gpr { bytes, .. }) | Self::Memory(_, bytes) => *bytes,
            Self::Immediate(_) => None,
        }
    }

    /// Gives it a size.
    pub fn resize(&mut self, size: u8) {
        if let Self::Register(Gpr { bytes, .. }) | Self::Memory(_, bytes) = self {
            *bytes = Some(size);
        }
    }
}

impl Syntax {
    /// A register, with or without `%`. Any other name after `%` is a symbolic register.
    pub fn gpr(self, text: &str) -> Option<Gpr> {
        let bare = text.strip_prefix('%').unwrap_or(text).to_ascii_lowercase();
        let high = ["ah", "bh", "ch", "dh"]
            .iter()
            .position(|&name| name == bare);
        let named = NAMES.as_flattened().iter().position(|&name| name == bare);
        if let Some(index) = high.map(|row| 4 * row).or(named) {
            let name = match self {
                Self::Intel => NAMES[index / 4][2].to_ascii_uppercase(),
                Self::Att => NAMES[index / 4][3].to_owned(),
            };
            return Some(Gpr {
                name,
                bytes: Some(1 << (index % 4)),
                shift: high.map_or(0, |_| 8),
            });
        }
        let numbered = ["b", "w", "d", ""]
            .iter()
            .zip(0..)
            .find_map(|(suffix, scale)| {
                let number: u8 = bare.strip_prefix('r')?.strip_suffix(suffix)?.parse().ok()?;
                (self == Self::Att && (8..16).contains(&number))
                    .then(|| (format!("r{number}"), Some(1 << scale)))
            });
        let symbolic = || {
            text.strip_prefix('%')
                .is_some_and(is_name)
                .then(|| (text.to_owned(), None))
        };
        let (name, bytes) = numbered.or_else(symbolic)?;
        Some(Gpr {
            name,
            bytes,
            shift: 0,
        })
    }

    /// Reads an operand. As in herd7, a bare number is an immediate, and either kind of bracket makes an address.
    pub fn operand(self, out: &mut Assembler, text: &str) -> Result<Operand, String> {
        if let Some(register) = self.gpr(text) {
            return Ok(Operand::Register(register));
        }
        if let Some(value) = integer(text.trim_start_matches('$')) {
            return Ok(Operand::Immediate(value));
        }
        let (before, inside) = (text
            .strip_suffix([')', ']'])
            .and_then(|text| text.split_once(['(', '['])))
        .ok_or_else(|| format!("`{text}` is not a register, a number or an address"))?;
        let first_word = before.split_whitespace().next().unwrap_or_default();
        let scale = ["byte", "word", "dword", "qword"]
            .iter()
            .position(|name| name.eq_ignore_ascii_case(first_word));
        let displacement = if scale.is_some() { "" } else { before.trim() };

        let inside = inside.replace('-', "+-").replace([' ', '\t'], "");
        let terms: Vec<_> = match inside.split(',').collect::<Vec<_>>()[..] {
            [base, index, scale] => vec![(base, "1"), (index, scale)],
            [base, index] => vec![(base, "1"), (index, "1")],
            _ => inside
                .split('+')
                .map(|term| term.split_once('*').unwrap_or((term, "1")))
                .collect(),
        };
        if terms.len() > 4 {
            return Err(format!("`{text}` has too many terms"));
        }
        let mut address = None;
        for (term, factor) in terms.into_iter().chain([(displacement, "1")]) {
            // `x(%rip)` is `x`.
            if matches!(term, "" | "%rip") {
                continue;
            }
            let mut term = self.term(out, term)?;
            if factor != "1" {
                term = term * self.term(out, factor)?;
            }
            address = Some(address.map_or(term.clone(), |sum: Expr| sum + term));
        }
        let address = address.ok_or("the address is empty")?;
        let bits = if self == Self::Intel { 32 } else { 64 };
        Ok(Operand::Memory(
            address.zero_extend(bits),
            scale.map(|scale| 1 << scale),
        ))
    }

    fn term(self, out: &mut Assembler, text: &str) -> Result<Expr, String> {
        match (self.gpr(text), integer(text)) {
            (Some(Gpr { name, bytes, .. }), _) => {
                Ok(Expr::from(out.register(&name)).zero_extend(8 * u32::from(bytes.unwrap_or(8))))
            }
            (_, Some(number)) => Ok(number.into()),
            _ if is_name(text) => Ok(out.location(text)?.into()),
            _ => Err(format!("`{text}` cannot be part of an address")),
        }
    }
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
