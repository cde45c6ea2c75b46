//! The mappings: which accesses each rewrites, and which pairs it leaves to barriers.

use std::collections::BTreeSet;
use std::str::FromStr;

use itertools::Itertools;
use rmc_model::test::Dialect;
use rmc_solver::EdgeKind;

use super::cycles::Pair;
use super::listing::Listing;
use super::rewrite::Editor;
use super::{Analysis, fences};
use crate::Error;

/// A way of synchronising the fragile pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// Barriers.
    F,
    /// Read-modify-writes.
    A,
    /// A read-modify-write for each first read, and barriers.
    P,
    /// A lock for each location.
    L,
}

impl FromStr for Mapping {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let is_named = |mapping: &Self| format!("{mapping:?}").eq_ignore_ascii_case(name);
        [Self::F, Self::A, Self::P, Self::L]
            .into_iter()
            .find(is_named)
            .ok_or("the mappings are F, A, P and L")
    }
}

pub fn require_support(dialect: Dialect, mapping: Mapping) -> Result<(), Error> {
    if mapping == Mapping::F || matches!(dialect, Dialect::X86 | Dialect::X86_64 | Dialect::Power) {
        return Ok(());
    }
    Err(Error::Impossible(format!(
        "mapping {mapping:?} is defined only for x86 and Power; use mapping F"
    )))
}

/// Edits the listing, and says what that costs.
pub(super) fn apply(
    analysis: &Analysis,
    mapping: Mapping,
    listing: &mut Listing,
) -> Result<String, Error> {
    let (flows, is_power) = (&analysis.flows, analysis.test.dialect == Dialect::Power);
    let ends = |pair: &Pair| [(pair.thread, pair.first), (pair.thread, pair.second)];
    let event = |&(thread, index): &(usize, usize)| flows[thread].events[index];
    let mut pairs = analysis.fragile.clone();
    let accesses: BTreeSet<(usize, usize)> = match mapping {
        Mapping::F => BTreeSet::new(),
        Mapping::A if is_power => {
            // It orders only update with update, so a barrier or a dependency elsewhere on the cycle is no help.
            pairs.clear();
            analysis.critical.iter().flat_map(ends).collect()
        }
        Mapping::A => pairs.drain(..).map(|pair| ends(&pair)[0]).collect(),
        Mapping::P => pairs
            .iter()
            .map(|pair| ends(pair)[0])
            .filter(|first| !event(first).writes)
            .collect(),
        Mapping::L => {
            pairs.clear();
            let contested: BTreeSet<_> = analysis
                .critical
                .iter()
                .flat_map(ends)
                .map(|it| event(&it).address)
                .collect();
            let all = flows.iter().enumerate().flat_map(|(thread, flow)| {
                (0..flow.events.len()).map(move |index| (thread, index))
            });
            all.filter(|it| event(it).address.is_none() || contested.contains(&event(it).address))
                .collect()
        }
    };
    // A protected read ends in a write, so a later read needs a full barrier, and a later write a cumulative one.
    for pair in pairs.iter_mut().filter(|_| mapping == Mapping::P) {
        let least = if event(&ends(pair)[1]).writes {
            EdgeKind::Visibility
        } else {
            EdgeKind::Push
        };
        pair.need = pair.need.max(least);
    }

    let mut editor = Editor::new(analysis, listing);
    let mut added = Vec::new();
    for (thread, index) in accesses.into_iter().unique_by(|it| (it.0, event(it).at)) {
        added.extend(editor.edit(thread, index, mapping)?);
    }
    added.extend(fences::place(analysis, &pairs, listing)?);
    let weight: u32 = added.iter().map(|(_, weight)| weight).sum();
    let kinds = added
        .iter()
        .map(|(name, _)| name.replace('\n', " + "))
        .sorted()
        .dedup_with_count();
    Ok(format!(
        "{}, of weight {weight}",
        kinds
            .map(|(count, name)| format!("{count} {name}"))
            .join(", ")
    ))
}
