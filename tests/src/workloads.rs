//! Builds the programs that run the studies' workloads.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::pattern::pattern;
use crate::twins::{Table, Twin, rewrite};
use crate::{Compilers, Language, Variant, in_repo, run};

/// The name without its extension, and the path, of each such file in a folder of `case_studies/`.
pub fn files(folder: &str, extension: &str) -> Result<Vec<(String, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(in_repo("case_studies").join(folder))? {
        let path = entry?.path();
        if let Some(stem) = path
            .file_stem()
            .filter(|_| path.extension() == Some(extension.as_ref()))
        {
            files.push((stem.display().to_string(), path));
        }
    }
    files.sort();
    Ok(files)
}

/// Writes one twin of every study into a folder.
pub fn write_twin(twin: Twin, folder: &Path) -> Result<()> {
    let tables = Table::all()?;
    fs::create_dir_all(folder)?;
    for (from, language) in [("src", Language::Rust), ("idioms", Language::C)] {
        for (name, path) in files(from, language.extension())? {
            let table = tables.get(&name).cloned().unwrap_or_default();
            let text = rewrite(&fs::read_to_string(path)?, language, twin, &table);
            fs::write(folder.join(name).with_extension(language.extension()), text)?;
        }
    }
    Ok(())
}

/// The studies that have workloads in this language.
pub fn studies(language: Language) -> Result<Vec<String>> {
    let files = match language {
        Language::Rust => files("examples/workloads", "rs")?,
        _ => files("idioms", "c")?,
    };
    let names = files.into_iter().map(|(name, _)| name);
    Ok(names
        .filter(|name| name != "main" && name != "harness")
        .collect())
}

/// One twin's sources, and a compiler for them.
pub struct Sources<'a> {
    folder: TempDir,
    compilers: &'a Compilers,
    twin: Twin,
    variant: Variant,
}

impl<'a> Sources<'a> {
    /// Only [`Twin::Rmc`] is compiled with the plugin.
    pub fn new(compilers: &'a Compilers, twin: Twin, machine: &Variant) -> Result<Self> {
        let folder = TempDir::new()?;
        write_twin(twin, folder.path())?;
        let variant = match twin {
            Twin::Rmc => machine.clone(),
            _ => machine.with("fallback")?,
        };
        Ok(Self {
            folder,
            compilers,
            twin,
            variant,
        })
    }

    /// The same sources, compiled in another way.
    pub fn compiled_as(self, variant: &Variant) -> Self {
        let variant = variant.clone();
        Self { variant, ..self }
    }

    /// The program with every workload, at fixed addresses. It lasts as long as `self`.
    pub fn program(&self, language: Language) -> Result<PathBuf> {
        let program = self.folder.path().join(language.extension());
        let mut compiler = self.compiler(language)?;
        if language == Language::Rust {
            let mut library = self.compiler(language)?;
            run(library.args([
                "--crate-type=rlib",
                "--crate-name=rmc_case_studies",
                "lib.rs",
            ]))?;
            compiler
                .args([
                    "--extern=rmc_case_studies=librmc_case_studies.rlib",
                    "-Crelocation-model=static",
                ])
                .arg(in_repo("case_studies/examples/workloads/main.rs"));
        } else {
            let names = files("idioms", "c")?
                .into_iter()
                .map(|(name, _)| name + ".c");
            compiler.arg("-no-pie").args(names);
        }
        run(compiler.arg("-o").arg(&program))?;
        Ok(program)
    }

    /// A command that compiles one study with its workloads, and nothing else, to an object.
    pub fn object(&self, language: Language, study: &str) -> Result<Command> {
        let mut compiler = self.compiler(language)?;
        if language != Language::Rust {
            compiler.args(["-c", &format!("{study}.c")]);
            return Ok(compiler);
        }
        let mut root = String::from("extern crate self as rmc_case_studies;\n");
        for module in self.modules(study)? {
            root += &format!("pub mod {module};\n");
        }
        for (module, file) in [("harness", "harness"), ("workload", study)] {
            let path = in_repo(format!("case_studies/examples/workloads/{file}.rs"));
            root += &format!("#[path = {path:?}] mod {module};\n");
        }
        root += "fn main() -> std::process::ExitCode { harness::main(&[workload::WORKLOADS]) }\n";
        let name = format!("only_{study}.rs");
        fs::write(self.folder.path().join(&name), root)?;
        compiler.args(["--emit=obj", "-Adead_code", &name]);
        Ok(compiler)
    }

    /// A module, and all that it uses.
    fn modules(&self, study: &str) -> Result<BTreeSet<String>> {
        let (mut modules, mut work) = (BTreeSet::new(), vec![study.to_owned()]);
        while let Some(module) = work.pop() {
            let path = self.folder.path().join(&module).with_extension("rs");
            let text = fs::read_to_string(path).with_context(|| format!("no study {module}"))?;
            if modules.insert(module) {
                let uses = pattern!(r"use crate::(\w+)").captures_iter(&text);
                work.extend(uses.map(|found| found[1].to_owned()));
            }
        }
        Ok(modules)
    }

    fn compiler(&self, language: Language) -> Result<Command> {
        let mut compiler = self.compilers.command(language, &self.variant)?;
        match language {
            Language::Rust => compiler.args(["-Copt-level=3", "-Ccodegen-units=1"]),
            _ => compiler
                .args(["-O2", "-I"])
                .arg(in_repo("case_studies/idioms")),
        };
        // A label leaves its parentheses behind, and `LPOST` its semicolon.
        match (language, self.twin) {
            (_, Twin::Rmc) => &mut compiler,
            (Language::Rust, _) => compiler.args(["-Aunused_parens", "-Aredundant_semicolons"]),
            _ => compiler.arg("-Wno-parentheses-equality"),
        };
        compiler.current_dir(&self.folder);
        Ok(compiler)
    }
}
