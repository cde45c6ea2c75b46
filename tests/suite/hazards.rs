//! Known ways to lose an edge. Each check passes on the real build, and fails with its protection turned off.
//!
//! The plugin has no switch for that. Instead its output is edited before the optimiser sees it.

mod builds;
mod compiles;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use regex::Regex;
use rmc_crosscheck::{Subject, Verdict, check};
use rmc_model::explore::Bounds;
use rmc_model::model::Model;
use rmc_tests::pipeline::{Edit, Edited, Pipeline};
use rmc_tests::{Language, in_repo};

use crate::Suite;

const NO_COPIES: Edit = (
    r#"call (\w+) asm sideeffect "", "=r,0"\((\w+ [^)]+)\) #\d+"#,
    "bitcast $2 to $1",
);
/// After [`NO_COPIES`], this leaves one opaque copy for both the comparison and the address.
const ONE_COPY: Edit = (
    r"(%\S+) = (load atomic i32 .*)",
    "%raw@N = $2\n$1 = call i32 asm sideeffect \"\", \"=r,0\"(i32 %raw@N)",
);
const NO_GUARDS: Edit = (r"call void asm.*rmc: arm.*", "");
const SAME_GUARDS: Edit = (r#"rmc: arm \d+(".*\(\)) #\d+"#, "rmc: arm$1");
const NOT_VOLATILE: Edit = (r"(load|atomicrmw|cmpxchg) volatile", "$1");
const NOT_KEPT_ALIVE: Edit = (r#"call void asm sideeffect "", "r"\(.*"#, "");
const NO_ASSEMBLY: Edit = (r"call void asm.*~\{memory\}.*", "");
const NO_FENCES: Edit = (r"(?m)^\s*fence .*", "");
const NO_ACQUIRES: Edit = (r" (acquire|acq_rel), align", " monotonic, align");
const NO_RELEASES: Edit = (r" release, align", " monotonic, align");
const NO_ORDERING: &[Edit] = &[NO_ASSEMBLY, NO_FENCES, NO_ACQUIRES, NO_RELEASES];
const RELEASE_FENCES: Edit = (
    r#"fence syncscope\("singlethread"\) seq_cst"#,
    "fence release",
);
const IDLE_UPDATE_AS_PUSH: Edit = (
    r"call void asm.*mfence.*",
    "%slot@N = alloca i32\n%idle@N = atomicrmw add ptr %slot@N, i32 0 monotonic",
);
const RELAXED_UPDATES: Edit = (r"(atomicrmw .*) seq_cst", "$1 monotonic");
const ALL_RELEASE: Edit = (r"(store atomic .*) monotonic", "$1 release");
const ALL_ACQUIRE: Edit = (r"(load atomic .*) monotonic", "$1 acquire");
const RELEASE_COMPARE: Edit = (r"(cmpxchg .*) monotonic monotonic", "$1 release monotonic");
const ACQUIRE_ON_SUCCESS: Edit = (r"(cmpxchg .*) monotonic monotonic", "$1 acquire monotonic");

/// Whether LLVM 22 loses the edge once the protection is off. Where it does not, the test is only a guard.
#[derive(Clone, Copy, PartialEq)]
enum Shows {
    Yes,
    OnlyIn(Language),
    No,
}
use Shows::{No, OnlyIn, Yes};

/// A test in `hazards/litmus`, the variant and flags for it, and how to turn its protection off.
/// `P1` holds the shape, and `P0` is left as it is.
const BY_MODEL: &[(&str, &str, &[Edit], Shows)] = &[
    ("compared_pointer", "armv8", &[NO_COPIES], No),
    (
        "reloaded_pointer",
        "armv8",
        &[NO_COPIES],
        OnlyIn(Language::C),
    ),
    // In C the value read reaches the program only on failure, so the protection there is `isync`.
    (
        "expected_value",
        "power",
        &[
            NO_COPIES,
            (r"call void asm.*isync.*", ""),
            (r"call void asm.*cmpw.*", ""),
        ],
        Yes,
    ),
    ("compared_index", "armv8", &[NO_COPIES], Yes),
    ("compared_index", "armv7", &[NO_COPIES, ONE_COPY], Yes),
    ("cancelled_offset", "armv8", NO_ORDERING, Yes),
    (
        "shifted_out_offset",
        "armv8",
        &[NO_COPIES, NO_ACQUIRES],
        Yes,
    ),
    ("folded_offset", "armv8", &[NO_COPIES], Yes),
    (
        "chain_through_memory",
        "armv8",
        &[NO_COPIES, NOT_VOLATILE],
        Yes,
    ),
    ("selected_address", "armv8", NO_ORDERING, Yes),
    ("same_store_in_both_arms", "armv8", &[NO_GUARDS], Yes),
    ("store_after_branch", "armv7", &[NO_GUARDS], Yes),
    ("identical_arms", "armv8", &[SAME_GUARDS], Yes),
    ("push", "x86+mfence", &[IDLE_UPDATE_AS_PUSH], Yes),
    ("idle_update", "x86", &[NOT_VOLATILE, RELAXED_UPDATES], Yes),
    (
        "idle_update",
        "x86+fallback",
        &[RELAXED_UPDATES, NO_FENCES],
        Yes,
    ),
    // Crosscheck reads a call to an outline atomic as LSE. Without LSE the call runs these exclusives.
    (
        "update_as_push",
        "armv8 -mno-outline-atomics",
        &[NO_ASSEMBLY, (r"(atomicrmw .*) monotonic", "$1 acq_rel")],
        Yes,
    ),
    ("unused_exchange", "armv7", &[NOT_VOLATILE], No),
    (
        "unused_exchange",
        "armv8 -march=armv8.1-a",
        &[NOT_KEPT_ALIVE],
        No,
    ),
    (
        "push",
        "armv8 -march=armv8.3-a",
        &[NO_ASSEMBLY, ALL_RELEASE, ALL_ACQUIRE],
        Yes,
    ),
    (
        "release_elsewhere",
        "armv8",
        &[NO_ASSEMBLY, NO_RELEASES],
        Yes,
    ),
    (
        "into_failed_compare",
        "power",
        &[NO_ASSEMBLY, RELEASE_COMPARE],
        Yes,
    ),
    (
        "out_of_failed_compare",
        "armv7",
        &[NO_ASSEMBLY, ACQUIRE_ON_SUCCESS],
        Yes,
    ),
    (
        "read_visible_before_write",
        "armv7 -mcpu=swift",
        &[NO_ASSEMBLY, RELEASE_FENCES],
        Yes,
    ),
    (
        "update_then_store",
        "armv8 -march=armv8.1-a",
        &[(r"call void asm.*cbnz.*", "")],
        Yes,
    ),
    ("early_exit", "armv7", NO_ORDERING, Yes),
    ("nested_actions", "armv8", NO_ORDERING, Yes),
    ("plain_reader", "armv8+fallback", NO_ORDERING, Yes),
];

/// A function in `hazards/code`, its variant and flags, the instructions that it must have in this order or, after
/// a `!`, must not have, and how to turn its protection off. A guard has no edits.
const BY_TEXT: &[(&str, &str, &str, &[Edit])] = &[
    (
        "compared_with_global",
        "armv8",
        r"!:lo12:\S*known\S*\]",
        &[NO_COPIES],
    ),
    (
        "wide_push",
        "armv8 -march=armv8.4-a",
        r"str.*dmb\tish\n.*(ldp|ldxp|casp|b\w*\t)",
        NO_ORDERING,
    ),
    (
        "wide_plain_write",
        "armv8",
        r"dmb\tishst.*stp",
        &[
            NO_ASSEMBLY,
            (
                r"(store) (i128 1, ptr \S+), align 16",
                "$1 atomic $2 release, align 16",
            ),
        ],
    ),
    (
        "read_again",
        "armv7",
        r"ldr.*dmb\tish\n.*ldr",
        &[NO_ASSEMBLY, RELEASE_FENCES],
    ),
    (
        "stream",
        "x86",
        r"movl\t%edx, \(%rdi\)|sfence.*movnti.*sfence",
        &[
            (r"call void asm.*sfence.*", ""),
            (
                r"(store i32 %\S+, ptr \S+, align 4)",
                "$1, !nontemporal !{i32 1}",
            ),
        ],
    ),
    (
        "dependent_read",
        "power",
        "!sync",
        &[(
            r#"(%\S+ = call \w+ asm sideeffect "", "=r,0")"#,
            "fence syncscope(\"singlethread\") seq_cst\n$1",
        )],
    ),
    ("unlink_head", "armv8", "!dmb|ldar|_acq", &[ALL_ACQUIRE]),
    (
        "arithmetic_into_store",
        "armv8",
        "!dmb|ldar|stlr|cbnz",
        &[ALL_ACQUIRE],
    ),
    (
        "inlined_twice",
        "armv7",
        r"str\t\w+, \[r0\].*dmb\tishst.*str\t\w+, \[r3\]",
        NO_ORDERING,
    ),
    (
        "unwinds",
        "armv8 -fexceptions",
        r"dmb\tish\n.*dmb\tish\n.*_Unwind_Resume",
        &[(r"(?s)(landingpad[^}]*\}\s+cleanup).*?(resume )", "$1\n$2")],
    ),
    ("leaves_early", "armv8", r"str.*dmb\tish\n", NO_ORDERING),
    ("recursive", "armv8", r"dmb\tish\n", NO_ORDERING),
    (
        "wide_plain_read",
        "armv8",
        r"ldp.*dmb\tishld.*ldr",
        &[
            NO_ASSEMBLY,
            (
                r"load (i128, ptr \S+), align 16",
                "load atomic $1 acquire, align 16",
            ),
        ],
    ),
    (
        "packed_plain_read",
        "armv8",
        r"ldur.*dmb\tishld.*ldr",
        &[
            NO_ASSEMBLY,
            (
                r"load (i32, ptr \S+), align 1\b",
                "load atomic $1 acquire, align 1",
            ),
        ],
    ),
    (
        "mask_known_later",
        "armv8",
        r"ldr\t[wx]8, \[x0\].*and\t[wx]8, [^\n]*[wx]8.*ldr\tw0, \[x1, [wx]8",
        &[NO_COPIES],
    ),
    ("assumed_afterwards", "armv8", r"ldr\tw0, \[x1, [wx]\d", &[]),
    (
        "widened_into_data",
        "armv8",
        "!dmb|ldar|stlr|cbnz",
        &[ALL_ACQUIRE],
    ),
    (
        "switched",
        "armv8",
        "!dmb|ldar|stlr|cbnz|csel|cinc",
        &[ALL_ACQUIRE],
    ),
    (
        "plain_seqlock",
        "armv7+fallback",
        r"\[r0\].*dmb\tish\n.*\[r1\].*dmb\tish\n.*\[r0\]",
        NO_ORDERING,
    ),
    (
        "plain_push",
        "armv8+fallback",
        r"str.*dmb\tish\n.*ldr",
        NO_ORDERING,
    ),
];

pub fn register(suite: &mut Suite) {
    for language in [Language::C, Language::Rust] {
        for &(name, build, edits, shows) in BY_MODEL {
            let shows = shows == Yes || shows == OnlyIn(language);
            let kind = if shows { "" } else { "guard::" };
            suite.add(
                format!("hazards::{kind}{name}::{build}::{language}"),
                move |compilers| {
                    by_model(
                        &Pipeline::new(compilers, language, build)?,
                        name,
                        edits,
                        shows,
                    )
                },
            );
        }
        for &(function, build, pattern, edits) in BY_TEXT {
            let kind = if edits.is_empty() { "guard::" } else { "" };
            suite.add(
                format!("hazards::{kind}{function}::{build}::{language}"),
                move |compilers| {
                    by_text(
                        &Pipeline::new(compilers, language, build)?,
                        function,
                        pattern,
                        edits,
                    )
                },
            );
        }
    }
    // With Zalasr a release has no fence for other accesses to share. Rust is not built for RISC-V.
    suite.add("hazards::beside_a_release::riscv::C".into(), |compilers| {
        let pipeline = Pipeline::new(compilers, Language::C, "riscv -march=rv64gc_zalasr")?;
        by_text(
            &pipeline,
            "beside_a_release",
            r"sw\t.*fence.*sw\t",
            NO_ORDERING,
        )
    });
    compiles::register(suite);
    builds::register(suite);
}

fn code(name: &str, language: Language) -> PathBuf {
    in_repo("tests/hazards/code")
        .join(name)
        .with_extension(language.extension())
}

fn by_model(pipeline: &Pipeline, name: &str, edits: &[Edit], shows: bool) -> Result<()> {
    let text = fs::read_to_string(in_repo(format!("tests/hazards/litmus/{name}.litmus")))?;
    let subject = Subject::new(&text, Model::Rmc, Bounds::default())?;
    for (edits, must_fail) in [(&[][..], false), (edits, shows)] {
        let checked = check(&[&subject], &Edited { pipeline, edits }).remove(0);
        let hardware = checked.hardware.unwrap_or_default();
        match checked.verdict {
            Verdict::Pass => ensure!(!must_fail, "it passes with its protection off:\n{hardware}"),
            Verdict::Fail(example) => ensure!(
                must_fail,
                "with the edits {edits:?}, it can end in {}\n{hardware}",
                example.outcome
            ),
            Verdict::Racy => bail!("it is racy"),
            Verdict::Unchecked(cause) => bail!(cause),
        }
    }
    Ok(())
}

fn by_text(pipeline: &Pipeline, function: &str, pattern: &str, edits: &[Edit]) -> Result<()> {
    let source = fs::read_to_string(code("shapes", pipeline.language))?;
    let (wanted, pattern) = pattern
        .strip_prefix('!')
        .map_or((true, pattern), |pattern| (false, pattern));
    let (pattern, body) = (
        Regex::new(&format!("(?s){pattern}"))?,
        Regex::new(&format!(r"(?s)\n{function}:(.*?)\.Lfunc_end"))?,
    );
    for (edits, holds) in [(&[][..], true), (edits, edits.is_empty())] {
        let assembly = pipeline.assembly(&source, edits)?;
        let code = &body
            .captures(&assembly)
            .context("the function is missing")?[1];
        ensure!(
            (pattern.is_match(code) == wanted) == holds,
            "with the edits {edits:?}:\n{code}"
        );
    }
    Ok(())
}
