//! Unoptimised Rust picks an atomic's ordering at run time, and panics on a wrong one.
//!
//! That path cannot be lifted, but is never taken. A load from address zero stands for it, which the explorer refuses
//! if any execution gets there.

use super::listing::Item;
use super::walk::Lifter;

/// Whether the first instruction from here on that `leaves` the straight line is a call to a panic.
pub fn heads_for_panic(out: &Lifter, leaves: fn(&str, &[&str]) -> bool) -> bool {
    let (body, at) = out.context();
    let mut ahead = body[at..].iter().filter_map(Item::instruction);
    let exit = ahead.find(|(mnemonic, operands)| leaves(mnemonic, operands));
    exit.is_some_and(|(mnemonic, operands)| {
        mnemonic == "bl" && operands.iter().any(|name| name.contains("4core9panicking"))
    })
}

/// Ends the path without a return, whose frame would not match that of the real ones.
pub fn halt(out: &mut Lifter) -> Result<(), String> {
    let here = out.fresh_label();
    out.place(here);
    out.jump(here)
}
