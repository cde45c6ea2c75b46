//! Each `// ^` points at the one place that rustc should blame in the line above.

use rmc::*;

fn number(_: u32) -> u32 {
    0
}

#[rmc]
pub fn inside(x: &Atomic<u32>) {
    L!(a, x.store("text"));
    //            ^
    L!(a, number(true));
    //           ^
    LGIVE!(a, number(true));
    //               ^
    LTAKE!(a, number(true));
    //               ^
    LTAKE!(a, x.absent);
    //          ^
}

#[rmc]
pub fn results(x: &Atomic<u32>) {
    let _: bool = L!(a, x.load());
    //                  ^
    let _: bool = L!(a, { x.store(1); });
    //                  ^
    let _: bool = LGIVE!(a, 1u8);
    //                      ^
    let _: bool = LTAKE!(a, number(1));
    //                      ^
}
