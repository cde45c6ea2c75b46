//! This process's environment and output, and running other programs.

use std::env;
use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::{Context, Error, Result, ensure};

/// An environment variable; an empty one counts as unset.
pub fn variable(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

/// Becomes the command, so that its status and signals are the caller's. Returns only on failure.
pub fn exec(command: &mut Command) -> Error {
    tracing::debug!("running {command:?}");
    Error::new(command.exec()).context(cannot_run(command))
}

/// What the command prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    tracing::debug!("running {command:?}");
    let output = command.output().with_context(|| cannot_run(command))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr).trim_end()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The same program, arguments and variables, as [`Command`] is not `Clone`.
pub fn copy(command: &Command) -> Command {
    let mut copy = Command::new(command.get_program());
    let variables = command
        .get_envs()
        .filter_map(|(name, value)| Some((name, value?)));
    copy.args(command.get_args()).envs(variables);
    copy
}

pub fn cannot_run(command: &Command) -> String {
    let program = command.get_program().display();
    format!("cannot run {program} (`rmc doctor` says what to install)")
}

/// Prints a line of results. A reader that has gone away is no error.
pub fn print_line(line: &[u8]) -> Result<()> {
    forgive_closed_pipe(io::stdout().write_all(&[line, b"\n"].concat()))
}

/// Prints results that hold colours, which stay only on a terminal and without `NO_COLOR`.
pub fn print_coloured(text: &str) -> Result<()> {
    forgive_closed_pipe(anstream::stdout().write_all(text.as_bytes()))
}

fn forgive_closed_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write the output"),
    }
}

/// Tells the user something on stderr. Unlike `eprintln!`, it cannot panic.
pub fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "rmc: {message}");
}
