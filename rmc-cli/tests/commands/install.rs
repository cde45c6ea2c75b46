//! Each way of installing gives commands that work with nothing of the checkout in reach.

use std::env;
use std::path::PathBuf;

use crate::project::{C_PROGRAM, Project, assert_contains, checkout};

/// The manual's commands that these tests run, and `manual.rs` therefore does not.
pub const COMMANDS: [&str; 5] = [FROM_GIT, FROM_CLONE, PACKAGE, FROM_TARBALL, FROM_DEB];

const FROM_GIT: &str = r#"cargo install --locked --git "$URL" rmc-cli"#;
const FROM_CLONE: &str = "cargo install --locked --path rmc-cli";
const PACKAGE: &str = "scripts/package packages";
const FROM_TARBALL: &str =
    "mkdir -p ~/.local && tar -xzf packages/rmc-*.tar.gz --strip-components=1 -C ~/.local";
const FROM_DEB: &str = "sudo apt-get install ./packages/rmc_*.deb";

const CMAKE: &str = r#"cmake_minimum_required(VERSION 3.19)
project(new C)
if(NOT NO_PACKAGE)
  find_package(RMC 0.1 REQUIRED COMPONENTS ${NEEDS})
  link_libraries(RMC::rmc)
endif()
add_compile_options(-Werror)
add_executable(main main.c)
if(LATE)
  enable_language(CXX)
  set_source_files_properties(main.c PROPERTIES LANGUAGE CXX)
endif()
"#;

/// A user's home, in which our commands come only from `bin` under this prefix.
struct Home {
    project: Project,
    prefix: &'static str,
}

impl Home {
    fn new(prefix: &'static str) -> Self {
        let main = include_str!("../../../tests/outside/main.rs");
        let files = [
            ("c/CMakeLists.txt", CMAKE),
            ("c/main.c", C_PROGRAM),
            ("main.rs", main),
        ];
        let project = Project::new(&files);
        Self { project, prefix }
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        self.exits(0, line)
    }

    #[track_caller]
    fn exits(&self, status: i32, line: &str) -> String {
        let kept = |name: &str, folder: &str| {
            let usual = || env::home_dir().unwrap().join(folder);
            let path = env::var_os(name).map_or_else(usual, PathBuf::from);
            format!("export {name}='{}'", path.display())
        };
        let line = format!(
            r#"{}; {}; unset RMC_PLUGIN XDG_CACHE_HOME
               export HOME="$PWD" PREFIX="$PWD/{}" CHECKOUT='{}'; PATH="$PREFIX/bin:${{PATH#*:}}"
               {line}"#,
            kept("CARGO_HOME", ".cargo"),
            kept("RUSTUP_HOME", ".rustup"),
            self.prefix,
            checkout().display()
        );
        let printed = self.project.exits(status, &line);
        printed.out + &printed.err
    }

    /// `configure` chooses CMake's C compiler.
    fn works(&self, configure: &str) {
        let home = self.project.path("").display().to_string();
        let printed = self.run("rmc doctor; rmc-config --cflags; rmc-config --crate");
        assert_contains(&printed, &format!("with the plugin {home}"));
        assert!(
            !printed.contains(&*checkout().to_string_lossy()),
            "{printed}"
        );

        // The checkout's lock file names versions that are already downloaded.
        let rust = format!(
            r#"cargo new rust; cd rust; cp ../main.rs src; cp "$CHECKOUT/Cargo.lock" .
               cargo add --offline rmc --path "$(rmc-config --crate)"
               CARGO_TARGET_DIR='{}/installed' cargo rmc run --offline --require-plugin"#,
            env!("CARGO_TARGET_TMPDIR")
        );
        assert_contains(&self.run(&rust), "received 42");

        for (build, flags, qemu) in [
            ("host", "", ""),
            (
                "cross",
                "--target=aarch64-linux-gnu",
                "qemu-aarch64 -L /usr/aarch64-linux-gnu",
            ),
        ] {
            let line = format!(
                "CFLAGS={flags} {configure} -S c -B {build}; cmake --build {build}; {qemu} {build}/main"
            );
            assert_contains(&self.run(&line), "42 plugin");
        }
        let code = self.run("llvm-objdump-22 --disassemble-symbols=send cross/main");
        assert_contains(&code, "stlr");
    }

    /// What only a package has.
    fn has_the_rest(&self) {
        let line = r#"export PKG_CONFIG_PATH="$PREFIX/lib/pkgconfig"
            clang-22 $(pkg-config --cflags rmc) -Werror c/main.c; ./a.out
            gcc $(pkg-config --cflags rmc-fallback) c/main.c; ./a.out
            CC=gcc cmake -S c -B gcc; cmake --build gcc
            CC='ccache rmc cc --mfence' cmake -S c -B command -DRMC_OPTIONS=no-smt
            cmake --build command; command/main
            CC=gcc CXX=clang++-22 cmake -S c -B late -DLATE=1
            grep -q 'CXX_FLAGS.*pass-plugin' late/CMakeFiles/main.dir/flags.make
            cd "$PREFIX/share"; zcat man/man1/cargo-rmc.1.gz man/man1/rmc-explain.1.gz
            ls man/man1/rmc.1.gz man/man1/rmc-config.1.gz zsh/*/_rmc fish/*/rmc.fish
            bash -c '. bash-completion/completions/rmc; COMP_WORDS=(rmc doc) COMP_CWORD=1
                     _rmc rmc doc rmc; echo "completed $COMPREPLY"'"#;
        let printed = self.run(line);
        for part in [
            "42 plugin",
            "42 fallback",
            "42 plugin no-smt,mfence,",
            "RMC uses portable fences",
            r"cargo\-rmc \- Run cargo",
            r"rmc\-explain \- Say what",
            "completed doctor",
        ] {
            assert_contains(&printed, part);
        }
        let refused = self.exits(1, "CC=gcc cmake -S c -B refused -DNEEDS=plugin");
        assert_contains(&refused, "CC=clang-22");
    }
}

#[test]
fn from_source() {
    let home = Home::new("my tools");
    // Cargo's own clone must go too, so it gets a home that shares only the downloads and their source.
    let line = format!(
        r#"git init -q source; git -C source --work-tree="$CHECKOUT" add -A
           git -C source -c user.name=test -c user.email=test@localhost commit -qm test
           mkdir cargo; ln -s "$CARGO_HOME"/registry "$CARGO_HOME"/config* cargo
           export CARGO_HOME="$PWD/cargo" URL="file://$PWD/source" CARGO_INSTALL_ROOT="$PREFIX"
           export CARGO_TARGET_DIR="$PWD/built" CARGO_PROFILE_RELEASE_OPT_LEVEL=0
           {FROM_GIT}
           (cd source; git checkout -q .; CARGO_INSTALL_ROOT=~/second {FROM_CLONE})
           rm -r source cargo built; ~/second/bin/rmc cc c/main.c; ./a.out"#
    );
    assert_contains(&home.run(&line), "42 plugin");
    home.works("CC='rmc cc' cmake -DNO_PACKAGE=1");
}

#[test]
fn from_packages() {
    let with_package = "CC=clang-22 cmake -DNEEDS=plugin";
    let tarball = Home::new("moved");
    tarball.run(&format!(
        r#"ln -s "$CHECKOUT/scripts" .; {PACKAGE}; {FROM_TARBALL}; mv .local moved"#
    ));
    // apt only says what it would do to this machine, and dpkg then does it to an empty one.
    let deb = Home::new("root/usr");
    let line = format!(
        r#"ln -s '{}' .; sudo() {{ "$@" --simulate; }}; {FROM_DEB}
           mkdir -p root/var/lib/dpkg; PATH=$PATH:/usr/sbin:/sbin
           dpkg --root=root --log=log --force-depends,not-root --install packages/*.deb"#,
        tarball.project.path("packages").display()
    );
    assert_contains(&deb.run(&line), "Inst rmc");
    for home in [tarball, deb] {
        home.works(with_package);
        home.has_the_rest();
    }
}

#[test]
fn a_build_says_what_to_install() {
    // The build script is run as cargo runs it, on a machine with no tools at all.
    let line = r#"script=$(ls -t "${PLUGIN%/*}"/build/rmc-pass-*/build-script-build | head -1)
                  env -i PATH=/absent PKG_CONFIG=absent "$script""#;
    let printed = Project::new(&[]).run(line).out;
    assert_contains(&printed, "cargo::error=rmc needs LLVM 22");
    assert_contains(&printed, "sudo apt-get install llvm-22-dev libz3-dev g++");
}
