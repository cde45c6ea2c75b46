use rmc_solver::target::Barrier;

use super::{Asm, Fence, Spelling, Target};
use crate::llvm::Opcode;
use crate::options::Options;

pub fn target(architecture: &str, _: &Options) -> Option<Target> {
    if !matches!(architecture, "aarch64" | "aarch64_be" | "arm64" | "arm64e") {
        return None;
    }
    let barrier = |barrier| {
        let text = match barrier {
            Barrier::Light => "dmb ishld\n\tdmb ishst",
            Barrier::Stores => "dmb ishst",
            Barrier::Loads => "dmb ishld",
            _ => "dmb ish",
        };
        Spelling::new(Fence::Compiler, text)
    };
    Some(Target {
        added_branch: Some(Asm {
            text: "cbnz $0, 1f\n1:",
            constraints: "r",
        }),
        upgraded: |access| match access.opcode()? {
            Opcode::LLVMLoad => Some("ldar"),
            Opcode::LLVMStore => Some("stlr"),
            _ => None,
        },
        // A read into the zero register need not acquire, nor be ordered by `dmb ishld`.
        drops_unused_reads: true,
        forwards_expected: true,
        ..Target::new(rmc_solver::target::armv8(), barrier)
    })
}
