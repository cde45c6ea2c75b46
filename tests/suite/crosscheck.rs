//! Compiled code against the memory models, and proof that this check can fail.

use std::ffi::OsString;
use std::fs;

use anyhow::{Context, Result, bail, ensure};
use regex::Regex;
use rmc_cli::ThreadCompiler;
use rmc_crosscheck::lift::Machine;
use rmc_crosscheck::source::Language;
use rmc_crosscheck::{Compiler, Subject, Verdict, check, random};
use rmc_model::explore::{Bounds, explore};
use rmc_model::model::Model;
use rmc_model::{parse, report};
use rmc_tests::{Compilers, Variant, in_repo};

use crate::{Suite, sources};

/// A variant, an optimisation level, the compiler's flags, and `rust` or `inline` where they apply.
const BUILDS: &[&str] = &[
    "x86 2",
    "armv7 2",
    "armv8 2",
    "power 2",
    "riscv 2",
    "x86 2 rust",
    "armv7 2 rust",
    "armv8 2 rust",
    "power 2 rust",
    "armv8 2 -march=armv8.3-a",
    "armv8 3 -mno-outline-atomics",
    "armv7 s -mthumb",
    "armv8 0",
    "power 1 inline",
    "power 2 -flto",
    "armv7+fallback 2",
    "armv8+fallback 2 rust",
];

/// The tests whose dependency goes through a shift.
const SHIFTS: &str = "address_dependency data_dependency control_dependency";

/// For each variant: tests in `litmus/`, and an edit of their assembly that takes one mechanism away.
#[rustfmt::skip]
const SABOTAGE: &[(&str, &[[&str; 3]])] = &[
    ("x86", &[
        ["store_buffering", "xchgl", "movl"],
        ["push_across_update", r"lock\s", ""],
        ["push_from_plain_store", r"lock\s+orl.*", ""],
        ["message_passing", r"(movl\t\$1, \(%rdi\))((?s:.*?))(movl\t\$1, \(%rsi\))", "$3$2$1"],
    ]),
    ("x86+mfence", &[
        ["store_buffering", "mfence", ""],
    ]),
    ("armv7", &[
        ["push_across_sc_load successful_compare message_passing", r"dmb\tish\b", ""],
        ["store_buffering", r"dmb\tish\b", "dmb\tishst"],
        ["message_passing", r"dmb\tishst", ""],
        ["load_buffering", r"bne\t\.Ltmp\d+", ""],
        [SHIFTS, r"asr\t(\w+), \w+, #8", "mov\t$1, #0"],
    ]),
    ("armv8", &[
        ["successful_compare", "_rel", "_relax"],
        [SHIFTS, r"asr\t(\w+), \w+, #8", "mov\t$1, #0"],
        ["poll_then_dereference", r"asr\t(\w+), \w+, #8", "mov\t$1, #0"],
        ["store_buffering", r"dmb\tish\b", "dmb\tishld\n\tdmb\tishst"],
        ["message_passing", "ldar", "ldr"],
        ["message_passing", "stlr", "str"],
        ["two_flags", r"dmb\tishst", ""],
        ["two_flags", r"dmb\tishld", ""],
        ["fence_between", r"dmb\tishld(\s+dmb\tishst)", "$1"],
        ["fence_between", r"(dmb\tishld\s+)dmb\tishst", "$1"],
        ["load_buffering", r"cbnz\t\w+, \.Ltmp\d+", ""],
    ]),
    ("power", &[
        ["push_across_sc_load store_buffering", r"\bsync", "lwsync"],
        ["message_passing", "lwsync", ""],
        ["message_passing", "isync", ""],
        ["message_passing load_buffering", r"bne-\s+7, \.Ltmp\d+", ""],
        [SHIFTS, r"srawi (\d+), \d+, 8", "li $1, 0"],
    ]),
    ("riscv", &[
        ["store_buffering", r"fence\trw, rw", "fence.tso"],
        ["message_passing", r"fence\tw, w", ""],
        ["message_passing", r"fence\tr, r\b", "fence\tr, w"],
        ["fence_between", r"fence\.tso", "fence\tw, w"],
        ["load_buffering", r"bnez\t\w+, \.Ltmp\d+", ""],
        ["visible_from_pre", r"fence\trw, w", "fence\tr, w"],
        ["executed_from_pre", r"fence\tr, w", "fence\tr, r"],
        ["fence_between", r"fence\tr, rw", "fence\tr, w"],
        ["successful_compare", r"\.rl", ""],
        ["successful_compare", r"\.aq", ""],
        [SHIFTS, r"sraiw?\t(\w+), \w+, 8", "li\t$1, 0"],
    ]),
];

/// Random programs for each build. `RMC_SEEDS` multiplies it.
const RANDOM: u64 = 30;

pub fn register(suite: &mut Suite) -> Result<()> {
    for (name, path) in sources("litmus")? {
        suite.add(format!("explore::{name}"), move |_| {
            has_its_verdicts(&fs::read_to_string(path)?)
        });
    }
    for (seed, &build) in BUILDS.iter().enumerate() {
        suite.add(format!("crosscheck::{build}"), move |compilers| {
            all_pass(&compiler(compilers, build)?, seed as u64)
        });
    }
    for &(variant, edits) in SABOTAGE {
        for (index, &[tests, pattern, replacement]) in edits.iter().enumerate() {
            for test in tests.split(' ') {
                suite.add(
                    format!("sabotage::{variant}::{test}::{index}"),
                    move |compilers| {
                        let build = format!("{variant} 2");
                        let (subject, real) =
                            (subject(test, Model::Rmc)?, compiler(compilers, &build)?);
                        // For the others, `crosscheck::` shows that the real code passes.
                        if !BUILDS.contains(&build.as_str()) {
                            passes(&subject, &check(&[&subject], &real)[0].verdict)?;
                        }
                        fails(
                            &subject,
                            &Saboteur {
                                real,
                                pattern: Regex::new(pattern)?,
                                replacement,
                            },
                        )
                    },
                );
            }
        }
    }
    for test in ["own_write_read_early", "sc_write_then_relaxed"] {
        suite.add(
            format!("crosscheck::hardware_breaks_the_thesis::{test}"),
            move |compilers| {
                fails(
                    &subject(test, Model::RmcThesis)?,
                    &compiler(compilers, "armv8 2")?,
                )
            },
        );
    }
    suite.add(
        "crosscheck::plain_armv7_lets_an_exchange_write_first".into(),
        |compilers| {
            let checked = check(
                &[&subject("exchange_in_between", Model::Rmc)?],
                &compiler(compilers, "armv7 2")?,
            );
            let test = parse::parse(
                checked[0]
                    .hardware
                    .as_deref()
                    .context("it was not translated")?,
            )?;
            ensure!(explore(&test, Model::Armv7, Bounds::default())?.positive > 0);
            Ok(())
        },
    );
    suite.add("crosscheck::a_random_failure_shrinks".into(), shrinks);
    suite.add(
        "crosscheck::an_unknown_instruction_is_no_pass".into(),
        |compilers| {
            let saboteur = Saboteur {
                real: compiler(compilers, "armv8 2")?,
                pattern: Regex::new("stlr")?,
                replacement: "st64b",
            };
            match &check(&[&subject("message_passing", Model::Rmc)?], &saboteur)[0].verdict {
                Verdict::Unchecked(cause) if cause.contains("st64b") => Ok(()),
                _ => bail!("the instruction was not named"),
            }
        },
    );
    Ok(())
}

/// The first comment gives each model's observation. Where it is `Never`, each edge is needed for that.
fn has_its_verdicts(text: &str) -> Result<()> {
    let observe = |text: &str, model| {
        Ok::<_, anyhow::Error>(report::observation(&explore(
            &parse::parse(text)?,
            model,
            Bounds::default(),
        )?))
    };
    let verdicts = Regex::new(r"(rmc|rmc-thesis): (\w+)")?;
    let edges = Regex::new(r"[VXP]EDGE(_HERE)?\(.*\);")?;
    ensure!(verdicts.is_match(text), "the test states no verdict");
    for (_, [model, expected]) in verdicts.captures_iter(text).map(|found| found.extract()) {
        let model: Model = model.parse()?;
        ensure!(
            observe(text, model)? == expected,
            "under {model}, expected {expected}"
        );
        for edge in edges.find_iter(text).filter(|_| expected == "Never") {
            let without = [&text[..edge.start()], &text[edge.end()..]].concat();
            ensure!(
                observe(&without, model)? == "Sometimes",
                "{} is not needed",
                edge.as_str()
            );
        }
    }
    Ok(())
}

pub fn compiler(compilers: &Compilers, build: &str) -> Result<ThreadCompiler> {
    let words: Vec<&str> = build.split(' ').collect();
    let variant: Variant = words[0].parse()?;
    let language = if words.contains(&"rust") {
        Language::Rust
    } else {
        Language::C
    };
    let flags: Vec<OsString> = words
        .iter()
        .filter(|word| word.starts_with('-'))
        .map(OsString::from)
        .collect();
    ThreadCompiler::new(
        &compilers.build(&variant),
        variant.target(),
        language,
        words[1],
        &flags,
        words.contains(&"inline"),
    )
}

fn subject(name: &str, model: Model) -> Result<Subject> {
    let path = in_repo("tests/litmus").join(name).with_extension("litmus");
    Ok(Subject::new(
        &fs::read_to_string(path)?,
        model,
        Bounds::default(),
    )?)
}

pub fn passes(subject: &Subject, verdict: &Verdict) -> Result<()> {
    match verdict {
        Verdict::Pass => Ok(()),
        Verdict::Racy => bail!("{} is racy", subject.test.name),
        Verdict::Fail(example) => bail!("{} can end in {}", subject.test.name, example.outcome),
        Verdict::Unchecked(cause) => bail!("{}: {cause}", subject.test.name),
    }
}

fn fails(subject: &Subject, compiler: &dyn Compiler) -> Result<()> {
    let checked = &check(&[subject], compiler)[0];
    match &checked.verdict {
        Verdict::Fail(example) if example.witness.is_some() => Ok(()),
        other => passes(subject, other).and_then(|()| {
            bail!(
                "it still passes:\n{}",
                checked.hardware.as_deref().unwrap_or("")
            )
        }),
    }
}

fn all_pass(compiler: &dyn Compiler, seed: u64) -> Result<()> {
    let factor: u64 = std::env::var("RMC_SEEDS").map_or(Ok(1), |text| text.parse())?;
    let mut subjects = sources("litmus")?
        .iter()
        .map(|(name, _)| subject(name, Model::Rmc))
        .collect::<Result<Vec<_>>>()?;
    subjects.extend((0..RANDOM * factor).map(|index| random::program(seed, index, Model::Rmc).1));
    let results = check(&subjects.iter().collect::<Vec<_>>(), compiler);
    subjects
        .iter()
        .zip(results)
        .try_for_each(|(subject, checked)| passes(subject, &checked.verdict))
}

fn shrinks(compilers: &Compilers) -> Result<()> {
    let saboteur = Saboteur {
        real: compiler(compilers, "power 2")?,
        pattern: Regex::new(r"\blwsync")?,
        replacement: "",
    };
    let (programs, subjects): (Vec<_>, Vec<_>) = (0..RANDOM)
        .map(|index| random::program(0, index, Model::Rmc))
        .unzip();
    let results = check(&subjects.iter().collect::<Vec<_>>(), &saboteur);
    let failing = programs
        .into_iter()
        .zip(results)
        .filter(|(_, checked)| matches!(checked.verdict, Verdict::Fail(_)));
    let (largest, _) = failing
        .max_by_key(|(program, _)| program.to_string().len())
        .context("no random program needs lwsync")?;
    let (before, after) = (
        largest.to_string(),
        random::shrink(largest, Model::Rmc, &saboteur).to_string(),
    );
    ensure!(
        after.len() < before.len() && after.matches("EDGE").count() <= 4,
        "it did not shrink:\n{after}"
    );
    fails(
        &Subject::new(&after, Model::Rmc, Bounds::default())?,
        &saboteur,
    )
}

/// The real compiler, with its output edited.
struct Saboteur {
    real: ThreadCompiler,
    pattern: Regex,
    replacement: &'static str,
}

impl Compiler for Saboteur {
    fn language(&self) -> Language {
        self.real.language()
    }

    fn machine(&self) -> Machine {
        self.real.machine()
    }

    fn assembly(&self, source: &str) -> Result<String, String> {
        Ok(self
            .pattern
            .replace_all(&self.real.assembly(source)?, self.replacement)
            .into_owned())
    }
}
