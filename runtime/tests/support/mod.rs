//! Runs real compilers on the files in `programs/`.
#![allow(dead_code, reason = "each test binary uses a part")]

use std::{
    env,
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
    sync::OnceLock,
};

use tempfile::TempDir;

/// rustc's flags to check a library, with one line for each error.
pub const CHECK: &str = "--edition=2024 --crate-type=lib --emit=metadata --error-format=short";

pub fn program(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/programs")
        .join(name)
}

pub fn source(name: &str) -> String {
    fs::read_to_string(program(name)).unwrap()
}

pub fn scratch() -> TempDir {
    TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap()
}

fn output(command: &mut Command) -> Output {
    let output = command.output();
    output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"))
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = output(command);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{errors}");
    String::from_utf8(output.stdout).unwrap()
}

/// The standard error of a command that must fail.
#[track_caller]
pub fn fail(command: &mut Command) -> String {
    let output = output(command);
    assert!(!output.status.success(), "{command:?} succeeded");
    String::from_utf8(output.stderr).unwrap()
}

/// A C or C++ compiler with its flags, the headers and strict warnings.
pub fn cc(command_line: &str) -> Command {
    let mut words = command_line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command
        .args(["-Wall", "-Wextra", "-Werror", "-pedantic", "-I"])
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("include"))
        .args(words);
    command
}

/// rustc with the `rmc` crate and these flags.
pub fn rustc(flags: &str) -> Command {
    with_runtime(env::var_os("RUSTC").unwrap_or("rustc".into()), flags)
}

/// A tool that takes rustc's flags, with the `rmc` crate and these flags.
pub fn with_runtime(tool: impl AsRef<OsStr>, flags: &str) -> Command {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    // Cargo does not tell a test where its own library is, so ask for one at a known path.
    let built = BUILT.get_or_init(|| {
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
        succeed(
            Command::new(env!("CARGO"))
                .args(["build", "--offline", "--package=rmc", "--target-dir"])
                .arg(target),
        );
        target.join("debug")
    });
    let mut command = Command::new(tool);
    command
        .arg(format!("--extern=rmc={}/librmc.rlib", built.display()))
        .arg(format!("-Ldependency={}/deps", built.display()))
        .args(flags.split_whitespace());
    command
}

/// Makes rustc load a plugin that has the real one's name and does nothing, so that the markers stay in the IR.
pub fn with_markers<'a>(rustc: &'a mut Command, scratch: &TempDir) -> &'a mut Command {
    let plugin = scratch.path().join("librmc_pass.so");
    let source = program("idle_plugin.c");
    succeed(cc("gcc -shared -fPIC -o").arg(&plugin).arg(source));
    // Through a file, as cargo and rustdoc pass long command lines.
    let arguments = scratch.path().join("arguments");
    fs::write(&arguments, "-Z\nllvm-plugins=./librmc_pass.so\n").unwrap();
    rustc
        .current_dir(scratch)
        .env("RUSTC_BOOTSTRAP", "1")
        .arg("@arguments")
}

/// The lines of the function with this symbol in LLVM IR.
#[track_caller]
pub fn function_body<'a>(ir: &'a str, symbol: &str) -> Vec<&'a str> {
    let header = format!("@{symbol}(");
    let body: Vec<_> = ir
        .lines()
        .skip_while(|line| !(line.starts_with("define") && line.contains(&header)))
        .take_while(|line| *line != "}")
        .collect();
    assert!(!body.is_empty(), "no function {symbol}");
    body
}

/// Checks that the errors in a compiler's output are those of the source's `//~ TEXT` comments, line for line.
#[track_caller]
pub fn check_errors(name: &str, output: &str) {
    let source = source(name);
    let expected: Vec<(usize, &str)> = (1..)
        .zip(source.lines())
        .filter_map(|(number, line)| Some((number, line.split_once("//~ ")?.1)))
        .collect();
    let mut actual: Vec<(usize, &str)> = output
        .lines()
        .filter_map(|line| {
            let (place, message) = line.split_once(": error")?;
            let number = place.split_once(&format!("{name}:"))?.1.split(':').next()?;
            Some((number.parse().ok()?, message))
        })
        .collect();
    actual.sort();
    let lines = |errors: &[(usize, &str)]| Vec::from_iter(errors.iter().map(|error| error.0));
    assert_eq!(lines(&actual), lines(&expected), "{output}");
    for ((line, message), (_, text)) in actual.iter().zip(&expected) {
        assert!(message.contains(text), "line {line}{message}");
    }
}
