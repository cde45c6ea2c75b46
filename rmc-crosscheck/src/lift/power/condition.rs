//! Comparisons and branches, for a herd7 that branches only on `cr0` and compares only signed words.

use rmc_model::asm::integer;
use rmc_model::asm::power::field_number;

use super::{cook, put};
use crate::lift::frame::Content;
use crate::lift::listing::{Item, find_label};
use crate::lift::liveness::{Effect, live_after};
use crate::lift::walk::{Label, Lifter};

/// Bit `n` of the condition register is the flag `1 << n`, and the carry comes after those.
pub(super) const CARRY: u64 = 1 << 32;
const CR0: u64 = 0xf;
const EQUAL: u64 = 2;
/// The branches on the bits of a field, when they are set and when they are clear.
const BRANCHES: [[&str; 2]; 4] = [
    ["blt", "bge"],
    ["bgt", "ble"],
    ["beq", "bne"],
    ["bun", "bnu"],
];
/// How the branch of an acquire load names the next instruction.
const NEXT: &str = ".+4";
/// The temporary that stands for the count register.
const COUNTER: usize = 2;
/// The temporaries from this one on stand for bits that only ever hold constants.
const BITS: usize = 3;

/// A conditional branch or return.
#[derive(Clone, Copy)]
struct Branch<'a> {
    /// The bit that it tests, or `None` for the counter.
    bit: Option<u64>,
    /// It jumps if that is not zero.
    if_set: bool,
    /// `None` for a return.
    target: Option<&'a str>,
}

impl<'a> Branch<'a> {
    fn parse(mnemonic: &str, operands: &[&'a str]) -> Option<Self> {
        let mnemonic = mnemonic.trim_end_matches(['+', '-']);
        let (name, target, operands) = match mnemonic.strip_suffix("lr") {
            Some(name) => (name, None, operands),
            None => operands
                .split_last()
                .map(|(&label, rest)| (mnemonic, Some(label), rest))?,
        };
        let (bit, if_set) = match (name, operands) {
            ("bdnz" | "bdz", []) => (None, name == "bdnz"),
            // The low bits of the options are hints.
            ("bc", [options, bit]) => {
                let options = integer(options).filter(|options| options & 0x14 == 4)?;
                (
                    Some(integer(bit).filter(|&bit| bit < 32)?),
                    options & 8 != 0,
                )
            }
            (_, [] | [_]) => {
                let index = BRANCHES
                    .as_flattened()
                    .iter()
                    .position(|&known| known == name)? as u64;
                let field = operands
                    .first()
                    .map_or(Some(0), |field| field_number(field))?;
                (Some(4 * field + index / 2), index.is_multiple_of(2))
            }
            _ => return None,
        };
        Some(Self {
            bit,
            if_set,
            target,
        })
    }
}

fn bit(text: &str) -> u64 {
    integer(text)
        .filter(|&bit| bit < 32)
        .map_or(u64::MAX, |bit| 1 << bit)
}

/// The bits of the fields that a mask selects.
fn masked(text: &str) -> u64 {
    let selected = |field: &u64| integer(text).is_none_or(|mask| mask & 0x80 >> field != 0);
    (0..8)
        .filter(selected)
        .map(|field| CR0 << (4 * field))
        .sum()
}

/// The bit that an instruction sets to a constant, and whether to one.
fn constant_bit(mnemonic: &str, operands: &[&str]) -> Option<(u64, bool)> {
    match (mnemonic, operands) {
        ("crclr" | "crset", [bit]) => Some((integer(bit)?, mnemonic == "crset")),
        ("crxor" | "creqv", [bit, a, b]) if a == b && bit == a => {
            Some((integer(bit)?, mnemonic == "creqv"))
        }
        _ => None,
    }
    .filter(|&(bit, _)| bit < 32)
}

fn effect<'a>(mnemonic: &'a str, operands: &[&'a str]) -> Effect<'a> {
    if let Some(branch) = Branch::parse(mnemonic, operands) {
        return Effect {
            reads: branch.bit.map_or(0, |bit| 1 << bit),
            writes: 0,
            target: branch.target,
        };
    }
    let field = |text| field_number(text).map_or(u64::MAX, |field| CR0 << (4 * field));
    let name = mnemonic.trim_end_matches('.');
    let (reads, writes) = match (name, operands) {
        ("b", [target]) => {
            return Effect {
                reads: 0,
                writes: u64::MAX,
                target: Some(target),
            };
        }
        ("blr", _) => (0, u64::MAX),
        _ if let Some((bit, _)) = constant_bit(name, operands) => (0, 1 << bit),
        (_, [first, _, _]) if name.starts_with("cmp") => (0, field(first)),
        _ if name.starts_with("cmp") => (0, CR0),
        (_, [first, rest @ ..]) if name.starts_with("cr") => {
            (rest.iter().fold(0, |all, text| all | bit(text)), bit(first))
        }
        ("isel" | "setbc" | "setbcr" | "setnbc" | "setnbcr", [.., last]) => (bit(last), 0),
        ("isellt" | "iselgt" | "iseleq", _) => (
            1 << ["isellt", "iselgt", "iseleq"]
                .iter()
                .take_while(|&&other| other != name)
                .count(),
            0,
        ),
        ("mcrf", [to, from]) => (field(from), field(to)),
        ("setb", [_, from]) => (field(from), 0),
        ("mfocrf", [_, mask]) => (masked(mask), 0),
        ("mtocrf" | "mtcrf", [mask, _]) => (0, masked(mask)),
        ("mfcr", _) => (CARRY - 1, 0),
        ("adde" | "addze" | "addme" | "subfe" | "subfze" | "subfme", _) => (CARRY, CARRY),
        (
            "addc" | "addic" | "subc" | "subfc" | "subfic" | "sraw" | "srawi" | "srad" | "sradi",
            _,
        ) => (0, CARRY),
        _ if name.starts_with('b') && !["bl", "brw", "brd"].contains(&name) => (u64::MAX, 0),
        _ => (0, 0),
    };
    Effect {
        reads,
        writes: writes | if name == mnemonic { 0 } else { CR0 },
        target: None,
    }
}

/// The flags that may still be read after the current instruction.
pub(super) fn live(out: &Lifter) -> u64 {
    live_after(out.context(), effect)
}

fn instruction(body: &[Item], at: usize) -> Option<(&str, Vec<&str>)> {
    body.get(at)?.instruction()
}

/// The flags that may be read after the branch at `at`, whichever way it goes.
fn live_past(body: &[Item], at: usize) -> u64 {
    let target = instruction(body, at)
        .and_then(|(mnemonic, operands)| Branch::parse(mnemonic, &operands)?.target);
    let target = target.and_then(|label| find_label(body, at, label));
    live_after((body, at), effect) | target.map_or(0, |label| live_after((body, label), effect))
}

/// The first of these instructions that branches or concerns the condition register, if they are straight code.
fn nearest(body: &[Item], places: impl Iterator<Item = usize>) -> Option<usize> {
    let mut straight = places.map_while(|at| Some((at, instruction(body, at)?)));
    let found = straight.find(|(_, (mnemonic, operands))| {
        let Effect { reads, writes, .. } = effect(mnemonic, operands);
        mnemonic.starts_with('b') || (reads | writes) & !CARRY != 0
    });
    Some(found?.0)
}

/// Whether the comparison at `at` serves only the next branch, and could as well use `cr0`.
fn moves_to_cr0(body: &[Item], at: usize) -> bool {
    let moves = || {
        let (mnemonic, operands) =
            instruction(body, at).filter(|(mnemonic, _)| mnemonic.starts_with("cmp"))?;
        let field = effect(mnemonic, &operands).writes;
        let next = nearest(body, at + 1..body.len())?;
        let tested = instruction(body, next)
            .and_then(|(mnemonic, operands)| Branch::parse(mnemonic, &operands)?.bit)?;
        Some(field & 1 << tested != 0 && live_past(body, next) & (field | CR0) == 0)
    };
    moves() == Some(true)
}

/// Whether a general register can stand for `bit`: it holds only constants, and is read only by branches and
/// selections that may use `cr0`.
fn is_detached(body: &[Item], bit: u64) -> bool {
    (0..body.len()).all(|at| {
        let Some((mnemonic, operands)) = instruction(body, at) else {
            return true;
        };
        let Effect { reads, writes, .. } = effect(mnemonic, &operands);
        let tests = || {
            (mnemonic == "isel" || Branch::parse(mnemonic, &operands).is_some())
                && live_past(body, at) & CR0 == 0
        };
        (reads | writes) & 1 << bit == 0
            || writes == u64::MAX
            || constant_bit(mnemonic, &operands).is_some()
            || keeps_for_caller(body, at)
            || tests()
    })
}

/// Whether the instruction at `at` saves or restores the fields of a thread's caller, through the ABI's word for them.
fn keeps_for_caller(body: &[Item], at: usize) -> bool {
    let through = |others: &mut dyn Iterator<Item = usize>, access| {
        let mut others = others.map_while(|at| instruction(body, at));
        let other = others
            .find(|(mnemonic, operands)| !mnemonic.starts_with("mt") && operands.contains(&"12"));
        other.is_some_and(|(mnemonic, operands)| mnemonic == access && operands == ["12", "8(1)"])
    };
    let keeps =
        instruction(body, at).is_some_and(|(mnemonic, operands)| match (mnemonic, &operands[..]) {
            ("mfocrf" | "mfcr", ["12", ..]) => through(&mut (at + 1..body.len()), "stw"),
            ("mtocrf", [_, "12"]) => through(&mut (0..at).rev(), "lwz"),
            _ => false,
        });
    keeps && body.iter().any(|item| matches!(item, Item::Results(_)))
}

/// Whether `cr0` holds the status of a store-conditional just before `at`.
fn holds_status(body: &[Item], at: usize) -> bool {
    let mut earlier = (0..at).rev().map_while(|at| instruction(body, at));
    let setter = earlier.find(|(mnemonic, operands)| {
        *mnemonic == "bl" || effect(mnemonic, operands).writes & CR0 != 0
    });
    setter.is_some_and(|(mnemonic, _)| mnemonic.ends_with("cx."))
}

/// Follows one recipe if `cr0` says equal, and the other if not. A branch on something that depends on
/// no read orders nothing.
fn choose(out: &mut Lifter, [equal, unequal]: [&str; 2], operands: &[&str]) -> Result<(), String> {
    let (other, end) = (out.fresh_label(), out.fresh_label());
    out.branch("bne ", other)?;
    cook(out, equal, operands)?;
    out.jump(end)?;
    out.place(other);
    cook(out, unequal, operands)?;
    out.place(end);
    Ok(())
}

/// Lifts the instruction if it is one of these, and says whether it did.
pub(super) fn lift(out: &mut Lifter, mnemonic: &str, operands: &[&str]) -> Result<bool, String> {
    let ((body, at), counter) = (out.context(), out.temporary(COUNTER, 8));
    match (mnemonic, operands) {
        ("mfocrf" | "mfcr", _) if keeps_for_caller(body, at) => {
            out.assume("r12", Content::Undefined)
        }
        ("mtocrf", _) if keeps_for_caller(body, at) => {}
        ("mfocrf", [_, "128"]) if holds_status(body, at) => {
            choose(out, ["lis a 8192", "li a 0"], operands)?
        }
        ("isel", [_, if_set, _, bit])
            if let Some(bit) = integer(bit).filter(|&bit| bit < 32 && is_detached(body, bit)) =>
        {
            let register = out.temporary(BITS + bit as usize, 8);
            put(out, "cmpwi", &[&register, "0"])?;
            choose(
                out,
                ["mr a c", if *if_set == "r0" { "li a 0" } else { "mr a b" }],
                operands,
            )?;
        }
        _ if let Some(conditional) = Branch::parse(mnemonic, operands) => branch(out, conditional)?,
        _ if let Some((bit, set)) = constant_bit(mnemonic, operands)
            && is_detached(body, bit) =>
        {
            let register = out.temporary(BITS + bit as usize, 8);
            put(out, "li", &[&register, if set { "1" } else { "0" }])?;
        }
        ("mtctr", [count]) => put(out, "mr", &[&counter, count])?,
        ("mfctr", [destination]) => put(out, "mr", &[destination, &counter])?,
        (_, [field @ .., a, b]) if mnemonic.starts_with("cmp") && field.len() < 2 => {
            let field = field.first().map_or(Some(0), |field| field_number(field));
            compare(out, mnemonic, field.ok_or("it names no field")?, [a, b])?;
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn compare(
    out: &mut Lifter,
    mnemonic: &str,
    field: u64,
    operands: [&str; 2],
) -> Result<(), String> {
    let (body, at) = out.context();
    if field != 0 && !moves_to_cr0(body, at) {
        return put(
            out,
            mnemonic,
            &[&format!("cr{field}"), operands[0], operands[1]],
        );
    }
    let only_equality = || live(out) >> (4 * field) & CR0 & !(1 << EQUAL) == 0;
    let recipe = match (mnemonic, operands[1]) {
        ("cmplw", _) if only_equality() => "cmpw a b",
        ("cmplw", _) => "clrldi t a 32; clrldi u b 32; sub. t t u",
        ("cmpdi", "0") => "or. t a a",
        ("cmpldi", "0") if only_equality() => "or. t a a",
        ("cmpd" | "cmpld", _) if only_equality() => "xor. t a b",
        ("cmpdi" | "cmpldi", _) if only_equality() => "li t b; xor. t a t",
        _ => return put(out, mnemonic, &operands),
    };
    cook(out, recipe, &operands)
}

fn branch(out: &mut Lifter, branch: Branch) -> Result<(), String> {
    let label = match branch.target {
        None => out.exit(),
        Some(NEXT) => out.fresh_label(),
        Some(name) => out.label(name)?,
    };
    branch_to(out, branch, label)?;
    if branch.target == Some(NEXT) {
        out.place(label);
    }
    Ok(())
}

fn branch_to(out: &mut Lifter, branch: Branch, label: Label) -> Result<(), String> {
    let (body, at) = out.context();
    let on =
        |bit: u64, if_set: bool| format!("{} ", BRANCHES[bit as usize % 4][usize::from(!if_set)]);
    match branch.bit {
        None => count(out, branch.if_set, label),
        Some(bit)
            if bit < 4 && !is_detached(body, bit)
                || nearest(body, (0..at).rev())
                    .is_some_and(|setter| moves_to_cr0(body, setter)) =>
        {
            out.branch(&on(bit, branch.if_set), label)
        }
        Some(bit) if is_detached(body, bit) => {
            let register = out.temporary(BITS + bit as usize, 8);
            put(out, "cmpwi", &[&register, "0"])?;
            out.branch(&on(EQUAL, !branch.if_set), label)
        }
        Some(bit) => out.branch(&format!("{}cr{},", on(bit, branch.if_set), bit / 4), label),
    }
}

/// A counted loop's branch.
fn count(out: &mut Lifter, unless_zero: bool, label: Label) -> Result<(), String> {
    let ((body, at), counter) = (out.context(), out.temporary(COUNTER, 8));
    let (recipe, branches) = match live_past(body, at) & CR0 {
        0 => ("addi a a -1; or. a a a", ["beq ", "bne "]),
        _ => ("mtctr a; addi a a -1", ["bdz ", "bdnz "]),
    };
    cook(out, recipe, &[&counter])?;
    out.branch(branches[usize::from(unless_zero)], label)
}
