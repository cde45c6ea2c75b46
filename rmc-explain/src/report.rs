//! The functions of a build, on every target that it was made for.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Function, Place};

/// Everything that `rmc explain` shows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// Changes only if a field goes or changes its meaning.
    pub version: u32,
    /// In the order of the source, and then of the targets.
    pub functions: Vec<Function>,
}

impl Report {
    /// Merges the copies of a function that came out alike, and makes the files under `folder` relative to it.
    pub fn new(compiled: impl IntoIterator<Item = Function>, folder: &Path) -> Self {
        let mut by_source: BTreeMap<(Place, String), Vec<Function>> = BTreeMap::new();
        for mut function in compiled {
            function.shorten_paths(folder);
            let copies = by_source.entry(function.source()).or_default();
            match copies.iter_mut().find(|copy| copy.is_like(&function)) {
                Some(copy) => {
                    if copy.name != function.name {
                        copy.name = function.path();
                    }
                    copy.symbols.extend(function.symbols);
                    copy.symbols.sort();
                    copy.symbols.dedup();
                }
                None => copies.push(function),
            }
        }
        Self {
            version: 1,
            functions: by_source.into_values().flatten().collect(),
        }
    }

    /// The functions to show side by side: one copy of one function for each target that has it.
    pub(crate) fn groups(&self) -> Vec<Vec<&Function>> {
        let mut groups = Vec::new();
        for copies in (self.functions).chunk_by(|a, b| a.source() == b.source()) {
            let first = groups.len();
            for on_target in copies.chunk_by(|a, b| a.target == b.target) {
                groups.resize(groups.len().max(first + on_target.len()), Vec::new());
                for (group, copy) in groups[first..].iter_mut().zip(on_target) {
                    group.push(copy);
                }
            }
        }
        groups
    }
}

impl Function {
    /// What its copies have in common, whichever compiler named them.
    pub(crate) fn source(&self) -> (Place, String) {
        (self.place.clone(), self.path())
    }

    fn is_like(&self, other: &Self) -> bool {
        let (name, symbols) = (self.name.clone(), self.symbols.clone());
        *self
            == Self {
                name,
                symbols,
                ..other.clone()
            }
    }

    /// Every line that something is said about.
    pub(crate) fn places(&self) -> impl Iterator<Item = &Place> {
        std::iter::once(&self.place)
            .chain(self.edges.iter().map(|it| &it.place))
            .chain(self.mechanisms.iter().map(|it| &it.place))
            .chain(self.hints.iter().map(|it| &it.place))
            .chain(self.steps.iter().map(|it| &it.place))
    }

    /// Makes the files under `folder` relative to it.
    pub fn shorten_paths(&mut self, folder: &Path) {
        let places = std::iter::once(&mut self.place)
            .chain(self.edges.iter_mut().map(|it| &mut it.place))
            .chain(self.mechanisms.iter_mut().map(|it| &mut it.place))
            .chain(self.hints.iter_mut().map(|it| &mut it.place))
            .chain(self.steps.iter_mut().map(|it| &mut it.place));
        for place in places {
            if let Ok(rest) = Path::new(&place.file).strip_prefix(folder) {
                place.file = rest.display().to_string();
            }
        }
    }
}
