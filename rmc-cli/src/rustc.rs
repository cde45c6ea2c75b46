//! Command lines for rustc, and the choice of a Rust toolchain.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, slice};

use anyhow::{Context, Result, ensure};
use rustc_version::{Channel, VersionMeta};

use crate::arguments::joined;
use crate::plugin::LLVM_MAJOR;
use crate::process::{output, variable};
use crate::{Build, Target, cache};

impl Build {
    /// rustc with the plugin and the cross linker. Without a target it compiles for the host.
    ///
    /// This is `RUSTC` or else `rustc`, unless only the toolchain that `scripts/setup` unpacks has
    /// the target's standard library.
    pub fn rustc(&self, target: Option<&Target>) -> Result<Command> {
        let usual = usual_rustc();
        let cross = cross_toolchain(&usual, target.map_or(&[], slice::from_ref));
        let program = cross.map_or(usual, |folder| folder.join("rustc").into());
        let mut rustc = Command::new(&program);
        if let Self::Plugin { .. } = self {
            check_llvm(&program)?;
            rustc.env("RUSTC_BOOTSTRAP", "1");
        }
        rustc.args(self.rustc_flags(target)?);
        rustc.args(target.map(|target| joined("--target=", target.rust_triple())));
        Ok(rustc)
    }

    /// Without `--target`, which cargo refuses among its flags.
    pub(crate) fn rustc_flags(&self, target: Option<&Target>) -> Result<Vec<OsString>> {
        let mut flags = Vec::from_iter(target.and_then(linker_flag));
        if let Self::Plugin { plugin, options } = self {
            flags.extend(plugin_flags(
                &plugin.path_for_rustc()?,
                options,
                plugin.is_required,
            ));
        }
        Ok(flags)
    }
}

pub fn usual_rustc() -> OsString {
    variable("RUSTC").unwrap_or_else(|| "rustc".into())
}

/// The macros emit markers when they see these among rustc's arguments.
pub fn plugin_flags(plugin: &Path, options: &str, is_required: bool) -> Vec<OsString> {
    let mut flags = vec![
        joined("-Zllvm-plugins=", plugin),
        "--cfg".into(),
        format!("rmc_options=\"{options}\"").into(),
    ];
    flags.extend(is_required.then(|| "--cfg=rmc_require_plugin".into()));
    flags
}

pub fn linker_flag(target: &Target) -> Option<OsString> {
    target.linker().map(|linker| joined("-Clinker=", linker))
}

/// Fails if this rustc cannot load the plugin; otherwise gives its release channel.
pub fn check_llvm(rustc: &OsStr) -> Result<Channel> {
    let text = output(Command::new(rustc).arg("-vV"))?;
    let VersionMeta {
        semver,
        channel,
        llvm_version,
        ..
    } = rustc_version::version_meta_for(&text)
        .with_context(|| format!("cannot read the version of {}", rustc.display()))?;
    let llvm = llvm_version.with_context(|| format!("rustc {semver} does not use LLVM"))?;
    ensure!(
        llvm.major == LLVM_MAJOR,
        "rustc {semver} uses LLVM {}, but the plugin needs LLVM {LLVM_MAJOR}; \
         use Rust {} (`rustup override set {1}`), or pass --fallback",
        llvm.major,
        env!("CARGO_PKG_RUST_VERSION"),
    );
    Ok(channel)
}

/// The commands of the toolchain that `scripts/setup` unpacks, if it can build for all the
/// targets and the usual rustc cannot.
pub fn cross_toolchain(usual: &OsStr, targets: &[Target]) -> Option<PathBuf> {
    let has_all = |rustc: &OsStr| targets.iter().all(|target| has_std(rustc, target));
    let folder = cache::root().ok()?.join("rust-cross/bin");
    (folder.exists() && !has_all(usual) && has_all(folder.join("rustc").as_os_str()))
        .then_some(folder)
}

pub fn has_std(rustc: &OsStr, target: &Target) -> bool {
    let query = ["--print=target-libdir", "--target", target.rust_triple()];
    output(Command::new(rustc).args(query)).is_ok_and(|folder| {
        fs::read_dir(folder.trim_end()).is_ok_and(|mut files| files.next().is_some())
    })
}
