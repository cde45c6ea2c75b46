//! In each of cargo's profiles, an edge in a dependency's generic function reaches the linked code.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use rmc_tests::{Compilers, Variant, cargo_build, in_repo, scratch};
use tempfile::TempDir;

use super::linked::functions;
use crate::Suite;

/// Each profile, with settings of its own.
const PROFILES: &[(&str, &[&str])] = &[
    ("dev", &[]),
    ("release", &[]),
    ("release", &["lto='thin'"]),
    ("release", &["lto='fat'"]),
    ("release", &["incremental=true", "codegen-units=256"]),
];

const MANIFEST: &str = "\
package = { name = 'caller', edition = '2024' }
lib = { path = 'caller.rs', crate-type = ['cdylib'] }
dependencies = { rmc.workspace = true, library.path = 'library' }
profile = { dev.panic = 'abort', release.panic = 'abort' }
";

const LIBRARY_MANIFEST: &str = "\
package = { name = 'library', edition = '2024' }
lib.path = 'library.rs'
dependencies.rmc.workspace = true
";

pub fn register(suite: &mut Suite) {
    // One test, as cargo would make several wait for the target folder.
    suite.add("builds::cargo_profiles".into(), |compilers| {
        let workspace = Workspace::new(compilers)?;
        for &(profile, settings) in PROFILES {
            // Without optimisation the accesses stay calls, which might do anything.
            let (visible, pushed) = match profile {
                "dev" => ("call; dmb ishld; dmb ishst; call", "call; dmb ish; call"),
                _ => ("W; R", "W; dmb ish; R"),
            };
            // The second build follows an edit, and may reuse the first one's work.
            for (edge, expected) in [("VEDGE", visible), ("PEDGE", pushed)] {
                let actual = workspace.build(edge, profile, settings)?;
                ensure!(
                    actual == expected,
                    "{edge} in {profile} {settings:?} gave `{actual}`, not `{expected}`"
                );
            }
        }
        Ok(())
    });
}

/// Two `no_std` packages that abort on a panic.
struct Workspace {
    folder: TempDir,
    cargo_rmc: PathBuf,
    plugin: PathBuf,
    target_folder: PathBuf,
}

impl Workspace {
    fn new(compilers: &Compilers) -> Result<Self> {
        let folder = TempDir::new()?;
        let root = folder.path();
        let runtime = in_repo("runtime");
        let manifest = format!(
            "{MANIFEST}workspace.dependencies.rmc.path = '{}'\n",
            runtime.display()
        );
        fs::write(root.join("Cargo.toml"), manifest)?;
        fs::create_dir(root.join("library"))?;
        fs::write(root.join("library/Cargo.toml"), LIBRARY_MANIFEST)?;
        fs::copy(in_repo("tests/builds/caller.rs"), root.join("caller.rs"))?;
        // The checkout's lock file names versions that are already downloaded.
        fs::copy(in_repo("Cargo.lock"), root.join("Cargo.lock"))?;
        Ok(Self {
            folder,
            cargo_rmc: compilers.program("cargo-rmc")?,
            plugin: compilers.plugin().to_owned(),
            target_folder: scratch("cargo-rmc")?,
        })
    }

    /// The listing of the dependency's function, or of its caller where it was inlined.
    fn build(&self, edge: &str, profile: &str, settings: &[&str]) -> Result<String> {
        let library = fs::read_to_string(in_repo("tests/builds/library.rs"))?;
        let edited = self.folder.path().join("library/library.rs");
        fs::write(edited, library.replace("PEDGE", edge))?;

        let mut build = Command::new(&self.cargo_rmc);
        build
            .args(["rmc", "build", "--offline", "--target=armv8"])
            .arg(format!("--profile={profile}"))
            .args(
                settings
                    .iter()
                    .map(|setting| format!("--config=profile.{profile}.{setting}")),
            )
            .env("RMC_PLUGIN", &self.plugin)
            .env("CARGO_TARGET_DIR", &self.target_folder)
            .current_dir(&self.folder);
        let linked = cargo_build(&mut build, "libcaller.so")?;
        let functions = functions(
            &linked,
            &"armv8".parse::<Variant>()?,
            "raise_and_look|^probe$",
        )?;
        let own = functions.iter().find(|(name, _)| *name != "probe");
        Ok(own
            .map_or(&functions["probe"], |(_, listing)| listing)
            .to_string())
    }
}
