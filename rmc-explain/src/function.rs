//! The facts about one function on one target. These types are the JSON schema.

use serde::{Deserialize, Serialize};

/// One function, compiled for one target.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    /// Its demangled name.
    pub name: String,
    /// The symbols of the copies that were compiled in this way.
    pub symbols: Vec<String>,
    /// The target's name or triple.
    pub target: String,
    /// Where it starts.
    pub place: Place,
    /// The cost of all its mechanisms.
    pub cost: f64,
    /// Its edges, in the order of the source.
    pub edges: Vec<Edge>,
    /// Everything that the plugin added, and what the edges use of the program's own ordering.
    pub mechanisms: Vec<Mechanism>,
    /// What its programmer may want to change.
    pub hints: Vec<Hint>,
    /// Its control flow, reduced to actions and barriers. The first is the entry.
    pub steps: Vec<Step>,
}

/// A line of source.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    /// The file.
    pub file: String,
    /// The line, from 1, or 0 if it is not known.
    pub line: u32,
}

/// A declared edge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    /// How strong it is.
    pub kind: EdgeKind,
    /// The source's tag, or `pre`.
    pub from: String,
    /// The destination's tag, or `post`.
    pub to: String,
    /// Whether it is a `_HERE` form.
    pub here: bool,
    /// Where it is declared.
    pub place: Place,
    /// What enforces it, as indices into [`Function::mechanisms`].
    pub mechanisms: Vec<usize>,
    /// Those of them that it needs only as part of a chain of edges.
    pub chained: Vec<usize>,
    /// The cost of all of them, whoever shares them.
    pub cost: f64,
    /// Why it needs no mechanism, if it has none.
    pub needs_nothing: Option<String>,
    /// The cheaper ways that were not taken.
    pub refused: Vec<Refusal>,
}

/// The kinds of edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EdgeKind {
    /// `XEDGE`.
    Execution,
    /// `VEDGE`.
    Visibility,
    /// `PEDGE`.
    Push,
}

/// Some cheaper ways, and their common fault.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Refusal {
    /// Mechanisms or instructions.
    pub ways: Vec<String>,
    /// Why none was taken.
    pub reason: String,
}

/// One mechanism at one place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mechanism {
    /// What it is.
    pub kind: MechanismKind,
    /// Its instructions, separated by semicolons, if it adds or changes any and they are known.
    pub instruction: Option<String>,
    /// False if the program had it already.
    pub added: bool,
    /// Its line.
    pub place: Place,
    /// Where on that line.
    pub position: Position,
    /// Its cost each time that it runs.
    pub weight: u32,
    /// An estimate of how often it runs in a call.
    pub runs: f64,
    /// The weight times the runs.
    pub cost: f64,
    /// The edges that rest on it, as indices into [`Function::edges`].
    pub edges: Vec<usize>,
}

/// The kinds of mechanism.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MechanismKind {
    /// A barrier in the machine code.
    Barrier,
    /// A barrier for the compiler alone, where the hardware keeps the order.
    CompilerBarrier,
    /// A barrier on one side of a streaming store, which others do not order.
    StreamingBarrier,
    /// A read that acquires.
    Acquire,
    /// A write that releases.
    Release,
    /// An address that is kept dependent on a read.
    AddressDependency,
    /// A written value that is kept dependent on a read.
    DataDependency,
    /// A branch on a read that is kept.
    ControlDependency,
    /// A branch on a read that is added.
    Branch,
}

/// Where a mechanism stands among the accesses of its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Position {
    /// Before them.
    Before,
    /// It is a part of one.
    At,
    /// After at least one.
    After,
}

/// Advice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hint {
    /// What it is about.
    pub kind: HintKind,
    /// The line to look at.
    pub place: Place,
    /// The advice, in words.
    pub message: String,
}

/// The kinds of advice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum HintKind {
    /// An edge would need no instruction as its `_HERE` form.
    FreeAsHere,
    /// An edge orders nothing within one call.
    BetweenCalls,
    /// A tag is in no edge.
    UnusedTag,
    /// An edge follows from others.
    ImpliedEdge,
    /// A barrier is inside a loop.
    BarrierInLoop,
    /// An action also holds the read that finds its location.
    WideAction,
    /// The placement may not be the cheapest.
    NotOptimal,
}

/// A node of the control flow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// What happens.
    pub kind: StepKind,
    /// The tags of the actions that it is in.
    pub tags: Vec<String>,
    /// Its line.
    pub place: Place,
    /// The mechanisms here, as indices into [`Function::mechanisms`].
    pub mechanisms: Vec<usize>,
    /// What can run next, as indices into [`Function::steps`].
    pub next: Vec<usize>,
}

/// The kinds of step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepKind {
    /// The start of a call.
    Entry,
    /// The end of a call, however it ends.
    Exit,
    /// Accesses that only read.
    Read,
    /// Accesses that only write.
    Write,
    /// Accesses that may do both.
    ReadWrite,
    /// An `LGIVE` or an `LTAKE`.
    Transfer,
    /// An action with no access.
    Noop,
    /// A barrier or a branch.
    Mechanism,
}
