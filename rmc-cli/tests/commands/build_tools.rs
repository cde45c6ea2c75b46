//! `CC="rmc cc"` under make, CMake and ccache, in folders with spaces in their names.

use crate::project::{C_PROGRAM, Project, assert_contains};

const MAKEFILE: &str = "CFLAGS = -O2 -Werror -MMD -include 'my header.h'
main: main.o
-include main.d
";

const CMAKE: &str = r#"cmake_minimum_required(VERSION 3.19)
project(spaces C)
add_executable(main main.c)
target_compile_options(main PRIVATE -Werror "-include${CMAKE_SOURCE_DIR}/my header.h")
"#;

/// Puts the command, the caches and the project under spaces.
const ENTER: &str = r#"export PATH="$PWD/my tools:$PATH" XDG_CACHE_HOME="$PWD/my cache" RMC_PLUGIN=
    export CCACHE_DIR="$PWD/my ccache" CC="rmc cc"; cd 'my project'"#;

fn project() -> Project {
    let project = Project::new(&[
        ("my project/main.c", C_PROGRAM),
        ("my project/my header.h", ""),
        ("my project/Makefile", MAKEFILE),
        ("my project/CMakeLists.txt", CMAKE),
    ]);
    project.run(r#"mkdir 'my tools'; cp "$(command -v rmc)" 'my tools'"#);
    project
}

/// The program gets the plugin, is not built twice, and is built again when its header changes.
fn tracks_headers(configure: &str, build: &str, program: &str) {
    let project = project();
    let run = |line: &str| project.run(&format!("{ENTER}; {line}")).out;
    assert_contains(
        &run(&format!("{configure}; {build}; {program}")),
        "42 plugin",
    );
    assert!(!run(build).contains("main.c"));
    let change = "echo '#undef HAS_RMC' >'my header.h'; touch -d '+2 seconds' 'my header.h'";
    assert_contains(
        &run(&format!("{change}; {build}; {program}")),
        "42 fallback",
    );
}

#[test]
fn make() {
    tracks_headers("true", "make", "./main");
}

#[test]
fn cmake_with_ccache() {
    tracks_headers(
        "cmake -B 'my build' -DCMAKE_C_COMPILER_LAUNCHER=ccache",
        "cmake --build 'my build'",
        "'my build/main'",
    );
}

#[test]
fn ccache_reuses_only_what_had_the_same_options() {
    for compiler in ["ccache rmc cc", "RMC_CLANG=/usr/lib/ccache/clang-22 rmc cc"] {
        let project = project();
        let build = |options: &str| {
            let line = format!(
                "{ENTER}; ccache -z; {compiler} {options} -c main.c; rmc cc main.o; ./a.out
                 ccache --print-stats | grep -E 'cache_hit.1$' || echo missed"
            );
            project.run(&line).out
        };
        assert_contains(&build("-O2"), "missed");
        let again = build("-O2");
        assert!(
            again.contains("42 plugin build=") && again.contains("cache_hit"),
            "{again}"
        );
        assert_contains(&build("-O2 --no-smt"), "42 plugin no-smt");
    }
}
