//! Lowers a function of a naga module to a [`Program`], by running it on symbols.

mod bits;
mod builder;
mod context;
mod expression;
mod geometry;
mod limits;
mod math;
mod memory;
mod names;
mod operator;
mod outside;
mod statement;
mod value;

use builder::{Builder, TRUE};
use context::Context;
use limits::Lowered;
pub use limits::{Limits, Refusal};
use naga::{AddressSpace, Handle, Type, TypeInner};
use value::Value;

use crate::front::{self, Passing};
use lightlab_ir::Op;
use lightlab_ir::{FALSE, NodeId, Origin, Program};

/// The program that computes what `subject` does. With `all_half`, every float in it is an `f16`.
pub fn lower(
    subject: &front::Compiled,
    all_half: bool,
    limits: Limits,
) -> Result<Program, Refusal> {
    let mut context = Context::new(subject, all_half, limits);
    let mut variables = vec![Value::Void; subject.module.global_variables.len()];
    let mut visible: Vec<_> = (0..variables.len()).collect();
    let arguments = arguments(&mut context, &mut variables, &mut visible)?;
    set_globals(&mut context, &mut variables)?;
    let before = variables.clone();
    let end = context.call(subject.function, arguments, TRUE, variables)?;
    let mut after = end.map_or_else(Vec::new, |state| state.variables);
    let mut result = Vec::new();
    context.flatten(&after.pop().unwrap_or(Value::Void), &mut result)?;
    let changed =
        visible.into_iter().filter(|&at| after.get(at).is_some_and(|v| !v.is(&before[at])));
    context.written.extend(changed.map(|at| (TRUE, after[at].clone())));
    let returned = result.len();
    let outputs = outputs(&mut context, result)?;
    let functions = &subject.module.functions;
    let definition = |(id, function): (_, &naga::Function)| {
        let name = function.name.clone().unwrap_or_default();
        let location = subject.locate(functions.get_span(id));
        std::sync::Arc::new(lightlab_ir::Definition { name, location })
    };
    let mut callees: Vec<_> = functions.iter().map(definition).collect();
    let site = |site: value::Site| {
        let function = callees[site.function.index()].clone();
        let span = site.expression.map(|id| functions[site.function].expressions.get_span(id));
        let location = span.and_then(|span| subject.locate(span)).or(function.location.clone());
        lightlab_ir::Site { function, location, operation: site.operation }
    };
    let sites = context.builder.sites.into_iter().map(site).collect();
    callees.remove(subject.function.index());
    let whole = Program {
        nodes: context.builder.nodes,
        outputs: Vec::new(),
        returned,
        unfinished: FALSE,
        inputs: context.inputs.into(),
        sites,
        callees: callees.into(),
        dot_products: context.builder.dot_products,
    };
    Ok(whole.slice(&outputs, context.unfinished))
}

fn declared(
    context: &mut Context,
    name: String,
    ty: Handle<Type>,
    origin: Origin,
    is_half: bool,
) -> Lowered<Value> {
    let all_half = context.all_half;
    context.all_half |= is_half;
    let value = context.external(name, ty, origin);
    context.all_half = all_half;
    value
}

/// The subject's arguments. What a pointer points to becomes one more variable, which is `visible`
/// if the caller sees it afterwards.
fn arguments(
    context: &mut Context,
    variables: &mut Vec<Value>,
    visible: &mut Vec<usize>,
) -> Lowered<Vec<Value>> {
    let front::Compiled { module, function, parameters, .. } = context.subject;
    let mut arguments = Vec::new();
    for (argument, parameter) in module.functions[*function].arguments.iter().zip(parameters) {
        let name = match parameter.name.as_str() {
            "" => format!("argument{}", arguments.len() + 1),
            name => name.into(),
        };
        let TypeInner::Pointer { base, .. } = module.types[argument.ty].inner else {
            let ty = argument.ty;
            arguments.push(declared(context, name, ty, Origin::Parameter, parameter.is_half)?);
            continue;
        };
        visible.extend((parameter.passing != Passing::In).then_some(variables.len()));
        arguments.push(Value::pointer_to(variables.len()));
        variables.push(match parameter.passing {
            Passing::Out => context.blank(base, Some(&name))?,
            _ => declared(context, name, base, Origin::Parameter, parameter.is_half)?,
        });
    }
    Ok(arguments)
}

fn set_globals(context: &mut Context, variables: &mut [Value]) -> Lowered<()> {
    let subject = context.subject;
    for (handle, global) in subject.module.global_variables.iter() {
        let is_block = matches!(subject.module.types[global.ty].inner, TypeInner::Struct { .. });
        let name = match global.name.as_deref() {
            None | Some("") if is_block => String::new(),
            None | Some("") => format!("global{}", handle.index()),
            Some(name) => name.into(),
        };
        let is_unused = subject.info[subject.function][handle].is_empty();
        variables[handle.index()] = match global.init {
            _ if is_unused && global.space == AddressSpace::Uniform => continue,
            Some(init) => context.constant(init)?,
            None => {
                declared(context, name, global.ty, Origin::Global, subject.is_half_global(handle))?
            }
        };
    }
    Ok(())
}

/// The `result`, and then all that was written to memory that outlives the call.
fn outputs(context: &mut Context, mut result: Vec<NodeId>) -> Lowered<Vec<NodeId>> {
    // Leaving a member or an `out` parameter unset is a fault only when the caller reads it.
    let set = with_unset_as_zero(&mut context.builder);
    let front::Compiled { module, function, .. } = context.subject;
    let ty = module.functions[*function].result.as_ref().map(|result| &module.types[result.ty]);
    if ty.is_some_and(|ty| ty.inner.scalar().is_none()) {
        result.iter_mut().for_each(|id| *id = set[*id as usize]);
    }
    let mut outputs: Vec<_> = result.into_iter().map(|id| (TRUE, id)).collect();
    for (reached, value) in std::mem::take(&mut context.written) {
        let mut scalars = Vec::new();
        context.flatten(&value, &mut scalars)?;
        scalars.retain(|&id| context.builder.nodes[id as usize].op != Op::Input);
        outputs.extend(scalars.into_iter().map(|id| (reached, set[id as usize])));
    }
    let builder = &mut context.builder;
    let masked = outputs.into_iter().map(|(reached, id)| {
        let zero = builder.constant(builder.format(id), 0.0);
        let written = builder.select(reached, id, zero);
        builder.select(context.discarded, zero, written)
    });
    Ok(masked.collect())
}

/// For each node, one that is 0 wherever it would only pass on a value that was never set.
fn with_unset_as_zero(builder: &mut Builder) -> Vec<NodeId> {
    let mut set: Vec<NodeId> = Vec::new();
    for id in 0..builder.nodes.len() {
        let node = builder.nodes[id];
        set.push(match (node.op, node.operands) {
            (Op::Unset, _) => builder.constant(node.format, 0.0),
            (Op::Select, [condition, a, b]) => {
                builder.select(condition, set[a as usize], set[b as usize])
            }
            _ => id as NodeId,
        });
    }
    set
}
