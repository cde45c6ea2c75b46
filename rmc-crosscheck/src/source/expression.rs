//! Expressions. Where the order of operands could matter, each goes into a temporary first.

use rmc_model::c::{Expression, Kind, Label, Operator, Type, edge_macro};
use rmc_model::program::Edge;

use super::memory::is_lone;
use super::syntax::Value;
use super::{Error, Writer};

/// The statements that have to run before some expression.
pub type Steps = Vec<String>;

impl<'a> Writer<'a> {
    pub(super) fn value(&mut self, expression: &'a Expression) -> Result<Value, Error> {
        let text = self.text(expression)?;
        Ok(Value::new(text, &expression.ty))
    }

    fn text(&mut self, expression: &'a Expression) -> Result<String, Error> {
        let ty = &expression.ty;
        match &expression.kind {
            Kind::Constant(value) => Ok(self.syntax.constant(*value, ty)),
            Kind::Cast(a) | Kind::Convert(a) => self.value(a).map(|a| self.convert(a, ty).text),
            Kind::Negate(a) => self.value(a).map(|a| self.negate(&a)),
            Kind::Complement(a) => self.value(a).map(|a| self.syntax.complement(&a)),
            Kind::Binary(operator, a, b) if !operator.is_comparison() => {
                self.binary(*operator, a, b)
            }
            Kind::Binary(..) | Kind::Not(_) | Kind::And(..) | Kind::Or(..) => {
                (self.truth(expression)).map(|truth| self.syntax.of_truth(&truth, ty))
            }
            Kind::Conditional(condition, a, b) => self.conditional(condition, a, b),
            Kind::Comma(a, b) => self.comma(a, b),
            Kind::Read(place) => self.read_place(place),
            Kind::Assign(place, value) => self.assign(place, value),
            Kind::Modify(modify) => self.modify(modify),
            Kind::Atomic(atomic) => self.atomic(atomic, expression, None),
            Kind::Fence(fence) => Ok(self.syntax.fence(*fence)),
            Kind::Label(label, tag, value) => self.label(*label, tag, value),
            Kind::Pre(tag) => Ok(self.syntax.marker("LPRE", &[&self.tag(tag)])),
            Kind::Post(tag) => Ok(self.syntax.marker("LPOST", &[&self.tag(tag)])),
            Kind::Edge(edge) => Ok(self.edge(edge)),
        }
    }

    /// Whether `expression` is not zero.
    pub(super) fn truth(&mut self, expression: &'a Expression) -> Result<String, Error> {
        match &expression.kind {
            Kind::Binary(operator, a, b) if operator.is_comparison() => {
                self.binary(*operator, a, b)
            }
            Kind::Not(a) => self.truth(a).map(|a| format!("(!{a})")),
            Kind::And(a, b) => self.logical(a, "&&", b),
            Kind::Or(a, b) => self.logical(a, "||", b),
            _ => self.value(expression).map(|v| self.syntax.truth(&v)),
        }
    }

    /// A temporary that holds `value`.
    pub(super) fn hold(&mut self, value: Value, steps: &mut Steps) -> Value {
        let temporary = Value::new(format!("s{}", self.fresh()), &value.ty);
        steps.push(self.syntax.declare(&temporary, &value.text));
        temporary
    }

    /// The value of `expression`, in a temporary unless it is a constant or `in_any_order`.
    pub(super) fn operand(
        &mut self,
        expression: &'a Expression,
        in_any_order: bool,
        steps: &mut Steps,
    ) -> Result<Value, Error> {
        let value = self.value(expression)?;
        if in_any_order || matches!(expression.kind, Kind::Constant(_)) {
            Ok(value)
        } else {
            Ok(self.hold(value, steps))
        }
    }

    pub(super) fn after(&self, steps: Steps, result: String) -> String {
        if steps.is_empty() {
            result
        } else {
            self.syntax.block(&steps, Some(&result))
        }
    }

    pub(super) fn convert(&self, value: Value, to: &Type) -> Value {
        let text = match to {
            _ if value.ty == *to => value.text,
            Type::Void => self.syntax.block(&[self.syntax.discard(&value.text)], None),
            Type::Bool => self.syntax.of_truth(&self.syntax.truth(&value), to),
            _ => self.syntax.convert(&value, to),
        };
        Value::new(text, to)
    }

    fn negate(&self, value: &Value) -> String {
        let zero = Value::new(self.syntax.constant(0, &value.ty), &value.ty);
        self.syntax.arithmetic(Operator::Subtract, &zero, value)
    }

    /// A comparison gives a truth.
    fn binary(
        &mut self,
        operator: Operator,
        a: &'a Expression,
        b: &'a Expression,
    ) -> Result<String, Error> {
        let divides = matches!(operator, Operator::Divide | Operator::Remainder);
        let is_constant = |operand: &Expression| matches!(operand.kind, Kind::Constant(_));
        let independent = is_constant(a) || is_constant(b) || (a.is_pure() && b.is_pure());
        let mut steps = Vec::new();
        let a = self.operand(a, independent && !divides, &mut steps)?;
        let b = self.operand(b, independent && !divides, &mut steps)?;
        let result = match operator.is_comparison() {
            true => format!("({a} {} {b})", operator.symbol()),
            false => self.syntax.arithmetic(operator, &a, &b),
        };
        Ok(self.after(steps, result))
    }

    fn logical(
        &mut self,
        a: &'a Expression,
        symbol: &str,
        b: &'a Expression,
    ) -> Result<String, Error> {
        Ok(format!("({} {symbol} {})", self.truth(a)?, self.truth(b)?))
    }

    fn conditional(
        &mut self,
        condition: &'a Expression,
        a: &'a Expression,
        b: &'a Expression,
    ) -> Result<String, Error> {
        let (truth, a, b) = (self.truth(condition)?, self.text(a)?, self.text(b)?);
        Ok(self.syntax.select(&truth, &a, &b))
    }

    fn comma(&mut self, a: &'a Expression, b: &'a Expression) -> Result<String, Error> {
        let (first, second) = (self.effect(a)?, self.text(b)?);
        Ok(self.after(vec![first], second))
    }

    fn label(
        &mut self,
        label: Label,
        tag: &'a str,
        value: &'a Expression,
    ) -> Result<String, Error> {
        let tag = self.tag(tag);
        if let (Label::Evaluation, Kind::Atomic(atomic)) = (label, &value.kind)
            && self.syntax.labels_cells()
            && is_lone(atomic, value)
        {
            return self.atomic(atomic, value, Some(tag));
        }
        let value = self.text(value)?;
        Ok(self.syntax.marker(label.name(), &[&tag, &value]))
    }

    fn edge(&mut self, edge: &'a Edge) -> String {
        let [from, to] = [(&edge.from, "pre"), (&edge.to, "post")]
            .map(|(tag, own)| tag.as_ref().map_or(own.to_owned(), |tag| self.tag(tag)));
        self.syntax.marker(edge_macro(edge), &[&from, &to])
    }
}
