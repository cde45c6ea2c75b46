//! Finds the calls that make streaming stores, which a target's usual barriers do not order.

use crate::llvm::{self, Value};
use crate::target::{Asm, Target};

/// How far to look into callees. Rust's intrinsics are helpers that enable CPU features, and so may not be inlined.
const HELPER_DEPTH: u32 = 2;
const HELPER_SIZE: usize = 100;

/// What must precede and follow `call`, if it makes such a store.
pub fn barrier_around(target: &Target, call: Value) -> Option<Asm> {
    search(target, call, HELPER_DEPTH)
}

fn search(target: &Target, call: Value, depth: u32) -> Option<Asm> {
    let callee = call.callee().filter(|_| !call.is_must_tail_call())?;
    if let Some(text) = callee.builtin_text() {
        return (target.around_streaming_store)(&text);
    }
    let body = callee
        .function()
        .filter(|_| depth > 0)?
        .get_basic_block_iter()
        .flat_map(llvm::instructions);
    body.take(HELPER_SIZE).find_map(|inner| {
        match inner.metadata_integers("nontemporal").is_empty() {
            true => search(target, inner, depth - 1),
            false => (target.around_streaming_store)("movnt"),
        }
    })
}
