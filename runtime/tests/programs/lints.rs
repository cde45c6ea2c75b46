//! Every macro in every kind of place, in code that rustfmt and the strictest lints leave alone.

use rmc::{
    Atomic, L, LGIVE, LPOST, LPRE, LSUCCESS, LTAKE, PEDGE, PEDGE_HERE, ScAtomic, VEDGE, VEDGE_HERE,
    XEDGE, XEDGE_HERE, rmc,
};

/// A message and its flags.
#[derive(Debug)]
pub struct Channel {
    data: Atomic<u32>,
    flags: [Atomic<bool>; 2],
    count: ScAtomic<u32>,
}

static GLOBAL: Atomic<u32> = Atomic::new(0);

#[rmc]
impl Channel {
    /// Operations that carry their own order in the fallback.
    pub fn send(&self, message: u32, index: usize) {
        VEDGE!(write, publish);
        L!(write, self.data.store(message + 1));
        L!(write, GLOBAL.store(message));
        L!(publish, self.flags[index].store(true));
        let _previous = L!(publish, self.count.fetch_add(1));
        L!(publish, {
            self.count.store(0);
        });
    }

    /// Actions as a condition and as the result.
    pub fn receive(&self) -> u32 {
        XEDGE!(poll, read);
        while !L!(poll, self.flags[0].load()) {}
        L!(read, self.data.load())
    }
}

/// The other edges, and points.
#[rmc]
pub fn edges(lock: &Atomic<u32>) -> bool {
    PEDGE!(before, take);
    PEDGE_HERE!(take, link);
    VEDGE_HERE!(link, after);
    LPRE!(before);
    let won = LSUCCESS!(take, lock.compare_exchange(0, 1)).is_ok();
    L!(link, rmc::noop());
    L!(link, ());
    L!(link, {
        lock.store(2);
    });
    L!(link, {
        rmc::push();
        rmc::push_here();
    });
    LPOST!(after);
    won
}

/// Transfers of values that are `Copy` and that are not.
#[rmc]
pub fn transfers(name: String, location: &Atomic<u32>) -> (String, u32) {
    LTAKE!(taken, name);
    LTAKE!(taken, location);
    XEDGE_HERE!(taken, read);
    XEDGE!(read, given);
    let value = LTAKE!(taken, L!(read, location.load()));
    LGIVE!(given, (name, value))
}

/// Ways out of an action.
#[rmc]
#[must_use]
pub fn exits(location: Option<&Atomic<u32>>) -> Option<u32> {
    XEDGE!(exit, post);
    if L!(exit, location?).load() == 0 {
        L!(exit, return None);
    }
    Some(1)
}

macro_rules! hidden {
    ($location:ident) => {{
        XEDGE!(load, post);
        VEDGE_HERE!(point, load);
        LPRE!(point);
        LGIVE!(load, L!(load, $location.load()))
    }};
}

/// Labels and edges that a macro writes.
#[rmc]
pub fn through_a_macro(location: &Atomic<u32>) -> u32 {
    VEDGE!(pre, load);
    hidden!(location)
}

/// Bodies inside a function.
#[rmc]
pub fn inner_bodies(locations: &[Atomic<u32>]) -> impl Send + use<> {
    let sum: u32 = locations.iter().map(|each| L!(a, each.swap(0))).sum();
    async move {
        XEDGE!(b, post);
        L!(b, GLOBAL.fetch_add(sum))
    }
}

/// Nothing to order.
#[rmc]
pub fn untagged() {
    GLOBAL.store(0);
}

/// A provided method.
#[rmc]
pub trait Source {
    /// The location to read.
    fn location(&self) -> &Atomic<u32>;

    /// Its value.
    fn get(&self) -> u32 {
        XEDGE!(load, post);
        L!(load, self.location().load())
    }
}

/// An action in an `unsafe` block, and one around it.
///
/// # Safety
///
/// `channel` must be valid.
#[cfg(with_unsafe)]
#[rmc]
pub unsafe fn raw(channel: *const Channel) -> u32 {
    XEDGE!(first, second);
    // SAFETY: the caller's promise.
    let first = L!(first, unsafe { (*channel).data.load() });
    // SAFETY: the same.
    L!(first, unsafe { (*channel).count.store(first) });
    // SAFETY: the same.
    first + unsafe { L!(second, (*channel).data.load()) }
}

/// Lints must still see the user's code inside an action.
#[cfg(with_lint)]
#[rmc]
pub fn wraps(location: &Atomic<u32>) -> i32 {
    L!(load, location.load() as i32)
}
