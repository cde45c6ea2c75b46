//! Puts tags on the accesses of an RMC test, and prints it again.

use std::collections::BTreeSet;

use rmc_model::c::{
    Expression, Function, Kind, Label, LoopForm, Operation, Place, Statement, StatementKind, Type,
};
use rmc_model::program::Edge;

use crate::Source;

/// The text of the test, and each thread's tags for its accesses in the order that they run. `additions` gives the
/// tags to write in a thread, or `None` for all, and its new edges.
pub fn print(
    source: &Source,
    additions: impl Fn(usize) -> (Option<BTreeSet<String>>, Vec<Edge>),
) -> (String, Vec<Vec<String>>) {
    let (mut text, mut tags) = (source.sections.head.clone(), Vec::new());
    for (thread, function) in source.functions.iter().enumerate() {
        let ((wanted, edges), mut function) = (additions(thread), function.clone());
        let mut labeller = Labeller {
            existing: &source.test.threads[thread].actions,
            wanted,
            tags: Vec::new(),
        };
        labeller.statements(&mut function.body);
        let position = function.position;
        let declare = |edge| Statement {
            kind: StatementKind::Expression(Expression {
                kind: Kind::Edge(Box::new(edge)),
                ty: Type::Void,
                position,
            }),
            position,
        };
        function.body.splice(0..0, edges.into_iter().map(declare));
        let code = function.to_string().replace("atomic_int *", "rmc_int *");
        text += &format!("\n{}\n", code.trim_end());
        tags.push(labeller.tags);
    }
    (format!("{text}\n{}", source.sections.tail), tags)
}

/// Whether a later access may run before an earlier one.
pub fn may_repeat(function: &Function) -> bool {
    let mut repeats = false;
    Statement::visit_all(&function.body, &mut |statement| {
        repeats |= matches!(
            statement.kind,
            StatementKind::Loop(_) | StatementKind::Goto(_)
        );
    });
    repeats
}

struct Labeller<'a> {
    /// The tag of each action that the thread has already.
    existing: &'a [String],
    wanted: Option<BTreeSet<String>>,
    tags: Vec<String>,
}

/// What to call an expression, if it is an access.
fn access_name(expression: &Expression) -> Option<&'static str> {
    match &expression.kind {
        Kind::Read(Place::Memory(..)) => Some("read"),
        Kind::Assign(Place::Memory(..), _) => Some("write"),
        Kind::Modify(modify) if matches!(modify.place, Place::Memory(..)) => Some("update"),
        Kind::Atomic(atomic) => Some(match atomic.operation {
            Operation::Load => "read",
            Operation::Store(_) => "write",
            _ => "update",
        }),
        _ => None,
    }
}

impl Labeller<'_> {
    fn statements(&mut self, body: &mut [Statement]) {
        for statement in body {
            match &mut statement.kind {
                StatementKind::Expression(value) | StatementKind::Declare(_, Some(value)) => {
                    self.expression(value)
                }
                StatementKind::Block(body) | StatementKind::Action(_, body) => {
                    self.statements(body)
                }
                StatementKind::If(condition, then, otherwise) => {
                    self.expression(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                StatementKind::Loop(repeat) => {
                    self.expression(&mut repeat.condition);
                    self.statements(&mut repeat.body);
                    if let LoopForm::For(step) = &mut repeat.form {
                        self.expression(step);
                    }
                }
                StatementKind::Switch(value, sections) => {
                    self.expression(value);
                    sections
                        .iter_mut()
                        .for_each(|section| self.statements(&mut section.body));
                }
                _ => {}
            }
        }
    }

    fn expression(&mut self, expression: &mut Expression) {
        // An access that has a tag to itself keeps it.
        if let Kind::Label(Label::Evaluation, tag, inner) = &mut expression.kind
            && access_name(inner).is_some()
            && self.existing.iter().filter(|other| *other == tag).count() == 1
        {
            self.operands(inner);
            self.tags.push(tag.clone());
            return;
        }
        self.operands(expression);
        let Some(name) = access_name(expression) else {
            return;
        };
        let mut tag = format!("{name}{}", self.tags.len() + 1);
        while self.existing.contains(&tag) {
            tag.push('_');
        }
        if self
            .wanted
            .as_ref()
            .is_none_or(|wanted| wanted.contains(&tag))
        {
            expression.kind =
                Kind::Label(Label::Evaluation, tag.clone(), Box::new(expression.clone()));
        }
        self.tags.push(tag);
    }

    fn operands(&mut self, expression: &mut Expression) {
        for operand in expression.operands_mut() {
            self.expression(operand);
        }
    }
}
