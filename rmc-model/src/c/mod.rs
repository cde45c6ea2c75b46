//! The threads of a C or RMC test, as syntax trees with names resolved and every conversion spelt out.
//!
//! Side effects happen left to right, signed arithmetic wraps, a shift count is taken modulo the width, and
//! dividing by zero gives zero.

mod display;
mod lower;
mod types;
mod walk;

pub use display::{edge_macro, fence_call, macro_of_kind, order_name};
pub(crate) use lower::{constant, lower};
pub use types::{Object, Qualifier, Type, Width};

use crate::program::{Edge, Fence, Order};

/// The memory orders of C, by name.
pub const ORDERS: [(&str, Order); 6] = [
    ("memory_order_relaxed", Order::Relaxed),
    ("memory_order_consume", Order::Consume),
    ("memory_order_acquire", Order::Acquire),
    ("memory_order_release", Order::Release),
    ("memory_order_acq_rel", Order::AcquireRelease),
    ("memory_order_seq_cst", Order::SeqCst),
];

/// A place in a test's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
}

/// One thread.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its number: 1 for `P1`.
    pub thread: usize,
    /// Where it starts.
    pub position: Position,
    /// The parameters, then the locals.
    pub variables: Vec<Variable>,
    /// How many of [`Function::variables`] are parameters. Each points to the location that has its name.
    pub parameter_count: usize,
    /// Its code.
    pub body: Vec<Statement>,
}

impl Function {
    /// The parameters, in order.
    pub fn parameters(&self) -> &[Variable] {
        &self.variables[..self.parameter_count]
    }

    /// The variable that a final state calls `name`.
    pub fn variable(&self, name: &str) -> Option<VariableId> {
        let index = self.variables.iter().position(|v| v.name == name);
        index.map(VariableId)
    }
}

/// An index into [`Function::variables`], and into the registers of the lowered thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub usize);

/// A parameter or a local. It lives as long as its thread.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Unique in the function: of variables that share a name, all but the outermost get a suffix.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Its value at the start: an address for a parameter, and zero unless the initial state sets it.
    pub initial: u64,
}

/// A statement, and where it starts.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Where it starts.
    pub position: Position,
}

/// The kinds of statement.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// An expression whose value is dropped.
    Expression(Expression),
    /// A declaration. Without an initialiser it does nothing.
    Declare(VariableId, Option<Expression>),
    /// `{ ... }`
    Block(Vec<Statement>),
    /// The condition, the first arm and the `else` arm.
    If(Expression, Vec<Statement>, Vec<Statement>),
    /// `while`, `do` or `for`. What starts a `for` comes before it, in a block around both.
    Loop(Box<Loop>),
    /// `switch`
    Switch(Expression, Vec<Section>),
    /// `break`
    Break,
    /// `continue`
    Continue,
    /// `return`
    Return,
    /// `goto`
    Goto(String),
    /// Where a `goto` goes.
    Target(String),
    /// `LS`, with its tag.
    Action(String, Vec<Statement>),
}

/// A loop.
#[derive(Clone, Debug)]
pub struct Loop {
    /// It goes on while this is not zero.
    pub condition: Expression,
    /// When the condition is evaluated.
    pub form: LoopForm,
    /// What is repeated.
    pub body: Vec<Statement>,
}

/// The forms of loop.
#[derive(Clone, Debug)]
pub enum LoopForm {
    /// The condition comes before each turn.
    While,
    /// The condition comes after each turn.
    Do,
    /// The condition comes before each turn, and this step after it.
    For(Expression),
}

/// A run of `case` labels, and the statements up to the next.
#[derive(Clone, Debug)]
pub struct Section {
    /// The values, in the type of the `switch`. `None` is `default`.
    pub cases: Vec<Option<u64>>,
    /// It falls through to the next section.
    pub body: Vec<Statement>,
}

/// An expression with its type.
#[derive(Clone, Debug)]
pub struct Expression {
    /// What it computes.
    pub kind: Kind,
    /// The type of its value.
    pub ty: Type,
    /// Where it starts.
    pub position: Position,
}

/// The kinds of expression.
#[derive(Clone, Debug)]
pub enum Kind {
    /// A constant, extended to a word as its type says.
    Constant(u64),
    /// The value in a place.
    Read(Place),
    /// A conversion that the test wrote.
    Cast(Box<Expression>),
    /// A conversion that C implies.
    Convert(Box<Expression>),
    /// `-`
    Negate(Box<Expression>),
    /// `~`
    Complement(Box<Expression>),
    /// `!`
    Not(Box<Expression>),
    /// The operands have one type, except in a shift and when an `intptr_t` moves a pointer.
    Binary(Operator, Box<Expression>, Box<Expression>),
    /// `&&`
    And(Box<Expression>, Box<Expression>),
    /// `||`
    Or(Box<Expression>, Box<Expression>),
    /// `?:`
    Conditional(Box<Expression>, Box<Expression>, Box<Expression>),
    /// `,`
    Comma(Box<Expression>, Box<Expression>),
    /// `=`
    Assign(Place, Box<Expression>),
    /// A compound assignment, `++` or `--`.
    Modify(Box<Modify>),
    /// A call of an atomic operation.
    Atomic(Box<Atomic>),
    /// `atomic_thread_fence`, `rmc_push`, `rmc_push_here` or `rmc_noop`.
    Fence(Fence),
    /// `L`, `LGIVE` or `LTAKE`, with its tag.
    Label(Label, String, Box<Expression>),
    /// `LPRE`
    Pre(String),
    /// `LPOST`
    Post(String),
    /// The declaration of an edge.
    Edge(Box<Edge>),
}

/// Something that can be read and assigned.
#[derive(Clone, Debug)]
pub enum Place {
    /// A parameter or a local.
    Variable(VariableId),
    /// What a pointer points to, and how this access treats it.
    Memory(Box<Expression>, Qualifier),
}

/// The operators that evaluate both operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Xor,
    Or,
}

impl Operator {
    /// Every operator.
    pub const ALL: [Self; 16] = [
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
        Self::Add,
        Self::Subtract,
        Self::ShiftLeft,
        Self::ShiftRight,
        Self::Less,
        Self::LessOrEqual,
        Self::Greater,
        Self::GreaterOrEqual,
        Self::Equal,
        Self::NotEqual,
        Self::And,
        Self::Xor,
        Self::Or,
    ];

    /// How C spells it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::And => "&",
            Self::Xor => "^",
            Self::Or => "|",
        }
    }

    /// How tightly it binds. `||` is 1 and `&&` is 2.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::Multiply | Self::Divide | Self::Remainder => 10,
            Self::Add | Self::Subtract => 9,
            Self::ShiftLeft | Self::ShiftRight => 8,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => 7,
            Self::Equal | Self::NotEqual => 6,
            Self::And => 5,
            Self::Xor => 4,
            Self::Or => 3,
        }
    }

    /// Whether it gives 0 or 1.
    pub fn is_comparison(self) -> bool {
        matches!(self.precedence(), 6 | 7)
    }
}

/// Replaces the value in a place by the result of an operator. On an atomic place that is one read-modify-write.
#[derive(Clone, Debug)]
pub struct Modify {
    /// What changes. The old value is the left operand.
    pub place: Place,
    /// The operator.
    pub operator: Operator,
    /// The type that the old value is converted to, which is also that of the operator's result.
    pub working: Type,
    /// The right operand.
    pub operand: Expression,
    /// It is `x++` or `x--`, and so yields the old value.
    pub postfix: bool,
}

/// A call of an atomic operation.
#[derive(Clone, Debug)]
pub struct Atomic {
    /// A pointer to the location.
    pub address: Expression,
    /// What is done to it.
    pub operation: Operation,
    /// Which family of functions was called.
    pub family: Family,
    /// Its order. That of `rmc_load` is relaxed, and that of `rmc_init` plain.
    pub order: Order,
}

impl Atomic {
    /// The type of the location's value.
    pub fn value_type(&self) -> &Type {
        let object = self.address.ty.pointee();
        &object.expect("the address is a pointer").ty
    }
}

/// The families of atomic operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// `atomic_load` and the rest.
    C11,
    /// `rmc_load` and the rest.
    Rmc,
}

/// The atomic operations.
#[derive(Clone, Debug)]
pub enum Operation {
    /// A load.
    Load,
    /// A store. It yields the value unless its type is `void`.
    Store(Expression),
    /// An exchange.
    Exchange(Expression),
    /// `fetch_add` and the rest. On a pointer, the operand is an `intptr_t` that counts elements.
    Fetch(Operator, Expression),
    /// A compare-exchange.
    CompareExchange {
        /// Holds the value to compare with, and gets the value read on failure.
        expected: Place,
        /// The value to write.
        desired: Expression,
        /// It may fail spuriously.
        weak: bool,
        /// The order of a failure.
        failure: Order,
    },
}

/// The ways to label an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    /// `L`: the action is the evaluation.
    Evaluation,
    /// `LSUCCESS`: the same, less any compare-and-swap that fails.
    Success,
    /// `LGIVE`: an empty action after it.
    Give,
    /// `LTAKE`: the same.
    Take,
}
