//! `cargo rmc`.

use std::ffi::OsString;

use anyhow::Result;
use clap::{Args, Parser};

use super::explain::CargoExplain;
use crate::Options;
use crate::cargo::{self, Purpose, shim::Shim};
use crate::process::exec;

const EXAMPLES: &str = "\
Examples:
  cargo rmc build --release
  cargo rmc test --target armv8
  cargo rmc rustc --release --no-smt --target power -- --emit asm
  cargo rmc explain push --target armv8

The exit status is cargo's. If rmc itself stops, it is 2 for a bad command line and 1 otherwise.";

/// Cargo with the RMC plugin; run it as `cargo rmc`
#[derive(Parser)]
#[command(name = "cargo-rmc", bin_name = "cargo", version, after_help = EXAMPLES)]
pub enum CargoRmc {
    /// Run cargo with the RMC plugin
    Rmc(Cargo),
    #[command(hide = true)]
    Shim(Shim),
}

#[derive(Args)]
#[command(
    display_name = "cargo-rmc",
    version,
    args_override_self = true,
    arg_required_else_help = true,
    after_help = EXAMPLES
)]
pub struct Cargo {
    /// A cargo command (build, run, test, bench, rustc, ...) or `explain`, and its arguments.
    /// --target also takes x86, armv7, armv8, power and riscv
    #[arg(
        value_name = "COMMAND",
        required = true,
        trailing_var_arg = true,
        allow_hyphen_values = true
    )]
    args: Vec<OsString>,
    #[command(flatten)]
    options: Options,
}

impl CargoRmc {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Rmc(Cargo { args, options }) => {
                let (later, args) = Options::extract(args)?;
                let options = later.or(options);
                if let [command, args @ ..] = &args[..]
                    && command == "explain"
                {
                    return CargoExplain::parse_mixed(args).run(options);
                }
                let build = super::start(options)?;
                Err(exec(&mut cargo::command(&build, &args, Purpose::Products)?))
            }
            Self::Shim(shim) => shim.run(),
        }
    }
}
