//! The case studies run with real threads on every target, with the plugin and with the fallback.

use std::collections::BTreeMap;
use std::iter;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use itertools::iproduct;
use rmc_tests::twins::Twin;
use rmc_tests::workloads::Sources;
use rmc_tests::{CaseStudy, Compilers, Language, Variant, in_repo, run, scratch, trace};
use tempfile::TempDir;

use crate::Suite;

const OPERATIONS: u32 = 20_000;

pub fn register(suite: &mut Suite) -> Result<()> {
    let names = ["ring_buffer", "dekker"];
    for (name, language, target) in iproduct!(names, [Language::C, Language::Rust], Variant::main())
    {
        // `stress` and `workloads` run this one with the plugin on every target.
        let is_covered = (name, language) == ("dekker", Language::Rust);
        for variant in iter::once(target.with("fallback")?).chain((!is_covered).then_some(target)) {
            let test = format!("case_studies::{name}.{}::{variant}", language.extension());
            suite.add(test, move |compilers| {
                let study = CaseStudy::build(compilers, name, language, &variant)?;
                let printed = run(&mut study.command(OPERATIONS))?;
                ensure!(
                    printed.starts_with(&format!("{OPERATIONS} of {OPERATIONS} ")),
                    "it printed {printed:?}"
                );
                Ok(())
            });
        }
    }
    // One test, as cargo would make several wait for the target folder.
    suite.add("case_studies::stress".into(), stress);
    suite.add("case_studies::cmake::riscv".into(), |compilers| {
        cmake(compilers, &"riscv".parse()?)
    });
    for machine in Variant::main() {
        let copy = machine.clone();
        suite.add(
            format!("case_studies::cmake::{machine}"),
            move |compilers| cmake(compilers, &copy),
        );
        suite.add(
            format!("case_studies::workloads::{machine}"),
            move |compilers| workloads(compilers, &machine),
        );
    }
    Ok(())
}

/// The library's own tests, with the plugin. `cargo test` runs them with the fallback.
fn stress(compilers: &Compilers) -> Result<()> {
    for machine in Variant::main() {
        let mut cargo = Command::new(compilers.program("cargo-rmc")?);
        cargo.args(["rmc", "test", "--release", "--offline", "--locked"]);
        if machine.is_emulated() {
            cargo.args(["--test=stress", &format!("--target={machine}")]);
        }
        let printed = run(cargo
            .env("RMC_PLUGIN", compilers.plugin())
            .env("CARGO_TARGET_DIR", scratch("case-studies")?)
            .current_dir(in_repo("case_studies")))?;
        ensure!(printed.contains("rcu_copies_are_whole ... ok"), printed);
    }
    Ok(())
}

fn cmake(compilers: &Compilers, machine: &Variant) -> Result<()> {
    let folder = TempDir::new()?;
    let cmake = |arguments: &[&str]| {
        let compiler = format!("{} c++", compilers.program("rmc")?.display());
        run(Command::new("cmake")
            .args(arguments)
            .env("CXX", compiler)
            .env("CXXFLAGS", format!("--target={machine}"))
            .env("LDFLAGS", "-no-pie")
            .env("RMC_PLUGIN", compilers.plugin())
            .current_dir(&folder))
    };
    cmake(&[&in_repo("case_studies/cpp").to_string_lossy()])?;
    cmake(&["--build", "."])?;
    for study in ["ring_buffer", "treiber_stack", "seqlock", "rcu_list"] {
        run(machine
            .runner()
            .arg(folder.path().join("stress"))
            .arg(study))?;
    }
    match machine.is_emulated() {
        true => traversal_is(0, &folder.path().join("traversal"), machine),
        false => Ok(()),
    }
}

/// Every twin runs, and RCU's traversal needs ordering instructions only in a twin.
fn workloads(compilers: &Compilers, machine: &Variant) -> Result<()> {
    let twins = match machine.to_string().as_str() {
        "x86" => &Twin::ALL[..],
        "armv8" => &[Twin::Rmc, Twin::C11],
        _ => &[Twin::Rmc],
    };
    for &twin in twins {
        let sources = Sources::new(compilers, twin, machine)?;
        run(machine.runner().arg(sources.program(Language::C)?))?;
        let program = sources.program(Language::Rust)?;
        run(machine.runner().arg(&program))?;
        if machine.is_emulated() {
            traversal_is(usize::from(twin != Twin::Rmc), &program, machine)?;
        }
    }
    Ok(())
}

/// Checks how many kinds of ordering instruction the traversal executes.
fn traversal_is(kinds: usize, program: &Path, machine: &Variant) -> Result<()> {
    let counts = BTreeMap::from_iter(trace::count(program, Some("rcu_traversal"), machine)?);
    let count = &counts["rcu_traversal"];
    ensure!(
        count.mechanisms.len() == kinds && count.instructions > 16.0,
        "it executes {:?} in {} instructions",
        count.mechanisms,
        count.instructions
    );
    Ok(())
}
