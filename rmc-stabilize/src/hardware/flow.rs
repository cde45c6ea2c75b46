//! One thread's control flow, and its accesses with the locations that are known without running it.

use rmc_model::program::{Access, Expr, Instruction, Operator, Order, Register, Thread};

/// One read or one write. An update is one of each.
#[derive(Clone, Copy)]
pub struct Event {
    /// An index into the thread's code.
    pub at: usize,
    pub writes: bool,
    /// `None` if it may be any address.
    pub address: Option<u64>,
    pub bytes: u8,
    pub order: Order,
}

pub struct Flow {
    pub events: Vec<Event>,
    /// The indices that may follow each. One past the last is the end.
    pub successors: Vec<Vec<usize>>,
    /// For each event, whether each index may run after it.
    later: Vec<Vec<bool>>,
}

/// Each register's value, where it is the same on every way here.
type Constants = Vec<Option<u64>>;

fn evaluate(expr: &Expr, known: &Constants) -> Option<u64> {
    match expr {
        Expr::Constant(value) => Some(*value),
        Expr::Register(register) => known[register.0],
        Expr::Picked(inner) => evaluate(inner, known),
        // The usual ways to make a dependency that changes nothing.
        Expr::Binary(Operator::Xor | Operator::Subtract, a, b) if a == b => Some(0),
        Expr::Binary(operator, a, b) => match (evaluate(a, known), evaluate(b, known)) {
            (Some(a), Some(b)) => Some(operator.apply(a, b)),
            (Some(0), _) | (_, Some(0))
                if matches!(operator, Operator::And | Operator::Multiply) =>
            {
                Some(0)
            }
            _ => None,
        },
    }
}

/// The registers that an instruction may set.
pub fn outputs(instruction: &Instruction) -> Vec<Register> {
    match instruction {
        Instruction::Assign(register, _)
        | Instruction::Load(register, _)
        | Instruction::LoadReserved(register, _)
        | Instruction::StoreConditional(register, ..) => vec![*register],
        Instruction::Update(update) => [update.old]
            .into_iter()
            .chain(update.comparison.as_ref().and_then(|it| it.succeeded))
            .collect(),
        Instruction::Choose(_, then, otherwise) => {
            then.iter().chain(otherwise).flat_map(outputs).collect()
        }
        _ => Vec::new(),
    }
}

/// Each access that an instruction may make, whether it writes, and its order.
pub fn accesses(instruction: &Instruction) -> Vec<(&Access, bool, Order)> {
    match instruction {
        Instruction::Load(_, access) | Instruction::LoadReserved(_, access) => {
            vec![(access, false, access.order)]
        }
        Instruction::Store(access, _) | Instruction::StoreConditional(_, access, _) => {
            vec![(access, true, access.order)]
        }
        Instruction::Update(update) => {
            let read = if update.discards_value {
                Order::Relaxed
            } else {
                update.access.order
            };
            vec![
                (&update.access, false, read),
                (&update.access, true, update.write_order),
            ]
        }
        Instruction::Choose(_, then, otherwise) => {
            then.iter().chain(otherwise).flat_map(accesses).collect()
        }
        _ => Vec::new(),
    }
}

impl Flow {
    pub fn new(thread: &Thread) -> Self {
        let successors = Vec::from_iter((0..=thread.code.len()).map(|at| thread.successors(at)));
        let mut events = Vec::new();
        for (at, (line, known)) in thread
            .code
            .iter()
            .zip(constants(thread, &successors))
            .enumerate()
        {
            let Some(mut known) = known else { continue };
            if let Instruction::Choose(..) = line.instruction {
                outputs(&line.instruction)
                    .iter()
                    .for_each(|register| known[register.0] = None);
            }
            events.extend(accesses(&line.instruction).into_iter().map(
                |(access, writes, order)| Event {
                    at,
                    writes,
                    address: evaluate(&access.address, &known),
                    bytes: access.bytes,
                    order,
                },
            ));
        }
        let reach = |event: &Event| {
            let (mut seen, mut work) =
                (vec![false; successors.len()], successors[event.at].clone());
            while let Some(at) = work.pop() {
                if !std::mem::replace(&mut seen[at], true) {
                    work.extend(&successors[at]);
                }
            }
            seen
        };
        let later = events.iter().map(reach).collect();
        Self {
            events,
            successors,
            later,
        }
    }

    /// Whether the event `second` may come after `first`.
    pub fn precedes(&self, first: usize, second: usize) -> bool {
        self.later[first][self.events[second].at]
    }
}

/// What is known before each index, or `None` if it never runs.
fn constants(thread: &Thread, successors: &[Vec<usize>]) -> Vec<Option<Constants>> {
    let mut start = vec![Some(0); thread.registers.len()];
    thread
        .initial
        .iter()
        .for_each(|&(register, value)| start[register.0] = Some(value));
    let (mut before, mut work) = (vec![None::<Constants>; successors.len()], vec![(0, start)]);
    while let Some((at, mut known)) = work.pop() {
        if let Some(old) = &before[at] {
            known = known
                .iter()
                .zip(old)
                .map(|(new, old)| new.filter(|_| new == old))
                .collect();
            if known == *old {
                continue;
            }
        }
        before[at] = Some(known.clone());
        match thread.code.get(at).map(|line| &line.instruction) {
            Some(Instruction::Assign(register, value)) => {
                known[register.0] = evaluate(value, &known)
            }
            other => other
                .into_iter()
                .flat_map(outputs)
                .for_each(|register| known[register.0] = None),
        }
        work.extend(successors[at].iter().map(|&next| (next, known.clone())));
    }
    before
}
