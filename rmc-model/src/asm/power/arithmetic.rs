//! The instructions that compute a register from others.

use super::{Decoded, Operands};
use crate::asm::bits::{count_ones, reverse};
use crate::asm::{Assembler, words};
use crate::program::{Expr, Operator};

const ONES: u64 = u64::MAX;

/// What an operand after the destination is.
#[derive(Clone, Copy)]
enum Source {
    Register,
    /// A register, or zero for `r0`.
    Base,
    Constant,
    /// A constant for the upper half of a word.
    Upper,
}

/// The operands of each instruction.
const SIGNATURES: [(&[Source], &str); 9] = {
    use Source::{Base, Constant, Register, Upper};
    [
        (&[Constant], "li pli"),
        (&[Upper], "lis"),
        (&[Base, Constant], "addi subi"),
        (&[Base, Upper], "addis subis"),
        (&[Register, Upper], "andis oris xoris"),
        (
            &[Register, Constant],
            "andi ori xori mulli addic subic subfic srawi sradi extswsli",
        ),
        (
            &[Register],
            "mr not neg extsb extsh extsw cntlzw cntlzd cnttzw cnttzd popcntw popcntd brw brd addze addme subfze subfme",
        ),
        (
            &[Register, Register],
            "add sub subf and or xor nand nor eqv andc orc mullw mulld mulhw mulhwu mulhd mulhdu divw divwu divd \
             divdu modsw moduw modsd modud slw sld srw srd sraw srad addc adde subc subfc subfe",
        ),
        (&[Register, Register, Register], "maddld"),
    ]
};

/// The value for the destination. Any carry is set here.
pub(super) fn value(out: &mut Assembler, name: &str, operands: Operands) -> Decoded<Expr> {
    let has_name = |names: &str| names.split_ascii_whitespace().any(|known| known == name);
    let Some((sources, _)) = SIGNATURES.iter().find(|(_, names)| has_name(names)) else {
        return Ok(None);
    };
    operands.expect(sources.len() + 1)?;
    let mut values = [0, 0, 0].map(Expr::Constant);
    for (index, source) in (1..).zip(*sources) {
        values[index - 1] = match source {
            Source::Register => operands.value(out, index)?,
            Source::Base => operands.base(out, index)?,
            Source::Constant => operands.constant(index)?.into(),
            Source::Upper if name.contains("or") || name == "andis" => {
                (operands.below(index, 1 << 16)? << 16).into()
            }
            Source::Upper => ((operands.constant(index)? << 16) as i32 as u64).into(),
        };
    }
    Ok(Some(compute(out, name, values)))
}

fn compute(out: &mut Assembler, name: &str, [a, b, c]: [Expr; 3]) -> Expr {
    let bits = if name.contains('w') { 32 } else { 64 };
    let signed = |value: Expr| value.sign_extend(bits);
    let unsigned = |value: Expr| value.zero_extend(bits);
    let amount = |value: Expr| value & u64::from(2 * bits - 1);
    let carry = |out: &mut Assembler| Expr::from(out.register("CA"));
    match name {
        "li" | "pli" | "lis" | "mr" => a,
        "add" | "addi" | "addis" => a + b,
        "sub" | "subi" | "subis" => a - b,
        "subf" => b - a,
        "neg" => Expr::from(0) - a,
        "and" | "andi" | "andis" => a & b,
        "or" | "ori" | "oris" => a | b,
        "xor" | "xori" | "xoris" => a ^ b,
        "not" => a ^ ONES,
        "nand" => a & b ^ ONES,
        "nor" => (a | b) ^ ONES,
        "eqv" => a ^ b ^ ONES,
        "andc" => a & (b ^ ONES),
        "orc" => a | (b ^ ONES),
        "mulli" | "mulld" | "mullw" => signed(a) * signed(b),
        "maddld" => a * b + c,
        "mulhw" => (signed(a) * signed(b)) >> 32,
        "mulhwu" => (unsigned(a) * unsigned(b)) >> 32,
        "mulhdu" => a.apply(Operator::MultiplyHigh, b),
        "mulhd" => words::multiply_high_signed(a, b),
        "divw" | "divd" => signed(a).apply(Operator::DivideSigned, signed(b)),
        "divwu" | "divdu" => unsigned(a).apply(Operator::DivideUnsigned, unsigned(b)),
        "modsw" | "modsd" => signed(a).apply(Operator::RemainderSigned, signed(b)),
        "moduw" | "modud" => unsigned(a).apply(Operator::RemainderUnsigned, unsigned(b)),
        "extsb" => a.sign_extend(8),
        "extsh" => a.sign_extend(16),
        "extsw" | "extswsli" => signed(a) << b,
        "cntlzw" | "cntlzd" => a.apply(Operator::LeadingZeros, u64::from(bits)),
        "cnttzw" | "cnttzd" => {
            let below = (a.clone() - 1) & (a ^ ONES);
            Expr::from(u64::from(bits)) - below.apply(Operator::LeadingZeros, u64::from(bits))
        }
        "popcntw" | "popcntd" => count_ones(out, a, bits),
        "brw" | "brd" => reverse(out, a, 8, bits),
        "slw" | "sld" => unsigned(a << amount(b)),
        "srw" | "srd" => unsigned(a) >> amount(b),
        "sraw" | "srad" | "srawi" | "sradi" => {
            let (a, by) = (signed(a), amount(b));
            let value = a.clone().apply(Operator::ShiftRightSigned, by.clone());
            let lost = (value.clone() << by).apply(Operator::NotEqual, a.clone());
            with_carry(out, value, a >> 63 & lost)
        }
        "addc" | "addic" => add(out, a, b, 0.into()),
        "subic" => add(out, a, Expr::from(0) - b, 0.into()),
        "subc" => add(out, a, b ^ ONES, 1.into()),
        "subfc" | "subfic" => add(out, a ^ ONES, b, 1.into()),
        // What is left adds the carry, and `b` is zero where there is no such operand.
        _ => {
            let a = if name.starts_with("subf") {
                a ^ ONES
            } else {
                a
            };
            let b = if name.ends_with("me") { ONES.into() } else { b };
            let carry = carry(out);
            add(out, a, b, carry)
        }
    }
}

fn add(out: &mut Assembler, a: Expr, b: Expr, carry: Expr) -> Expr {
    let partial = a.clone() + b;
    let sum = partial.clone() + carry;
    let wraps = partial.clone().apply(Operator::LessUnsigned, a)
        | sum.clone().apply(Operator::LessUnsigned, partial);
    with_carry(out, sum, wraps)
}

/// Sets the carry, and returns what `value` was before that.
fn with_carry(out: &mut Assembler, value: Expr, carry: Expr) -> Expr {
    let (result, flag) = (out.register("result"), out.register("CA"));
    out.assign(result, value);
    out.assign(flag, carry);
    result.into()
}
