//! Reading the ordering in a linked program or library.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use regex::Regex;
use rmc_tests::assembly::{self, Listing};
use rmc_tests::{Variant, run};

/// The listing of each function whose symbol matches the pattern. Linked code has no labels, so a
/// branch shows as a tail call.
pub fn functions(
    linked: &Path,
    machine: &Variant,
    pattern: &str,
) -> Result<BTreeMap<String, Listing>> {
    let dump = run(Command::new("llvm-objdump-22")
        .args(["--disassemble", "--no-show-raw-insn", "--no-leading-addr"])
        .arg(linked))?;
    let (function, wanted) = (
        Regex::new(r"(?m)^<(.+)>:\n((?:.+\n)*)")?,
        Regex::new(pattern)?,
    );
    let text: String = function
        .captures_iter(&dump)
        .map(|found| found.extract().1)
        .filter(|[name, _]| wanted.is_match(name))
        .map(|[name, body]| format!(".type {name},@function\n{name}:\n{body}.Lfunc_end\n"))
        .collect();
    ensure!(!text.is_empty(), "{} has no {pattern}", linked.display());
    assembly::read(&text, machine.syntax())
}
