//! ARMv7, in ARM or Thumb state: calls, returns, jump tables and literal pools.
//!
//! `stack` takes what touches the stack, and `respell` all the rest.

mod flags;
mod respell;
mod stack;

use rmc_model::asm::arm::{
    Mnemonic, immediate, is_if_then, opposite, register_list, register_name,
};
use rmc_model::asm::split_operands;

use super::frame::{Content, Virtual};
use super::listing::{Item, find_label, parts};
use super::panics::{halt, heads_for_panic};
use super::target::{Convention, Target};
use super::walk::{Lifter, words};

/// The run-time library's routines for cores that cannot divide, and the instructions that they stand for.
const DIVISIONS: [(&str, &str); 4] = [
    ("__aeabi_idiv", "sdiv"),
    ("__aeabi_idivmod", "sdiv"),
    ("__aeabi_uidiv", "udiv"),
    ("__aeabi_uidivmod", "udiv"),
];

/// The machine.
pub struct Arm;

/// One instruction.
#[derive(Clone, Copy)]
struct Code<'a> {
    mnemonic: Mnemonic<'a>,
    operands: &'a [&'a str],
}

impl Code<'_> {
    /// Whether it goes back to the caller, if it runs.
    fn returns(self) -> bool {
        match (self.mnemonic.name, self.operands) {
            ("bx", ["lr"]) | ("mov", ["pc", "lr"]) | ("ldr", ["pc", "[sp]", _]) => true,
            ("pop", [list]) => register_list(list).is_some_and(|list| list.contains(&"pc")),
            _ => false,
        }
    }
}

impl Target for Arm {
    fn convention(&self, _: &str) -> Convention {
        Convention {
            comment: "@",
            prefixes: &[],
            jump: "B",
            word: 4,
            big_endian: false,
            stack_pointer: "SP",
            parameters: &["R0", "R1", "R2", "R3"],
            stack_parameters: 0,
            // To herd7 the last two are registers like any other.
            spare: &[
                "R12", "R11", "R10", "R9", "R8", "R7", "R6", "R5", "R4", "R3", "R2", "R1", "R0",
                "LR", "SP",
            ],
        }
    }

    fn spell(&self, register: &str, _: u8) -> String {
        register.to_owned()
    }

    fn copy(&self, out: &mut Lifter, to: Virtual, register: &str) -> Result<(), String> {
        let to = out.name(to, 4);
        respell::put(out, "mov", &[&to, register])
    }

    fn lift(&self, out: &mut Lifter, mnemonic: &str, operands: &[&str]) -> Result<(), String> {
        if is_if_then(mnemonic) {
            return Ok(());
        }
        if heads_for_panic(out, may_jump) {
            let null = out.temporary(respell::RESULT, 4);
            respell::put(out, "mov", &[&null, "#0"])?;
            respell::put(out, "ldr", &[&null, &format!("[{null}]")])?;
            return halt(out);
        }
        let mnemonic = Mnemonic::parse(mnemonic).ok_or("unknown instruction")?;
        let code = Code { mnemonic, operands };
        if let ("b", Some(condition), [label]) = (mnemonic.name, mnemonic.condition, operands)
            && let Ok(label) = out.label(label)
        {
            return flags::branch(out, condition, label);
        }
        let leaves = code.returns() || matches!(mnemonic.name, "b" | "bl" | "blx");
        let Some(otherwise) = mnemonic.condition.and_then(opposite).filter(|_| leaves) else {
            return lift(out, code);
        };
        // A conditional call or return is a branch, and orders as one.
        let past = out.fresh_label();
        flags::branch(out, otherwise, past)?;
        lift(
            out,
            Code {
                mnemonic: Mnemonic {
                    condition: None,
                    ..mnemonic
                },
                operands,
            },
        )?;
        out.place(past);
        Ok(())
    }
}

fn may_jump(mnemonic: &str, operands: &[&str]) -> bool {
    let jumps = ["b", "cb", "tb"]
        .iter()
        .any(|start| mnemonic.starts_with(start));
    jumps
        || operands.first() == Some(&"pc")
        || operands.last().is_some_and(|list| list.ends_with("pc}"))
}

fn lift(out: &mut Lifter, code: Code) -> Result<(), String> {
    if code.returns() {
        stack::lift(out, code)?;
        return out.jump(out.exit());
    }
    let constant = |out: &mut Lifter, destination, value: &str| {
        let mnemonic = Mnemonic {
            name: "mov",
            ..code.mnemonic
        };
        respell::lift(
            out,
            Code {
                mnemonic,
                operands: &[destination, value],
            },
        )
    };
    match (code.mnemonic.name, code.operands) {
        ("b", [target]) => out.go_to(target),
        ("bl" | "blx", [function]) => {
            out.assume("LR", Content::Undefined);
            match DIVISIONS.iter().find(|(name, _)| name == function) {
                Some((name, division)) => divide(out, division, name.ends_with("mod")),
                None => out.call(function),
            }
        }
        ("cbz" | "cbnz", [tested, label]) => {
            let (name, label) = (code.mnemonic.name.to_uppercase(), out.label(label)?);
            out.branch(&format!("{name} {},", respell::operand(tested)), label)
        }
        // Compilers use `clrex` only where no store-exclusive follows.
        ("nop" | "yield" | "clrex" | "pld" | "pldw", _) => Ok(()),
        ("ldr", [destination, label]) if label.starts_with(".L") => {
            constant(out, *destination, &literal(out, label)?)
        }
        // A jump table has no address in the test. The index takes the place of the entry, up to the jump.
        ("adr", [destination, label]) if label.starts_with(".LJTI") => {
            constant(out, *destination, "#0")
        }
        ("tbb" | "tbh", [address]) | ("ldr", ["pc", address]) => switch(out, index(address)?),
        ("ldr", [entry, address]) if feeds_jump(out, entry) => {
            constant(out, *entry, index(address)?)
        }
        ("add", ["pc", _, entry]) => switch(out, entry),
        _ if stack::lift(out, code)? => Ok(()),
        _ => respell::lift(out, code),
    }
}

/// Leaves the quotient in R0, and perhaps the remainder in R1. The routine's own branches are not counted on.
fn divide(out: &mut Lifter, division: &str, remainder: bool) -> Result<(), String> {
    let quotient = out.temporary(respell::RESULT, 4);
    respell::put(out, division, &[&quotient, "r0", "r1"])?;
    if remainder {
        respell::put(out, "mls", &["r1", &quotient, "r1", "r0"])?;
    }
    respell::put(out, "mov", &["r0", &quotient])
}

/// The value of a word in a literal pool.
fn literal(out: &Lifter, label: &str) -> Result<String, String> {
    let (body, at) = out.context();
    match find_label(body, at, label).and_then(|at| body.get(at + 1)) {
        Some(Item::Data(text))
            if let (".long", words) = parts(text)
                && let Some(value) = words.first().and_then(|word| immediate(word)) =>
        {
            Ok(format!("#{value}"))
        }
        _ => Err("it loads an address that is no location of the test".into()),
    }
}

fn index(address: &str) -> Result<&str, String> {
    let parts = split_operands(address.trim_matches(['[', ']']));
    let index = parts.get(1).filter(|index| register_name(index).is_some());
    index.copied().ok_or_else(|| "it is a computed jump".into())
}

/// Whether the next instruction that mentions `register` adds it to a table's address and jumps there.
fn feeds_jump(out: &Lifter, register: &str) -> bool {
    let (body, at) = out.context();
    let mut later = body[at + 1..].iter().map_while(|item| match item {
        Item::Instruction(text) => Some(text),
        _ => None,
    });
    let user = later.find(|text| words(text).any(|word| word == register));
    user.map(|text| parts(text))
        .is_some_and(|(mnemonic, operands)| {
            mnemonic == "add" && matches!(operands[..], ["pc", _, entry] if entry == register)
        })
}

/// The table after this instruction, as a chain of branches: every case depends on the index, as after the jump.
fn switch(out: &mut Lifter, index: &str) -> Result<(), String> {
    let (body, at) = out.context();
    let table = match &body[at + 1..] {
        [Item::Label(name), table @ ..] if name.starts_with(".LJTI") => table,
        _ => return Err("it is a computed jump".into()),
    };
    let cases = table.iter().map_while(|item| match item {
        Item::Data(entry) => words(entry).find(|word| word.starts_with(".LBB")),
        _ => None,
    });
    let (difference, mut last) = (
        out.temporary(respell::RESULT, 4),
        Err("its table is empty".to_owned()),
    );
    for (number, case) in cases.enumerate() {
        last = out.label(case);
        respell::put(out, "sub", &[&difference, index, &format!("#{number}")])?;
        out.branch(&format!("CBZ {difference},"), last.clone()?)?;
    }
    out.jump(last?)
}
