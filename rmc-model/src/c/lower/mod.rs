//! Translates a [`Function`] to the register machine.
//!
//! Variable `n` is register `n`, and a value is always extended to a word as its type says.

mod arithmetic;
mod code;
mod expression;
mod statement;

use std::collections::HashMap;

use self::code::{Code, Mark, Shape};
use super::{Expression, Function, VariableId};
use crate::program::{Expr, Thread};

#[derive(Default)]
struct Lowering<'a> {
    code: Code,
    /// The parameters that are never assigned. As constants, they show which location an access touches.
    fixed: HashMap<VariableId, u64>,
    breaks: Vec<Mark>,
    continues: Vec<Mark>,
    targets: HashMap<&'a str, Mark>,
}

/// The thread that runs `function`.
pub fn lower(function: &Function) -> Thread {
    let mut lowering = Lowering::default();
    for (index, variable) in function.variables.iter().enumerate() {
        lowering.code.declare(&variable.name, variable.initial);
        if index < function.parameter_count {
            lowering.fixed.insert(VariableId(index), variable.initial);
        }
    }
    function.visit_expressions(|expression| {
        if let Some(variable) = expression.assigned() {
            lowering.fixed.remove(&variable);
        }
    });
    lowering.code.line = function.position.line;
    lowering.arm(&function.body);
    lowering.code.finish()
}

/// The value of a constant expression.
pub fn constant(expression: &Expression) -> Option<u64> {
    match Lowering::default().value(expression) {
        Expr::Constant(value) if expression.is_pure() => Some(value),
        _ => None,
    }
}

impl Lowering<'_> {
    /// Runs `body`, whose code is a region that scoped edges can be bound to.
    fn region<T>(&mut self, shape: Shape, body: impl FnOnce(&mut Self) -> T) -> T {
        let region = self.code.open(shape);
        let result = body(self);
        self.code.close(region);
        result
    }
}
