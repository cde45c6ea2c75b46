//! C++11 as standardised, after Batty, Owens, Sarkar, Sewell and Weber, *Mathematizing C++ Concurrency* (2011), in
//! the form given by Batty, Donaldson and Wickerson (2016).

use std::collections::HashSet;

use super::axiom::{acyclic, atomicity, irreflexive};
use super::{Races, Verdict, Violation};
use crate::execution::Execution;
use crate::program::Order::{Acquire, AcquireRelease, Consume, Plain, Release, SeqCst};
use crate::relation::{MOST_EVENTS, Relation, Set, members};

pub fn judge(x: &Execution) -> Verdict {
    atomicity(x)?;
    // The standard has one action for a read-modify-write. Here its write stands for both halves.
    let (updates, kept) = (x.rmw.range(), !x.rmw.domain());
    let merged = x.rmw.optional().to(kept);
    let (sb, rf) = (x.po.between(kept, kept), &x.rf * &merged);
    let dependency = merged.inverse() * (x.addr() | x.data()) * &merged;

    let (reads, fences) = (x.reads & kept | updates, !x.accesses());
    let atomic = x.accesses() & !x.ordered(&[Plain]);
    let mo = x.co.between(atomic, atomic);
    let fr = (rf.inverse() * &mo).strict();
    let release = x.ordered(&[Release, AcquireRelease, SeqCst]) & (x.writes | fences);
    let acquire = x.ordered(&[Acquire, AcquireRelease, SeqCst]) & (reads | fences)
        | x.ordered(&[Consume]) & fences;
    let (after_fence, before_fence) = (sb.from(fences).optional(), sb.to(fences).optional());

    let continues = &mo & &x.int | mo.to(updates);
    let sequence = (&continues - (&mo - &continues) * &mo).optional();
    let released = after_fence.between(release, x.writes & atomic) * sequence * rf.to(atomic);
    let sw = x.external(&(&released * before_fence.to(acquire)));
    let dob = x.external(&released.to(x.ordered(&[Consume]))) * (&rf & &sb | dependency).star();
    let initial = x.set(|event| event.thread.is_none());
    let start = Relation::from_rows(x.events.len(), |_| {
        kept & !initial & (Set::MAX >> (MOST_EVENTS - x.events.len()))
    })
    .from(initial);
    let hb = &sb | start | (sb.optional() * ((&sw * sb.optional()) | dob)).plus();
    let hb_loc = &hb & &x.loc;

    acyclic("happens-before", &[("hb", &hb)])?;
    irreflexive("reads-from", &[("rf", &rf), ("hb", &hb)])?;
    irreflexive(
        "coherence",
        &[
            ("rf^-1", &rf.inverse().optional()),
            ("mo", &mo),
            ("rf", &rf.optional()),
            ("hb", &hb),
        ],
    )?;
    irreflexive("atomicity", &[("rf", &rf), ("mo", &mo.optional())])?;
    let visible = &hb_loc - hb_loc.to(x.writes) * &hb_loc;
    let plain_rf = rf.to(!atomic);
    irreflexive(
        "visible-side-effect",
        &[
            ("rf, though not visible,", &(&plain_rf - visible)),
            ("rf^-1", &plain_rf.inverse()),
        ],
    )?;
    irreflexive(
        "final-write",
        &[
            ("hb", &hb_loc.from(!x.co.domain() & x.writes)),
            ("co", &x.co),
        ],
    )?;

    let sc = x.ordered(&[SeqCst]) & kept;
    let required = [
        ("hb", hb.clone()),
        ("mo", &after_fence * &mo * &before_fence),
        ("fr", rf.from(sc).inverse() * &mo),
        ("fr, fenced", (&after_fence * &fr * &before_fence) - &fr),
    ]
    .map(|(name, relation)| (name, relation.between(sc, sc).strict()));
    acyclic(
        "sc-order",
        &required
            .each_ref()
            .map(|(name, relation)| (*name, relation)),
    )?;
    let before = required
        .iter()
        .fold(x.only(0), |union, (_, relation)| union | relation)
        .inverse();
    // An SC read may not take a write that happens before the last SC write to its location.
    let stale = (rf.inverse() * &hb_loc).between(sc, sc & x.writes).strict();
    if !can_order(sc, 0, &before, &stale, &mo, &mut HashSet::new()) {
        let cycle = stale
            .pairs()
            .take(1)
            .flat_map(|(read, write)| [(read, "fr"), (write, "sc-order")]);
        return Err(Violation {
            axiom: "sc-reads",
            cycle: cycle.collect(),
        });
    }
    Ok(Races::outside(x, &(&merged * hb * merged.inverse())))
}

/// Whether the SC actions `left` can follow those `placed` in one total order.
fn can_order(
    left: Set,
    placed: Set,
    before: &Relation,
    stale: &Relation,
    mo: &Relation,
    tried: &mut HashSet<Set>,
) -> bool {
    let is_ready = |&next: &usize| {
        before.row(next) & left == 0
            && members(stale.row(next) & placed).all(|write| mo.row(write) & placed != 0)
    };
    left == 0
        || stale.is_empty()
        || tried.insert(left)
            && members(left).filter(is_ready).any(|next| {
                can_order(
                    left ^ 1 << next,
                    placed | 1 << next,
                    before,
                    stale,
                    mo,
                    tried,
                )
            })
}
