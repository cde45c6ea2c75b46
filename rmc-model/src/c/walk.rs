//! Traversals of the syntax tree.

use super::{
    Expression, Function, Kind, LoopForm, Modify, Operation, Place, Statement, StatementKind,
    VariableId,
};

/// The operands of an expression, by shared reference or, with `mut`, by mutable one.
macro_rules! operands {
    ($expression:ident $(, $mut:tt)?) => {{
        fn address(place: &$($mut)? Place) -> impl Iterator<Item = &$($mut)? Expression> {
            match place {
                Place::Variable(_) => None.into_iter(),
                Place::Memory(address, _) => Some(&$($mut)? **address).into_iter(),
            }
        }
        match &$($mut)? $expression.kind {
            Kind::Constant(_) | Kind::Fence(_) | Kind::Pre(_) | Kind::Post(_) | Kind::Edge(_) => {
                Vec::new()
            }
            Kind::Read(place) => address(place).collect(),
            Kind::Cast(a)
            | Kind::Convert(a)
            | Kind::Negate(a)
            | Kind::Complement(a)
            | Kind::Not(a)
            | Kind::Label(_, _, a) => vec![a],
            Kind::Binary(_, a, b) | Kind::And(a, b) | Kind::Or(a, b) | Kind::Comma(a, b) => {
                vec![a, b]
            }
            Kind::Conditional(a, b, c) => vec![a, b, c],
            Kind::Assign(place, value) => address(place).chain([&$($mut)? **value]).collect(),
            Kind::Modify(modify) => {
                let Modify { place, operand, .. } = &$($mut)? **modify;
                address(place).chain([operand]).collect()
            }
            Kind::Atomic(atomic) => {
                let mut operands = vec![&$($mut)? atomic.address];
                match &$($mut)? atomic.operation {
                    Operation::Load => {}
                    Operation::Store(a) | Operation::Exchange(a) | Operation::Fetch(_, a) => {
                        operands.push(a);
                    }
                    Operation::CompareExchange { expected, desired, .. } => {
                        operands.extend(address(expected).chain([desired]));
                    }
                }
                operands
            }
        }
    }};
}

impl Expression {
    /// The expressions directly inside it, left to right.
    pub fn operands(&self) -> Vec<&Self> {
        operands!(self)
    }

    /// As [`Expression::operands`], to change them.
    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        operands!(self, mut)
    }

    /// Whether it only computes on variables: no access, assignment, label or edge.
    pub fn is_pure(&self) -> bool {
        match &self.kind {
            Kind::Read(Place::Memory(..))
            | Kind::Assign(..)
            | Kind::Modify(_)
            | Kind::Atomic(_)
            | Kind::Fence(_)
            | Kind::Label(..)
            | Kind::Pre(_)
            | Kind::Post(_)
            | Kind::Edge(_) => false,
            _ => self.operands().into_iter().all(Self::is_pure),
        }
    }

    /// Calls `visitor` on it and on every expression inside it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        for operand in self.operands() {
            operand.visit(visitor);
        }
    }

    /// The variable that its outermost operation assigns.
    pub fn assigned(&self) -> Option<VariableId> {
        let place = match &self.kind {
            Kind::Assign(place, _) => place,
            Kind::Modify(modify) => &modify.place,
            Kind::Atomic(atomic) => match &atomic.operation {
                Operation::CompareExchange { expected, .. } => expected,
                _ => return None,
            },
            _ => return None,
        };
        match place {
            Place::Variable(variable) => Some(*variable),
            Place::Memory(..) => None,
        }
    }
}

impl Statement {
    /// The expressions directly inside it.
    pub fn expressions(&self) -> Vec<&Expression> {
        match &self.kind {
            StatementKind::Expression(value)
            | StatementKind::Declare(_, Some(value))
            | StatementKind::If(value, ..)
            | StatementKind::Switch(value, _) => vec![value],
            StatementKind::Loop(repeat) => match &repeat.form {
                LoopForm::For(step) => vec![&repeat.condition, step],
                LoopForm::While | LoopForm::Do => vec![&repeat.condition],
            },
            _ => Vec::new(),
        }
    }

    /// The lists of statements directly inside it.
    pub fn bodies(&self) -> Vec<&[Self]> {
        match &self.kind {
            StatementKind::Block(body) | StatementKind::Action(_, body) => vec![body],
            StatementKind::If(_, then, otherwise) => vec![then, otherwise],
            StatementKind::Loop(repeat) => vec![&repeat.body],
            StatementKind::Switch(_, sections) => sections.iter().map(|s| &s.body[..]).collect(),
            _ => Vec::new(),
        }
    }

    /// Calls `visitor` on every statement of `body`, at any depth.
    pub fn visit_all<'a>(body: &'a [Self], visitor: &mut impl FnMut(&'a Self)) {
        for statement in body {
            visitor(statement);
            for body in statement.bodies() {
                Self::visit_all(body, visitor);
            }
        }
    }
}

impl Function {
    /// Calls `visitor` on every expression, at any depth.
    pub fn visit_expressions<'a>(&'a self, mut visitor: impl FnMut(&'a Expression)) {
        Statement::visit_all(&self.body, &mut |statement| {
            for expression in statement.expressions() {
                expression.visit(&mut visitor);
            }
        });
    }
}
