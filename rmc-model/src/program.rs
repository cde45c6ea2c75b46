//! One thread as a small register machine. Every input language is translated to it.
//!
//! Values are 64-bit words, and addresses are ordinary values. A register depends on every read that its
//! expression mentions, whatever the value: `r ^ r` depends on the read of `r`.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use indexmap::IndexSet;

/// An index into [`Thread::registers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub usize);

/// A thread's code.
#[derive(Clone, Debug, Default)]
pub struct Thread {
    /// The names of its registers, temporaries and flags included.
    pub registers: IndexSet<String>,
    /// The registers that do not start at zero.
    pub initial: Vec<(Register, u64)>,
    /// It runs from the first line, and ends on passing the last.
    pub code: Vec<Line>,
    /// RMC only: the tag of each action.
    pub actions: Vec<String>,
    /// RMC only: the actions of which a compare-and-swap is part only if it succeeds.
    pub on_success: Vec<usize>,
    /// RMC only: the declared edges.
    pub edges: Vec<Edge>,
}

impl Thread {
    /// The register called `name`, which is made if it is new.
    pub fn register(&mut self, name: &str) -> Register {
        Register(self.registers.insert_full(name.to_owned()).0)
    }

    /// The indices of [`Thread::code`] that can run after `at`. The one past the last is the end.
    pub fn successors(&self, at: usize) -> Vec<usize> {
        match self.code.get(at).map(|line| &line.instruction) {
            None => Vec::new(),
            Some(&Instruction::Branch(Expr::Constant(1..), target)) => vec![target],
            Some(&Instruction::Branch(_, target)) => vec![at + 1, target],
            Some(_) => vec![at + 1],
        }
    }
}

/// An instruction, and where it comes from.
#[derive(Clone, Debug)]
pub struct Line {
    /// What it does.
    pub instruction: Instruction,
    /// The line of the file, from 1.
    pub number: usize,
    /// RMC only: the actions around it, as indices into [`Thread::actions`].
    pub actions: Vec<usize>,
}

/// One step of a thread.
#[derive(Clone, Debug)]
pub enum Instruction {
    /// Sets a register.
    Assign(Register, Expr),
    /// Reads memory into a register, extending it with zeros.
    Load(Register, Access),
    /// Writes the low bytes of a value.
    Store(Access, Expr),
    /// Reads and writes in one instruction.
    Update(Box<Update>),
    /// A load that also reserves its address.
    LoadReserved(Register, Access),
    /// Writes if the thread's last reservation is for this address, and may fail even then. It sets the register
    /// to 0 on success and 1 on failure. That depends on no read, and only on RISC-V on the write.
    StoreConditional(Register, Access, Expr),
    /// A barrier, or an RMC push or no-op.
    Fence(Fence),
    /// Jumps to this index of [`Thread::code`], or just past its end, if the condition is not zero. Everything
    /// after it has a control dependency on the condition.
    Branch(Expr, usize),
    /// Runs the first list if the condition is not zero, and otherwise the second: a conditional move or a
    /// predicated instruction. What the list assigns or accesses is [`Expr::Picked`] by the condition, and nothing
    /// later depends on it. The lists hold no branch.
    Choose(Expr, Vec<Instruction>, Vec<Instruction>),
    /// RMC only: starts a run of this action. Its line lists only the actions around that one.
    Begin(usize),
    /// RMC only: the binding site of this scoped edge, which covers the code that this line dominates.
    Bind(usize),
}

/// Where and how memory is touched.
#[derive(Clone, Debug)]
pub struct Access {
    /// The address.
    pub address: Expr,
    /// The size: 1, 2, 4 or 8.
    pub bytes: u8,
    /// Its ordering.
    pub order: Order,
}

/// A read-modify-write that is one instruction, or one operation of C.
#[derive(Clone, Debug)]
pub struct Update {
    /// Gets the value read, extended with zeros, before `new` and `condition` are evaluated.
    pub old: Register,
    /// The location, and the ordering of the read when the write happens.
    pub access: Access,
    /// The value to write.
    pub new: Expr,
    /// The ordering of the write. C and RISC-V give both halves the ordering of the whole.
    pub write_order: Order,
    /// For a compare-and-swap, when it writes.
    pub comparison: Option<Comparison>,
    /// AArch64 only: the value goes to the zero register, so this is no read to `DMB LD` and cannot acquire.
    pub discards_value: bool,
}

/// The conditional part of a compare-and-swap.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The write happens if this is not zero.
    pub condition: Expr,
    /// The ordering of the read when it does not.
    pub failure_order: Order,
    /// It may fail though the condition holds.
    pub weak: bool,
    /// Gets 1 if the write happened and 0 if not, and depends on the condition.
    pub succeeded: Option<Register>,
}

/// The ordering of an access or a C fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// A non-atomic access of C or RMC.
    Plain,
    /// A relaxed access, and any ordinary machine access.
    Relaxed,
    /// C's consume.
    Consume,
    /// AArch64's `LDAPR`: an acquire that a release before it does not hold back.
    AcquirePc,
    /// An acquire.
    Acquire,
    /// A release.
    Release,
    /// Both.
    AcquireRelease,
    /// Sequentially consistent.
    SeqCst,
}

/// Which accesses one side of a barrier covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Reads.
    Reads,
    /// Writes.
    Writes,
    /// Both.
    All,
}

/// An instruction that orders without touching memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fence {
    /// Orders these earlier accesses before these later ones. `mfence`, `dmb`, `dsb` and `sync` are all before all;
    /// `dmb st` and `eieio` writes before writes; `dmb ld` reads before all.
    Between(Side, Side),
    /// `lwsync` or `fence.tso`: everything but writes before reads.
    Light,
    /// `isync` or `isb`.
    Isync,
    /// `atomic_thread_fence`.
    Language(Order),
    /// `rmc_push()`.
    Push,
    /// `rmc_push_here()`: a push with `pre` and `post` edges.
    PushHere,
    /// `rmc_noop()`.
    Noop,
}

/// A declared edge of RMC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// How strong it is.
    pub kind: EdgeKind,
    /// The source's tag, or `None` for `pre`.
    pub from: Option<String>,
    /// The destination's tag, or `None` for `post`.
    pub to: Option<String>,
    /// It is a `_HERE` edge, and the code has one [`Instruction::Bind`] for it.
    pub scoped: bool,
}

/// The kinds of edge, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum EdgeKind {
    /// `XEDGE`.
    Execution,
    /// `VEDGE`.
    Visibility,
    /// `PEDGE`.
    Push,
}

/// A computation on registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A constant.
    Constant(u64),
    /// A register's value.
    Register(Register),
    /// An operation on two words.
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// The same value, but it comes through a condition (`cset`, `isel`): its dependencies are the weaker kind that
    /// the Arm architecture calls *pick* dependencies.
    Picked(Box<Expr>),
}

/// An operation on two 64-bit words. Comparisons give 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// The upper word of the unsigned product.
    MultiplyHigh,
    DivideSigned,
    DivideUnsigned,
    RemainderSigned,
    RemainderUnsigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRightUnsigned,
    ShiftRightSigned,
    Equal,
    NotEqual,
    LessSigned,
    LessUnsigned,
    /// Extends the sign of the left operand's low bits; the right says how many.
    SignExtend,
    /// The leading zeros among the left operand's low bits; the right says how many.
    LeadingZeros,
}

impl Operator {
    /// The result, which wraps. Dividing by zero gives zero, and a shift of 64 or more shifts everything out.
    pub fn apply(self, a: u64, b: u64) -> u64 {
        let (signed_a, signed_b) = (a as i64, b as i64);
        let spare = 64 - b.clamp(1, 64) as u32;
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::MultiplyHigh => ((u128::from(a) * u128::from(b)) >> 64) as u64,
            Self::DivideSigned if b == 0 => 0,
            Self::DivideSigned => signed_a.wrapping_div(signed_b) as u64,
            Self::DivideUnsigned => a.checked_div(b).unwrap_or(0),
            Self::RemainderSigned => signed_a.checked_rem(signed_b).unwrap_or(0) as u64,
            Self::RemainderUnsigned => a.checked_rem(b).unwrap_or(0),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft => a.unbounded_shl(b.min(64) as u32),
            Self::ShiftRightUnsigned => a.unbounded_shr(b.min(64) as u32),
            Self::ShiftRightSigned => (signed_a >> b.min(63)) as u64,
            Self::Equal => (a == b).into(),
            Self::NotEqual => (a != b).into(),
            Self::LessSigned => (signed_a < signed_b).into(),
            Self::LessUnsigned => (a < b).into(),
            Self::SignExtend => (signed_a << spare >> spare) as u64,
            Self::LeadingZeros => (a << spare).leading_zeros().min(64 - spare).into(),
        }
    }
}

impl Expr {
    /// `self`, `operator`, `other`.
    pub fn apply(self, operator: Operator, other: impl Into<Self>) -> Self {
        Self::Binary(operator, Box::new(self), Box::new(other.into()))
    }

    /// The low `bits`, extended with zeros.
    pub fn zero_extend(self, bits: u32) -> Self {
        if bits >= 64 {
            self
        } else {
            self & ((1 << bits) - 1)
        }
    }

    /// The low `bits`, extended with their sign.
    pub fn sign_extend(self, bits: u32) -> Self {
        if bits >= 64 {
            self
        } else {
            self.apply(Operator::SignExtend, u64::from(bits))
        }
    }

    /// 1 if `self` is zero, and otherwise 0.
    pub fn is_zero(self) -> Self {
        self.apply(Operator::Equal, 0)
    }

    /// See [`Expr::Picked`].
    pub fn picked(self) -> Self {
        Self::Picked(Box::new(self))
    }
}

impl From<u64> for Expr {
    fn from(value: u64) -> Self {
        Self::Constant(value)
    }
}

impl From<Register> for Expr {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $operator:ident,)*) => {$(
        impl<T: Into<Expr>> $trait<T> for Expr {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.apply(Operator::$operator, other)
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Subtract,
    Mul mul Multiply,
    BitAnd bitand And,
    BitOr bitor Or,
    BitXor bitxor Xor,
    Shl shl ShiftLeft,
    Shr shr ShiftRightUnsigned,
}
