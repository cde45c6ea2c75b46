//! RV64's user-level integer instructions: I, M and A, the common ones of Zba, Zbb and Zicond, and pseudo-instructions.

use super::{Assembler, Isa, integer, is_symbolic, words};
use crate::asm::bits::reverse;
use crate::program::{Access, Expr, Fence, Instruction, Operator, Order, Side, Update};

/// The ABI's names, in order of number.
const NAMES: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6",
];

/// RV64.
pub struct Riscv;

impl Isa for Riscv {
    fn register(&self, name: &str) -> Option<String> {
        if is_symbolic(name) {
            return Some(name.to_owned());
        }
        let number = match name.to_ascii_lowercase().as_str() {
            "fp" => 8,
            name => match name.strip_prefix('x') {
                Some(digits) => digits.parse().ok().filter(|&number| number < NAMES.len())?,
                None => NAMES.iter().position(|&known| known == name)?,
            },
        };
        Some(format!("x{number}"))
    }

    fn translate(
        &self,
        out: &mut Assembler,
        mnemonic: &str,
        operands: &[&str],
    ) -> Result<(), String> {
        let unknown = || "unknown instruction, or wrong number of operands".to_owned();
        if let Some((mnemonic, operands)) = expand(mnemonic, operands) {
            return self.translate(out, mnemonic, &operands);
        }
        match (mnemonic, operands) {
            ("nop" | "pause", []) => {}
            ("fence.i", []) => out.emit(Instruction::Fence(Fence::Isync)),
            ("fence.tso", []) => out.emit(Instruction::Fence(Fence::Light)),
            ("fence", [before, after]) => {
                if let (Some(before), Some(after)) = (side(before)?, side(after)?) {
                    out.emit(Instruction::Fence(Fence::Between(before, after)));
                }
            }
            ("j", [label]) => out.branch(1, label),
            ("beq" | "bne" | "blt" | "bge" | "bltu" | "bgeu", [a, b, label]) => {
                let operator = match mnemonic {
                    "beq" | "bne" => Operator::Equal,
                    "blt" | "bge" => Operator::LessSigned,
                    _ => Operator::LessUnsigned,
                };
                let holds = read(out, a)?.apply(operator, read(out, b)?);
                let negated = matches!(mnemonic, "bne" | "bge" | "bgeu");
                out.branch(if negated { holds.is_zero() } else { holds }, label);
            }
            ("lui", [to, upper]) => {
                write(out, to, Expr::from(immediate(upper)? << 12).sign_extend(32))?
            }
            ("la" | "lla", [to, name]) => {
                let address = out.location(name)?;
                write(out, to, address.into())?;
            }
            (_, [registers @ .., place]) if place.ends_with(')') => {
                memory(out, mnemonic, registers, place)?.ok_or_else(unknown)?;
            }
            (_, [to, a]) => {
                let a = read(out, a)?;
                let value = unary(out, mnemonic, a).ok_or_else(unknown)?;
                write(out, to, value)?;
            }
            (_, [to, a, b]) => {
                let (name, b) = match IMMEDIATE.iter().find(|row| row.0 == mnemonic) {
                    Some(&(_, name)) => (name, immediate(b)?.into()),
                    None => (
                        mnemonic,
                        immediate(b).map(Expr::from).or_else(|_| read(out, b))?,
                    ),
                };
                let value = binary(name, read(out, a)?, b).ok_or_else(unknown)?;
                write(out, to, value)?;
            }
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

/// The instructions with an immediate, and their counterparts with a register.
const IMMEDIATE: &[(&str, &str)] = &[
    ("addi", "add"),
    ("andi", "and"),
    ("ori", "or"),
    ("xori", "xor"),
    ("slti", "slt"),
    ("sltiu", "sltu"),
    ("slli", "sll"),
    ("srli", "srl"),
    ("srai", "sra"),
    ("addiw", "addw"),
    ("slliw", "sllw"),
    ("srliw", "srlw"),
    ("sraiw", "sraw"),
];

/// The instruction that a pseudo-instruction stands for.
pub fn expand<'a>(mnemonic: &str, operands: &[&'a str]) -> Option<(&'static str, Vec<&'a str>)> {
    Some(match (mnemonic, operands) {
        ("fence", []) => ("fence", vec!["rw", "rw"]),
        ("li", &[to, value]) => ("ori", vec![to, "x0", value]),
        ("mv", &[to, a]) => ("addi", vec![to, a, "0"]),
        ("not", &[to, a]) => ("xori", vec![to, a, "-1"]),
        ("neg", &[to, a]) => ("sub", vec![to, "x0", a]),
        ("negw", &[to, a]) => ("subw", vec![to, "x0", a]),
        ("sext.w", &[to, a]) => ("addiw", vec![to, a, "0"]),
        ("zext.b", &[to, a]) => ("andi", vec![to, a, "255"]),
        ("seqz", &[to, a]) => ("sltiu", vec![to, a, "1"]),
        ("snez", &[to, a]) => ("sltu", vec![to, "x0", a]),
        ("sltz", &[to, a]) => ("slt", vec![to, a, "x0"]),
        ("sgtz", &[to, a]) => ("slt", vec![to, "x0", a]),
        ("sgt", &[to, a, b]) => ("slt", vec![to, b, a]),
        ("sgtu", &[to, a, b]) => ("sltu", vec![to, b, a]),
        ("beqz", &[a, label]) => ("beq", vec![a, "x0", label]),
        ("bnez", &[a, label]) => ("bne", vec![a, "x0", label]),
        ("bltz", &[a, label]) => ("blt", vec![a, "x0", label]),
        ("bgez", &[a, label]) => ("bge", vec![a, "x0", label]),
        ("bgtz", &[a, label]) => ("blt", vec!["x0", a, label]),
        ("blez", &[a, label]) => ("bge", vec!["x0", a, label]),
        ("bgt", &[a, b, label]) => ("blt", vec![b, a, label]),
        ("ble", &[a, b, label]) => ("bge", vec![b, a, label]),
        ("bgtu", &[a, b, label]) => ("bltu", vec![b, a, label]),
        ("bleu", &[a, b, label]) => ("bgeu", vec![b, a, label]),
        _ => return None,
    })
}

fn name(text: &str) -> Result<String, String> {
    Riscv
        .register(text)
        .ok_or_else(|| format!("`{text}` is not a register"))
}

fn read(out: &mut Assembler, text: &str) -> Result<Expr, String> {
    Ok(match name(text)?.as_str() {
        "x0" => 0.into(),
        name => out.register(name).into(),
    })
}

fn write(out: &mut Assembler, text: &str, value: Expr) -> Result<(), String> {
    let name = name(text)?;
    if name != "x0" {
        words::keep(out, &name, value);
    }
    Ok(())
}

fn immediate(text: &str) -> Result<u64, String> {
    integer(text).ok_or_else(|| format!("`{text}` is not a number"))
}

/// The memory accesses among one side of a fence, which may also name device input and output.
fn side(text: &str) -> Result<Option<Side>, String> {
    match text.to_ascii_lowercase().trim_start_matches(['i', 'o']) {
        "rw" => Ok(Some(Side::All)),
        "r" => Ok(Some(Side::Reads)),
        "w" => Ok(Some(Side::Writes)),
        "" | "0" if !text.is_empty() => Ok(None),
        _ => Err(format!("`{text}` is not a side of a fence")),
    }
}

fn unary(out: &mut Assembler, mnemonic: &str, a: Expr) -> Option<Expr> {
    Some(match mnemonic {
        "sext.b" => a.sign_extend(8),
        "sext.h" => a.sign_extend(16),
        "zext.h" => a.zero_extend(16),
        "zext.w" => a.zero_extend(32),
        "clz" => a.apply(Operator::LeadingZeros, 64),
        "clzw" => a.apply(Operator::LeadingZeros, 32),
        "rev8" => reverse(out, a, 8, 64),
        _ => return None,
    })
}

fn binary(mnemonic: &str, a: Expr, b: Expr) -> Option<Expr> {
    if let Some(operation) = mnemonic.strip_suffix(".uw") {
        return binary(operation.trim_end_matches('i'), a.zero_extend(32), b);
    }
    let (operation, bits) = mnemonic
        .strip_suffix('w')
        .map_or((mnemonic, 64), |name| (name, 32));
    let signed = |value: &Expr| value.clone().sign_extend(bits);
    let unsigned = |value: &Expr| value.clone().zero_extend(bits);
    let amount = b.clone() & u64::from(bits - 1);
    // Dividing by zero gives all ones, and leaves the dividend as the remainder.
    let by_zero = unsigned(&b).is_zero();
    let value = match operation {
        "add" => a + b,
        "sub" => a - b,
        "mul" => a * b,
        "sll" => a << amount,
        "srl" => unsigned(&a) >> amount,
        "sra" => signed(&a).apply(Operator::ShiftRightSigned, amount),
        "div" => signed(&a).apply(Operator::DivideSigned, signed(&b)) - by_zero,
        "divu" => unsigned(&a).apply(Operator::DivideUnsigned, unsigned(&b)) - by_zero,
        "rem" => signed(&a).apply(Operator::RemainderSigned, signed(&b)) + by_zero * a,
        "remu" => unsigned(&a).apply(Operator::RemainderUnsigned, unsigned(&b)) + by_zero * a,
        _ if bits == 32 => return None,
        "and" => a & b,
        "or" => a | b,
        "xor" => a ^ b,
        "andn" => a & (b ^ u64::MAX),
        "orn" => a | (b ^ u64::MAX),
        "xnor" => a ^ b ^ u64::MAX,
        "slt" => a.apply(Operator::LessSigned, b),
        "sltu" => a.apply(Operator::LessUnsigned, b),
        "mulh" => words::multiply_high_signed(a, b),
        "mulhu" => a.apply(Operator::MultiplyHigh, b),
        "mulhsu" => a.clone().apply(Operator::MultiplyHigh, b.clone()) - (a >> 63) * b,
        "sh1add" => (a << 1) + b,
        "sh2add" => (a << 2) + b,
        "sh3add" => (a << 3) + b,
        "czero.eqz" => a * (by_zero ^ 1),
        "czero.nez" => a * by_zero,
        _ => return extreme(operation, a, b, 64),
    };
    Some(value.sign_extend(bits))
}

fn extreme(operation: &str, a: Expr, b: Expr, bits: u32) -> Option<Expr> {
    matches!(operation, "max" | "min" | "maxu" | "minu").then(|| {
        words::extreme(
            !operation.ends_with('u'),
            operation.starts_with("max"),
            a,
            b,
            bits,
        )
    })
}

/// Loads, stores and atomics. `None` if `mnemonic` is none of them.
fn memory(
    out: &mut Assembler,
    mnemonic: &str,
    registers: &[&str],
    place: &str,
) -> Result<Option<()>, String> {
    let orders = [
        (".aq.rl", Order::AcquireRelease),
        (".aqrl", Order::AcquireRelease),
        (".aq", Order::Acquire),
        (".rl", Order::Release),
    ];
    let ordered = orders
        .iter()
        .find_map(|&(suffix, order)| Some((mnemonic.strip_suffix(suffix)?, order)));
    let (mnemonic, order) = ordered.unwrap_or((mnemonic, Order::Relaxed));
    let (operation, size) = mnemonic
        .split_once('.')
        .or(mnemonic.split_at_checked(1))
        .unwrap_or_default();
    let (size, signed) = size
        .strip_suffix('u')
        .map_or((size, true), |size| (size, false));
    let Some(scale) = ["b", "h", "w", "d"].iter().position(|&name| name == size) else {
        return Ok(None);
    };
    let (bytes, bits) = (1 << scale, 8 << scale);

    let (offset, base) = (place
        .strip_suffix(')')
        .and_then(|place| place.split_once('(')))
    .ok_or_else(|| format!("`{place}` is not an address"))?;
    let mut address = read(out, base.trim())?;
    if !matches!(offset.trim(), "" | "0") {
        address = address + immediate(offset.trim())?;
    }
    let (access, result) = (
        Access {
            address,
            bytes,
            order,
        },
        out.register("the result"),
    );

    let instruction = match (operation, registers, signed) {
        ("l", [_], _) => Instruction::Load(result, access),
        ("lr", [_], true) => Instruction::LoadReserved(result, access),
        ("s", [value], true) => Instruction::Store(access, read(out, value)?),
        ("sc", [_, value], true) => {
            Instruction::StoreConditional(result, access, read(out, value)?)
        }
        (_, [_, value], true) if operation.starts_with("amo") => {
            let value = read(out, value)?;
            let new = match &operation[3..] {
                "swap" => Some(value),
                name @ ("add" | "and" | "or" | "xor") => binary(name, result.into(), value),
                name => extreme(name, result.into(), value, bits),
            };
            let Some(new) = new else { return Ok(None) };
            Instruction::Update(Box::new(Update {
                old: result,
                access,
                new,
                write_order: order,
                comparison: None,
                discards_value: false,
            }))
        }
        _ => return Ok(None),
    };
    out.emit(instruction);
    if operation != "s" {
        write(
            out,
            registers[0],
            Expr::from(result).sign_extend(if signed { bits } else { 64 }),
        )?;
    }
    Ok(Some(()))
}
