//! Tells the user what was done to a function: in remarks, and in the file that `RMC_REPORT` names.
//!
//! Nothing here runs unless one of those is asked for, and nothing here changes the code.

mod hints;
mod mechanisms;
mod obstacles;
mod places;
mod reasons;
mod steps;

use std::env;
use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;

use rmc_explain::{Edge, EdgeKind, Place, demangle};
use rmc_solver::explain::Account;
use rmc_solver::{EdgeId, NodeId, Scope};

use self::mechanisms::Found;
use crate::Error;
use crate::access::Shape;
use crate::cfg::Point;
use crate::describe::Description;
use crate::llvm::{self, Function, Module};
use crate::markers::Marker;
use crate::solve::Answer;
use crate::target::Target;

/// A solved function, before it is rewritten.
struct Solved<'a> {
    module: &'a Module,
    target: &'a Target,
    description: &'a Description,
    answer: &'a Answer,
    accounts: Vec<Account>,
}

/// `markers` are from before dead code was removed.
pub fn explain(
    module: &Module,
    function: Function,
    markers: &[Marker],
    target: &Target,
    description: &Description,
    answer: &Answer,
) -> Result<(), Error> {
    deliver(module, function, || {
        let solved = Solved {
            module,
            target,
            description,
            answer,
            accounts: rmc_solver::explain::explain(&description.problem, &answer.placement),
        };
        solved.complete(outline(module, function, markers))
    })
}

/// All that can be said of a function with no edges is that its tags do nothing.
pub fn without_edges(module: &Module, function: Function, markers: &[Marker]) -> Result<(), Error> {
    match markers.iter().any(|marker| marker.label().is_some()) {
        true => deliver(module, function, || outline(module, function, markers)),
        false => Ok(()),
    }
}

fn outline(module: &Module, function: Function, markers: &[Marker]) -> rmc_explain::Function {
    let symbol = function.get_name().to_string_lossy().into_owned();
    rmc_explain::Function {
        name: demangle(&symbol),
        symbols: vec![symbol],
        target: module.get_triple().as_str().to_string_lossy().into_owned(),
        place: places::of_function(function, markers),
        hints: hints::of_markers(markers),
        ..Default::default()
    }
}

impl Solved<'_> {
    fn complete(&self, mut report: rmc_explain::Function) -> rmc_explain::Function {
        let found = self.mechanisms();
        report.mechanisms = found.iter().map(|it| it.mechanism.clone()).collect();
        // An empty sum would be negative zero.
        report.cost = (report.mechanisms.iter()).fold(0.0, |sum, it| sum + it.cost);
        report.edges = (0..self.accounts.len())
            .map(|edge| self.edge(EdgeId(edge), &report, &found))
            .collect();
        report.steps = self.steps(&found, &report.place);
        report.hints.extend(self.hints(&report, &found));
        report
    }

    fn edge(&self, edge: EdgeId, report: &rmc_explain::Function, found: &[Found]) -> Edge {
        let declaration = &self.description.edges.declarations[edge.0];
        let chain_supports = &self.accounts[edge.0].chain_supports;
        let mut mechanisms = Vec::from_iter(0..report.mechanisms.len());
        mechanisms.retain(|&it| report.mechanisms[it].edges.contains(&edge.0));
        let (chained, direct): (Vec<usize>, Vec<usize>) = (mechanisms.iter())
            .partition(|&&it| (found[it].support).is_some_and(|it| chain_supports.contains(&it)));
        let is_shared = direct
            .iter()
            .any(|&it| report.mechanisms[it].edges.len() > 1);
        Edge {
            kind: match declaration.kind {
                rmc_solver::EdgeKind::Execution => EdgeKind::Execution,
                rmc_solver::EdgeKind::Visibility => EdgeKind::Visibility,
                rmc_solver::EdgeKind::Push => EdgeKind::Push,
            },
            from: declaration.from.clone(),
            to: declaration.to.clone(),
            here: declaration.scope == Scope::Here,
            place: places::parse(&declaration.place),
            cost: (mechanisms.iter()).fold(0.0, |sum, &it| sum + report.mechanisms[it].cost),
            needs_nothing: mechanisms.is_empty().then(|| self.why_nothing(edge)),
            refused: self.refusals(edge, is_shared),
            chained,
            mechanisms,
        }
    }

    fn point(&self, node: NodeId) -> Point {
        self.description.origins[node.0]
    }

    fn accesses<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = (Point, Shape)> + 'a {
        let shapes = &self.description.shapes;
        (self.points_tagged(tag)).filter_map(|point| Some((point, shapes[point.index()]?)))
    }

    /// The instructions inside the actions with this tag.
    fn points_tagged<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = Point> + 'a {
        let Description { cfg, actions, .. } = self.description;
        (cfg.points()).filter(move |&point| actions.tags(point).any(|it| it == tag))
    }
}

fn deliver(
    module: &Module,
    function: Function,
    report: impl FnOnce() -> rmc_explain::Function,
) -> Result<(), Error> {
    let file = env::var_os("RMC_REPORT").filter(|file| !file.is_empty());
    let wants_remarks = llvm::wants_remarks(module);
    if file.is_none() && !wants_remarks {
        return Ok(());
    }
    let report = report();
    if wants_remarks {
        remark(function, report.clone());
    }
    file.map_or(Ok(()), |file| append(file.into(), &report))
}

fn remark(function: Function, mut report: rmc_explain::Function) {
    report.shorten_paths(&env::current_dir().unwrap_or_default());
    let say = |place: &Place, text: String| match place.file == report.place.file {
        true => llvm::remark(function, Some(place.line), &text),
        false => llvm::remark(function, None, &format!("{place}: {text}")),
    };
    for (index, edge) in report.edges.iter().enumerate() {
        let refusals = edge.refused.iter().map(ToString::to_string);
        for phrase in report.enforcement(index).into_iter().chain(refusals) {
            say(&edge.place, format!("{edge}: {phrase}"));
        }
    }
    for phrase in report.other_mechanisms() {
        say(&report.place, phrase);
    }
    for hint in &report.hints {
        say(&hint.place, format!("hint: {}", hint.message));
    }
}

/// One write for each line, since compilers and their threads share the file.
fn append(file: PathBuf, report: &rmc_explain::Function) -> Result<(), Error> {
    let write = || {
        let line = serde_json::to_string(report)? + "\n";
        let mut file = OpenOptions::new().create(true).append(true).open(&file)?;
        file.write_all(line.as_bytes())
    };
    write().map_err(|error| {
        let cause = format!("cannot write RMC_REPORT, {}: {error}", file.display());
        Error::new(&report.place.to_string(), cause)
    })
}
