//! Compares the explorer with tables of verdicts, and reports what exploring them cost.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;
use rmc_model::explore::{Bounds, explore};
use rmc_model::{parse, report};

/// Explores every row of each table, and fails if a verdict differs.
#[derive(Parser)]
struct Arguments {
    /// Tab-separated verdicts for the litmus tests beside them; tests/README.md describes the columns
    #[arg(required = true)]
    tables: Vec<PathBuf>,
}

/// The columns in which the explorer disagrees with `row`.
fn disagreements(folder: &Path, row: &HashMap<String, String>) -> Result<Vec<String>> {
    let column = |name| {
        row.get(name)
            .with_context(|| format!("there is no column `{name}`"))
    };
    let test = parse::parse(&parse::decode(&fs::read(folder.join(column("file")?))?)?)?;
    let outcomes = explore(&test, column("model")?.parse()?, Bounds::default())?;
    column("observation")?;
    let found = [
        ("observation", report::observation(&outcomes).to_owned()),
        ("states", outcomes.states.len().to_string()),
        (
            "undefined",
            if outcomes.racy { "yes" } else { "no" }.to_owned(),
        ),
    ];
    let differs = |(name, found): (&str, String)| {
        let expected = row
            .get(name)
            .filter(|expected| *expected != "-" && **expected != found)?;
        Some(format!("{name} is {found}, not {expected}"))
    };
    Ok(found.into_iter().filter_map(differs).collect())
}

fn main() -> Result<()> {
    let (mut passed, mut failed) = (0, 0);
    for table in Arguments::parse().tables {
        let reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(&table);
        for row in reader
            .with_context(|| format!("cannot read {}", table.display()))?
            .deserialize()
        {
            let row: HashMap<String, String> = row?;
            let faults = disagreements(&table.with_file_name(""), &row)
                .unwrap_or_else(|error| vec![format!("{error:#}")]);
            for fault in &faults {
                println!(
                    "{}: {:?} under {:?}: {fault}",
                    table.display(),
                    row.get("file"),
                    row.get("model")
                );
            }
            passed += usize::from(faults.is_empty());
            failed += usize::from(!faults.is_empty());
        }
    }
    let usage = getrusage(UsageWho::RUSAGE_SELF)?;
    let milliseconds = (usage.user_time() + usage.system_time()).num_milliseconds();
    println!(
        "{milliseconds} ms of CPU time, {} MB at most",
        usage.max_rss() / 1024
    );
    println!("verdicts: {passed} passed, {failed} failed");
    ensure!(
        passed > 0 && failed == 0,
        "the explorer disagrees with the tables"
    );
    Ok(())
}
