//! `rmc config` and `rmc-config`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use anyhow::{Result, bail};
use clap::{ArgGroup, Parser};

use crate::arguments::has_space;
use crate::carried::{CRATE_FOLDER, Carried};
use crate::process::print_line;
use crate::{Options, Plugin, Target};

/// Print the flags that use the RMC plugin by hand
#[derive(Parser)]
#[command(
    name = "rmc-config",
    version,
    args_override_self = true,
    group = ArgGroup::new("what").required(true).multiple(true),
    after_help = "\
Examples:
  clang-22 $(rmc-config --cflags) -O2 ring.c
  gcc $(rmc-config --cflags --fallback) -O2 ring.c
  RUSTC_BOOTSTRAP=1 RUSTFLAGS=\"$(rmc-config --rustflags)\" cargo build
  cargo add rmc --path \"$(rmc-config --crate)\"

The exit status is 0 if the answer was printed, 2 for a bad command line, and 1 otherwise."
)]
pub struct Config {
    /// Flags for clang
    #[arg(long, group = "what")]
    cflags: bool,
    /// Flags for clang++
    #[arg(long, group = "what")]
    cxxflags: bool,
    /// Flags for rustc; stable Rust also needs RUSTC_BOOTSTRAP=1
    #[arg(long, group = "what", conflicts_with_all = ["cflags", "cxxflags"])]
    rustflags: bool,
    /// The path of the plugin
    #[arg(long, group = "what", conflicts_with_all = ["cflags", "cxxflags", "rustflags"])]
    lib: bool,
    /// The folder of the `rmc` crate that goes with this plugin
    #[arg(long = "crate", group = "what", conflicts_with_all = ["cflags", "cxxflags", "rustflags", "lib"])]
    runtime: bool,
    /// A triple, or x86, armv7, armv8, power or riscv
    #[arg(long)]
    target: Option<Target>,
    #[command(flatten)]
    options: Options,
}

impl Config {
    pub fn run(self) -> Result<()> {
        if self.runtime {
            let folder = Carried::Crate.folder()?.join(CRATE_FOLDER);
            return print_line(folder.as_os_str().as_bytes());
        }
        let build = super::start(self.options)?;
        if self.lib {
            return print_line(Plugin::find()?.path().as_os_str().as_bytes());
        }
        let flags = if self.rustflags {
            build.rustc_flags(self.target.as_ref())?
        } else {
            build.unquoted_clang_flags(self.target.as_ref())?
        };
        if let Some(flag) = flags.iter().find(|flag| has_space(flag)) {
            bail!(
                "`{}` has a space, at which it would be split; use `rmc cc` or `cargo rmc`",
                flag.display()
            );
        }
        print_line(flags.join(OsStr::new(" ")).as_bytes())
    }
}
