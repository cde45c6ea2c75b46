//! An edge holds in the linked code however it is built, and the same input gives the same object.

mod cargo;
mod linked;

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use itertools::iproduct;
use regex::Regex;
use rmc_cli::{Build, Options, Plugin, copy};
use rmc_tests::{Compilers, Language, Variant, in_repo, run};
use tempfile::TempDir;

use self::linked::functions;
use crate::Suite;

/// clang's flags, and whether they inline across files.
const CLANG: &[(&str, bool)] = &[
    ("-O2 -flto", true),
    ("-O2 -flto=thin", true),
    ("-O1 -flto", true),
    ("-Os -g", false),
    ("-Oz", false),
    ("-O2 -fprofile-generate", false),
    ("-O2 --target=powerpc64-linux-gnu", false),
];

const RUSTC: &[&str] = &[
    "-Copt-level=3 -Ccodegen-units=16",
    "-Copt-level=z",
    "-Copt-level=3 -Clto=thin",
    "-Copt-level=3 -Clto=fat -Ccodegen-units=1",
];

/// A store, a full barrier and a load, on Power.
const PUSH: &str = r"(?s)\tst[bw].*\t(hw)?sync.*\tl[bw][az]";

pub fn register(suite: &mut Suite) {
    cargo::register(suite);
    for &(flags, inlines) in CLANG {
        suite.add(format!("builds::clang {flags}"), move |compilers| {
            clang(compilers, flags, inlines)
        });
    }
    for &flags in RUSTC {
        suite.add(format!("builds::rustc {flags}"), move |compilers| {
            let code = rustc(compilers, &TempDir::new()?, flags, "PEDGE")?;
            has_push(&code)
        });
    }
    suite.add(
        "builds::an_incremental_build_sees_a_changed_edge".into(),
        |compilers| {
            let (folder, push) = (TempDir::new()?, Regex::new(PUSH)?);
            for (edge, pushes) in [("VEDGE", false), ("PEDGE", true), ("VEDGE", false)] {
                let code = rustc(
                    compilers,
                    &folder,
                    "-Copt-level=2 -Cincremental=state",
                    edge,
                )?;
                ensure!(push.is_match(&code) == pushes, "with {edge}:\n{code}");
            }
            Ok(())
        },
    );
    suite.add("builds::a_profile_is_used".into(), profile);
    suite.add("builds::plugin_and_fallback_work_together".into(), mixed);
    for language in [Language::C, Language::Rust] {
        suite.add(
            format!("builds::twenty_builds_are_identical::{language}"),
            move |compilers| identical(compilers, language),
        );
        suite.add(
            format!("builds::a_spent_budget_is_a_warning::{language}"),
            move |compilers| spent_budget(compilers, language),
        );
    }
}

fn disassemble(folder: &TempDir, only: Option<&str>) -> Result<String> {
    let mut objdump = Command::new("llvm-objdump-22");
    objdump
        .args(["-d", "--no-show-raw-insn", "linked"])
        .args(only.map(|name| format!("--disassemble-symbols={name}")));
    run(objdump.current_dir(folder))
}

fn clang(compilers: &Compilers, flags: &str, inlines: bool) -> Result<()> {
    let folder = TempDir::new()?;
    let mut clang = compilers.command(Language::C, &"power".parse()?)?;
    clang.args(flags.split(' ')).args([
        "-ffreestanding",
        "-fPIC",
        "-fno-semantic-interposition",
        "-mabi=elfv2",
        "-c",
    ]);
    run(clang
        .args(["raise.c", "caller.c"].map(|name| in_repo("tests/builds").join(name)))
        .current_dir(&folder))?;
    // The linker does not have the plugin.
    run(Command::new("ld.lld-22")
        .args([
            "-shared",
            "-Bsymbolic",
            "raise.o",
            "caller.o",
            "-o",
            "linked",
        ])
        .current_dir(&folder))?;
    let code = disassemble(
        &folder,
        Some(if inlines { "probe" } else { "raise_and_look" }),
    )?;
    has_push(&code)
}

fn has_push(code: &str) -> Result<()> {
    ensure!(Regex::new(PUSH)?.is_match(code), "{code}");
    Ok(())
}

/// Links a `no_std` library that aborts on a panic against a dependency whose generic function has this kind of edge.
fn rustc(compilers: &Compilers, folder: &TempDir, flags: &str, edge: &str) -> Result<String> {
    let library = fs::read_to_string(in_repo("tests/builds/library.rs"))?;
    fs::write(
        folder.path().join("library.rs"),
        library.replace("PEDGE", edge),
    )?;
    let compile = |arguments: &[&str]| {
        let mut rustc = compilers.command(Language::Rust, &"power".parse()?)?;
        run(rustc
            .args(flags.split(' '))
            .arg("-Cpanic=abort")
            .args(arguments)
            .current_dir(folder))
    };
    compile(&["--crate-type=rlib", "library.rs"])?;
    let caller = in_repo("tests/builds/caller.rs");
    compile(&[
        "--crate-type=cdylib",
        "--extern=library=liblibrary.rlib",
        "-o",
        "linked",
        &caller.to_string_lossy(),
    ])?;
    disassemble(folder, None)
}

fn profile(compilers: &Compilers) -> Result<()> {
    let folder = TempDir::new()?;
    let build = |flag: &str| {
        let mut clang = compilers.command(Language::C, &Variant::native()?)?;
        let sources =
            ["producer.c", "consumer.c", "raise.c"].map(|name| in_repo("tests/builds").join(name));
        run(clang
            .args([
                "-O2",
                "-pthread",
                "-Wno-profile-instr-unprofiled",
                flag,
                "-o",
                "linked",
            ])
            .args(sources)
            .current_dir(&folder))?;
        run(Command::new(folder.path().join("linked"))
            .env("LLVM_PROFILE_FILE", "run.profraw")
            .current_dir(&folder))
    };
    build("-fprofile-generate")?;
    run(Command::new("llvm-profdata-22")
        .args(["merge", "run.profraw", "-o", "run.profdata"])
        .current_dir(&folder))?;
    build("-fprofile-use=run.profdata")?;
    let code = disassemble(&folder, Some("raise_and_look"))?;
    ensure!(
        Regex::new(r"xchg|dmb\s+ish|sync")?.is_match(&code),
        "{code}"
    );
    Ok(())
}

fn mixed(compilers: &Compilers) -> Result<()> {
    let (folder, variant) = (TempDir::new()?, "armv8".parse::<Variant>()?);
    let (linked, source) = (folder.path().join("linked"), |name| {
        in_repo("tests/builds").join(name)
    });
    let mut gcc = Command::new("aarch64-linux-gnu-gcc");
    gcc.args(["-Wall", "-Wextra", "-Werror", "-I"])
        .arg(in_repo("runtime/include"));
    let without_plugin = compilers.command(Language::C, &variant.with("fallback")?)?;
    let (producer, consumer) = (("producer.c", "produce"), ("consumer.c", "main"));
    for (fallback, (by_fallback, by_plugin)) in iproduct!(
        [&gcc, &without_plugin],
        [(producer, consumer), (consumer, producer)]
    ) {
        run(copy(fallback)
            .args(["-O2", "-c", "-o", "fallback.o"])
            .arg(source(by_fallback.0))
            .current_dir(&folder))?;
        let mut clang = compilers.command(Language::C, &variant)?;
        run(clang
            .args(["-O2", "-pthread", "fallback.o", "-o", "linked"])
            .arg(source(by_plugin.0))
            .current_dir(&folder))?;
        run(variant.runner().arg(&linked))?;

        // Both sides release the channel, and only the fallback needs a full barrier.
        let listings = functions(&linked, &variant, "^(produce|main)$")?;
        for ((_, name), is_fallback) in [(by_fallback, true), (by_plugin, false)] {
            let listing = &listings[name];
            let has = |wanted| listing.ordering_instructions().any(|used| used == wanted);
            ensure!(
                has("stlr") && has("dmb ish") == is_fallback,
                "{name} is {listing}"
            );
        }
    }
    Ok(())
}

/// A function with too many ways to order it for anything but Z3 to settle.
fn tangled(language: Language) -> String {
    let (bang, load, store, open, close) = match language {
        Language::Rust => (
            "!",
            "x[@].load()",
            "x[@].store(sum)",
            "use rmc::*;\n#[rmc]\n#[unsafe(no_mangle)]\n#[allow(unused_parens)]\npub fn f(x: &[Atomic<u32>; 12], mask: u32) -> u32 { let mut sum = 0;",
            "sum }",
        ),
        _ => (
            "",
            "rmc_load(&x[@])",
            "rmc_store(&x[@], sum)",
            "#include <rmc.h>\nint f(rmc_int *x, int mask) { int sum = 0;",
            "return sum; }",
        ),
    };
    let step = |at: usize| {
        let edge = format!(
            "{}EDGE_HERE{bang}(t@, t{});",
            ["X", "X", "V"][at % 3],
            at + 1 + at % 2
        );
        let access = if at.is_multiple_of(3) {
            format!("sum += L{bang}(t@, {load})")
        } else {
            format!("L{bang}(t@, {store})")
        };
        format!(
            "{} if ((mask & {}) == 0) {{ {access}; }}\n",
            if at < 9 { &edge } else { "" },
            1 << at
        )
        .replace('@', &at.to_string())
    };
    format!("{open}\n{}{close}", (0..12).map(step).collect::<String>())
}

/// The greedy solver's code, and a warning that neither `-Werror` nor `-Dwarnings` makes fatal.
fn spent_budget(compilers: &Compilers, language: Language) -> Result<()> {
    let (folder, variant) = (TempDir::new()?, "armv8".parse::<Variant>()?);
    let source = folder.path().join("large");
    let source = source.with_extension(language.extension());
    fs::write(&source, tangled(language))?;
    let build = |budget, no_smt| -> Result<_> {
        let options = Options {
            budget,
            no_smt,
            ..Options::default()
        };
        let build = Build::with_plugin(Plugin::at(compilers.plugin())?, options);
        let (mut compiler, flags) = match language {
            Language::Rust => (
                build.rustc_with_runtime(Some(variant.target()))?,
                "--edition=2024 --crate-type=cdylib -Copt-level=1 -Dwarnings",
            ),
            _ => (
                build.clang(rmc_cli::Language::C, Some(variant.target()))?,
                "-shared -O1 -Werror",
            ),
        };
        let linked = folder.path().join("linked");
        compiler.args(flags.split(' ')).arg(&source);
        let output = compiler.arg("-o").arg(&linked).output()?;
        let log = String::from_utf8(output.stderr)?;
        ensure!(output.status.success(), "{log}");
        Ok((functions(&linked, &variant, "^f$")?["f"].to_string(), log))
    };
    let ((spent, log), (greedy, _)) = (build(Some(1), false)?, build(None, true)?);
    ensure!(log.contains("rmc: warning: Z3 ran out of budget"), "{log}");
    ensure!(
        spent == greedy && spent.contains("stlr"),
        "{spent}\nis not\n{greedy}"
    );
    Ok(())
}

/// Half of the builds run at once, which loads the machine.
fn identical(compilers: &Compilers, language: Language) -> Result<()> {
    let (folder, variant) = (TempDir::new()?, "armv8".parse::<Variant>()?);
    let source = folder
        .path()
        .join("large")
        .with_extension(language.extension());
    fs::write(&source, tangled(language))?;
    let build_for = |variant: &Variant| {
        let output = TempDir::new()?;
        run(&mut compilers.object(&source, variant, &["-O1"], &output.path().join("large.o"))?)?;
        Ok(fs::read(output.path().join("large.o"))?)
    };
    let build = || build_for(&variant);
    let mut objects = (0..10).map(|_| build()).collect::<Result<Vec<_>>>()?;
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..10).map(|_| scope.spawn(build)).collect();
        threads.into_iter().try_for_each(|thread| {
            thread
                .join()
                .expect("a build does not panic")
                .map(|object| objects.push(object))
        })
    })?;
    ensure!(
        objects.iter().all(|object| *object == objects[0]),
        "the objects differ"
    );
    ensure!(
        build_for(&variant.with("no-smt")?)? != objects[0],
        "Z3 has no say in this input"
    );
    Ok(())
}
