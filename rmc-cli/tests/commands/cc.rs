//! `rmc cc` and `rmc c++`.

use rmc_cli::Target;

use crate::project::{C_PROGRAM, Project, assert_contains, plugin};

fn project() -> Project {
    Project::new(&[("main.c", C_PROGRAM)])
}

#[test]
fn builds_with_the_plugin_or_the_fallback() {
    let project = project();
    let expected = format!("42 plugin build={:016x}\n", plugin().hash());
    assert_eq!(project.run("rmc cc -O2 main.c; ./a.out").out, expected);
    assert_eq!(
        project
            .run("RMC_PLUGIN=absent rmc cc main.c --fallback; ./a.out")
            .out,
        "42 fallback\n"
    );
}

#[test]
fn links_cxx_programs() {
    let source = "#include <rmc++.h>\n#include <iostream>\n\
                  rmc::atomic<int> x(7);\nint main() { std::cout << x.load(); }";
    assert_eq!(
        Project::new(&[("main.cpp", source)])
            .run("rmc c++ main.cpp; ./a.out")
            .out,
        "7"
    );
}

#[test]
fn options_come_from_anywhere() {
    let line =
        "RMC_FLAGS='--mfence --budget=1' rmc cc --cleanup main.c --no-smt -O1 --budget=9; ./a.out";
    assert_contains(
        &project().run(line).out,
        "plugin no-smt,mfence,budget=9,build=",
    );
}

#[test]
fn debug_spew_shows_the_command() {
    assert_contains(
        &project().run("rmc cc --debug-spew -E main.c").err,
        "-fpass-plugin=",
    );
}

#[test]
fn cross_programs_link_and_run() {
    let project = project();
    for name in ["x86", "armv7", "armv8", "power", "riscv", "i686-linux-gnu"] {
        let runner = name
            .parse::<Target>()
            .unwrap()
            .runner()
            .unwrap_or_default()
            .join(" ");
        let line = format!("rmc cc --target {name} -O2 -Werror main.c; {runner} ./a.out");
        assert_contains(&project.run(&line).out, "42 plugin");
    }
    assert_contains(
        &project.run("rmc cc --target=armv8 -O2 -S -o - main.c").out,
        "stlr",
    );
}

#[test]
fn no_stage_warns_about_our_flags() {
    let project = project();
    for command in ["rmc cc -Werror", "rmc cc -Werror --fallback"] {
        let stages = [
            "-E main.c",
            "-S main.c",
            "-c main.s",
            "main.o",
            "-M main.c",
            "-fsyntax-only main.c",
        ];
        for stage in stages {
            assert_eq!(project.run(&format!("{command} {stage}")).err, "");
        }
    }
}

#[test]
fn arguments_and_status_are_clangs() {
    let project = project();
    for flag in ["--help", "--version", "-v", "-dumpmachine"] {
        let [ours, theirs] = ["rmc cc", "clang-22"].map(|it| project.run(&format!("{it} {flag}")));
        assert_eq!((ours.out, ours.err), (theirs.out, theirs.err));
    }
    assert_contains(&project.exits(1, "rmc cc").err, "no input files");
    assert_contains(
        &project.exits(1, "rmc cc --target vax main.c").err,
        "unknown target triple",
    );
    project.run(r#"name=$(printf 'a b\377.c'); cp main.c "$name"; rmc cc "$name""#);

    project.write(
        "clang",
        "#!/bin/sh\n[ $1 = -dumpversion ] && echo 22.1.0 || exit 37",
    );
    project.exits(37, "RMC_CLANG=./clang rmc cc main.c");
}

#[test]
fn a_linked_command_uses_the_plugin_beside_it_or_else_its_own() {
    let project = project();
    project.run(r#"mkdir 'a b'; cp "$(command -v rmc)" 'a b'; ln -s 'a b/rmc' link"#);
    for (change, folder) in [
        ("true", "/cache/rmc/plugin-"),
        (r#"cp "$PLUGIN" 'a b/librmc_pass.so'"#, "/a b/"),
        ("echo >>'a b/librmc_pass.so'", "/a b/"),
    ] {
        let line = format!(
            "{change}; export RMC_PLUGIN= XDG_CACHE_HOME=$PWD/cache
             ./link config --lib; ./link cc main.c; ./a.out"
        );
        let printed = project.run(&line).out;
        assert_contains(&printed, folder);
        assert_contains(&printed, "42 plugin");
    }
}

#[test]
fn parallel_builds_share_an_empty_cache() {
    let line = r#"seq 8 | XDG_CACHE_HOME="$PWD/my cache" xargs -P8 -I@ rmc cc -fsyntax-only main.c
                  ls -A 'my cache'/rmc/include-* | grep -v '\.h$' || true"#;
    assert_eq!(project().run(line).out, "");
}

#[test]
fn mistakes_name_their_cause() {
    let project = project();
    project.write("old-clang", "#!/bin/sh\necho 14.0.6");
    for (status, line, message) in [
        (1, "RMC_PLUGIN=absent.so rmc cc main.c", "absent.so"),
        (1, "RMC_CLANG=absent rmc cc main.c", "cannot run absent"),
        (
            1,
            "RMC_CLANG=./old-clang rmc cc main.c",
            "14.0.6, but the plugin needs clang 22",
        ),
        (1, "RMC_FLAGS=--fast rmc cc main.c", "`--fast` in RMC_FLAGS"),
        (
            1,
            "XDG_CACHE_HOME=$PWD/main.c rmc cc main.c",
            "XDG_CACHE_HOME",
        ),
        (2, "rmc cc main.c --budget=lots", "invalid value 'lots'"),
        (2, "rmc compile", "unrecognized subcommand"),
    ] {
        assert_contains(&project.exits(status, line).err, message);
    }
}
