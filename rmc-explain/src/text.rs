//! A report as text: for each function its listing, its edges and its hints.

use anstyle::{AnsiColor, Style};

use crate::listing::listing;
use crate::{Edge, Function, Hint, Place, Report};

pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const INSTRUCTION: Style = AnsiColor::Red.on_default().bold();
const EDGE: Style = AnsiColor::Cyan.on_default().bold();
const HINT: Style = AnsiColor::Yellow.on_default().bold();

pub fn paint(style: Style, text: &str) -> String {
    match text {
        "" => String::new(),
        _ => format!("{style}{text}{style:#}"),
    }
}

/// The report with ANSI colours, and with its sentences wrapped at `width`. It reads the source files.
pub fn text(report: &Report, width: usize) -> String {
    let mut sections = Vec::new();
    let mut previous = None;
    for group in report.groups() {
        let (name, source) = (&group[0].name, group[0].source());
        let again = match previous.replace(source.clone()) == Some(source) {
            true => " (another copy)",
            false => "",
        };
        let heading = format!("{}{again}\n", paint(STRONG, name));
        let mut parts = vec![heading, listing(&group)];
        parts.extend(edges(&group, width));
        let others = by_target(&group, width, |function| {
            let phrases = function.other_mechanisms().into_iter();
            phrases.map(|phrase| (phrase, Style::new())).collect()
        });
        if !others.is_empty() {
            parts.push(format!(
                "  {}\n{others}",
                paint(EDGE, "Not for any one edge")
            ));
        }
        parts.extend(Some(hints(&group, width)).filter(|hints| !hints.is_empty()));
        sections.push(parts.join("\n"));
    }
    sections.join("\n\n")
}

fn edges(group: &[&Function], width: usize) -> Vec<String> {
    // Conditional compilation may give the targets different edges.
    let key = |edge: &Edge| (edge.place.clone(), edge.to_string());
    let mut keys = Vec::from_iter(group.iter().flat_map(|it| &it.edges).map(key));
    keys.sort();
    keys.dedup();
    let section = |wanted: &(Place, String)| {
        let body = by_target(group, width, |function| {
            let mut phrases = Vec::new();
            for (index, edge) in function.edges.iter().enumerate() {
                if key(edge) == *wanted {
                    let enforcement = function.enforcement(index).into_iter();
                    phrases.extend(enforcement.map(|phrase| (phrase, Style::new())));
                    phrases.extend(edge.refused.iter().map(|it| (it.to_string(), FAINT)));
                }
            }
            phrases
        });
        let place = wanted.0.seen_from(&group[0].place);
        format!("  {}, {place}\n{body}", paint(EDGE, &wanted.1))
    };
    keys.iter().map(section).collect()
}

/// Each target's phrases, beside its name if there are several.
fn by_target(
    group: &[&Function],
    width: usize,
    phrases: impl Fn(&Function) -> Vec<(String, Style)>,
) -> String {
    let margin = match group {
        [_] => 0,
        _ => (group.iter().map(|it| it.target.len() + 2).max()).unwrap_or_default(),
    };
    let mut text = String::new();
    for function in group {
        let mut name = if margin > 0 { &*function.target } else { "" };
        for (phrase, style) in phrases(function) {
            for line in wrap(&phrase, width.saturating_sub(4 + margin)) {
                text += &format!("    {name:margin$}{}\n", paint(style, &line));
                name = "";
            }
        }
    }
    text
}

fn hints(group: &[&Function], width: usize) -> String {
    let mut hints: Vec<&Hint> = Vec::new();
    for hint in group.iter().flat_map(|function| &function.hints) {
        if !hints.contains(&hint) {
            hints.push(hint);
        }
    }
    hints.sort_by_key(|hint| &hint.place);
    let mut text = String::new();
    for hint in hints {
        let concerned = group.iter().filter(|it| it.hints.contains(hint));
        let targets = Vec::from_iter(concerned.map(|function| &*function.target));
        let targets = match targets.len() == group.len() {
            true => String::new(),
            false => format!(" ({})", targets.join(", ")),
        };
        let place = hint.place.seen_from(&group[0].place);
        let phrase = format!("{place}{targets}: {}", hint.message);
        let lines = wrap(&phrase, width.saturating_sub(8)).join("\n      ");
        text += &format!("  {} {lines}\n", paint(HINT, "hint:"));
    }
    text
}

fn wrap(phrase: &str, width: usize) -> Vec<String> {
    let options = textwrap::Options::new(width.max(40))
        .subsequent_indent("  ")
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    let lines = textwrap::wrap(phrase, options).into_iter();
    lines.map(String::from).collect()
}
