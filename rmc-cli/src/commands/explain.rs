//! `rmc explain` and `cargo rmc explain`.

use std::ffi::OsString;
use std::path::Path;
use std::{env, iter};

use anyhow::{Result, bail, ensure};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, ValueEnum};
use itertools::Itertools;
use rmc_explain::{Function, Report};

use crate::arguments::{operands, ours_first};
use crate::explain::{self, Source};
use crate::process::{print_coloured, print_line, tell};
use crate::{Build, Options, Target};

/// Longer lines of prose are hard to read, however wide the terminal.
const WIDEST: usize = 110;

#[derive(Parser)]
#[command(
    args_override_self = true,
    override_usage = "rmc explain [OPTIONS] <FILE>... [COMPILER FLAGS]",
    after_help = "\
Examples:
  rmc explain ring.c
  rmc explain queue.cpp --function pop --target armv8,power -I include
  rmc explain ring.rs --target armv7 --format dot | dot -Tsvg > ring.svg

The exit status is 0 if the files compile, 1 if not or if no function has the name, and 2 for a bad command line."
)]
pub struct Explain {
    /// C, C++ or Rust files, and flags for their compiler. They are optimised unless a flag says otherwise
    #[arg(required = true, value_name = "FILE")]
    args: Vec<OsString>,
    /// Show only the functions with this name, or failing that, with this in their name
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    #[command(flatten)]
    view: View,
}

/// Say what enforces each edge of a package, where, at what cost and why
#[derive(Parser)]
#[command(
    name = "cargo-rmc-explain",
    bin_name = "cargo rmc explain",
    version,
    args_override_self = true,
    override_usage = "cargo rmc explain [OPTIONS] [FUNCTION] [CARGO BUILD OPTIONS]",
    after_help = "\
Examples:
  cargo rmc explain
  cargo rmc explain Queue::pop --target armv8,power --all-targets
  cargo rmc explain -p locks --format json

A generic or inline function is compiled, and so explained, only where it is used.

The exit status is 0 if the package builds, 1 if not or if no function has the name, and 2 for a bad command line."
)]
pub struct CargoExplain {
    /// The name, or a part of the name, of the functions to show; and options for `cargo build`
    #[arg(value_name = "FUNCTION")]
    args: Vec<OsString>,
    /// The cargo profile to compile as
    #[arg(long, value_name = "NAME", default_value = "release")]
    profile: String,
    #[command(flatten)]
    view: View,
}

#[derive(Args)]
#[command(about = None, long_about = None)]
struct View {
    /// A triple, or x86, armv7, armv8, power or riscv. Several appear side by side [default: the host]
    #[arg(long, value_delimiter = ',')]
    target: Vec<Target>,
    /// The form of the output
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
}

impl Explain {
    pub fn run(mut self) -> Result<()> {
        let build = self.view.start(Options::default())?;
        let (files, flags) = operands(self.args, |arg| Source::of(arg.as_ref()).is_some());
        if files.is_empty() {
            match operands(flags, |_| true).0.first() {
                Some(file) => bail!("{} is not named as a C, C++ or Rust file", file.display()),
                None => {
                    let (mut usage, message) = (Self::command(), "name a C, C++ or Rust file");
                    return Err(usage
                        .error(ErrorKind::MissingRequiredArgument, message)
                        .into());
                }
            }
        }
        let mut targets = Vec::from_iter(self.view.target.iter().map(Some));
        if targets.is_empty() {
            targets.push(None);
        }
        let mut functions = Vec::new();
        for target in targets {
            for file in files.iter().map(Path::new) {
                if let Some(source) = Source::of(file) {
                    functions.extend(explain::file(&build, (file, source), target, &flags)?);
                }
            }
        }
        self.view.show(functions, self.function.as_deref(), "")
    }
}

impl CargoExplain {
    /// Exits if the arguments are bad or ask for help.
    pub fn parse_mixed(args: &[OsString]) -> Self {
        Self::parse_from(iter::once("explain".into()).chain(ours_first::<Self>(args)))
    }

    pub fn run(mut self, earlier: Options) -> Result<()> {
        let build = self.view.start(earlier)?;
        // It is the default, and cargo would refuse it beside our profile.
        self.args.retain(|arg| arg != "--release" && arg != "-r");
        let (names, args) = operands(self.args, |_| true);
        if let [_, second, ..] = &names[..] {
            let message = format!("unexpected second function `{}`", second.display());
            return Err(Self::command()
                .error(ErrorKind::TooManyValues, message)
                .into());
        }
        let name = names.first().map(|name| name.to_string_lossy());
        let functions = explain::package(&build, &self.view.target, &self.profile, &args)?;
        let advice = "; --all-targets also compiles the tests and examples";
        self.view.show(functions, name.as_deref(), advice)
    }
}

impl View {
    fn start(&mut self, earlier: Options) -> Result<Build> {
        self.target = self.target.drain(..).unique_by(Target::to_string).collect();
        let build = super::start(self.options.clone().or(earlier))?;
        ensure!(
            !matches!(build, Build::Fallback),
            "only the plugin can explain, and --fallback leaves it out"
        );
        Ok(build)
    }

    fn show(&self, mut functions: Vec<Function>, name: Option<&str>, advice: &str) -> Result<()> {
        let advice = format!(
            "One that gets portable fences is not shown, and a generic, inline or private one is compiled \
             only where it is used{advice}"
        );
        if let Some(name) = name {
            let mut known = Vec::from_iter(functions.iter().map(|it| format!("\n  {}", it.path())));
            known.sort();
            known.dedup();
            let is_exact = functions.iter().any(|it| it.is_called(name));
            let has_part = |it: &Function| it.path().contains(name) || it.name.contains(name);
            functions.retain(|it| it.is_called(name) || !is_exact && has_part(it));
            let others = if known.is_empty() {
                ""
            } else {
                ". These were:"
            };
            ensure!(
                !functions.is_empty(),
                "no function with tags that matches `{name}` was compiled. {advice}{others}{}",
                known.concat()
            );
        } else if functions.is_empty() {
            tell(&format!("no function with tags was compiled. {advice}"));
        }
        let report = Report::new(functions, &env::current_dir()?);
        match self.format {
            Format::Text => {
                let terminal = terminal_size::terminal_size_of(std::io::stdout());
                let width = terminal.map_or(WIDEST, |(width, _)| WIDEST.min(width.0.into()));
                print_coloured(&rmc_explain::text(&report, width))
            }
            Format::Json => print_line(&serde_json::to_vec_pretty(&report)?),
            Format::Dot => print_line(rmc_explain::dot(&report).trim_end().as_bytes()),
        }
    }
}
