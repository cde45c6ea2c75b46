//! `#[rmc]`: walks an item, gathers each [`Body`] and gives it a prologue.

use std::mem;

use proc_macro2::{Literal, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    Attribute, Block, Error, Expr, Item, Macro, Path, Signature, Stmt, Token,
    parse::Parser,
    parse_quote_spanned,
    punctuated::Punctuated,
    visit_mut::{self, VisitMut},
};

use crate::{
    attributes,
    body::Body,
    call::{Call, Edge, names_streaming_store},
    context::Context,
    grouping,
    invocation::{add_note, is_standard_macro, macro_name, parse_call},
    mode::Mode,
    prologue, slots,
    tokens::{identifiers, is_punct},
    variables::Variables,
};

const IN_CONST: &str = "a `const fn` cannot have tags or edges";
const ACROSS_AWAIT: &str = "an async body with `.await` cannot have tags or edges, as it may resume on \
    another thread; move them into a function that does not await";

/// The item with its prologues, followed by any errors.
pub fn transform(tokens: TokenStream, runtime: &Path) -> TokenStream {
    let mut item = match syn::parse2(grouping::make_explicit(tokens.clone())) {
        Ok(item @ (Item::Fn(_) | Item::Impl(_) | Item::Trait(_) | Item::Mod(_))) => item,
        // A method without a body.
        Ok(Item::Verbatim(_)) => return tokens,
        other => {
            let error = other.err().unwrap_or_else(|| {
                let message = "`#[rmc]` goes on a function, an `impl`, a trait or a module";
                Error::new(proc_macro2::Span::call_site(), message)
            });
            return error
                .into_compile_error()
                .into_iter()
                .chain(tokens)
                .collect();
        }
    };
    let mut walker = Walker {
        runtime,
        body: None,
        function: Function::default(),
        view: View::Source,
        may_change: attributes::may_change_code(tokens),
        errors: Vec::new(),
    };
    match &mut item {
        // Even with no tag in sight: another attribute may add some.
        Item::Fn(item) => walker.function(&item.attrs, &item.sig, &mut item.block, true),
        item => walker.visit_item_mut(item),
    }
    let errors = walker.errors.into_iter().map(Error::into_compile_error);
    quote!(#item #(#errors)*)
}

/// How the code being walked relates to the code that will be compiled.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum View {
    /// It is that code, and edits take effect.
    Source,
    /// A copy of a standard macro's arguments.
    StandardMacro,
    /// A copy of the arguments of a macro that may do anything with them.
    UnknownMacro,
}

/// What a function shares with its closures.
#[derive(Default)]
struct Function {
    visible_edges: usize,
    bodies: usize,
    /// Whether any closure has a prologue, which needs the function's list of edges.
    has_prologue: bool,
    streams: bool,
    variables: Variables,
}

struct Walker<'a> {
    runtime: &'a Path,
    /// The innermost body, when inside a function.
    body: Option<Body>,
    function: Function,
    view: View,
    /// Whether an attribute may add code to the item, or remove some.
    may_change: bool,
    errors: Vec<Error>,
}

impl Walker<'_> {
    fn function(
        &mut self,
        attributes: &[Attribute],
        sig: &Signature,
        block: &mut Block,
        always: bool,
    ) {
        if prologue::is_in(block) {
            return;
        }
        let function = Function {
            streams: names_streaming_store(&block.to_token_stream()),
            variables: Variables::of(sig, block),
            ..Function::default()
        };
        let outer = mem::replace(&mut self.function, function);
        let body = self.gather(|walker| walker.visit_block_mut(block));
        if always || body.opaque || body.first_tag().is_some() || self.function.has_prologue {
            let is_settled = matches!(Mode::current(), Mode::Markers { .. })
                && !(self.may_change || body.calls_macros || self.function.has_prologue)
                && self.view == View::Source;
            let prologue = if sig.constness.is_some() {
                self.refusal(&body, IN_CONST)
            } else if body.awaits {
                self.refusal(&body, ACROSS_AWAIT)
            } else {
                self.prologue(
                    &body,
                    &attributes::symbol_part(attributes, sig),
                    sig.asyncness.is_some(),
                    is_settled,
                )
            };
            let end = slots::HIDDEN_EDGES + self.function.visible_edges;
            let items = (!is_settled).then(|| slots::function_items(end, self.runtime));
            prologue::prepend(block, quote!(#prologue #items));
        }
        self.function = outer;
    }

    /// Walks a closure or async block, and returns its prologue if it needs one.
    fn closure(&mut self, is_async: bool, walk: impl FnOnce(&mut Self)) -> Option<TokenStream> {
        self.body.as_ref()?;
        let body = self.gather(walk);
        let outer = self.body.as_mut()?;
        outer.stranded.extend(body.labels_in_no_edge().cloned());
        let tagged = body.first_tag().is_some();
        outer.calls_macros |= body.calls_macros && !tagged;
        self.function.has_prologue |= tagged;
        if body.awaits && (tagged || body.opaque) {
            Some(self.refusal(&body, ACROSS_AWAIT))
        } else {
            tagged.then(|| self.prologue(&body, "", is_async, false))
        }
    }

    fn gather(&mut self, walk: impl FnOnce(&mut Self)) -> Body {
        self.function.bodies += 1;
        let outer = self.body.replace(Body {
            number: self.function.bodies - 1,
            opaque: self.view == View::UnknownMacro,
            ..Body::default()
        });
        walk(self);
        let body = mem::replace(&mut self.body, outer).unwrap_or_default();
        self.errors.extend(body.mistakes());
        body
    }

    fn prologue(&self, body: &Body, name: &str, is_async: bool, is_settled: bool) -> TokenStream {
        let context = Context {
            runtime: self.runtime.clone(),
            body: body.number,
            // A macro may write an `.await`. The plugin would see a return there, but fences hold across it.
            fenced: is_async && body.calls_macros,
            hoists: body.calls_macros,
            is_settled,
            streams: self.function.streams,
            tags: body.settled_tags(),
            variables: self.function.variables.clone(),
        };
        prologue::expanding(body, name, &context)
    }

    /// A prologue that turns every tag in the body, hidden or not, into an error.
    fn refusal(&mut self, body: &Body, reason: &str) -> TokenStream {
        if self.view != View::Source {
            let error = body.first_tag().map(|tag| Error::new(tag.span, reason));
            self.errors.extend(error);
        }
        prologue::refusing(self.runtime, reason)
    }

    fn own_macro(&mut self, call: Call, invocation: &mut Macro) {
        let Some(body) = &mut self.body else { return };
        body.labels.extend(call.label().cloned());
        match call {
            Call::Label { action: tokens, .. } | Call::Transfer { value: tokens, .. } => {
                let Ok(mut expression) = syn::parse2::<Expr>(tokens.clone()) else {
                    body.calls_macros = true;
                    return self.scan(tokens, View::UnknownMacro);
                };
                self.visit_expr_mut(&mut expression);
                let tag_and_comma = invocation.tokens.clone().into_iter().take(2);
                invocation.tokens = quote!(#(#tag_and_comma)* #expression);
                add_note(invocation, quote!(seen));
            }
            Call::Edge(edge) | Call::Point { edge, .. } => {
                // A macro may repeat its arguments, so an edge among them counts as hidden.
                let slot = (self.view == View::Source)
                    .then_some(slots::HIDDEN_EDGES + self.function.visible_edges);
                self.function.visible_edges += 1;
                body.edges.push(Edge { slot, ..edge });
                if let Some(slot) = slot {
                    add_note(invocation, Literal::usize_unsuffixed(slot));
                }
            }
        }
    }

    /// Looks for calls in the arguments of someone else's macro, which need not be Rust.
    fn scan(&mut self, tokens: TokenStream, view: View) {
        let outer = self.view;
        self.view = if view > outer { view } else { outer };
        let list = Punctuated::<Expr, Token![,]>::parse_terminated;
        if let Ok(mut expressions) = list.parse2(tokens.clone()) {
            expressions
                .iter_mut()
                .for_each(|each| self.visit_expr_mut(each));
        } else if let Ok(mut statements) = Block::parse_within.parse2(tokens.clone()) {
            statements
                .iter_mut()
                .for_each(|each| self.visit_stmt_mut(each));
        } else {
            self.scan_tokens(&Vec::from_iter(tokens));
        }
        self.view = outer;
    }

    fn scan_tokens(&mut self, tokens: &[TokenTree]) {
        for end in 1..=tokens.len() {
            match &tokens[..end] {
                [
                    ..,
                    TokenTree::Ident(name),
                    bang,
                    TokenTree::Group(arguments),
                ] if is_punct(bang, '!')
                    && let Ok(mut invocation) = syn::parse2(quote!(#name! #arguments)) =>
                {
                    self.visit_macro_mut(&mut invocation);
                }
                [.., TokenTree::Group(group)] => self.scan(group.stream(), self.view),
                [.., dot, TokenTree::Ident(word)] if is_punct(dot, '.') && word == "await" => {
                    self.note_await();
                }
                _ => {}
            }
        }
    }

    fn note_await(&mut self) {
        if let Some(body) = &mut self.body {
            body.awaits = true;
        }
    }
}

impl VisitMut for Walker<'_> {
    fn visit_item_fn_mut(&mut self, item: &mut syn::ItemFn) {
        self.function(&item.attrs, &item.sig, &mut item.block, false);
    }

    fn visit_impl_item_fn_mut(&mut self, item: &mut syn::ImplItemFn) {
        self.function(&item.attrs, &item.sig, &mut item.block, false);
    }

    fn visit_trait_item_fn_mut(&mut self, item: &mut syn::TraitItemFn) {
        if let Some(block) = &mut item.default {
            self.function(&item.attrs, &item.sig, block, false);
        }
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        let is_async = closure.asyncness.is_some();
        let expression = &mut *closure.body;
        if let Some(prologue) = self.closure(is_async, |walker| walker.visit_expr_mut(expression)) {
            let mut block = match expression {
                Expr::Block(inner) if inner.label.is_none() && inner.attrs.is_empty() => {
                    inner.block.clone()
                }
                _ => Block {
                    brace_token: Default::default(),
                    stmts: vec![Stmt::Expr(expression.clone(), None)],
                },
            };
            prologue::prepend(&mut block, prologue);
            *expression = Expr::Verbatim(block.into_token_stream());
        }
    }

    fn visit_expr_async_mut(&mut self, expression: &mut syn::ExprAsync) {
        let block = &mut expression.block;
        if let Some(prologue) = self.closure(true, |walker| walker.visit_block_mut(block)) {
            prologue::prepend(block, prologue);
        }
    }

    fn visit_expr_await_mut(&mut self, expression: &mut syn::ExprAwait) {
        self.note_await();
        visit_mut::visit_expr_await_mut(self, expression);
    }

    /// A definition uses no tags; its calls do.
    fn visit_item_macro_mut(&mut self, _: &mut syn::ItemMacro) {}

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        visit_mut::visit_stmt_mut(self, statement);
        // Only here is it known that the result is unused, so that the variable need not move.
        if let Stmt::Macro(statement) = statement
            && statement.semi_token.is_some()
            && let Some(Ok(Call::Transfer { value, .. })) = parse_call(&statement.mac)
            && let Ok(Expr::Path(_) | Expr::Field(_) | Expr::Group(_)) = syn::parse2(value)
        {
            add_note(&mut statement.mac, quote!(in_place));
        }
    }

    fn visit_macro_mut(&mut self, invocation: &mut Macro) {
        let Some(body) = &mut self.body else { return };
        let tokens = invocation.tokens.clone();
        if let Some(Ok(call)) = parse_call(invocation) {
            self.own_macro(call, invocation);
        } else if let Some(name) = invocation.path.get_ident()
            && name == "compile_error"
        {
            // Going round the prologue's macro keeps the error on the user's line.
            invocation.path = parse_quote_spanned!(name.span()=> ::core::compile_error);
        } else if is_standard_macro(&macro_name(invocation)) {
            body.calls_macros = true;
            self.scan(tokens, View::StandardMacro);
        } else {
            body.opaque = true;
            body.calls_macros = true;
            body.possible_tags.extend(identifiers(tokens.clone()));
            self.scan(tokens, View::UnknownMacro);
        }
    }
}
