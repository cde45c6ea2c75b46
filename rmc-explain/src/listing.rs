//! A function's source, with a column of mechanisms for each target beside it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anstyle::Style;

use crate::text::{FAINT, INSTRUCTION, STRONG, paint};
use crate::{Function, Mechanism, Position, number};

/// More lines than this between two that matter are left out.
const WIDEST_GAP: u32 = 3;

type Cell = (String, Style);

/// A cell for each target, and what stands to the right of them.
struct Row {
    cells: Vec<Cell>,
    line: Option<u32>,
    text: String,
}

pub fn listing(group: &[&Function]) -> String {
    let mut lines: BTreeMap<&str, BTreeSet<u32>> = BTreeMap::new();
    for place in group.iter().flat_map(|function| function.places()) {
        lines.entry(&place.file).or_default().insert(place.line);
    }
    let row = |cell: &dyn Fn(&Function) -> Cell, text: String| Row {
        cells: group.iter().map(|function| cell(function)).collect(),
        line: None,
        text,
    };
    let blank = |text: String| row(&|_| Default::default(), text);

    let mut rows = Vec::new();
    let mut files = Vec::from_iter(lines);
    files.sort_by_key(|(file, _)| *file != group[0].place.file);
    for (file, lines) in files {
        let name = paint(FAINT, file);
        rows.push(match rows.is_empty() {
            true => row(&|function| (function.target.clone(), STRONG), name),
            false => blank(name),
        });
        let source = source_lines(file);
        let mut last = None;
        for &line in &lines {
            let first = match last {
                Some(last) if line - last <= WIDEST_GAP + 1 => last + 1,
                Some(_) => {
                    rows.push(blank(paint(FAINT, "...")));
                    line
                }
                None => line,
            };
            for line in first..=line {
                let text = source.get((line as usize).wrapping_sub(1));
                rows.extend(rows_of_line(group, file, line, text.map_or("", |it| it)));
            }
            last = Some(line);
        }
    }
    let cost = |function: &Function| (number(function.cost), STRONG);
    rows.push(row(&cost, paint(FAINT, "cost of a call")));
    lay_out(&rows)
}

/// Nothing, if the file has gone. Control characters are dropped, as they would act on the terminal.
fn source_lines(file: &str) -> Vec<String> {
    let bytes = fs::read(file).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    let tidy = |line: &str| {
        let line = line.replace('\t', "    ");
        line.replace(|c: char| c.is_control() || c == '\u{feff}', "")
    };
    // To clang a lone carriage return ends a line, and to rustc it does not.
    let is_end = |it: char| it == '\n' || it == '\r' && !file.ends_with(".rs");
    text.split(is_end).map(tidy).collect()
}

/// The line itself, and a row above or below it for each barrier before or after it.
fn rows_of_line(group: &[&Function], file: &str, line: u32, text: &str) -> Vec<Row> {
    let mut rows = Vec::new();
    for position in [Position::Before, Position::At, Position::After] {
        let is_here = |it: &&Mechanism| {
            (&*it.place.file, it.place.line, it.position) == (file, line, position)
        };
        let columns: Vec<Vec<Cell>> = (group.iter())
            .map(|function| cells(function.mechanisms.iter().filter(is_here)))
            .collect();
        let tallest = columns.iter().map(Vec::len).max().unwrap_or_default();
        for index in 0..tallest.max(usize::from(position == Position::At)) {
            let cell = |column: &Vec<Cell>| column.get(index).cloned().unwrap_or_default();
            let is_line = position == Position::At && index == 0;
            rows.push(Row {
                cells: columns.iter().map(cell).collect(),
                line: is_line.then_some(line),
                text: if is_line { text } else { "" }.to_owned(),
            });
        }
    }
    rows
}

/// A cell for each different mechanism, with its count.
fn cells<'a>(mechanisms: impl Iterator<Item = &'a Mechanism>) -> Vec<Cell> {
    let mut counts: BTreeMap<(bool, String), usize> = BTreeMap::new();
    for mechanism in mechanisms {
        *counts
            .entry((mechanism.is_free(), mechanism.brief()))
            .or_default() += 1;
    }
    let cell = |((is_free, name), count): ((bool, String), usize)| {
        let text = if count > 1 {
            format!("{name} x{count}")
        } else {
            name
        };
        (text, if is_free { FAINT } else { INSTRUCTION })
    };
    counts.into_iter().map(cell).collect()
}

fn lay_out(rows: &[Row]) -> String {
    let width = |column: usize| rows.iter().map(|row| row.cells[column].0.len()).max();
    let widths = Vec::from_iter((0..rows[0].cells.len()).filter_map(width));
    let last_line = rows.iter().filter_map(|row| row.line).max();
    let digits = last_line.unwrap_or_default().to_string().len();
    let mut text = String::new();
    for row in rows {
        let mut line = String::from("  ");
        for ((cell, style), width) in row.cells.iter().zip(&widths) {
            line += &paint(*style, cell);
            line += &" ".repeat(width - cell.len() + 2);
        }
        let number = row.line.map(|line| line.to_string()).unwrap_or_default();
        line += &paint(FAINT, &format!("{number:>digits$} │"));
        text += format!("{line} {}", row.text).trim_end();
        text.push('\n');
    }
    text
}
