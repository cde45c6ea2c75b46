//! Stabilises a hardware test.
//!
//! Each thread's `flow` gives its accesses and their locations. The critical `cycles` among those say what each pair
//! needs, `ordered` finds the pairs that have it already, and the `mapping` has `fences` and `rewrite` mend the rest
//! in the `listing`.

mod cycles;
mod fences;
mod flow;
mod listing;
mod mapping;
mod ordered;
mod rewrite;

use std::collections::BTreeSet;

use itertools::Itertools;
use rmc_model::explore::{Bounds, Outcomes, explore};
use rmc_model::model::Model;
use rmc_model::test::Test;
use rmc_model::{parse, report};

use self::cycles::Pair;
use self::flow::Flow;
use self::listing::Listing;
pub use self::mapping::Mapping;
use crate::{Error, Source, is_sequential, is_too_large};

/// Enough for any test that a person writes, and little enough to give up at once on a larger one.
const CANDIDATES: u64 = 200_000;

/// What the model makes of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Check {
    /// It has exactly the original's sequentially consistent outcomes.
    Passed,
    /// It does not, for this reason.
    Refuted(String),
    /// It is too large to explore.
    TooLarge,
}

/// A stabilised test.
pub struct Stabilized {
    /// Its text.
    pub text: String,
    /// What the model makes of it.
    pub check: Check,
    /// The cycles, the cost and the check, a line each.
    pub report: Vec<String>,
}

/// A test with one instruction on each line, and what is known of it without running it.
struct Analysis {
    listing: Listing,
    test: Test,
    flows: Vec<Flow>,
    /// The pairs that lie on a critical cycle.
    critical: Vec<Pair>,
    /// Those of them that the hardware may reorder.
    fragile: Vec<Pair>,
}

impl Analysis {
    fn new(source: &Source) -> Result<Self, Error> {
        if source.is_rmc() {
            return Err(Error::Impossible("this needs a hardware test".into()));
        }
        let listing = Listing::new(&source.sections);
        let test = parse::parse(&listing.to_string())?;
        let flows: Vec<Flow> = test.threads.iter().map(Flow::new).collect();
        let critical = cycles::pairs(&test, &flows);
        let is_fragile = |pair: &&Pair| !ordered::is_ordered(&test, &flows[pair.thread], pair);
        let fragile = critical.iter().filter(is_fragile).cloned().collect();
        Ok(Self {
            listing,
            test,
            flows,
            critical,
            fragile,
        })
    }

    fn cycles(&self) -> Vec<String> {
        let cycles = self
            .fragile
            .iter()
            .map(|pair| pair.describe(&self.test, &self.flows));
        cycles.unique().collect()
    }
}

/// A critical cycle through each pair that the hardware may reorder. This explores nothing.
pub fn open_cycles(source: &Source) -> Result<Vec<String>, Error> {
    Ok(Analysis::new(source)?.cycles())
}

/// The outcomes of a test, unless it is too large.
fn explored(test: &Test, model: Model, bounds: Bounds) -> Result<Option<Outcomes>, Error> {
    match explore(
        test,
        model,
        Bounds {
            candidates: CANDIDATES,
            ..bounds
        },
    ) {
        Err(error) if is_too_large(&error) => Ok(None),
        outcomes => Ok(Some(outcomes?)),
    }
}

/// Whether the test in `result` has exactly the sequentially consistent outcomes of `source`.
pub fn check(source: &Source, result: &str) -> Result<Check, Error> {
    match explored(&source.test, Model::Sc, Bounds::default())? {
        Some(sequential) => compare(source, &sequential, result),
        None => Ok(Check::TooLarge),
    }
}

/// As [`check`], for a caller that has explored `source` already.
fn compare(source: &Source, sequential: &Outcomes, result: &str) -> Result<Check, Error> {
    let (result, model) = (parse::parse(result)?, Model::of(source.test.dialect));
    // A retry of one of our loops only adds reads.
    let bounds = match sequential.cut_short {
        true => Bounds::default(),
        false => Bounds {
            turns: 0,
            retries: 0,
            ..Bounds::default()
        },
    };
    let Some(found) = explored(&result, model, bounds)? else {
        return Ok(Check::TooLarge);
    };
    let states = |test, outcomes: &Outcomes| -> BTreeSet<String> {
        outcomes
            .states
            .iter()
            .map(|it| report::state(test, it))
            .collect()
    };
    let (after, before) = (states(&result, &found), states(&source.test, sequential));
    Ok(
        match (
            after.difference(&before).next(),
            before.difference(&after).next(),
        ) {
            (Some(extra), _) => Check::Refuted(format!("under {model} it still allows {extra}")),
            (_, Some(lost)) => Check::Refuted(format!("it loses the outcome {lost}")),
            _ => Check::Passed,
        },
    )
}

/// Synchronises the fragile pairs, and checks the result if it is small enough.
pub fn stabilize(source: &Source, mapping: Mapping) -> Result<Stabilized, Error> {
    let (test, model) = (&source.test, Model::of(source.test.dialect));
    mapping::require_support(test.dialect, mapping)?;
    let unchanged = |check, report: &str| Stabilized {
        text: source.text.clone(),
        check,
        report: vec![report.to_owned()],
    };
    let sequential = explored(test, Model::Sc, Bounds::default())?;
    if let Some(sequential) = &sequential
        && explored(test, model, Bounds::default())?
            .is_some_and(|found| is_sequential(&found, sequential))
    {
        return Ok(unchanged(Check::Passed, "The test is stable already."));
    }
    let analysis = Analysis::new(source)?;
    if analysis.fragile.is_empty() && sequential.is_none() {
        return Ok(unchanged(
            Check::TooLarge,
            "The test has no open critical cycle. It was not checked, as it is too large to explore.",
        ));
    }

    let mut report: Vec<String> = analysis
        .cycles()
        .iter()
        .map(|cycle| format!("Critical cycle: {cycle}"))
        .collect();
    let mut listing = analysis.listing.clone();
    let cost = mapping::apply(&analysis, mapping, &mut listing)?;
    report.push(format!(
        "Mapping {mapping:?}: {} fragile pairs; {cost}.",
        analysis.fragile.len()
    ));
    if (mapping, model) == (Mapping::A, Model::Power) {
        report.push("This relies on updates keeping their order, which the model assumes and the architecture does not promise.".into());
    }
    let mut text = listing.to_string();
    let check = match &sequential {
        Some(sequential) => compare(source, sequential, &text)?,
        None => Check::TooLarge,
    };
    match check {
        Check::Passed => report.push(format!(
            "Checked: under {model} it has exactly the sequentially consistent outcomes."
        )),
        Check::TooLarge => {
            report.push("The result was not checked, as it is too large to explore.".into());
            text = text.replacen(
                '\n',
                "\n(* Stabilised, but not checked: too large to explore. *)\n",
                1,
            );
        }
        Check::Refuted(_) => {}
    }
    Ok(Stabilized {
        text,
        check,
        report,
    })
}
