//! Cuts one function out of a module, in the form in which a check calls it.

use naga::{Expression, Function, Handle, Module, Span, Statement, TypeInner};

use crate::front::{Passing, Program};

/// What the function under test is renamed to, so that no name of the user's can clash.
pub const SUBJECT: &str = "lightlab_subject";

/// glslang passes even an `in` parameter by pointer. This adds a caller that takes it by value.
pub fn by_value(program: Program) -> (Module, Handle<Function>) {
    let Program { mut module, function, parameters, .. } = program;
    let callee = &module.functions[function];
    let is_pointer = |argument: &naga::FunctionArgument| {
        module.types[argument.ty].inner.pointer_space().is_some()
    };
    if parameters.iter().any(|parameter| parameter.passing != Passing::In)
        || !callee.arguments.iter().any(is_pointer)
    {
        return (module, function);
    }
    let (arguments, result) = (callee.arguments.clone(), callee.result.clone());
    let mut caller = Function { arguments, result, ..Function::default() };
    let mut add = |expression| caller.expressions.append(expression, Span::UNDEFINED);
    let mut arguments = Vec::new();
    for (index, argument) in caller.arguments.iter_mut().enumerate() {
        let value = add(Expression::FunctionArgument(index as u32));
        let TypeInner::Pointer { base, .. } = module.types[argument.ty].inner else {
            arguments.push(value);
            continue;
        };
        argument.ty = base;
        let local = naga::LocalVariable { name: None, ty: base, init: None };
        let pointer =
            add(Expression::LocalVariable(caller.local_variables.append(local, Span::UNDEFINED)));
        caller.body.push(Statement::Store { pointer, value }, Span::UNDEFINED);
        arguments.push(pointer);
    }
    let result = caller.result.as_ref().map(|_| add(Expression::CallResult(function)));
    caller.body.push(Statement::Call { function, arguments, result }, Span::UNDEFINED);
    caller.body.push(Statement::Return { value: result }, Span::UNDEFINED);
    let caller = module.functions.append(caller, Span::UNDEFINED);
    (module, caller)
}

/// The function, renamed to [`SUBJECT`], with only what it uses.
pub fn isolate(module: &Module, function: Handle<Function>) -> Module {
    let mut module = module.clone();
    module.functions[function].name = Some(SUBJECT.into());

    // Compaction keeps what entry points use, so a temporary one calls the function.
    let mut caller = Function::default();
    let mut add = |expression| caller.expressions.append(expression, Span::UNDEFINED);
    let parameters = &module.functions[function].arguments;
    let arguments =
        parameters.iter().map(|parameter| add(Expression::ZeroValue(parameter.ty))).collect();
    let result = Some(add(Expression::CallResult(function)));
    caller.body.push(naga::Statement::Call { function, arguments, result }, Span::UNDEFINED);
    module.entry_points = vec![naga::EntryPoint {
        name: String::new(),
        stage: naga::ShaderStage::Compute,
        early_depth_test: None,
        workgroup_size: [1; 3],
        workgroup_size_overrides: None,
        function: caller,
        mesh_info: None,
        task_payload: None,
        incoming_ray_payload: None,
    }];
    naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
    module.entry_points.clear();
    module
}
