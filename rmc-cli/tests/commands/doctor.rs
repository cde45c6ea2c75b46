//! `rmc doctor`, on machines that lack something. `install.rs` runs it on this one.

use crate::project::{Project, assert_contains};

/// Runs it with every program in `PATH` but those that match a pattern of the shell's.
fn without(pattern: &str, status: i32) -> String {
    let line = format!(
        r#"mkdir bin; for folder in $(echo "$PATH" | tr : ' '); do
               cp -sn "$folder"/* bin 2>/dev/null || true
           done
           (cd bin; rm {pattern}); PATH=$PWD/bin rmc doctor"#
    );
    Project::new(&[]).exits(status, &line).out
}

#[test]
fn a_missing_cross_tool_has_its_remedy_and_is_no_failure() {
    let printed = without("qemu-ppc64le aarch64-linux-gnu-*", 0);
    let table = Vec::from_iter(printed.split_whitespace()).join(" ");
    assert_contains(&table, "armv8 no no no power builds builds builds");
    assert_contains(&table, "to mend it: sudo apt-get install qemu-user");
    assert_contains(&table, "sudo apt-get install g++-aarch64-linux-gnu");
}

#[test]
fn one_compiler_is_enough_and_none_is_not() {
    assert_contains(&without("clang*", 0), "sudo apt-get install clang-22");
    assert_contains(&without("clang* rustc", 1), "rustup default 1.95");
}

#[test]
fn a_compiler_that_fails_only_on_cxx_is_a_failure() {
    let clang = "#!/bin/sh\ncase $1 in *g++) echo 'no C++ library' >&2; exit 1;; esac; exec clang-22 \"$@\"";
    let printed = Project::new(&[("clang", clang)]).exits(1, "RMC_CLANG=$PWD/clang rmc doctor");
    assert_contains(&printed.out, "C++ does not build for x86: no C++ library");
}

#[test]
fn a_plugin_that_does_not_load_is_a_failure() {
    let project = Project::new(&[("librmc_pass.so", "not a library")]);
    let printed = project.exits(
        1,
        "RMC_FLAGS=--fallback RMC_PLUGIN=librmc_pass.so rmc doctor",
    );
    assert_contains(&printed.out, "to mend it: unset RMC_FLAGS");
    assert_contains(&printed.out, "to mend it: unset RMC_PLUGIN");
    assert_contains(&printed.err, "no compiler here can use the plugin");
}
