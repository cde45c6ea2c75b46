//! A scratch folder to run commands in.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use rmc_cli::Plugin;
use tempfile::TempDir;

/// Passes a message to itself, and prints how it was compiled.
pub const C_PROGRAM: &str = r#"
#include <rmc.h>
#include <stdio.h>
rmc_int data, flag;
void send(int message) {
    VEDGE(write, publish);
    L(write, rmc_store(&data, message));
    L(publish, rmc_store(&flag, 1));
}
int main(void) {
    send(42);
#ifdef HAS_RMC
    printf("%d plugin " RMC_OPTIONS "\n", rmc_load(&data));
#else
    printf("%d fallback\n", rmc_load(&data));
#endif
}
"#;

/// Links only if the plugin ran, since nothing defines a marker.
pub const RUST_PROGRAM: &str = r#"
unsafe extern "C" { fn __rmc_declare(tag: &[u8; 4]); }
fn main() {
    unsafe { __rmc_declare(b"tag\0") };
    println!("{}", std::env::consts::ARCH);
}
"#;

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn commands_folder() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_rmc")).parent().unwrap()
}

pub fn plugin() -> Plugin {
    let beside = commands_folder().join("librmc_pass.so");
    Plugin::at(env::var_os("RMC_PLUGIN").map_or(beside, PathBuf::from)).unwrap()
}

pub struct Project(TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(TempDir::new().unwrap());
        for (name, contents) in files {
            project.write(name, contents);
        }
        project
    }

    /// A package that depends on `rmc`.
    pub fn with_runtime(files: &[(&str, &str)]) -> Self {
        let (project, runtime) = (Self::new(files), checkout().join("runtime"));
        let manifest = format!(
            "package = {{ name = 'app', edition = '2024' }}\ndependencies.rmc.path = {runtime:?}"
        );
        project.write("Cargo.toml", &manifest);
        // The checkout's lock file names versions that are already downloaded.
        fs::copy(checkout().join("Cargo.lock"), project.path("Cargo.lock")).unwrap();
        project.write(".cargo/config.toml", "net.offline = true");
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A file that starts with `#!` is made executable.
    pub fn write(&self, name: &str, contents: &str) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        if contents.starts_with("#!/") {
            fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        }
    }

    /// Runs a shell line that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> Printed {
        self.exits(0, line)
    }

    /// A shell for this line, with our commands first in `PATH` and the plugin's path in `PLUGIN`.
    pub fn shell(&self, line: &str) -> Command {
        let mut path = vec![commands_folder().to_owned()];
        path.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        let mut shell = Command::new("sh");
        shell.args(["-ec", line]).current_dir(&self.0);
        shell
            .env("PATH", env::join_paths(path).unwrap())
            .env("PLUGIN", plugin().path());
        shell.env("CARGO_TERM_COLOR", "never");
        for name in [
            "RMC_FLAGS",
            "RUSTFLAGS",
            "CARGO_ENCODED_RUSTFLAGS",
            "RUSTC_WRAPPER",
            "RUSTC_BOOTSTRAP",
            "CARGO_TARGET_DIR",
        ] {
            shell.env_remove(name);
        }
        // Cargo set these for our own package. Some build scripts watch them, and would run again.
        for (name, _) in env::vars() {
            if name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_") {
                shell.env_remove(name);
            }
        }
        shell
    }

    /// Runs a shell line that must end with this status.
    #[track_caller]
    pub fn exits(&self, status: i32, line: &str) -> Printed {
        let Output {
            status: actual,
            stdout,
            stderr,
        } = self.shell(line).output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(actual.code(), Some(status), "{line}\n{out}\n{err}");
        Printed { out, err }
    }
}

pub struct Printed {
    pub out: String,
    pub err: String,
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}
