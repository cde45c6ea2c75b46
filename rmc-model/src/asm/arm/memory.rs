//! Loads and stores.

use super::operands::{flexible, immediate, register, register_list, successor};
use super::{among, wrong_operands};
use crate::asm::{Assembler, split_operands};
use crate::program::{Access, Expr, Instruction, Order, Register};

/// The stems of single transfers; a size may follow.
const STEMS: [(&str, Order); 8] = [
    ("ldrex", Order::Relaxed),
    ("strex", Order::Relaxed),
    ("ldaex", Order::Acquire),
    ("stlex", Order::Release),
    ("ldr", Order::Relaxed),
    ("str", Order::Relaxed),
    ("lda", Order::Acquire),
    ("stl", Order::Release),
];
const OTHERS: &str =
    "push pop ldm ldmia ldmib ldmda ldmdb ldmfd stm stmia stmib stmda stmdb stmfd ldrd strd clrex";

/// The register that says whether `clrex` has run since the last load-exclusive.
const CLEARED: &str = "reservation cleared";

/// A load or store of one register.
struct Single {
    loads: bool,
    exclusive: bool,
    signed: bool,
    bytes: u8,
    order: Order,
}

fn single(name: &str) -> Option<Single> {
    let (stem, order) = STEMS.into_iter().find(|(stem, _)| name.starts_with(stem))?;
    let (bytes, signed) = match (stem, &name[stem.len()..]) {
        (_, "") => (4, false),
        (_, "h") => (2, false),
        (_, "b") => (1, false),
        ("ldr", "sh") => (2, true),
        ("ldr", "sb") => (1, true),
        _ => return None,
    };
    Some(Single {
        loads: stem.starts_with('l'),
        exclusive: stem.ends_with("ex"),
        signed,
        bytes,
        order,
    })
}

pub(super) fn knows(name: &str) -> bool {
    single(name).is_some() || among(OTHERS, name)
}

pub(super) fn translate(out: &mut Assembler, name: &str, operands: &[&str]) -> Result<(), String> {
    if let Some(transfer) = single(name) {
        return transfer_one(out, &transfer, operands);
    }
    let loads = name.starts_with('l');
    match (name, operands) {
        ("clrex", []) => {
            let cleared = out.register(CLEARED);
            out.assign(cleared, 1);
            Ok(())
        }
        ("push", [list]) => transfer_list(out, false, "db", "sp!", list),
        ("pop", [list]) => transfer_list(out, true, "ia", "sp!", list),
        ("ldrd" | "strd", [first, second, rest @ ..]) => {
            let (second, address) = match successor(first) {
                Some(implied) if second.starts_with('[') => (implied, &operands[1..]),
                _ => (*second, rest),
            };
            let address = Address::parse(out, address)?;
            transfer_words(out, loads, &[first, second], address)
        }
        ("ldmfd" | "ldm" | "stm", [base, list]) => transfer_list(out, loads, "ia", base, list),
        ("stmfd", [base, list]) => transfer_list(out, loads, "db", base, list),
        (_, [base, list]) if name[2..].starts_with('m') => {
            transfer_list(out, loads, &name[3..], base, list)
        }
        _ => wrong_operands(),
    }
}

/// An addressing mode.
struct Address {
    value: Expr,
    /// The base register and its new value.
    write_back: Option<(Register, Expr)>,
}

impl Address {
    fn parse(out: &mut Assembler, operands: &[&str]) -> Result<Self, String> {
        let [first, after @ ..] = operands else {
            return wrong_operands();
        };
        let indexed = first.strip_suffix('!').map(str::trim_end);
        let first = indexed.unwrap_or(first);
        // herd7 lets a lone base go without its brackets.
        let inside = first
            .strip_prefix('[')
            .and_then(|text| text.strip_suffix(']'));
        let inside = split_operands(inside.unwrap_or(first));
        let [base, before @ ..] = &inside[..] else {
            return wrong_operands();
        };
        let base = register(out, base)?;
        match (before, after) {
            ([], []) => Ok(Self {
                value: base.into(),
                write_back: None,
            }),
            (_, []) => {
                let value = offset(out, base, before)?;
                Ok(Self {
                    write_back: indexed.map(|_| (base, value.clone())),
                    value,
                })
            }
            ([], _) if indexed.is_none() => Ok(Self {
                value: base.into(),
                write_back: Some((base, offset(out, base, after)?)),
            }),
            _ => wrong_operands(),
        }
    }

    /// Runs `access`. A load may overwrite a register that the new base is computed from.
    fn around(self, out: &mut Assembler, access: impl FnOnce(&mut Assembler, Expr)) {
        let Some((base, value)) = self.write_back else {
            return access(out, self.value);
        };
        let next = out.register("next base");
        out.assign(next, value);
        access(out, self.value);
        out.assign(base, next);
    }
}

fn offset(out: &mut Assembler, base: Register, operands: &[&str]) -> Result<Expr, String> {
    let mut operands = operands.to_vec();
    let subtracts = operands[0].starts_with('-') && immediate(operands[0]).is_none();
    if subtracts || operands[0].starts_with('+') {
        operands[0] = &operands[0][1..];
    }
    let (base, offset) = (Expr::from(base), flexible(out, &operands)?.value);
    Ok(if subtracts {
        base - offset
    } else {
        base + offset
    }
    .zero_extend(32))
}

fn transfer_one(out: &mut Assembler, transfer: &Single, operands: &[&str]) -> Result<(), String> {
    let (status, operands) = match operands {
        [status, rest @ ..] if transfer.exclusive && !transfer.loads => {
            (Some(register(out, status)?), rest)
        }
        _ => (None, operands),
    };
    let [data, address @ ..] = operands else {
        return wrong_operands();
    };
    let data = register(out, data)?;
    if let (true, [literal]) = (transfer.loads, address)
        && let Some(literal) = literal.strip_prefix('=')
    {
        let value =
            immediate(literal).map_or_else(|| out.location(literal), |value| Ok(value.into()))?;
        out.assign(data, value);
        return Ok(());
    }
    let cleared = out.register(CLEARED);
    if transfer.loads && transfer.exclusive {
        out.assign(cleared, 0);
    }
    Address::parse(out, address)?.around(out, |out, address| {
        let access = Access {
            address,
            bytes: transfer.bytes,
            order: transfer.order,
        };
        out.emit(match (transfer.loads, transfer.exclusive, status) {
            (true, true, _) => Instruction::LoadReserved(data, access),
            (true, false, _) => Instruction::Load(data, access),
            (false, _, Some(status)) => Instruction::Choose(
                cleared.into(),
                vec![Instruction::Assign(status, 1.into())],
                vec![Instruction::StoreConditional(status, access, data.into())],
            ),
            (false, _, None) => Instruction::Store(access, data.into()),
        });
    });
    if transfer.signed {
        let extended = Expr::from(data).sign_extend(8 * u32::from(transfer.bytes));
        out.assign(data, extended.zero_extend(32));
    }
    Ok(())
}

fn transfer_list(
    out: &mut Assembler,
    loads: bool,
    mode: &str,
    base: &str,
    list: &str,
) -> Result<(), String> {
    let list = register_list(list).ok_or_else(|| format!("`{list}` is no list of registers"))?;
    let updated = base.strip_suffix('!');
    let base = register(out, updated.unwrap_or(base).trim_end())?;
    let size = 4 * list.len() as i64;
    let (start, step) = match mode {
        "ia" => (0, size),
        "ib" => (4, size),
        "da" => (4 - size, -size),
        _ => (-size, -size),
    };
    let moved = |by: i64| (Expr::from(base) + by as u64).zero_extend(32);
    let address = Address {
        value: moved(start),
        write_back: updated.map(|_| (base, moved(step))),
    };
    transfer_words(out, loads, &list, address)
}

/// One access for each word, as only words are single-copy atomic.
fn transfer_words(
    out: &mut Assembler,
    loads: bool,
    list: &[&str],
    address: Address,
) -> Result<(), String> {
    let list: Vec<_> = list
        .iter()
        .map(|text| register(out, text))
        .collect::<Result<_, _>>()?;
    address.around(out, |out, address| {
        let start = out.register("address");
        out.assign(start, address);
        for (data, index) in list.into_iter().zip(0..) {
            let access = Access {
                address: Expr::from(start) + 4 * index,
                bytes: 4,
                order: Order::Relaxed,
            };
            out.emit(if loads {
                Instruction::Load(data, access)
            } else {
                Instruction::Store(access, data.into())
            });
        }
    });
    Ok(())
}
