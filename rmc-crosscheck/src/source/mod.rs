//! Turns the threads of an RMC or C test into source for real compilers.
//!
//! The source computes what the explorer does: operands are evaluated left to right, arithmetic wraps, and every
//! variable starts at its initial value. The walk over a thread is shared, and a `Syntax` spells each piece.

mod c;
mod expression;
mod memory;
mod rust;
mod statement;
mod syntax;

use std::collections::HashMap;

use rmc_model::c::{Function, VariableId};
pub use rmc_model::parse::Error;
use rmc_model::test::address;

use self::syntax::{Code, Linkage, Syntax, Value};

/// A language that can use RMC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// C11 with GNU extensions, using `rmc.h`.
    C,
    /// Rust 2024 without `std`, using the `rmc` crate.
    Rust,
}

/// One thread, to become one function.
#[derive(Clone, Debug)]
pub struct Unit<'a> {
    /// The function's symbol.
    pub name: String,
    /// The thread.
    pub function: &'a Function,
    /// The variables whose final values the function reports.
    pub results: Vec<String>,
}

/// A source file with a function for each unit, which has the C calling convention and the thread's parameters.
///
/// Every way out passes one comment in inline assembly: `rmc-results`, then the register that holds each result as
/// an `intptr_t`. With `inline_helpers`, all that is in an inline function, which the named one calls.
pub fn file(language: Language, units: &[Unit], inline_helpers: bool) -> Result<String, Error> {
    let syntax: &dyn Syntax = match language {
        Language::C => &c::C,
        Language::Rust => &rust::Rust,
    };
    let mut code = Code::default();
    for (index, unit) in units.iter().enumerate() {
        let mut writer = Writer::new(syntax, unit.function);
        if !is_identifier(&unit.name) {
            return Err(writer.error(format!("{:?} cannot name a function", unit.name)));
        }
        let parameters: Vec<Value> = (0..unit.function.parameter_count)
            .map(|index| writer.variable(VariableId(index)))
            .collect();
        let mut body = writer.body(&unit.results)?;
        if inline_helpers {
            let helper = format!("rmc_body_{index}");
            code.line("");
            code.append(syntax.function(&helper, Linkage::Inline, &parameters, body));
            body = Code::default();
            body.line(format!("{};", syntax::call(&helper, &parameters)));
        }
        code.line("");
        code.append(syntax.function(&unit.name, Linkage::External, &parameters, body));
    }
    Ok(format!("{}{code}", syntax.prelude()))
}

fn in_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(in_identifier)
}

/// A name that is unique by its prefix and number, and no keyword or macro. The original is only for the reader.
fn identifier(prefix: char, number: usize, original: &str) -> String {
    let original: String = original.chars().filter(|&c| in_identifier(c)).collect();
    format!("{prefix}{number}_{original}")
}

/// Writes one function.
struct Writer<'a> {
    syntax: &'a dyn Syntax,
    function: &'a Function,
    /// The number of each tag and each label.
    numbers: HashMap<&'a str, usize>,
    /// How many temporaries, loops and `switch` statements there are so far.
    count: usize,
    breaks: Vec<usize>,
    continues: Vec<usize>,
}

impl<'a> Writer<'a> {
    fn new(syntax: &'a dyn Syntax, function: &'a Function) -> Self {
        Self {
            syntax,
            function,
            numbers: HashMap::new(),
            count: 0,
            breaks: Vec::new(),
            continues: Vec::new(),
        }
    }

    fn error(&self, cause: String) -> Error {
        Error::new(self.function.position, cause)
    }

    fn variable(&self, id: VariableId) -> Value {
        let variable = &self.function.variables[id.0];
        Value::new(identifier('v', id.0, &variable.name), &variable.ty)
    }

    fn tag(&mut self, name: &'a str) -> String {
        let next = self.numbers.len();
        identifier('t', *self.numbers.entry(name).or_insert(next), name)
    }

    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn body(&mut self, results: &[String]) -> Result<Code, Error> {
        let (function, mut code) = (self.function, Code::default());
        let locals = function.variables.iter().enumerate();
        for (index, variable) in locals.skip(function.parameter_count) {
            if (address(0)..address(rmc_model::parse::MAX_LOCATIONS)).contains(&variable.initial) {
                return Err(self.error(format!(
                    "`{}` starts as an address; in compiled code only a parameter can",
                    variable.name
                )));
            }
            let initial = self.syntax.constant(variable.initial, &variable.ty);
            let name = self.variable(VariableId(index));
            code.line(self.syntax.declare(&name, &initial));
        }
        let result = |name: &String| match function.variable(name) {
            Some(variable) => Ok(self.variable(variable)),
            None => Err(self.error(format!("P{} has no variable `{name}`", function.thread))),
        };
        let results: Vec<Value> = results.iter().map(result).collect::<Result<_, _>>()?;
        let body = self.statements(&function.body)?;
        code.append(self.syntax.reporting(body, &results));
        Ok(code)
    }
}
