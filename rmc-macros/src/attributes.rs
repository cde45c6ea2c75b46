//! What an item's other attributes do to its code and to its symbol.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Signature, ext::IdentExt};

use crate::tokens::{identifiers, is_punct, leaves};

const INERT: &str = "allow cold deny deprecated doc expect export_name inline must_use no_mangle target_feature \
    track_caller unsafe warn";

/// Whether any attribute among these tokens may add code or remove some, as a macro or `cfg` does.
pub fn may_change_code(tokens: TokenStream) -> bool {
    let mut follows_hash = false;
    tokens.into_iter().any(|token| {
        let is_attribute = follows_hash;
        follows_hash = is_punct(&token, '#') || follows_hash && is_punct(&token, '!');
        match token {
            TokenTree::Group(group) if is_attribute && group.delimiter() == Delimiter::Bracket => {
                let name = group
                    .stream()
                    .into_iter()
                    .next()
                    .map(|name| name.to_string());
                !INERT
                    .split_whitespace()
                    .any(|inert| name.as_deref() == Some(inert))
            }
            TokenTree::Group(group) => may_change_code(group.stream()),
            _ => false,
        }
    })
}

/// Text that the function's symbol is sure to contain, which may be none.
pub fn symbol_part(attributes: &[Attribute], sig: &Signature) -> String {
    let mut name = sig.ident.unraw().to_string();
    for attribute in attributes {
        let tokens = attribute.meta.to_token_stream();
        if identifiers(tokens.clone()).any(|word| word == "export_name") {
            let value = leaves(tokens)
                .into_iter()
                .skip_while(|token| !is_punct(token, '='));
            name = syn::parse2::<syn::LitStr>(value.skip(1).collect())
                .ok()
                .filter(|_| !attribute.path().is_ident("cfg_attr"))
                .map_or_else(String::new, |literal| literal.value());
        }
    }
    if name.is_ascii() { name } else { String::new() }
}
