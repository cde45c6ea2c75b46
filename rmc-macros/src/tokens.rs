//! Questions about raw tokens, for code that need not parse as Rust.

use proc_macro2::{TokenStream, TokenTree};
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
