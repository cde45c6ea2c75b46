//! The options that travel in edge markers.

use std::str::FromStr;

use rmc_solver::Method;
use rmc_solver::target::Weight;

#[derive(Default)]
pub struct Options {
    pub method: Method,
    /// Spell x86's push as `mfence`.
    pub mfence: bool,
    pub debug_spew: bool,
    pub weights: Vec<Weight>,
}

impl FromStr for Options {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut options = Self::default();
        for word in text
            .split(',')
            .map(str::trim)
            .filter(|word| !word.is_empty())
        {
            match word.split_once('=') {
                None if word == "no-smt" => options.method = Method::Greedy,
                None if word == "mfence" => options.mfence = true,
                None if word == "debug-spew" => options.debug_spew = true,
                Some(("budget", number)) => {
                    let number = number
                        .parse()
                        .map_err(|error| format!("bad option `{word}`: {error}"))?;
                    if let Method::Smt { budget } = &mut options.method {
                        *budget = number;
                    }
                }
                Some(("weight", setting)) => {
                    let weight = setting
                        .parse()
                        .map_err(|error| format!("bad option `{word}`: {error}"))?;
                    options.weights.push(weight);
                }
                Some(("build", _)) => {}
                _ => return Err(format!("unknown option `{word}`")),
            }
        }
        Ok(options)
    }
}

impl Options {
    /// Runs `work`, with its log on standard error if that was asked for.
    pub fn with_logging<T>(&self, work: impl FnOnce() -> T) -> T {
        if !self.debug_spew {
            return work();
        }
        let log = tracing_subscriber::fmt()
            .with_max_level(tracing::Level::DEBUG)
            .with_writer(std::io::stderr);
        tracing::subscriber::with_default(log.without_time().finish(), work)
    }
}
