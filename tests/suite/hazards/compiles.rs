//! Hazards that show in whether a file compiles, and in what the compiler says.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use regex::Regex;
use rmc_tests::pipeline::{Edit, Pipeline, edit};
use rmc_tests::{Compilers, Language, Variant, run};
use tempfile::TempDir;

use super::code;
use crate::Suite;

const NAMED_LABEL: Edit = (r"1f\\0A1:", r"ordered\0Aordered:");

/// A machine and its full barrier. Rust is built only for the first.
const UNOPTIMISED: [(&str, &str); 4] = [
    ("armv7", "dmb ish"),
    ("thumb", "dmb ish"),
    ("i686", "RMW"),
    ("riscv", "fence rw"),
];

/// A file in `hazards/code`, the flags that it needs, and the error.
const REFUSED: [(&str, Language, &[&str], &str); 2] = [
    (
        "coroutine",
        Language::Cpp,
        &["-std=c++20"],
        r"coroutine\.cpp:16: .*not supported in a coroutine",
    ),
    (
        "tail_call",
        Language::C,
        &[],
        r"tail_call\.c:7: .*no room for a barrier",
    ),
];

pub fn register(suite: &mut Suite) {
    for (language, machines) in [
        (Language::C, &UNOPTIMISED[..]),
        (Language::Rust, &UNOPTIMISED[..1]),
    ] {
        suite.add(format!("hazards::unrolled::{language}"), move |compilers| {
            unrolled(compilers, language)
        });
        suite.add(
            format!("hazards::dead_label::{language}"),
            move |compilers| dead_label(compilers, language),
        );
        for &(machine, barrier) in machines {
            suite.add(
                format!("hazards::unoptimised::{machine}::{language}"),
                move |compilers| unoptimised(compilers, language, &machine.parse()?, barrier),
            );
        }
    }
    suite.add("hazards::early_inlining::Rust".into(), early_inlining);
    for (name, language, flags, cause) in REFUSED {
        suite.add(format!("hazards::{name}::{language}"), move |compilers| {
            let folder = TempDir::new()?;
            let object = folder.path().join("refused.o");
            let mut clang =
                compilers.object(&code(name, language), &Variant::native()?, flags, &object)?;
            fails_with(run(&mut clang), &format!("(?s)exit status: 1.*{cause}"))
        });
    }
}

pub fn fails_with(result: Result<String>, pattern: &str) -> Result<()> {
    let error = result.err().context("it compiles")?.to_string();
    ensure!(Regex::new(pattern)?.is_match(&error), error);
    Ok(())
}

/// Unrolling copies an added branch, so its label cannot have a name.
fn unrolled(compilers: &Compilers, language: Language) -> Result<()> {
    let pipeline = Pipeline::new(compilers, language, "armv7")?;
    let source = fs::read_to_string(code("shapes", language))?;
    let assembly = pipeline.assembly(&source, &[])?;
    let listing = &rmc_tests::assembly::read(&assembly, pipeline.variant.syntax())?["unrolled"];
    ensure!(listing.to_string() == "R; ctrl; W; R; ctrl; W", "{listing}");
    fails_with(
        pipeline.assembly(&source, &[NAMED_LABEL]),
        "already defined",
    )
}

/// The plugin knows of a label in dead code only because the macros make the front end mention it.
fn dead_label(compilers: &Compilers, language: Language) -> Result<()> {
    let (pipeline, folder) = (
        Pipeline::new(compilers, language, "armv8")?,
        TempDir::new()?,
    );
    pipeline.after_plugin(&fs::read_to_string(code("dead_label", language))?, &folder)?;

    let before = folder.path().join("before.ll");
    let ir = fs::read_to_string(&before)?;
    let tag = Regex::new(r#"(@\S+) = .*c"never\\00""#)?;
    let tag = regex::escape(&tag.captures(&ir).context("the tag is missing")?[1]);
    let mention = format!(r"call void @__rmc_(begin|declare)\([^,)]*{tag}[,)].*");
    fs::write(&before, edit(&ir, &[(&mention, "")])?)?;
    let mut opt = Command::new("opt-22");
    opt.arg("-load-pass-plugin").arg(compilers.plugin());
    fails_with(
        run(opt.args(["-passes=rmc", "-disable-output"]).arg(before)),
        "rmc: .*`never`",
    )
}

/// At `-O0` every function is `optnone`, which an ordinary pass skips.
fn unoptimised(
    compilers: &Compilers,
    language: Language,
    variant: &Variant,
    barrier: &str,
) -> Result<()> {
    let listings = compilers.listings(&code("dead_label", language), variant, &["-O0"])?;
    let listing = listings["push"].to_string();
    ensure!(
        listing.contains(barrier) && !listing.contains("__rmc_"),
        listing
    );
    Ok(())
}

/// `#[rmc]` makes a body too big for the MIR inliner. With no limit on size, the plugin has to notice.
fn early_inlining(compilers: &Compilers) -> Result<()> {
    let (variant, folder) = ("armv8".parse::<Variant>()?, TempDir::new()?);
    let source = code("early_inlining", Language::Rust);
    let listing = &compilers.listings(&source, &variant, &["-O2"])?["twice"];
    ensure!(listing.to_string() == "W; stlr; W; stlr", "{listing}");

    let flags = ["-O2", "-Zinline-mir-hint-threshold=1000000"];
    let listing = compilers.listings(&source, &variant, &flags)?["twice"].to_string();
    ensure!(listing.matches("W; dmb ish").count() == 4, listing);
    let object = folder.path().join("inlined.o");
    let output = compilers
        .object(&source, &variant, &flags, &object)?
        .output()?;
    let log = String::from_utf8(output.stderr)?;
    ensure!(
        log.contains("rustc inlined this code before the plugin ran"),
        log
    );
    Ok(())
}
