//! Runs one thread along every way through it, with the values that it reads left symbolic.
//!
//! This file follows control flow. `memory` makes the events, `tags` gives them their declared edges, and `turns`
//! bounds the `loops`.

mod loops;
mod memory;
mod tags;
mod turns;

use std::collections::{BTreeMap, BTreeSet};

use self::loops::Loops;
use self::tags::Tags;
use self::turns::Turns;
use crate::execution::{Atomicity, Dependencies, Event, Kind};
use crate::explore::{Bounds, Error};
use crate::program::{Access, Expr, Instruction, Order, Register, Thread};
use crate::relation::{MOST_EVENTS, Set};
use crate::term::{Term, TermId, Terms};
use crate::test::Test;

/// The most ways through one thread.
pub const MOST_PATHS: usize = 20_000;
/// The most instructions run, over all the ways through one thread.
pub const MOST_STEPS: usize = 2_000_000;

/// What must hold of the values read for a thread to take a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    NotZero(TermId),
    IsAddress(TermId),
}

/// An event whose address and value are symbolic. Its sets are of positions in the path.
#[derive(Clone, Debug)]
pub struct Step {
    pub event: Event,
    pub address: TermId,
    pub value: TermId,
}

/// One way through a thread, and the answers that lead along it.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub steps: Vec<Step>,
    pub answers: Vec<(Question, bool)>,
    /// The value of each register at the end.
    pub registers: Vec<TermId>,
    pub end: End,
}

/// How a path ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum End {
    #[default]
    Finished,
    /// It has gone round a loop too often.
    CutShort,
    /// It goes through a bad pointer on this line.
    Fault(usize),
}

/// Every way through one thread, and the terms that they share.
pub struct Paths {
    pub terms: Terms,
    pub list: Vec<Path>,
}

#[derive(Clone, Copy)]
struct Value {
    term: TermId,
    reads: Dependencies,
}

/// A path that is still being run.
#[derive(Clone)]
struct State<'t> {
    next: usize,
    last: Option<usize>,
    /// What is left of a `Choose`, last first, with the reads that picked it.
    chosen: Vec<(&'t Instruction, Set)>,
    path: Path,
    registers: Vec<Value>,
    control: Dependencies,
    reservation: Option<usize>,
    loops: BTreeMap<usize, Turns>,
    /// The branches whose outcome was known in this turn of their loop.
    known_branches: BTreeSet<usize>,
    /// A store-conditional or a weak compare-and-swap has failed, so the next turn is a retry.
    failed_store: bool,
    tags: Tags<'t>,
}

struct Runner<'t> {
    test: &'t Test,
    thread: &'t Thread,
    index: usize,
    bounds: Bounds,
    loops: Loops,
    out: Paths,
    work: Vec<State<'t>>,
}

/// The paths of the thread with this index.
pub fn paths(test: &Test, index: usize, bounds: Bounds) -> Result<Paths, Error> {
    let thread = &test.threads[index];
    let out = Paths {
        terms: Terms::default(),
        list: Vec::new(),
    };
    let mut runner = Runner {
        test,
        thread,
        index,
        bounds,
        loops: loops::find(thread),
        out,
        work: Vec::new(),
    };
    let mut registers = vec![runner.constant(0); thread.registers.len()];
    for &(register, value) in &thread.initial {
        registers[register.0] = runner.constant(value);
    }
    let scopes = tags::scopes(thread);
    runner.work.push(State {
        next: 0,
        last: None,
        chosen: Vec::new(),
        path: Path::default(),
        registers,
        control: Dependencies::default(),
        reservation: None,
        loops: BTreeMap::new(),
        known_branches: BTreeSet::new(),
        failed_store: false,
        tags: Tags::new(thread, &scopes),
    });
    for _ in 0..MOST_STEPS {
        let Some(state) = runner.work.pop() else {
            return Ok(runner.out);
        };
        // An instruction may make a read and a write, after the no-op of an action that has ended.
        if state.path.steps.len() + 3 > MOST_EVENTS {
            return Err(Error::TooManyEvents);
        }
        if runner.out.list.len() + runner.work.len() > MOST_PATHS {
            return Err(Error::TooManyPaths(index));
        }
        runner.advance(state);
    }
    Err(Error::TooManySteps(index))
}

impl<'t> Runner<'t> {
    fn constant(&mut self, value: u64) -> Value {
        Value {
            term: self.out.terms.add(Term::Constant(value)),
            reads: Dependencies::default(),
        }
    }

    fn evaluate(&mut self, state: &State, expr: &Expr) -> Value {
        match expr {
            &Expr::Constant(value) => self.constant(value),
            Expr::Register(register) => state.registers[register.0],
            Expr::Binary(operator, a, b) => {
                let (a, b) = (self.evaluate(state, a), self.evaluate(state, b));
                Value {
                    term: self.out.terms.binary(*operator, a.term, b.term),
                    reads: a.reads | b.reads,
                }
            }
            Expr::Picked(inner) => {
                let value = self.evaluate(state, inner);
                Value {
                    reads: Dependencies {
                        direct: 0,
                        picked: value.reads.all(),
                        ..value.reads
                    },
                    ..value
                }
            }
        }
    }

    /// The states that follow from each possible answer to `question`.
    fn ask(&self, state: State<'t>, question: Question) -> Vec<(State<'t>, bool)> {
        if let Question::NotZero(term) = question
            && let Some((inner, negated)) = self.out.terms.as_truth_of(term)
        {
            let ways = self.ask(state, Question::NotZero(inner));
            let mut ways: Vec<_> = ways
                .into_iter()
                .map(|(state, answer)| (state, answer != negated))
                .collect();
            ways.sort_by_key(|&(_, answer)| answer);
            return ways;
        }
        let known = match question {
            Question::NotZero(term) => self.out.terms.known(term).map(|value| value != 0),
            Question::IsAddress(term) => self
                .out
                .terms
                .known(term)
                .map(|value| self.test.initial_value(value).is_some()),
        };
        let asked_before = || {
            state
                .path
                .answers
                .iter()
                .find(|(asked, _)| *asked == question)
                .map(|&(_, answer)| answer)
        };
        if let Some(answer) = known.or_else(asked_before) {
            return vec![(state, answer)];
        }
        let mut both = vec![(state.clone(), false), (state, true)];
        both.iter_mut()
            .for_each(|(state, answer)| state.path.answers.push((question, *answer)));
        both
    }

    fn finish(&mut self, mut state: State<'t>) {
        self.close_actions(&mut state, None);
        state.path.registers = state.registers.iter().map(|value| value.term).collect();
        self.out.list.push(state.path);
    }

    /// Gives a no-op to each action that has ended without an event of its own.
    fn close_actions(&mut self, state: &mut State<'t>, next: Option<usize>) {
        while state.path.steps.len() < MOST_EVENTS
            && let Some((line, edges)) = state.tags.empty_action(next)
        {
            let nothing = self.constant(0).term;
            let event = Event {
                edges,
                ..Event::new(Some(self.index), self.thread.code[line].number, Kind::Noop)
            };
            state.path.steps.push(Step {
                event,
                address: nothing,
                value: nothing,
            });
        }
    }

    fn advance(&mut self, mut state: State<'t>) {
        let (instruction, picked) = match state.chosen.pop() {
            Some(chosen) => chosen,
            None => {
                let Some(line) = self.thread.code.get(state.next) else {
                    return self.finish(state);
                };
                let next = state.next;
                let starts_turn = state
                    .last
                    .replace(next)
                    .is_some_and(|last| self.loops.turns.contains(&(last, next)));
                if starts_turn && !self.may_go_round(&mut state, next) {
                    state.path.end = End::CutShort;
                    return self.finish(state);
                }
                self.close_actions(&mut state, Some(next));
                // Nested actions can end together and leave no room, which `paths` then reports.
                if state.path.steps.len() + 2 > MOST_EVENTS {
                    return self.work.push(state);
                }
                state.next += 1;
                (&line.instruction, 0)
            }
        };
        let line = state.next - 1;
        match instruction {
            Instruction::Assign(register, expr) => {
                let value = self.evaluate(&state, expr);
                state.set(*register, value, picked);
            }
            Instruction::Load(register, access) | Instruction::LoadReserved(register, access) => {
                let Some((mut state, address)) = self.address(state, access) else {
                    return;
                };
                let reserves = matches!(instruction, Instruction::LoadReserved(..));
                let read = self.read(&mut state, *register, access, address, picked);
                if reserves {
                    state.path.steps[read].event.atomicity = Atomicity::Exclusive;
                    state.reservation = Some(read);
                }
                return self.work.push(state);
            }
            Instruction::Store(access, expr) => {
                let Some((mut state, address)) = self.address(state, access) else {
                    return;
                };
                let value = self.evaluate(&state, expr);
                self.access(&mut state, Kind::Write, access, address, value, picked);
                return self.work.push(state);
            }
            Instruction::Update(update) => return self.update(state, update, picked),
            Instruction::StoreConditional(status, access, expr) => {
                return self.store_conditional(state, *status, access, expr, picked);
            }
            &Instruction::Fence(fence) => {
                let nothing = self.constant(0);
                let access = Access {
                    address: 0.into(),
                    bytes: 0,
                    order: Order::Relaxed,
                };
                if let Some(kind) = Kind::of_fence(fence) {
                    self.access(&mut state, kind, &access, nothing, nothing, picked);
                }
            }
            Instruction::Branch(condition, target) => {
                return self.branch(state, condition, *target);
            }
            Instruction::Choose(condition, then, otherwise) => {
                let condition = self.evaluate(&state, condition);
                for (mut state, holds) in self.ask(state, Question::NotZero(condition.term)) {
                    let list = if holds { then } else { otherwise };
                    state.chosen.extend(
                        list.iter()
                            .rev()
                            .map(|inner| (inner, picked | condition.reads.all())),
                    );
                    self.work.push(state);
                }
                return;
            }
            &Instruction::Begin(action) => state.tags.begin(action, line),
            &Instruction::Bind(edge) => state.tags.bind(edge),
        }
        self.work.push(state);
    }

    fn branch(&mut self, mut state: State<'t>, test: &Expr, target: usize) {
        let condition = self.evaluate(&state, test);
        state.control = state.control | condition.reads;
        if self.out.terms.known(condition.term).is_some() && !condition.reads.by_chance {
            state.known_branches.insert(state.next - 1);
        }
        for (mut state, taken) in self.ask(state, Question::NotZero(condition.term)) {
            if taken {
                state.next = target;
            }
            self.work.push(state);
        }
    }
}

impl State<'_> {
    fn set(&mut self, register: Register, value: Value, picked: Set) {
        self.registers[register.0] = Value {
            reads: value.reads | Dependencies::picked(picked),
            ..value
        };
    }
}
