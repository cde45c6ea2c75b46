//! Lists every outcome of a litmus test under a memory model. It knows neither LLVM nor the solver.

pub mod asm;
pub mod c;
mod coherence;
pub mod execution;
pub mod explore;
pub mod graph;
pub mod model;
pub mod parse;
mod paths;
pub mod program;
mod reads_from;
pub mod relation;
pub mod report;
mod term;
pub mod test;
