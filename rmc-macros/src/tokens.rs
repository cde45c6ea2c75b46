//! Helpers for raw tokens and their spans.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::ext::IdentExt;

/// Whether a token is this punctuation character.
pub fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

/// Whether a token is this identifier or keyword.
pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(name) if name == word)
}

/// The tokens without their brackets.
pub fn leaves(tokens: TokenStream) -> Vec<TokenTree> {
    let flatten = |token| match token {
        TokenTree::Group(group) => leaves(group.stream()),
        leaf => vec![leaf],
    };
    tokens.into_iter().flat_map(flatten).collect()
}

/// Every identifier and keyword, without its `r#`.
pub fn identifiers(tokens: TokenStream) -> impl Iterator<Item = String> {
    leaves(tokens).into_iter().filter_map(|token| match token {
        TokenTree::Ident(name) => Some(name.unraw().to_string()),
        _ => None,
    })
}

/// A span for our own code whose errors belong at the user's. Lints still see a macro's code, and keep quiet.
pub fn site(users: Span) -> Span {
    Span::call_site().located_at(users)
}

/// Where the code is written. The invisible group around a `$expression` has the span of the `$`.
pub fn start(code: TokenStream) -> Span {
    match code.into_iter().next() {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::None => {
            start(group.stream())
        }
        first => first.map_or_else(Span::call_site, |first| first.span()),
    }
}

/// The expression as the arm of a `match`, where clippy does not mind if it diverges.
pub fn may_diverge(expression: &TokenStream, span: Span) -> TokenStream {
    quote_spanned!(span=> match () { () => #expression })
}
