//! The words for each fault: what goes wrong, with which operands, and the guard that removes it.

use lightlab_common::numbers::plain;
use lightlab_ir::{Arithmetic, Format, NodeId, Op, Program};

use super::accuracy::Comparison;
use super::finding::Kind;
use super::search::Witness;

pub struct Wording {
    pub operation: String,
    pub message: String,
    pub label: String,
    pub guard: String,
}

/// Three digits, or as many as it takes to tell a value from 1.
fn figure(value: f64) -> String {
    if (value.abs() - 1.0).abs() < 0.005 { (value as f32).to_string() } else { plain(value) }
}

fn format_name(format: Format) -> &'static str {
    if format == Format::F16 { "f16" } else { "f32" }
}

pub fn wording(program: &Program, witness: &Witness) -> Wording {
    let mut runs = Comparison::default();
    let (_, output) = runs.run(program, &witness.point, witness.arithmetic);
    let (node, name) = (program.node(witness.node), &*program.site(witness.node).operation);
    let [message, label, guard] = match witness.kind {
        Kind::Undefined => undefined(program, &runs, witness.node),
        Kind::Overflow => overflow(program, &runs, witness.node),
        Kind::Inaccurate => inaccurate(program, &runs, witness.node, output),
    };
    let condition = match witness.arithmetic {
        Arithmetic::Fused => ", on a GPU that fuses a multiplication and an addition",
        Arithmetic::Flushed => ", on a GPU that flushes subnormals to zero",
        Arithmetic::Exact | Arithmetic::Strict => "",
    };
    let operation = if node.op == Op::Unset { "read" } else { name }.into();
    Wording { operation, message, label: label + condition, guard }
}

fn undefined(program: &Program, runs: &Comparison, id: NodeId) -> [String; 3] {
    let (node, name) = (program.node(id), &*program.site(id).operation);
    let values = runs.rounded.operands(node);
    let [a, b, c] = values.map(figure);
    let least = if node.format == Format::F16 { "1e-4" } else { "1e-8" };
    let (message, mut label, guard): (String, String, String) = match (node.op, name) {
        (Op::Unset, _) => (
            format!("`{name}` is read before it is set"),
            format!("`{name}` may hold anything"),
            format!("give `{name}` a value where it is declared"),
        ),
        (Op::Unit, _) => (
            "`normalize` of a zero vector".into(),
            "the vector's length is 0".into(),
            format!("test the length first, or divide by `max(length(v), {least})`"),
        ),
        (Op::Div, "smoothstep") => (
            "`smoothstep` with equal edges".into(),
            "it divides by the distance between its edges, which is 0".into(),
            "keep the edges apart, or use `step` where they meet".into(),
        ),
        (Op::IfLess, "smoothstep") => (
            "`smoothstep` with its edges reversed".into(),
            format!("the edges are {b} and {c}, and GLSL defines it only for the lower one first"),
            "write `1.0 - smoothstep(low, high, x)` for a falling edge".into(),
        ),
        (Op::IfLessEqual, _) => (
            "`clamp` with its limits reversed".into(),
            format!("the limits are {b} and {c}, and GLSL defines it only for the lower one first"),
            "order the limits, or write `min(max(x, low), high)`".into(),
        ),
        (Op::Div, "inverse") => (
            "`inverse` of a singular matrix".into(),
            "the determinant is 0".into(),
            "test the determinant first".into(),
        ),
        (Op::IfLess, _) => (
            "integer division by zero".into(),
            "the divisor is 0".into(),
            "test the divisor first, or use `max(divisor, 1)`".into(),
        ),
        (Op::Div | Op::Rem, _) => (
            "division by zero".into(),
            format!("this is {a} / 0"),
            format!(
                "keep the divisor from 0, as with `max(divisor, {least})` if it is never negative"
            ),
        ),
        (Op::Pow, _) if values[0] < 0.0 => (
            "`pow` of a negative base".into(),
            format!("this is pow({a}, {b})"),
            "clamp the base with `max(base, 0.0)`, or multiply out a small integer power".into(),
        ),
        (Op::Pow, _) => (
            "`pow` of 0 to a power that is not positive".into(),
            format!("this is pow(0, {b})"),
            format!("keep the exponent above 0, or use `max(base, {least})`"),
        ),
        (Op::Atan2, _) => (
            "the angle of a zero vector".into(),
            "both arguments are 0".into(),
            "choose an angle for the case that both are 0".into(),
        ),
        (op, _) => {
            let (what, guard) = match op {
                Op::Sqrt => ("a negative number", "max(x, 0.0)".into()),
                Op::Asin | Op::Acos => ("a number outside -1..1", "clamp(x, -1.0, 1.0)".into()),
                Op::Acosh => ("a number below 1", "max(x, 1.0)".into()),
                Op::Atanh => {
                    ("a number that is not between -1 and 1", "clamp(x, -0.999, 0.999)".into())
                }
                _ => ("a number that is not positive", format!("max(x, {least})")),
            };
            (
                format!("`{name}` of {what}"),
                format!("this is {name}({a})"),
                format!("clamp the argument: `{name}({guard})`"),
            )
        }
    };
    // An exact divisor that just misses 0 has most often only been rounded less.
    if runs.exact.value(id).is_finite()
        && (node.format == Format::F16 || values[0] < 0.0 && node.op == Op::Sqrt)
    {
        label += &format!(", by rounding in {} alone", format_name(node.format));
    }
    [message, label, guard]
}

fn overflow(program: &Program, runs: &Comparison, id: NodeId) -> [String; 3] {
    let (node, name) = (program.node(id), &*program.site(id).operation);
    let (format, value) =
        (format_name(node.format), node.op.apply(node.format, runs.rounded.operands(node)));
    let is_squared_length = matches!(name, "length" | "distance" | "normalize");
    let what = match node.op {
        Op::Convert => "an operand",
        _ if is_squared_length => "the squared length",
        _ => "the result",
    };
    let size = if value.is_finite() { plain(value) } else { "beyond 1e308".into() };
    let guard = match node.op {
        _ if is_squared_length => "scale the vector down first",
        Op::Div => "keep the divisor further from 0",
        Op::Exp | Op::Exp2 | Op::Pow => "limit the exponent",
        _ => "limit or scale the operands",
    };
    let wider = if node.format == Format::F16 { ", or compute this in f32" } else { "" };
    let subject = if name.ends_with("ion") { name.into() } else { format!("`{name}`") };
    [
        format!("{subject} overflows {format}"),
        format!("{what} is {size}, and {format} ends at {}", plain(node.format.limits().1)),
        format!("{guard}{wider}"),
    ]
}

fn inaccurate(program: &Program, runs: &Comparison, id: NodeId, output: NodeId) -> [String; 3] {
    let (node, name) = (program.node(id), &*program.site(id).operation);
    let format = format_name(node.format);
    let [got, exact] = [&runs.rounded, &runs.exact].map(|run| plain(run.value(output)));
    let (why, guard) = match node.op {
        Op::Add | Op::Sub => (
            "nearly equal terms cancel",
            "rewrite it without the difference: 1 - dot(a, b)² is the squared length of cross(a, b)",
        ),
        _ if runs.rounded.value(id).abs() < node.format.least_normal() => {
            ("the value underflows", "keep the operands further from 0, or scale them up")
        }
        _ => {
            ("this magnifies the rounding of its operands", "keep the operands in a narrower range")
        }
    };
    let wider = if node.format == Format::F16 { ", or compute this in f32" } else { "" };
    let subject = if name.ends_with("ion") { name.into() } else { format!("`{name}`") };
    [
        format!("{subject} loses its digits in {format}"),
        format!("{why}: the function gives {got} in place of {exact}"),
        format!("{guard}{wider}"),
    ]
}
