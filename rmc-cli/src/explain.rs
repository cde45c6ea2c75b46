//! Compiles a file or a package, and gathers what the plugin says about its functions.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{fs, io};

use anyhow::{Context, Result, bail};
use rmc_explain::Function;
use tempfile::TempDir;

use crate::arguments::{codegen_option, joined, values};
use crate::cargo::{self, Purpose};
use crate::process::cannot_run;
use crate::{Build, Language, Target, doctor};

/// The cargo profile of these builds, which keeps them out of the folders of all others.
const PROFILE: &str = "rmc-explain";

/// A kind of file that can be explained.
#[derive(Clone, Copy)]
pub enum Source {
    /// Any that clang knows by its extension.
    Clang,
    /// A header in this language of clang's.
    Header(&'static str),
    Rust,
}

impl Source {
    pub fn of(file: &Path) -> Option<Self> {
        Some(match file.extension()?.to_str()? {
            "c" | "i" | "C" | "cc" | "cpp" | "CPP" | "cxx" | "c++" | "ii" | "ll" | "bc" => {
                Self::Clang
            }
            "h" => Self::Header("c"),
            "hh" | "hpp" | "hxx" => Self::Header("c++"),
            "rs" => Self::Rust,
            _ => return None,
        })
    }
}

/// The functions of one file, optimised unless `flags` say otherwise. Without a target it compiles for the host.
pub fn file(
    build: &Build,
    (file, source): (&Path, Source),
    target: Option<&Target>,
    flags: &[OsString],
) -> Result<Vec<Function>> {
    let text = fs::read(file).with_context(|| format!("{}: cannot read it", file.display()))?;
    let folder = TempDir::new()?;
    let mut compiler = match source {
        Source::Rust => rustc(build, target, file, &String::from_utf8_lossy(&text), flags)?,
        Source::Clang | Source::Header(_) => {
            let mut clang = build.clang(Language::C, target)?;
            clang.args(["-O2", "-gline-tables-only", "-c", "-emit-llvm"]);
            if let Source::Header(language) = source {
                clang.args([
                    "-femit-all-decls",
                    "-Wno-pragma-once-outside-header",
                    "-x",
                    language,
                ]);
            }
            // A cached compile would say nothing.
            clang.env("CCACHE_DISABLE", "1");
            clang
        }
    };
    let report = folder.path().join("report");
    fs::write(&report, "")?;
    compiler.args(flags).arg(file).env("RMC_REPORT", &report);
    compiler.arg("-o").arg(folder.path().join("output"));
    tracing::debug!("running {compiler:?}");
    let status = compiler.stdout(io::stderr()).status();
    let status = status.with_context(|| cannot_run(&compiler))?;
    let target = target.cloned().unwrap_or_else(Target::host);
    if !status.success() {
        // The target's C headers come with its linker.
        let advice = match doctor::missing_linker(&target) {
            Some(_) => "; `rmc doctor` says how to install its toolchain",
            None => "",
        };
        bail!("{} does not compile for {target}{advice}", file.display());
    }
    read(&report, &target)
}

fn rustc(
    build: &Build,
    target: Option<&Target>,
    file: &Path,
    text: &str,
    flags: &[OsString],
) -> Result<Command> {
    let mut rustc = build.rustc_with_runtime(target)?;
    rustc.arg("--emit=llvm-bc");
    // In a library, whatever only `main` calls would not be compiled.
    let has_main = text.lines().any(|line| {
        let code = line.split("//").next().unwrap_or_default();
        code.replace(' ', "").contains("fnmain(")
    });
    // rustc would refuse most names of files.
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    let name = name.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    for (option, default) in [
        ("--edition", "2024"),
        ("--crate-name", &name),
        ("--crate-type", if has_main { "bin" } else { "lib" }),
    ] {
        if values(flags, option).next().is_none() {
            rustc.args([option, default]);
        }
    }
    for (name, default) in [("opt-level", "3"), ("debuginfo", "line-tables-only")] {
        if codegen_option(flags, name).is_none() {
            rustc.arg(format!("-C{name}={default}"));
        }
    }
    Ok(rustc)
}

/// The functions of a `cargo build` with these arguments, by target.
pub fn package(
    build: &Build,
    targets: &[Target],
    profile: &str,
    args: &[OsString],
) -> Result<Vec<Function>> {
    let mut all = vec![
        "build".into(),
        joined("--profile=", PROFILE),
        format!("--config=profile.{PROFILE}.inherits={profile:?}").into(),
    ];
    all.extend((targets.iter()).map(|target| joined("--target=", target.rust_triple())));
    all.extend(args.iter().cloned());
    let mut files = cargo::reports::collect(&mut cargo::command(build, &all, Purpose::Reports)?)?;
    // In a cross build, what is compiled for the host is only run by the build.
    if files.iter().any(|(target, _)| target.is_some()) {
        files.retain(|(target, _)| target.is_some());
    }
    files.sort_by_key(|(target, _)| {
        let position = targets.iter().position(|it| Some(it) == target.as_ref());
        (position, target.as_ref().map(Target::to_string))
    });
    let mut functions = Vec::new();
    for (target, file) in files {
        functions.extend(read(&file, &target.unwrap_or_else(Target::host))?);
    }
    Ok(functions)
}

/// A report's functions, in an order that the compiler's threads do not decide.
fn read(report: &Path, target: &Target) -> Result<Vec<Function>> {
    let read = || -> Result<Vec<Function>> {
        let lines = fs::read(report)?;
        let functions = serde_json::Deserializer::from_slice(&lines).into_iter();
        Ok(functions.collect::<Result<_, _>>()?)
    };
    let mut functions =
        read().with_context(|| format!("cannot read the plugin's report, {}", report.display()))?;
    functions.sort_by(|a, b| a.symbols.cmp(&b.symbols));
    for function in &mut functions {
        function.target = target.to_string();
    }
    Ok(functions)
}
