//! A macro invocation as `#[rmc]` finds it in the source: ours, a standard one or the user's.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Macro;

use crate::{call::Call, tokens::is_punct};

/// Macros that add no tags to those in their arguments. A user's macro of the same name that did would still be
/// compiled correctly: the list only decides when a missing tag can be reported.
const STANDARD_MACROS: &str = "addr_of addr_of_mut asm assert assert_eq assert_ne cfg column concat dbg \
    debug_assert debug_assert_eq debug_assert_ne env eprint eprintln file format format_args line matches \
    module_path offset_of option_env panic pin print println stringify thread_local todo unimplemented \
    unreachable vec write writeln";

/// Whether a macro has the name of a standard one.
pub fn is_standard_macro(name: &str) -> bool {
    STANDARD_MACROS.split(' ').any(|known| known == name)
}

/// Whether a macro is ours or a standard one.
pub fn is_known_macro(name: &str) -> bool {
    Call::new(name, TokenStream::new()).is_some() || is_standard_macro(name)
}

/// The last segment of its path.
pub fn macro_name(invocation: &Macro) -> String {
    let last = invocation.path.segments.last();
    last.map(|last| last.ident.to_string()).unwrap_or_default()
}

/// The call, if the macro is ours.
pub fn parse_call(invocation: &Macro) -> Option<syn::Result<Call>> {
    Call::new(&macro_name(invocation), invocation.tokens.clone())
}

/// Makes `@note` the last argument.
pub fn add_note(invocation: &mut Macro, note: impl ToTokens) {
    if let [rest @ .., at, _] = &Vec::from_iter(invocation.tokens.clone())[..]
        && is_punct(at, '@')
    {
        invocation.tokens = rest.iter().cloned().collect();
    }
    let last = invocation.tokens.clone().into_iter().last();
    if !last.is_some_and(|last| is_punct(&last, ',')) {
        invocation.tokens.extend(quote!(,));
    }
    invocation.tokens.extend(quote!(@#note));
}
