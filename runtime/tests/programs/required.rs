//! With the plugin this compiles, unless the build demands the plugin: then what would get fences is an error.

use rmc::*;

macro_rules! label { ($tag:ident) => { L!($tag, ()) } }
macro_rules! hidden_a { () => { L!(a, ()) } } //~ `a` gets full fences

#[rmc]
pub async fn may_await(x: &Atomic<u32>) {
    XEDGE!(a, post); //~ an async body that calls another macro
    assert!(L!(a, x.load()) > 0); //~ an async body that calls another macro
}

#[rmc]
pub async fn cannot_await(x: &Atomic<u32>) -> u32 {
    XEDGE!(a, post);
    L!(a, x.load())
}

#[rmc]
pub fn stranded() {
    VEDGE!(a, post);
    label!(a);
    (|| {
        XEDGE!(b, post);
        label!(b);
        L!(c, ());
        hidden_a!();
    })();
}
