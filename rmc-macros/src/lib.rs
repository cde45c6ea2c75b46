//! The macros behind the `rmc` crate, which documents them.
//!
//! `L!` and the edge macros expand one call at a time, so that they work inside users' own macros. `#[rmc]` gives
//! them their surroundings: it checks the calls that it can see, and opens each body with a prologue.
//!
//! The link between the two is `compile_error!`. Each call first expands to
//! `compile_error!(rmc::__outside!(CALL))`, which by itself reports a missing `#[rmc]`. The prologue shadows
//! `compile_error!` with a macro that hands such calls to [`expand!`] instead.

mod attributes;
mod body;
mod call;
mod context;
mod direct;
mod fallback;
mod function;
mod grouping;
mod invocation;
mod markers;
mod mode;
mod prologue;
mod slots;
mod tokens;
mod variables;

use proc_macro2::{Span, TokenStream};
use syn::{Error, LitStr, Path, parse::ParseStream, parse::Parser, parse_quote};

use crate::{call::Call, context::Context, mode::Mode};

const MISSING_PLUGIN: &str =
    "this build requires the rmc plugin, which is not loaded; build with `cargo rmc`";
const MAY_AWAIT: &str = "this build requires the rmc plugin, but an async body that calls another macro gets \
    portable fences, as the macro may await; move the tags and edges into a function that is not async";

/// Lets a function use tags and edges.
///
/// It goes on a function or method, or on an `impl`, a trait or an inline module to cover every function in it.
/// If the `rmc` crate goes by another name, write `#[rmc(crate = path)]`.
#[proc_macro_attribute]
pub fn rmc(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    let mut runtime: Path = parse_quote!(::rmc);
    let parsed = syn::meta::parser(|argument| {
        if !argument.path.is_ident("crate") {
            return Err(argument.error("the only argument of `#[rmc]` is `crate = path`"));
        }
        runtime = argument.value()?.parse()?;
        Ok(())
    })
    .parse(arguments);

    let mut output = function::transform(item.into(), &runtime);
    output.extend(parsed.err().map(Error::into_compile_error));
    if *Mode::current() == Mode::MissingPlugin {
        output.extend(Error::new(Span::call_site(), MISSING_PLUGIN).into_compile_error());
    }
    output.into()
}

/// Expands one call inside `#[rmc]`: `expand!(CONTEXT, NAME(ARGUMENTS))`.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, |input| {
        let context: Context = input.parse()?;
        input.parse::<syn::Token![,]>()?;
        let call: Call = input.parse()?;
        call.check()?;
        match Mode::current() {
            Mode::Markers { options, .. } if !context.fenced => {
                Ok(markers::call(&call, &context, options))
            }
            mode if mode.forbids_fences() => Err(Error::new(call.span(), MAY_AWAIT)),
            _ => Ok(fallback::call(&call, &context)),
        }
    })
}

/// Reports a call in a body that cannot have tags: `refuse!("reason", NAME(ARGUMENTS))`.
#[doc(hidden)]
#[proc_macro]
pub fn refuse(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    run(input, |input| {
        let reason: LitStr = input.parse()?;
        input.parse::<syn::Token![,]>()?;
        Err(Error::new(input.parse::<Call>()?.span(), reason.value()))
    })
}

fn run(
    input: proc_macro::TokenStream,
    expander: impl FnOnce(ParseStream) -> syn::Result<TokenStream>,
) -> proc_macro::TokenStream {
    expander
        .parse(input)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}
