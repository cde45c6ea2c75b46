//! Turns an access into a read-modify-write, or puts it under a lock, on x86 and Power.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rmc_model::program::Instruction;
use rmc_model::test::Dialect;

use super::listing::Listing;
use super::{Analysis, Mapping};
use crate::Error;

/// The weights of a locked instruction on x86, and of the `isync` and `lwsync` of a lock on Power.
const LOCKED: u32 = 800;
const POWER_LOCK: u32 = 700;

pub struct Editor<'a> {
    analysis: &'a Analysis,
    listing: &'a mut Listing,
    labels: usize,
    /// A free register, for each purpose. Every thread uses the same ones.
    scratch: BTreeMap<String, String>,
    /// The lock of each location, and the threads that have its address.
    locks: BTreeMap<u64, (String, BTreeSet<usize>)>,
}

impl<'a> Editor<'a> {
    pub fn new(analysis: &'a Analysis, listing: &'a mut Listing) -> Self {
        Self {
            analysis,
            listing,
            labels: 0,
            scratch: BTreeMap::new(),
            locks: BTreeMap::new(),
        }
    }

    /// Rewrites the access with this index, and gives the name and the weight of what was added.
    pub fn edit(
        &mut self,
        thread: usize,
        index: usize,
        mapping: Mapping,
    ) -> Result<Option<(&'static str, u32)>, Error> {
        let (test, event) = (
            &self.analysis.test,
            self.analysis.flows[thread].events[index],
        );
        let (code, is_power) = (&test.threads[thread].code, test.dialect == Dialect::Power);
        let line = &code[event.at];
        let old = self.listing.cell(thread, line.number).clone();
        let refuse = |cause: &str| {
            Error::Impossible(format!(
                "mapping {mapping:?} cannot be applied to `{old}` in P{thread}: {cause}"
            ))
        };
        let is_reserved = matches!(
            line.instruction,
            Instruction::LoadReserved(..) | Instruction::StoreConditional(..)
        );
        if is_reserved && mapping != Mapping::L {
            return Ok(None);
        }
        if is_reserved {
            return Err(refuse("a lock would take its reservation"));
        }
        if (is_power || mapping == Mapping::L) && self.flags_are_needed(thread, event.at) {
            return Err(refuse(
                "a later branch needs the condition that it would change",
            ));
        }
        let (new, cost) = match (mapping, is_power) {
            (Mapping::L, _) => {
                let address = event
                    .address
                    .ok_or_else(|| refuse("its location is not known"))?;
                (
                    self.lock(thread, address, &old),
                    ("lock", if is_power { POWER_LOCK } else { LOCKED }),
                )
            }
            (_, true) => (
                self.reserve(&old, event.writes),
                (if event.writes { "sta" } else { "fno" }, 0),
            ),
            (_, false) => (self.exchange(&old, event.bytes), ("xchg", LOCKED)),
        };
        *self.listing.cell(thread, line.number) =
            new.ok_or_else(|| refuse("it has no such form, or no register is free"))?;
        Ok(Some(cost))
    }

    /// Whether a conditional branch comes before anything else sets its condition.
    fn flags_are_needed(&self, thread: usize, at: usize) -> bool {
        let mut original = self.analysis.listing.clone();
        for line in &self.analysis.test.threads[thread].code[at + 1..] {
            let text = original.cell(thread, line.number).to_lowercase();
            let mnemonic = text.split_whitespace().next().unwrap_or_default();
            if mnemonic.contains("cmp") || mnemonic.starts_with("test") || mnemonic.ends_with('.') {
                return false;
            }
            if matches!(line.instruction, Instruction::Branch(..))
                || mnemonic.starts_with("isel")
                || mnemonic.starts_with("cmov")
            {
                return true;
            }
        }
        false
    }

    fn fresh(&mut self, stem: &str) -> String {
        loop {
            self.labels += 1;
            let name = format!("{stem}{}", self.labels);
            if !self.listing.mentions(&name) {
                return name;
            }
        }
    }

    /// On x86-64 the name lacks its size.
    fn register(&mut self, purpose: &str) -> Option<String> {
        let names: Vec<String> = match self.analysis.test.dialect {
            Dialect::Power => (10..32).rev().map(|number| format!("r{number}")).collect(),
            Dialect::X86_64 => (8..16).rev().map(|number| format!("r{number}")).collect(),
            _ => ["EDI", "ESI", "EDX", "ECX", "EBX", "EAX"]
                .map(String::from)
                .into(),
        };
        let is_used = |name: &String| {
            ["", "d", "w", "b"]
                .iter()
                .any(|size| self.analysis.listing.mentions(&format!("{name}{size}")))
        };
        let free = names
            .into_iter()
            .find(|name| !is_used(name) && !self.scratch.values().contains(name));
        if !self.scratch.contains_key(purpose) {
            self.scratch.insert(purpose.to_owned(), free?);
        }
        self.scratch.get(purpose).cloned()
    }

    /// An x86 store as an exchange, through a register that it may overwrite.
    fn exchange(&mut self, store: &str, bytes: u8) -> Option<String> {
        let (mnemonic, operands) = store.split_once(char::is_whitespace)?;
        let ((left, right), register) = (operands.trim().split_once(',')?, self.register("value")?);
        let (suffix, part) =
            [("b", "b"), ("w", "w"), ("l", "d"), ("q", "")][bytes.ilog2() as usize];
        match mnemonic.to_lowercase().strip_prefix("mov")? {
            // The register has four bytes, so any other size has to come from the address.
            "" if self.analysis.test.dialect == Dialect::X86 => (bytes == 4
                || !left.starts_with('['))
            .then(|| format!("MOV {register},{right}\nXCHG {left},{register}")),
            size if size.is_empty() || size == suffix => Some(format!(
                "mov{suffix} {left},%{register}{part}\nxchg{suffix} %{register}{part},{right}"
            )),
            _ => None,
        }
    }

    /// A Power load as a fetch-and-no-op, or a store as a store-atomic.
    fn reserve(&mut self, access: &str, writes: bool) -> Option<String> {
        let (mnemonic, operands) = access.split_once(char::is_whitespace)?;
        let size = match mnemonic.to_lowercase().trim_end_matches('x') {
            "lwz" | "stw" => 'w',
            "ld" | "std" => 'd',
            _ => return None,
        };
        let (old, label) = (self.register("value")?, self.fresh("Retry"));
        let operands: Vec<&str> = operands
            .split([',', '(', ')'])
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .collect();
        let [value, first, second] = operands[..] else {
            return None;
        };
        let (setup, address) = match first {
            "0" => (String::new(), format!("r0,{second}")),
            _ if mnemonic.ends_with(['x', 'X']) => (String::new(), format!("{first},{second}")),
            _ => {
                let sum = self.register("address")?;
                (
                    format!("addi {sum},{second},{first}\n"),
                    format!("r0,{sum}"),
                )
            }
        };
        let (new, result) = if writes {
            (value, String::new())
        } else {
            (&*old, format!("\nmr {value},{old}"))
        };
        Some(format!(
            "{setup}{label}:\nl{size}arx {old},{address}\nst{size}cx. {new},{address}\nbne {label}{result}"
        ))
    }

    fn lock(&mut self, thread: usize, address: u64, access: &str) -> Option<String> {
        let (value, label, dialect) = (
            self.register("value")?,
            self.fresh("Retry"),
            self.analysis.test.dialect,
        );
        if !self.locks.contains_key(&address) {
            let name = self.fresh("lock");
            self.locks.insert(address, (name, BTreeSet::new()));
        }
        let (lock, users) = self.locks.get_mut(&address)?;
        let (lock, is_new) = (lock.clone(), users.insert(thread));
        Some(match dialect {
            Dialect::X86 => format!(
                "{label}:\nMOV {value},$1\nXCHG [{lock}],{value}\nCMP {value},$0\nJNE {label}\n{access}\nMOV [{lock}],$0"
            ),
            Dialect::X86_64 => format!(
                "{label}:\nmovl $1,%{value}d\nxchgl %{value}d,({lock})\ncmpl $0,%{value}d\njne {label}\n{access}\nmovl $0,({lock})"
            ),
            _ => {
                let at = self.register(&lock)?;
                if is_new {
                    self.listing.preset(&format!("{thread}:{at}={lock}"));
                }
                format!(
                    "{label}:\nlwarx {value},r0,{at}\ncmpwi {value},0\nbne {label}\nli {value},1\nstwcx. {value},r0,{at}\n\
                     bne {label}\nisync\n{access}\nlwsync\nli {value},0\nstw {value},0({at})"
                )
            }
        })
    }
}
