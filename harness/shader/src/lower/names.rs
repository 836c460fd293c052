//! What a programmer calls each operation, for the messages about it.

use std::sync::Arc;

use naga::{BinaryOperator, Expression, MathFunction};

/// `None` for an expression that only moves values around.
pub fn operation_name(expression: &Expression) -> Option<Arc<str>> {
    Some(Arc::from(match *expression {
        Expression::Binary { op, .. } => match op {
            BinaryOperator::Add => "addition",
            BinaryOperator::Subtract => "subtraction",
            BinaryOperator::Multiply => "multiplication",
            BinaryOperator::Divide => "division",
            BinaryOperator::Modulo => "remainder",
            _ => "comparison",
        },
        Expression::Math { fun: MathFunction::InverseSqrt, .. } => "inverseSqrt",
        Expression::Math { fun, .. } => return Some(format!("{fun:?}").to_lowercase().into()),
        Expression::Unary { .. } => "negation",
        Expression::As { .. } | Expression::Bitcast { .. } => "conversion",
        Expression::Select { .. } => "select",
        _ => return None,
    }))
}
