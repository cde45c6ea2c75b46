//! Finds what the programmer may want to change.

use std::collections::BTreeSet;

use rmc_explain::{Function, Hint, HintKind, MechanismKind, Place, list, number};
use rmc_solver::explain::Rescoped;

use super::mechanisms::{Found, Site};
use super::{Solved, places};
use crate::markers::Marker;

fn hint(kind: HintKind, place: &Place, message: String) -> Hint {
    Hint {
        kind,
        place: place.clone(),
        message,
    }
}

pub fn unused_tags(markers: &[Marker]) -> Vec<Hint> {
    let edges = markers.iter().filter_map(Marker::edge);
    let mut seen: BTreeSet<&String> = edges.flat_map(|edge| [&edge.from, &edge.to]).collect();
    let unused = (markers.iter().filter_map(Marker::label)).filter(|label| seen.insert(&label.tag));
    let hints = unused.map(|label| {
        let message = format!("the tag `{}` is in no edge of this function", label.tag);
        hint(HintKind::UnusedTag, &places::parse(&label.place), message)
    });
    hints.collect()
}

impl Solved<'_> {
    pub(super) fn hints(&self, report: &Function, found: &[Found]) -> Vec<Hint> {
        let flaw = self.answer.flaw.clone();
        let mut hints =
            Vec::from_iter(flaw.map(|it| hint(HintKind::NotOptimal, &report.place, it)));
        for (edge, account) in report.edges.iter().zip(&self.accounts) {
            if let Some(scope) = account.free_if {
                let (site, reach) = match scope {
                    Rescoped::ToCall => ("at the top of the function".to_owned(), "calls"),
                    Rescoped::ToTurn => {
                        (format!("just before `{}`", edge.from), "turns of the loop")
                    }
                };
                let message = format!(
                    "{edge} would be free as {}_HERE {site}, if it need not reach later {reach}",
                    edge.kind
                );
                hints.push(hint(HintKind::FreeAsHere, &edge.place, message));
            }
            let others = (account.implied_by.iter()).map(|other| report.edges[other.0].to_string());
            if others.len() > 0 {
                let message = format!(
                    "{edge} is implied by {}",
                    list(&Vec::from_iter(others), "and")
                );
                hints.push(hint(HintKind::ImpliedEdge, &edge.place, message));
            }
        }
        for Found {
            site, mechanism, ..
        } in found
        {
            let &Site::Link(link) = site else { continue };
            let next = self.point(self.description.problem.links[link.0].to);
            if mechanism.kind == MechanismKind::Barrier
                && self.description.cfg.loops(next).next().is_some()
            {
                let message = format!(
                    "{} is inside a loop, and is paid on each turn that passes it (about {} a call)",
                    mechanism.name(),
                    number(mechanism.runs)
                );
                hints.push(hint(HintKind::BarrierInLoop, &mechanism.place, message));
            }
        }
        hints
    }
}
