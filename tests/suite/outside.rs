//! A crate outside the checkout that depends on `runtime` by path builds and runs, and the
//! crates that it needs can be published.

use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};
use rmc_tests::{Compilers, Variant, assembly, cargo, in_repo, run, scratch};
use tempfile::TempDir;

use crate::Suite;

pub fn register(suite: &mut Suite) {
    suite.add("outside::cargo_rmc".into(), |compilers| {
        let barriers = barriers_in_publish("cargo-rmc", || cargo_rmc(compilers))?;
        ensure!(barriers == 1, "the edges share a barrier, not {barriers}");
        Ok(())
    });
    suite.add("outside::plain_cargo".into(), |_| {
        let barriers = barriers_in_publish("plain-cargo", || Ok(cargo()))?;
        ensure!(barriers == 2, "each edge has a fence, not {barriers}");
        Ok(())
    });
    suite.add("outside::packages".into(), |_| packages());
}

/// Cargo packages the two crates without a warning, and with their licences and the headers.
fn packages() -> Result<()> {
    let package = |flag: &str| -> Result<Command> {
        let mut cargo = cargo();
        cargo.args([
            "package",
            "-prmc-macros",
            "-prmc",
            "--offline",
            "--allow-dirty",
            flag,
        ]);
        cargo.env("CARGO_TARGET_DIR", scratch("packages")?);
        Ok(cargo)
    };
    let output = package("--no-verify")?.output()?;
    let log = String::from_utf8(output.stderr)?;
    ensure!(output.status.success() && !log.contains("warning"), log);

    let files = run(&mut package("--list")?)?;
    for (name, copies) in [
        ("README.md", 2),
        ("LICENSE-APACHE", 2),
        ("LICENSE-MIT", 2),
        ("include/rmc-core.h", 1),
        ("include/rmc.h", 1),
        ("include/rmc++.h", 1),
    ] {
        let found = files.lines().filter(|file| *file == name).count();
        ensure!(found == copies, "{found} packages have {name}");
    }
    Ok(())
}

fn cargo_rmc(compilers: &Compilers) -> Result<Command> {
    let program = compilers.program("cargo-rmc")?;
    let search = env::var_os("PATH").unwrap_or_default();
    let folders = [program.with_file_name("")].into_iter();
    let search = env::join_paths(folders.chain(env::split_paths(&search)))?;
    let mut cargo = cargo();
    cargo.env("PATH", search).arg("rmc");
    Ok(cargo)
}

/// Runs the crate, and counts the barriers that its `publish` has.
fn barriers_in_publish(name: &str, cargo: impl Fn() -> Result<Command>) -> Result<usize> {
    let folder = TempDir::new()?;
    let manifest = format!(
        "[package]\nname = 'outside'\nedition = '2024'\n\n\
         [[bin]]\nname = 'outside'\npath = 'main.rs'\n\n\
         [dependencies]\nrmc = {{ path = '{}' }}\n",
        in_repo("runtime").display()
    );
    fs::write(folder.path().join("Cargo.toml"), manifest)?;
    // The checkout's lock file names versions that are already downloaded.
    for (from, to) in [
        ("Cargo.lock", "Cargo.lock"),
        ("tests/outside/main.rs", "main.rs"),
    ] {
        fs::copy(in_repo(from), folder.path().join(to))?;
    }

    let target_dir = scratch(name)?;
    let run_cargo = |arguments: &[&str]| {
        run(cargo()?
            .current_dir(&folder)
            .env("CARGO_TARGET_DIR", &target_dir)
            .env("CARGO_NET_OFFLINE", "true")
            .args(arguments))
    };
    let printed = run_cargo(&["run", "--release"])?;
    ensure!(printed == "received 42\n", "it printed {printed:?}");

    let output = folder.path().join("outside.s");
    let emit = format!("--emit=asm={}", output.display());
    run_cargo(&["rustc", "--release", "--", "-Ccodegen-units=1", &emit])?;
    let listings = assembly::read(&fs::read_to_string(output)?, Variant::native()?.syntax())?;
    // On x86 a store and its push may be one exchange.
    let publish = &listings["publish"];
    Ok(publish.mechanisms().len() + publish.to_string().matches("RMW").count())
}
