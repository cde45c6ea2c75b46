//! A compile whose IR can be edited after the plugin, to turn one of its protections off.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Result, ensure};
use regex::{Captures, Regex};
use rmc_crosscheck::lift::Machine;
use rmc_crosscheck::{Compiler, source};
use tempfile::TempDir;

use crate::{Compilers, Language, Variant, run};

/// A pattern in LLVM's IR and its replacement, in which `@N` is a fresh number.
pub type Edit = (&'static str, &'static str);

/// What crosscheck calls the function for `P0`.
const PARTNER: &str = "test0_thread0";

/// Many tests share a file and a build.
fn remembered(key: String, make: impl FnOnce() -> Result<String>) -> Result<String> {
    static MADE: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
    let made = || MADE.lock().expect("no panic while held");
    if let Some(text) = made().get(&key) {
        return Ok(text.clone());
    }
    let text = make()?;
    made().insert(key, text.clone());
    Ok(text)
}

/// Applies each edit everywhere, in turn.
pub fn edit(ir: &str, edits: &[(&str, &str)]) -> Result<String> {
    let (mut ir, mut fresh) = (ir.to_owned(), 0..);
    for (pattern, replacement) in edits {
        let replace = |found: &Captures| {
            let mut text = String::new();
            found.expand(
                &replacement.replace("@N", &fresh.next().unwrap_or(0).to_string()),
                &mut text,
            );
            text
        };
        ir = Regex::new(pattern)?.replace_all(&ir, replace).into_owned();
    }
    Ok(ir)
}

/// A compiler that makes IR for the optimiser, and runs no pass on it. rustc also needs an `--emit`.
pub fn front_end(compilers: &Compilers, language: Language, variant: &Variant) -> Result<Command> {
    let flags = match language {
        Language::Rust => "-Copt-level=2 -Cno-prepopulate-passes -Ccodegen-units=1",
        _ => "-O2 -S -emit-llvm -Xclang -disable-llvm-passes",
    };
    let mut compiler = compilers.command(language, variant)?;
    compiler.args(flags.split(' '));
    Ok(compiler)
}

/// What the plugin alone makes of a file of IR.
pub fn plugin(compilers: &Compilers, ir: &Path) -> Result<String> {
    run(Command::new("opt-22")
        .arg("-load-pass-plugin")
        .arg(compilers.plugin())
        .args(["-passes=rmc", "-S"])
        .arg(ir))
}

/// A compile in three steps: the front end, the plugin, and the optimiser.
pub struct Pipeline<'a> {
    compilers: &'a Compilers,
    /// The language of the source.
    pub language: Language,
    /// The machine, and the plugin's options.
    pub variant: Variant,
    flags: Vec<&'a str>,
}

impl<'a> Pipeline<'a> {
    /// `build` is a variant, and then flags for clang.
    pub fn new(compilers: &'a Compilers, language: Language, build: &'a str) -> Result<Self> {
        let mut words = build.split(' ');
        let variant = words.next().unwrap_or(build).parse()?;
        Ok(Self {
            compilers,
            language,
            variant,
            flags: words.collect(),
        })
    }

    /// The IR that the plugin makes. That of the front end stays in the folder, as `before.ll`.
    pub fn after_plugin(&self, source: &str, folder: &TempDir) -> Result<String> {
        let file = folder
            .path()
            .join("source")
            .with_extension(self.language.extension());
        fs::write(&file, source)?;
        let mut front = front_end(self.compilers, self.language, &self.variant)?;
        match self.language {
            Language::Rust => front.args(["--crate-type=lib", "--emit=llvm-ir"]),
            _ => front.arg("-ffreestanding").args(&self.flags),
        };
        run(front
            .arg(file)
            .args(["-o", "before.ll"])
            .current_dir(folder))?;
        plugin(self.compilers, &folder.path().join("before.ll"))
    }

    /// The assembly, with the edits made between the plugin and the optimiser.
    pub fn assembly(&self, source: &str, edits: &[Edit]) -> Result<String> {
        let key = format!(
            "{} {} {:?} {source}",
            self.language, self.variant, self.flags
        );
        remembered(format!("{edits:?} {key}"), || {
            let folder = TempDir::new()?;
            let ir = remembered(key, || self.after_plugin(source, &folder))?;
            self.optimise(&ir, edits, &folder)
        })
    }

    fn optimise(&self, ir: &str, edits: &[Edit], folder: &TempDir) -> Result<String> {
        // Without its partner's barrier a litmus test would fail whatever became of the shape.
        let partner = Regex::new(&format!(r"(?s)\ndefine [^\n@]*@{PARTNER}\(.*?\n\}}"))?;
        let spared = partner.find(ir).map_or(0..0, |found| found.range());
        let rest = [&ir[..spared.start], &ir[spared.end..]].concat();
        let edited = edit(&rest, edits)?;
        // Otherwise a guard would go on passing after the plugin's output had changed form.
        ensure!(
            edits.is_empty() || edited != rest,
            "the edits {edits:?} change nothing"
        );
        // The flags below choose the CPU, whichever front end wrote this.
        let any_cpu = (r#""target-(cpu|features)"="[^"]*""#, r#""any-$1""#);
        let ir = edit(&(edited + &ir[spared]), &[any_cpu])?;
        fs::write(folder.path().join("after.ll"), ir)?;
        let mut clang = Command::new("clang-22");
        clang
            .arg(format!("--target={}", self.variant.target().clang_triple()))
            .args(&self.flags);
        run(clang
            .args(["-O2", "-S", "-w", "-o-", "after.ll"])
            .current_dir(folder))
    }
}

/// A pipeline with its edits, as a compiler for crosscheck.
pub struct Edited<'a> {
    /// What compiles the threads.
    pub pipeline: &'a Pipeline<'a>,
    /// They leave `P0` as it is.
    pub edits: &'a [Edit],
}

impl Compiler for Edited<'_> {
    fn language(&self) -> source::Language {
        match self.pipeline.language {
            Language::Rust => source::Language::Rust,
            _ => source::Language::C,
        }
    }

    fn machine(&self) -> Machine {
        Machine::of_triple(self.pipeline.variant.target().clang_triple())
            .expect("every variant has a model")
    }

    fn assembly(&self, source: &str) -> Result<String, String> {
        assert!(source.contains(PARTNER), "the threads have other names");
        self.pipeline
            .assembly(source, self.edits)
            .map_err(|error| format!("{error:#}"))
    }
}
