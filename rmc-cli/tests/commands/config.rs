//! `rmc config` and `rmc-config`.

use crate::project::{C_PROGRAM, Project, RUST_PROGRAM, assert_contains, plugin};

#[test]
fn cflags_survive_a_shell_and_make() {
    let makefile =
        "made: main.c\n\tclang-22 $(shell rmc config --cflags --mfence) -Werror $< -o $@";
    let project = Project::new(&[("main.c", C_PROGRAM), ("Makefile", makefile)]);
    let line = "clang-22 $(rmc-config --cflags --no-smt) -Werror main.c; ./a.out";
    assert_contains(&project.run(line).out, "42 plugin no-smt,build=");
    assert_contains(
        &project.run("make -s; ./made").out,
        "42 plugin mfence,build=",
    );
    let line = "clang-22 $(rmc-config --cflags --target power) -O2 -S -o - main.c";
    assert_contains(&project.run(line).out, "lwsync");
}

#[test]
fn fallback_cflags_suit_gcc() {
    let line = "gcc $(rmc-config --cflags --fallback) main.c; ./a.out";
    assert_eq!(
        Project::new(&[("main.c", C_PROGRAM)]).run(line).out,
        "42 fallback\n"
    );
}

#[test]
fn rustflags_suit_rustc_and_cargo() {
    let manifest = "package = { name = 'app', edition = '2024' }";
    let project = Project::new(&[("Cargo.toml", manifest), ("src/main.rs", RUST_PROGRAM)]);
    project.run(
        "RUSTC_BOOTSTRAP=1 rustc --edition 2024 $(rmc-config --rustflags) src/main.rs; ./main",
    );
    project.run(r#"RUSTC_BOOTSTRAP=1 RUSTFLAGS="$(rmc-config --rustflags)" cargo run"#);
}

#[test]
fn lib_is_the_plugin() {
    let expected = format!("{}\n", plugin().path().display());
    assert_eq!(Project::new(&[]).run("rmc-config --lib").out, expected);
}

#[test]
fn mistakes_name_their_cause() {
    for (status, line, message) in [
        (2, "rmc-config", "--cflags"),
        (2, "rmc-config --cflags --rustflags", "cannot be used with"),
        (
            2,
            "rmc-config --cflags --target arm9",
            "x86, armv7, armv8, power, riscv",
        ),
        (
            1,
            r#"XDG_CACHE_HOME="$PWD/a b" rmc-config --cflags"#,
            "has a space",
        ),
    ] {
        assert_contains(&Project::new(&[]).exits(status, line).err, message);
    }
}
