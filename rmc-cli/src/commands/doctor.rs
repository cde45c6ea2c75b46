//! `rmc doctor`.

use std::ffi::OsString;

use anyhow::{Result, ensure};
use clap::Args;
use comfy_table::{Table, presets};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rayon::prelude::*;

use crate::clang::usual_clang;
use crate::doctor::{self, Finding, Problem, Reach, version};
use crate::process::{print_line, variable};
use crate::rustc::usual_rustc;
use crate::{Build, Language, Options, Plugin, Target};

#[derive(Args)]
#[command(after_help = "\
Examples:
  rmc doctor
  RMC_CLANG=/opt/llvm/bin/clang rmc doctor

The exit status is 0 if clang or rustc compiles and runs a program with the plugin on this machine, and \
neither is there but broken. It is 1 if not, and 2 for a bad command line.")]
pub struct Doctor {}

impl Doctor {
    pub fn run(self) -> Result<()> {
        let plugin = Plugin::find()?;
        let heading = format!(
            "rmc {}, with the plugin {}",
            env!("CARGO_PKG_VERSION"),
            plugin.path().display()
        );
        print_line(heading.as_bytes())?;
        let foreign_plugin = doctor::foreign_plugin(&plugin);
        let build = Build::with_plugin(plugin, Options::default());

        let host = Target::host();
        let mut targets = vec![None];
        targets.extend(Target::tuned().filter(|target| *target != host).map(Some));
        let probe = |target: &Option<Target>| {
            [
                doctor::clang(&build, Language::C, target.as_ref()),
                doctor::clang(&build, Language::Cxx, target.as_ref()),
                doctor::rustc(&build, target.as_ref()),
            ]
        };
        let findings: Vec<[Finding; 3]> = targets.par_iter().map(probe).collect();
        let [c, _, rust] = &findings[0];

        let mut problems = Vec::from_iter(
            findings
                .iter()
                .flatten()
                .filter_map(|it| it.problem.clone()),
        );
        let mut compilers = table(["Compiler", "Version", "Edges"]);
        for (program, finding) in [(usual_clang(), c), (usual_rustc(), rust)] {
            compilers.add_row(row(&program, finding, "with the plugin"));
        }
        for program in other_compilers() {
            let finding = doctor::fallback(&program);
            compilers.add_row(row(&program, &finding, "portable fences only"));
            problems.extend(finding.problem);
        }
        problems.extend(foreign_plugin);
        problems.extend(doctor::flags_problem());
        if rust.reach == Reach::Runs {
            problems.extend(doctor::subcommand_problem());
        }

        let mut machines = table(["Target", "C", "C++", "Rust"]);
        for (target, findings) in targets.iter().zip(&findings) {
            let name = target
                .as_ref()
                .map_or(format!("{host} (host)"), Target::to_string);
            let cells = findings.iter().map(|finding| match finding.reach {
                Reach::Runs if target.is_none() => "runs",
                Reach::Runs => "runs in qemu",
                Reach::Builds => "builds",
                Reach::Broken => "fails",
                Reach::Unavailable => "no",
            });
            machines.add_row([&*name].into_iter().chain(cells));
        }
        let text = format!(
            "\n{}\n\n{}\n\n{}",
            compilers.trim_fmt(),
            machines.trim_fmt(),
            advice(&problems)
        );
        print_line(text.as_bytes())?;

        let reaches = findings[0].each_ref().map(|it| it.reach);
        ensure!(
            reaches.contains(&Reach::Runs),
            "no compiler here can use the plugin"
        );
        ensure!(
            !reaches.contains(&Reach::Broken) && !reaches.contains(&Reach::Builds),
            "a compiler here is broken"
        );
        Ok(())
    }
}

fn table<const N: usize>(header: [&str; N]) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header);
    table
        .column_iter_mut()
        .for_each(|column| _ = column.set_padding((0, 2)));
    table
}

fn row(program: &OsString, finding: &Finding, success: &str) -> [String; 3] {
    let result = match finding.reach {
        Reach::Runs => success,
        Reach::Builds | Reach::Broken => "fails",
        Reach::Unavailable => "no",
    };
    let version = version(program).unwrap_or_else(|| "not found".into());
    [program.display().to_string(), version, result.to_owned()]
}

/// The C compilers that a build might use by default, each once.
fn other_compilers() -> Vec<OsString> {
    let mut seen = Vec::from_iter(version(usual_clang()));
    let usual = ["gcc", "clang"].map(OsString::from);
    let mut programs = Vec::from_iter(usual.into_iter().chain(variable("CC")));
    programs.retain(|program| {
        let new = version(program).filter(|version| !seen.contains(version));
        seen.extend(new.clone());
        new.is_some()
    });
    programs
}

/// Each remedy once, under the problems that it mends.
fn advice(problems: &[Problem]) -> String {
    let mut remedies: IndexMap<&str, IndexSet<&str>> = IndexMap::new();
    for Problem { cause, remedy } in problems {
        remedies.entry(remedy).or_default().insert(cause);
    }
    let mut paragraphs = (remedies.iter())
        .map(|(remedy, causes)| format!("{}\n  to mend it: {remedy}", causes.iter().join("\n")));
    match problems {
        [] => "Nothing needs mending.".into(),
        _ => paragraphs.join("\n"),
    }
}
