//! The Relaxed Memory Calculus: say which accesses must be ordered, and let the compiler choose how.
//!
//! [`L!`] puts a tag on an action, and an edge between two tags orders their actions. Accesses to an [`Atomic`]
//! have no ordering of their own.
//!
//! ```
//! use rmc::{Atomic, L, VEDGE, XEDGE, rmc};
//!
//! #[rmc]
//! fn send(data: &Atomic<u32>, flag: &Atomic<bool>, message: u32) {
//!     VEDGE!(write, publish);
//!     L!(write, data.store(message));
//!     L!(publish, flag.store(true));
//! }
//!
//! #[rmc]
//! fn receive(data: &Atomic<u32>, flag: &Atomic<bool>) -> u32 {
//!     XEDGE!(poll, read);
//!     while !L!(poll, flag.load()) {}
//!     L!(read, data.load())
//! }
//!
//! let (data, flag) = (Atomic::new(0), Atomic::new(false));
//! std::thread::scope(|scope| {
//!     scope.spawn(|| send(&data, &flag, 7));
//!     assert_eq!(receive(&data, &flag), 7);
//! });
//! ```
//!
//! Under `cargo rmc` an LLVM plugin finds the cheapest instructions that enforce the edges. Under plain `cargo`
//! each edge becomes a portable fence, an acquire or a release.
//!
//! The feature `require-plugin`, or `--cfg rmc_require_plugin`, makes each [`#[rmc]`](rmc) item an error if code is
//! generated without the plugin. `cargo check`, clippy, `cargo doc` and rust-analyzer generate none.

#![no_std]

mod atomic;
#[doc(hidden)]
mod direct;
#[doc(hidden)]
mod fallback;
mod macros;
#[doc(hidden)]
mod markers;
mod primitive;
#[doc(hidden)]
mod probe;
#[doc(hidden)]
mod slots;
#[doc(hidden)]
mod stray;

use core::sync::atomic::{Ordering, fence};

pub use atomic::{Atomic, ScAtomic};
pub use primitive::{Bits, Integer, Primitive};
pub use rmc_macros::rmc;

/// A push: an action that every thread sees as soon as it executes.
#[inline(always)]
pub fn push() {
    fence(Ordering::SeqCst);
}

/// A [`push`] that is visible after everything before it and executes before everything after it.
#[inline(always)]
pub fn push_here() {
    push();
}

/// An action that does nothing, for a chain of edges to pass through.
#[inline(always)]
pub fn noop() {}

/// What the macros expand to. Not a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::{fallback::*, markers::*, probe::*, slots::*, stray::*};
    pub use rmc_macros::{expand, refuse};

    /// Yields an action's value once `_begin` is dropped. As an argument, unlike in a block or a closure, the
    /// user's expression keeps its temporaries, its expected type and its ways out.
    #[inline(always)]
    pub fn second<Begin, T>(_begin: Begin, value: T, _end: ()) -> T {
        value
    }
}
