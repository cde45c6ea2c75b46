use rmc_solver::target::Barrier;

use super::{Asm, Fence, Spelling, Target};
use crate::access::{is_sequential, is_update};
use crate::llvm::Opcode;
use crate::options::Options;

pub fn target(architecture: &str, options: &Options) -> Option<Target> {
    // Below the stack pointer, where the locked write delays no later read of the stack.
    let locked_or = match architecture {
        "x86_64" | "x86_64h" | "amd64" => "lock orl $$0, -64(%rsp)",
        "i386" | "i486" | "i586" | "i686" => "lock orl $$0, (%esp)",
        _ => return None,
    };
    let push = Asm {
        text: if options.mfence { "mfence" } else { locked_or },
        constraints: "~{flags}",
    };
    let barrier = move |barrier| match barrier {
        Barrier::Full => Spelling {
            fence: Fence::Compiler,
            asm: Some(push),
        },
        _ => Spelling::new(Fence::Compiler, ""),
    };
    Some(Target {
        respells_fences: true,
        exchange: (!options.mfence).then_some("xchg"),
        // These are the locked instructions.
        implied_barriers: |_, access| {
            let is_exchange = access.is(Opcode::LLVMStore) && is_sequential(access);
            [is_exchange || is_update(access); 2]
        },
        around_streaming_store: Some(Asm {
            text: "sfence",
            constraints: "",
        }),
        streams,
        ..Target::new(rmc_solver::target::x86(), barrier)
    })
}

/// Non-temporal and direct stores are outside the total store order.
fn streams(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    [
        "movnt",
        "maskmovq",
        "maskmovdqu",
        "maskmov.dqu",
        "movdir",
        "directstore",
    ]
    .iter()
    .any(|name| text.contains(name))
}
