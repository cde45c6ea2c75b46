//! The macros, through rustc.

mod support;

use std::process::Command;

use support::*;

#[test]
fn every_form_runs_without_a_warning() {
    for name in ["language.rs", "receivers.rs"] {
        for flags in ["--edition=2018 -O", "--edition=2024"] {
            let scratch = scratch();
            let binary = scratch.path().join("program");
            succeed(rustc(flags).arg(program(name)).arg("-o").arg(&binary));
            succeed(&mut Command::new(binary));
        }
    }
}

/// Checks the `//= NAME: ...` comments of a program against its optimised IR.
fn check_events(name: &str, rustc: &mut Command) {
    let flags = "--edition=2024 --crate-type=lib -O -Ccodegen-units=1 -Zmerge-functions=disabled --emit=llvm-ir=-";
    let ir = succeed(
        rustc
            .env("RUSTC_BOOTSTRAP", "1")
            .args(flags.split(' '))
            .arg(program(name)),
    );
    let event = |line: &str| match *Vec::from_iter(line.split_whitespace()).as_slice() {
        ["fence", order, ..] => Some(order.trim_end_matches(',').to_string()),
        [access @ "store", ..] | [_, "=", access @ ("load" | "atomicrmw" | "cmpxchg"), ..] => {
            let orders = line
                .split([' ', ','])
                .filter(|word| ["acquire", "release", "acq_rel"].contains(word));
            Some(orders.fold(access.to_string(), |event, order| {
                format!("{event}.{order}")
            }))
        }
        _ => line.split_once("@__rmc_edge(").map(|_| "edge".into()),
    };
    let source = source(name);
    let cases = source
        .lines()
        .filter_map(|line| line.trim().strip_prefix("//= "));
    let mut wrong = String::new();
    for case in cases.clone() {
        let (name, expected) = case.split_once(": ").unwrap();
        let actual =
            Vec::from_iter(function_body(&ir, name).into_iter().filter_map(event)).join(" ");
        // There every update is sequentially consistent, which has no suffix.
        let expected = match cfg!(target_arch = "x86_64") && expected.starts_with("atomicrmw.") {
            true => "atomicrmw",
            false => expected,
        };
        if actual != expected {
            wrong += &format!("{name}: {actual}, not {expected}\n");
        }
    }
    assert!(cases.count() > 0 && wrong.is_empty(), "{wrong}");
}

#[test]
fn the_fallback_has_exactly_the_fences_of_the_edges() {
    check_events("fences.rs", &mut rustc(""));
}

#[test]
fn only_a_lone_operation_on_an_atomic_goes_without_a_fence() {
    check_events("direct.rs", &mut rustc(""));
}

#[test]
fn with_markers_a_users_macro_loses_no_edge() {
    check_events("hidden.rs", with_markers(&mut rustc(""), &scratch()));
}

#[test]
fn the_fallback_reports_a_tag_that_no_macro_wrote() {
    let scratch = scratch();
    let errors = fail(
        rustc(CHECK)
            .current_dir(&scratch)
            .arg(program("unlabelled.rs")),
    );
    check_errors("unlabelled.rs", &errors);
}

#[test]
fn mistakes_are_located_in_both_modes() {
    let scratch = scratch();
    for command in [
        rustc(CHECK).current_dir(&scratch),
        with_markers(&mut rustc(CHECK), &scratch),
    ] {
        check_errors("mistakes.rs", &fail(command.arg(program("mistakes.rs"))));
    }
}

#[test]
fn a_build_that_demands_the_plugin_generates_no_code_without_it() {
    let scratch = scratch();
    let compile = |flags: &str| {
        let mut command = rustc(flags);
        command
            .args([
                "--edition=2024",
                "--crate-type=lib",
                "--cfg=rmc_require_plugin",
            ])
            .arg(program("lints.rs"))
            .current_dir(&scratch);
        command
    };
    let errors = fail(&mut compile("--error-format=short"));
    assert_eq!(
        errors.matches("build with `cargo rmc`").count(),
        8,
        "{errors}"
    );
    succeed(&mut compile("--emit=metadata"));
    succeed(with_markers(&mut compile("-Dwarnings"), &scratch));
}

#[test]
fn a_build_that_demands_the_plugin_reports_the_fences_that_remain() {
    let scratch = scratch();
    let mut command = rustc(CHECK);
    succeed(with_markers(&mut command, &scratch).arg(program("required.rs")));
    check_errors(
        "required.rs",
        &fail(command.arg("--cfg=rmc_require_plugin")),
    );
}

#[test]
fn too_many_hidden_edges_stop_the_build() {
    let scratch = scratch();
    let compile = |edges| {
        let source = format!(
            "macro_rules! edge {{ () => {{ rmc::XEDGE!(a, a) }} }}
             #[rmc::rmc] pub fn f() {{ rmc::L!(a, ()); {} }}",
            "edge!();".repeat(edges)
        );
        std::fs::write(scratch.path().join("many.rs"), source).unwrap();
        let mut command = rustc("--edition=2024 --crate-type=lib --emit=metadata many.rs");
        command.current_dir(&scratch);
        command
    };
    succeed(&mut compile(64));
    assert!(fail(&mut compile(65)).contains("duplicate definitions"));
}

fn marker_ir(name: &str, flags: &str) -> String {
    let scratch = scratch();
    let mut command = rustc(flags);
    command.args([
        "--edition=2024",
        "--emit=llvm-ir=-",
        "-Cno-prepopulate-passes",
    ]);
    succeed(with_markers(&mut command, &scratch).arg(program(name)))
}

/// The marker calls in a function, with strings spelt out, `_` for a variable, and repeats dropped.
fn markers(ir: &str, symbol: &str) -> Vec<String> {
    let argument = |argument: &str| {
        let value = argument.rsplit(' ').next().unwrap();
        if value.starts_with('%') {
            return "_".to_string();
        }
        let definition = ir
            .lines()
            .find(|line| line.starts_with(&format!("{value} = ")));
        definition.map_or(value.to_string(), |line| {
            let text = line.split('"').nth(1).unwrap_or_default();
            text.trim_end_matches("\\00")
                .rsplit('/')
                .next()
                .unwrap()
                .to_string()
        })
    };
    let calls = function_body(ir, symbol).into_iter().filter_map(|line| {
        let (name, arguments) = line.split_once("@__rmc_")?.1.split_once('(')?;
        let arguments = arguments.rsplit_once(')')?.0.split(", ").map(argument);
        Some(format!("{name}({})", Vec::from_iter(arguments).join(" ")))
    });
    let mut calls: Vec<String> = calls.collect();
    calls.dedup();
    calls
}

#[test]
fn markers_have_constant_arguments_and_survive_dead_code() {
    for level in ["-Copt-level=0 -g", "-Copt-level=3"] {
        let flags = format!("{level} --crate-type=lib --cfg=rmc_options=\"no-smt\"");
        let expected = [
            "function(exported)",
            "declare(dead)",
            "declare(given)",
            "declare(load)",
            "declare(taken)",
            "edge(dead given markers.rs:15:16 1 0 no-smt)",
            "take(taken markers.rs:9:12 _ 16)",
            "edge(taken load markers.rs:10:17 0 1 no-smt)",
            "begin(load markers.rs:17:22 1)",
            "end(1)",
            "give(given markers.rs:17:12 _ 4)",
        ];
        assert_eq!(
            markers(&marker_ir("markers.rs", &flags), "exported"),
            expected
        );
    }
}

#[test]
fn rustc_does_not_inline_markers_into_a_caller() {
    let ir = marker_ir("markers.rs", "-Copt-level=3 --crate-type=lib");
    assert_eq!(
        markers(&ir, "caller"),
        ["function(caller)", "declare(point)"]
    );
}

#[test]
fn every_form_compiles_to_markers_without_a_warning() {
    assert!(marker_ir("language.rs", "").contains("call void @__rmc_edge("));
}
