//! Counts the instructions that a program of workloads executes, by stepping it under qemu.
//!
//! The program calls `workload_mark` before and after each workload, and prints a line for each
//! with its name and its number of operations. Shared libraries are not counted.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use crate::assembly::Mechanism;
use crate::pattern::pattern;
use crate::{Variant, run};

/// What one workload executes, on average, in one operation.
#[derive(Clone, Default)]
pub struct Count {
    /// Ordering instructions, by kind.
    pub mechanisms: BTreeMap<Mechanism, f64>,
    /// Instructions of every kind.
    pub instructions: f64,
}

impl Count {
    /// The sum of the weights.
    pub fn cost(&self, machine: &Variant) -> Result<f64> {
        let price = |(mechanism, times): (&Mechanism, &f64)| {
            Ok(f64::from(mechanism.weight(&machine.to_string())?) * times)
        };
        // An empty sum is -0.0, which would print with its sign.
        self.mechanisms
            .iter()
            .map(price)
            .sum::<Result<f64>>()
            .map(f64::abs)
    }
}

struct Code {
    ordering: HashMap<u64, Vec<Mechanism>>,
    mark: u64,
    range: String,
}

fn disassemble(program: &Path, machine: &Variant) -> Result<Code> {
    let mut objdump = Command::new("llvm-objdump-22");
    let dump = run(objdump
        .args(["--disassemble", "--no-show-raw-insn"])
        .arg(program))?;
    let address = |text: &str| u64::from_str_radix(text, 16).expect("the pattern is hexadecimal");
    let lines: Vec<_> = pattern!(r"(?m)^ *([0-9a-f]+):\s+(\S+)[ \t]*(.*)")
        .captures_iter(&dump)
        .map(|found| found.extract().1)
        .map(|[at, mnemonic, operands]| (address(at), mnemonic, operands))
        .collect();
    let mut ordering = HashMap::new();
    for (&(at, mnemonic, operands), &(next, ..)) in lines.iter().tuple_windows() {
        let found = machine.syntax().mechanisms(mnemonic, operands, next);
        ordering.extend((!found.is_empty()).then_some((at, found)));
    }
    // The two halves of ARMv8's lightweight barrier have one weight.
    for (&(first, ..), &(second, ..)) in lines.iter().tuple_windows() {
        let is = |at, half| ordering.get(&at).is_some_and(|found| *found == [half]);
        if is(first, Mechanism::LoadBarrier) && is(second, Mechanism::StoreBarrier) {
            ordering.remove(&first);
            ordering.insert(second, vec![Mechanism::Lightweight]);
        }
    }
    let mark = pattern!(r"([0-9a-f]+) <workload_mark>:").captures(&dump);
    let (first, last) = (lines.iter().map(|line| line.0).minmax().into_option())
        .context("the program has no code")?;
    Ok(Code {
        ordering,
        mark: address(&mark.context("the program has no workload_mark")?[1]),
        range: format!("{first:#x}..{last:#x}"),
    })
}

/// Each workload's name and count, in the order that they ran. `only` goes to the program.
pub fn count(
    program: &Path,
    only: Option<&str>,
    machine: &Variant,
) -> Result<Vec<(String, Count)>> {
    let code = disassemble(program, machine)?;
    ensure!(machine.is_emulated(), "{machine} does not run under qemu");
    let mut qemu = machine.runner();
    qemu.args(["-singlestep", "-d", "exec,nochain", "-dfilter", &code.range]);
    let qemu = qemu.arg(program).args(only).stdout(Stdio::piped());
    let mut child = qemu.stderr(Stdio::piped()).spawn()?;

    let (mut counts, mut current) = (Vec::new(), None::<Count>);
    for line in BufReader::new(child.stderr.take().context("no pipe")?).lines() {
        let line = line?;
        let at = line
            .split('/')
            .nth(1)
            .and_then(|at| u64::from_str_radix(at, 16).ok());
        let at = at.with_context(|| format!("{} said: {line}", program.display()))?;
        if at == code.mark {
            match current.take() {
                Some(count) => counts.push(count),
                None => current = Some(Count::default()),
            }
        } else if let Some(count) = &mut current {
            count.instructions += 1.0;
            for &mechanism in code.ordering.get(&at).into_iter().flatten() {
                *count.mechanisms.entry(mechanism).or_default() += 1.0;
            }
        }
    }
    let output = child.wait_with_output()?;
    let printed = String::from_utf8(output.stdout)?;
    ensure!(
        output.status.success() && printed.lines().count() == counts.len(),
        "{qemu:?} ended with {} after {} workloads",
        output.status,
        counts.len()
    );
    let per_operation = |(line, mut count): (&str, Count)| {
        let (name, operations) = line.split_once(' ').context("no number of operations")?;
        let operations: f64 = operations.parse()?;
        count.instructions /= operations;
        count
            .mechanisms
            .values_mut()
            .for_each(|times| *times /= operations);
        Ok((name.to_owned(), count))
    };
    printed.lines().zip(counts).map(per_operation).collect()
}
