//! Finds what in the code stands in the way of a dependency, an acquire or a release.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rmc_explain::demangle;
use rmc_solver::target::Need;

use super::Solved;
use crate::access::Shape;
use crate::cfg::Point;
use crate::dependency::carrying_operands;
use crate::llvm::{Opcode, Value};
use crate::markers::is_marker;

impl Solved<'_> {
    /// Why this access of the action `tag` can have no part in a dependency, or no stronger form.
    pub(super) fn why_unfit(&self, tag: &str, point: Point) -> String {
        let access = self.description.cfg.instruction(point);
        let is_word = self.description.shapes[point.index()].is_some_and(|it| it.is_atomic_word);
        if access.callee().is_some() {
            format!("`{tag}` holds {}", self.obstacle(access))
        } else if self.target.upgrades_only_updates && is_word {
            "on this target only a read-modify-write can acquire or release".to_owned()
        } else {
            let line = self.place(point).line;
            format!(
                "at line {line}, `{tag}` is not one access of the right kind to an aligned word"
            )
        }
    }

    /// Why no dependency from the action `from` orders this access of the action `to`.
    pub(super) fn why_independent(&self, from: &str, to: &str, point: Point, need: Need) -> String {
        let cfg = &self.description.cfg;
        let shape = self.description.shapes[point.index()];
        let Some((address, data)) = shape.and_then(|it| Some((it.address?, it.data))) else {
            return self.why_unfit(to, point);
        };
        let flow = self.flow(self.points_tagged(from).map(|it| cfg.instruction(it)));
        let data = data.filter(|_| need == Need::ReadWrite);
        let arrival = [("pointer", Some(address)), ("value", data)]
            .into_iter()
            .find_map(|(what, operand)| {
                Some((what, flow.get(&cfg.instruction(point).operand(operand?))?))
            });
        match arrival {
            Some((what, &Some(obstacle))) => {
                format!("the {what} passes through {}", self.obstacle(obstacle))
            }
            Some((what, None)) => format!(
                "the {what} comes from `{from}`, but not on every path or from every earlier run of it"
            ),
            None if need == Need::ReadWrite => {
                format!("`{to}` does not always depend on the value that `{from}` reads")
            }
            None => {
                format!("the address of `{to}` does not come from the value that `{from}` reads")
            }
        }
    }

    /// A plain read in the action `tag` that finds the location of an atomic access in it.
    pub(super) fn read_of_address(&self, tag: &str) -> Option<Point> {
        let cfg = &self.description.cfg;
        let atomics = self.accesses(tag).filter(|(_, shape)| shape.is_atomic_word);
        let address =
            |(point, shape): (Point, Shape)| Some(cfg.instruction(point).operand(shape.address?));
        let addresses = Vec::from_iter(atomics.filter_map(address));
        let mut others = self
            .accesses(tag)
            .filter(|(_, shape)| !shape.is_atomic_word);
        let found = others.find(|&(point, _)| {
            let read = cfg.instruction(point);
            read.is(Opcode::LLVMLoad)
                && self
                    .flow([read].into_iter())
                    .keys()
                    .any(|it| addresses.contains(it))
        });
        found.map(|(point, _)| point)
    }

    /// Every value that `sources` have a part in, with the first instruction on the way that carries no dependency.
    fn flow(&self, sources: impl Iterator<Item = Value>) -> IndexMap<Value, Option<Value>> {
        let cfg = &self.description.cfg;
        let reads = sources.filter(|it| {
            it.effects().reads && !is_marker(*it) || it.scalar_type().is_some() && is_marker(*it)
        });
        let mut work: VecDeque<_> = reads.map(|source| (source, None)).collect();
        let mut found = IndexMap::new();
        while let Some((value, obstacle)) = work.pop_front() {
            if found.contains_key(&value) {
                continue;
            }
            found.insert(value, obstacle);
            for user in value.users().filter(|&user| cfg.point(user).is_some()) {
                let operands = carrying_operands(self.module, user);
                let carries = user.is(Opcode::LLVMLoad)
                    || is_marker(user)
                    || operands.into_iter().any(|it| user.operand(it) == value);
                // Ways with no obstacle are followed first.
                match obstacle.or((!carries).then_some(user)) {
                    None => work.push_front((user, None)),
                    obstacle => {
                        let reached = locals_written(user).chain([user]);
                        work.extend(reached.map(|value| (value, obstacle)));
                    }
                }
            }
        }
        found
    }

    fn obstacle(&self, instruction: Value) -> String {
        let callee = instruction.callee();
        let name = callee
            .and_then(Value::function)
            .map(|it| demangle(&it.get_name().to_string_lossy()));
        let what = match (name, instruction.opcode()) {
            _ if is_marker(instruction) => "a value that is given or taken".to_owned(),
            (Some(name), _) if name.starts_with("llvm.") => format!("the intrinsic `{name}`"),
            (Some(name), _) => format!("a call to `{name}` that was not inlined"),
            _ if callee.is_some_and(Value::is_inline_asm) => "inline assembly".to_owned(),
            _ if callee.is_some() => "an indirect call".to_owned(),
            (_, Some(Opcode::LLVMStore)) => "memory".to_owned(),
            (_, Some(Opcode::LLVMICmp | Opcode::LLVMSelect)) => {
                "a comparison, which may become a branch".to_owned()
            }
            (_, opcode) => {
                let name = opcode.map(|it| format!("{it:?}")).unwrap_or_default();
                let name = name.trim_start_matches("LLVM").to_lowercase();
                format!("LLVM's `{name}`, which need not keep a dependency")
            }
        };
        let point = self.description.cfg.point(instruction);
        let line = point
            .map(|point| self.place(point).line)
            .unwrap_or_default();
        format!("{what} (line {line})")
    }
}

/// The locals that a store or a call may write.
fn locals_written(instruction: Value) -> impl Iterator<Item = Value> {
    let writes = instruction.effects().writes;
    let pointers = instruction.operands().filter(move |_| writes);
    let objects = pointers.map(|mut pointer| {
        while pointer.is(Opcode::LLVMGetElementPtr) {
            pointer = pointer.operand(0);
        }
        pointer
    });
    objects.filter(|object| object.is(Opcode::LLVMAlloca))
}
