//! Finds what the programmer may want to change.

use std::collections::BTreeSet;

use rmc_explain::{Edge, Function, Hint, HintKind, MechanismKind, Place, list, number};
use rmc_solver::Scope;
use rmc_solver::explain::Rescoped;

use super::mechanisms::{Found, Site};
use super::{Solved, places};
use crate::markers::{EdgeMarker, Marker};

fn hint(kind: HintKind, place: &Place, message: String) -> Hint {
    Hint {
        kind,
        place: place.clone(),
        message,
    }
}

/// What the source alone shows.
pub fn of_markers(markers: &[Marker]) -> Vec<Hint> {
    let edges = Vec::from_iter(markers.iter().filter_map(Marker::edge));
    let mut seen: BTreeSet<&String> = edges.iter().flat_map(|it| [&it.from, &it.to]).collect();
    let unused = (markers.iter().filter_map(Marker::label)).filter(|label| seen.insert(&label.tag));
    let mut hints = Vec::from_iter(unused.map(|label| {
        let message = format!("the tag `{}` is in no edge of this function", label.tag);
        hint(HintKind::UnusedTag, &places::parse(&label.place), message)
    }));
    // The solver never sees the second of two such edges.
    for (index, edge) in edges.iter().enumerate() {
        let is_twin = |it: &&&EdgeMarker| {
            (&it.from, &it.to, it.kind, it.scope) == (&edge.from, &edge.to, edge.kind, edge.scope)
                && it.options == edge.options
                && it.place != edge.place
        };
        if let Some(first) = edges[..index].iter().find(is_twin)
            && edge.scope == Scope::Everywhere
        {
            let place = places::parse(&edge.place);
            let first = places::parse(&first.place).seen_from(&place);
            let message = format!("this edge repeats that of {first}");
            hints.push(hint(HintKind::ImpliedEdge, &place, message));
        }
    }
    hints
}

impl Solved<'_> {
    pub(super) fn hints(&self, report: &Function, found: &[Found]) -> Vec<Hint> {
        let flaw = self.answer.flaw.clone();
        let mut hints =
            Vec::from_iter(flaw.map(|it| hint(HintKind::NotOptimal, &report.place, it)));
        for (index, edge) in report.edges.iter().enumerate() {
            hints.extend(self.rescoping(report, index));
            let others = &self.accounts[index].implied_by;
            if !others.is_empty() {
                let others = names(report, others.iter().map(|other| other.0));
                let message = format!("{edge} is implied by {others}");
                hints.push(hint(HintKind::ImpliedEdge, &edge.place, message));
            }
        }
        hints.extend(self.wide_actions(report));
        hints.extend(found.iter().filter_map(|it| self.barrier_in_loop(it)));
        hints
    }

    /// Only if that would save an instruction, which the edges that share it may prevent.
    fn rescoping(&self, report: &Function, index: usize) -> Option<Hint> {
        let edge = &report.edges[index];
        let (site, reach) = match self.accounts[index].free_if? {
            Rescoped::ToCall => ("at the top of the function".to_owned(), "calls"),
            Rescoped::ToTurn => (format!("just before `{}`", edge.from), "turns of the loop"),
            Rescoped::ToNothing => {
                let message = format!(
                    "{edge} reaches only from one call to the next, and as {} would order nothing; \
                     if that is not meant, check the order of its tags",
                    edge.kind.form(true)
                );
                return Some(hint(HintKind::BetweenCalls, &edge.place, message));
            }
        };
        let could_be_free = |&other: &usize| {
            matches!(
                self.accounts[other].free_if,
                Some(Rescoped::ToCall | Rescoped::ToTurn)
            )
        };
        let mut mechanisms = edge.mechanisms.iter().map(|&it| &report.mechanisms[it]);
        let saved = mechanisms.find(|it| !it.is_free() && it.edges.iter().all(could_be_free))?;
        let change = match edge.here {
            true => "when declared".to_owned(),
            false => format!("as {}", edge.kind.form(true)),
        };
        let mut message =
            format!("{edge} would be free {change} {site}, if it need not reach later {reach}");
        if saved.edges.len() > 1 {
            let others = saved.edges.iter().copied().filter(|&other| other != index);
            message += &format!("; {} must change with it", names(report, others));
        }
        Some(hint(HintKind::FreeAsHere, &edge.place, message))
    }

    fn wide_actions(&self, report: &Function) -> Vec<Hint> {
        let is_paid =
            |edge: &&Edge| (edge.mechanisms.iter()).any(|&it| !report.mechanisms[it].is_free());
        let paid = report.edges.iter().filter(is_paid);
        let tags = BTreeSet::from_iter(paid.flat_map(|edge| [&edge.from, &edge.to]));
        let hints = tags.into_iter().filter_map(|tag| {
            let message = format!(
                "`{tag}` also holds the plain read that finds its location; \
                 its edges may be cheaper if that comes before the label"
            );
            let place = self.place(self.read_of_address(tag)?);
            Some(hint(HintKind::WideAction, &place, message))
        });
        hints.collect()
    }

    fn barrier_in_loop(
        &self,
        Found {
            site, mechanism, ..
        }: &Found,
    ) -> Option<Hint> {
        let (&Site::Link(link), MechanismKind::Barrier) = (site, mechanism.kind) else {
            return None;
        };
        let next = self.point(self.description.problem.links[link.0].to);
        self.description.cfg.loops(next).next()?;
        let message = format!(
            "{} is inside a loop, and is paid on each turn that passes it (about {} a call)",
            mechanism.name(),
            number(mechanism.runs)
        );
        Some(hint(HintKind::BarrierInLoop, &mechanism.place, message))
    }
}

fn names(report: &Function, edges: impl Iterator<Item = usize>) -> String {
    let names = edges.map(|edge| report.edges[edge].to_string());
    list(&Vec::from_iter(names), "and")
}
