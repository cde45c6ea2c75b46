//! Finds the source lines of functions, markers and instructions.

use std::path::{self, PathBuf};

use rmc_explain::{Place, Position};

use super::Solved;
use crate::cfg::Point;
use crate::describe::Description;
use crate::llvm::{self, Function};
use crate::markers::Marker;

/// Markers and debug information spell one file in different ways.
fn place((file, line): (PathBuf, u32)) -> Place {
    let absolute = file.canonicalize().or_else(|_| path::absolute(&file));
    Place {
        file: absolute.unwrap_or(file).display().to_string(),
        line,
    }
}

/// A marker's `file:line` or `file:line:column`.
pub fn parse(text: &str) -> Place {
    fn split(text: &str) -> Option<(&str, u32)> {
        let (rest, number) = text.rsplit_once(':')?;
        Some((rest, number.parse().ok()?))
    }
    let (rest, last) = split(text).unwrap_or((text, 0));
    let (file, line) = split(rest).unwrap_or((rest, last));
    place((file.into(), line))
}

fn of_marker(marker: &Marker) -> Option<Place> {
    let label = marker.label().map(|label| &label.place);
    Some(parse(label.or(marker.edge().map(|edge| &edge.place))?))
}

pub fn of_function(function: Function, markers: &[Marker]) -> Place {
    let first_marker = || markers.iter().filter_map(of_marker).min();
    (llvm::first_line(function).map(place))
        .or_else(first_marker)
        .unwrap_or_default()
}

impl Solved<'_> {
    fn own_place(&self, point: Point) -> Option<Place> {
        let instruction = self.description.cfg.instruction(point);
        let marker = self.description.markers.get(&instruction);
        (instruction.line().map(place)).or_else(|| of_marker(marker?))
    }

    /// The line of an instruction, or else of the nearest one before it that has a line.
    pub(super) fn place(&self, point: Point) -> Place {
        let cfg = &self.description.cfg;
        std::iter::successors(Some(point), |&point| cfg.immediate_dominator(point))
            .chain(cfg.points())
            .find_map(|point| self.own_place(point))
            .unwrap_or_default()
    }

    /// The line of a barrier just before `point`, and whether an access of that line has come first.
    pub(super) fn place_before(&self, point: Point) -> (Place, Position) {
        let Description { cfg, shapes, .. } = self.description;
        let place = self.place(point);
        let mut earlier = std::iter::successors(cfg.immediate_dominator(point), |&point| {
            cfg.immediate_dominator(point)
        });
        let last_access = earlier.find(|point| shapes[point.index()].is_some());
        match last_access.is_some_and(|access| self.place(access) == place) {
            true => (place, Position::After),
            false => (place, Position::Before),
        }
    }
}
