//! AArch64: calls, returns, branches and operands.
//!
//! `stack` takes the loads and stores of the stack, and `respell` all the rest.

mod respell;
mod stack;

use rmc_model::asm::{integer, split_operands};

use super::frame::{Content, Virtual};
use super::target::{Convention, Target};
use super::walk::Lifter;

/// AArch64 with the standard calling convention.
pub struct AArch64;

impl Target for AArch64 {
    fn convention(&self, _: &str) -> Convention {
        Convention {
            comment: "//",
            prefixes: &[],
            jump: "b",
            word: 8,
            big_endian: false,
            stack_pointer: "sp",
            parameters: &["x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7"],
            stack_parameters: 0,
            spare: &[
                "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "x18", "x17",
                "x16", "x15", "x14", "x13", "x12", "x11", "x10", "x9", "x8", "x7", "x6", "x5",
                "x4", "x3", "x2", "x1", "x0", "x29", "x30",
            ],
        }
    }

    fn spell(&self, register: &str, bytes: u8) -> String {
        resize(register, bytes)
    }

    fn copy(&self, out: &mut Lifter, to: Virtual, register: &str) -> Result<(), String> {
        let to = out.name(to, size(register)?);
        out.emit(format!("mov {to},{register}"))
    }

    fn lift(&self, out: &mut Lifter, mnemonic: &str, operands: &[&str]) -> Result<(), String> {
        match (mnemonic, operands) {
            // A compiler never pairs a store-exclusive with a load that `clrex` has followed.
            ("nop" | "hint" | "bti" | "paciasp" | "autiasp" | "clrex" | "prfm" | "prfum", _) => {
                Ok(())
            }
            ("ret" | "retaa", []) => out.jump(out.exit()),
            ("b" | "bl", [function]) if function.starts_with("__aarch64_") => {
                out.emit(outline_atomic(function).ok_or("it is not a known outline atomic")?)?;
                if mnemonic == "b" {
                    out.jump(out.exit())
                } else {
                    Ok(())
                }
            }
            ("b", [name]) => out.go_to(name),
            ("bl", [function]) => {
                out.assume("x30", Content::Undefined);
                out.call(function)
            }
            ("br" | "blr", _) => Err("it jumps through a table or a pointer".into()),
            ("adr" | "adrp", _) => Err("it takes the address of a global or a table".into()),
            ("cbz" | "cbnz" | "tbz" | "tbnz", [tested @ .., name]) => {
                let label = out.label(name)?;
                out.branch(&format!("{mnemonic} {},", join(tested)), label)
            }
            (_, [name]) if mnemonic.starts_with("b.") => {
                let label = out.label(name)?;
                out.branch(&format!("b.{} ", join(&[&mnemonic[2..]])), label)
            }
            ("mov", [to, from])
                if size(from).is_ok() && content(out, from) == Content::Undefined =>
            {
                out.assume(to, Content::Undefined);
                Ok(())
            }
            ("mov" | "add" | "sub", [to, from, offset @ ..])
                if out.stack_address(from, 0).is_some() =>
            {
                let offset = match offset {
                    [] => 0,
                    [offset] => number(offset)?,
                    [offset, "lsl #12"] => number(offset)? << 12,
                    _ => return Err("it indexes the stack".into()),
                };
                let offset = if mnemonic == "sub" {
                    offset.wrapping_neg()
                } else {
                    offset
                };
                out.assume(
                    to,
                    out.stack_address(from, offset)
                        .map_or(Content::Mixed, Content::Stack),
                );
                Ok(())
            }
            _ if stack::lift(out, mnemonic, operands)? => Ok(()),
            _ => respell::lift(out, mnemonic, operands),
        }
    }
}

fn size(register: &str) -> Result<u8, String> {
    match register.chars().next() {
        Some('w') => Ok(4),
        Some('x') => Ok(8),
        _ => Err(format!("`{register}` is not a general register")),
    }
}

fn resize(register: &str, bytes: u8) -> String {
    let width = if bytes == 8 { 'x' } else { 'w' };
    format!("{width}{}", register.trim_start_matches(['w', 'x']))
}

fn content(out: &Lifter, register: &str) -> Content {
    if register.ends_with("zr") {
        Content::Value
    } else {
        out.content(register)
    }
}

fn number(text: &str) -> Result<i64, String> {
    let value = integer(text.trim_start_matches('#'));
    Ok(value.ok_or_else(|| format!("`{text}` is not a constant"))? as i64)
}

/// The operands in herd7's spelling, which has only decimal numbers and one name for each condition.
fn join(operands: &[&str]) -> String {
    let spell = |&operand: &&str| match (operand, number(operand)) {
        ("hs", _) => "cs".to_owned(),
        ("lo", _) => "cc".to_owned(),
        (_, Ok(value)) => format!("#{value}"),
        _ => operand.replace(", ", ","),
    };
    operands.iter().map(spell).collect::<Vec<_>>().join(",")
}

/// The LSE instruction that a function such as `__aarch64_swp4_acq` runs on a CPU that has LSE.
fn outline_atomic(function: &str) -> Option<String> {
    let (name, order) = function.strip_prefix("__aarch64_")?.split_once('_')?;
    let (operation, bytes) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let order = match order {
        "relax" => "",
        "acq" => "a",
        "rel" => "l",
        "acq_rel" => "al",
        _ => return None,
    };
    let (suffix, r) = match bytes {
        "1" => ("b", 'w'),
        "2" => ("h", 'w'),
        "4" => ("", 'w'),
        "8" => ("", 'x'),
        _ => return None,
    };
    Some(match operation {
        "cas" => format!("cas{order}{suffix} {r}0,{r}1,[x2]"),
        _ => format!("{operation}{order}{suffix} {r}0,{r}0,[x1]"),
    })
}

/// The parts of `[base, #8]` or `[base, #8]!`.
fn bracketed(operand: &str) -> Option<Vec<&str>> {
    Some(split_operands(
        operand
            .strip_prefix('[')?
            .trim_end_matches('!')
            .strip_suffix(']')?,
    ))
}
