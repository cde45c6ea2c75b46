//! A report as a Graphviz graph: each function's control flow, with its actions, edges and barriers.

use crate::{Edge, EdgeKind, Function, Mechanism, Report, Step, StepKind, number};

/// One graph, with a cluster for each function on each target.
pub fn dot(report: &Report) -> String {
    let mut text = String::from(
        "digraph rmc {\n  graph [fontname=Helvetica, nodesep=0.45, ranksep=0.3];\n  \
         node [fontname=Helvetica, fontsize=11, shape=box, height=0.3];\n  \
         edge [fontname=Helvetica, fontsize=10, color=gray45, arrowsize=0.7];\n",
    );
    for (index, function) in report.groups().into_iter().flatten().enumerate() {
        text += &cluster(function, &format!("f{index}"));
    }
    text + "}\n"
}

fn cluster(function: &Function, id: &str) -> String {
    let title = format!(
        "<b>{}</b><br/>{}, cost {}",
        escape(&function.name),
        escape(&function.target),
        number(function.cost)
    );
    let mut lines = vec![format!("label=<{title}>; color=gray80; style=rounded")];
    for (index, step) in function.steps.iter().enumerate() {
        lines.push(format!("{id}_{index} [{}]", node(function, step)));
        for &next in &step.next {
            // The ways out are many, and should not pull the rest out of line.
            let style = match function.steps[next].kind {
                StepKind::Exit if step.next.len() > 1 => "color=gray80, weight=1",
                _ => "weight=8",
            };
            lines.push(format!("{id}_{index} -> {id}_{next} [{style}]"));
        }
    }
    for edge in &function.edges {
        for from in ends(function, &edge.from, StepKind::Entry, true) {
            for to in ends(function, &edge.to, StepKind::Exit, false) {
                lines.push(format!("{id}_{from} -> {id}_{to} [{}]", arrow(edge)));
            }
        }
    }
    let body: String = lines.iter().map(|line| format!("    {line};\n")).collect();
    format!("  subgraph cluster_{id} {{\n{body}  }}\n")
}

/// The steps at which the actions with this tag end, or those at which they begin.
fn ends(function: &Function, tag: &String, otherwise: StepKind, last: bool) -> Vec<usize> {
    let steps = || function.steps.iter().enumerate();
    let tagged = || steps().filter(|(_, step)| step.tags.contains(tag));
    // A barrier inside an action does not split it.
    let follows = |from: &Step, to: usize| {
        let past = |&next: &usize| {
            let step = &function.steps[next];
            step.kind == StepKind::Mechanism && step.next.contains(&to)
        };
        from.next.contains(&to) || from.next.iter().any(past)
    };
    let is_inner = |index: usize, step: &Step| {
        tagged().any(|(other, it)| match last {
            true => other > index && follows(step, other),
            false => other < index && follows(it, index),
        })
    };
    let found = |(index, _)| index;
    match tag.as_str() {
        "pre" | "post" => (steps()
            .filter(|(_, step)| step.kind == otherwise)
            .map(found))
        .collect(),
        _ => (tagged()
            .filter(|&(index, step)| !is_inner(index, step))
            .map(found))
        .collect(),
    }
}

fn arrow(edge: &Edge) -> String {
    let colour = match edge.kind {
        EdgeKind::Execution => "#0072b2",
        EdgeKind::Visibility => "#00805c",
        EdgeKind::Push => "#a03c96",
    };
    format!(
        "label=\" {} \", color=\"{colour}\", fontcolor=\"{colour}\", style=dashed, penwidth=1.4, \
         constraint=false",
        edge.kind.form(edge.here)
    )
}

fn node(function: &Function, step: &Step) -> String {
    let mechanisms = Vec::from_iter(step.mechanisms.iter().map(|&it| &function.mechanisms[it]));
    let place = escape(&step.place.seen_from(&function.place));
    let what = match step.kind {
        StepKind::Entry => return "label=entry, shape=plaintext".into(),
        StepKind::Exit => return "label=exit, shape=plaintext".into(),
        StepKind::Mechanism => {
            let fill = match mechanisms.iter().all(|it| it.is_free()) {
                true => "gray95",
                false => "#fde0d9",
            };
            let names = Vec::from_iter(mechanisms.into_iter().map(name)).join("<br/>");
            return format!(
                "label=<{names}, {place}>, style=filled, fillcolor=\"{fill}\", penwidth=0"
            );
        }
        StepKind::Read => "read",
        StepKind::Write => "write",
        StepKind::ReadWrite => "read and write",
        StepKind::Transfer => "transfer",
        StepKind::Noop => "no access",
    };
    let tags = (!step.tags.is_empty()).then(|| format!("<b>{}</b>", escape(&step.tags.join(", "))));
    let lines = (tags.into_iter().chain([format!("{what}, {place}")]))
        .chain(mechanisms.into_iter().map(name));
    let mut lines = Vec::from_iter(lines);
    lines.dedup();
    let label = lines.join("<br/>");
    format!("label=<{label}>, style=\"rounded,filled\", fillcolor=\"#e8f0fa\"")
}

fn name(mechanism: &Mechanism) -> String {
    let name = escape(&mechanism.name().replace('`', ""));
    match mechanism.is_free() {
        true => format!("<i>{name}</i>"),
        false => format!("<font color=\"#c02000\"><b>{name}</b></font>"),
    }
}

/// Labels are HTML, in which Graphviz still expands a backslash.
fn escape(text: &str) -> String {
    [
        ("&", "&amp;"),
        ("<", "&lt;"),
        (">", "&gt;"),
        ("]", "&#93;"),
        ("\\", "\\\\"),
    ]
    .iter()
    .fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
}
