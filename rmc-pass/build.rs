//! Checks that the machine has what the plugin needs, and compiles the C++ shim against LLVM 22's headers.

use std::env;
use std::path::Path;
use std::process::Command;

const SOURCES: [&str; 2] = ["src/shim.cpp", "src/host.cpp"];

/// The line that a command prints, if it runs.
fn answer(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|it| it.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

/// The include folder of the first `llvm-config` that is for LLVM 22 and has its headers.
fn llvm_headers() -> Option<String> {
    let prefix = env::var("LLVM_SYS_221_PREFIX").map(|prefix| format!("{prefix}/bin/llvm-config"));
    let programs = prefix
        .into_iter()
        .chain(["llvm-config-22", "llvm-config"].map(String::from));
    let ask = |program: &str, question: &str| answer(Command::new(program).arg(question));
    programs
        .filter(|program| ask(program, "--version").is_some_and(|it| it.starts_with("22.")))
        .filter_map(|program| ask(&program, "--includedir"))
        .find(|folder| Path::new(folder).join("llvm/Pass.h").exists())
}

fn ask_compiler(question: &str) -> Option<String> {
    let compiler = cc::Build::new()
        .cpp(true)
        .cargo_warnings(false)
        .try_get_compiler();
    answer(compiler.ok()?.to_command().arg(question))
}

/// Looks wherever the `z3` crate and the linker will.
fn has_z3() -> bool {
    let mut probe = pkg_config::Config::new();
    env::var_os("Z3_LIBRARY_PATH_OVERRIDE").is_some()
        || probe.cargo_metadata(false).probe("z3").is_ok()
        || ask_compiler("-print-file-name=libz3.so").is_some_and(|it| Path::new(&it).is_absolute())
}

fn main() {
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
    }
    println!("cargo::rerun-if-env-changed=LLVM_SYS_221_PREFIX");
    // The shim's calls into LLVM are then bound after `host.cpp` has checked the version.
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,lazy");
    }
    let headers = llvm_headers();
    let mut needs = vec![
        (
            headers.is_some(),
            "LLVM 22 with its headers (LLVM_SYS_221_PREFIX names the folder that holds bin/llvm-config)",
            "llvm-22-dev",
        ),
        (
            has_z3(),
            "Z3 (Z3_LIBRARY_PATH_OVERRIDE names the folder that holds libz3.so)",
            "libz3-dev",
        ),
        (
            ask_compiler("--version").is_some(),
            "a C++ compiler (CXX names it)",
            "g++",
        ),
    ];
    needs.retain(|(is_found, ..)| !is_found);
    let Some(headers) = headers.filter(|_| needs.is_empty()) else {
        for (_, what, _) in &needs {
            println!("cargo::error=rmc needs {what}");
        }
        let packages = Vec::from_iter(needs.iter().map(|need| need.2)).join(" ");
        println!("cargo::error=on Debian, run: sudo apt-get install {packages}");
        return;
    };
    cc::Build::new()
        .cpp(true)
        .std("c++17")
        .files(SOURCES)
        .flag(format!("-isystem{headers}"))
        .flag("-fno-rtti")
        .flag("-fno-exceptions")
        .flag("-fvisibility=hidden")
        .define("NDEBUG", None)
        // Hosts are built with and without assertions, and the shim uses nothing whose layout depends on them.
        .define("LLVM_DISABLE_ABI_BREAKING_CHECKS_ENFORCING", "1")
        .warnings_into_errors(true)
        .compile("rmc_shim");
}
