//! ARMv7, in ARM or Thumb state.
//!
//! Only the low half of a register matters. Each flag is a register of its own that holds 0 or 1.

mod arithmetic;
mod memory;
mod operands;

use super::{Assembler, Isa};
use crate::program::{Expr, Fence, Instruction, Side};

pub use operands::{immediate, register_list, register_name};

/// The instruction set.
pub struct Arm;

/// The conditions, each next to its opposite.
const CONDITIONS: [&str; 14] = [
    "eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le",
];
const CONTROL: &str = "b cbz cbnz dmb dsb isb nop yield pld pldw";
/// Known by name only, so that whoever reads whole functions can split their mnemonics too.
const CALLS: &str = "bl blx bx adr tbb tbh";

/// The parts of a mnemonic such as `addseq.w`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mnemonic<'a> {
    /// The operation: `add`.
    pub name: &'a str,
    /// It has the suffix `s`.
    pub sets_flags: bool,
    /// When it runs, unless always. `cs` and `cc` become `hs` and `lo`.
    pub condition: Option<&'static str>,
}

impl<'a> Mnemonic<'a> {
    /// Splits a mnemonic in lower case, if it is a known one.
    pub fn parse(text: &'a str) -> Option<Self> {
        let narrowed = text.strip_suffix(".w").or(text.strip_suffix(".n"));
        let text = narrowed.unwrap_or(text);
        let suffixes = CONDITIONS.map(|name| (name, Some(name)));
        let synonyms = [
            ("", None),
            ("al", None),
            ("cs", Some("hs")),
            ("cc", Some("lo")),
        ];
        let mut suffixes = synonyms.into_iter().chain(suffixes);
        suffixes.find_map(|(suffix, condition)| {
            let stem = text.strip_suffix(suffix)?;
            let flagged = stem.strip_suffix('s');
            let flagged = flagged.filter(|name| among(arithmetic::WITH_FLAGS, name));
            let name = flagged.unwrap_or(stem);
            let lists = [CONTROL, CALLS, arithmetic::WITH_FLAGS, arithmetic::OTHERS];
            let known = lists.iter().any(|list| among(list, name)) || memory::knows(name);
            known.then_some(Self {
                name,
                sets_flags: flagged.is_some(),
                condition,
            })
        })
    }
}

/// Whether this is Thumb's `it`, which only announces the conditions that the next instructions carry.
pub fn is_if_then(mnemonic: &str) -> bool {
    let arms = mnemonic.strip_prefix("it");
    arms.is_some_and(|arms| arms.len() < 4 && arms.chars().all(|arm| "te".contains(arm)))
}

/// The condition that holds when this one does not.
pub fn opposite(condition: &str) -> Option<&'static str> {
    let index = CONDITIONS.iter().position(|&name| name == condition)?;
    Some(CONDITIONS[index ^ 1])
}

fn among(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|word| word == name)
}

fn wrong_operands<T>() -> Result<T, String> {
    Err("it does not take these operands".into())
}

impl Isa for Arm {
    fn register(&self, name: &str) -> Option<String> {
        register_name(name)
    }

    fn translate(
        &self,
        out: &mut Assembler,
        mnemonic: &str,
        operands: &[&str],
    ) -> Result<(), String> {
        if is_if_then(mnemonic) {
            return Ok(());
        }
        let mnemonic = Mnemonic::parse(mnemonic).ok_or("unknown instruction")?;
        let condition = mnemonic.condition.map(|name| holds(out, name));
        match (mnemonic.name, operands, condition) {
            ("b", [label], condition) => out.branch(condition.unwrap_or(1.into()), label),
            (_, _, None) => execute(out, mnemonic, operands)?,
            (_, _, Some(condition)) => {
                let body = out.capture(|out| execute(out, mnemonic, operands))?;
                out.emit(Instruction::Choose(condition, body, Vec::new()));
            }
        }
        Ok(())
    }
}

fn flag(out: &mut Assembler, name: &str) -> Expr {
    out.register(name).into()
}

/// 1 if the flags satisfy `condition`, and otherwise 0.
fn holds(out: &mut Assembler, condition: &str) -> Expr {
    let value = match condition {
        "eq" | "ne" => flag(out, "Z"),
        "hs" | "lo" => flag(out, "C"),
        "mi" | "pl" => flag(out, "N"),
        "vs" | "vc" => flag(out, "V"),
        "hi" | "ls" => flag(out, "C") & holds(out, "ne"),
        "ge" | "lt" => (flag(out, "N") ^ flag(out, "V")).is_zero(),
        _ => holds(out, "ge") & holds(out, "ne"),
    };
    if CONDITIONS.iter().step_by(2).any(|&name| name == condition) {
        value
    } else {
        value.is_zero()
    }
}

fn execute(out: &mut Assembler, mnemonic: Mnemonic, operands: &[&str]) -> Result<(), String> {
    match (mnemonic.name, operands) {
        ("cbz" | "cbnz", [tested, label]) => {
            let value = operands::word(out, tested)?;
            out.branch(
                if mnemonic.name == "cbz" {
                    value.is_zero()
                } else {
                    value
                },
                label,
            );
        }
        ("dmb" | "dsb", []) => barrier(out, "sy")?,
        ("dmb" | "dsb", [option]) => barrier(out, &option.to_lowercase())?,
        ("isb", [] | ["sy" | "SY"]) => out.emit(Instruction::Fence(Fence::Isync)),
        ("nop" | "yield", []) | ("pld" | "pldw", [_]) => {}
        (name, _) if among(CALLS, name) => {
            return Err("a litmus test has no calls or computed jumps".into());
        }
        (name, _) if among(CONTROL, name) => return wrong_operands(),
        (name, _) if memory::knows(name) => memory::translate(out, name, operands)?,
        _ => arithmetic::translate(out, mnemonic, operands)?,
    }
    Ok(())
}

fn barrier(out: &mut Assembler, option: &str) -> Result<(), String> {
    let (before, after) = match option {
        "sy" | "ish" | "osh" => (Side::All, Side::All),
        "st" | "ishst" | "oshst" => (Side::Writes, Side::Writes),
        "ld" | "ishld" | "oshld" => (Side::Reads, Side::All),
        // No other core is in the non-shareable domain.
        "nsh" | "nshst" | "nshld" => return Ok(()),
        _ => return Err(format!("`{option}` is no barrier option")),
    };
    out.emit(Instruction::Fence(Fence::Between(before, after)));
    Ok(())
}
