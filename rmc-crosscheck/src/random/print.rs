//! Prints a program as an RMC litmus test.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use rmc_model::c::macro_of_kind;

use super::{
    Condition, Location, Name, Operation, Place, Program, Special, Statement, Value, Zero,
};

/// Where pointers point before they are set.
const DEFAULT_TARGET: Location = Location::Relaxed(3);

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match *self {
            Self::Relaxed(index) => ["x", "y", "z", "w"][usize::from(index)],
            Self::Plain => "d",
            Self::Consistent(index) => ["s", "t", "u"][usize::from(index)],
        })
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let threads: Vec<Printer> = self.threads.iter().map(|body| Printer::new(body)).collect();
        let mut locations: BTreeSet<Location> = threads
            .iter()
            .flat_map(|thread| thread.locations.clone())
            .collect();
        let shares_pointer = threads.iter().any(|thread| thread.shares_pointer);
        locations.extend(shares_pointer.then_some(DEFAULT_TARGET));
        writeln!(f, "RMC {}", self.name)?;
        let pointer = if shares_pointer {
            format!(" int *p = &{DEFAULT_TARGET};")
        } else {
            String::new()
        };
        writeln!(
            f,
            "{{{}{pointer} }}",
            locations
                .iter()
                .map(|name| format!(" {name} = 0;"))
                .collect::<Vec<_>>()
                .concat()
        )?;
        let mut observed = Vec::new();
        for (index, thread) in threads.iter().enumerate() {
            let declare = |&location: &Location| {
                format!(
                    "{} *{location}",
                    if location == Location::Plain {
                        "int"
                    } else {
                        "rmc_int"
                    }
                )
            };
            let mut parameters: Vec<String> = thread.locations.iter().map(declare).collect();
            parameters.extend(
                thread
                    .shares_pointer
                    .then(|| "_Rmc(rmc_int *) *p".to_owned()),
            );
            writeln!(f, "\nP{index}({}) {{", parameters.join(", "))?;
            for register in &thread.registers {
                writeln!(f, "  int r{register} = 0;")?;
                observed.push(format!("{index}:r{register}"));
            }
            if thread.has_pointer {
                writeln!(f, "  rmc_int *q = {DEFAULT_TARGET};")?;
                observed.push(format!("{index}:q"));
            }
            writeln!(f, "{}}}", thread.text)?;
        }
        observed.extend(locations.iter().map(Location::to_string));
        let observed: Vec<String> = observed.into_iter().map(|name| name + ";").collect();
        writeln!(f, "\nlocations [{}]\nexists (true)", observed.join(" "))
    }
}

/// One thread's body, and what it turned out to use.
#[derive(Default)]
struct Printer {
    text: String,
    depth: usize,
    tags: BTreeSet<Name>,
    registers: BTreeSet<Name>,
    locations: BTreeSet<Location>,
    has_pointer: bool,
    shares_pointer: bool,
}

impl Printer {
    fn new(body: &[Statement]) -> Self {
        // The first pass finds the tags, as an edge that names a missing one has to be left out.
        let mut first = Self::default();
        first.block(body);
        let mut printer = Self {
            tags: first.tags,
            ..Self::default()
        };
        printer.block(body);
        printer
    }

    fn line(&mut self, text: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.depth), text.as_ref());
    }

    fn block(&mut self, body: &[Statement]) {
        self.depth += 1;
        body.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn nested(&mut self, open: String, body: &[Statement], close: &str) {
        self.line(open);
        self.block(body);
        self.line(close);
    }

    fn statement(&mut self, statement: &Statement) {
        let line = match *statement {
            Statement::Edge {
                kind,
                scoped,
                from,
                to,
            } => {
                if [from, to]
                    .iter()
                    .flatten()
                    .any(|tag| !self.tags.contains(tag))
                {
                    return;
                }
                let [from, to] = [(from, "pre"), (to, "post")]
                    .map(|(tag, all)| tag.map_or(all.to_owned(), |tag| self.tag(tag)));
                format!("{}({from}, {to});", macro_of_kind(kind, scoped))
            }
            Statement::Access {
                tag,
                place,
                operation,
            } => self.access(tag, place, operation),
            Statement::LoadPointer(tag) => {
                self.shares_pointer = true;
                format!(
                    "{} = {};",
                    self.pointer(),
                    self.label(tag, "rmc_load(p)".into())
                )
            }
            Statement::StorePointer(tag, location) => {
                self.shares_pointer = true;
                let store = format!("rmc_store(p, {})", self.location(location));
                self.label(tag, store) + ";"
            }
            Statement::Redirect(location) => {
                format!("{} = {};", self.pointer(), self.location(location))
            }
            Statement::Spin(tag, location) => {
                let load = format!("rmc_load({})", self.location(location));
                format!("while ({} == 0) {{}}", self.label(tag, load))
            }
            Statement::Special(tag, Special::Noop) => format!("LS({}, rmc_noop());", self.tag(tag)),
            Statement::Special(tag, Special::Push) => format!("LS({}, rmc_push());", self.tag(tag)),
            Statement::Special(tag, Special::Pre) => format!("LPRE({});", self.tag(tag)),
            Statement::Special(tag, Special::Post) => format!("LPOST({});", self.tag(tag)),
            Statement::Group(tag, ref body) => {
                let open = format!("LS({}, {{", self.tag(tag));
                return self.nested(open, body, "});");
            }
            Statement::If(condition, ref then, ref otherwise) => {
                let open = format!("if ({}) {{", self.condition(condition));
                if otherwise.is_empty() {
                    return self.nested(open, then, "}");
                }
                self.line(open);
                self.block(then);
                return self.nested("} else {".into(), otherwise, "}");
            }
            Statement::Twice(ref body) => {
                return self.nested(
                    format!("for (int i{0} = 0; i{0} < 2; i{0}++) {{", self.depth),
                    body,
                    "}",
                );
            }
            Statement::Return => "return;".into(),
        };
        self.line(line);
    }

    fn access(&mut self, tag: Option<Name>, place: Place, operation: Operation) -> String {
        let (address, location) = match place {
            Place::Direct(location) => (self.location(location), location),
            Place::Offset(location, zero, register) => (
                format!(
                    "{} + {}",
                    self.location(location),
                    self.zero(zero, register)
                ),
                location,
            ),
            Place::Select(register, a, b) => (
                format!(
                    "{} ? {} : {}",
                    self.register(register),
                    self.location(a),
                    self.location(b)
                ),
                a,
            ),
            Place::Pointer => (self.pointer().to_owned(), DEFAULT_TARGET),
        };
        let sc = if matches!(location, Location::Consistent(_)) {
            "_sc"
        } else {
            ""
        };
        let (result, call) = match operation {
            Operation::Load(result) if location == Location::Plain => {
                (result, format!("*({address})"))
            }
            Operation::Store(value) if location == Location::Plain => {
                (None, format!("*({address}) = {}", self.value(value)))
            }
            Operation::Load(result) => (result, format!("rmc_load{sc}({address})")),
            Operation::Store(value) => (
                None,
                format!("rmc_store{sc}({address}, {})", self.value(value)),
            ),
            Operation::Exchange(result, value) => (
                result,
                format!("rmc_exchange{sc}({address}, {})", self.value(value)),
            ),
            Operation::Add(result, amount) => {
                (result, format!("rmc_fetch_add{sc}({address}, {amount})"))
            }
            Operation::CompareExchange {
                result,
                expected,
                new,
                weak,
            } => {
                let strength = if weak { "weak" } else { "strong" };
                let call = format!(
                    "rmc_compare_exchange_{strength}{sc}({address}, &e, {})",
                    self.value(new)
                );
                let keep = result
                    .map(|result| format!(" {} = e;", self.register(result)))
                    .unwrap_or_default();
                // Half of them, by a choice that shrinking the rest of the program leaves alone.
                let call = match self.label(tag, call) {
                    call if weak != (expected % 2 == 0) => call.replacen("L(", "LSUCCESS(", 1),
                    call => call,
                };
                return format!("{{ int e = {expected}; {call};{keep} }}");
            }
        };
        let assignment = result
            .map(|result| format!("{} = ", self.register(result)))
            .unwrap_or_default();
        format!("{assignment}{};", self.label(tag, call))
    }

    fn label(&mut self, tag: Option<Name>, expression: String) -> String {
        tag.map_or(expression.clone(), |tag| {
            format!("L({}, {expression})", self.tag(tag))
        })
    }

    fn tag(&mut self, tag: Name) -> String {
        self.tags.insert(tag);
        char::from(b'a' + tag).into()
    }

    fn register(&mut self, register: Name) -> String {
        self.registers.insert(register);
        format!("r{register}")
    }

    fn location(&mut self, location: Location) -> String {
        self.locations.insert(location);
        location.to_string()
    }

    fn pointer(&mut self) -> &'static str {
        self.has_pointer = true;
        self.locations.insert(DEFAULT_TARGET);
        "q"
    }

    fn zero(&mut self, zero: Zero, register: Name) -> String {
        let r = self.register(register);
        match zero {
            Zero::Xor => format!("({r} ^ {r})"),
            Zero::Subtract => format!("({r} + 1 - {r} - 1)"),
            Zero::Masks => format!("({r} & 1 & 2)"),
            Zero::ShiftByte => format!("((unsigned char){r} >> 8)"),
            Zero::Shift => format!("({r} >> 8)"),
            Zero::HighBit => format!("({r} & 128)"),
        }
    }

    fn value(&mut self, value: Value) -> String {
        match value {
            Value::Constant(constant) => constant.to_string(),
            Value::Disguised(constant, zero, register) => {
                format!("{constant} + {}", self.zero(zero, register))
            }
            Value::Sum(register, constant) => format!("{} + {constant}", self.register(register)),
        }
    }

    fn condition(&mut self, condition: Condition) -> String {
        match condition {
            Condition::Equal(register, constant) => {
                format!("{} == {constant}", self.register(register))
            }
            Condition::NotZero(register) => self.register(register),
            Condition::Disguised(zero, register) => format!("{} == 0", self.zero(zero, register)),
            Condition::Same(a, b) => format!("{} == {}", self.register(a), self.register(b)),
            Condition::PointerIs(location) => {
                format!("{} == {}", self.pointer(), self.location(location))
            }
        }
    }
}
