//! `rmc completions`.

use anyhow::Result;
use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;

use super::Rmc;
use crate::process::print_line;

#[derive(Args)]
#[command(after_help = "\
Examples:
  source <(rmc completions bash)
  rmc completions fish > ~/.config/fish/completions/rmc.fish

The exit status is 0 if the script was printed, 2 for a bad command line, and 1 otherwise.")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        print_line(completions(self.shell, Rmc::command()).trim_ascii_end())
    }
}

pub fn completions(shell: Shell, mut command: Command) -> Vec<u8> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    script
}
