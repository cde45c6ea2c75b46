//! Finds the calls that make streaming stores, which a target's usual barriers do not order.

use crate::llvm::{self, Value};
use crate::target::{Asm, Target};

/// How far to look into callees. Rust's intrinsics are helpers that enable CPU features, and so may not be inlined.
const HELPER_DEPTH: u32 = 2;
const HELPER_SIZE: usize = 100;

/// What must precede and follow `call`, if it makes such a store.
pub fn barrier_around(target: &Target, call: Value) -> Option<Asm> {
    (target.around_streaming_store).filter(|_| streams(target, call, HELPER_DEPTH))
}

fn streams(target: &Target, call: Value, depth: u32) -> bool {
    let Some(callee) = call.callee().filter(|_| !call.is_must_tail_call()) else {
        return false;
    };
    if let Some(text) = callee.builtin_text() {
        return (target.streams)(&text);
    }
    let helper = callee.function().filter(|_| depth > 0);
    let blocks = helper.iter().flat_map(|it| it.get_basic_block_iter());
    let mut body = blocks.flat_map(llvm::instructions).take(HELPER_SIZE);
    body.any(|inner| {
        !inner.metadata_integers("nontemporal").is_empty() || streams(target, inner, depth - 1)
    })
}
