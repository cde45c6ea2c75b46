//! One candidate execution: its events, and the relations from which the models are built.

use std::ops::BitOr;

use crate::program::{EdgeKind, Fence, Order, Side};
use crate::relation::{Relation, Set, members};

/// What an event does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Reads memory.
    Read,
    /// Writes memory.
    Write,
    /// A barrier or a push.
    Fence(Fence),
    /// Stands for an RMC action that did nothing.
    Noop,
}

impl Kind {
    /// A no-op needs no event of its own, as the action around it gets one.
    pub(crate) fn of_fence(fence: Fence) -> Option<Self> {
        (fence != Fence::Noop).then_some(Self::Fence(fence))
    }
}

/// Whether an access is part of a read-modify-write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atomicity {
    /// It is not.
    None,
    /// A load that reserves, or a store that is conditional on it.
    Exclusive,
    /// Half of one instruction.
    Single,
}

/// The reads on which something depends, as positions in its thread.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dependencies {
    pub direct: Set,
    /// Through the condition of a conditional move or a predicated instruction.
    pub picked: Set,
    /// It also depends on whether a conditional write succeeded.
    pub by_chance: bool,
}

impl Dependencies {
    pub const CHANCE: Self = Self {
        direct: 0,
        picked: 0,
        by_chance: true,
    };

    pub fn picked(picked: Set) -> Self {
        Self {
            picked,
            ..Self::default()
        }
    }

    pub fn all(self) -> Set {
        self.direct | self.picked
    }
}

impl BitOr for Dependencies {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            direct: self.direct | other.direct,
            picked: self.picked | other.picked,
            by_chance: self.by_chance || other.by_chance,
        }
    }
}

/// For each kind of edge, the earlier events that have one to an event.
pub(crate) type Sources = [Set; 3];

/// One thing that a thread did. A read-modify-write is two.
#[derive(Clone, Debug)]
pub struct Event {
    /// Its thread, or `None` for the write of an initial value.
    pub thread: Option<usize>,
    /// Its line in the file.
    pub line: usize,
    /// What it does.
    pub kind: Kind,
    /// Its ordering, if it is an access.
    pub order: Order,
    /// Its address, if it is an access.
    pub address: u64,
    /// The value read or written.
    pub value: u64,
    /// Whether it is part of a read-modify-write.
    pub atomicity: Atomicity,
    pub(crate) bytes: u8,
    pub(crate) discards_value: bool,
    pub(crate) paired_read: Option<usize>,
    pub(crate) address_reads: Dependencies,
    pub(crate) data_reads: Dependencies,
    pub(crate) control_reads: Dependencies,
    pub(crate) edges: Sources,
}

impl Event {
    pub(crate) fn new(thread: Option<usize>, line: usize, kind: Kind) -> Self {
        Self {
            thread,
            line,
            kind,
            order: Order::Relaxed,
            address: 0,
            value: 0,
            atomicity: Atomicity::None,
            bytes: 0,
            discards_value: false,
            paired_read: None,
            address_reads: Dependencies::default(),
            data_reads: Dependencies::default(),
            control_reads: Dependencies::default(),
            edges: Default::default(),
        }
    }

    /// Whether it reads or writes memory.
    pub fn is_access(&self) -> bool {
        matches!(self.kind, Kind::Read | Kind::Write)
    }
}

/// A candidate execution. Each thread's events are together and in program order, and the initial writes are last.
#[derive(Clone, Debug)]
pub struct Execution {
    /// The events.
    pub events: Vec<Event>,
    /// The reads.
    pub reads: Set,
    /// The writes, the initial ones included.
    pub writes: Set,
    /// Program order.
    pub po: Relation,
    /// Accesses to the same location.
    pub loc: Relation,
    /// Events of the same thread.
    pub int: Relation,
    /// From the read of a read-modify-write to its write.
    pub rmw: Relation,
    /// Reads-from.
    pub rf: Relation,
    /// Coherence order.
    pub co: Relation,
    /// From-reads: from a read to the writes that replace what it read.
    pub fr: Relation,
}

impl Execution {
    pub(crate) fn new(events: Vec<Event>, rf: Relation) -> Self {
        let (size, empty) = (events.len(), Relation::empty(events.len()));
        let set = |wanted: &dyn Fn(&Event) -> bool| set_of(&events, wanted);
        let int = Relation::from_rows(size, |from| {
            set(&|other| other.thread == events[from].thread)
        });
        let same_place =
            |a: &Event, b: &Event| a.is_access() && b.is_access() && a.address == b.address;
        let later = |from: usize| {
            if events[from].thread.is_some() {
                Set::MAX << from << 1
            } else {
                0
            }
        };
        let mut execution = Self {
            reads: set(&|event| event.kind == Kind::Read),
            writes: set(&|event| event.kind == Kind::Write),
            po: Relation::from_rows(size, |from| int.row(from) & later(from)),
            loc: Relation::from_rows(size, |from| set(&|other| same_place(&events[from], other))),
            int,
            rf,
            rmw: empty.clone(),
            co: empty.clone(),
            fr: empty,
            events,
        };
        execution.rmw = execution.earlier(|event| event.paired_read.map_or(0, |read| 1 << read));
        execution
    }

    pub(crate) fn set_coherence(&mut self, co: Relation) {
        self.fr = self.rf.inverse() * &co;
        self.co = co;
    }

    /// The events that are `wanted`.
    pub fn set(&self, wanted: impl Fn(&Event) -> bool) -> Set {
        set_of(&self.events, &wanted)
    }

    /// The reads and the writes.
    pub fn accesses(&self) -> Set {
        self.reads | self.writes
    }

    /// The accesses and C fences that have one of `orders`.
    pub fn ordered(&self, orders: &[Order]) -> Set {
        self.set(|event| match event.kind {
            Kind::Fence(Fence::Language(order)) => orders.contains(&order),
            _ => event.is_access() && orders.contains(&event.order),
        })
    }

    /// Relates each event of `set` to itself.
    pub fn only(&self, set: Set) -> Relation {
        Relation::from_rows(self.events.len(), |event| set & 1 << event)
    }

    /// The pairs of `relation` that are in different threads.
    pub fn external(&self, relation: &Relation) -> Relation {
        relation - &self.int
    }

    /// Everything that the order of writes implies about accesses to one location.
    pub fn eco(&self) -> Relation {
        (&self.rf | &self.co | &self.fr).plus()
    }

    /// The pairs in program order that have one of `fences` between them.
    pub fn across(&self, fences: Set) -> Relation {
        self.po.to(fences) * &self.po
    }

    /// The pairs of accesses that a `fence` between them orders.
    pub fn fenced(&self, fence: Fence) -> Relation {
        let across = self.across(self.set(|event| event.kind == Kind::Fence(fence)));
        match fence {
            Fence::Between(before, after) => across.between(self.side(before), self.side(after)),
            _ => {
                across.between(self.reads, self.accesses())
                    | across.between(self.writes, self.writes)
            }
        }
    }

    /// The pairs of accesses that any machine barrier orders.
    pub fn barriers(&self) -> Relation {
        let fences = self.events.iter().filter_map(|event| match event.kind {
            Kind::Fence(fence @ (Fence::Between(..) | Fence::Light)) => Some(fence),
            _ => None,
        });
        let fences: indexmap::IndexSet<Fence> = fences.collect();
        fences
            .into_iter()
            .fold(self.only(0), |all, fence| all | self.fenced(fence))
    }

    fn side(&self, side: Side) -> Set {
        match side {
            Side::Reads => self.reads,
            Side::Writes => self.writes,
            Side::All => self.accesses(),
        }
    }

    /// Address dependencies.
    pub fn addr(&self) -> Relation {
        self.earlier(|event| event.address_reads.direct)
    }

    /// Data dependencies.
    pub fn data(&self) -> Relation {
        self.earlier(|event| event.data_reads.direct)
    }

    /// Control dependencies.
    pub fn ctrl(&self) -> Relation {
        self.earlier(|event| event.control_reads.direct)
    }

    /// Address, data and control dependencies that pass through the condition of a conditional instruction.
    pub fn picked(&self) -> [Relation; 3] {
        [
            self.earlier(|event| event.address_reads.picked),
            self.earlier(|event| event.data_reads.picked),
            self.earlier(|event| event.control_reads.picked),
        ]
    }

    /// RMC's declared edges of one kind.
    pub fn declared(&self, kind: EdgeKind) -> Relation {
        self.earlier(|event| event.edges[kind as usize])
    }

    /// Relates to each event the positions in its thread that `sources` gives.
    fn earlier(&self, sources: impl Fn(&Event) -> Set) -> Relation {
        let mut relation = self.only(0);
        for (to, event) in self.events.iter().enumerate() {
            let first = self.int.row(to).trailing_zeros() as usize;
            members(sources(event)).for_each(|position| relation.add(first + position, to));
        }
        relation
    }
}

fn set_of(events: &[Event], wanted: &dyn Fn(&Event) -> bool) -> Set {
    events.iter().enumerate().fold(0, |set, (index, event)| {
        set | Set::from(wanted(event)) << index
    })
}
