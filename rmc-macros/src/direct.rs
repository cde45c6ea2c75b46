//! Recognises an action that may be one operation on an `Atomic`, which can carry its own order in the fallback.
//!
//! Syntax rules out calls. Types have to rule out the rest (a user's `Deref`, `Index`, operator or method), so the
//! expansion has both forms, and a test from the runtime's `probe` module that the optimiser folds.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{BinOp, Block, Expr, ExprMethodCall, ExprPath, Ident, Stmt, Type, UnOp};

use crate::{
    context::Context,
    grouping,
    tokens::{may_diverge, site, start},
};

const UPDATES: &str = "store swap fetch_add fetch_sub fetch_and fetch_nand fetch_or fetch_xor fetch_max \
    fetch_min fetch_ptr_add fetch_ptr_sub fetch_byte_add fetch_byte_sub";

/// `fenced`, or the operation in its ordered form if the types allow. `seen` is whether `#[rmc]` saw the label.
pub fn or_fenced(
    action: &TokenStream,
    seen: bool,
    context: &Context,
    fences: &TokenStream,
    fenced: TokenStream,
) -> TokenStream {
    let tests = Tests {
        context,
        // Asking for the type of `a` would make a closure capture all of it, rather than `a.b`.
        may_project: seen && context.body == 0,
        conditions: Vec::new(),
    };
    let location = location(Span::call_site());
    let forms = syn::parse2(grouping::make_explicit(action.clone()))
        .ok()
        .and_then(|action| tests.action(&action, fences));
    match forms {
        Some((test, operation)) => quote! {
            match #test {
                ::core::option::Option::None => #fenced,
                #[allow(unreachable_code)]
                ::core::option::Option::Some(#location) => #operation,
            }
        },
        None => fenced,
    }
}

/// Gathers the conditions under which evaluating the receiver and the arguments needs no order.
struct Tests<'a> {
    context: &'a Context,
    may_project: bool,
    conditions: Vec<TokenStream>,
}

/// Whether another thread may write the memory that a place names.
#[derive(Clone, Copy, PartialEq)]
enum Memory {
    Private,
    Shared,
}

impl Tests<'_> {
    /// An `Option` of the location, and the operation on it.
    fn action(self, action: &Expr, fences: &TokenStream) -> Option<(TokenStream, TokenStream)> {
        match bare(action) {
            Expr::MethodCall(call) => self.operation(call, fences),
            Expr::Block(inner) if inner.label.is_none() => self.block(&inner.block, fences),
            Expr::Unsafe(inner) => {
                let span = site(inner.unsafe_token.span);
                let (test, operation) = self.block(&inner.block, fences)?;
                let wrap = |code| quote_spanned!(span=> ({ let value = unsafe { #code }; value }));
                Some((wrap(test), wrap(operation)))
            }
            _ => None,
        }
    }

    /// The operation may be a statement, and a literal may follow.
    fn block(self, block: &Block, fences: &TokenStream) -> Option<(TokenStream, TokenStream)> {
        match &block.stmts[..] {
            [Stmt::Expr(only, None)] => self.action(only, fences),
            [Stmt::Expr(first, Some(_)), rest @ ..]
                if matches!(rest, [] | [Stmt::Expr(Expr::Lit(_), None)]) =>
            {
                let (test, operation) = self.action(first, fences)?;
                let span = site(block.brace_token.span.join());
                Some((
                    test,
                    quote_spanned!(span=> { let _ = #operation; #(#rest)* }),
                ))
            }
            _ => None,
        }
    }

    fn operation(
        mut self,
        call: &ExprMethodCall,
        fences: &TokenStream,
    ) -> Option<(TokenStream, TokenStream)> {
        let (method, arguments) = (&call.method, &call.args);
        let arity = match method.to_string().as_str() {
            "load" | "fetch_not" => 0,
            "compare_exchange" | "compare_exchange_weak" => 2,
            name => UPDATES
                .split(' ')
                .any(|update| update == name)
                .then_some(1)?,
        };
        if arguments.len() != arity || call.turbofish.is_some() || !call.attrs.is_empty() {
            return None;
        }
        let is_private = self.place(&call.receiver)? == Memory::Private;
        arguments
            .iter()
            .try_for_each(|argument| self.value(argument))?;

        let (private, conditions) = (self.context.private(), &self.conditions);
        let address = address(&call.receiver);
        let [choice, found] = ["choice", "found"].map(|name| Ident::new(name, Span::mixed_site()));
        let unreachable = quote!(#private::unreachable());
        let blanks = std::iter::repeat_n(&unreachable, arity);
        let name = Ident::new(&method.to_string(), Span::call_site());
        let resolved = self.type_of(quote!({
            #[allow(unused_imports)]
            use #private::Decoy as _;
            &(*#found.rmc_stand_in()).#name(#(#blanks),*)
        }));
        // If the receiver has an error, so does a tuple with this in it, and rustc reports nothing more.
        let taint = quote!(if true { false } else { #unreachable; (#address).is_null() });
        let test = quote!(({
            #[allow(unused_imports)]
            use #private::{OtherPlace as _, OtherReceiver as _, OtherType as _};
            #[allow(unreachable_code, static_mut_refs)]
            let #found = (#private::Place::new(
                if true #(&& #conditions)* {
                    ::core::option::Option::Some(#address)
                } else {
                    ::core::option::Option::None
                },
                #is_private,
            ), #taint).0.rmc_follow().rmc_follow().rmc_follow().rmc_receiver();
            #[allow(unreachable_code)]
            let #choice = #found.ordered::<#fences>(#resolved.rmc_is_decoy());
            #choice.rmc_open()
        }));
        let span = site(start(call.receiver.to_token_stream()));
        let location = location(span);
        // On `Absent` the call diverges.
        let operation = quote_spanned!(span=> #location.#method(#arguments));
        Some((test, may_diverge(&operation, span)))
    }

    fn place(&mut self, place: &Expr) -> Option<Memory> {
        let (base, end) = match bare(place) {
            Expr::Path(path) if self.is_private(path) => return Some(Memory::Private),
            Expr::Path(_) => return Some(Memory::Shared),
            Expr::Unary(unary)
                if let (UnOp::Deref(_), Expr::Cast(cast)) = (unary.op, bare(&unary.expr))
                    && matches!(*cast.ty, Type::Ptr(_)) =>
            {
                return self.value(&cast.expr).map(|()| Memory::Shared);
            }
            _ if !self.may_project => return None,
            Expr::Field(field) => (&field.base, quote!(rmc_is_end)),
            Expr::Index(index) => {
                self.operand(&index.index)?;
                (&index.expr, quote!(rmc_is_slice))
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                (self.place(&unary.expr)? == Memory::Private).then_some(())?;
                let pointer = self.type_of(address(&unary.expr));
                self.conditions.push(quote!(#pointer.is_pointer()));
                return Some(Memory::Shared);
            }
            _ => return None,
        };
        let memory = self.place(base)?;
        let peel = (memory == Memory::Private).then(|| quote!(.rmc_peel().rmc_peel().rmc_peel()));
        let base = self.type_of(address(base));
        self.conditions.push(quote!(#base #peel.#end()));
        Some(memory)
    }

    /// Accepts arithmetic on literals and private names.
    fn value(&mut self, value: &Expr) -> Option<()> {
        match bare(value) {
            Expr::Lit(_) => Some(()),
            Expr::Path(path) => self.is_private(path).then_some(()),
            Expr::Cast(cast) => self.value(&cast.expr),
            Expr::Unary(unary) if !matches!(unary.op, UnOp::Deref(_)) => self.operand(&unary.expr),
            Expr::Binary(binary) if !assigns(binary.op) => {
                self.operand(&binary.left)?;
                self.operand(&binary.right)
            }
            _ => None,
        }
    }

    /// A value whose type must not bring a user's operator with it.
    fn operand(&mut self, operand: &Expr) -> Option<()> {
        let condition = match bare(operand) {
            Expr::Path(_) => Some(self.type_of(quote!(&#operand))),
            _ => None,
        };
        self.conditions
            .extend(condition.map(|operand| quote!(#operand.is_scalar())));
        self.value(operand)
    }

    fn is_private(&self, path: &ExprPath) -> bool {
        let variables = &self.context.variables;
        path.path
            .get_ident()
            .map_or(variables.is_safe, |name| variables.is_private(name))
    }

    /// The type behind a pointer. Code that cannot be reached is neither run nor borrow-checked.
    fn type_of(&self, pointer: TokenStream) -> TokenStream {
        let private = self.context.private();
        quote!(#private::Type::of(if true {
            #private::Type::UNKNOWN
        } else {
            #private::unreachable();
            #private::Type::behind(#pointer)
        }))
    }
}

/// The variable that the test binds and the operation uses.
fn location(at: Span) -> Ident {
    Ident::new("location", Span::mixed_site().located_at(at))
}

/// A raw pointer suits a packed field, but cannot be had to a constant.
fn address(place: &Expr) -> TokenStream {
    let mut root = bare(place);
    while let Expr::Field(syn::ExprField { base, .. })
    | Expr::Index(syn::ExprIndex { expr: base, .. }) = root
    {
        root = bare(base);
    }
    match root {
        Expr::Path(path) if quote!(#path).to_string().contains(char::is_uppercase) => {
            quote!(::core::ptr::from_ref(&#place))
        }
        _ => quote!(&raw const #place),
    }
}

fn bare(expression: &Expr) -> &Expr {
    match expression {
        Expr::Group(inner) => bare(&inner.expr),
        Expr::Paren(inner) => bare(&inner.expr),
        other => other,
    }
}

fn assigns(operator: BinOp) -> bool {
    let is_comparison = matches!(
        operator,
        BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Le(_) | BinOp::Ge(_)
    );
    !is_comparison && quote!(#operator).to_string().ends_with('=')
}
