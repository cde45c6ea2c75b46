//! `rmc cc` and `rmc c++`.

use std::ffi::OsString;

use anyhow::Result;
use clap::Args;

use crate::arguments::translate_targets;
use crate::process::exec;
use crate::{Language, Options, Target};

#[derive(Args)]
#[command(
    disable_help_flag = true,
    disable_version_flag = true,
    args_override_self = true,
    after_help = "\
Examples:
  rmc cc -O2 ring.c -o ring
  rmc c++ --target armv8 -O2 -Rpass=rmc -c queue.cpp
  make CC='rmc cc' CXX='rmc c++'

--help and --version go to clang. The exit status is clang's. If rmc itself stops, it is 2 for a bad \
command line and 1 otherwise."
)]
pub struct Cc {
    /// Arguments for clang. --target also takes x86, armv7, armv8, power and riscv
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
    #[command(flatten)]
    options: Options,
}

impl Cc {
    pub fn run(self, language: Language) -> Result<()> {
        let (later, args) = Options::extract(self.args)?;
        let mut clang = super::start(later.or(self.options))?.clang(language, None)?;
        Err(exec(
            clang.args(translate_targets(&args, Target::clang_triple)),
        ))
    }
}
