//! The LLVM plugin that compiles RMC edges.
//!
//! For each function that calls a marker (`markers`), it exposes the accesses (`prepare`), studies the control flow
//! (`cfg`, `frequency`, `actions`, `scope`, `access`, `dependency`), states a problem for the solver (`describe`, `edges`, `nodes`),
//! gets a checked answer (`solve`), tells the user about it if asked (`explain`), and carries it out (`rewrite`,
//! `protect`, `emit`). Other functions are left as they are.

mod access;
mod actions;
mod attributes;
mod cfg;
mod dependency;
mod describe;
mod edges;
mod emit;
mod explain;
mod frequency;
mod llvm;
mod markers;
mod mistakes;
mod nodes;
mod options;
mod polling;
mod prepare;
mod protect;
mod reentry;
mod rewrite;
mod scope;
mod solve;
mod streaming;
mod target;
mod transfer;
mod unwind;

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::llvm::{Function, Module, Severity};
use crate::markers::{EdgeMarker, Marker};
use crate::options::Options;

/// A reason to stop the build.
#[derive(Debug)]
struct Error {
    /// The file and line in the user's source.
    place: String,
    cause: String,
}

impl Error {
    fn new(place: &str, cause: impl ToString) -> Self {
        Self {
            place: place.to_owned(),
            cause: cause.to_string(),
        }
    }
}

fn report(module: &Module, severity: Severity, place: &str, cause: &str) {
    llvm::diagnose(module, severity, &format!("{place}: rmc: {cause}"));
}

/// Compiles every marked function, and says whether there were any.
fn run(module: &Module) -> bool {
    // Unwinding into the host compiler would abort it.
    catch_unwind(AssertUnwindSafe(|| compile_module(module))).unwrap_or_else(|_| {
        let file = module.get_source_file_name().to_string_lossy();
        report(
            module,
            Severity::Error,
            &file,
            "internal error; please report it with this file",
        );
        true
    })
}

fn compile_module(module: &Module) -> bool {
    let marked: HashSet<Function> = markers::marked_functions(module);
    if marked.is_empty() {
        return false;
    }
    for function in module
        .get_functions()
        .filter(|function| marked.contains(function))
    {
        if let Err(errors) = compile_function(module, function, &marked) {
            errors
                .iter()
                .for_each(|error| report(module, Severity::Error, &error.place, &error.cause));
        }
        markers::erase(function);
    }
    markers::erase_declarations(module);
    true
}

fn compile_function(
    module: &Module,
    function: Function,
    marked: &HashSet<Function>,
) -> Result<(), Vec<Error>> {
    // Mistakes are looked for first, while the labels in dead code are still there.
    let markers: Vec<Marker> = markers::read(function)
        .map_err(|error| vec![error])?
        .into_values()
        .collect();
    mistakes::find(&markers)?;
    let edges: Vec<&EdgeMarker> = markers.iter().filter_map(Marker::edge).collect();
    let Some(EdgeMarker { place, options, .. }) = edges.first() else {
        return explain::without_edges(module, function, &markers).map_err(|error| vec![error]);
    };
    let here = |cause: String| vec![Error::new(place, cause)];
    let options: Options = options.parse().map_err(here)?;
    let warn = |cause: &str| report(module, Severity::Warning, place, cause);

    options.with_logging(|| {
        let name = function.get_name().to_string_lossy();
        let _span = tracing::debug_span!("function", %name, %place).entered();
        let target = target::of(module, &options);
        let misplaced = markers
            .iter()
            .any(|marker| matches!(marker, Marker::Function(own) if !name.contains(own)));

        prepare::prepare(module, function, marked).map_err(here)?;
        let description =
            describe::describe(module, function, &target, &edges).map_err(|error| vec![error])?;
        let problem = &description.problem;
        let answer = match misplaced {
            true => solve::last_resort(
                problem,
                "rustc inlined this code before the plugin ran",
                warn,
            ),
            false => solve::solve(problem, &options, place, warn),
        }
        .map_err(here)?;
        explain::explain(module, function, &markers, &target, &description, &answer)
            .map_err(|error| vec![error])?;
        rewrite::rewrite(module, &target, &description, &answer.placement);
        Ok(())
    })
}
