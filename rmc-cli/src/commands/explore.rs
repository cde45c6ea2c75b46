//! `rmc explore`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Parser;
use rayon::prelude::*;
use rmc_model::explore::{self, Bounds};
use rmc_model::model::Model;
use rmc_model::test::{Quantifier, Test};
use rmc_model::{graph, parse, report};

use crate::litmus::{self, Folder, Progress};

/// Results are printed in order, this many at a time.
const BATCH: usize = 128;

#[derive(Parser)]
#[command(after_help = "\
Examples:
  rmc explore message_passing.litmus
  rmc explore --model c11 tests/
  rmc explore --why --graph=drawings store_buffering.litmus

The exit status is 0 if every test was explored, whatever it allows, 1 if not, and 2 for a bad command line.")]
pub struct Explore {
    /// Litmus tests, or folders of them
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The memory model [default: by each file's first word; C means rc11]
    #[arg(long, value_parser = litmus::model_parser())]
    model: Option<Model>,
    /// Name the axiom and the cycle that forbid the test's outcome, or show how it comes about
    #[arg(long)]
    why: bool,
    /// Draw an execution with the test's outcome as NAME.dot, and as NAME.svg where dot is installed
    #[arg(long, value_name = "DIR", num_args = 0..=1, require_equals = true, default_missing_value = ".")]
    graph: Option<PathBuf>,
    /// How often a loop that waits on memory may go round
    #[arg(long, value_name = "N", default_value_t = Bounds::default().turns)]
    unroll: u32,
}

struct Explored {
    name: String,
    text: String,
    dot: Option<String>,
}

impl Explore {
    pub fn run(self) -> Result<()> {
        let mut drawings = self.graph.as_deref().map(Folder::new).transpose()?;
        let mut files = litmus::files(&self.files);
        let total = files.len();
        let mut progress = Progress::new(total);
        while !files.is_empty() {
            let batch: Vec<_> = files.drain(..BATCH.min(files.len())).collect();
            let explored = batch
                .into_par_iter()
                .map(|file| self.explore(&file?))
                .inspect(|_| progress.advance(1));
            for result in explored.collect::<Vec<_>>() {
                match result.and_then(|explored| draw(explored, drawings.as_mut())) {
                    Ok(text) => progress.print(&text)?,
                    Err(error) => progress.error(&error),
                }
            }
        }
        let errors = progress.finish();
        ensure!(
            errors == 0,
            "{errors} of {total} tests could not be explored"
        );
        Ok(())
    }

    fn explore(&self, path: &Path) -> Result<Explored> {
        let test = parse::parse(&litmus::read(path)?)
            .map_err(|error| anyhow!("{}:{error}", path.display()))?;
        self.explore_test(&test)
            .with_context(|| path.display().to_string())
    }

    fn explore_test(&self, test: &Test) -> Result<Explored> {
        let usual = Model::of(test.dialect);
        let model = self.model.unwrap_or(usual);
        ensure!(
            model.covers(test.dialect),
            "the model `{model}` is not for this kind of test; try `{usual}` or `sc`"
        );
        let bounds = Bounds {
            turns: self.unroll,
            retries: self.unroll,
            ..Bounds::default()
        };
        let mut text = report::outcomes(test, &explore::explore(test, model, bounds)?);
        let mut dot = None;
        if self.why || self.graph.is_some() {
            // What is of interest about a `forall` is how it could fail.
            let wanted = |state: &[u64]| {
                test.condition.holds(test, state) != (test.quantifier == Quantifier::ForAll)
            };
            let (reason, drawing) = explain(test, model, bounds, wanted)?;
            text.extend(self.why.then_some(reason));
            dot = drawing;
        }
        Ok(Explored {
            name: test.name.clone(),
            text,
            dot,
        })
    }
}

/// How a `wanted` state comes about or why it cannot, in words and as a graph.
fn explain(
    test: &Test,
    model: Model,
    bounds: Bounds,
    wanted: impl Fn(&[u64]) -> bool,
) -> Result<(String, Option<String>)> {
    if let Some((_, execution)) = explore::find(test, model, bounds, &wanted)? {
        let text = format!(
            "Allowed by this execution:\n{}",
            report::execution(test, &execution)
        );
        return Ok((text, Some(graph::dot(test, &execution, None))));
    }
    let reasons = explore::why(test, model, bounds, &wanted)?;
    let Some((violation, execution)) = reasons.first() else {
        let other = explore::find(test, model, bounds, |_| true)?;
        let text =
            "No candidate execution has that outcome: the writes cannot produce those values.\n";
        return Ok((
            text.into(),
            other.map(|(_, execution)| graph::dot(test, &execution, None)),
        ));
    };
    let text = reasons
        .iter()
        .map(|(violation, execution)| report::violation(test, violation, execution))
        .collect();
    Ok((text, Some(graph::dot(test, execution, Some(violation)))))
}

fn draw(
    Explored {
        name,
        mut text,
        dot,
    }: Explored,
    folder: Option<&mut Folder>,
) -> Result<String> {
    if let Some((folder, dot)) = folder.zip(dot) {
        for path in folder.write_graph(&name, &dot)? {
            text += &format!("Graph {}\n", path.display());
        }
    }
    Ok(text)
}
