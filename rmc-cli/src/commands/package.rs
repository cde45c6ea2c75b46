//! `rmc completions`, and the hidden `rmc unpack`, which gives `scripts/package` what the commands carry or generate.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;

use super::{Rmc, cargo::Cargo, config::Config, explain::CargoExplain};
use crate::cache::{self, Mode};
use crate::carried::Carried;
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

fn completions(shell: Shell, mut command: Command) -> Vec<u8> {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    script
}

#[derive(Args)]
pub struct Unpack {
    /// The prefix of a package, which has none of these files yet
    prefix: PathBuf,
}

impl Unpack {
    pub fn run(self) -> Result<()> {
        for carried in Carried::ALL {
            for (name, contents) in carried.files() {
                self.write(Path::new(carried.installed()).join(name), contents)?;
            }
        }
        let cargo_rmc =
            Cargo::augment_args(Command::new("cargo-rmc")).about("Run cargo with the RMC plugin");
        for command in [Rmc::command(), Config::command(), cargo_rmc.clone()] {
            let name = command.get_name();
            for (shell, path) in [
                (Shell::Bash, format!("bash-completion/completions/{name}")),
                (Shell::Zsh, format!("zsh/vendor-completions/_{name}")),
                (
                    Shell::Fish,
                    format!("fish/vendor_completions.d/{name}.fish"),
                ),
            ] {
                self.write(
                    format!("share/{path}"),
                    &completions(shell, command.clone()),
                )?;
            }
        }
        let mut rmc = Rmc::command().disable_help_subcommand(true);
        rmc.build();
        // `rmc config` shares the page of `rmc-config`.
        let has_page =
            |command: &&Command| !command.is_hide_set() && command.get_name() != "config";
        let subcommands = Vec::from_iter(rmc.get_subcommands().filter(has_page).cloned());
        let others = [
            rmc,
            Config::command(),
            cargo_rmc.bin_name("cargo rmc"),
            CargoExplain::command(),
        ];
        for command in subcommands.into_iter().chain(others) {
            let page =
                clap_mangen::Man::new(command).source(concat!("rmc ", env!("CARGO_PKG_VERSION")));
            let mut text = Vec::new();
            page.render(&mut text)?;
            self.write(format!("share/man/man1/{}", page.get_filename()), &text)?;
        }
        Ok(())
    }

    fn write(&self, name: impl AsRef<Path>, contents: &[u8]) -> Result<()> {
        let path = self.prefix.join(name);
        cache::write(&path, contents, Mode::Data)
            .with_context(|| format!("cannot write {}", path.display()))
    }
}
