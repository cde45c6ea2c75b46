//! One call of `L!`, an edge macro or their relatives, parsed.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::{
    Error, Path, Result,
    ext::IdentExt,
    parse::{Parse, ParseStream},
};

use crate::tokens::{is_punct, is_word, leaves, may_diverge, site};

/// The name of some actions, or `pre` or `post`.
#[derive(Clone)]
pub struct Tag {
    pub name: String,
    pub span: Span,
}

impl Tag {
    /// Whether this is `pre` or `post`, which no label provides.
    pub fn is_builtin(&self) -> bool {
        self.name == "pre" || self.name == "post"
    }

    fn from_tokens(tokens: &[TokenTree]) -> Result<Tag> {
        match tokens {
            [TokenTree::Ident(name)] => Ok(Tag {
                name: name.unraw().to_string(),
                span: name.span(),
            }),
            // What a user's macro passes on as `$tag:expr` or `$tag:path`.
            [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
                Tag::from_tokens(&Vec::from_iter(group.stream()))
            }
            _ => Err(Error::new(
                tokens.first().map_or_else(Span::call_site, TokenTree::span),
                "a tag must be one identifier",
            )),
        }
    }
}

/// The strength of an edge. The numbers are those of the `__rmc_edge` marker.
#[derive(Clone, Copy)]
pub enum Kind {
    Execution = 0,
    Visibility = 1,
    Push = 2,
}

/// A declared edge.
#[derive(Clone)]
pub struct Edge {
    pub from: Tag,
    pub to: Tag,
    pub kind: Kind,
    /// Whether it is a `_HERE` form.
    pub here: bool,
    /// The number that `#[rmc]` gave it, unless a user's macro hid it.
    pub slot: Option<usize>,
}

/// Which way a value is transferred.
#[derive(Clone, Copy)]
pub enum Direction {
    Give,
    Take,
}

/// A macro call, with expressions left as tokens.
pub enum Call {
    /// `L!`. It is `seen` if `#[rmc]` found it, so that no macro can have put it in a closure.
    Label {
        tag: Tag,
        action: TokenStream,
        seen: bool,
        /// It is `LSUCCESS!`.
        on_success: bool,
    },
    /// `LGIVE!` or `LTAKE!`. With `in_place` the value stays where it is and the call yields nothing.
    Transfer {
        direction: Direction,
        tag: Tag,
        value: TokenStream,
        in_place: bool,
        seen: bool,
    },
    /// One of the six edge macros.
    Edge(Edge),
    /// `LPRE!` or `LPOST!`: a no-op with this tag, and its edge.
    Point { tag: Tag, edge: Edge },
}

impl Call {
    /// Parses the arguments of the macro `name`, if it is one of ours.
    ///
    /// `#[rmc]` may have added a last argument: `@SLOT` to an edge, `@seen` to a label or a transfer, or
    /// `@in_place` to a transfer.
    pub fn new(name: &str, arguments: TokenStream) -> Option<Result<Call>> {
        let tokens = Vec::from_iter(arguments);
        let (tokens, note) = match tokens.as_slice() {
            [rest @ .., at, note] if is_punct(at, '@') => (rest, Some(note.to_string())),
            all => (all, None),
        };
        let tokens = match tokens {
            [rest @ .., comma] if is_punct(comma, ',') => rest,
            all => all,
        };
        let mut halves = tokens.splitn(2, |token| is_punct(token, ','));
        let first = Tag::from_tokens(halves.next().unwrap_or_default());
        let rest = halves.next().unwrap_or_default();
        let slot = note.as_ref().and_then(|note| note.parse().ok());

        let edge = |from, kind| {
            Ok(Call::Edge(Edge {
                from,
                to: Tag::from_tokens(rest)?,
                kind,
                here: name.ends_with("_HERE"),
                slot,
            }))
        };
        let transfer = |tag, direction| Call::Transfer {
            direction,
            tag,
            value: rest.iter().cloned().collect(),
            in_place: note.as_deref() == Some("in_place"),
            seen: note.is_some(),
        };
        let point = |tag: Tag, from: &str, to: &str| {
            let [from, to] = [from, to].map(|name| Tag {
                name: name.into(),
                span: tag.span,
            });
            let edge = Edge {
                from,
                to,
                kind: Kind::Visibility,
                here: true,
                slot,
            };
            Call::Point { tag, edge }
        };
        Some(match name {
            "L" | "LSUCCESS" => first.map(|tag| Call::Label {
                tag,
                action: rest.iter().cloned().collect(),
                seen: note.is_some(),
                on_success: name == "LSUCCESS",
            }),
            "LGIVE" => first.map(|tag| transfer(tag, Direction::Give)),
            "LTAKE" => first.map(|tag| transfer(tag, Direction::Take)),
            "LPRE" => first.map(|tag| point(tag.clone(), "pre", &tag.name)),
            "LPOST" => first.map(|tag| point(tag.clone(), &tag.name, "post")),
            "XEDGE" | "XEDGE_HERE" => first.and_then(|from| edge(from, Kind::Execution)),
            "VEDGE" | "VEDGE_HERE" => first.and_then(|from| edge(from, Kind::Visibility)),
            "PEDGE" | "PEDGE_HERE" => first.and_then(|from| edge(from, Kind::Push)),
            _ => return None,
        })
    }

    /// The tag that the call puts on an action.
    pub fn label(&self) -> Option<&Tag> {
        match self {
            Call::Label { tag, .. } | Call::Transfer { tag, .. } | Call::Point { tag, .. } => {
                Some(tag)
            }
            Call::Edge(_) => None,
        }
    }

    /// Where to report the call as a whole.
    pub fn span(&self) -> Span {
        match self {
            Call::Label { tag, .. } | Call::Transfer { tag, .. } | Call::Point { tag, .. } => {
                tag.span
            }
            Call::Edge(edge) => edge.from.span,
        }
    }

    /// An expression that evaluates `begin`, `value` and `end` in turn, drops `begin`, and yields `value`.
    pub fn surround(
        &self,
        runtime: &Path,
        begin: TokenStream,
        value: &TokenStream,
        end: TokenStream,
    ) -> TokenStream {
        let span = site(self.span());
        let runtime = runtime.to_token_stream().into_iter().map(|mut token| {
            token.set_span(token.span().located_at(span));
            token
        });
        let jumps = ["return", "break", "continue"];
        let value = match leaves(value.clone()).first() {
            Some(first) if jumps.iter().any(|jump| is_word(first, jump)) => {
                &may_diverge(value, span)
            }
            _ => value,
        };
        // If `value` diverges, rustc warns once, at the next expression.
        quote_spanned! {span=>
            #(#runtime)*::__private::second(#begin, #value, #[allow(unreachable_code)] #end)
        }
    }

    /// Rejects a misplaced `pre` or `post`.
    pub fn check(&self) -> Result<()> {
        if let Some(tag) = self.label().filter(|tag| tag.is_builtin()) {
            let message = format!("`{}` cannot label an action", tag.name);
            return Err(Error::new(tag.span, message));
        }
        let Call::Edge(Edge { from, to, .. }) = self else {
            return Ok(());
        };
        let (span, message) = match (from.name.as_str(), to.name.as_str()) {
            ("post", _) => (from.span, "`post` cannot be the source of an edge"),
            (_, "pre") => (to.span, "`pre` cannot be the destination of an edge"),
            ("pre", "post") => (from.span, "an edge from `pre` to `post` names no action"),
            _ => return Ok(()),
        };
        Err(Error::new(span, message))
    }
}

/// `NAME(ARGUMENTS)`, as the `rmc` crate's macros forward it.
impl Parse for Call {
    fn parse(input: ParseStream) -> Result<Call> {
        let name: Ident = input.parse()?;
        let arguments: Group = input.parse()?;
        Call::new(&name.to_string(), arguments.stream())
            .unwrap_or_else(|| Err(Error::new(name.span(), "not an rmc macro")))
    }
}

/// Whether an action visibly does nothing, so that it matters only as a link in a chain of edges.
pub fn is_noop(action: &TokenStream) -> bool {
    let text = action.to_string().replace(' ', "");
    matches!(text.as_str(), "()" | "{}" | "rmc::noop()" | "::rmc::noop()")
}

/// Whether the code names an x86 store that bypasses the total store order, as an intrinsic or in assembly.
pub fn names_streaming_store(code: &TokenStream) -> bool {
    let text = code.to_string().to_lowercase();
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .any(|word| {
            word.starts_with("_mm") && word.contains("_stream_")
                || ["movnt", "maskmov", "nontemporal"]
                    .iter()
                    .any(|part| word.contains(part))
        })
}
