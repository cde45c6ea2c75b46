//! The C and C++ headers, through gcc and clang.

mod support;

use std::process::Command;

use support::*;

/// clang makes a double-word atomic a library call on x86-64 unless it may use `cmpxchg16b`.
const DOUBLE_WORDS: &str = if cfg!(target_arch = "x86_64") {
    "-mcx16"
} else {
    ""
};

fn run(name: &str, compilers: &[&str]) {
    let scratch = scratch();
    let binary = scratch.path().join("program");
    for compiler in compilers {
        let mut command = cc(&format!("{compiler} {DOUBLE_WORDS}"));
        succeed(
            command
                .arg(program(name))
                .args(["-latomic", "-o"])
                .arg(&binary),
        );
        succeed(&mut Command::new(&binary));
    }
}

#[test]
fn the_c_interface_runs() {
    run(
        "language.c",
        &[
            "gcc -std=c11 -O2 -Wshadow",
            "gcc -std=c2x -DNO_REQUIRE_EXPLICIT_ATOMICS",
            "clang-22 -std=c11 -Wshadow -DNO_REQUIRE_EXPLICIT_ATOMICS",
            "clang-22 -std=c23 -O2 -DRMC_FALLBACK_USE_SC",
        ],
    );
}

#[test]
fn the_c_interface_runs_as_cxx() {
    run(
        "language.c",
        &[
            "g++ -xc++ -std=c++14 -DNO_REQUIRE_EXPLICIT_ATOMICS",
            "g++ -xc++ -std=c++23 -O2",
            "clang++-22 -xc++ -std=c++23",
        ],
    );
}

#[test]
fn the_cxx_interface_runs() {
    run(
        "language.cpp",
        &[
            "g++ -std=c++14 -O2",
            "g++ -std=c++23",
            "clang++-22 -std=c++14",
            "clang++-22 -std=c++20 -O2",
        ],
    );
}

fn marker_ir(compiler: &str, name: &str) -> String {
    let mut command = cc(&format!(
        "{compiler} {DOUBLE_WORDS} -DHAS_RMC -S -emit-llvm -o -"
    ));
    succeed(command.arg(program(name)))
}

#[test]
fn markers_survive_dead_code() {
    for (compiler, symbol) in [
        ("clang-22", "dead_code"),
        ("clang++-22 -xc++", "_ZL9dead_codev"),
    ] {
        let ir = marker_ir(compiler, "language.c");
        let body = function_body(&ir, symbol);
        let count = |marker| body.iter().filter(|line| line.contains(marker)).count();
        assert_eq!([count("@__rmc_begin("), count("@__rmc_edge(")], [3, 2]);
    }
}

#[test]
fn with_markers_atomics_are_relaxed_and_native() {
    for (compiler, name) in [("clang-22", "language.c"), ("clang++-22", "language.cpp")] {
        let ir = marker_ir(compiler, name);
        assert!(ir.contains(" monotonic"));
        assert!(!ir.contains(" acq_rel") && !ir.contains("@__atomic_load"));
    }
}

/// The assembly's uses of these mnemonics, in order.
fn mnemonics<'a>(assembly: &'a str, wanted: &[&str]) -> Vec<&'a str> {
    let all = assembly
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    all.filter(|word| wanted.contains(word)).collect()
}

#[test]
fn the_fallback_fences_both_sides_of_an_action() {
    let cases = [
        ("-DUNLABELLED", "ldr str"),
        ("-DPLAIN", "dmb str dmb dmb ldr dmb"),
        ("-DEARLY_EXIT", "dmb str dmb"),
        ("-DATOMICS", "dmb ldar dmb stlr"),
        ("-DATOMICS -DRMC_DISABLE_PEDGE", "ldar stlr"),
        ("-DLEFT_EARLY", "dmb str dmb ldar"),
    ];
    for (case, expected) in cases {
        let compiler = "clang-22 --target=aarch64-linux-gnu -ffreestanding -fno-pic -O2 -S -o -";
        let assembly = succeed(cc(&format!("{compiler} {case}")).arg(program("fences.c")));
        let ordering = mnemonics(&assembly, &["dmb", "ldr", "str", "ldar", "stlr"]);
        assert_eq!(ordering.join(" "), expected, "{case}");
    }
}

#[test]
fn an_inline_function_pays_at_both_ends_of_an_edge_between_calls() {
    for (target, fence, load, store) in [
        ("armv7-linux-gnueabihf", "dmb", "ldr", "str"),
        ("aarch64-linux-gnu", "dmb", "ldr", "str"),
        ("powerpc64le-linux-gnu", "lwsync", "lwa", "stw"),
    ] {
        let compiler =
            format!("clang++-22 --target={target} -DRMC_DISABLE_PEDGE -fno-pic -O2 -S -o -");
        let assembly = succeed(cc(&compiler).arg(program("copies.cpp")));
        let ordering = mnemonics(&assembly, &[fence, load, store]);
        assert_eq!(
            ordering,
            [fence, store, fence, fence, load, fence],
            "{target}:\n{assembly}"
        );
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn only_an_action_with_a_streaming_store_pays_for_it() {
    for compiler in ["gcc", "g++ -xc++", "clang-22", "clang++-22 -xc++"] {
        for (flags, fences) in [
            ("-O2 -DSTREAMING", 2),
            ("-O0 -DSTREAMING", 4),
            ("-O1 -DPLAIN", 0),
        ] {
            let mut command = cc(&format!("{compiler} -DRMC_DISABLE_PEDGE -S -o - {flags}"));
            let assembly = succeed(command.arg(program("fences.c")));
            assert_eq!(
                assembly.matches("sfence").count(),
                fences,
                "{compiler} {flags}"
            );
            assert!(!assembly.contains("strstr"), "{compiler} {flags}");
        }
    }
}

#[test]
fn options_set_the_strength_of_the_fallback() {
    let cases = [
        ("-DPLAIN", "fence seq_cst", "acq_rel"),
        ("-DPLAIN -DRMC_DISABLE_PEDGE", "fence acq_rel", "seq_cst"),
        ("-DATOMICS -DRMC_FALLBACK_USE_SC", "seq_cst", "acquire"),
    ];
    for (flags, present, absent) in cases {
        let ir = succeed(
            cc(&format!("clang-22 -O1 -S -emit-llvm -o - {flags}")).arg(program("fences.c")),
        );
        assert!(
            ir.contains(present) && !ir.contains(absent),
            "{flags}:\n{ir}"
        );
    }
}

#[test]
fn mistakes_are_located() {
    for compiler in [
        "clang-22",
        "clang++-22 -xc++",
        "gcc -ftrack-macro-expansion=0",
        "g++ -xc++ -ftrack-macro-expansion=0",
    ] {
        let mut command = cc(&format!("{compiler} -fsyntax-only -w"));
        check_errors("mistakes.c", &fail(command.arg(program("mistakes.c"))));
    }
}

#[test]
fn a_build_can_demand_the_plugin() {
    for (compiler, name) in [("gcc", "fences.c"), ("clang++-22", "language.cpp")] {
        let mut command = cc(&format!(
            "{compiler} -fsyntax-only -DRMC_REQUIRE_PLUGIN -DPLAIN"
        ));
        assert!(fail(command.arg(program(name))).contains("compile with `rmc cc`"));
    }
    assert!(marker_ir("clang-22 -DRMC_REQUIRE_PLUGIN", "language.c").contains("@__rmc_edge("));
}
