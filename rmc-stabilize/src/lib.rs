//! Adds just enough synchronisation to a litmus test for it to behave as if sequentially consistent.
//!
//! [`hardware`] follows Jade Alglave and Luc Maranget, "Stability in Weak Memory Models" (2011). [`edges`] searches
//! for RMC edges by exploration.

pub mod edges;
pub mod hardware;

use rmc_model::c::Function;
use rmc_model::explore::{self, Bounds, Outcomes, explore};
use rmc_model::model::Model;
use rmc_model::parse::{self, Sections};
use rmc_model::test::{Dialect, Test};

/// Why a test cannot be stabilised.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It does not parse.
    #[error("{0}")]
    Malformed(#[from] parse::Error),
    /// It is too big, or misbehaves.
    #[error("{0}")]
    Unexplorable(#[from] explore::Error),
    /// What was asked cannot be done for it.
    #[error("{0}")]
    Impossible(String),
}

/// A hardware or RMC test, and its text.
pub struct Source {
    /// The test.
    pub test: Test,
    text: String,
    functions: Vec<Function>,
    sections: Sections,
}

impl Source {
    /// Parses a test.
    pub fn new(text: &str) -> Result<Self, Error> {
        let (test, functions, sections) = parse::parse_with_text(text)?;
        if test.dialect == Dialect::C {
            return Err(Error::Impossible(
                "a C test has orderings of its own; use a hardware test or an RMC one".into(),
            ));
        }
        Ok(Self {
            test,
            text: text.to_owned(),
            functions,
            sections,
        })
    }

    /// Whether it is an RMC test.
    pub fn is_rmc(&self) -> bool {
        self.test.dialect == Dialect::Rmc
    }

    /// Whether every execution is sequentially consistent. A hardware test that is too large to explore is judged by
    /// its critical cycles, which errs towards no.
    pub fn is_stable(&self) -> Result<bool, Error> {
        match explored_stable(&self.test) {
            Err(error) if !self.is_rmc() && is_too_large(&error) => {
                Ok(hardware::open_cycles(self)?.is_empty())
            }
            stable => Ok(stable?),
        }
    }
}

fn is_too_large(error: &explore::Error) -> bool {
    !matches!(
        error,
        explore::Error::BadAddress { .. } | explore::Error::MixedSizes { .. }
    )
}

/// Every model allows the sequentially consistent executions, so it is enough to count.
fn is_sequential(outcomes: &Outcomes, sequential: &Outcomes) -> bool {
    let count = |outcomes: &Outcomes| outcomes.positive + outcomes.negative;
    !outcomes.racy && count(outcomes) == count(sequential) && outcomes.states == sequential.states
}

fn explored_stable(test: &Test) -> Result<bool, explore::Error> {
    let under = |model| explore(test, model, Bounds::default());
    Ok(is_sequential(
        &under(Model::of(test.dialect))?,
        &under(Model::Sc)?,
    ))
}
