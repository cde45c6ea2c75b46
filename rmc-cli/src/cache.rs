//! Files that compilers must find on disk, kept in the user's cache.

use std::env;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xxhash_rust::xxh3::Xxh3;

use crate::process::variable;

/// Whether the files of a folder are read or run.
#[derive(Clone, Copy)]
pub enum Mode {
    Data = 0o644,
    Program = 0o755,
}

/// Our folder in the cache, which may not exist yet.
pub fn root() -> Result<PathBuf> {
    let cache = variable("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .filter(|cache| cache.is_absolute())
        .or_else(|| Some(env::home_dir()?.join(".cache")))
        .context("there is no home folder; set XDG_CACHE_HOME")?;
    Ok(cache.join("rmc"))
}

/// A folder that holds these files, given by name and contents.
///
/// It is named after our version and their hash, so different versions never meet, and each file appears
/// atomically, so parallel builds may race to write it and a half-cleaned cache mends itself.
pub fn unpack(kind: &str, files: &[(impl AsRef<Path>, &[u8])], mode: Mode) -> Result<PathBuf> {
    let mut hash = Xxh3::new();
    for (name, contents) in files {
        hash.update(name.as_ref().as_os_str().as_encoded_bytes());
        hash.update(contents);
    }
    let version = env!("CARGO_PKG_VERSION");
    let folder = root()?.join(format!("{kind}-{version}-{:016x}", hash.digest()));
    for (name, contents) in files {
        if !folder.join(name).exists() {
            write(&folder.join(name), contents, mode).with_context(|| {
                format!(
                    "cannot write in {} (XDG_CACHE_HOME chooses the place)",
                    folder.display()
                )
            })?;
        }
    }
    Ok(folder)
}

/// Writes a file and its folders, unless it exists.
pub fn write(path: &Path, contents: &[u8], mode: Mode) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().make_in(folder, |path| {
        OpenOptions::new()
            .write(true)
            .create_new(true)
            .mode(mode as u32)
            .open(path)
    })?;
    file.write_all(contents)?;
    // Closed first: a program that is open for writing cannot be run. Never replaced: a new
    // time stamp would make build tools start over.
    match file.into_temp_path().persist_noclobber(path) {
        Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
        _ => Ok(()),
    }
}
