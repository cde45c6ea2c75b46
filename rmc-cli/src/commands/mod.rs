//! The entry points of the three executables.

mod cargo;
mod cc;
mod completions;
mod config;
mod crosscheck;
mod doctor;
mod explain;
mod explore;
mod mapping;
mod stabilize;
mod unpack;

use std::process::ExitCode;
use std::{env, io};

use anyhow::Result;
use clap::Parser;
use tracing::Level;

use crate::arguments::ours_first;
use crate::process::tell;
use crate::{Build, Language, Options};

/// A compiler for the Relaxed Memory Calculus
#[derive(Parser)]
#[command(
    name = "rmc",
    version,
    propagate_version = true,
    after_help = "\
Examples:
  rmc cc -O2 ring.c -o ring
  rmc c++ --target armv8 --no-smt -O2 -S queue.cpp
  make CC='rmc cc'
  rmc explain ring.c --target armv8 --target power

`rmc help cc` lists the compiler options. For Rust, see `cargo rmc --help`.

The exit status is 0 on success, 2 for a bad command line, and 1 otherwise, except that `cc` and `c++` pass \
on clang's."
)]
enum Rmc {
    /// Run clang with the plugin and the headers
    Cc(cc::Cc),
    /// Run clang++ with the plugin and the headers
    #[command(name = "c++")]
    Cxx(cc::Cc),
    /// Print the flags that use the plugin by hand
    Config(config::Config),
    /// Say what enforces each edge of a file, where, at what cost and why
    Explain(explain::Explain),
    /// Try each compiler, and say what works and how to mend what does not
    Doctor(doctor::Doctor),
    /// List every outcome of litmus tests under a memory model
    Explore(explore::Explore),
    /// Compile litmus tests, and fail if the machine code allows an outcome that the source forbids
    Crosscheck(crosscheck::Crosscheck),
    /// Print a litmus test with just enough synchronisation to be sequentially consistent
    Stabilize(stabilize::Stabilize),
    /// Print a script that completes `rmc` in a shell
    Completions(completions::Completions),
}

/// `rmc`.
pub fn rmc() -> ExitCode {
    let mut args = Vec::from_iter(env::args_os());
    match args.get(1).and_then(|command| command.to_str()) {
        Some("explain") => {
            let rest = ours_first::<explain::Explain>(&args.split_off(2));
            args.extend(rest);
        }
        // As a hidden subcommand, it would still be completed.
        Some("unpack") => return exit_code(unpack::Unpack::parse_from(&args[1..]).run()),
        _ => {}
    }
    exit_code(match Rmc::parse_from(args) {
        Rmc::Cc(cc) => cc.run(Language::C),
        Rmc::Cxx(cc) => cc.run(Language::Cxx),
        Rmc::Config(config) => config.run(),
        Rmc::Explain(explain) => explain.run(),
        Rmc::Doctor(doctor) => doctor.run(),
        Rmc::Explore(explore) => explore.run(),
        Rmc::Crosscheck(crosscheck) => crosscheck.run(),
        Rmc::Stabilize(stabilize) => stabilize.run(),
        Rmc::Completions(completions) => completions.run(),
    })
}

/// `rmc-config`.
pub fn rmc_config() -> ExitCode {
    exit_code(config::Config::parse().run())
}

/// `cargo-rmc`.
pub fn cargo_rmc() -> ExitCode {
    exit_code(cargo::CargoRmc::parse().run())
}

/// What every command does with its options.
fn start(options: Options) -> Result<Build> {
    let options = options.with_environment()?;
    if options.debug_spew {
        tracing_subscriber::fmt()
            .with_max_level(Level::DEBUG)
            .with_writer(io::stderr)
            .without_time()
            .log_internal_errors(false)
            .init();
    }
    Build::new(options)
}

fn exit_code(result: Result<()>) -> ExitCode {
    let Err(error) = result else {
        return ExitCode::SUCCESS;
    };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        usage.exit();
    }
    tell(&format!("error: {error:#}"));
    ExitCode::FAILURE
}
