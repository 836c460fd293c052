//! Makes undefined behaviour visible.
//!
//! An adapter may give the right answer for `clamp(0 / 0, 0, 1)` by luck, where the next one does
//! not. So each operation with an undefined corner is rewritten to return, in that corner, a value
//! that the host picks. If the function's result depends on that value, the function is undefined.

use naga::valid::ModuleInfo;
use naga::{BinaryOperator, Expression, MathFunction, Module, ScalarKind, TypeInner};

const MARK: &str = "lightlab_risky";

/// Names each such operation, so that naga writes it as a `let` on a line of its own.
pub fn name_risky_operations(module: &mut Module, info: &ModuleInfo) {
    use MathFunction::*;
    for (handle, function) in module.functions.iter_mut() {
        for (expression, operation) in function.expressions.iter() {
            let is_float = matches!(
                info[handle][expression].ty.inner_with(&module.types),
                TypeInner::Scalar(scalar) | TypeInner::Vector { scalar, .. } if scalar.kind == ScalarKind::Float
            );
            let is_risky = matches!(
                operation,
                Expression::Binary { op: BinaryOperator::Divide, .. }
                    | Expression::Math {
                        fun: Pow
                            | Log
                            | Log2
                            | Sqrt
                            | InverseSqrt
                            | Normalize
                            | SmoothStep
                            | Acos
                            | Asin,
                        ..
                    }
            );
            if is_float && is_risky {
                function.named_expressions.insert(expression, MARK.into());
            }
        }
    }
}

/// Rewrites the named lines of WGSL that naga wrote with explicit types.
pub fn expose(source: &str) -> String {
    source.lines().map(|line| exposed(line).unwrap_or_else(|| line.into()) + "\n").collect()
}

fn exposed(line: &str) -> Option<String> {
    let (declaration, value) = line.trim().strip_suffix(';')?.split_once(" = ")?;
    let (_, kind) = declaration.strip_prefix("let ")?.strip_prefix(MARK)?.split_once(": ")?;
    let (function, operands) = value.strip_suffix(')')?.split_once('(')?;
    let zero = format!("{kind}()");
    let undefined = match (function, &split_operands(operands)[..]) {
        ("", [_, divisor]) => format!("{kind}({divisor}) == {zero}"),
        ("pow", [x, y]) => format!("({x} < {zero}) | (({x} == {zero}) & ({y} <= {zero}))"),
        ("log" | "log2" | "inverseSqrt", [x]) => format!("{x} <= {zero}"),
        ("sqrt", [x]) => format!("{x} < {zero}"),
        ("normalize", [v]) => format!("dot({v}, {v}) == 0.0"),
        ("smoothstep", [low, high, _]) => format!("{kind}({low}) == {kind}({high})"),
        ("acos" | "asin", [x]) => format!("{kind}(1.0) < abs({x})"),
        _ => return None,
    };
    let scalar = if kind.contains("f16") { "f16" } else { "f32" };
    Some(format!(
        "{declaration} = select({value}, {kind}({scalar}(lightlab_input[0])), ({undefined}));"
    ))
}

/// Splits at the commas or the slash that no bracket encloses. naga brackets every operator.
fn split_operands(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let operands = text.split(|character| {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            _ => {}
        }
        depth == 0 && matches!(character, ',' | '/')
    });
    operands.map(str::trim).collect()
}
