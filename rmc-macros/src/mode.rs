//! Chooses between markers and the fallback, and sees whether the build demands the plugin.
//!
//! A procedural macro runs inside rustc, so it can read rustc's command line. Emitting markers exactly when that
//! loads the plugin means that no cfg or feature can disagree with the build.

use std::{env, fs, path::Path, sync::OnceLock};

/// What the macros expand to.
#[derive(Debug, PartialEq)]
pub enum Mode {
    /// Calls for the plugin, which carry its options.
    Markers {
        options: String,
        /// Whether the build demands the plugin, so that code which it would leave to fences is an error.
        is_required: bool,
    },
    /// Portable fences.
    Fallback,
    /// The same with an error, as the build demands the plugin and is generating code without it.
    MissingPlugin,
}

impl Mode {
    /// The mode of this run of the compiler.
    pub fn current() -> &'static Mode {
        static MODE: OnceLock<Mode> = OnceLock::new();
        MODE.get_or_init(|| {
            Mode::from_arguments(env::args_os().map(|word| word.to_string_lossy().into_owned()))
        })
    }

    fn from_arguments(arguments: impl Iterator<Item = String>) -> Mode {
        let arguments: Vec<String> = arguments.flat_map(expand_file).collect();
        let is_required = cfg!(feature = "require-plugin")
            || values(&arguments, "--cfg").any(|cfg| cfg.trim() == "rmc_require_plugin");
        if !values(&arguments, "-Z").any(loads_plugin) {
            return match is_required && generates_code(&arguments) {
                true => Mode::MissingPlugin,
                false => Mode::Fallback,
            };
        }
        let options: Vec<String> = values(&arguments, "--cfg").filter_map(options).collect();
        Mode::Markers {
            options: options.join(","),
            is_required,
        }
    }

    /// Whether the plugin is loaded, and the build demands that it place every barrier.
    pub fn forbids_fences(&self) -> bool {
        matches!(
            self,
            Mode::Markers {
                is_required: true,
                ..
            }
        )
    }
}

/// Replaces `@file` and `@shell:file` with the arguments in the file.
fn expand_file(argument: String) -> Vec<String> {
    let from_file = || match argument.strip_prefix("@shell:") {
        Some(path) => shlex::split(&fs::read_to_string(path).ok()?),
        None => {
            let text = fs::read_to_string(argument.strip_prefix('@')?).ok()?;
            Some(text.lines().map(String::from).collect())
        }
    };
    from_file().unwrap_or_else(|| vec![argument])
}

/// Every value of a flag, whether joined to it or in the next argument.
fn values<'a>(arguments: &'a [String], flag: &'a str) -> impl Iterator<Item = &'a str> {
    arguments
        .iter()
        .enumerate()
        .filter_map(
            move |(index, argument)| match argument.strip_prefix(flag)? {
                "" => arguments.get(index + 1).map(String::as_str),
                joined => Some(joined.strip_prefix('=').unwrap_or(joined)),
            },
        )
}

fn loads_plugin(unstable_option: &str) -> bool {
    let Some(("llvm-plugins" | "llvm_plugins", paths)) = unstable_option.split_once('=') else {
        return false;
    };
    paths
        .split_whitespace()
        .filter_map(|path| Path::new(path).file_name()?.to_str())
        .any(|name| name.contains("rmc_pass"))
}

/// Without `--emit` rustc links. rustdoc and an editor's macro server load the macros too, and make no code.
fn generates_code(arguments: &[String]) -> bool {
    let mut outputs = values(arguments, "--emit")
        .flat_map(|list| list.split(','))
        .map(|output| output.split_once('=').map_or(output, |(kind, _)| kind))
        .peekable();
    if outputs.peek().is_some() {
        return outputs.any(|kind| matches!(kind, "asm" | "link" | "llvm-bc" | "llvm-ir" | "obj"));
    }
    let program = arguments.first().map(Path::new).and_then(Path::file_name);
    program.is_some_and(|name| name.as_encoded_bytes().starts_with(b"rustc"))
}

fn options(cfg: &str) -> Option<String> {
    let (name, value) = cfg.split_once('=')?;
    let options = syn::parse_str::<syn::LitStr>(value).ok()?.value();
    (name.trim() == "rmc_options" && !options.is_empty()).then_some(options)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(arguments: &[&str], options: Option<&str>) {
        let expected = options.map_or(Mode::Fallback, |options| Mode::Markers {
            options: options.into(),
            is_required: cfg!(feature = "require-plugin"),
        });
        let arguments = arguments.iter().map(|word| word.to_string());
        assert_eq!(Mode::from_arguments(arguments), expected);
    }

    #[test]
    fn every_spelling_of_the_plugin_selects_markers() {
        check(&["-Zllvm-plugins=librmc_pass.so"], Some(""));
        check(&["-Z", "llvm_plugins=/a/librmc_pass-1.so"], Some(""));
        check(&["-Zllvm-plugins=other.so b/librmc_pass.so"], Some(""));
    }

    #[test]
    fn anything_else_selects_the_fallback() {
        check(&["--cfg", "rmc_options=\"no-smt\"", "-Z"], None);
        check(&["-Zllvm-plugins=rmc_pass/other.so", "@missing"], None);
        check(&["--crate-name", "rmc_pass"], None);
    }

    #[test]
    fn the_plugin_is_missed_only_where_code_is_generated() {
        for (command, expected) in [
            ("/bin/rustc lib.rs", Mode::MissingPlugin),
            ("rustc --emit=dep-info,metadata,link", Mode::MissingPlugin),
            ("driver --emit metadata --emit asm=-", Mode::MissingPlugin),
            ("rustc --emit=dep-info=link,metadata", Mode::Fallback),
            ("/rustc/rustdoc lib.rs", Mode::Fallback),
            ("rust-analyzer-proc-macro-srv", Mode::Fallback),
        ] {
            let arguments = command.split(' ').chain(["--cfg", "rmc_require_plugin"]);
            let mode = Mode::from_arguments(arguments.map(String::from));
            assert_eq!(mode, expected, "{command}");
        }
    }

    #[test]
    fn options_accumulate() {
        let arguments = [
            "--cfg=rmc_options = \"a,budget=3\"",
            "-Zllvm-plugins=librmc_pass.so",
            "--cfg",
            "feature=\"x\"",
            "--cfg",
            "rmc_options=\"b\"",
        ];
        check(&arguments, Some("a,budget=3,b"));
    }
}
