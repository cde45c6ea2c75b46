//! Finds, reads and erases the calls that the macros expand to. `docs/markers.md` defines them.

use std::collections::HashSet;

use indexmap::IndexMap;
use rmc_solver::{EdgeKind, Scope};

use crate::Error;
use crate::llvm::{self, Function, Module, Opcode, Value};

const NAMES: [&str; 8] = [
    "begin", "attempt", "end", "edge", "give", "take", "declare", "function",
];

#[derive(Clone, Debug)]
pub struct Label {
    pub tag: String,
    pub place: String,
    /// A compare-and-swap that fails is no part of the action.
    pub on_success: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EdgeMarker {
    pub from: String,
    pub to: String,
    pub place: String,
    pub kind: EdgeKind,
    pub scope: Scope,
    pub options: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Give,
    Take,
}

#[derive(Clone, Debug)]
pub enum Marker {
    Begin(Label, u64),
    End(u64),
    Edge(EdgeMarker),
    Transfer(Label, Direction),
    Declare(String),
    Function(String),
}

impl Marker {
    /// The label of the action that this begins.
    pub fn label(&self) -> Option<&Label> {
        match self {
            Self::Begin(label, _) | Self::Transfer(label, _) => Some(label),
            _ => None,
        }
    }

    pub fn edge(&self) -> Option<&EdgeMarker> {
        match self {
            Self::Edge(edge) => Some(edge),
            _ => None,
        }
    }
}

/// The markers of a function, in the order of its text.
pub type Markers = IndexMap<Value, Marker>;

/// Which marker `function` is. A suffix after a dot tells apart the typed forms of a transfer.
fn kind(function: Function) -> Option<&'static str> {
    let name = function.get_name().to_bytes().strip_prefix(b"__rmc_")?;
    let stem = name.split(|&byte| byte == b'.').next()?;
    NAMES
        .into_iter()
        .find(|name| name.as_bytes() == stem && function.count_basic_blocks() == 0)
}

fn kind_called(instruction: Value) -> Option<&'static str> {
    kind(
        instruction
            .callee()
            .filter(|_| instruction.is(Opcode::LLVMCall))?
            .function()?,
    )
}

pub fn is_marker(instruction: Value) -> bool {
    kind_called(instruction).is_some()
}

fn calls(function: Function) -> Vec<Value> {
    let instructions = function.get_basic_block_iter().flat_map(llvm::instructions);
    instructions
        .filter(|&instruction| kind_called(instruction).is_some())
        .collect()
}

pub fn marked_functions(module: &Module) -> HashSet<Function> {
    let declarations = module
        .get_functions()
        .filter(|&function| kind(function).is_some());
    let calls = declarations
        .flat_map(|marker| Value::from(marker).users())
        .filter(|&user| kind_called(user).is_some());
    calls.filter_map(|call| call.block().get_parent()).collect()
}

pub fn read(function: Function) -> Result<Markers, Error> {
    let malformed = || {
        let cause = "a marker's arguments are not what this plugin expects; use the headers or the crate of the \
                     same version, and run the plugin before any optimisation";
        Error::new(&function.get_name().to_string_lossy(), cause)
    };
    calls(function)
        .into_iter()
        .map(|call| Ok((call, parse(call).ok_or_else(malformed)?)))
        .collect()
}

fn parse(call: Value) -> Option<Marker> {
    let number = |index| call.operands().nth(index)?.integer();
    let text = |index| {
        let bytes = call.operands().nth(index)?.string()?;
        Some(String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?).into_owned())
    };
    let label = || {
        Some(Label {
            tag: text(0)?,
            place: text(1)?,
            on_success: kind_called(call)? == "attempt",
        })
    };
    Some(match kind_called(call)? {
        "begin" | "attempt" => Marker::Begin(label()?, number(2)?),
        "end" => Marker::End(number(0)?),
        "edge" => Marker::Edge(EdgeMarker {
            from: text(0)?,
            to: text(1)?,
            place: text(2)?,
            kind: *[EdgeKind::Execution, EdgeKind::Visibility, EdgeKind::Push]
                .get(number(3)? as usize)?,
            scope: *[Scope::Everywhere, Scope::Here].get(number(4)? as usize)?,
            options: text(5)?,
        }),
        "give" => Marker::Transfer(label()?, Direction::Give),
        "take" => Marker::Transfer(label()?, Direction::Take),
        "declare" => Marker::Declare(text(0)?),
        _ => Marker::Function(text(0)?),
    })
}

/// The operand that holds the value of a typed transfer, which returns it unchanged.
pub const TRANSFERRED: usize = 2;

pub fn erase(function: Function) {
    for call in calls(function) {
        if call.scalar_type().is_some() {
            call.replace_uses(call.operand(TRANSFERRED));
        }
        call.erase();
    }
}

pub fn erase_declarations(module: &Module) {
    let unused = |&function: &Function| {
        kind(function).is_some() && Value::from(function).users().next().is_none()
    };
    module
        .get_functions()
        .filter(unused)
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(llvm::delete);
}
