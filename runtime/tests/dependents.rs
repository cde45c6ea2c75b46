//! A crate that depends on `rmc`, built by plain cargo on a machine with neither LLVM nor Z3.

mod support;

use std::{
    env, fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::Command,
};

use support::*;
use tempfile::TempDir;

const MAIN: &str = "
use rmc::{Atomic, L, XEDGE, rmc};

#[rmc]
fn main() {
    XEDGE!(read, post);
    let number = Atomic::new(42);
    print!(\"{}\", L!(read, number.load()));
}
";

/// A package, and beside it the only programs that its build may run.
struct Dependent(TempDir);

impl Dependent {
    fn new(name: &str, features: &str) -> Self {
        let (folder, runtime) = (scratch(), env!("CARGO_MANIFEST_DIR"));
        let manifest = format!(
            "package = {{ name = '{name}', edition = '2024' }}
             bin = [{{ name = '{name}', path = 'main.rs' }}]
             dependencies.rmc = {{ path = '{runtime}', features = [{features}] }}
             workspace = {{}}"
        );
        fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
        fs::write(folder.path().join("main.rs"), MAIN).unwrap();
        // Our lock file names versions that are already downloaded.
        let lock = find(
            Path::new(runtime).ancestors().map(PathBuf::from),
            "Cargo.lock",
        );
        fs::copy(lock, folder.path().join("Cargo.lock")).unwrap();

        let programs = folder.path().join("programs");
        fs::create_dir(&programs).unwrap();
        let sysroot = succeed(Command::new("rustc").arg("--print=sysroot"));
        let path = env::var_os("PATH").unwrap();
        for name in ["cargo", "rustc", "rustdoc", "cc", "ld"] {
            // The toolchain's own come first, as rustup's proxies need more of the environment.
            let toolchain = Path::new(sysroot.trim_end()).join("bin");
            let folders = [toolchain].into_iter().chain(env::split_paths(&path));
            symlink(find(folders, name), programs.join(name)).unwrap();
        }
        Dependent(folder)
    }

    fn command(&self, command_line: &str) -> Command {
        let mut words = command_line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        let kept = env::vars_os().filter(|(name, _)| name == "HOME" || name == "CARGO_HOME");
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("dependents");
        command
            .args(words)
            .current_dir(&self.0)
            .env_clear()
            .envs(kept)
            .env("PATH", self.0.path().join("programs"))
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TARGET_DIR", target);
        command
    }
}

fn find(folders: impl Iterator<Item = PathBuf>, name: &str) -> PathBuf {
    let mut files = folders.map(|folder| folder.join(name));
    let found = files.find(|file| file.exists());
    found.unwrap_or_else(|| panic!("cannot find {name}"))
}

#[test]
fn plain_cargo_needs_neither_llvm_nor_z3() {
    let dependent = Dependent::new("plain", "");
    for tool in ["llvm-config-22", "clang-22", "pkg-config"] {
        succeed(Command::new(tool).arg("--version"));
        assert!(
            dependent.command(tool).output().is_err(),
            "{tool} is in reach"
        );
    }
    assert_eq!(succeed(&mut dependent.command("cargo run")), "42");

    let tree = succeed(&mut dependent.command("cargo tree --prefix=none"));
    let packages = Vec::from_iter(tree.lines().filter_map(|line| line.split(' ').next()));
    let is_native =
        |name: &&str| name.contains("llvm") || name.contains("z3") || name.ends_with("-sys");
    assert!(
        packages.contains(&"rmc-macros") && !packages.iter().any(is_native),
        "{tree}"
    );
}

#[test]
fn the_feature_stops_a_build_but_no_other_tool() {
    let dependent = Dependent::new("demanding", "'require-plugin'");
    assert!(fail(&mut dependent.command("cargo build")).contains("build with `cargo rmc`"));
    succeed(&mut dependent.command("cargo check"));
    succeed(&mut dependent.command("cargo doc --no-deps"));
}
