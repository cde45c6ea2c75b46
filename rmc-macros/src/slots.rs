//! Makes the edges and labels that users' macros write known to the rest of their function.
//!
//! An `impl` is the one thing that a macro deep in a body, even in dead code, can make visible to the rest. So each
//! edge records itself as a constant of `__RmcSlot<N>`, and each hidden label as one of `__RmcHidden<N>`. An edge
//! that `#[cfg]` removes leaves its slot vacant.

use std::sync::atomic::{AtomicUsize, Ordering};

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Path;

use crate::{
    call::{Edge, Kind, Tag},
    context::Context,
    tokens::site,
};

/// How many edges users' macros may hide in one function. They take the slots below this number in turn, so one
/// more is a duplicate definition rather than a lost edge.
pub const HIDDEN_EDGES: usize = 64;
/// The same for labels with a tag that the function does not spell.
pub const HIDDEN_LABELS: usize = 128;

/// Lists the edges of a function and its closures, which have the slots below `end`.
pub fn function_items(end: usize, runtime: &Path) -> TokenStream {
    let slots = (0..end).map(contents);
    quote! {
        enum __RmcSlot<const N: ::core::primitive::usize> {}
        const __RMC_EDGES: &[#runtime::__private::Slot] = {
            use #runtime::__private::Vacant as _;
            &[#(#slots),*]
        };
    }
}

/// The type for what is hidden in one body, and one whose name tells where that body is.
pub fn body_items() -> TokenStream {
    quote! {
        enum __RmcHidden<const N: ::core::primitive::usize> {}
        enum __RmcBody {}
    }
}

/// The edge in a slot, as an `Option`.
pub fn contents(slot: usize) -> TokenStream {
    quote!(__RmcSlot::<#slot>::EDGE)
}

/// The slot of an edge: the one that `#[rmc]` gave it, or the next hidden one.
pub fn take(edge: &Edge) -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    edge.slot
        .unwrap_or_else(|| NEXT.fetch_add(1, Ordering::Relaxed) % HIDDEN_EDGES)
}

/// Records an edge. `point` is set for the edge of `LPRE!` or `LPOST!`.
pub fn record_edge(slot: usize, edge: &Edge, point: bool, context: &Context) -> TokenStream {
    let (private, body) = (context.private(), context.body);
    let (from, to) = (&edge.from.name, &edge.to.name);
    let kind = match edge.kind {
        _ if point => quote!(Point),
        Kind::Execution => quote!(Execution),
        Kind::Visibility => quote!(Visibility),
        Kind::Push => quote!(Push),
    };
    quote! {
        #[allow(non_local_definitions)]
        impl __RmcSlot<#slot> {
            const EDGE: #private::Slot = #private::Kind::#kind.between(#from, #to, #body);
        }
    }
}

/// Records a label, unless `#[rmc]` knows its tag.
pub fn record_label(tag: &Tag, context: &Context) -> TokenStream {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    if context.tags.contains(&tag.name) {
        return quote!();
    }
    let slot = NEXT.fetch_add(1, Ordering::Relaxed) % HIDDEN_LABELS;
    let (name, terminated) = (&tag.name, format!("{}\0", tag.name));
    quote! {
        #[allow(non_local_definitions)]
        impl __RmcHidden<#slot> {
            const IS_LABEL: ::core::primitive::bool = true;
            const NAME: &'static ::core::primitive::str = #name;
            const TAG: *const ::core::primitive::u8 = #terminated.as_ptr();
        }
    }
}

/// Stops the build if no label has this tag. This covers what `#[rmc]` could not see.
pub fn require_label(tag: &Tag, context: &Context) -> TokenStream {
    if tag.is_builtin() || context.tags.contains(&tag.name) {
        return quote!();
    }
    let (private, name, slots) = (context.private(), &tag.name, 0..HIDDEN_LABELS);
    let message = format!("no action in this function has the tag `{name}`");
    let report = quote_spanned!(site(tag.span)=> ::core::panic!(#message));
    quote! {
        const _: () = {
            use #private::Vacant as _;
            if !#private::contains(&[#(__RmcHidden::<#slots>::NAME),*], #name) { #report }
        };
    }
}
