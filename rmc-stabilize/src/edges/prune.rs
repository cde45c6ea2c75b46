//! Finds the declared edges that an RMC test does not need.

use rmc_model::c::{Function, Kind, macro_of_kind};
use rmc_model::model::Model;
use rmc_model::program::Edge;

use super::{KINDS, outcomes};
use crate::{Error, Source};

/// A line for each declared edge that can be dropped or weakened. All of the changes together keep the outcomes.
pub fn prune(source: &Source) -> Result<Vec<String>, Error> {
    let (before, mut test) = (outcomes(&source.test, Model::Rmc)?, source.test.clone());
    let mut advice = Vec::new();
    for (thread, function) in source.functions.iter().enumerate() {
        let declared = declared(function);
        for (index, edge) in source.test.threads[thread].edges.iter().enumerate() {
            // The edge inside `LPRE` or `LPOST` is not the user's to change.
            let is_same =
                |it: &&Edge| (it.kind, &it.from, &it.to) == (edge.kind, &edge.from, &edge.to);
            let Some(written) = declared.iter().find(is_same) else {
                continue;
            };
            for (trial, change) in weakenings(edge, written.scoped) {
                test.threads[thread].edges[index] = trial;
                let after = outcomes(&test, Model::Rmc)?;
                if (&after.states, after.racy) == (&before.states, before.racy) {
                    let name = macro_of_kind(written.kind, written.scoped);
                    let from = edge.from.as_deref().unwrap_or("pre");
                    let to = edge.to.as_deref().unwrap_or("post");
                    advice.push(format!("P{thread}: {name}({from}, {to}) can be {change}"));
                    break;
                }
                test.threads[thread].edges[index] = edge.clone();
            }
        }
    }
    Ok(advice)
}

/// What `edge` could become, weakest first, and the words for that if it was written as `scoped`.
fn weakenings(edge: &Edge, scoped: bool) -> Vec<(Edge, String)> {
    // An edge keeps its place, since code refers to it, and is dropped by losing its ends.
    let dropped = Edge {
        from: None,
        to: None,
        ..edge.clone()
    };
    let mut trials = vec![(dropped, "dropped".to_owned())];
    for kind in KINDS.into_iter().filter(|&kind| kind < edge.kind) {
        let change = format!("weakened to {}", macro_of_kind(kind, scoped));
        trials.push((
            Edge {
                kind,
                ..edge.clone()
            },
            change,
        ));
    }
    trials
}

/// The edges that the function spells out.
fn declared(function: &Function) -> Vec<Edge> {
    let mut edges = Vec::new();
    function.visit_expressions(|expression| {
        if let Kind::Edge(edge) = &expression.kind {
            edges.push(Edge::clone(edge));
        }
    });
    edges
}
