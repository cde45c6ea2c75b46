//! Links only if the plugin ran, since nothing defines a marker. It calls them itself, to need no crates.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

unsafe extern "C" {
    safe fn __rmc_begin(tag: &[u8; 2], place: &[u8; 2], id: i32);
    safe fn __rmc_end(id: i32);
    safe fn __rmc_edge(from: &[u8; 2], to: &[u8; 2], place: &[u8; 2], kind: i32, here: i32, options: &[u8; 2]);
}

static MINE: AtomicI32 = AtomicI32::new(0);
static THEIRS: AtomicI32 = AtomicI32::new(0);

fn main() {
    __rmc_edge(b"a\0", b"b\0", b"?\0", 2, 0, b",\0");
    __rmc_begin(b"a\0", b"?\0", 0);
    MINE.store(1, Relaxed);
    __rmc_end(0);
    __rmc_begin(b"b\0", b"?\0", 1);
    let status = THEIRS.load(Relaxed);
    __rmc_end(1);
    std::process::exit(status);
}
