//! The mechanisms by the names that users know, and changing their weights.

use std::fmt;
use std::str::FromStr;

use strum::IntoEnumIterator;

use super::{Barrier, Target};

/// Low enough that no sum of costs overflows.
const MAX_WEIGHT: u32 = 100_000;

/// Anything that has a weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mechanism {
    /// A barrier.
    Barrier(Barrier),
    /// Making a read an acquire.
    Acquire,
    /// Making a write a release.
    Release,
    /// Keeping a dependency that the program has.
    Dependency,
    /// Adding a branch on a value read.
    Branch,
}

impl Mechanism {
    /// Every mechanism of any target.
    pub fn all() -> impl Iterator<Item = Self> {
        let others = [Self::Acquire, Self::Release, Self::Dependency, Self::Branch];
        Barrier::iter().map(Self::Barrier).chain(others)
    }

    fn named(name: &str) -> Option<Self> {
        Self::all().find(|mechanism| mechanism.to_string() == name)
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Barrier(barrier) => barrier.fmt(f),
            Self::Acquire => f.pad("acquire"),
            Self::Release => f.pad("release"),
            Self::Dependency => f.pad("dependency"),
            Self::Branch => f.pad("branch"),
        }
    }
}

/// A mechanism and a weight for it, written `NAME=N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight(Mechanism, u32);

/// Why some text is no [`Weight`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadWeight {
    /// It has no `=`.
    #[error("expected NAME=N")]
    Shape,
    /// No target has such a mechanism.
    #[error("the mechanisms are {}", Vec::from_iter(Mechanism::all().map(|it| it.to_string())).join(", "))]
    Name,
    /// The number is none, or out of range.
    #[error("a weight is a number from 1 to {MAX_WEIGHT}")]
    Number,
}

impl FromStr for Weight {
    type Err = BadWeight;

    fn from_str(text: &str) -> Result<Self, BadWeight> {
        let (name, number) = text.split_once('=').ok_or(BadWeight::Shape)?;
        match (
            Mechanism::named(name).ok_or(BadWeight::Name)?,
            number.parse(),
        ) {
            (mechanism, Ok(weight @ 1..=MAX_WEIGHT)) => Ok(Self(mechanism, weight)),
            _ => Err(BadWeight::Number),
        }
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.0, self.1)
    }
}

impl Target {
    /// The weight of `mechanism`, if this target has it.
    pub fn weight(&self, mechanism: Mechanism) -> Option<u32> {
        match mechanism {
            Mechanism::Barrier(barrier) => self.barrier(barrier).map(|spec| spec.weight),
            Mechanism::Acquire => self.acquire,
            Mechanism::Release => self.release,
            Mechanism::Dependency => self.dependency,
            Mechanism::Branch => self.added_branch,
        }
    }

    /// Replaces the weight of the mechanism called `name`, if this target has it. False if no target does.
    pub fn set_weight(&mut self, name: &str, weight: u32) -> bool {
        let replace = |mechanism| self.replace_weight(Weight(mechanism, weight));
        Mechanism::named(name).map(replace).is_some()
    }

    /// Replaces the weight of a mechanism, if this target has it.
    pub fn replace_weight(&mut self, Weight(mechanism, weight): Weight) {
        let current = match mechanism {
            Mechanism::Barrier(barrier) => (self.barriers.iter_mut())
                .find(|spec| spec.barrier == barrier)
                .map(|spec| &mut spec.weight),
            Mechanism::Acquire => self.acquire.as_mut(),
            Mechanism::Release => self.release.as_mut(),
            Mechanism::Dependency => self.dependency.as_mut(),
            Mechanism::Branch => self.added_branch.as_mut(),
        };
        if let Some(current) = current {
            *current = weight;
        }
    }
}
