//! The instructions that make events. `picked` is always the reads that chose to run the instruction.

use super::{End, Question, Runner, State, Step, Value};
use crate::execution::{Atomicity, Dependencies, Event, Kind};
use crate::program::{Access, Expr, Operator, Register, Update};
use crate::relation::Set;
use crate::term::Term;
use crate::test::Dialect;

impl<'t> Runner<'t> {
    /// The address of `access`, on the path where it is a good one.
    pub(super) fn address(
        &mut self,
        state: State<'t>,
        access: &Access,
    ) -> Option<(State<'t>, Value)> {
        let address = self.evaluate(&state, &access.address);
        let mut good = None;
        for (mut state, is_address) in self.ask(state, Question::IsAddress(address.term)) {
            if is_address {
                good = Some((state, address));
            } else {
                state.path.end = End::Fault(self.thread.code[state.next - 1].number);
                self.finish(state);
            }
        }
        good
    }

    /// Adds an event, and gives its position in the path.
    pub(super) fn access(
        &mut self,
        state: &mut State,
        kind: Kind,
        access: &Access,
        address: Value,
        value: Value,
        picked: Set,
    ) -> usize {
        let line = state.next - 1;
        let event = Event {
            order: access.order,
            bytes: access.bytes,
            address_reads: address.reads,
            data_reads: value.reads,
            control_reads: state.control | Dependencies::picked(picked),
            edges: state.tags.event(line),
            ..Event::new(Some(self.index), self.thread.code[line].number, kind)
        };
        state.path.steps.push(Step {
            event,
            address: address.term,
            value: value.term,
        });
        state.path.steps.len() - 1
    }

    /// Adds a read into `register`, and gives its position in the path.
    pub(super) fn read(
        &mut self,
        state: &mut State,
        register: Register,
        access: &Access,
        address: Value,
        picked: Set,
    ) -> usize {
        let position = state.path.steps.len();
        let value = Value {
            term: self.out.terms.add(Term::Read(position)),
            reads: Dependencies::default(),
        };
        self.access(state, Kind::Read, access, address, value, picked);
        state.set(
            register,
            Value {
                reads: Dependencies {
                    direct: 1 << position,
                    ..Dependencies::default()
                },
                ..value
            },
            picked,
        );
        position
    }

    pub(super) fn update(&mut self, state: State<'t>, update: &'t Update, picked: Set) {
        let Some((mut state, address)) = self.address(state, &update.access) else {
            return;
        };
        let mut earlier_tags = (!self.thread.on_success.is_empty()).then(|| state.tags.clone());
        let if_failed = earlier_tags
            .as_mut()
            .map(|tags| tags.failure(state.next - 1));
        let read = self.read(&mut state, update.old, &update.access, address, picked);
        let event = &mut state.path.steps[read].event;
        (event.atomicity, event.discards_value) = (Atomicity::Single, update.discards_value);
        let comparison = update.comparison.as_ref();
        let condition = match comparison {
            Some(comparison) => self.evaluate(&state, &comparison.condition),
            None => self.constant(1),
        };
        let mut ways = self.ask(state, Question::NotZero(condition.term));
        if comparison.is_some_and(|comparison| comparison.weak)
            && let Some((state, true)) = ways.last()
        {
            ways.push((
                State {
                    failed_store: true,
                    ..state.clone()
                },
                false,
            ));
        }
        for (mut state, writes) in ways {
            if writes {
                let new = self.evaluate(&state, &update.new);
                let access = Access {
                    order: update.write_order,
                    ..update.access.clone()
                };
                let picked = picked | condition.reads.all();
                let write = self.access(&mut state, Kind::Write, &access, address, new, picked);
                let event = &mut state.path.steps[write].event;
                (event.atomicity, event.paired_read) = (Atomicity::Single, Some(read));
            }
            if let Some(comparison) = comparison {
                if !writes {
                    state.path.steps[read].event.order = comparison.failure_order;
                    if let (Some(tags), Some(edges)) = (&earlier_tags, if_failed) {
                        (state.tags, state.path.steps[read].event.edges) = (tags.clone(), edges);
                    }
                }
                if let Some(register) = comparison.succeeded {
                    state.set(
                        register,
                        Value {
                            reads: condition.reads | Dependencies::CHANCE,
                            ..self.constant(writes.into())
                        },
                        picked,
                    );
                }
                if writes && self.test.dialect == Dialect::AArch64 {
                    // The value read equals the one expected, and the CPU may hand on either.
                    let mut forwarded = state.clone();
                    forwarded.registers[update.old.0].reads = Dependencies {
                        direct: condition.reads.direct & !(1 << read),
                        ..Dependencies::picked(condition.reads.all())
                    };
                    self.work.push(forwarded);
                }
            }
            self.work.push(state);
        }
    }

    pub(super) fn store_conditional(
        &mut self,
        state: State<'t>,
        status: Register,
        access: &Access,
        expr: &Expr,
        picked: Set,
    ) {
        let Some((mut state, address)) = self.address(state, access) else {
            return;
        };
        let value = self.evaluate(&state, expr);
        if let Some(read) = state.reservation.take() {
            let same = self.out.terms.binary(
                Operator::Equal,
                state.path.steps[read].address,
                address.term,
            );
            if let Some((mut state, true)) = self.ask(state.clone(), Question::NotZero(same)).pop()
            {
                let write = self.access(&mut state, Kind::Write, access, address, value, picked);
                let event = &mut state.path.steps[write].event;
                (event.atomicity, event.paired_read) = (Atomicity::Exclusive, Some(read));
                let direct = Set::from(self.test.dialect == Dialect::Riscv) << write;
                let reads = Dependencies {
                    direct,
                    ..Dependencies::CHANCE
                };
                state.set(
                    status,
                    Value {
                        reads,
                        ..self.constant(0)
                    },
                    picked,
                );
                self.work.push(state);
            }
        }
        let reads = Dependencies::CHANCE;
        state.set(
            status,
            Value {
                reads,
                ..self.constant(1)
            },
            picked,
        );
        state.failed_store = true;
        self.work.push(state);
    }
}
