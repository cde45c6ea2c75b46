//! `rmc crosscheck`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use clap::Parser;
use rayon::prelude::*;
use rmc_crosscheck::random::{self, Program};
use rmc_crosscheck::source::Language;
use rmc_crosscheck::{Checked, Subject, Verdict, check};
use rmc_model::explore::Bounds;
use rmc_model::model::Model;
use rmc_model::report;

use crate::litmus::{self, Folder, Progress};
use crate::thread_compiler::ThreadCompiler;
use crate::{Options, Target};

/// Tests in one run of a compiler.
const BATCH: usize = 50;
/// Shrinking is slow, and further failures are mostly the same fault.
const MOST_SHRUNK: usize = 3;

#[derive(Parser)]
#[command(after_help = "\
Examples:
  rmc crosscheck message_passing.litmus
  rmc crosscheck --target armv8 --emit out tests/ -- -O3 -march=armv8.3-a
  rmc crosscheck --random 1000 --seed 7 --target power --rust
  rmc crosscheck --mapping power-trailing --model c11 iriw.litmus

The exit status is 0 if every test passes or is racy, 1 if any fails or cannot be checked, and 2 for a bad command line.")]
pub struct Crosscheck {
    /// RMC or C litmus tests, or folders of them
    #[arg(required_unless_present = "random")]
    files: Vec<PathBuf>,
    /// A triple, or x86, armv7, armv8, power or riscv; may be repeated. With --rust, the default leaves out riscv
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "x86,armv7,armv8,power,riscv",
        default_value_if("rust", "true", "x86,armv7,armv8,power")
    )]
    target: Vec<Target>,
    /// Also check this many random programs, shrinking those that fail
    #[arg(long, value_name = "N")]
    random: Option<u32>,
    /// Picks the random programs
    #[arg(long, value_name = "S", default_value_t = 0, requires = "random")]
    seed: u64,
    /// Compile with rustc instead of clang
    #[arg(long)]
    rust: bool,
    /// Put each thread's code in a helper, for the compiler to inline
    #[arg(long)]
    inline: bool,
    /// The optimisation level
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = ["0", "1", "2", "3", "s", "z"])]
    level: String,
    /// Save the hardware tests here, in a form that herd7 reads, and any shrunk programs
    #[arg(long, value_name = "DIR")]
    emit: Option<PathBuf>,
    /// The meaning of the source [default: rmc, or rc11 for a C test]
    #[arg(long, value_parser = litmus::model_parser())]
    model: Option<Model>,
    /// Compile C tests by a table instead: a file, or power-leading, power-trailing, power-branching,
    /// armv7-leading, armv7-trailing, armv8, x86-store or x86-load
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["target", "random", "rust", "inline", "level", "emit", "flags"])]
    mapping: Option<PathBuf>,
    /// How often a loop that waits on memory may go round
    #[arg(long, value_name = "N", default_value_t = Bounds::default().turns)]
    unroll: u32,
    /// More flags for the compiler
    #[arg(last = true)]
    flags: Vec<OsString>,
    #[command(flatten)]
    options: Options,
}

enum Input {
    File(Result<PathBuf>),
    Random(u64),
}

/// A test, and its verdict on each target.
struct Case {
    subject: Subject,
    program: Option<Program>,
    results: Vec<Checked>,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    racy: usize,
    unchecked: usize,
}

impl Crosscheck {
    pub fn run(self) -> Result<()> {
        if let Some(mapping) = &self.mapping {
            return super::mapping::run(mapping, &self.files, |path| self.subject(path));
        }
        let build = super::start(self.options.clone())?;
        let model = self.rmc_model();
        ensure!(
            self.random.is_none() || model.covers(rmc_model::test::Dialect::Rmc),
            "the model `{model}` is not for RMC tests"
        );
        let language = if self.rust {
            Language::Rust
        } else {
            Language::C
        };
        let compiler = |target| {
            ThreadCompiler::new(
                &build,
                target,
                language,
                &self.level,
                &self.flags,
                self.inline,
            )
        };
        let compilers = self
            .target
            .iter()
            .map(compiler)
            .collect::<Result<Vec<_>>>()?;
        let mut folder = self.emit.as_deref().map(Folder::new).transpose()?;

        let files = litmus::files(&self.files);
        let mut progress = Progress::new(files.len() + self.random.unwrap_or(0) as usize);
        let mut inputs = files
            .into_iter()
            .map(Input::File)
            .chain((0..self.random.unwrap_or(0).into()).map(Input::Random));
        let mut tallies: Vec<Tally> = self.target.iter().map(|_| Tally::default()).collect();
        loop {
            let batches = (0..2 * rayon::current_num_threads())
                .map(|_| inputs.by_ref().take(BATCH).collect());
            let batches: Vec<Vec<Input>> = batches
                .filter(|batch: &Vec<Input>| !batch.is_empty())
                .collect();
            if batches.is_empty() {
                break;
            }
            let cases = batches
                .into_par_iter()
                .flat_map_iter(|batch| self.check_batch(batch, &compilers));
            for case in cases.inspect(|_| progress.advance(1)).collect::<Vec<_>>() {
                match case {
                    Ok(case) => {
                        self.report(&case, &compilers, &mut tallies, &mut folder, &progress)?
                    }
                    Err(error) => progress.error(&error),
                }
            }
        }
        for (
            target,
            Tally {
                passed,
                failed,
                racy,
                unchecked,
            },
        ) in self.target.iter().zip(&tallies)
        {
            progress.print(&format!(
                "{target}: {passed} ok, {failed} failed, {racy} racy, {unchecked} untranslated"
            ))?;
        }
        let errors = progress.finish() + tallies.iter().map(|tally| tally.unchecked).sum::<usize>();
        ensure!(
            tallies.iter().all(|tally| tally.failed == 0),
            "the machine code allows outcomes that the source forbids"
        );
        ensure!(errors == 0, "some tests could not be checked");
        Ok(())
    }

    fn rmc_model(&self) -> Model {
        self.model.unwrap_or(Model::Rmc)
    }

    fn subject(&self, path: &Path) -> Result<Subject> {
        let bounds = Bounds {
            turns: self.unroll,
            retries: self.unroll,
            ..Bounds::default()
        };
        Subject::new(&litmus::read(path)?, self.model, bounds)
            .map_err(|error| anyhow!("{}:{error}", path.display()))
    }

    fn check_batch(&self, batch: Vec<Input>, compilers: &[ThreadCompiler]) -> Vec<Result<Case>> {
        let load = |input| {
            let (program, subject) = match input {
                Input::File(path) => (None, self.subject(&path?)?),
                Input::Random(index) => {
                    let (program, subject) = random::program(self.seed, index, self.rmc_model());
                    (Some(program), subject)
                }
            };
            Ok(Case {
                subject,
                program,
                results: Vec::new(),
            })
        };
        let mut cases: Vec<Result<Case>> = batch.into_iter().map(load).collect();
        let subjects: Vec<&Subject> = cases.iter().flatten().map(|case| &case.subject).collect();
        let by_target: Vec<Vec<Checked>> = compilers
            .par_iter()
            .map(|compiler| check(&subjects, compiler))
            .collect();
        for results in by_target {
            cases
                .iter_mut()
                .flatten()
                .zip(results)
                .for_each(|(case, checked)| case.results.push(checked));
        }
        cases
    }

    fn report(
        &self,
        case: &Case,
        compilers: &[ThreadCompiler],
        tallies: &mut [Tally],
        folder: &mut Option<Folder>,
        progress: &Progress,
    ) -> Result<()> {
        let name = &case.subject.test.name;
        for (index, checked) in case.results.iter().enumerate() {
            let (target, tally, compiler) =
                (&self.target[index], &mut tallies[index], &compilers[index]);
            if let Some((folder, hardware)) = folder.as_mut().zip(checked.hardware.as_ref()) {
                folder.write(&format!("{name}.{target}"), "litmus", hardware)?;
            }
            *match checked.verdict {
                Verdict::Pass => &mut tally.passed,
                Verdict::Racy => &mut tally.racy,
                Verdict::Fail(_) => &mut tally.failed,
                Verdict::Unchecked(_) => &mut tally.unchecked,
            } += 1;
            let text = match (&checked.verdict, &case.program) {
                (Verdict::Pass, Some(_)) => continue,
                (Verdict::Fail(_), Some(program)) if tally.failed <= MOST_SHRUNK => {
                    let small =
                        random::shrink(program.clone(), self.rmc_model(), compiler).to_string();
                    if let Some(folder) = folder {
                        folder.write(&format!("{name}.{target}.shrunk"), "litmus", &small)?;
                    }
                    let subject = Subject::new(&small, self.model, Bounds::default())?;
                    format!(
                        "{}\nThe source, shrunk:\n{small}",
                        describe(&check(&[&subject], compiler)[0])
                    )
                }
                (Verdict::Fail(example), Some(_)) => {
                    format!("FAILED, with the outcome {}", example.outcome)
                }
                _ => describe(checked),
            };
            progress.print(&format!("{name} on {target}: {text}"))?;
        }
        Ok(())
    }
}

fn describe(checked: &Checked) -> String {
    match &checked.verdict {
        Verdict::Pass => "ok".into(),
        Verdict::Racy => "racy: the source has a data race, so it promises nothing".into(),
        Verdict::Unchecked(cause) => format!("error: {cause}"),
        Verdict::Fail(example) => {
            let witness = example
                .witness
                .as_ref()
                .map(|(test, execution)| report::execution(test, execution));
            format!(
                "FAILED\nThe machine code allows this, and the source does not:\n  {}\nThe assembly:\n{}\n{}",
                example.outcome,
                checked.hardware.as_deref().unwrap_or_default(),
                witness
                    .map(|execution| format!("The execution:\n{execution}"))
                    .unwrap_or_default(),
            )
        }
    }
}
