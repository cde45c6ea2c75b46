//! The three commands, run with the real clang, cargo and qemu.
//!
//! The plugin must be beside them (`cargo build --release`, then `cargo test --release`) or be
//! named in `RMC_PLUGIN`.

mod build_tools;
mod cargo;
mod cc;
mod config;
mod conventions;
mod doctor;
mod explain;
mod install;
mod library;
mod litmus;
mod manual;
mod project;
mod stabilize;
