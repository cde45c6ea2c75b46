//! What the end-to-end tests and the tools in `bin/` share: running the real compilers, and reading
//! the assembly that they produce. See `tests/README.md`.

pub mod assembly;
mod case_study;
mod compilers;
pub mod large;
mod pattern;
pub mod pipeline;
mod process;
pub mod trace;
pub mod twins;
mod variant;
pub mod workloads;
mod workspace;

pub use case_study::CaseStudy;
pub use compilers::{Compilers, Language};
pub use process::{Usage, measure, run};
pub use variant::Variant;
pub use workspace::{cargo, cargo_build, in_repo, scratch};
