//! What each architecture offers. The weights are those of section 4.6 of Sullivan's thesis.

mod armv7;
mod armv8;
mod portable;
mod power;
mod riscv;
mod weight;
mod x86;

pub use armv7::armv7;
pub use armv8::armv8;
use enumset::{EnumSet, EnumSetType};
pub use portable::portable;
pub use power::power;
pub use riscv::riscv;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter};
pub use weight::{BadWeight, Mechanism, Weight};
pub use x86::x86;

/// Every target.
pub fn all() -> [Target; 6] {
    [x86(), armv7(), armv8(), power(), riscv(), portable()]
}

/// What one pair of accesses can need from the hardware.
#[derive(EnumSetType, Debug, Serialize, Deserialize)]
#[enumset(serialize_repr = "list")]
pub enum Need {
    /// A read executes before a later read.
    ReadRead,
    /// A read executes before a later write.
    ReadWrite,
    /// A write is visible before a later write.
    WriteWrite,
    /// A read, and the write that it saw, are visible before a later write.
    Cumulative,
    /// An access is visible to everyone before a later one executes.
    Push,
}

impl Need {
    /// What an execution edge can need.
    pub const EXECUTION: EnumSet<Self> = enumset::enum_set!(Self::ReadRead | Self::ReadWrite);
    /// What a visibility edge can need.
    pub const VISIBILITY: EnumSet<Self> =
        enumset::enum_set!(Self::ReadRead | Self::ReadWrite | Self::WriteWrite | Self::Cumulative);
}

/// The barriers, by role. Each target says which it has; the pass knows their spellings.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    Display,
    EnumIter,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Barrier {
    /// Orders everything.
    Full,
    /// Orders everything but a write before a read.
    Light,
    /// Orders writes before writes.
    Stores,
    /// Orders reads before everything.
    Loads,
    /// Stops reads from running ahead of an earlier branch.
    Isync,
    /// Orders everything before writes.
    BeforeStores,
    /// Orders reads before reads.
    LoadLoad,
    /// Orders reads before writes.
    LoadStore,
}

/// One barrier of one target.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct BarrierSpec {
    /// Which.
    pub barrier: Barrier,
    /// The needs that it meets alone.
    pub meets: EnumSet<Need>,
    /// The needs that it meets after a branch on the source's value.
    pub meets_after_branch: EnumSet<Need>,
    /// Its cost per run.
    pub weight: u32,
}

impl BarrierSpec {
    fn new(barrier: Barrier, meets: impl Into<EnumSet<Need>>, weight: u32) -> Self {
        Self {
            barrier,
            meets: meets.into(),
            meets_after_branch: EnumSet::empty(),
            weight,
        }
    }
}

/// How far a call takes [`Need::ReadRead`] before it ends, when another copy may serve the next call.
///
/// Changing a target's rule makes its objects unsafe to link with older ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Handover {
    /// Not at all: the destination's call pays.
    Open,
    /// As far as a branch on the value read; the destination's call does the rest.
    Branched,
    /// All the way: the source's call pays.
    Met,
}

/// The mechanisms of one architecture. A weight of `None` means that it lacks that mechanism.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Target {
    /// Its barriers, which include [`Barrier::Full`].
    pub barriers: Vec<BarrierSpec>,
    /// The weight of making a read an acquire.
    pub acquire: Option<u32>,
    /// The weight of making a write a release.
    pub release: Option<u32>,
    /// The weight of protecting an existing address, data or control dependency.
    pub dependency: Option<u32>,
    /// The weight of adding a branch on a value read.
    pub added_branch: Option<u32>,
    /// Who pays for execution order before a read in a later call.
    pub handover: Handover,
}

impl Target {
    /// A target with `barriers` and nothing else.
    fn with_barriers(barriers: impl Into<Vec<BarrierSpec>>, handover: Handover) -> Self {
        Self {
            barriers: barriers.into(),
            acquire: None,
            release: None,
            dependency: None,
            added_branch: None,
            handover,
        }
    }

    /// This target's form of `barrier`.
    pub fn barrier(&self, barrier: Barrier) -> Option<&BarrierSpec> {
        self.barriers.iter().find(|spec| spec.barrier == barrier)
    }
}
