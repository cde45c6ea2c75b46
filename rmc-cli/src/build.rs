//! The plugin and its options: everything of ours that decides the emitted code.

use anyhow::{Result, ensure};

use crate::{Options, Plugin};

/// A way of compiling edges, from which [`clang`](Self::clang) and [`rustc`](Self::rustc) make commands.
#[derive(Clone, Debug)]
pub enum Build {
    /// Portable fences from the headers and macros alone.
    Fallback,
    /// Markers, which the plugin compiles.
    Plugin {
        /// The plugin to load.
        plugin: Plugin,
        /// The `options` argument of the markers.
        options: String,
    },
}

impl Build {
    /// Uses [`Plugin::find`], unless the options ask for the fallback.
    pub fn new(options: Options) -> Result<Self> {
        if options.fallback {
            ensure!(
                !options.require_plugin,
                "--fallback cannot be used with --require-plugin"
            );
            return Ok(Self::Fallback);
        }
        Ok(Self::with_plugin(Plugin::find()?, options))
    }

    /// Uses this plugin, unless the options ask for the fallback.
    pub fn with_plugin(mut plugin: Plugin, options: Options) -> Self {
        if options.fallback {
            return Self::Fallback;
        }
        plugin.is_required = options.require_plugin;
        // With the hash in the code, every build cache sees the plugin change.
        let hash = format!("build={:016x}", plugin.hash());
        let words: Vec<_> = options.marker_words().chain([hash]).collect();
        Self::Plugin {
            plugin,
            options: words.join(","),
        }
    }
}
