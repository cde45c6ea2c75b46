//! Compiles tests, and compares what the machine code allows with what the source does.

use std::collections::BTreeSet;

use rmc_model::c::Function;
use rmc_model::execution::Execution;
use rmc_model::explore::{self, Bounds};
use rmc_model::model::Model;
use rmc_model::test::{Dialect, Place, Test};
use rmc_model::{parse, report};

use crate::hardware::Hardware;
use crate::lift::{Assembly, Machine};
use crate::source::{self, Language, Unit};

/// A real compiler, with its flags.
pub trait Compiler: Sync {
    /// What it reads.
    fn language(&self) -> Language;
    /// What it compiles for.
    fn machine(&self) -> Machine;
    /// Whether each thread's code should sit in a helper for the compiler to inline.
    fn inlines_helpers(&self) -> bool {
        false
    }
    /// The assembly for `source`, or the compiler's complaint.
    fn assembly(&self, source: &str) -> Result<String, String>;
}

/// Why a test cannot be checked at all. Each message is worded to follow `FILE:`.
#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    /// It is malformed.
    #[error("{0}")]
    Malformed(#[from] parse::Error),
    /// It is too big, or misbehaves.
    #[error(" {0}")]
    Unexplorable(#[from] explore::Error),
    /// It is a hardware test already.
    #[error("1:1: only tests whose first word is RMC or C can be crosschecked")]
    NotSource,
    /// The model gives it no meaning.
    #[error("1:1: the model `{0}` is not for tests with this first word")]
    WrongModel(Model),
}

/// A source test, and everything that it allows.
pub struct Subject {
    /// The test.
    pub test: Test,
    /// It has a data race, so any outcome is allowed.
    pub racy: bool,
    pub(crate) functions: Vec<Function>,
    /// States as text, since the hardware test has its locations elsewhere.
    allowed: BTreeSet<String>,
    model: Model,
    bounds: Bounds,
    /// It has a loop that waits on memory.
    waits: bool,
}

impl Subject {
    /// Parses and explores a test. Without a model, it takes that of its first word.
    pub fn new(text: &str, model: impl Into<Option<Model>>, bounds: Bounds) -> Result<Self, Unfit> {
        let (test, functions) = parse::parse_with_source(text)?;
        if !matches!(test.dialect, Dialect::Rmc | Dialect::C) {
            return Err(Unfit::NotSource);
        }
        let model = model.into().unwrap_or(Model::of(test.dialect));
        if !model.covers(test.dialect) {
            return Err(Unfit::WrongModel(model));
        }
        // The hardware test has no filter, so the source is taken without its own.
        let test = Test {
            filter: None,
            ..test
        };
        let outcomes = explore::explore(&test, model, bounds)?;
        let allowed = outcomes
            .states
            .iter()
            .map(|state| report::state(&test, state))
            .collect();
        Ok(Self {
            test,
            racy: outcomes.racy,
            functions,
            allowed,
            model,
            bounds,
            waits: outcomes.cut_short,
        })
    }

    /// Whether `outcome` is allowed with more turns of its loops. A compiler may have peeled or unrolled them.
    fn allows_with_more_turns(&self, outcome: &str) -> bool {
        let bounds = Bounds {
            turns: self.bounds.turns.saturating_add(1).saturating_mul(4),
            ..self.bounds
        };
        let is_it = |state: &[u64]| report::state(&self.test, state) == outcome;
        self.waits
            && matches!(
                explore::find(&self.test, self.model, bounds, is_it),
                Ok(Some(_))
            )
    }

    /// The observed variables of one thread.
    pub(crate) fn results(&self, thread: usize) -> impl Iterator<Item = (usize, &str)> {
        let parts = self.test.observed[..self.test.shown].iter().enumerate();
        parts.filter_map(move |(index, part)| match part.place {
            Place::Register(owner, register) if owner == thread => Some((
                index,
                self.test.threads[thread].registers[register.0].as_str(),
            )),
            _ => None,
        })
    }
}

/// What came of one test on one target.
pub enum Verdict {
    /// The machine code allows nothing that the source forbids.
    Pass,
    /// The source has a data race, so there is nothing to check.
    Racy,
    /// The machine code allows more.
    Fail(Box<Counterexample>),
    /// The code could not be compiled, translated or explored, for this reason.
    Unchecked(String),
}

/// Something that the machine code can do and the source cannot.
pub struct Counterexample {
    /// The final state, in the source's names, or else the bad access.
    pub outcome: String,
    /// The hardware test, and an execution of it that gets there.
    pub witness: Option<(Test, Execution)>,
}

/// A verdict, and the hardware litmus test on which it rests.
pub struct Checked {
    /// The verdict.
    pub verdict: Verdict,
    /// The compiled threads in herd7's syntax, if things got that far.
    pub hardware: Option<String>,
}

impl From<Verdict> for Checked {
    fn from(verdict: Verdict) -> Self {
        Self {
            verdict,
            hardware: None,
        }
    }
}

/// Checks each subject. They are compiled as one file, as starting a compiler costs more than a test does.
pub fn check(subjects: &[&Subject], compiler: &dyn Compiler) -> Vec<Checked> {
    let name = |subject: usize, thread: usize| format!("test{subject}_thread{thread}");
    let mut units = Vec::new();
    for (index, subject) in subjects.iter().enumerate() {
        units.extend(
            subject
                .functions
                .iter()
                .enumerate()
                .map(|(thread, function)| Unit {
                    name: name(index, thread),
                    function,
                    results: subject
                        .results(thread)
                        .map(|(_, name)| name.to_owned())
                        .collect(),
                }),
        );
    }
    let source = source::file(compiler.language(), &units, compiler.inlines_helpers());
    let text = match source
        .map_err(|error| error.to_string())
        .and_then(|source| compiler.assembly(&source))
    {
        Ok(text) => text,
        Err(complaint) if subjects.len() == 1 => return vec![Verdict::Unchecked(complaint).into()],
        Err(_) => {
            let (first, second) = subjects.split_at(subjects.len() / 2);
            return [first, second]
                .into_iter()
                .flat_map(|half| check(half, compiler))
                .collect();
        }
    };
    let assembly = Assembly::new(compiler.machine(), &text);
    let one = |(index, subject): (usize, &&Subject)| match Hardware::new(
        subject,
        compiler.machine(),
        &assembly,
        |thread| name(index, thread),
    ) {
        Ok(hardware) => Checked {
            verdict: compare(subject, &hardware).unwrap_or_else(Verdict::Unchecked),
            hardware: Some(hardware.text),
        },
        Err(untranslated) => Verdict::Unchecked(untranslated.to_string()).into(),
    };
    subjects.iter().enumerate().map(one).collect()
}

fn compare(subject: &Subject, hardware: &Hardware) -> Result<Verdict, String> {
    if subject.racy {
        return Ok(Verdict::Racy);
    }
    let test = hardware
        .parse(&subject.test)
        .map_err(|error| format!("in the hardware test, {error}"))?;
    let as_source = hardware.translator(&subject.test, &test)?;
    judge(subject, &test, as_source)
}

/// Looks for an outcome of the hardware test that the subject forbids. `as_source` spells a final state.
pub(crate) fn judge(
    subject: &Subject,
    test: &Test,
    as_source: impl Fn(&[u64]) -> String,
) -> Result<Verdict, String> {
    // A loop that the compiler made retries a read-modify-write. That only adds reads, which allows nothing new.
    let bounds = Bounds {
        retries: 0,
        turns: if subject.waits {
            subject.bounds.turns
        } else {
            0
        },
        ..Bounds::default()
    };
    // Plain `armv7` lets an exchange write before it has read, which breaks even C++'s release sequences.
    let model = match Model::of(test.dialect) {
        Model::Armv7 => Model::Armv7Rmw,
        other => other,
    };
    let mut allowed = subject.allowed.clone();
    let counterexample = loop {
        let mut ever_ends = false;
        let is_forbidden = |state: &[u64]| {
            ever_ends = true;
            !allowed.contains(&as_source(state))
        };
        match explore::find(test, model, bounds, is_forbidden) {
            Ok(None) if ever_ends || subject.allowed.is_empty() => return Ok(Verdict::Pass),
            Ok(None) => {
                return Err(
                    "no execution of the hardware test ends within the bound on loops".into(),
                );
            }
            Ok(Some((state, _))) if subject.allows_with_more_turns(&as_source(&state)) => {
                _ = allowed.insert(as_source(&state))
            }
            Ok(Some((state, execution))) => {
                break Counterexample {
                    outcome: as_source(&state),
                    witness: Some((test.clone(), execution)),
                };
            }
            Err(error @ explore::Error::BadAddress { .. }) => {
                break Counterexample {
                    outcome: error.to_string(),
                    witness: None,
                };
            }
            Err(error) => return Err(format!("in the hardware test, {error}")),
        }
    };
    Ok(Verdict::Fail(Box::new(counterexample)))
}
