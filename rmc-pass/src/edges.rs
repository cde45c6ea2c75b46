//! Numbers a function's tags and edges, and finds their binding sites.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rmc_solver::{Edge, EdgeId, Scope, TagId};

use crate::actions::Actions;
use crate::cfg::{Cfg, Point};
use crate::markers::{EdgeMarker, Markers};
use crate::scope;

pub struct Edges {
    pub list: Vec<Edge>,
    /// Where each of those is first declared.
    pub declarations: Vec<EdgeMarker>,
    tags: IndexSet<String>,
    pub bound_at: BTreeMap<Point, Vec<EdgeId>>,
}

impl Edges {
    pub fn new(cfg: &Cfg, markers: &Markers, actions: &Actions, declared: &[&EdgeMarker]) -> Self {
        let live: Vec<(&EdgeMarker, Option<Point>)> = markers
            .iter()
            .filter_map(|(&call, marker)| Some((marker.edge()?, Some(cfg.point(call)?))))
            .collect();
        // An edge counts wherever it is written, even after the last `return`.
        let dead = declared
            .iter()
            .filter(|&edge| live.iter().all(|(other, _)| other != edge));
        let mut edges = Self {
            list: Vec::new(),
            declarations: Vec::new(),
            tags: IndexSet::new(),
            bound_at: BTreeMap::new(),
        };
        let mut seen = Vec::new();
        for (marker, point) in live.iter().copied().chain(dead.map(|&edge| (edge, None))) {
            let [from, to] = [&marker.from, &marker.to].map(|tag| edges.intern(tag));
            let edge = Edge {
                kind: marker.kind,
                from,
                to,
                scope: marker.scope,
            };
            let point = point.filter(|_| edge.scope == Scope::Here);
            let site = point.and_then(|point| scope::binding_site(cfg, actions, marker, point));
            if !seen.contains(&(edge, site)) {
                seen.push((edge, site));
                if let Some(site) = site {
                    edges
                        .bound_at
                        .entry(site)
                        .or_default()
                        .push(EdgeId(edges.list.len()));
                }
                edges.list.push(edge);
                edges.declarations.push(marker.clone());
            }
        }
        actions
            .list
            .iter()
            .for_each(|action| _ = edges.intern(&action.tag));
        edges
    }

    fn intern(&mut self, tag: &str) -> Option<TagId> {
        (tag != "pre" && tag != "post").then(|| TagId(self.tags.insert_full(tag.to_owned()).0))
    }

    pub fn tag(&self, tag: &str) -> Option<TagId> {
        self.tags.get_index_of(tag).map(TagId)
    }
}
