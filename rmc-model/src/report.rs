//! Outcomes, states and cycles as text. The lines for a test are those that herd7 prints.

use std::fmt::Write;

use crate::execution::{Atomicity, Event, Execution, Kind};
use crate::explore::Outcomes;
use crate::model::Violation;
use crate::program::{Fence, Order, Side};
use crate::test::{Dialect, Proposition, Quantifier, Test, Type};

/// A value: the name of a location if it is an address, and otherwise a number.
pub fn value(test: &Test, value: u64, ty: Type) -> String {
    match test.locate(value) {
        Some((location, 0)) => location.name.clone(),
        Some((location, offset)) => format!("{}+{offset}", location.name),
        None if ty.signed => (ty.normalise(value) as i64).to_string(),
        None => value.to_string(),
    }
}

fn equation(test: &Test, part: usize, is: u64) -> String {
    format!(
        "{}={}",
        test.observed[part].name,
        value(test, is, test.observed[part].ty)
    )
}

/// A final state, such as `0:r0=1; [x]=2;`.
pub fn state(test: &Test, values: &[u64]) -> String {
    let parts = values
        .iter()
        .enumerate()
        .map(|(part, &is)| equation(test, part, is) + ";");
    parts.collect::<Vec<_>>().join(" ")
}

/// A condition, with `equation` to write that a part of the state has a value.
pub fn proposition(claim: &Proposition, equation: &dyn Fn(usize, u64) -> String) -> String {
    let nested = |inner: &Proposition| match inner {
        Proposition::All(parts) | Proposition::Any(parts) if parts.len() > 1 => {
            format!("({})", proposition(inner, equation))
        }
        _ => proposition(inner, equation),
    };
    match claim {
        &Proposition::Is(part, value) => equation(part, value),
        Proposition::Not(inner) => format!("not ({})", proposition(inner, equation)),
        Proposition::All(parts) if parts.is_empty() => "true".into(),
        Proposition::Any(parts) if parts.is_empty() => "false".into(),
        Proposition::All(parts) => parts.iter().map(nested).collect::<Vec<_>>().join(" /\\ "),
        Proposition::Any(parts) => parts.iter().map(nested).collect::<Vec<_>>().join(" \\/ "),
    }
}

/// Whether the condition holds `Never`, `Sometimes` or `Always`.
pub fn observation(outcomes: &Outcomes) -> &'static str {
    match (outcomes.positive, outcomes.negative) {
        (0, _) => "Never",
        (_, 0) => "Always",
        _ => "Sometimes",
    }
}

/// The block of lines for one test.
pub fn outcomes(test: &Test, outcomes: &Outcomes) -> String {
    let &Outcomes {
        positive,
        negative,
        racy,
        cut_short,
        ..
    } = outcomes;
    let (kind, holds, witnesses) = match test.quantifier {
        Quantifier::Exists => ("Allowed", positive > 0, (positive, negative)),
        Quantifier::NotExists => ("Forbidden", positive == 0, (negative, positive)),
        Quantifier::ForAll => ("Required", negative == 0, (positive, negative)),
    };
    let mut lines = vec![
        format!("Test {} {kind}", test.name),
        format!("States {}", outcomes.states.len()),
    ];
    lines.extend(outcomes.states.iter().map(|values| state(test, values)));
    let verdict = if racy {
        "Undef"
    } else if holds {
        "Ok"
    } else {
        "No"
    };
    lines.push(format!("{}{verdict}", if cut_short { "Loop " } else { "" }));
    lines.push(format!(
        "Witnesses\nPositive: {} Negative: {}",
        witnesses.0, witnesses.1
    ));
    lines.extend(racy.then(|| "Flag *undef*".into()));
    lines.push(format!(
        "Condition {} ({})",
        test.quantifier.keyword(),
        proposition(&test.condition, &|part, is| equation(test, part, is))
    ));
    lines.push(format!(
        "Observation {} {} {positive} {negative}\n",
        test.name,
        observation(outcomes)
    ));
    lines.join("\n")
}

/// What an event does, such as `W.rel x=1`.
pub fn event(test: &Test, event: &Event) -> String {
    let letter = match event.kind {
        Kind::Read => "R",
        Kind::Write => "W",
        Kind::Noop => return "no-op".into(),
        Kind::Fence(kind) => return fence(test.dialect, kind),
    };
    let atomic = if event.atomicity == Atomicity::None {
        ""
    } else {
        "*"
    };
    let (place, ty) = match test.locate(event.address) {
        Some((location, _)) if location.initial.len() == 1 => (location.name.clone(), location.ty),
        Some((location, offset)) => (
            format!(
                "{}[{}]",
                location.name,
                offset / u64::from(location.ty.bytes)
            ),
            location.ty,
        ),
        None => (event.address.to_string(), Type::INT),
    };
    format!(
        "{letter}{atomic}{} {place}={}",
        suffix(event.order),
        value(test, event.value, ty)
    )
}

fn suffix(order: Order) -> &'static str {
    match order {
        Order::Plain => ".plain",
        Order::Relaxed => "",
        Order::Consume => ".con",
        Order::AcquirePc => ".acqpc",
        Order::Acquire => ".acq",
        Order::Release => ".rel",
        Order::AcquireRelease => ".acq_rel",
        Order::SeqCst => ".sc",
    }
}

fn fence(dialect: Dialect, fence: Fence) -> String {
    let side = |side| match side {
        Side::Reads => "r",
        Side::Writes => "w",
        Side::All => "rw",
    };
    match (dialect, fence) {
        (_, Fence::Language(order)) => return format!("fence{}", suffix(order)),
        (Dialect::Riscv, Fence::Between(a, b)) => return format!("fence {},{}", side(a), side(b)),
        (Dialect::Riscv, Fence::Light) => "fence.tso",
        (Dialect::Riscv, Fence::Isync) => "fence.i",
        (_, Fence::Push | Fence::PushHere) => "push",
        (_, Fence::Noop) => "no-op",
        (_, Fence::Light) => "lwsync",
        (Dialect::Power, Fence::Isync) => "isync",
        (_, Fence::Isync) => "isb",
        (Dialect::Power, Fence::Between(Side::All, _)) => "sync",
        (Dialect::Power, _) => "eieio",
        (Dialect::X86 | Dialect::X86_64, Fence::Between(Side::All, _)) => "mfence",
        (Dialect::X86 | Dialect::X86_64, Fence::Between(Side::Reads, _)) => "lfence",
        (Dialect::X86 | Dialect::X86_64, _) => "sfence",
        (_, Fence::Between(Side::All, _)) => "dmb",
        (_, Fence::Between(Side::Reads, _)) => "dmb ld",
        (_, Fence::Between(Side::Writes, _)) => "dmb st",
    }
    .into()
}

fn located(test: &Test, execution: &Execution, index: usize) -> String {
    let at = &execution.events[index];
    match at.thread {
        Some(thread) => format!("P{thread}: {} (line {})", event(test, at), at.line),
        None => format!("initially: {}", event(test, at)),
    }
}

/// The axiom that forbids an execution, and its cycle.
pub fn violation(test: &Test, violation: &Violation, execution: &Execution) -> String {
    let mut text = format!(
        "Forbidden by the axiom `{}`, with this cycle:\n",
        violation.axiom
    );
    for &(from, relation) in &violation.cycle {
        let _ = writeln!(
            text,
            "  {}\n    --{relation}-->",
            located(test, execution, from)
        );
    }
    if let Some(&(start, _)) = violation.cycle.first() {
        let _ = writeln!(text, "  {}", located(test, execution, start));
    }
    text
}

/// Each thread's events, with what each read reads from and what each write replaces.
pub fn execution(test: &Test, execution: &Execution) -> String {
    let (rf, co) = (execution.rf.inverse(), execution.co.immediate().inverse());
    let mut text = String::new();
    for index in
        (0..execution.events.len()).filter(|&index| execution.events[index].thread.is_some())
    {
        let links = [("reads", &rf), ("replaces", &co)]
            .into_iter()
            .flat_map(|(verb, relation)| {
                crate::relation::members(relation.row(index))
                    .map(move |other| format!("{verb} {}", located(test, execution, other)))
            });
        let line = format!(
            "  {:<34}{}",
            located(test, execution, index),
            links.collect::<String>()
        );
        let _ = writeln!(text, "{}", line.trim_end());
    }
    text
}

/// The rows of a hardware test's table of threads.
pub fn table(columns: &[Vec<String>]) -> Vec<String> {
    let widths: Vec<usize> = columns
        .iter()
        .map(|column| column.iter().map(String::len).max().unwrap_or(0))
        .collect();
    let row = |index: usize| {
        let cells = columns.iter().zip(&widths);
        let cells = cells.map(|(column, &width)| {
            format!("{:width$}", column.get(index).map_or("", String::as_str))
        });
        format!(" {} ;", cells.collect::<Vec<_>>().join(" | "))
    };
    (0..columns.iter().map(Vec::len).max().unwrap_or(0))
        .map(row)
        .collect()
}
