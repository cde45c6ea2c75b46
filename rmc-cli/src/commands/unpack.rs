//! `rmc unpack`, which gives `scripts/package` what the commands carry or generate.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Command, CommandFactory, Parser};
use clap_complete::Shell;

use super::cargo::CargoRmc;
use super::completions::completions;
use super::{Rmc, config::Config, explain::CargoExplain};
use crate::cache::{self, Mode};
use crate::carried::Carried;

#[derive(Parser)]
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
        let cargo_rmc = CargoRmc::command().find_subcommand("rmc").cloned();
        let cargo_rmc = cargo_rmc.expect("it has that subcommand").name("cargo-rmc");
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
        let has_page = |command: &&Command| command.get_name() != "config";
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
            let text = String::from_utf8(text)?.replace(".SH EXTRA", ".SH NOTES");
            self.write(
                format!("share/man/man1/{}", page.get_filename()),
                text.as_bytes(),
            )?;
        }
        Ok(())
    }

    fn write(&self, name: impl AsRef<Path>, contents: &[u8]) -> Result<()> {
        let path = self.prefix.join(name);
        cache::write(&path, contents, Mode::Data)
            .with_context(|| format!("cannot write {}", path.display()))
    }
}
