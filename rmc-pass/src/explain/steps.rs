//! Reduces the control flow to the actions and the mechanisms, for drawing.

use std::collections::{BTreeMap, BTreeSet};

use rmc_explain::{Place, Step, StepKind};
use rmc_solver::{AccessKind, LinkId, NodeId, Problem};

use super::Solved;
use super::mechanisms::{Found, Site};

impl Solved<'_> {
    pub(super) fn steps(&self, found: &[Found], start: &Place) -> Vec<Step> {
        let problem = &self.description.problem;
        let mut mechanisms: BTreeMap<Site, Vec<usize>> = BTreeMap::new();
        for (index, it) in found.iter().enumerate() {
            mechanisms.entry(it.site).or_default().push(index);
        }
        let mut ways_out = vec![Vec::new(); problem.nodes.len()];
        let mut sites = Vec::from_iter(problem.node_ids().map(Site::Node));
        for (index, link) in problem.links.iter().enumerate() {
            ways_out[link.from.0].push(Site::Link(LinkId(index)));
            sites.push(Site::Link(LinkId(index)));
        }
        // Nodes are in the order of the code, but for the exit.
        sites.sort_by_key(|&site| match site {
            Site::Node(node) => (node == Problem::EXIT, node, 1),
            Site::Link(link) => (false, problem.links[link.0].to, 0),
        });

        let (mut steps, mut indices) = (Vec::new(), BTreeMap::new());
        for site in sites {
            let mechanisms = mechanisms.remove(&site).unwrap_or_default();
            let own = match site {
                Site::Node(node) => self.step(node, !mechanisms.is_empty(), start),
                Site::Link(_) => None,
            };
            let mechanism = mechanisms.first().map(|&it| &found[it].mechanism);
            let step = own.or_else(|| Some(step(StepKind::Mechanism, mechanism?.place.clone())));
            if let Some(step) = step {
                indices.insert(site, steps.len());
                steps.push(Step { mechanisms, ..step });
            }
        }
        let after = |site: Site| match site {
            Site::Node(node) => ways_out[node.0].clone(),
            Site::Link(link) => vec![Site::Node(problem.links[link.0].to)],
        };
        for (&site, &index) in &indices {
            let (mut work, mut seen) = (after(site), BTreeSet::new());
            while let Some(site) = work.pop() {
                match indices.get(&site) {
                    _ if !seen.insert(site) => {}
                    Some(&next) => steps[index].next.push(next),
                    None => work.extend(after(site)),
                }
            }
            steps[index].next.sort_unstable();
        }
        merge_runs(steps)
    }

    /// The step for `node`, if it is an end of the call, an action, or an access with a mechanism.
    fn step(&self, node: NodeId, has_mechanism: bool, start: &Place) -> Option<Step> {
        let (actions, point) = (&self.description.actions, self.point(node));
        let mut tags = Vec::from_iter(actions.tags(point).map(String::from));
        let kind = match self.description.problem.step(node) {
            _ if node == Problem::ENTRY => return Some(step(StepKind::Entry, start.clone())),
            _ if node == Problem::EXIT => return Some(step(StepKind::Exit, start.clone())),
            rmc_solver::Step::Access(access) if has_mechanism || !tags.is_empty() => {
                match access.kind {
                    AccessKind::Read => StepKind::Read,
                    AccessKind::Write => StepKind::Write,
                    AccessKind::Update | AccessKind::Mixed => StepKind::ReadWrite,
                    AccessKind::Transfer => StepKind::Transfer,
                }
            }
            &rmc_solver::Step::Begin(action) if self.is_empty(action) => {
                tags = vec![actions.list[action.0].tag.clone()];
                StepKind::Noop
            }
            _ => return None,
        };
        Some(Step {
            tags,
            ..step(kind, self.place(point))
        })
    }

    fn is_empty(&self, action: rmc_solver::ActionId) -> bool {
        let nodes = &self.description.problem.nodes;
        !nodes.iter().any(|node| {
            matches!(&node.step, rmc_solver::Step::Access(access)
                if access.labels.iter().any(|label| label.action == action))
        })
    }
}

fn step(kind: StepKind, place: Place) -> Step {
    Step {
        kind,
        tags: Vec::new(),
        place,
        mechanisms: Vec::new(),
        next: Vec::new(),
    }
}

/// Makes one step of the accesses that follow each other on one line, in the same actions.
fn merge_runs(steps: Vec<Step>) -> Vec<Step> {
    let is_access = |step: &Step| {
        matches!(
            step.kind,
            StepKind::Read | StepKind::Write | StepKind::ReadWrite
        )
    };
    let mut merged: Vec<Step> = Vec::new();
    let mut renumbered = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let mut ways_in = (0..steps.len()).filter(|&from| steps[from].next.contains(&index));
        let last = merged.len().wrapping_sub(1);
        match merged.last_mut() {
            Some(run)
                if is_access(run)
                    && is_access(step)
                    && (&run.tags, &run.place) == (&step.tags, &step.place)
                    && ways_in.all(|from| renumbered.get(from) == Some(&last)) =>
            {
                if run.kind != step.kind {
                    run.kind = StepKind::ReadWrite;
                }
                run.mechanisms.extend(&step.mechanisms);
                run.next.retain(|&next| next != index);
                run.next.extend(&step.next);
            }
            _ => merged.push(step.clone()),
        }
        renumbered.push(merged.len() - 1);
    }
    for step in &mut merged {
        let next = BTreeSet::from_iter(step.next.iter().map(|&next| renumbered[next]));
        step.next = next.into_iter().collect();
    }
    merged
}
