//! Getting the plugin's reports out of a cargo build.
//!
//! Each crate's report lies beside its other products, and the shim names it on standard error. Cargo repeats
//! that output for a crate that is fresh, so the reports of a cached build are found too, and no stale one is.

use std::ffi::OsString;
use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::Target;
use crate::arguments::{codegen_option, values};
use crate::process::{cannot_run, variable};

const ANNOUNCEMENT: &str = "rmc-report ";

/// A file of reports, and the `--target` that it was compiled for.
type Announced = (Option<String>, PathBuf);

/// Makes this run of rustc, to which cargo gave `args`, leave a report.
pub fn request(rustc: &mut Command, args: &[OsString]) -> Result<()> {
    let value = |option| values(args, option).next();
    let Some((folder, name)) = value("--out-dir").zip(value("--crate-name")) else {
        return Ok(());
    };
    let suffix = codegen_option(args, "extra-filename").unwrap_or_default();
    let file = Path::new(folder).join(format!("{name}{suffix}.rmc-report"));
    fs::write(&file, "").with_context(|| format!("cannot write {}", file.display()))?;
    if codegen_option(args, "debuginfo").is_none_or(|level| ["0", "none"].contains(&level)) {
        rustc.arg("-Cdebuginfo=line-tables-only");
    }
    rustc.env("RMC_REPORT", &file);
    let announced: Announced = (value("--target").map(String::from), file);
    let announced = serde_json::to_string(&announced)?;
    Ok(writeln!(io::stderr(), "{ANNOUNCEMENT}{announced}")?)
}

/// Runs cargo, and gives the file of each crate with its target, which is `None` for the host.
pub fn collect(cargo: &mut Command) -> Result<Vec<(Option<Target>, PathBuf)>> {
    // rustc would reuse code without showing it to the plugin.
    cargo.env("CARGO_INCREMENTAL", "0");
    // Cargo sees a pipe, so whether colours stay is decided below.
    let colour = variable("CARGO_TERM_COLOR").unwrap_or_else(|| "always".into());
    cargo.env("CARGO_TERM_COLOR", colour);
    tracing::debug!("running {cargo:?}");
    let spawned = cargo.stdout(io::stderr()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.with_context(|| cannot_run(cargo))?;

    let mut files = Vec::new();
    let messages = BufReader::new(child.stderr.take().context("cargo has no output")?);
    for line in messages.split(b'\n') {
        let line = line?;
        let announced = (line.strip_prefix(ANNOUNCEMENT.as_bytes()))
            .and_then(|rest| serde_json::from_slice::<Announced>(rest).ok());
        match announced {
            Some((triple, file)) => files.push((triple.as_deref().map(Target::unchecked), file)),
            None => _ = anstream::stderr().write_all(&[&line[..], b"\n"].concat()),
        }
    }
    ensure!(child.wait()?.success(), "the build failed");
    Ok(files)
}
