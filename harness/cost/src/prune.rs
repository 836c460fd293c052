//! Removes the branches that a constant rules out. A frame's WGSL holds every technique, and a driver
//! would spend most of its time inlining those that are switched off, only to discard them.

use naga::{Block, Expression, Handle, Literal, Module, Statement};

/// What is no longer used stays in the module until that is compacted.
pub fn constant_branches(module: &mut Module) {
    let Module { functions, entry_points, constants, global_expressions, .. } = module;
    let functions = functions.iter_mut().map(|(_, function)| function);
    for function in functions.chain(entry_points.iter_mut().map(|entry| &mut entry.function)) {
        let value_of = |condition: Handle<Expression>| {
            let expression = match &function.expressions[condition] {
                Expression::Constant(constant) => &global_expressions[constants[*constant].init],
                expression => expression,
            };
            if let Expression::Literal(Literal::Bool(value)) = expression {
                Some(*value)
            } else {
                None
            }
        };
        prune(&mut function.body, &value_of);
        // A name would keep its expression alive, without the statement that computes it.
        function.named_expressions.clear();
    }
}

/// Returns whether the block always returns.
fn prune(block: &mut Block, value_of: &dyn Fn(Handle<Expression>) -> Option<bool>) -> bool {
    let returns = |statement: &mut Statement| {
        if let Statement::If { condition, accept, reject } = statement
            && let Some(value) = value_of(*condition)
        {
            *statement = Statement::Block(std::mem::take(if value { accept } else { reject }));
        }
        match statement {
            Statement::Return { .. } => true,
            Statement::Block(inner) => prune(inner, value_of),
            Statement::If { accept, reject, .. } => {
                prune(accept, value_of) & prune(reject, value_of)
            }
            _ => false,
        }
    };
    let last = block.iter_mut().position(returns);
    last.inspect(|last| block.cull(last + 1..)).is_some()
}

#[test]
fn shaders_that_differ_only_where_nothing_runs_are_one_job() {
    let job = |is_on: bool, unused: &str| {
        let source = format!(
            "const ON = {is_on};
             fn other(x: f32) -> f32 {{ return {unused}(x); }}
             fn shade(x: f32) -> f32 {{ if ON {{ return x; }} let y = other(x); return y; }}
             @vertex fn main(@location(0) x: f32) -> @builtin(position) vec4f {{ return vec4f(shade(x)); }}"
        );
        crate::Wgsl { source, constants: Vec::new() }.job().unwrap()
    };
    assert!(job(true, "sin") == job(true, "cos") && job(false, "sin") != job(false, "cos"));
}
