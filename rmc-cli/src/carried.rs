//! What the commands carry inside them, so that an executable alone is a whole installation.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::Result;
use include_dir::{Dir, DirEntry, include_dir};

use crate::cache::{self, Mode};
use crate::plugin::FILE_NAME;

pub const PLUGIN: &[u8] = rmc_embed::plugin!();

/// Where the `rmc` crate is among the files of [`Carried::Crate`].
pub const CRATE_FOLDER: &str = "runtime";

const HEADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../runtime/include");
const RUNTIME: Dir = include_dir!("$CARGO_MANIFEST_DIR/../runtime/src");
const MACROS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../rmc-macros/src");

/// The two crates take their version and lints from a workspace, so they get one of their own.
const WORKSPACE: &str = concat!(
    "[workspace]\nresolver = \"3\"\nmembers = [\"runtime\", \"rmc-macros\"]\nlints = {}\n\n",
    "[workspace.package]\nedition = \"2024\"\nversion = \"",
    env!("CARGO_PKG_VERSION"),
    "\"\nrust-version = \"",
    env!("CARGO_PKG_RUST_VERSION"),
    "\"\nlicense = \"",
    env!("CARGO_PKG_LICENSE"),
    "\"\n",
);

type Files = Vec<(PathBuf, &'static [u8])>;

/// A set of files that a compiler must find on disk.
#[derive(Clone, Copy)]
pub enum Carried {
    Plugin,
    Headers,
    /// The `rmc` crate and its macros.
    Crate,
}

impl Carried {
    pub const ALL: [Self; 3] = [Self::Plugin, Self::Headers, Self::Crate];

    /// Where a package has these files, from its prefix.
    pub fn installed(self) -> &'static str {
        match self {
            Self::Plugin => "lib/rmc",
            Self::Headers => "include/rmc",
            Self::Crate => "share/rmc/rust",
        }
    }

    pub fn files(self) -> Files {
        macro_rules! file {
            ($path:literal) => {
                ($path.into(), &include_bytes!(concat!("../../", $path))[..])
            };
        }
        match self {
            Self::Plugin => vec![(FILE_NAME.into(), PLUGIN)],
            Self::Headers => files_in(&HEADERS, ""),
            Self::Crate => [
                vec![
                    ("Cargo.toml".into(), WORKSPACE.as_bytes()),
                    file!("Cargo.lock"),
                    file!("runtime/Cargo.toml"),
                    file!("rmc-macros/Cargo.toml"),
                ],
                files_in(&RUNTIME, "runtime/src"),
                files_in(&MACROS, "rmc-macros/src"),
            ]
            .concat(),
        }
    }

    /// A folder that has these files: that of the executable's package, or else one in the cache.
    ///
    /// The contents are compared, so that a file left by another version is never used.
    pub fn folder(self) -> Result<PathBuf> {
        let program = env::current_exe().unwrap_or_default();
        let installed = (program.ancestors().nth(2)).map(|prefix| prefix.join(self.installed()));
        let has_all = |folder: &PathBuf| {
            (self.files().iter())
                .all(|(name, ours)| fs::read(folder.join(name)).is_ok_and(|it| it == *ours))
        };
        installed
            .filter(has_all)
            .map_or_else(|| self.in_cache(), Ok)
    }

    pub fn in_cache(self) -> Result<PathBuf> {
        let kind = match self {
            Self::Plugin => "plugin",
            Self::Headers => "include",
            Self::Crate => "crate",
        };
        cache::unpack(kind, &self.files(), Mode::Data)
    }
}

fn files_in(folder: &Dir<'static>, prefix: &str) -> Files {
    let entry = |entry: &'static DirEntry| match entry {
        DirEntry::Dir(inner) => files_in(inner, prefix),
        DirEntry::File(file) => vec![(Path::new(prefix).join(file.path()), file.contents())],
    };
    let is_source =
        |(name, _): &(PathBuf, _)| name.extension().is_some_and(|it| it == "h" || it == "rs");
    folder
        .entries()
        .iter()
        .flat_map(entry)
        .filter(is_source)
        .collect()
}
