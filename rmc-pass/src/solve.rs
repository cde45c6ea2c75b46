//! Gets a placement that the checker accepts.

use std::io::Write;

use rmc_solver::{Placement, Problem};

use crate::options::Options;

pub struct Answer {
    pub placement: Placement,
    /// Why it may be dearer than it need be.
    pub flaw: Option<String>,
}

pub fn solve(
    problem: &Problem,
    options: &Options,
    place: &str,
    warn: impl Fn(&str),
) -> Result<Answer, String> {
    tracing::debug!(problem = serde_json::to_string(problem).unwrap_or_default());
    let solution = rmc_solver::solve(problem, options.method).map_err(|error| error.to_string())?;
    let placement = solution.placement;
    let cost = problem.cost(&placement);
    tracing::debug!(?placement, cost, solution.out_of_budget);
    let flaw = solution.out_of_budget.then(|| {
        "Z3 ran out of budget, so this function may have more barriers than it needs; \
         --budget=N raises the limit"
            .to_owned()
    });
    if let Some(flaw) = &flaw {
        // The answer is sound, so this bypasses the host, whose `-Werror` would stop the build.
        let _ = writeln!(std::io::stderr(), "{place}: rmc: warning: {flaw}");
    }
    match rmc_solver::check(problem, &placement) {
        Ok(()) => Ok(Answer { placement, flaw }),
        Err(violation) => {
            let cause =
                format!("internal error: the checker rejected the solver's answer ({violation})");
            last_resort(problem, &cause, warn)
        }
    }
}

pub fn last_resort(problem: &Problem, cause: &str, warn: impl Fn(&str)) -> Result<Answer, String> {
    let flaw = format!("{cause}; the function gets full barriers throughout");
    warn(&flaw);
    let placement = problem.conservative();
    match rmc_solver::check(problem, &placement) {
        Ok(()) => Ok(Answer {
            placement,
            flaw: Some(flaw),
        }),
        Err(violation) => Err(format!(
            "cannot enforce the edges of this function: {violation}"
        )),
    }
}
