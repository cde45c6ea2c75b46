//! What every command does alike.

use std::io;

use crate::project::{C_PROGRAM, Project, assert_contains};

#[test]
fn each_has_help_with_examples_and_exit_codes_and_a_version() {
    let project = Project::new(&[]);
    let overview = project.run("rmc --help").out;
    let listed = overview.lines().skip_while(|line| *line != "Commands:");
    let listed = listed.take_while(|line| !line.is_empty());
    let subcommands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let mut commands = Vec::from_iter(
        [
            "rmc",
            "rmc-config",
            "cargo-rmc",
            "cargo rmc",
            "cargo rmc explain",
        ]
        .map(String::from),
    );
    for name in subcommands.filter(|name| !["", "help"].contains(name)) {
        commands.push(format!("rmc {name}"));
    }
    assert!(commands.len() >= 14, "{commands:?}");
    for command in commands {
        // These two pass both flags on to clang.
        let help = match command.strip_prefix("rmc ") {
            Some(name @ ("cc" | "c++")) => format!("rmc help {name}"),
            _ => {
                let version = project.run(&format!("{command} --version")).out;
                assert_contains(&version, env!("CARGO_PKG_VERSION"));
                format!("{command} --help")
            }
        };
        let help = project.run(&help).out;
        assert_contains(&help, "Examples:");
        assert_contains(&help, "The exit status is");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let litmus = include_str!("../../../docs/peterson.litmus");
    let project = Project::new(&[("main.c", C_PROGRAM), ("a.litmus", litmus)]);
    for line in [
        "rmc --help",
        "rmc-config --cflags",
        "rmc-config --cflags --fallback",
        "rmc completions zsh",
        "rmc doctor",
        "rmc explain main.c",
        "rmc explain main.c --format json",
        "rmc explore a.litmus",
        "rmc crosscheck --target x86 a.litmus",
        "rmc stabilize --forbid a.litmus",
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let output = project.shell(line).stdout(writer).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        // Only `stabilize` has a report for standard error.
        let report = if line.contains("stabilize") {
            "Edges added: 4.\n"
        } else {
            ""
        };
        assert_eq!((output.status.code(), &*said), (Some(0), report), "{line}");
    }
}

#[test]
fn requiring_the_plugin_makes_a_silent_fallback_an_error() {
    let opted_out = format!("#undef HAS_RMC\n{C_PROGRAM}");
    let project = Project::new(&[("main.c", C_PROGRAM), ("opted_out.c", &opted_out)]);
    project.run("rmc cc -c opted_out.c; rmc cc --require-plugin -c main.c");
    for (line, message) in [
        (
            "rmc cc --require-plugin -c opted_out.c",
            "RMC_REQUIRE_PLUGIN",
        ),
        (
            "RMC_FLAGS=--require-plugin rmc cc --fallback -c main.c",
            "--fallback cannot be used with --require-plugin",
        ),
    ] {
        assert_contains(&project.exits(1, line).err, message);
    }
    let flags = project.run("rmc-config --rustflags --require-plugin").out;
    assert_contains(&flags, "--cfg=rmc_require_plugin");
}
