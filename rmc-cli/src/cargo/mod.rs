//! Running cargo with the plugin.
//!
//! The plugin's flags never pass through cargo. Shims stand in for rustc and rustdoc and add them
//! to each finished command line, so cargo alone merges the user's flags, and neither it nor any
//! build script sees the `RUSTC_BOOTSTRAP` that they need.

pub mod reports;
mod settings;
pub mod shim;

use std::ffi::OsString;
use std::process::Command;

use anyhow::Result;

use crate::arguments::translate_targets;
use crate::process::{tell, variable};
use crate::rustc::cross_toolchain;
use crate::{Build, Target};
use settings::Settings;

/// What a build is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Its products.
    Products,
    /// The plugin's [`reports`].
    Reports,
}

/// The cargo that started us, whatever is first in `PATH`.
pub fn program() -> OsString {
    variable("CARGO").unwrap_or_else(|| "cargo".into())
}

/// cargo with these arguments.
pub fn command(build: &Build, args: &[OsString], purpose: Purpose) -> Result<Command> {
    let args = translate_targets(args, Target::rust_triple);
    let Settings {
        mut tools,
        targets,
        runners,
    } = Settings::load(&args)?;
    let mut cargo = Command::new(program());
    cargo.args(&args).envs(runners);

    if let Some(folder) = cross_toolchain(&tools.rustc, &targets) {
        let triples: Vec<_> = targets.iter().map(Target::rust_triple).collect();
        tell(&format!(
            "your rustc cannot build for {}; using the one in {}",
            triples.join(" and "),
            folder.display()
        ));
        tools.rustc = folder.join("rustc").into();
        tools.rustdoc = folder.join("rustdoc").into();
        cargo.env("RUSTC", &tools.rustc);
    }
    shim::install(&mut cargo, build, &tools, purpose)?;
    Ok(cargo)
}
