//! Finding the plugin.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use xxhash_rust::xxh3::xxh3_64;

use crate::arguments::has_space;
use crate::cache::{self, Mode};
use crate::carried::{self, Carried};
use crate::process::variable;

/// The only LLVM whose tools can load the plugin.
pub(crate) const LLVM_MAJOR: u64 = 22;

pub(crate) const FILE_NAME: &str = "librmc_pass.so";

/// The shared library that compiles edges.
#[derive(Clone, Debug)]
pub struct Plugin {
    path: PathBuf,
    hash: u64,
    /// Whether code that would get portable fences instead is an error.
    pub(crate) is_required: bool,
}

impl Plugin {
    /// The plugin that `RMC_PLUGIN` names, or else the one beside this executable, or else the one inside it.
    pub fn find() -> Result<Self> {
        if let Some(path) = variable("RMC_PLUGIN") {
            return Self::at(path).context("RMC_PLUGIN does not name the plugin");
        }
        let beside = env::current_exe().map(|program| program.with_file_name(FILE_NAME));
        match beside {
            Ok(path) if path.exists() => Self::at(path),
            _ => Ok(Self::new(
                Carried::Plugin.folder()?.join(FILE_NAME),
                carried::PLUGIN,
            )),
        }
    }

    fn new(path: PathBuf, code: &[u8]) -> Self {
        Self {
            path,
            hash: xxh3_64(code),
            is_required: false,
        }
    }

    /// Whether it was built with these commands, and so suits their headers.
    pub(crate) fn is_carried(&self) -> bool {
        self.hash == xxh3_64(carried::PLUGIN)
    }

    /// The plugin in this file.
    pub fn at(path: impl AsRef<Path>) -> Result<Self> {
        // Cargo runs rustc in other folders.
        let path = path::absolute(path)?;
        let code = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self::new(path, &code))
    }

    /// Its absolute path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its path, or that of a copy in the cache: rustc splits the path at spaces, and the macros
    /// know the plugin by its file name.
    pub(crate) fn path_for_rustc(&self) -> Result<PathBuf> {
        if self.path.ends_with(FILE_NAME) && !has_space(&self.path) {
            return Ok(self.path.clone());
        }
        let code = fs::read(&self.path)?;
        let copy = cache::unpack("plugin", &[(FILE_NAME, &code)], Mode::Data)?.join(FILE_NAME);
        ensure!(
            !has_space(&copy),
            "rustc cannot load {}; set XDG_CACHE_HOME to a path without spaces",
            copy.display()
        );
        Ok(copy)
    }

    /// A hash of its contents.
    pub fn hash(&self) -> u64 {
        self.hash
    }
}
