//! `rmc explain` accounts for every ordering instruction that the plugin puts into the case studies.
//!
//! What the plugin put in is read from the machine code: it is the difference from a build in which every edge joins
//! a tag with no action. Neither is optimised after the plugin, so no instruction is copied or dropped.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use itertools::iproduct;
use rmc_explain::{MechanismKind, Report};
use rmc_tests::assembly::{self, Listing, Mechanism};
use rmc_tests::pipeline::{self, edit};
use rmc_tests::workloads::files;
use rmc_tests::{Compilers, Language, Variant, in_repo, run};
use tempfile::TempDir;

use crate::Suite;

/// How many there are of each instruction in each function.
type Counts = BTreeMap<(String, String), i32>;

pub fn register(suite: &mut Suite) {
    let machines = ["x86", "armv7", "armv8", "power", "riscv"];
    for (language, machine) in iproduct!([Language::C, Language::Cpp, Language::Rust], machines) {
        if (language, machine) != (Language::Rust, "riscv") {
            let name = format!("explain::{}::{machine}", language.extension());
            suite.add(name, move |compilers| {
                check(compilers, language, &machine.parse()?)
            });
        }
    }
}

fn check(compilers: &Compilers, language: Language, machine: &Variant) -> Result<()> {
    let folder = TempDir::new()?;
    let mut total = 0;
    for source in sources(language)? {
        let ir = front_end(compilers, &source, machine, folder.path())?;
        let (found, explained) = (
            added(compilers, &ir, machine)?,
            explained(compilers, &ir, machine)?,
        );
        let mut unexplained = found.clone();
        for (key, count) in explained {
            *unexplained.entry(key).or_default() -= count;
        }
        unexplained.retain(|_, count| *count != 0);
        ensure!(
            unexplained.is_empty(),
            "{} has these beyond what is explained: {unexplained:#?}",
            source.display()
        );
        total += found.values().sum::<i32>();
    }
    ensure!(total > 0, "the plugin added nothing");
    Ok(())
}

fn sources(language: Language) -> Result<Vec<PathBuf>> {
    let files = match language {
        Language::C => [files("c", "c")?, files("idioms", "c")?].concat(),
        Language::Cpp => files("cpp", "cpp")?,
        // The workloads instantiate the library's generic functions.
        Language::Rust => {
            let roots = ["src/lib.rs", "examples/workloads/main.rs"];
            return Ok(Vec::from(roots.map(|it| in_repo("case_studies").join(it))));
        }
    };
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// The file that has the IR, with its markers.
fn front_end(
    compilers: &Compilers,
    source: &Path,
    machine: &Variant,
    folder: &Path,
) -> Result<PathBuf> {
    let (language, ir) = (Language::of(source)?, folder.join("before.ll"));
    let mut compiler = pipeline::front_end(compilers, language, machine)?;
    compiler.arg(source).current_dir(folder);
    match language {
        Language::Rust if source.ends_with("lib.rs") => {
            compiler.args(["--crate-name=rmc_case_studies", "--crate-type=rlib"]);
            compiler.arg("--emit=link,llvm-ir=before.ll")
        }
        Language::Rust => compiler.args([
            "--extern=rmc_case_studies=librmc_case_studies.rlib",
            "--emit=llvm-ir=before.ll",
        ]),
        Language::Cpp => compiler.args(["-std=c++17", "-obefore.ll"]),
        Language::C => compiler.arg("-obefore.ll"),
    };
    run(&mut compiler)?;
    Ok(ir)
}

fn explained(compilers: &Compilers, ir: &Path, machine: &Variant) -> Result<Counts> {
    let json = run(Command::new(compilers.program("rmc")?)
        .args(["explain", "--format=json", "-O0", "--target"])
        .arg(machine.to_string())
        .arg(ir)
        .env("RMC_PLUGIN", compilers.plugin()))?;
    let mut counts = Counts::new();
    for function in serde_json::from_str::<Report>(&json)?.functions {
        for mechanism in function.mechanisms.iter().filter(|it| it.added) {
            ensure!(
                !mechanism.edges.is_empty() && mechanism.place.line > 0,
                "{} has no edge or no line for {mechanism:?}",
                function.name
            );
            let names = match mechanism.kind {
                MechanismKind::Acquire => "acquire",
                MechanismKind::Release => "release",
                MechanismKind::Branch => "ctrl",
                _ => mechanism.instruction.as_deref().unwrap_or_default(),
            };
            for (symbol, name) in iproduct!(&function.symbols, names.split_terminator("; ")) {
                *counts.entry((symbol.clone(), name.into())).or_default() += 1;
            }
        }
    }
    Ok(counts)
}

fn added(compilers: &Compilers, ir: &Path, machine: &Variant) -> Result<Counts> {
    let mut counts = Counts::new();
    let idle = ir.with_file_name("idle.ll");
    fs::write(&idle, with_idle_edges(&fs::read_to_string(ir)?)?)?;
    for (file, sign) in [(ir, 1), (&idle, -1)] {
        let after = file.with_file_name("after.ll");
        fs::write(&after, pipeline::plugin(compilers, file)?)?;
        let text = run(Command::new("llc-22").args(["-O0", "-o=-"]).arg(after))?;
        for (symbol, listing) in assembly::read(&text, machine.syntax())? {
            for name in ordering(&listing) {
                let key = (symbol.trim_matches('"').to_owned(), name.to_owned());
                *counts.entry(key).or_default() += sign;
            }
        }
    }
    Ok(counts)
}

/// With no edges at all, the plugin would not inline the same helpers.
fn with_idle_edges(ir: &str) -> Result<String> {
    let edge = r"call void @__rmc_edge\([^,]*,[^,]*,";
    let idle = "call void @__rmc_declare.idle(ptr @idle)\n  \
                call void @__rmc_edge(ptr @idle, ptr @idle,";
    let declarations = "@idle = private constant [5 x i8] c\"idle\\00\"\n\
                        declare void @__rmc_declare.idle(ptr)\n";
    Ok(edit(ir, &[(edge, idle)])? + declarations)
}

fn ordering(listing: &Listing) -> Vec<&str> {
    let is_access = |name: &str| {
        ["lda", "stl", "R", "W"]
            .iter()
            .any(|it| name.starts_with(it))
    };
    let barriers = listing.ordering_instructions().filter(|it| !is_access(it));
    let upgrades = (listing.mechanisms().into_iter()).filter_map(|(it, _)| match it {
        Mechanism::Acquire => Some("acquire"),
        Mechanism::Release => Some("release"),
        _ => None,
    });
    // On x86 a store and its push may be one exchange, which adds to the read-modify-writes.
    let updates = listing.to_string().matches("RMW").count();
    (barriers.chain(upgrades).chain(vec!["xchg"; updates])).collect()
}
