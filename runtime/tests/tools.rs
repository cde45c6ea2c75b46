//! What clippy, rustdoc, rustfmt and rustc's diagnostics make of the macros.

mod support;

use std::{collections::BTreeSet, process::Command};

use support::*;

/// The flags that deny the lints which rustc allows by default, and clippy's opinions.
fn strictest() -> Vec<String> {
    let help = succeed(Command::new("clippy-driver").args(["--rustc", "-Whelp"]));
    let allowed =
        help.lines().filter_map(
            |line| match *Vec::from_iter(line.split_whitespace()).as_slice() {
                [lint, "allow", ..] if lint != "unsafe-code" => Some(lint),
                _ => None,
            },
        );
    let denied = allowed.chain(["warnings", "clippy::pedantic", "clippy::nursery"]);
    let mut flags = Vec::from_iter(denied.map(|lint| format!("-D{lint}")));
    assert!(flags.contains(&"-Dunused-results".into()), "{help}");
    // Some of them are unstable.
    flags.push("-Aunknown-lints".into());
    flags
}

#[test]
fn the_expansion_raises_no_lint() {
    let (scratch, strictest) = (scratch(), strictest());
    let clippy = |flags: &str| {
        let mut clippy = with_runtime("clippy-driver", flags);
        clippy
            .args(["--crate-type=lib", "--emit=metadata"])
            .args(&strictest)
            .arg(program("lints.rs"))
            .current_dir(&scratch);
        clippy
    };
    for flags in [
        "--edition=2021 -Funsafe-code",
        "--edition=2024 --cfg=with_unsafe -Funused-unsafe -Funused-parens",
    ] {
        succeed(&mut clippy(flags));
        succeed(with_markers(&mut clippy(flags), &scratch));
    }
    assert!(fail(&mut clippy("--edition=2024 --cfg=with_lint")).contains("cast_possible_wrap"));
}

#[test]
fn rustdoc_and_rustfmt_accept_every_macro() {
    let scratch = scratch();
    for edition in ["--edition=2021", "--edition=2024"] {
        let mut rustdoc = with_runtime("rustdoc", edition);
        rustdoc.args(["-Dwarnings", "-Dmissing-docs"]);
        succeed(rustdoc.arg(program("lints.rs")).current_dir(&scratch));
    }
    let mut rustfmt = Command::new("rustfmt");
    succeed(
        rustfmt
            .args(["--edition=2024", "--check"])
            .arg(program("lints.rs")),
    );
}

#[test]
fn a_type_error_points_at_the_users_code() {
    let source = source("types.rs");
    let expected: BTreeSet<String> = (0..)
        .zip(source.lines())
        .filter(|(_, line)| line.ends_with('^'))
        .map(|(above, line)| format!("{above}:{}", line.len()))
        .collect();
    let scratch = scratch();
    for command in [
        rustc(CHECK).current_dir(&scratch),
        with_markers(&mut rustc(CHECK), &scratch),
    ] {
        let errors = fail(command.arg(program("types.rs")));
        let places = errors.lines().filter_map(|line| {
            let (place, _) = line.split_once(": error")?;
            Some(place.rsplit("types.rs:").next()?.to_string())
        });
        assert_eq!(BTreeSet::from_iter(places), expected, "{errors}");
    }
}
