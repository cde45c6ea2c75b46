//! Arithmetic that several instruction sets have, built from the register machine's operators.

use super::Assembler;
use crate::program::{Expr, Operator};

/// Puts `value` in the scratch register `name`, so that it outlives its operands and is computed once.
pub fn keep(out: &mut Assembler, name: &str, value: Expr) -> Expr {
    let register = out.register(name);
    out.assign(register, value);
    register.into()
}

/// `then` if `condition` is 1 and `otherwise` if it is 0, depending on all three.
pub fn blend(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    ((then ^ otherwise.clone()) * condition) ^ otherwise
}

/// For each bit of the addition of `a` and `b` that gave `sum`: whether it carried, and whether it overflowed.
pub fn carries(a: Expr, b: Expr, sum: Expr) -> (Expr, Expr) {
    let carry = (a.clone() & b.clone()) | ((a.clone() | b.clone()) & (sum.clone() ^ u64::MAX));
    (carry, (a ^ sum.clone()) & (b ^ sum))
}

/// The greater or the lesser of two values that are `bits` wide.
pub fn extreme(signed: bool, greater: bool, a: Expr, b: Expr, bits: u32) -> Expr {
    let [left, right] = [a.clone(), b.clone()].map(|value| value.sign_extend(bits));
    let less = left.apply(
        if signed {
            Operator::LessSigned
        } else {
            Operator::LessUnsigned
        },
        right,
    );
    if greater {
        blend(less, b, a)
    } else {
        blend(less, a, b)
    }
}

/// The upper word of the signed product.
pub fn multiply_high_signed(a: Expr, b: Expr) -> Expr {
    let excess = (a.clone() >> 63) * b.clone() + (b.clone() >> 63) * a.clone();
    a.apply(Operator::MultiplyHigh, b) - excess
}
