//! The `rmc`, `cargo-rmc` and `rmc-config` commands, and the compiler command lines behind them.
//!
//! ```no_run
//! use rmc_cli::{Build, Language, Options};
//!
//! let build = Build::new(Options::default())?;
//! let mut clang = build.clang(Language::C, Some(&"armv8".parse()?))?;
//! clang.args(["-O2", "-S", "ring.c"]).status()?;
//! # Ok::<(), anyhow::Error>(())
//! ```

mod arguments;
mod build;
mod cache;
mod cargo;
mod carried;
mod clang;
pub mod commands;
mod doctor;
mod explain;
mod litmus;
mod options;
mod plugin;
mod process;
mod runtime;
mod rustc;
mod target;
mod thread_compiler;

pub use build::Build;
pub use clang::Language;
pub use options::Options;
pub use plugin::Plugin;
pub use process::copy;
pub use target::Target;
pub use thread_compiler::ThreadCompiler;
