//! Puts the plugin inside the commands, since `cargo install` copies nothing but executables.
//!
//! Stable cargo has no way to ask for a dependency's shared library. It does build one beside the `rlib` that it
//! names on rustc's command line, which a procedural macro can read.

use std::env;
use std::path::Path;

use proc_macro::{Literal, TokenStream};

/// The bytes of `librmc_pass.so`, in a crate that depends on `rmc-pass`. They are none when it is only checked.
#[proc_macro]
pub fn plugin(_: TokenStream) -> TokenStream {
    let rlib = env::args_os().find_map(|argument| {
        let path = argument.to_str()?.strip_prefix("rmc_pass=")?;
        path.ends_with(".rlib").then(|| path.to_owned())
    });
    let code = match rlib {
        Some(rlib) => {
            let plugin = Path::new(&rlib).with_extension("so");
            let path = Literal::string(&plugin.to_string_lossy());
            format!("::core::include_bytes!({path})")
        }
        None => "&[]".to_owned(),
    };
    code.parse().expect("the code is well formed")
}
