//! The exact solver: a circuit as a weighted MaxSAT problem for Z3.

use z3::ast::Bool;
use z3::{Config, Optimize, Params, SatResult};

use crate::circuit::{Circuit, Gate, OfferId};

const LEAST_UNITS_PER_GATE: usize = 50;

/// The cheapest offers that meet every goal of each circuit, or `None` where `budget` runs out first.
pub fn minimise(circuits: &[&Circuit], budget: u32) -> Vec<Option<Vec<OfferId>>> {
    // Z3 does not count the time that it takes to read a problem, so one that cannot finish is not started.
    let is_hopeful =
        |circuit: &Circuit| circuit.gates.len() * LEAST_UNITS_PER_GATE <= budget as usize;
    if !circuits.iter().any(|circuit| is_hopeful(circuit)) {
        return vec![None; circuits.len()];
    }
    // Each function gets its own context, as what a context has seen can sway its tie-breaks.
    z3::with_z3_config(&Config::new(), || {
        circuits
            .iter()
            .map(|circuit| is_hopeful(circuit).then(|| optimise(circuit, budget))?)
            .collect()
    })
}

fn optimise(circuit: &Circuit, budget: u32) -> Option<Vec<OfferId>> {
    let optimiser = Optimize::new();
    let mut params = Params::new();
    params.set_u32("rlimit", budget);
    optimiser.set_params(&params);

    // Implications one way are enough: nothing rewards a gate for being true.
    let gates: Vec<Bool> = (0..circuit.gates.len())
        .map(|gate| Bool::new_const(gate as u32))
        .collect();
    for (gate, value) in circuit.gates.iter().zip(&gates) {
        let false_inputs = gate.inputs().iter().map(|&input| gates[input].not());
        match gate {
            Gate::Untaken => {}
            Gate::All(_) => optimiser.assert(Bool::or(
                &false_inputs.chain([value.clone()]).collect::<Vec<_>>(),
            )),
            Gate::Any(_) => {
                false_inputs.for_each(|input| optimiser.assert(Bool::or(&[&input, value])))
            }
        }
    }
    for &goal in &circuit.goals {
        optimiser.assert(gates[goal].not());
    }
    for offer in &circuit.offers {
        optimiser.assert_soft(&gates[offer.gate], offer.price, None);
    }
    if optimiser.check(&[]) != SatResult::Sat {
        tracing::debug!(
            gates = gates.len(),
            offers = circuit.offers.len(),
            "Z3 ran out of budget"
        );
        return None;
    }
    let model = optimiser.get_model()?;
    let mut taken = Vec::new();
    for (id, offer) in circuit.offers.iter().enumerate() {
        if !model.eval(&gates[offer.gate], true)?.as_bool()? {
            taken.push(id);
        }
    }
    Some(taken)
}
