//! What each operation does, with its destination first.

use super::operands::{Gpr, Operand, Syntax};
use crate::asm::Assembler;
use crate::asm::bits::reverse;
use crate::asm::words::{self, blend, keep};
use crate::program::{Access, Expr, Fence, Instruction, Operator, Order, Side, Update};

const ZERO: &str = "flag Z";
const SIGN: &str = "flag S";
const CARRY: &str = "flag C";
const OVERFLOW: &str = "flag O";

/// 1 if the condition holds, and 0 if not. `lt` and `gt` are herd7's spellings.
pub fn condition(out: &mut Assembler, name: &str) -> Option<Expr> {
    let (name, negated) = name
        .strip_prefix('n')
        .map_or((name, false), |name| (name, true));
    let [z, s, c, o] = [ZERO, SIGN, CARRY, OVERFLOW].map(|flag| Expr::from(out.register(flag)));
    let holds = match name {
        "e" | "z" => z,
        "s" => s,
        "o" => o,
        "b" | "c" => c,
        "ae" => c ^ 1,
        "be" => c | z,
        "a" => (c | z) ^ 1,
        "l" | "lt" => s ^ o,
        "ge" => s ^ o ^ 1,
        "le" => (s ^ o) | z,
        "g" | "gt" => ((s ^ o) | z) ^ 1,
        _ => return None,
    };
    Some(if negated { holds ^ 1 } else { holds })
}

/// Translates one instruction.
pub struct Decoder<'a, 'b> {
    /// Where its steps go.
    pub out: &'a mut Assembler<'b>,
    /// The syntax, for the names of implicit registers.
    pub syntax: Syntax,
    /// The size of the operation.
    pub bytes: u8,
    /// Whether it has a `lock` prefix.
    pub locked: bool,
}

impl Decoder<'_, '_> {
    /// Translates `operation`, which has no size suffix.
    pub fn decode(&mut self, operation: &str, operands: &[Operand]) -> Result<(), String> {
        let unknown = || "unknown instruction, or wrong operands".to_owned();
        let one = Operand::Immediate(1);
        match (operation, operands) {
            ("nop", _) | ("pause", []) => {}
            ("mfence", []) => self.fence(Side::All),
            ("lfence", []) => self.fence(Side::Reads),
            ("sfence", []) => self.fence(Side::Writes),
            ("clc" | "stc", []) => self.set(CARRY, u64::from(operation == "stc").into()),
            ("mov" | "movabs", [to, from]) => {
                let value = self.read(from);
                self.write(to, value)?;
            }
            ("movzx" | "movsx" | "movsxd", [to, from]) => {
                let from_bytes = from.bytes().ok_or("the source has no size")?;
                let bytes = std::mem::replace(&mut self.bytes, from_bytes);
                let value = self.read(from);
                let value = if operation == "movzx" {
                    value
                } else {
                    self.signed(value)
                };
                self.bytes = bytes;
                self.write(to, value)?;
            }
            ("lea", [to, Operand::Memory(address, _)]) => self.write(to, address.clone())?,
            // herd7 puts the memory operand of `cmpxchg` first in both syntaxes.
            (
                "xchg" | "uxch" | "cmpxchg",
                [
                    register @ Operand::Register(_),
                    memory @ Operand::Memory(..),
                ],
            ) => {
                self.decode(operation, &[memory.clone(), register.clone()])?;
            }
            ("xchg" | "uxch" | "xadd", [to, from @ Operand::Register(_)]) => {
                self.locked |= operation == "xchg";
                let value = self.hold(from);
                let adds = operation == "xadd";
                let old = self.modify(to, |old| {
                    if adds {
                        old + value.clone()
                    } else {
                        value.clone()
                    }
                })?;
                if adds {
                    self.arithmetic_flags(false, old.clone(), value.clone(), old.clone() + value);
                }
                self.write(from, old)?;
            }
            ("cmpxchg", [to, from]) => {
                let accumulator = self.implicit("ax")?;
                let (expected, new) = (self.read(&accumulator), self.hold(from));
                let matches = |old: Expr| old.apply(Operator::Equal, expected.clone());
                // It writes even when it fails, which is why it is a barrier either way.
                let old = self.modify(to, |old| blend(matches(old.clone()), new, old))?;
                self.arithmetic_flags(
                    true,
                    expected.clone(),
                    old.clone(),
                    expected.clone() - old.clone(),
                );
                let failed = self.flag(ZERO) ^ 1;
                self.write_if(failed, &accumulator, old)?;
            }
            ("add" | "adc" | "sub" | "sbb" | "cmp" | "and" | "or" | "xor" | "test", [to, from]) => {
                self.binary(operation, to, from)?;
            }
            ("inc" | "dec", [to]) => {
                let carry = self.flag(CARRY);
                let carry = keep(self.out, "the carry", carry);
                self.binary(if operation == "inc" { "add" } else { "sub" }, to, &one)?;
                self.set(CARRY, carry);
            }
            ("not", [to]) => drop(self.modify(to, |old| old ^ u64::MAX)?),
            ("neg", [to]) => {
                let old = self.modify(to, |old| Expr::from(0) - old)?;
                self.arithmetic_flags(true, 0.into(), old.clone(), Expr::from(0) - old);
            }
            ("shl" | "sal" | "shr" | "sar" | "rol" | "ror", [to]) => {
                self.shift(operation, to, None, &one)?
            }
            ("shl" | "sal" | "shr" | "sar" | "rol" | "ror", [to, count]) => {
                self.shift(operation, to, None, count)?
            }
            ("shld" | "shrd", [to, fill, count]) => self.shift(operation, to, Some(fill), count)?,
            ("bt" | "bts" | "btr" | "btc", [to, index]) => self.bit(operation, to, index)?,
            ("bswap", [to]) => {
                let (value, bits) = (self.read(to), self.bits());
                let value = reverse(self.out, value, 8, bits);
                self.write(to, value)?;
            }
            ("imul", [to, a]) => self.decode(operation, &[to.clone(), to.clone(), a.clone()])?,
            ("imul", [to, a, b]) => {
                let (a, b) = (self.hold(a), self.read(b));
                let (low, _) = self.multiply(true, a, b);
                self.write(to, low)?;
            }
            ("mul" | "imul" | "div" | "idiv", [by]) => self.double_width(operation, by)?,
            ("cbtw" | "cbw", []) => self.widen(2, "ax")?,
            ("cwtl" | "cwde", []) => self.widen(4, "ax")?,
            ("cltq" | "cdqe", []) => self.widen(8, "ax")?,
            ("cwtd" | "cwd", []) => self.widen(2, "dx")?,
            ("cltd" | "cdq", []) => self.widen(4, "dx")?,
            ("cqto" | "cqo", []) => self.widen(8, "dx")?,
            (_, [to]) if operation.starts_with("set") => {
                let holds = condition(self.out, &operation[3..]).ok_or_else(unknown)?;
                self.bytes = to.bytes().unwrap_or(1);
                self.write(to, holds)?;
            }
            (_, [to @ Operand::Register(_), from] | [from, to])
                if operation.starts_with("cmov") =>
            {
                let holds = condition(self.out, &operation[4..]).ok_or_else(unknown)?;
                let (new, old) = (self.hold(from), self.read(to));
                self.write(to, blend(holds, new, old))?;
            }
            _ => return Err(unknown()),
        }
        Ok(())
    }

    fn bits(&self) -> u32 {
        8 * u32::from(self.bytes)
    }

    fn signed(&self, value: Expr) -> Expr {
        value.sign_extend(self.bits())
    }

    fn top_bit(&self, value: Expr) -> Expr {
        (value >> u64::from(self.bits() - 1)) & 1
    }

    fn fence(&mut self, side: Side) {
        self.out
            .emit(Instruction::Fence(Fence::Between(side, side)));
    }

    fn flag(&mut self, name: &str) -> Expr {
        self.out.register(name).into()
    }

    fn set(&mut self, flag: &str, value: Expr) {
        keep(self.out, flag, value);
    }

    fn implicit(&self, name: &str) -> Result<Operand, String> {
        Ok(Operand::Register(
            self.syntax.gpr(name).ok_or("no such register")?,
        ))
    }

    fn access(&self, address: &Expr) -> Access {
        Access {
            address: address.clone(),
            bytes: self.bytes,
            order: Order::Relaxed,
        }
    }

    /// An operand's value, good until a register changes or memory is read again.
    fn read(&mut self, operand: &Operand) -> Expr {
        let value = match operand {
            Operand::Immediate(value) => Expr::from(*value),
            Operand::Register(Gpr { name, shift: 0, .. }) => self.out.register(name).into(),
            Operand::Register(Gpr { name, shift, .. }) => {
                Expr::from(self.out.register(name)) >> *shift
            }
            Operand::Memory(address, _) => {
                let loaded = self.out.register("the value read");
                self.out
                    .emit(Instruction::Load(loaded, self.access(address)));
                return loaded.into();
            }
        };
        value.zero_extend(self.bits())
    }

    /// An operand's value, good for the whole instruction.
    fn hold(&mut self, operand: &Operand) -> Expr {
        let value = self.read(operand);
        keep(self.out, "the source", value)
    }

    fn write(&mut self, operand: &Operand, value: Expr) -> Result<(), String> {
        let value = value.zero_extend(self.bits());
        match operand {
            Operand::Immediate(_) => return Err("a constant cannot be written to".into()),
            Operand::Memory(address, _) => self
                .out
                .emit(Instruction::Store(self.access(address), value)),
            Operand::Register(Gpr { name, .. }) if self.bytes >= 4 => self.set(name, value),
            Operand::Register(Gpr { name, shift, .. }) => {
                let rest =
                    Expr::from(self.out.register(name)) & !(((1 << self.bits()) - 1) << shift);
                self.set(name, rest | (value << *shift));
            }
        }
        Ok(())
    }

    fn write_if(&mut self, condition: Expr, operand: &Operand, value: Expr) -> Result<(), String> {
        let (syntax, bytes) = (self.syntax, self.bytes);
        let then = self.out.capture(|out| {
            Decoder {
                out,
                syntax,
                bytes,
                locked: false,
            }
            .write(operand, value)
        })?;
        self.out
            .emit(Instruction::Choose(condition, then, Vec::new()));
        Ok(())
    }

    /// Replaces an operand by a function of it, atomically if locked, and gives the old value.
    fn modify(
        &mut self,
        operand: &Operand,
        change: impl FnOnce(Expr) -> Expr,
    ) -> Result<Expr, String> {
        let old = self.out.register("the old value");
        let new = change(old.into());
        match operand {
            Operand::Memory(address, _) if self.locked => {
                self.out.emit(Instruction::Update(Box::new(Update {
                    old,
                    access: self.access(address),
                    new,
                    write_order: Order::Relaxed,
                    comparison: None,
                    discards_value: false,
                })));
            }
            _ => {
                let value = self.read(operand);
                self.out.assign(old, value);
                self.write(operand, new)?;
            }
        }
        Ok(old.into())
    }

    fn result_flags(&mut self, result: Expr) {
        self.set(ZERO, result.clone().zero_extend(self.bits()).is_zero());
        self.set(SIGN, self.top_bit(result));
    }

    fn arithmetic_flags(&mut self, subtracts: bool, a: Expr, b: Expr, result: Expr) {
        let result = keep(self.out, "the result", result);
        let (carry, overflow) =
            words::carries(a, if subtracts { b ^ u64::MAX } else { b }, result.clone());
        self.set(CARRY, self.top_bit(carry) ^ u64::from(subtracts));
        self.set(OVERFLOW, self.top_bit(overflow));
        self.result_flags(result);
    }

    fn binary(&mut self, operation: &str, to: &Operand, from: &Operand) -> Result<(), String> {
        let (b, carry) = (self.hold(from), self.flag(CARRY));
        let compute = |a: Expr| match operation {
            "add" => a + b.clone(),
            "adc" => a + b.clone() + carry.clone(),
            "sub" | "cmp" => a - b.clone(),
            "sbb" => a - b.clone() - carry.clone(),
            "or" => a | b.clone(),
            "xor" => a ^ b.clone(),
            _ => a & b.clone(),
        };
        let a = match operation {
            "cmp" | "test" => self.read(to),
            _ => self.modify(to, compute)?,
        };
        let result = compute(a.clone());
        match operation {
            "add" | "adc" => self.arithmetic_flags(false, a, b, result),
            "sub" | "sbb" | "cmp" => self.arithmetic_flags(true, a, b, result),
            _ => {
                self.set(CARRY, 0.into());
                self.set(OVERFLOW, 0.into());
                self.result_flags(result);
            }
        }
        Ok(())
    }

    /// Shifts and rotations. `fill` is where a double shift takes its new bits from.
    fn shift(
        &mut self,
        operation: &str,
        to: &Operand,
        fill: Option<&Operand>,
        count: &Operand,
    ) -> Result<(), String> {
        let (bits, rotates) = (self.bits(), operation.starts_with("ro"));
        let width = Expr::from(u64::from(bits));
        let count = self.read(count) & u64::from(if rotates { bits } else { bits.max(32) } - 1);
        let count = keep(self.out, "the count", count);
        let fill = fill.map_or(0.into(), |fill| self.hold(fill));
        let left = matches!(operation, "shl" | "sal" | "rol" | "shld");
        let compute = |old: Expr| {
            let fill = if rotates { old.clone() } else { fill.clone() };
            let rest = width.clone() - count.clone();
            match operation {
                "sar" => old
                    .sign_extend(bits)
                    .apply(Operator::ShiftRightSigned, count.clone()),
                _ if left => (old << count.clone()) | (fill >> rest),
                _ => (old >> count.clone()) | (fill << rest),
            }
        };
        let old = self.modify(to, compute)?;
        let result = keep(self.out, "the result", compute(old.clone()));
        let last_out = if left {
            width.clone() - count.clone()
        } else {
            count.clone() - 1
        };
        let mut flags = vec![
            (CARRY, (old.clone() >> last_out) & 1),
            (OVERFLOW, self.top_bit(old ^ result.clone())),
        ];
        if !rotates {
            flags.push((SIGN, self.top_bit(result.clone())));
            flags.push((ZERO, result.zero_extend(bits).is_zero()));
        }
        let flags = flags
            .into_iter()
            .map(|(flag, value)| Instruction::Assign(self.out.register(flag), value));
        let flags = flags.collect();
        self.out.emit(Instruction::Choose(count, flags, Vec::new()));
        Ok(())
    }

    fn bit(&mut self, operation: &str, to: &Operand, index: &Operand) -> Result<(), String> {
        if matches!((to, index), (Operand::Memory(..), Operand::Register(_))) {
            return Err("a bit string in memory is not modelled".into());
        }
        let mask = Expr::from(1) << (self.hold(index) & u64::from(self.bits() - 1));
        let old = match operation {
            "bts" => self.modify(to, |old| old | mask.clone())?,
            "btr" => self.modify(to, |old| old & (mask.clone() ^ u64::MAX))?,
            "btc" => self.modify(to, |old| old ^ mask.clone())?,
            _ => self.read(to),
        };
        self.set(CARRY, (old & mask).is_zero() ^ 1);
        Ok(())
    }

    /// The two halves of a product.
    fn multiply(&mut self, signed: bool, a: Expr, b: Expr) -> (Expr, Expr) {
        let bits = self.bits();
        let [a, b] = [a, b].map(|value| if signed { self.signed(value) } else { value });
        let high = match (bits, signed) {
            (64, true) => words::multiply_high_signed(a.clone(), b.clone()),
            (64, false) => a.clone().apply(Operator::MultiplyHigh, b.clone()),
            _ => (a.clone() * b.clone()) >> u64::from(bits),
        };
        let (high, low) = (
            keep(self.out, "the rest", high),
            keep(self.out, "the result", a * b),
        );
        let extension = if signed {
            self.top_bit(low.clone())
        } else {
            0.into()
        };
        let overflows = (high.clone() + extension).zero_extend(bits).is_zero() ^ 1;
        self.set(CARRY, overflows.clone());
        self.set(OVERFLOW, overflows);
        (low, high)
    }

    /// Multiplies or divides the accumulator and the register that extends it.
    fn double_width(&mut self, operation: &str, by: &Operand) -> Result<(), String> {
        let (lower, upper) = (
            self.implicit("ax")?,
            self.implicit(if self.bytes == 1 { "ah" } else { "dx" })?,
        );
        let (signed, bits) = (operation.starts_with('i'), self.bits());
        let (by, mut value) = (self.hold(by), self.read(&lower));
        let (low, high) = if operation.ends_with("mul") {
            self.multiply(signed, value, by)
        } else {
            // A 128-bit dividend is taken to be the extension of its lower word, as a compiler's always is.
            if bits < 64 {
                value = value | (self.read(&upper) << u64::from(bits));
            }
            let (value, by, operator) = match signed {
                true => (
                    value.sign_extend(2 * bits),
                    self.signed(by),
                    Operator::DivideSigned,
                ),
                false => (value, by, Operator::DivideUnsigned),
            };
            let quotient = keep(
                self.out,
                "the result",
                value.clone().apply(operator, by.clone()),
            );
            (
                quotient.clone(),
                keep(self.out, "the rest", value - quotient * by),
            )
        };
        self.write(&lower, low)?;
        self.write(&upper, high)
    }

    /// Extends the accumulator's sign, to `bytes` of itself or into as many of `dx`.
    fn widen(&mut self, bytes: u8, into: &str) -> Result<(), String> {
        self.bytes = bytes;
        let value = self.read(&self.implicit("ax")?);
        let value = match into {
            "ax" => value.sign_extend(self.bits() / 2),
            _ => Expr::from(0) - self.top_bit(value),
        };
        self.write(&self.implicit(into)?, value)
    }
}
