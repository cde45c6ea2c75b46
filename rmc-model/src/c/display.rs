//! Prints the syntax tree as litmus C, which parses to the same thread again.

use std::fmt::{self, Display, Formatter};

use super::{
    Atomic, Expression, Family, Function, Kind, Label, Loop, LoopForm, ORDERS, Object, Operation,
    Operator, Place, Qualifier, Section, Statement, StatementKind, Type, Width,
};
use crate::program::{EdgeKind, Fence, Order};

// The levels of precedence on either side of [`Operator::precedence`].
const COMMA: i8 = -2;
const ASSIGNMENT: i8 = -1;
const CONDITIONAL: i8 = 0;
const OR: i8 = 1;
const AND: i8 = 2;
const PREFIX: i8 = 11;
const POSTFIX: i8 = 12;

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Void => f.write_str("void"),
            Self::Bool => f.write_str("bool"),
            Self::Pointer(object) => f.write_str(&declaration(object, "*")),
            Self::Integer { width, signed } => f.write_str(match (width, signed) {
                (Width::Char, true) => "int8_t",
                (Width::Char, false) => "uint8_t",
                (Width::Short, true) => "int16_t",
                (Width::Short, false) => "uint16_t",
                (Width::Int, true) => "int",
                (Width::Int, false) => "unsigned",
                (Width::Long, true) => "intptr_t",
                (Width::Long, false) => "uintptr_t",
                (Width::LongLong, true) => "int64_t",
                (Width::LongLong, false) => "uint64_t",
            }),
        }
    }
}

impl Display for Object {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match (self.qualifier, &self.ty) {
            (Qualifier::Plain, ty) => ty.fmt(f),
            (Qualifier::Volatile, ty @ Type::Pointer(_)) => write!(f, "{ty}volatile"),
            (Qualifier::Volatile, ty) => write!(f, "volatile {ty}"),
            (Qualifier::Atomic, &Type::INT) => f.write_str("atomic_int"),
            (Qualifier::Atomic, ty) => write!(f, "_Atomic({ty})"),
        }
    }
}

fn declaration(ty: &impl Display, declarator: &str) -> String {
    let ty = ty.to_string();
    let space = if ty.ends_with('*') { "" } else { " " };
    format!("{ty}{space}{declarator}")
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let parameters: Vec<_> = (self.parameters().iter())
            .map(|parameter| declaration(&parameter.ty, &parameter.name))
            .collect();
        let body = self.block(&self.body, 0);
        write!(f, "P{}({}) {body}", self.thread, parameters.join(", "))
    }
}

impl Function {
    fn block(&self, body: &[Statement], depth: usize) -> String {
        format!("{{\n{}{}}}", self.lines(body, depth + 1), indent(depth))
    }

    fn lines(&self, body: &[Statement], depth: usize) -> String {
        let line = |statement| indent(depth) + &self.statement(statement, depth) + "\n";
        body.iter().map(line).collect()
    }

    fn statement(&self, statement: &Statement, depth: usize) -> String {
        match &statement.kind {
            StatementKind::Expression(value) => self.operand(value, COMMA) + ";",
            StatementKind::Declare(variable, value) => {
                let variable = &self.variables[variable.0];
                let declaration = declaration(&variable.ty, &variable.name);
                match value {
                    Some(value) => format!("{declaration} = {};", self.operand(value, ASSIGNMENT)),
                    None => declaration + ";",
                }
            }
            StatementKind::Block(body) => self.block(body, depth),
            StatementKind::If(condition, then, otherwise) => {
                let condition = self.operand(condition, COMMA);
                let first = format!("if ({condition}) {}", self.block(then, depth));
                match otherwise[..] {
                    [] => first,
                    _ => first + " else " + &self.block(otherwise, depth),
                }
            }
            StatementKind::Loop(repeat) => self.repeat(repeat, depth),
            StatementKind::Switch(value, sections) => self.switch(value, sections, depth),
            StatementKind::Break => "break;".into(),
            StatementKind::Continue => "continue;".into(),
            StatementKind::Return => "return;".into(),
            StatementKind::Goto(label) => format!("goto {label};"),
            StatementKind::Target(label) => format!("{label}:;"),
            StatementKind::Action(tag, body) => {
                let body: Vec<_> = body.iter().map(|s| self.statement(s, depth)).collect();
                let body = body.join(" ");
                let last = body.strip_suffix(';').filter(|rest| !rest.ends_with(':'));
                format!("LS({tag}, {});", last.unwrap_or(&body))
            }
        }
    }

    fn repeat(&self, repeat: &Loop, depth: usize) -> String {
        let condition = self.operand(&repeat.condition, COMMA);
        let body = self.block(&repeat.body, depth);
        match &repeat.form {
            LoopForm::While => format!("while ({condition}) {body}"),
            LoopForm::Do => format!("do {body} while ({condition});"),
            LoopForm::For(step) => {
                format!("for (; {condition}; {}) {body}", self.operand(step, COMMA))
            }
        }
    }

    fn switch(&self, value: &Expression, sections: &[Section], depth: usize) -> String {
        let mut text = format!("switch ({}) {{\n", self.operand(value, COMMA));
        for section in sections {
            for case in &section.cases {
                text += &indent(depth);
                text += &match case {
                    Some(case) => format!("case {}:\n", *case as i64),
                    None => "default:\n".into(),
                };
            }
            text += &self.lines(&section.body, depth + 1);
        }
        text + &indent(depth) + "}"
    }

    /// `expression`, in parentheses unless it binds at least as tightly as `level`.
    fn operand(&self, expression: &Expression, level: i8) -> String {
        match self.expression(expression) {
            (text, own) if own >= level => text,
            (text, _) => format!("({text})"),
        }
    }

    fn infix(&self, a: &Expression, symbol: &str, b: &Expression, level: i8) -> (String, i8) {
        let (a, b) = (self.operand(a, level), self.operand(b, level + 1));
        let space = if level == COMMA { "" } else { " " };
        (format!("{a}{space}{symbol} {b}"), level)
    }

    fn prefix(&self, symbol: &str, operand: &Expression) -> (String, i8) {
        let operand = self.operand(operand, PREFIX);
        let would_merge = symbol == "-" && operand.starts_with('-');
        let space = if would_merge { " " } else { "" };
        (format!("{symbol}{space}{operand}"), PREFIX)
    }

    fn place(&self, place: &Place) -> (String, i8) {
        match place {
            Place::Variable(variable) => (self.variables[variable.0].name.clone(), POSTFIX),
            Place::Memory(address, _) => self.prefix("*", address),
        }
    }

    fn assignment(&self, place: &Place, operator: &str, value: &Expression) -> (String, i8) {
        let (place, value) = (self.place(place).0, self.operand(value, ASSIGNMENT));
        (format!("{place} {operator}= {value}"), ASSIGNMENT)
    }

    fn increment(&self, place: &Place, operator: Operator) -> (String, i8) {
        let symbol = operator.symbol().repeat(2);
        match self.place(place) {
            (place, POSTFIX) => (place + &symbol, POSTFIX),
            (place, _) => (format!("({place}){symbol}"), POSTFIX),
        }
    }

    fn conditional(&self, condition: &Expression, a: &Expression, b: &Expression) -> (String, i8) {
        let (a, b) = (self.operand(a, COMMA), self.operand(b, CONDITIONAL));
        let text = format!("{} ? {a} : {b}", self.operand(condition, OR));
        (text, CONDITIONAL)
    }

    /// The text, and its level of precedence.
    fn expression(&self, expression: &Expression) -> (String, i8) {
        match &expression.kind {
            Kind::Read(place) => self.place(place),
            Kind::Convert(a) => self.expression(a),
            Kind::Cast(a) => self.prefix(&format!("({})", expression.ty), a),
            Kind::Negate(a) => self.prefix("-", a),
            Kind::Complement(a) => self.prefix("~", a),
            Kind::Not(a) => self.prefix("!", a),
            Kind::Binary(op, a, b) => self.infix(a, op.symbol(), b, op.precedence() as i8),
            Kind::And(a, b) => self.infix(a, "&&", b, AND),
            Kind::Or(a, b) => self.infix(a, "||", b, OR),
            Kind::Comma(a, b) => self.infix(a, ",", b, COMMA),
            Kind::Conditional(condition, a, b) => self.conditional(condition, a, b),
            Kind::Assign(place, value) => self.assignment(place, "", value),
            Kind::Modify(m) if m.postfix => self.increment(&m.place, m.operator),
            Kind::Modify(m) => self.assignment(&m.place, m.operator.symbol(), &m.operand),
            Kind::Constant(value) => (literal(*value, &expression.ty), POSTFIX),
            Kind::Atomic(atomic) => (self.atomic(atomic), POSTFIX),
            Kind::Fence(kind) => (fence_call(*kind), POSTFIX),
            Kind::Label(label, tag, value) => {
                let arguments = [tag.clone(), self.operand(value, ASSIGNMENT)];
                (call(label.name(), &arguments), POSTFIX)
            }
            Kind::Pre(tag) => (format!("LPRE({tag})"), POSTFIX),
            Kind::Post(tag) => (format!("LPOST({tag})"), POSTFIX),
            Kind::Edge(edge) => {
                let ends = [(&edge.from, "pre"), (&edge.to, "post")];
                let ends = ends.map(|(tag, own)| tag.as_deref().unwrap_or(own).to_owned());
                (call(edge_macro(edge), &ends), POSTFIX)
            }
        }
    }

    fn atomic(&self, atomic: &Atomic) -> String {
        let argument = |value| self.operand(value, ASSIGNMENT);
        let mut arguments = vec![argument(&atomic.address)];
        match &atomic.operation {
            Operation::Load => {}
            Operation::Store(a) | Operation::Exchange(a) | Operation::Fetch(_, a) => {
                arguments.push(argument(a));
            }
            Operation::CompareExchange {
                expected, desired, ..
            } => {
                arguments.push(match expected {
                    Place::Variable(_) => format!("&{}", self.place(expected).0),
                    Place::Memory(address, _) => argument(address),
                });
                arguments.push(argument(desired));
            }
        }
        let verb = atomic.operation.verb();
        let name = match (atomic.family, atomic.order) {
            (Family::C11, Order::Plain) => "atomic_init".to_owned(),
            (Family::Rmc, Order::Plain) => "rmc_init".to_owned(),
            (Family::Rmc, Order::SeqCst) => format!("rmc_{verb}_sc"),
            (Family::Rmc, _) => format!("rmc_{verb}"),
            (Family::C11, order) => {
                arguments.push(order_name(order).into());
                if let Operation::CompareExchange { failure, .. } = atomic.operation {
                    arguments.push(order_name(failure).into());
                }
                format!("atomic_{verb}_explicit")
            }
        };
        call(&name, &arguments)
    }
}

fn indent(depth: usize) -> String {
    "  ".repeat(depth)
}

fn call(name: &str, arguments: &[String]) -> String {
    format!("{name}({})", arguments.join(", "))
}

fn literal(value: u64, ty: &Type) -> String {
    let Type::Integer { width, signed } = *ty else {
        return "NULL".into();
    };
    let length = match width {
        Width::LongLong => "ll",
        Width::Long => "l",
        _ => "",
    };
    format!("{value}{}{length}", if signed { "" } else { "u" })
}

/// The call that makes a fence of C or RMC.
pub fn fence_call(fence: Fence) -> String {
    match fence {
        Fence::Language(order) => format!("atomic_thread_fence({})", order_name(order)),
        Fence::Push => "rmc_push()".into(),
        Fence::PushHere => "rmc_push_here()".into(),
        Fence::Noop => "rmc_noop()".into(),
        Fence::Between(..) | Fence::Light | Fence::Isync => unreachable!("C has no such fence"),
    }
}

/// The name of one of the [`ORDERS`].
pub fn order_name(order: Order) -> &'static str {
    let entry = ORDERS.iter().find(|(_, known)| *known == order);
    entry.expect("C has no other order").0
}

/// The macro that declares `edge`.
pub fn edge_macro(edge: &super::Edge) -> &'static str {
    macro_of_kind(edge.kind, edge.scoped)
}

/// The macro that declares an edge of this kind, scoped or not.
pub fn macro_of_kind(kind: EdgeKind, scoped: bool) -> &'static str {
    match (kind, scoped) {
        (EdgeKind::Execution, false) => "XEDGE",
        (EdgeKind::Execution, true) => "XEDGE_HERE",
        (EdgeKind::Visibility, false) => "VEDGE",
        (EdgeKind::Visibility, true) => "VEDGE_HERE",
        (EdgeKind::Push, false) => "PEDGE",
        (EdgeKind::Push, true) => "PEDGE_HERE",
    }
}

impl Label {
    /// The name of its macro.
    pub fn name(self) -> &'static str {
        match self {
            Self::Evaluation => "L",
            Self::Success => "LSUCCESS",
            Self::Give => "LGIVE",
            Self::Take => "LTAKE",
        }
    }
}

impl Operation {
    /// The name of its function, without the prefix and suffix of its family.
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Store(_) => "store",
            Self::Exchange(_) => "exchange",
            Self::Fetch(operator, _) => operator.fetch().expect("it is a fetch operator"),
            Self::CompareExchange { weak: false, .. } => "compare_exchange_strong",
            Self::CompareExchange { weak: true, .. } => "compare_exchange_weak",
        }
    }
}

impl Operator {
    /// The atomic operation that applies it, if there is one.
    pub fn fetch(self) -> Option<&'static str> {
        match self {
            Self::Add => Some("fetch_add"),
            Self::Subtract => Some("fetch_sub"),
            Self::And => Some("fetch_and"),
            Self::Or => Some("fetch_or"),
            Self::Xor => Some("fetch_xor"),
            _ => None,
        }
    }
}
