//! Builds the `rmc` crate, for compiling a file with rustc alone.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use xxhash_rust::xxh3::xxh3_64;

use crate::arguments::joined;
use crate::carried::{CRATE_FOLDER, Carried};
use crate::doctor::{Problem, missing_std};
use crate::process::{output, tell, variable};
use crate::{Build, Target, cache, cargo};

impl Build {
    /// [`Build::rustc`], with the `rmc` crate in reach.
    ///
    /// The crate comes from `RMC_RUNTIME`, or else is the copy that the commands carry.
    pub fn rustc_with_runtime(&self, target: Option<&Target>) -> Result<Command> {
        let mut rustc = self.rustc(target)?;
        if let Some(Problem { cause, remedy }) = missing_std(rustc.get_program(), target) {
            bail!("{cause}; run `{remedy}`");
        }
        let source = match variable("RMC_RUNTIME") {
            Some(folder) => PathBuf::from(folder),
            // Cargo prunes the lock file, so this is never the installed copy.
            None => Carried::Crate.in_cache()?.join(CRATE_FOLDER),
        };
        let manifest = source.join("Cargo.toml");
        ensure!(
            manifest.exists(),
            "the `rmc` crate is not in {}; set RMC_RUNTIME to its folder",
            source.display()
        );

        // A crate serves only the rustc that built it, and cross targets may use another.
        let version = output(Command::new(rustc.get_program()).arg("--version"))?;
        let key = xxh3_64(format!("{version}{}", source.display()).as_bytes());
        let folder = cache::root()?.join(format!("runtime-{key:016x}"));
        let triple = target.map(Target::rust_triple);
        let mut cargo = Command::new(cargo::program());
        cargo
            .args(["build", "--release"])
            .args(triple.map(|triple| joined("--target=", triple)));
        cargo.args([
            joined("--manifest-path=", manifest),
            joined("--target-dir=", &folder),
        ]);
        // With its bitcode, the crate also serves a build with LTO.
        cargo.env("CARGO_ENCODED_RUSTFLAGS", "-Cembed-bitcode=yes");
        let built = folder.join(triple.unwrap_or_default()).join("release");
        if !built.exists() && io::stderr().is_terminal() {
            tell("building the `rmc` crate, which is done once for each target");
        }
        output(cargo.env("RUSTC", rustc.get_program()))?;

        rustc
            .arg("--extern")
            .arg(joined("rmc=", built.join("librmc.rlib")));
        rustc
            .arg("-L")
            .arg(built.join("deps"))
            .arg("-L")
            .arg(folder.join("release/deps"));
        Ok(rustc)
    }
}
