//! States a prepared function as a problem for the solver.

use std::collections::{BTreeMap, BTreeSet};

use inkwell::module::Linkage;
use petgraph::Direction::Outgoing;
use rmc_solver::{AccessKind, Action, Copies, Edge, EdgeKind, Problem, TagId};

use crate::access::{self, Classifier, Shape};
use crate::actions::{self, Actions};
use crate::cfg::{Cfg, Point};
use crate::dependency::Chains;
use crate::edges::Edges;
use crate::llvm::{Function, Module, Opcode, Value};
use crate::markers::{self, EdgeMarker, Marker, Markers, TRANSFERRED};
use crate::nodes::Builder;
use crate::polling::polls;
use crate::target::Target;
use crate::{Error, attributes, frequency};

/// A problem, and what its parts stand for.
pub struct Description {
    pub problem: Problem,
    pub cfg: Cfg,
    pub markers: Markers,
    pub actions: Actions,
    pub edges: Edges,
    pub chains: Chains,
    /// How each point touches memory, if it does and an edge could care.
    pub shapes: Vec<Option<Shape>>,
    /// The accesses that bring a full barrier with them, before or after.
    pub implied: BTreeMap<Point, [bool; 2]>,
    /// The labelled loads that poll one location.
    pub polling: BTreeSet<Point>,
    /// The instruction that each node comes from. A barrier on a link goes just before that of its far end.
    pub origins: Vec<Point>,
}

/// `declared` holds the edges from before dead code was removed.
pub fn describe(
    module: &Module,
    function: Function,
    target: &Target,
    declared: &[&EdgeMarker],
) -> Result<Description, Error> {
    let markers = markers::read(function)?;
    let cfg = Cfg::new(function);
    let actions = actions::find(&cfg, &markers)?;
    let edges = Edges::new(&cfg, &markers, &actions, declared);
    let mut shapes = shapes(
        module,
        &cfg,
        &markers,
        Classifier::new(module, target, function),
    );
    let implied = cfg
        .points()
        .filter(|point| shapes[point.index()].is_some_and(|shape| shape.is_atomic_word))
        .map(|point| {
            (
                point,
                (target.implied_barriers)(function, cfg.instruction(point)),
            )
        })
        .filter(|(_, sides)| sides.contains(&true))
        .collect();

    let tagged = |point: Point, end: fn(&Edge) -> Option<TagId>| {
        let ends = || {
            edges
                .list
                .iter()
                .filter(|edge| edge.kind != EdgeKind::Push)
                .map(end)
        };
        actions
            .tags(point)
            .any(|tag| ends().any(|end| end.is_some() && end == edges.tag(tag)))
    };
    let chains = if target.mechanisms.dependency.is_some() {
        let to_post = edges.list.iter().any(|edge| edge.to.is_none());
        let yields_word =
            |point: Point| shapes[point.index()].is_some_and(|shape| shape.yields_word);
        let sources: Vec<Point> = cfg
            .points()
            .filter(|&p| yields_word(p) && tagged(p, |edge| edge.from))
            .collect();
        let destinations: Vec<Point> = cfg
            .points()
            .filter(|&p| to_post || tagged(p, |edge| edge.to))
            .collect();
        Chains::find(module, target, &cfg, &shapes, &sources, &destinations)
    } else {
        Chains::default()
    };
    let carries = |&point: &Point| {
        !actions.labels(point).is_empty() && chains.id(cfg.instruction(point)).is_some()
    };
    let polling = cfg
        .points()
        .filter(carries)
        .filter(|&point| polls(&cfg, &shapes, point))
        .collect();
    if edges
        .list
        .iter()
        .all(|edge| edge.from.is_some() && edge.to.is_some())
    {
        let is_idle = |&point: &Point| {
            actions.labels(point).is_empty() && chains.id(cfg.instruction(point)).is_none()
        };
        cfg.points()
            .filter(is_idle)
            .for_each(|point| shapes[point.index()] = None);
    }

    let problem = Problem {
        target: target.mechanisms.clone(),
        copies: copies(function),
        nodes: Vec::new(),
        links: Vec::new(),
        actions: describe_actions(&cfg, &actions, &edges, &shapes, &polling),
        edges: edges.list.clone(),
    };
    let frequencies = frequency::estimate(&cfg, &actions);
    let description = Description {
        problem,
        cfg,
        markers,
        actions,
        edges,
        chains,
        shapes,
        implied,
        polling,
        origins: Vec::new(),
    };
    let mut builder = Builder {
        module,
        frequencies,
        description,
    };
    builder.add_body();
    Ok(builder.description)
}

/// Anything inline, generic or local may also be compiled elsewhere, and an unoptimised build hides the hints.
fn copies(function: Function) -> Copies {
    let is_rust = rustc_demangle::try_demangle(&function.get_name().to_string_lossy()).is_ok();
    let may_be_inline = attributes::has_any(function, &["inlinehint", "alwaysinline", "optnone"]);
    if function.get_linkage() != Linkage::External || is_rust || may_be_inline {
        Copies::Many
    } else {
        Copies::One
    }
}

fn shapes(
    module: &Module,
    cfg: &Cfg,
    markers: &Markers,
    mut classifier: Classifier,
) -> Vec<Option<Shape>> {
    let shape = |instruction: Value| match markers.get(&instruction) {
        Some(Marker::Transfer(..)) => {
            let yields_word = access::word_size(module, instruction).is_some();
            Some(Shape {
                address: yields_word.then_some(TRANSFERRED),
                yields_word,
                ..Shape::opaque(AccessKind::Transfer)
            })
        }
        Some(_) => None,
        None => classifier.shape(instruction),
    };
    cfg.points()
        .map(|point| cfg.instruction(point))
        .map(shape)
        .collect()
}

fn describe_actions(
    cfg: &Cfg,
    actions: &Actions,
    edges: &Edges,
    shapes: &[Option<Shape>],
    polling: &BTreeSet<Point>,
) -> Vec<Action> {
    let mut accesses = vec![Vec::new(); actions.list.len()];
    for point in cfg.points().filter(|point| shapes[point.index()].is_some()) {
        actions
            .labels(point)
            .iter()
            .for_each(|label| accesses[label.action.0].push(point));
    }
    let describe = |(action, accesses): (&actions::Action, &Vec<Point>)| {
        // The optimiser may delete a plain load, and with it a link of a chain.
        // Two polls that read the same write may run in either order, so a chain has to be followed past them.
        let relay = matches!(accesses[..], [only] if access::is_atomic_load(cfg.instruction(only))
        && !polling.contains(&only)
        && action.ends.iter().all(|&end| cfg.dominates(only, end))
        && !cfg.reach(action.begins.iter().copied(), Outgoing, |point| point == only).iter().any(|&point| {
            cfg.is_last(point) && !cfg.instruction(point).is(Opcode::LLVMUnreachable)
        }));
        Action {
            tag: edges
                .tag(&action.tag)
                .expect("every action's tag is interned"),
            relay,
        }
    };
    actions.list.iter().zip(&accesses).map(describe).collect()
}
