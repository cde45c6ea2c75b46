//! The stand-ins that cargo runs for rustc and rustdoc.
//!
//! Each is a one-line script that calls `cargo-rmc shim` with the plugin and its options. Their
//! folder is named after those, because cargo remembers what a wrapper at one path has answered.

use std::collections::BTreeMap;
use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use rustc_version::Channel;

use super::settings::Tools;
use super::{Purpose, reports};
use crate::arguments::{codegen_option, joined, values};
use crate::cache::{self, Mode};
use crate::process::{exec, output, print_line, variable};
use crate::rustc::{check_llvm, linker_flag, plugin_flags};
use crate::{Build, Target};

/// The tool that a shim stands in for.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Tool {
    Rustc,
    Rustdoc,
}

impl Tool {
    const ALL: [Self; 2] = [Self::Rustc, Self::Rustdoc];

    fn name(self) -> &'static str {
        match self {
            Self::Rustc => "rustc",
            Self::Rustdoc => "rustdoc",
        }
    }

    /// The variable that points cargo at the shim.
    fn hook(self) -> &'static str {
        match self {
            Self::Rustc => "RUSTC_WRAPPER",
            Self::Rustdoc => "RUSTDOC",
        }
    }

    /// The variable that keeps the program which the shim displaced.
    fn displaced(self) -> &'static str {
        match self {
            Self::Rustc => "RMC_INNER_RUSTC_WRAPPER",
            Self::Rustdoc => "RMC_INNER_RUSTDOC",
        }
    }

    /// The unstable features that the tool uses by itself on stable Rust.
    fn own_features(self) -> &'static str {
        match self {
            Self::Rustc => "",
            Self::Rustdoc => "test,coverage_attribute",
        }
    }
}

/// Makes cargo run the shims, and the shims run the user's tools.
pub(super) fn install(
    cargo: &mut Command,
    build: &Build,
    tools: &Tools,
    purpose: Purpose,
) -> Result<()> {
    let mut flags = Vec::new();
    if let Build::Plugin { plugin, options } = build {
        flags.extend([
            joined("--plugin=", plugin.path_for_rustc()?),
            joined("--options=", options),
        ]);
        flags.extend(plugin.is_required.then(|| "--required".into()));
        flags.extend((purpose == Purpose::Reports).then(|| "--report".into()));
        if matches!(check_llvm(&tools.rustc)?, Channel::Stable | Channel::Beta) {
            flags.push("--stable".into());
        }
    }
    for tool in Tool::ALL {
        let folder = cache::unpack(
            "shim",
            &[(tool.name(), &script(tool, &flags)?)],
            Mode::Program,
        )?;
        cargo.env(tool.hook(), folder.join(tool.name()));
    }
    // A wrapper that caches would skip the plugin, and with it the report.
    let wrapper = (tools.wrapper.as_deref()).filter(|_| purpose == Purpose::Products);
    cargo.env(Tool::Rustc.displaced(), wrapper.unwrap_or_default());
    cargo.env(Tool::Rustdoc.displaced(), &tools.rustdoc);
    Ok(())
}

/// Undoes [`install`], for a `cargo rmc` inside a test or a program that another one runs.
pub(super) fn uninstall(variables: &mut BTreeMap<OsString, OsString>) {
    for tool in Tool::ALL {
        if let Some(displaced) = variables.remove(OsStr::new(tool.displaced()))
            && let Some(hook) = variables.get_mut(OsStr::new(tool.hook()))
            && is_shim(Path::new(hook))
        {
            *hook = displaced;
        }
    }
}

fn is_shim(program: &Path) -> bool {
    let folder = program.parent().and_then(Path::file_name);
    folder.is_some_and(|name| name.as_bytes().starts_with(b"shim-"))
}

fn script(tool: Tool, flags: &[OsString]) -> Result<Vec<u8>> {
    let program = env::current_exe()?;
    let words = [
        program.as_os_str(),
        OsStr::new("shim"),
        OsStr::new(tool.name()),
    ]
    .into_iter()
    .chain(flags.iter().map(OsString::as_os_str));
    let command = shlex::bytes::try_join(words.map(OsStr::as_bytes))?;
    Ok([b"#!/bin/sh\nexec ", &command[..], b" -- \"$@\"\n"].concat())
}

/// One run of a shim.
#[derive(Args)]
pub struct Shim {
    tool: Tool,
    #[arg(long, requires = "options")]
    plugin: Option<PathBuf>,
    #[arg(long)]
    options: Option<String>,
    #[arg(long)]
    required: bool,
    #[arg(long)]
    report: bool,
    /// The toolchain has no unstable features without `RUSTC_BOOTSTRAP`.
    #[arg(long)]
    stable: bool,
    /// What cargo passed. A wrapper's arguments start with the compiler.
    #[arg(last = true)]
    args: Vec<OsString>,
}

impl Shim {
    /// Runs the real tool with our flags.
    pub fn run(self) -> Result<()> {
        let mut words = variable(self.tool.displaced())
            .into_iter()
            .chain(self.args.iter().cloned());
        let mut command = Command::new(words.next().context("the shim has no compiler to run")?);
        command.args(words);

        if let Some(options) = &self.options
            && self.has("-vV")
        {
            // Cargo hashes this text into every fingerprint, so a change rebuilds.
            let required = if self.required { ",required" } else { "" };
            let version = output(&mut command)?;
            return print_line(format!("{version}rmc: {options}{required}").as_bytes());
        }
        if self.compiles() {
            command.args(self.missing_linker());
            self.load_plugin(&mut command);
            if self.report {
                reports::request(&mut command, &self.args)?;
            }
        }
        Err(exec(&mut command))
    }

    fn has(&self, flag: &str) -> bool {
        self.args.iter().any(|arg| arg == flag)
    }

    /// Queries get stable Rust's own answers: build scripts read them.
    fn compiles(&self) -> bool {
        match self.tool {
            Tool::Rustc => {
                !(self.has("--version") || self.has("-V") || self.crate_name() == Some("___"))
            }
            Tool::Rustdoc => self.has("--test"),
        }
    }

    fn crate_name(&self) -> Option<&str> {
        values(&self.args, "--crate-name").next()
    }

    fn missing_linker(&self) -> Option<OsString> {
        let chosen = codegen_option(&self.args, "linker").is_some();
        let target = Target::unchecked(values(&self.args, "--target").next()?);
        linker_flag(&target).filter(|_| !chosen)
    }

    fn load_plugin(&self, command: &mut Command) {
        let (Some(plugin), Some(options)) = (&self.plugin, &self.options) else {
            return;
        };
        command
            .args(plugin_flags(plugin, options, self.required))
            .env("RUSTC_BOOTSTRAP", "1");
        if self.stable && !self.user_bootstraps() {
            command.arg(joined("-Zallow-features=", self.tool.own_features()));
        }
    }

    /// Whether the user's own `RUSTC_BOOTSTRAP`, which is 1 or a list of crates, covers this crate.
    fn user_bootstraps(&self) -> bool {
        env::var("RUSTC_BOOTSTRAP").is_ok_and(|value| {
            value == "1" || value.split(',').any(|name| Some(name) == self.crate_name())
        })
    }
}
