//! Command lines for clang.

use std::ffi::{OsStr, OsString};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::arguments::joined;
use crate::cache::{self, Mode};
use crate::carried::Carried;
use crate::plugin::LLVM_MAJOR;
use crate::process::{output, variable};
use crate::{Build, Target};

/// Whether to run clang as `clang` or as `clang++`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// C.
    C,
    /// C++.
    Cxx,
}

impl Build {
    /// clang with the plugin and the headers. Without a target it compiles for the host.
    pub fn clang(&self, language: Language, target: Option<&Target>) -> Result<Command> {
        let mut clang = Command::new(self.clang_program()?);
        if language == Language::Cxx {
            clang.arg("--driver-mode=g++");
        }
        let mut flags = self.clang_flags(target)?;
        if let Self::Plugin { options, .. } = self {
            flags.push(format!("-DRMC_OPTIONS=\"{options}\"").into());
        }
        clang.args(quietly(flags));
        Ok(clang)
    }

    /// The same flags without quotes, which `$(...)` in a shell would keep and make's would lose.
    pub(crate) fn unquoted_clang_flags(&self, target: Option<&Target>) -> Result<Vec<OsString>> {
        let mut flags = self.clang_flags(target)?;
        let Self::Plugin { options, .. } = self else {
            // These have to suit gcc too, which cannot be told to keep quiet.
            return Ok(flags);
        };
        let name = "rmc-options.h";
        let define = format!("#define RMC_OPTIONS \"{options}\"\n");
        let folder = cache::unpack("options", &[(name, define.as_bytes())], Mode::Data)?;
        flags.push(joined("-imacros", folder.join(name)));
        Ok(quietly(flags))
    }

    fn clang_flags(&self, target: Option<&Target>) -> Result<Vec<OsString>> {
        let mut flags = vec![joined("-isystem", Carried::Headers.folder()?)];
        flags.extend(target.map(|target| joined("--target=", target.clang_triple())));
        if let Self::Plugin { plugin, .. } = self {
            flags.extend([
                joined("-fpass-plugin=", plugin.path()),
                "-DHAS_RMC=1".into(),
            ]);
            flags.extend(plugin.is_required.then(|| "-DRMC_REQUIRE_PLUGIN=1".into()));
        }
        Ok(flags)
    }

    fn clang_program(&self) -> Result<OsString> {
        let clang = usual_clang();
        // The default's name vouches for its version, which saves a process per compile.
        if matches!(self, Self::Plugin { .. }) && variable("RMC_CLANG").is_some() {
            check_version(&clang)?;
        }
        Ok(clang)
    }
}

pub fn usual_clang() -> OsString {
    variable("RMC_CLANG").unwrap_or_else(|| format!("clang-{LLVM_MAJOR}").into())
}

/// A run that only assembles or links must not warn that it has no use for our flags.
fn quietly(mut flags: Vec<OsString>) -> Vec<OsString> {
    flags.insert(0, "--start-no-unused-arguments".into());
    flags.push("--end-no-unused-arguments".into());
    flags
}

fn check_version(clang: &OsStr) -> Result<()> {
    let version = output(Command::new(clang).arg("-dumpversion"))?;
    let version = version.trim();
    ensure!(
        version
            .split('.')
            .next()
            .and_then(|major| major.parse().ok())
            == Some(LLVM_MAJOR),
        "{} is version {version}, but the plugin needs clang {LLVM_MAJOR}; \
         change RMC_CLANG, or pass --fallback",
        clang.display(),
    );
    Ok(())
}
