//! A litmus test: shared locations, threads, and a question about the final state.

use crate::program::{Register, Thread};

/// The language of a test, from the first word of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// `RMC`
    Rmc,
    /// `C`
    C,
    /// `X86`, in Intel syntax.
    X86,
    /// `X86_64`, in AT&T syntax.
    X86_64,
    /// `ARM`
    Arm,
    /// `AArch64`
    AArch64,
    /// `PPC`
    Power,
    /// `RISCV`
    Riscv,
}

impl Dialect {
    /// Every dialect.
    pub(crate) const ALL: [Self; 8] = [
        Self::C,
        Self::Rmc,
        Self::X86,
        Self::X86_64,
        Self::Arm,
        Self::AArch64,
        Self::Power,
        Self::Riscv,
    ];

    /// The first word of a test in it.
    pub fn first_word(self) -> &'static str {
        match self {
            Self::Rmc => "RMC",
            Self::C => "C",
            Self::X86 => "X86",
            Self::X86_64 => "X86_64",
            Self::Arm => "ARM",
            Self::AArch64 => "AArch64",
            Self::Power => "PPC",
            Self::Riscv => "RISCV",
        }
    }
}

/// A parsed test.
#[derive(Clone, Debug)]
pub struct Test {
    /// Its name.
    pub name: String,
    /// Its language.
    pub dialect: Dialect,
    /// The shared memory. [`address`] says where each location is.
    pub locations: Vec<Location>,
    /// The threads.
    pub threads: Vec<Thread>,
    /// What a final state consists of: what the condition and any `locations` line name, registers first by thread
    /// and name, then memory by name. What only the filter names comes after those, from [`Test::shown`] on.
    pub observed: Vec<Observed>,
    /// How many of [`Test::observed`] make up a final state.
    pub shown: usize,
    /// Executions that do not satisfy this are left out.
    pub filter: Option<Proposition>,
    /// What is claimed of [`Test::condition`].
    pub quantifier: Quantifier,
    /// The final states in question.
    pub condition: Proposition,
}

/// The distance between locations, and so the most bytes in one.
pub const LOCATION_SPAN: u64 = 0x1000;
const FIRST_ADDRESS: u64 = 0x5ab0_0000;

/// The address of the location with this index. It fits any pointer, and an `int`.
pub fn address(location: usize) -> u64 {
    FIRST_ADDRESS + location as u64 * LOCATION_SPAN
}

impl Test {
    /// The location that `value` points into, and how many bytes in.
    pub fn locate(&self, value: u64) -> Option<(&Location, u64)> {
        let offset = value.checked_sub(FIRST_ADDRESS)?;
        Some((
            self.locations.get((offset / LOCATION_SPAN) as usize)?,
            offset % LOCATION_SPAN,
        ))
    }

    /// The initial value of the variable or element at `address`, if there is one.
    pub fn initial_value(&self, address: u64) -> Option<u64> {
        let (location, offset) = self.locate(address)?;
        let size = u64::from(location.ty.bytes);
        location
            .initial
            .get((offset / size) as usize)
            .copied()
            .filter(|_| offset % size == 0)
    }

    /// Whether an access of `bytes` at `address` covers more than one element of an array.
    pub(crate) fn spills_over(&self, address: u64, bytes: u8) -> bool {
        self.locate(address)
            .is_some_and(|(location, _)| location.initial.len() > 1 && bytes > location.ty.bytes)
    }
}

/// A variable or an array in shared memory.
#[derive(Clone, Debug)]
pub struct Location {
    /// Its name.
    pub name: String,
    /// The type of each element.
    pub ty: Type,
    /// The initial value of each element. A variable has one.
    pub initial: Vec<u64>,
}

/// How a word is to be read. A pointer is unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    /// The size: 1, 2, 4 or 8.
    pub bytes: u8,
    /// Whether it has a sign.
    pub signed: bool,
}

impl Type {
    /// The type of anything not declared.
    pub const INT: Self = Self {
        bytes: 4,
        signed: true,
    };

    /// `value` cut to this type, and extended to a word again.
    pub fn normalise(self, value: u64) -> u64 {
        let spare = 64 - 8 * u32::from(self.bytes);
        if self.signed {
            ((value as i64) << spare >> spare) as u64
        } else {
            value << spare >> spare
        }
    }
}

/// One part of a final state.
#[derive(Clone, Debug)]
pub struct Observed {
    /// Its name in a printed state: `1:r0`, `[x]` or `v[1]`.
    pub name: String,
    /// Where its value is.
    pub place: Place,
    /// Its type.
    pub ty: Type,
}

/// Somewhere that has a final value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// A register of the thread with this index.
    Register(usize, Register),
    /// The memory at this address.
    Memory(u64),
}

/// What a test claims of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    /// `exists`
    Exists,
    /// `~exists`
    NotExists,
    /// `forall`
    ForAll,
}

impl Quantifier {
    /// How a test spells it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Exists => "exists",
            Self::NotExists => "~exists",
            Self::ForAll => "forall",
        }
    }
}

/// A statement about a final state.
#[derive(Clone, Debug)]
pub enum Proposition {
    /// The part with this index in [`Test::observed`] has this value, once both are normalised to its type.
    Is(usize, u64),
    /// Negation.
    Not(Box<Proposition>),
    /// Conjunction; true if empty.
    All(Vec<Proposition>),
    /// Disjunction; false if empty.
    Any(Vec<Proposition>),
}

impl Proposition {
    /// Whether it holds of `values`, which has one for each of [`Test::observed`].
    pub fn holds(&self, test: &Test, values: &[u64]) -> bool {
        match self {
            &Self::Is(part, value) => values[part] == test.observed[part].ty.normalise(value),
            Self::Not(inner) => !inner.holds(test, values),
            Self::All(parts) => parts.iter().all(|part| part.holds(test, values)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(test, values)),
        }
    }
}
