//! `rmc stabilize`.

use std::io::{Write, stderr};
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use clap::Parser;
use rmc_stabilize::edges::{self, Goal};
use rmc_stabilize::hardware::{self, Check, Mapping};
use rmc_stabilize::{Error, Source};

use crate::litmus;
use crate::process::print_line;

#[derive(Parser)]
#[command(after_help = "\
Examples:
  rmc stabilize SB.litmus > fenced.litmus
  rmc stabilize --mapping L SB.litmus
  rmc stabilize --forbid message_passing.litmus

The test goes to standard output, and the report to standard error. The exit status is 1 if the file is \
malformed, if the model says that the result is not stable, or with --check if the test is not. It is 2 for a \
bad command line.")]
pub struct Stabilize {
    /// A hardware or RMC litmus test
    file: PathBuf,
    /// For a hardware test: F (barriers), A (atomics), P (protected reads) or L (locks) [default: F]
    #[arg(long, value_name = "F|A|P|L", group = "job")]
    mapping: Option<Mapping>,
    /// Print nothing, and only say by the exit status whether the test is stable
    #[arg(long, group = "job")]
    check: bool,
    /// For an RMC test: only make its own outcome impossible
    #[arg(long, group = "job")]
    forbid: bool,
    /// For an RMC test: list the edges that could be dropped or weakened
    #[arg(long, group = "job")]
    prune: bool,
}

impl Stabilize {
    pub fn run(self) -> Result<()> {
        let located = |error: Error| match error {
            Error::Malformed(_) => anyhow!("{}:{error}", self.file.display()),
            _ => anyhow!("{}: {error}", self.file.display()),
        };
        let source = Source::new(&litmus::read(&self.file)?).map_err(located)?;
        let name = &source.test.name;
        if self.check {
            ensure!(source.is_stable().map_err(located)?, "{name} is not stable");
            return Ok(());
        }
        if source.is_rmc() {
            ensure!(
                self.mapping.is_none(),
                "--mapping is for hardware tests, and {name} is an RMC test"
            );
            if self.prune {
                let advice = edges::prune(&source).map_err(located)?;
                let text = match advice.is_empty() {
                    true => "Every edge is needed.".into(),
                    false => advice.join("\n"),
                };
                return print_line(text.as_bytes());
            }
            let goal = if self.forbid {
                Goal::Forbid
            } else {
                Goal::Sequential
            };
            let (text, added) = edges::add(&source, goal).map_err(located)?;
            report(&[format!("Edges added: {added}.")]);
            return print_line(text.trim_end().as_bytes());
        }
        ensure!(
            !self.forbid && !self.prune,
            "--forbid and --prune are for RMC tests, and {name} is a hardware test"
        );
        let result =
            hardware::stabilize(&source, self.mapping.unwrap_or(Mapping::F)).map_err(located)?;
        report(&result.report);
        match result.check {
            Check::Refuted(outcome) => bail!("the model disagrees with this mapping: {outcome}"),
            Check::Passed | Check::TooLarge => print_line(result.text.trim_end().as_bytes()),
        }
    }
}

fn report(lines: &[String]) {
    // Nobody may be listening, and that is no failure.
    let _ = writeln!(stderr(), "{}", lines.join("\n"));
}
