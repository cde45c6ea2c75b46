//! The phrases that the text, the graphs and the compilers' remarks share.

use std::collections::BTreeSet;
use std::fmt;

use crate::{Edge, EdgeKind, Function, Mechanism, MechanismKind, Place, Position, Refusal};

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

impl Place {
    /// This line, for a reader who is at `home`.
    pub fn seen_from(&self, home: &Place) -> String {
        match self.file == home.file {
            true => format!("line {}", self.line),
            false => self.to_string(),
        }
    }
}

/// The edge as it is written.
impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}({}, {})",
            self.kind.form(self.here),
            self.from,
            self.to
        )
    }
}

impl EdgeKind {
    /// The macro that declares such an edge, or its `_HERE` form.
    pub fn form(self, here: bool) -> String {
        let name = match self {
            Self::Execution => "XEDGE",
            Self::Visibility => "VEDGE",
            Self::Push => "PEDGE",
        };
        [name, if here { "_HERE" } else { "" }].concat()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not {}: {}", list(&self.ways, "or"), self.reason)
    }
}

impl MechanismKind {
    fn name(self) -> &'static str {
        match self {
            Self::Barrier => "barrier",
            Self::CompilerBarrier => "compiler barrier",
            Self::StreamingBarrier => "barrier for a streaming store",
            Self::Acquire => "acquire",
            Self::Release => "release",
            Self::AddressDependency => "address dependency",
            Self::DataDependency => "data dependency",
            Self::ControlDependency => "control dependency",
            Self::Branch => "added branch",
        }
    }
}

impl Mechanism {
    /// Whether it leaves the machine code as it would be without it.
    pub fn is_free(&self) -> bool {
        use MechanismKind::*;
        !self.added
            || matches!(
                self.kind,
                CompilerBarrier | AddressDependency | DataDependency | ControlDependency
            )
    }

    /// Its name, in the width of a column.
    pub(crate) fn brief(&self) -> String {
        let name = match (&self.instruction, self.kind) {
            (Some(instruction), _) => instruction,
            (_, MechanismKind::CompilerBarrier) => "compiler",
            (_, MechanismKind::AddressDependency) => "address",
            (_, MechanismKind::DataDependency) => "data",
            (_, MechanismKind::ControlDependency) => "control",
            (_, kind) => kind.name(),
        };
        match (self.added, self.is_free()) {
            (false, _) => format!("(own {name})"),
            (true, true) => format!("({name})"),
            (true, false) => name.to_owned(),
        }
    }

    /// What it is.
    pub fn name(&self) -> String {
        match (&self.instruction, self.kind) {
            _ if !self.added => format!("the program's own {}", self.kind.name()),
            (Some(instruction), MechanismKind::Barrier) => format!("`{instruction}`"),
            (Some(instruction), kind) => format!("{} (`{instruction}`)", kind.name()),
            (None, kind) => kind.name().to_owned(),
        }
    }

    /// What it is, where, and at what cost.
    fn describe(&self, home: &Place) -> String {
        let position = match self.position {
            Position::Before => "before",
            Position::At => "at",
            Position::After => "after",
        };
        let cost = match number(self.runs) {
            _ if !self.added => "no cost".to_owned(),
            once if once == "1" => format!("cost {}", number(self.cost)),
            runs => format!("cost {} ({} × {runs})", number(self.cost), self.weight),
        };
        let place = self.place.seen_from(home);
        format!("{} {position} {place}, {cost}", self.name())
    }
}

impl Function {
    /// What enforces the edge with this index: a phrase for each mechanism, or one that says why there is none.
    pub fn enforcement(&self, edge: usize) -> Vec<String> {
        let Edge {
            mechanisms,
            chained,
            needs_nothing,
            place,
            ..
        } = &self.edges[edge];
        let phrases = mechanisms.iter().map(|&mechanism| {
            let sharing = match chained.contains(&mechanism) {
                true => "in a chain",
                false => "shared",
            };
            let mechanism = &self.mechanisms[mechanism];
            let others = mechanism.edges.iter().filter(|&&other| other != edge);
            let others = Vec::from_iter(others.map(|&other| &self.edges[other]));
            let description = mechanism.describe(place);
            match others.is_empty() {
                true => description,
                false => format!("{description}, {sharing} with {}", mention(&others, place)),
            }
        });
        let nothing = needs_nothing.iter().map(|why| format!("nothing: {why}"));
        phrases.chain(nothing).collect()
    }

    /// A phrase for each mechanism that no one edge rests on.
    pub fn other_mechanisms(&self) -> Vec<String> {
        let others = self.mechanisms.iter().filter(|it| it.edges.is_empty());
        others.map(|it| it.describe(&self.place)).collect()
    }
}

/// A few edges by name, and more by their lines.
fn mention(edges: &[&Edge], home: &Place) -> String {
    let lines = BTreeSet::from_iter(edges.iter().map(|edge| edge.place.line));
    if edges.len() <= 2 || lines.len() < 2 || edges.iter().any(|edge| edge.place.file != home.file)
    {
        return list(
            &Vec::from_iter(edges.iter().map(ToString::to_string)),
            "and",
        );
    }
    let lines = Vec::from_iter(lines.iter().map(ToString::to_string));
    format!("the edges of lines {}", list(&lines, "and"))
}

/// `a`, `a and b`, `a, b and c`.
pub fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", first.join(", "))
        }
        _ => items.concat(),
    }
}

/// An estimate, with no more digits than it deserves.
pub fn number(value: f64) -> String {
    let scale = match value {
        10.0.. => 1.0,
        1.0.. => 10.0,
        0.1.. => 100.0,
        _ => 1000.0,
    };
    ((value * scale).round() / scale).to_string()
}
