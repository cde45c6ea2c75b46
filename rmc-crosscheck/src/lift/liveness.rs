//! Which flags the code may still read, and so which a respelling must leave as they are.

use super::listing::{Item, find_label};

/// What one instruction does to a set of flags, each a bit.
#[derive(Default)]
pub struct Effect<'a> {
    /// The flags that it reads.
    pub reads: u64,
    /// The flags that it always overwrites. One that never goes on to the next instruction counts as writing all.
    pub writes: u64,
    /// The label that it may jump to.
    pub target: Option<&'a str>,
}

/// The flags that may be read after the item at `at`, on the way that falls through it, before they are written.
pub fn live_after<'a>(
    (body, at): (&'a [Item], usize),
    effect: impl Fn(&'a str, &[&'a str]) -> Effect<'a>,
) -> u64 {
    let (mut live, mut seen) = (0, vec![0; body.len()]);
    let mut pending = vec![(at + 1, u64::MAX)];
    while let Some((at, open)) = pending.pop() {
        let Some(seen) = seen.get_mut(at).filter(|seen| open & !**seen != 0) else {
            continue;
        };
        *seen |= open;
        let Some((mnemonic, operands)) = body[at].instruction() else {
            pending.push((at + 1, open));
            continue;
        };
        let effect = effect(mnemonic, &operands);
        live |= open & effect.reads;
        pending.push((at + 1, open & !effect.writes));
        pending.extend(
            effect
                .target
                .and_then(|label| Some((find_label(body, at, label)?, open))),
        );
    }
    live
}
