//! Expansion to portable fences. Each label works out its own at compile time, from the list in [`slots`].

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::{
    call::{Call, Edge, Tag, is_noop, names_streaming_store},
    context::Context,
    direct, slots,
    tokens::{site, start},
};

/// Expands one call.
pub fn call(call: &Call, context: &Context) -> TokenStream {
    let (private, runtime) = (context.private(), &context.runtime);
    let fences = |tag: &Tag, contents: TokenStream| {
        let (name, body, streams) = (&tag.name, context.body, context.streams);
        let record = slots::record_label(tag, context);
        (
            record,
            quote!({ #private::fences(__RMC_EDGES, #body, #name, #private::Contents::#contents, #streams) }),
        )
    };
    let declare = |edge: &Edge, point| slots::record_edge(slots::take(edge), edge, point, context);
    match call {
        Call::Label {
            tag, action, seen, ..
        } => {
            let (record, fences) = fences(
                tag,
                match action {
                    _ if is_noop(action) => quote!(Nothing),
                    _ if names_streaming_store(action) => quote!(StreamingStores),
                    _ => quote!(Accesses),
                },
            );
            let begin = quote!({ #record #private::Action::<#fences>::begin() });
            let fenced = call.surround(runtime, begin, action, quote!(()));
            direct::or_fenced(action, *seen, context, &fences, fenced)
        }
        Call::Transfer {
            tag,
            value,
            in_place,
            ..
        } => {
            let (record, fences) = fences(tag, quote!(Accesses));
            let action = quote!({ #record let _ = #private::Action::<#fences>::begin(); });
            if *in_place {
                quote_spanned!(site(start(value.clone()))=> { let _ = &(#value); #action })
            } else {
                call.surround(runtime, quote!(()), value, action)
            }
        }
        Call::Edge(edge) => {
            let declare = declare(edge, false);
            let checks = [&edge.from, &edge.to].map(|tag| slots::require_label(tag, context));
            quote!({ #declare #(#checks)* })
        }
        Call::Point { tag, edge } => {
            let (declare, (record, fences)) = (declare(edge, true), fences(tag, quote!(Nothing)));
            quote!({ #declare #record let _ = #private::Action::<#fences>::begin(); })
        }
    }
}
