//! Accounts of seeded random problems, judged by solving and checking other problems.

use rmc_solver::explain::{Account, Rescoped, Support, explain};
use rmc_solver::target::Mechanism;
use rmc_solver::{
    Copies, Edge, Placement, Problem, Scope, Step, TagId, check, random, solve_greedily,
};

fn explained(count: u64) -> impl Iterator<Item = (u64, Problem, Placement, Vec<Account>)> {
    (0..count).map(|seed| {
        let problem = random::problem(seed, 24);
        let placement = solve_greedily(&problem).unwrap();
        let accounts = explain(&problem, &placement);
        (seed, problem, placement, accounts)
    })
}

fn without_edges(problem: &Problem, is_dropped: impl Fn(usize) -> bool) -> Problem {
    let mut problem = problem.clone();
    for (index, edge) in problem.edges.iter_mut().enumerate() {
        if is_dropped(index) {
            let (from, to) = (Some(TagId(999)), Some(TagId(999)));
            *edge = Edge { from, to, ..*edge };
        }
    }
    problem
}

#[test]
fn every_choice_is_charged_to_an_edge() {
    let (mut direct, mut chained) = (0, 0);
    for (seed, _, placement, accounts) in explained(400) {
        for support in placement.into_iter().map(Support::Chosen) {
            let is_direct = accounts.iter().any(|it| it.supports.contains(&support));
            let is_chained = (accounts.iter()).any(|it| it.chain_supports.contains(&support));
            assert!(is_direct || is_chained, "seed {seed}: {support:?}");
            direct += usize::from(is_direct);
            chained += usize::from(!is_direct);
        }
    }
    assert!(direct > 300 && chained > 0, "{direct}, {chained}");
}

#[test]
fn the_supports_of_an_edge_meet_it_with_none_to_spare() {
    for (seed, problem, _, accounts) in explained(200) {
        for (index, account) in accounts.iter().enumerate() {
            let alone = without_edges(&problem, |other| other != index);
            let chosen = account.supports.iter().filter_map(|support| match support {
                Support::Chosen(choice) => Some(*choice),
                _ => None,
            });
            let chosen: Placement = chosen.collect();
            assert_eq!(check(&alone, &chosen), Ok(()), "seed {seed}");
            for choice in &chosen {
                let short = &chosen - &[*choice].into();
                assert!(check(&alone, &short).is_err(), "seed {seed}: {choice:?}");
            }
        }
    }
}

#[test]
fn a_placement_found_without_the_implied_edges_meets_them() {
    let mut implied = 0;
    for (seed, mut problem, _, accounts) in explained(1500) {
        // Which call pays depends on the kind of edge, so other copies would have to change too.
        problem.copies = Copies::One;
        // The checker leaves it to the hardware to join two edges at a relay.
        (problem.actions.iter_mut()).for_each(|action| action.relay = false);
        let is_implied = |index: usize| !accounts[index].implied_by.is_empty();
        let placement = solve_greedily(&without_edges(&problem, is_implied)).unwrap();
        assert_eq!(check(&problem, &placement), Ok(()), "seed {seed}");
        implied += (0..accounts.len()).filter(|&it| is_implied(it)).count();
    }
    assert!(implied > 100, "only {implied} edges were implied");
}

#[test]
fn an_edge_said_to_be_free_when_scoped_is() {
    let mut free = 0;
    for (seed, problem, _, accounts) in explained(1500) {
        for (index, account) in accounts.iter().enumerate() {
            if account.free_if != Some(Rescoped::ToCall) {
                continue;
            }
            let mut alone = without_edges(&problem, |other| other != index);
            alone.edges[index].scope = Scope::Here;
            assert!(
                !(alone.nodes.iter())
                    .any(|node| matches!(node.step, Step::Bind(edge) if edge.0 == index))
            );
            let solution = rmc_solver::solve(&alone, Default::default()).unwrap();
            for choice in solution.placement {
                let (mechanism, _) = alone.mechanism(choice).unwrap();
                assert_eq!(mechanism, Mechanism::Dependency, "seed {seed}");
            }
            free += 1;
        }
    }
    assert!(free > 0);
}
