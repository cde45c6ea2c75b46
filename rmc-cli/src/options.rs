//! The options that every command takes.

use std::env;
use std::ffi::OsString;

use anyhow::{Result, bail};
use clap::{Args, Command, FromArgMatches};
use rmc_solver::target::{BadWeight, Weight};

use crate::arguments::separate;

/// How edges are compiled.
#[derive(Args, Clone, Debug, Default, PartialEq, Eq)]
#[command(about = None, next_help_heading = "Compiler options (also read from RMC_FLAGS)")]
pub struct Options {
    /// Use portable fences and no plugin
    #[arg(long)]
    pub fallback: bool,
    /// Make it an error to compile edges without the plugin
    #[arg(long, conflicts_with = "fallback")]
    pub require_plugin: bool,
    /// Place barriers with the greedy solver instead of Z3
    #[arg(long)]
    pub no_smt: bool,
    /// Z3's resource limit, past which the greedy solver answers
    #[arg(long, value_name = "N", require_equals = true)]
    pub budget: Option<u32>,
    /// Replace a mechanism's weight, as in --weight=acquire=100; may be repeated
    #[arg(long, value_name = "NAME=N", require_equals = true, value_parser = weight)]
    pub weight: Vec<String>,
    /// On x86, push with mfence instead of a locked instruction
    #[arg(long)]
    pub mfence: bool,
    /// Print the commands that are run and what the plugin decides
    #[arg(long)]
    pub debug_spew: bool,
    /// Accepted for the original compiler's sake; changes nothing
    #[arg(long)]
    pub cleanup: bool,
}

impl Options {
    /// Adds the options of `RMC_FLAGS`. Where both give a value, the one in `self` wins.
    pub fn with_environment(self) -> Result<Self> {
        let flags = env::var_os("RMC_FLAGS").unwrap_or_default();
        let words = flags.to_string_lossy();
        let (options, rest) = Self::extract(words.split_whitespace().map(OsString::from))?;
        if let Some(word) = rest.first() {
            bail!("unknown option `{}` in RMC_FLAGS", word.display());
        }
        Ok(self.or(options))
    }

    /// Takes our options out of another tool's arguments, up to a `--`.
    pub(crate) fn extract(
        args: impl IntoIterator<Item = OsString>,
    ) -> Result<(Self, Vec<OsString>)> {
        let parser = Self::augment_args(Command::new("rmc"))
            .no_binary_name(true)
            .args_override_self(true)
            .disable_help_flag(true);
        let (ours, args) = separate(&parser, args);
        Ok((
            Self::from_arg_matches(&parser.try_get_matches_from(ours)?)?,
            args,
        ))
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            fallback: self.fallback || other.fallback,
            require_plugin: self.require_plugin || other.require_plugin,
            no_smt: self.no_smt || other.no_smt,
            budget: self.budget.or(other.budget),
            weight: [other.weight, self.weight].concat(),
            mfence: self.mfence || other.mfence,
            debug_spew: self.debug_spew || other.debug_spew,
            cleanup: self.cleanup || other.cleanup,
        }
    }

    /// The options as the plugin reads them from a marker.
    pub(crate) fn marker_words(&self) -> impl Iterator<Item = String> {
        [
            (self.no_smt, "no-smt"),
            (self.mfence, "mfence"),
            (self.debug_spew, "debug-spew"),
        ]
        .into_iter()
        .filter(|&(set, _)| set)
        .map(|(_, word)| word.to_owned())
        .chain(self.budget.map(|budget| format!("budget={budget}")))
        .chain(self.weight.iter().map(|weight| format!("weight={weight}")))
    }
}

/// The plugin checks these too, but only in a file that has an edge.
fn weight(setting: &str) -> Result<String, BadWeight> {
    Ok(setting.parse::<Weight>()?.to_string())
}
