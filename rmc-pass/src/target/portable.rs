use inkwell::AtomicOrdering;
use rmc_solver::target::Barrier;

use super::{Fence, Spelling, Target};

pub fn target() -> Target {
    Target::new(rmc_solver::target::portable(), |barrier| {
        let fence = match barrier {
            Barrier::Light => Fence::Machine(AtomicOrdering::AcquireRelease, "fence acq_rel"),
            Barrier::Loads => Fence::Machine(AtomicOrdering::Acquire, "fence acquire"),
            _ => Fence::Machine(AtomicOrdering::SequentiallyConsistent, "fence seq_cst"),
        };
        // Not every back end takes inline assembly.
        Spelling { fence, asm: None }
    })
}
