//! Expansion to the markers of `docs/markers.md`.

use std::sync::atomic::{AtomicI32, Ordering};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Path;

use crate::{
    body::Body,
    call::{Call, Direction, Edge, Tag},
    context::Context,
    mode::Mode,
    slots,
    tokens::{site, start},
};

/// rustc's MIR inliner charges 25 for a call and gives up above 125. LLVM's runs after the plugin has deleted them.
const PADDING_CALLS: usize = 8;

/// Opens a body, and declares its tags and unscoped edges where rustc cannot drop them as dead code.
pub fn prologue(body: &Body, name: &str, context: &Context, options: &str) -> TokenStream {
    let runtime = &context.runtime;
    let hidden = context
        .hoists
        .then(|| hidden_declarations(context, options));
    let padding = padding(name, runtime);
    let tags = body.declared_tags().into_iter().map(string);
    let edges = body.edges.iter().filter(|edge| is_hoisted(edge));
    let edges = edges.filter_map(|edge| {
        // The slot is vacant if `#[cfg]` removes the edge.
        let slot = slots::contents(edge.slot?);
        let marker = edge_marker(edge, runtime, options);
        if context.is_settled {
            return Some(marker);
        }
        Some(quote! {
            if const { use #runtime::__private::Vacant as _; #slot.is_some() } { #marker }
        })
    });
    quote! {
        #padding
        #(#runtime::__private::__rmc_declare(#tags);)*
        #(#edges)*
        #hidden
    }
}

/// Declares whatever users' macros turn out to have recorded. rustc emits no code for a vacant slot.
fn hidden_declarations(context: &Context, options: &str) -> TokenStream {
    let (private, options) = (context.private(), format!("{options}\0"));
    let slot = |slot: usize| quote!(__RmcHidden::<#slot>);
    let (labels, edges) = (
        (0..slots::HIDDEN_LABELS).map(slot),
        (0..slots::HIDDEN_EDGES).map(slot),
    );
    quote!({
        use #private::Vacant as _;
        const __RMC_OPTIONS: *const ::core::primitive::u8 = #options.as_ptr();
        #(if #labels::IS_LABEL { #private::__rmc_declare(#labels::TAG); })*
        #(if #edges::IS_EDGE {
            #private::__rmc_edge(#edges::FROM, #edges::TO, #edges::PLACE, #edges::KIND, 0, __RMC_OPTIONS);
        })*
    })
}

/// Records an edge for [`hidden_declarations`].
fn record_hidden(slot: usize, edge: &Edge) -> TokenStream {
    let (from, to) = (string(&edge.from.name), string(&edge.to.name));
    let (place, kind) = (place(edge.from.span), edge.kind as i32);
    quote! {
        #[allow(non_local_definitions)]
        impl __RmcHidden<#slot> {
            const IS_EDGE: ::core::primitive::bool = true;
            const FROM: *const ::core::primitive::u8 = #from;
            const TO: *const ::core::primitive::u8 = #to;
            const PLACE: *const ::core::primitive::u8 = #place;
            const KIND: ::core::primitive::i32 = #kind;
        }
    }
}

/// A value that puts full fences around an action if the plugin finds it in another function than its edges.
fn guard(tag: &Tag, seen: bool, context: &Context) -> TokenStream {
    let (private, name, body) = (context.private(), &tag.name, context.body);
    let record = slots::record_label(tag, context);
    let stranded = quote!({ #private::is_stranded(__RMC_EDGES, #body, #name) });
    let named = quote!({ #private::is_named(__RMC_EDGES, #body, #name) });
    let guard = match (seen, body) {
        (true, 0) => return quote!(()),
        (true, _) => quote!(#private::Stray::<#stranded, false>::begin::<(), ()>()),
        (false, _) => quote!({
            #record
            enum __RmcHere {}
            #private::Stray::<#stranded, #named>::begin::<__RmcBody, __RmcHere>()
        }),
    };
    if !Mode::current().forbids_fences() {
        return guard;
    }
    let message = format!(
        "this build requires the rmc plugin, but `{name}` gets full fences, as it is inside a closure and an \
         edge that names it is outside; declare the edge inside, or label the call instead"
    );
    let report = quote_spanned!(site(tag.span)=> ::core::panic!(#message));
    quote!({ const _: () = if #stranded { #report }; #guard })
}

/// Expands one call.
pub fn call(call: &Call, context: &Context, options: &str) -> TokenStream {
    let (private, runtime) = (context.private(), &context.runtime);
    let declare = |edge: &Edge, point| {
        let slot = slots::take(edge);
        let record = (!context.is_settled).then(|| slots::record_edge(slot, edge, point, context));
        let marker = match edge.slot {
            Some(_) if is_hoisted(edge) => quote!(),
            Some(_) => edge_marker(edge, runtime, options),
            None if !edge.here && context.hoists => record_hidden(slot, edge),
            // The macro that hid this edge may also have made a closure, which has no prologue.
            None => [padding("", runtime), edge_marker(edge, runtime, options)]
                .into_iter()
                .collect(),
        };
        quote!(#record #marker)
    };
    match call {
        Call::Label {
            tag,
            action,
            seen,
            on_success,
        } => {
            let (guard, (begin, end)) = (
                guard(tag, *seen, context),
                action_markers(tag, *on_success, runtime),
            );
            call.surround(runtime, quote!((#guard, #begin)), action, end)
        }
        Call::Transfer {
            direction,
            tag,
            value,
            in_place,
            seen,
        } => {
            let guard = guard(tag, *seen, context);
            let marker = match direction {
                Direction::Give => quote!(__rmc_give),
                Direction::Take => quote!(__rmc_take),
            };
            let (name, place) = (string(&tag.name), place(tag.span));
            let span = site(start(value.clone()));
            let [local, size] =
                ["local", "size"].map(|name| Ident::new(name, Span::mixed_site().located_at(span)));
            let (value, result) = match in_place {
                true => (quote_spanned!(span=> #private::copy_bits(&(#value))), None),
                false => (
                    call.surround(runtime, quote!(()), value, quote!(())),
                    Some(&local),
                ),
            };
            // `size_of_val` would be a call without optimisation, so the size is a constant whose type is inferred.
            quote! {
                match #value {
                    mut #local => {
                        let #size = #private::Size::INFERRED;
                        if false { #size.is_of(&#local); }
                        let _ = #guard;
                        #private::#marker(#name, #place, &raw mut #local as *mut (), #size.bytes);
                        #result
                    }
                }
            }
        }
        Call::Edge(edge) => {
            let declare = declare(edge, false);
            quote!({ #declare })
        }
        Call::Point { tag, edge } => {
            let (declare, (begin, end)) =
                (declare(edge, true), action_markers(tag, false, runtime));
            let guard = guard(tag, edge.slot.is_some(), context);
            quote!({ #declare let _ = #guard; #begin; #end; })
        }
    }
}

/// An unscoped edge means the same anywhere in its function, even after a `return`.
fn is_hoisted(edge: &Edge) -> bool {
    !edge.here && edge.slot.is_some()
}

fn padding(name: &str, runtime: &Path) -> TokenStream {
    let names = std::iter::repeat_n(string(name), PADDING_CALLS);
    quote!(#(#runtime::__private::__rmc_function(#names);)*)
}

fn action_markers(tag: &Tag, on_success: bool, runtime: &Path) -> (TokenStream, TokenStream) {
    static NEXT: AtomicI32 = AtomicI32::new(0);
    let id = NEXT.fetch_add(1, Ordering::Relaxed);
    let (name, place) = (string(&tag.name), place(tag.span));
    let begin = if on_success {
        quote!(__rmc_attempt)
    } else {
        quote!(__rmc_begin)
    };
    (
        quote!(#runtime::__private::#begin(#name, #place, #id)),
        quote!(#runtime::__private::__rmc_end(#id)),
    )
}

fn edge_marker(edge: &Edge, runtime: &Path, options: &str) -> TokenStream {
    let [from, to, options] = [&edge.from.name, &edge.to.name, options].map(string);
    let (place, kind, here) = (
        place(edge.from.span),
        edge.kind as i32,
        i32::from(edge.here),
    );
    quote!(#runtime::__private::__rmc_edge(#from, #to, #place, #kind, #here, #options);)
}

/// A pointer to a C string that is a constant even without optimisation.
fn string(text: &str) -> TokenStream {
    let text = format!("{text}\0");
    pointer(quote!(#text))
}

/// A method would be a call, and rustc checks each `const` block as a function of its own, which is slow.
fn pointer(literal: TokenStream) -> TokenStream {
    quote!(#literal as *const ::core::primitive::str as *const ::core::primitive::u8)
}

/// Where a tag is written, or where the user's macro that wrote it is called.
fn place(span: Span) -> TokenStream {
    let position =
        quote_spanned!(span=> ::core::file!(), ":", ::core::line!(), ":", ::core::column!());
    pointer(quote!(::core::concat!(#position, "\0")))
}
