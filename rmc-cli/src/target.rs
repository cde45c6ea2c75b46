//! The machines to compile for, and each tool's name for them.

use std::env::consts::ARCH;
use std::fmt;
use std::str::FromStr;

use anyhow::{Error, Result, bail};

/// A target for which Debian has a cross toolchain and an emulator.
#[derive(Debug, PartialEq, Eq)]
struct Known {
    alias: Option<&'static str>,
    clang: &'static str,
    rust: &'static str,
    /// The prefix of gcc's commands, and the folder of its libraries under `/usr`.
    gnu: &'static str,
    qemu: &'static str,
    /// The value of [`ARCH`] on a host that needs neither.
    native: &'static str,
}

const KNOWN: &[Known] = &[
    Known {
        alias: Some("x86"),
        clang: "x86_64-linux-gnu",
        rust: "x86_64-unknown-linux-gnu",
        gnu: "x86_64-linux-gnu",
        qemu: "x86_64",
        native: "x86_64",
    },
    Known {
        alias: Some("armv7"),
        clang: "armv7-linux-gnueabihf",
        rust: "armv7-unknown-linux-gnueabihf",
        gnu: "arm-linux-gnueabihf",
        qemu: "arm",
        native: "arm",
    },
    Known {
        alias: Some("armv8"),
        clang: "aarch64-linux-gnu",
        rust: "aarch64-unknown-linux-gnu",
        gnu: "aarch64-linux-gnu",
        qemu: "aarch64",
        native: "aarch64",
    },
    Known {
        alias: Some("power"),
        clang: "powerpc64le-linux-gnu",
        rust: "powerpc64le-unknown-linux-gnu",
        gnu: "powerpc64le-linux-gnu",
        qemu: "ppc64le",
        native: "powerpc64",
    },
    Known {
        alias: Some("riscv"),
        clang: "riscv64-linux-gnu",
        rust: "riscv64gc-unknown-linux-gnu",
        gnu: "riscv64-linux-gnu",
        qemu: "riscv64",
        native: "riscv64",
    },
    Known {
        alias: None,
        clang: "i686-linux-gnu",
        rust: "i686-unknown-linux-gnu",
        gnu: "i686-linux-gnu",
        qemu: "i386",
        native: "x86",
    },
];

/// What `--target` names: `x86`, `armv7`, `armv8`, `power`, `riscv`, or a triple.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target(Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Kind {
    Known(&'static Known),
    Other(String),
}

impl Target {
    /// Takes any name, and leaves it to the compiler to judge one that is not known here.
    pub(crate) fn unchecked(name: &str) -> Self {
        let known = KNOWN
            .iter()
            .find(|known| known.alias == Some(name) || [known.clang, known.rust].contains(&name));
        Self(known.map_or_else(|| Kind::Other(name.to_owned()), Kind::Known))
    }

    /// The targets that have short names.
    pub(crate) fn tuned() -> impl Iterator<Item = Self> {
        let named = KNOWN.iter().filter(|known| known.alias.is_some());
        named.map(|known| Self(Kind::Known(known)))
    }

    /// This machine.
    pub(crate) fn host() -> Self {
        let known = KNOWN.iter().find(|known| known.native == ARCH);
        Self(known.map_or_else(|| Kind::Other(ARCH.to_owned()), Kind::Known))
    }

    /// Debian's package of the cross toolchain; `None` for the host and for unknown targets.
    pub(crate) fn toolchain_package(&self) -> Option<String> {
        (self.cross()).map(|known| format!("g++-{}", known.gnu.replace('_', "-")))
    }

    /// The triple for clang's `--target`.
    pub fn clang_triple(&self) -> &str {
        match &self.0 {
            Kind::Known(known) => known.clang,
            Kind::Other(triple) => triple,
        }
    }

    /// The triple for rustc's and cargo's `--target`.
    pub fn rust_triple(&self) -> &str {
        match &self.0 {
            Kind::Known(known) => known.rust,
            Kind::Other(triple) => triple,
        }
    }

    /// The cross gcc that links for this target; `None` for the host and for unknown targets.
    pub fn linker(&self) -> Option<String> {
        self.cross().map(|known| format!("{}-gcc", known.gnu))
    }

    /// The qemu command to put before a program; `None` for the host and for unknown targets.
    pub fn runner(&self) -> Option<[String; 3]> {
        self.cross().map(|known| {
            [
                format!("qemu-{}", known.qemu),
                "-L".to_owned(),
                format!("/usr/{}", known.gnu),
            ]
        })
    }

    fn cross(&self) -> Option<&'static Known> {
        match self.0 {
            Kind::Known(known) if known.native != ARCH => Some(known),
            _ => None,
        }
    }
}

impl FromStr for Target {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let target = Self::unchecked(name);
        let is_triple = name.contains('-') && !name.contains(char::is_whitespace);
        if matches!(target.0, Kind::Other(_)) && !is_triple {
            let aliases: Vec<_> = Self::tuned().map(|target| target.to_string()).collect();
            bail!("expected a triple or one of {}", aliases.join(", "));
        }
        Ok(target)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match &self.0 {
            Kind::Known(known) => known.alias.unwrap_or(known.clang),
            Kind::Other(triple) => triple,
        })
    }
}
