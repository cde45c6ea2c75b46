use inkwell::AtomicOrdering;
use rmc_solver::target::Barrier;

use super::{Asm, Fence, Spelling, Target};
use crate::access::{is_sequential, is_update};
use crate::options::Options;

pub fn target(architecture: &str, _: &Options) -> Option<Target> {
    if !architecture.starts_with("powerpc") && !architecture.starts_with("ppc") {
        return None;
    }
    // Even a single-thread fence is an instruction here, so the real fences supply `sync` and `lwsync`.
    let barrier = |barrier| match barrier {
        Barrier::Isync => Spelling::new(Fence::None, "isync"),
        Barrier::Light => {
            Spelling::new(Fence::Machine(AtomicOrdering::AcquireRelease, "lwsync"), "")
        }
        _ => Spelling::new(
            Fence::Machine(AtomicOrdering::SequentiallyConsistent, "sync"),
            "",
        ),
    };
    Some(Target {
        added_branch: Some(Asm {
            text: "cmpw 7, $0, $0\n\tbne- 7, 1f\n1:",
            constraints: "r,~{cr7}",
        }),
        // A compare-and-swap may skip its `sync`.
        implied_barriers: |_, access| [is_sequential(access) && !is_update(access), false],
        ..Target::new(rmc_solver::target::power(), barrier)
    })
}
