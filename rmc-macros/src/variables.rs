//! Which names in a function no other thread can write, so that reading one needs no order.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{
    Block, Ident, Macro, PatIdent, Receiver, Signature,
    ext::IdentExt,
    visit_mut::{self, VisitMut},
};

use crate::{
    invocation::is_known_macro,
    tokens::{is_punct, is_word, leaves},
};

#[derive(Clone, Default)]
pub struct Variables {
    /// Names in patterns, which a `static` cannot have.
    pub bound: BTreeSet<String>,
    /// Names whose address may be taken for writing: by `&mut`, a method or a macro.
    pub lent: BTreeSet<String>,
    /// Whether there can be no `unsafe`, and so no read of a `static mut`.
    pub is_safe: bool,
}

impl Variables {
    pub fn of(signature: &Signature, block: &Block) -> Variables {
        let mut survey = Survey::default();
        survey.visit_signature_mut(&mut signature.clone());
        survey.visit_block_mut(&mut block.clone());
        // Tokens, to reach the arguments of macros.
        let tokens = leaves(block.to_token_stream());
        for three in tokens.windows(3) {
            if let [first, second, TokenTree::Ident(name)] = three
                && is_word(second, "mut")
                && !is_punct(first, '&')
                && !is_word(first, "raw")
            {
                survey.mutable.insert(name.unraw().to_string());
            }
        }
        let is_borrowed = |name: &String| {
            let is_name =
                |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word.unraw() == name);
            tokens
                .windows(2)
                .any(|pair| is_name(&pair[0]) && is_punct(&pair[1], '.'))
                || tokens.windows(3).any(|three| {
                    let takes_address = (is_punct(&three[0], '&') || is_word(&three[0], "raw"))
                        && is_word(&three[1], "mut")
                        || is_word(&three[0], "addr_of_mut");
                    takes_address && is_name(&three[2])
                })
        };
        let may_lend_any =
            survey.calls_unknown_macro || tokens.iter().any(|token| is_word(token, "ref"));
        Variables {
            bound: survey.bound,
            lent: survey
                .mutable
                .into_iter()
                .filter(|name| may_lend_any || is_borrowed(name))
                .collect(),
            is_safe: signature.unsafety.is_none()
                && !survey.calls_unknown_macro
                && !tokens.iter().any(|token| is_word(token, "unsafe")),
        }
    }

    /// Whether the name is an unshared variable, a constant or an immutable `static`.
    pub fn is_private(&self, name: &Ident) -> bool {
        let name = name.unraw().to_string();
        !self.lent.contains(&name) && (self.is_safe || self.bound.contains(&name))
    }
}

/// What a function's patterns and macros show.
#[derive(Default)]
struct Survey {
    bound: BTreeSet<String>,
    mutable: BTreeSet<String>,
    calls_unknown_macro: bool,
}

impl VisitMut for Survey {
    fn visit_receiver_mut(&mut self, receiver: &mut Receiver) {
        self.bound.insert("self".into());
        if receiver.reference.is_none() && receiver.mutability.is_some() {
            self.mutable.insert("self".into());
        }
    }

    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        let name = pattern.ident.unraw().to_string();
        self.mutable
            .extend(pattern.mutability.map(|_| name.clone()));
        self.bound.insert(name);
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_macro_mut(&mut self, invocation: &mut Macro) {
        self.calls_unknown_macro |= has_unknown_macro(invocation.to_token_stream());
    }
}

fn has_unknown_macro(tokens: TokenStream) -> bool {
    let tokens = Vec::from_iter(tokens);
    (1..=tokens.len()).any(|end| match &tokens[..end] {
        [.., TokenTree::Ident(name), bang, TokenTree::Group(_)]
            if is_punct(bang, '!') && !is_known_macro(&name.to_string()) =>
        {
            true
        }
        [.., TokenTree::Group(group)] => has_unknown_macro(group.stream()),
        _ => false,
    })
}
