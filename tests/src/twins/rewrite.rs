//! Replaces tags and edges with orderings. It works on text, so a twin keeps its layout.

use super::{Order, Ordering, Table, Twin};
use crate::Language;
use crate::pattern::pattern;

/// Matches an edge, and captures its macro and its two tags.
pub const EDGE: &str = r"\b([VXP]EDGE(?:_HERE)?)!?\((\$?\w+), (\$?\w+)\);";

/// The source of a twin. C includes RMC litmus tests.
pub fn rewrite(source: &str, language: Language, twin: Twin, table: &Table) -> String {
    let (table, order) = match twin {
        Twin::Rmc => return source.to_owned(),
        Twin::C11 => (table, Order::Relaxed),
        Twin::Sc => (&Table::default(), Order::SeqCst),
    };
    let edge_with_reason = pattern!(&format!(r"(?m)^(\s*//[^/!].*\n)*\s*{EDGE} *\n"));
    let mut text = edge_with_reason.replace_all(source, "").into_owned();
    for (pattern, replacement) in [
        (pattern!(r"(?m)^ *#\[rmc\]\n"), ""),
        (pattern!(r"use rmc::\{Atomic,[^}]*\};"), "use rmc::Atomic;"),
        (pattern!(r"\ARMC "), "C "),
        (pattern!(r"<rmc\.h>"), "<stdatomic.h>"),
        (pattern!(r"\b_Rmc\("), "_Atomic("),
        (pattern!(r"\brmc_(u?int)\b"), "atomic_$1"),
    ] {
        text = pattern.replace_all(&text, replacement).into_owned();
    }
    Rewriter { language, table }.code(&text, order)
}

struct Rewriter<'a> {
    language: Language,
    table: &'a Table,
}

impl Rewriter<'_> {
    /// `order` is that of the nearest label around this text.
    fn code(&self, mut text: &str, order: Order) -> String {
        let call = pattern!(
            r"(?x) \b(?<label>L|LS|LSUCCESS|LGIVE|LTAKE|LPRE|LPOST) !?\( \s* (?<tag>\$?\w+) (,\s*)?
                 | (\.|\brmc_) (?<verb>load|store|swap|exchange|fetch_\w+|compare_exchange\w*) \("
        );
        let mut out = String::new();
        while let Some(found) = call.captures(text) {
            let whole = found.get(0).expect("a match has a span");
            let (inside, rest) = split_at_close(&text[whole.end()..]);
            out += &text[..whole.start()];
            out += &match found.name("verb") {
                Some(verb) => self.operation(verb.as_str(), &self.code(inside, order), order),
                None => match self.table.0.get(&found["tag"]) {
                    Some(&ordering) => self.action(inside, ordering),
                    None => self.action(
                        inside,
                        Ordering {
                            order,
                            ..Ordering::default()
                        },
                    ),
                },
            };
            text = rest;
        }
        out + text
    }

    fn action(&self, body: &str, ordering: Ordering) -> String {
        let is_rust = self.language == Language::Rust;
        let mut code = self.code(body, ordering.order);
        if let Some(fence) = self.fence(ordering.after) {
            code = match (is_rust, body.contains("compare_exchange")) {
                (true, true) => format!("{code}.inspect(|_| {fence})"),
                (true, false) => format!("{{ {code}; {fence} }}"),
                (false, true) => format!("({code} ? ({fence}, 1) : 0)"),
                (false, false) => format!("({code}, {fence})"),
            };
        }
        match self.fence(ordering.before) {
            Some(fence) if code.is_empty() => fence,
            Some(fence) if is_rust => format!("({{ {fence}; {code} }})"),
            Some(fence) => format!("({fence}, {code})"),
            None if code.is_empty() => code,
            None => format!("({code})"),
        }
    }

    fn operation(&self, verb: &str, arguments: &str, order: Order) -> String {
        let arguments = arguments.trim_end().trim_end_matches(',');
        let mut all = Vec::from_iter((!arguments.is_empty()).then(|| arguments.to_owned()));
        all.push(self.name(order));
        if verb.starts_with("compare_exchange") {
            // No twin needs the read of a failed one ordered.
            all.push(self.name(match order {
                Order::SeqCst => order,
                _ => Order::Relaxed,
            }));
        }
        match self.language {
            Language::Rust => format!(".as_std().{verb}({})", all.join(", ")),
            _ => format!("atomic_{verb}_explicit({})", all.join(", ")),
        }
    }

    fn fence(&self, order: Order) -> Option<String> {
        let function = match self.language {
            Language::Rust => "core::sync::atomic::fence",
            _ => "atomic_thread_fence",
        };
        (order != Order::Relaxed).then(|| format!("{function}({})", self.name(order)))
    }

    fn name(&self, order: Order) -> String {
        let name = format!("{order:?}");
        match self.language {
            Language::Rust => format!("core::sync::atomic::Ordering::{name}"),
            _ => format!(
                "memory_order{}",
                pattern!("[A-Z]").replace_all(&name, "_$0")
            )
            .to_lowercase(),
        }
    }
}

/// The text before and after the parenthesis that closes one already open.
fn split_at_close(text: &str) -> (&str, &str) {
    let mut depth = 1;
    let close = text.find(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    });
    close.map_or((text, ""), |close| (&text[..close], &text[close + 1..]))
}
