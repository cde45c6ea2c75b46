//! Tries each compiler on a small program, and works out what would mend a failure.

use std::ffi::{OsStr, OsString};
use std::process::Command;
use std::{env, fs};

use anyhow::{Error, Result};
use tempfile::TempDir;

use crate::carried::Carried;
use crate::clang::usual_clang;
use crate::process::{output, variable};
use crate::rustc::{check_llvm, has_std, usual_rustc};
use crate::{Build, Language, Options, Plugin, Target, cargo};

/// How far a probe got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// A tool is missing, or too old or new for the plugin.
    Unavailable,
    /// The tools are there, and fail.
    Broken,
    /// It was built, but cannot run here.
    Builds,
    Runs,
}

/// What came of a probe.
pub struct Finding {
    pub reach: Reach,
    pub problem: Option<Problem>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Problem {
    pub cause: String,
    /// A command that mends it.
    pub remedy: String,
}

fn stopped(reach: Reach, cause: impl ToString, remedy: impl ToString) -> Finding {
    let (cause, remedy) = (cause.to_string(), remedy.to_string());
    Finding {
        reach,
        problem: Some(Problem { cause, remedy }),
    }
}

fn install(package: &str) -> String {
    format!("sudo apt-get install {package}")
}

/// The first line of `--version`, if the program runs.
pub fn version(program: impl AsRef<OsStr>) -> Option<String> {
    let text = output(Command::new(program).arg("--version")).ok()?;
    Some(text.lines().next().unwrap_or_default().to_owned())
}

/// Tries `rmc cc` or `rmc c++`. Without a target it compiles for the host.
pub fn clang(build: &Build, language: Language, target: Option<&Target>) -> Finding {
    let program = usual_clang();
    let is_chosen = variable("RMC_CLANG").is_some();
    let (reach, remedy) = match is_chosen {
        true => (Reach::Broken, "unset RMC_CLANG".to_owned()),
        false => (Reach::Unavailable, install(&program.to_string_lossy())),
    };
    if version(&program).is_none() {
        return stopped(reach, format!("{} is missing", program.display()), remedy);
    }
    match build.clang(language, target) {
        Ok(clang) => probe(clang, Some(language), target),
        Err(error) if is_chosen => stopped(reach, format!("{error:#}"), remedy),
        Err(error) => failure(&error, Some(language), target),
    }
}

/// Tries a C compiler that cannot load the plugin, with the headers alone.
pub fn fallback(program: &OsStr) -> Finding {
    let mut finding = match Carried::Headers.folder() {
        Ok(headers) => {
            let mut compiler = Command::new(program);
            compiler.arg("-isystem").arg(headers);
            probe(compiler, Some(Language::C), None)
        }
        Err(error) => failure(&error, Some(Language::C), None),
    };
    if let Some(problem) = &mut finding.problem {
        problem.cause = format!("with {}, {}", program.display(), problem.cause);
    }
    finding
}

/// Tries the rustc that `cargo rmc` would use. Without a target it compiles for the host.
pub fn rustc(build: &Build, target: Option<&Target>) -> Finding {
    let (program, release) = (usual_rustc(), env!("CARGO_PKG_RUST_VERSION"));
    if version(&program).is_none() {
        let cause = format!("{} is missing", program.display());
        return stopped(
            Reach::Unavailable,
            cause,
            format!("rustup default {release}"),
        );
    }
    if let Err(error) = check_llvm(&program) {
        let remedy = format!("rustup override set {release}");
        return stopped(Reach::Unavailable, format!("{error:#}"), remedy);
    }
    let mut rustc = match build.rustc(target) {
        Ok(rustc) => rustc,
        Err(error) => return failure(&error, None, target),
    };
    if let Some(Problem { cause, remedy }) = missing_std(rustc.get_program(), target) {
        return stopped(Reach::Unavailable, cause, remedy);
    }
    rustc.arg("--edition=2024");
    probe(rustc, None, target)
}

/// Without a target, rustc compiles for the host, whose library it has.
pub fn missing_std(rustc: &OsStr, target: Option<&Target>) -> Option<Problem> {
    let target = target.filter(|target| !has_std(rustc, target))?;
    Some(Problem {
        cause: format!("Rust has no standard library for {target}"),
        remedy: format!("rustup target add {}", target.rust_triple()),
    })
}

/// The target's cross linker, if it is not installed.
pub fn missing_linker(target: &Target) -> Option<String> {
    target.linker().filter(|it| version(it).is_none())
}

/// A plugin from another build may work, but lack what this one has mended.
pub fn foreign_plugin(plugin: &Plugin) -> Option<Problem> {
    (!plugin.is_carried()).then(|| Problem {
        cause: "the plugin was not built with this command".into(),
        remedy: match variable("RMC_PLUGIN") {
            Some(_) => "unset RMC_PLUGIN".into(),
            None => format!("rm {:?}", plugin.path()),
        },
    })
}

/// The probes do without `RMC_FLAGS`, but no build does.
pub fn flags_problem() -> Option<Problem> {
    let cause = match Options::default().with_environment() {
        Ok(options) if !options.fallback => return None,
        Ok(_) => "RMC_FLAGS turns the plugin off".to_owned(),
        Err(error) => gist(&error),
    };
    let remedy = "unset RMC_FLAGS".to_owned();
    Some(Problem { cause, remedy })
}

/// Cargo finds a subcommand only in `PATH` or in its own folder.
pub fn subcommand_problem() -> Option<Problem> {
    let mut cargo = Command::new(cargo::program());
    output(cargo.args(["rmc", "--version"])).err()?;
    let folder = env::current_exe().ok()?.with_file_name("");
    Some(Problem {
        cause: "`cargo rmc` does not run".into(),
        remedy: format!("export PATH=\"{}:$PATH\"", folder.display()),
    })
}

/// Builds and runs the probe in this language of clang's, or else in Rust.
fn probe(mut compiler: Command, language: Option<Language>, target: Option<&Target>) -> Finding {
    if let Some(linker) = target.and_then(missing_linker) {
        let remedy = install(&toolchain_package(target));
        return stopped(Reach::Unavailable, format!("{linker} is missing"), remedy);
    }
    let (name, text) = match language {
        Some(Language::C) => ("probe.c", include_str!("../probes/probe.c")),
        Some(Language::Cxx) => ("probe.cpp", include_str!("../probes/probe.c")),
        None => ("probe.rs", include_str!("../probes/probe.rs")),
    };
    let mut build = || -> Result<TempDir> {
        let folder = TempDir::new()?;
        let source = folder.path().join(name);
        fs::write(&source, text)?;
        output(
            compiler
                .arg(source)
                .arg("-o")
                .arg(folder.path().join("probe")),
        )?;
        Ok(folder)
    };
    let folder = match build() {
        Ok(folder) => folder,
        Err(error) => return failure(&error, language, target),
    };
    let qemu = target.and_then(Target::runner).into_iter().flatten();
    let mut words = Vec::from_iter(qemu.map(OsString::from));
    words.push(folder.path().join("probe").into());
    let (cause, remedy) = match output(Command::new(&words[0]).args(&words[1..])) {
        Ok(_) => {
            return Finding {
                reach: Reach::Runs,
                problem: None,
            };
        }
        Err(_) if words.len() > 1 && version(&words[0]).is_none() => {
            ("qemu is missing".to_owned(), install("qemu-user"))
        }
        Err(error) => (
            format!("the probe does not run: {}", gist(&error)),
            "export TMPDIR=A_FOLDER_WHERE_PROGRAMS_MAY_RUN".to_owned(),
        ),
    };
    stopped(Reach::Builds, cause, remedy)
}

fn toolchain_package(target: Option<&Target>) -> String {
    (target.and_then(Target::toolchain_package)).unwrap_or_else(|| "g++".to_owned())
}

/// Judges by what the compiler said.
fn failure(error: &Error, language: Option<Language>, target: Option<&Target>) -> Finding {
    let text = format!("{error:#}");
    let remedy = if text.contains("libz3") {
        install("libz3-4")
    } else if text.contains("XDG_CACHE_HOME") {
        "export XDG_CACHE_HOME=A_FOLDER_OF_YOURS".to_owned()
    } else if variable("RMC_PLUGIN").is_some() {
        "unset RMC_PLUGIN".to_owned()
    } else {
        install(&toolchain_package(target))
    };
    let name = match language {
        Some(Language::C) => "C",
        Some(Language::Cxx) => "C++",
        None => "Rust",
    };
    let target = target.cloned().unwrap_or_else(Target::host);
    let cause = format!("{name} does not build for {target}: {}", gist(error));
    stopped(Reach::Broken, cause, remedy)
}

/// The first line of a failure, without the command that failed.
fn gist(error: &Error) -> String {
    let text = format!("{error:#}");
    let said = text
        .split_once("\" failed: ")
        .map_or(&*text, |(_, said)| said);
    said.lines().next().unwrap_or_default().to_owned()
}
