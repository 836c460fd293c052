//! The words for each fault: what goes wrong, with which operands, and the guard that removes it.

use lightlab_common::numbers::plain;
use lightlab_ir::{Arithmetic, Node, NodeId, Op, Operation, Program, Rule};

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

pub fn wording(program: &Program, witness: &Witness) -> Wording {
    let mut runs = Comparison::default();
    let (_, output) = runs.run(program, &witness.point, witness.arithmetic);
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
    let operation = program.site(witness.node).operation.name().into();
    Wording { operation, message, label: label + condition, guard }
}

fn undefined(program: &Program, runs: &Comparison, id: NodeId) -> [String; 3] {
    let (node, operation) = (program.node(id), &program.site(id).operation);
    let (name, values) = (operation.name(), runs.rounded.operands(node));
    let [a, b, _] = values.map(figure);
    let least = if node.format.is_half() { "1e-4" } else { "1e-8" };
    let (message, mut label, guard): (String, String, String) = match (node.op, name) {
        (Op::Unset, _) => return unset(operation),
        (Op::Require(rule), _) => return broken(rule, operation, node, values),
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
        (Op::Div, "inverse") => (
            "`inverse` of a singular matrix".into(),
            "the determinant is 0".into(),
            "test the determinant first".into(),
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
        && (node.format.is_half() || values[0] < 0.0 && node.op == Op::Sqrt)
    {
        label += &format!(", by rounding in {} alone", node.format.name());
    }
    [message, label, guard]
}

fn unset(operation: &Operation) -> [String; 3] {
    match operation {
        Operation::NoReturn => [
            "the function can end without returning a value".into(),
            "its result may then be anything".into(),
            "return a value on every path".into(),
        ],
        Operation::LeftUnset(name) if &**name == "return" => [
            "the result is returned before all of it is set".into(),
            "it may hold anything".into(),
            "give the variable that is returned a value where it is declared".into(),
        ],
        Operation::LeftUnset(_) => [
            format!("{operation} is left unset"),
            format!("{operation} may hold anything afterwards"),
            format!("give {operation} a value on every path"),
        ],
        _ => [
            format!("{operation} is read before it is set"),
            format!("{operation} may hold anything"),
            format!("give {operation} a value where it is declared"),
        ],
    }
}

fn broken(
    rule: Rule,
    operation: &Operation,
    node: &Node,
    [_, lower, upper]: [f64; 3],
) -> [String; 3] {
    let [b, c] = [lower, upper].map(|value| {
        if value.fract() == 0.0 && value.abs() < 1e10 { value.to_string() } else { figure(value) }
    });
    let outside = |what: &str| match node.operands[0] == node.operands[2] {
        true => format!("the {what} is {c}, and the least allowed is {b}"),
        false => format!("the {what} is {b}, and the greatest allowed is {c}"),
    };
    let (message, label, guard): (String, String, &str) = match rule {
        Rule::EdgesInOrder => (
            "`smoothstep` with its edges reversed".into(),
            format!("the edges are {b} and {c}, and GLSL defines it only for the lower one first"),
            "write `1.0 - smoothstep(low, high, x)` for a falling edge",
        ),
        Rule::LimitsInOrder => (
            "`clamp` with its limits reversed".into(),
            format!("the limits are {b} and {c}, and GLSL defines it only for the lower one first"),
            "order the limits, or write `min(max(x, low), high)`",
        ),
        Rule::NonZeroDivisor => (
            "integer division by zero".into(),
            "the divisor is 0".into(),
            "test the divisor first, or use `max(divisor, 1)`",
        ),
        Rule::NonNegativeRemainder => (
            "`%` of a negative integer".into(),
            format!("an operand is {c}, and GPUs do not agree on the sign of the result"),
            "add a multiple of the divisor first, or use unsigned integers",
        ),
        Rule::IndexInRange => {
            ("an index out of range".into(), outside("index"), "test the index, or clamp it")
        }
        Rule::ShiftInRange => (
            "a shift past the width of its integer".into(),
            outside("count"),
            "keep the count within 0..31",
        ),
        Rule::FieldInRange => (
            "a bit field that leaves its word".into(),
            "the offset or the count is negative, or their sum passes 32".into(),
            "clamp the offset and the count",
        ),
        Rule::IntegerInRange => (
            "a conversion of a float that its integer cannot hold".into(),
            outside("value"),
            "clamp the float before the conversion",
        ),
        Rule::FitsPrecision => (
            format!("{operation} overflows an integer of reduced precision"),
            outside("value"),
            "declare the integer `highp`; in a fragment shader the default is `mediump`",
        ),
        Rule::IsNumber => (
            "a constant expression that is undefined".into(),
            "the compiler has folded it to NaN".into(),
            "correct the constant, which takes a root, a logarithm or a quotient that does not exist",
        ),
    };
    [message, label, guard.into()]
}

fn overflow(program: &Program, runs: &Comparison, id: NodeId) -> [String; 3] {
    let (node, subject) = (program.node(id), &program.site(id).operation);
    if let Op::Require(rule) = node.op {
        return broken(rule, subject, node, runs.rounded.operands(node));
    }
    let (format, value) =
        (node.format.name(), node.op.apply(node.format, runs.rounded.operands(node)));
    let is_squared_length = matches!(subject.name(), "length" | "distance" | "normalize");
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
    let wider = if node.format.is_half() { ", or compute this in f32" } else { "" };
    [
        format!("{subject} overflows {format}"),
        format!("{what} is {size}, and {format} ends at {}", plain(node.format.limits().1)),
        format!("{guard}{wider}"),
    ]
}

fn inaccurate(program: &Program, runs: &Comparison, id: NodeId, output: NodeId) -> [String; 3] {
    let (node, subject) = (program.node(id), &program.site(id).operation);
    let format = node.format.name();
    let values = [&runs.rounded, &runs.exact].map(|run| run.value(output));
    let is_result = program.outputs.contains(&output);
    let [got, exact] =
        values.map(|value| if is_result { plain(value) } else { format!("{value:.3}") });
    let outcome = if is_result { "the function gives" } else { "a texture is read at" };
    let (why, guard) = match node.op {
        _ if !is_result && values[1].abs() > 1.0 => (
            "the coordinate is too large to keep its fraction",
            "take `fract` of the large term first",
        ),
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
    let wider = if node.format.is_half() { ", or compute this in f32" } else { "" };
    [
        format!("{subject} loses its digits in {format}"),
        format!("{why}: {outcome} {got} in place of {exact}"),
        format!("{guard}{wider}"),
    ]
}
