//! What `#[rmc]` puts at the top of a body.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Block, Item, Path, Stmt, parse_quote};

use crate::{body::Body, context::Context, markers, mode::Mode, slots};

/// A prologue under which the body's calls expand. `name` is a part of the function's symbol.
pub fn expanding(body: &Body, name: &str, context: &Context) -> TokenStream {
    let redirect = redirect(&context.runtime, quote!(expand), context);
    let items = (!context.is_settled).then(slots::body_items);
    let markers = match Mode::current() {
        Mode::Markers { options, .. } if !context.fenced => {
            markers::prologue(body, name, context, options)
        }
        _ => quote!(),
    };
    quote!(#redirect #items #markers)
}

/// A prologue under which each call is an error.
pub fn refusing(runtime: &Path, reason: &str) -> TokenStream {
    redirect(runtime, quote!(refuse), reason)
}

/// Sends the body's calls to one of this crate's macros; see the crate's documentation.
fn redirect(runtime: &Path, target: TokenStream, context: impl ToTokens) -> TokenStream {
    quote! {
        macro_rules! compile_error {
            ($rmc:tt :: __outside ! ($($call:tt)*)) => { #runtime::__private::#target!(#context, $($call)*) };
            ($($other:tt)*) => { ::core::compile_error! { $($other)* } };
        }
    }
}

pub fn prepend(block: &mut Block, prologue: TokenStream) {
    block.stmts.insert(0, Stmt::Item(Item::Verbatim(prologue)));
}

/// Whether an enclosing item's `#[rmc]` has already been here.
pub fn is_in(block: &Block) -> bool {
    matches!(block.stmts.first(), Some(Stmt::Item(Item::Macro(definition)))
        if definition.ident == Some(parse_quote!(compile_error)))
}
