//! The end-to-end tests: one per source file, program or command. See `tests/README.md`.

mod builds;
mod by_hand;
mod case_studies;
mod crosscheck;
mod explain;
mod hazards;
mod large;
mod mistakes;
mod outside;
mod placements;
mod protocols;
mod unmarked;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Result, ensure};
use libtest_mimic::{Arguments, Trial};
use rmc_tests::{Compilers, in_repo};

struct Suite {
    compilers: Arc<Compilers>,
    trials: Vec<Trial>,
}

impl Suite {
    fn add(&mut self, name: String, test: impl FnOnce(&Compilers) -> Result<()> + Send + 'static) {
        let compilers = Arc::clone(&self.compilers);
        self.trials.push(Trial::test(name, move || {
            test(&compilers).map_err(|error| format!("{error:#}").into())
        }));
    }
}

/// The name and the path of each file in a folder of `tests/`, in order.
fn sources(folder: &str) -> Result<Vec<(String, PathBuf)>> {
    let mut sources = Vec::new();
    for entry in fs::read_dir(in_repo("tests").join(folder))? {
        let entry = entry?;
        sources.push((entry.file_name().display().to_string(), entry.path()));
    }
    ensure!(!sources.is_empty(), "tests/{folder} is empty");
    sources.sort();
    Ok(sources)
}

fn main() -> Result<ExitCode> {
    let arguments = Arguments::from_args();
    let mut suite = Suite {
        compilers: Arc::new(Compilers::new()?),
        trials: Vec::new(),
    };
    placements::register(&mut suite)?;
    unmarked::register(&mut suite)?;
    mistakes::register(&mut suite)?;
    by_hand::register(&mut suite);
    crosscheck::register(&mut suite)?;
    hazards::register(&mut suite);
    builds::register(&mut suite);
    large::register(&mut suite);
    outside::register(&mut suite);
    case_studies::register(&mut suite)?;
    explain::register(&mut suite);
    protocols::register(&mut suite)?;
    Ok(libtest_mimic::run(&arguments, suite.trials).exit_code())
}
