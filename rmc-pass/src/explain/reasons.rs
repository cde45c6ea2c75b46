//! Puts the solver's verdicts into words: why an edge needs nothing, and why a cheaper way was refused.

use rmc_explain::Refusal;
use rmc_solver::explain::{Rescoped, Verdict, Way};
use rmc_solver::target::Need;
use rmc_solver::{AccessKind, EdgeId, EdgeKind, NodeId, Problem, Scope, Upgrade};

use super::Solved;
use crate::access::Shape;
use crate::markers::EdgeMarker;

const PRE: &str = "`pre` includes the caller's accesses, which are out of reach";
const POST: &str = "`post` includes the caller's accesses, which are out of reach";
const OTHER_COPY: &str =
    "the edge reaches into the next call, which may run another copy of this function";

impl Solved<'_> {
    pub(super) fn why_nothing(&self, edge: EdgeId) -> String {
        let EdgeMarker {
            from,
            to,
            kind,
            scope,
            ..
        } = &self.description.edges.declarations[edge.0];
        let is_empty = |&tag: &&String| {
            !["pre", "post"].contains(&tag.as_str()) && self.accesses(tag).next().is_none()
        };
        if !self.accounts[edge.0].is_reached {
            let scope = if *scope == Scope::Here {
                " in its scope"
            } else {
                ""
            };
            format!("no path{scope} leads from `{from}` to `{to}`")
        } else if let Some(tag) = [from, to].into_iter().find(is_empty) {
            format!("`{tag}` has no shared access, so the edge counts only as part of a chain")
        } else if *kind == EdgeKind::Execution {
            "no thread can tell when a write executes".to_owned()
        } else {
            "only a push keeps a write ahead of a later read".to_owned()
        }
    }

    /// Ways that are refused for one reason are put together.
    pub(super) fn refusals(&self, edge: EdgeId, is_shared: bool) -> Vec<Refusal> {
        let mut refusals: Vec<Refusal> = Vec::new();
        for refusal in &self.accounts[edge.0].refusals {
            let way = match refusal.way {
                Way::Dependency => "a dependency".to_owned(),
                Way::Upgrade => "acquire/release".to_owned(),
                Way::Barrier(barrier) => match (self.target.barrier)(barrier).instructions() {
                    Some(instructions) => format!("`{instructions}`"),
                    None => "a compiler barrier".to_owned(),
                },
            };
            let reason = match refusal.verdict {
                Verdict::Unmet(need, last, node) => {
                    self.why_unmet([edge, last], refusal.way, need, node)
                }
                Verdict::NoSaving if is_shared => {
                    "enough for this edge, but sharing is cheaper".into()
                }
                Verdict::NoSaving => "enough, but it would run more often or save nothing".into(),
            };
            match refusals.iter_mut().find(|other| other.reason == reason) {
                Some(other) => other.ways.push(way),
                None => refusals.push(Refusal {
                    ways: vec![way],
                    reason,
                }),
            }
        }
        refusals
    }

    /// For the chain from `edge` to `last`, which are the same for one edge.
    fn why_unmet(
        &self,
        [edge, last]: [EdgeId; 2],
        way: Way,
        need: Need,
        destination: NodeId,
    ) -> String {
        let declarations = &self.description.edges.declarations;
        let (from, to) = (&declarations[edge.0].from, &declarations[last.0].to);
        let is_execution = Need::EXECUTION.contains(need);
        let source_without = |ability: fn(&Shape) -> bool| {
            let mut sources = self.accesses(from);
            let unfit =
                sources.find(|(_, shape)| shape.kind != AccessKind::Write && !ability(shape));
            (unfit.map(|(point, _)| self.why_unfit(from, point)))
                .or_else(|| (from == "pre").then(|| PRE.to_owned()))
        };
        let is_post = destination == Problem::EXIT;
        let destination = self.point(destination);
        let reason = match way {
            Way::Barrier(barrier) => {
                let spec = self.target.mechanisms.barrier(barrier);
                if !spec.is_some_and(|spec| (spec.meets | spec.meets_after_branch).contains(need)) {
                    return too_weak(need);
                }
                source_without(|shape| shape.yields_word)
            }
            Way::Upgrade if is_execution => {
                let shape = self.description.shapes[destination.index()].filter(|_| !is_post);
                let could_release = shape.is_some_and(|it| it.release != Upgrade::Impossible);
                source_without(|shape| shape.acquire != Upgrade::Impossible).map(|reason| {
                    match could_release {
                        true => format!("a release would not order the read in `{to}`, and {reason}"),
                        false => reason,
                    }
                })
            }
            Way::Upgrade if need == Need::Push => return too_weak(need),
            Way::Upgrade if is_post => Some(POST.to_owned()),
            Way::Upgrade => Some(self.why_unfit(to, destination)),
            Way::Dependency if !is_execution => return too_weak(need),
            Way::Dependency => source_without(|shape| shape.yields_word).or_else(|| {
                Some(match self.accounts[edge.0].free_if {
                    Some(Rescoped::ToCall) => format!(
                        "the edge also reaches `{to}` in later calls, which do not use the value read"
                    ),
                    Some(Rescoped::ToTurn) => format!(
                        "the edge also reaches `{to}` in later turns of the loop, which do not use the value read"
                    ),
                    Some(Rescoped::ToNothing) => format!("the edge reaches `{to}` only in later calls"),
                    None if to == "post" => POST.to_owned(),
                    None => self.why_independent(from, to, destination, need),
                })
            }),
        };
        reason.unwrap_or_else(|| {
            let is_wide =
                |tag: &&String| way == Way::Upgrade && self.read_of_address(tag).is_some();
            match [from, to].into_iter().find(is_wide) {
                Some(tag) => format!("`{tag}` also holds a plain read, and {OTHER_COPY}"),
                None => OTHER_COPY.to_owned(),
            }
        })
    }
}

fn too_weak(need: Need) -> String {
    let job = match need {
        Need::ReadRead => "to order two reads",
        Need::ReadWrite => "to order a read before a write",
        Need::WriteWrite => "to order two writes",
        Need::Cumulative => "to pass on what a read saw",
        Need::Push => "for a push",
    };
    format!("too weak {job}")
}
