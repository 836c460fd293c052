//! Writes one of the user's functions as WGSL, for an adapter to run beside lightlab's own code.

use naga::back::wgsl::WriterFlags;
use naga::{Expression, Function, Handle, Module, PredeclaredType, Span, Statement, TypeInner};

use super::function::NagaFunction;
use crate::front::Passing;
use crate::validate::validate;

/// The function under the name `name`, and all that it uses under names that start with `name`, so
/// that none can clash with the caller's. `name` may not end in a digit. The text starts with any
/// `enable` that it needs, so it goes before the caller's. An error is naga's reason.
pub fn to_wgsl(program: &NagaFunction, name: &str) -> Result<String, String> {
    let (module, function) = by_value(program);
    let mut module = isolate(module, function);
    add_prefix(&mut module, name);
    // A function comes after all that it calls.
    if let Some((_, function)) = module.functions.iter_mut().next_back() {
        function.name = Some(name.into());
    }
    declare_half(&mut module);
    let info = validate(&module).map_err(|(_, message)| message)?;
    let text = naga::back::wgsl::write_string(&module, &info, WriterFlags::empty());
    Ok(infer_result_types(&module, text.map_err(|error| error.to_string())?))
}

/// naga writes `enable f16;` only for a declared type, and a conversion declares none.
fn declare_half(module: &mut Module) {
    let mut all = module.functions.iter().flat_map(|(_, function)| function.expressions.iter());
    if all.any(|(_, expression)| {
        matches!(expression, Expression::As { target: naga::Scalar::F16, .. })
    }) {
        let inner = TypeInner::Scalar(naga::Scalar::F16);
        module.types.insert(naga::Type { name: None, inner }, Span::UNDEFINED);
    }
}

/// What `modf` and `frexp` return has no name in WGSL, yet naga declares a variable with one. This
/// gives such a variable an initial value in place of the type.
fn infer_result_types(module: &Module, text: String) -> String {
    module.special_types.predeclared_types.iter().fold(text, |text, (kind, &ty)| {
        let (function, size, scalar) = match *kind {
            PredeclaredType::ModfResult { size, scalar } => ("modf", size, scalar),
            PredeclaredType::FrexpResult { size, scalar } => ("frexp", size, scalar),
            PredeclaredType::AtomicCompareExchangeWeakResult(_) => return text,
        };
        let zero = format!("f{}()", 8 * scalar.width);
        let zero = size.map_or(zero.clone(), |size| format!("vec{}({zero})", size as u8));
        let name = module.types[ty].name.as_deref().unwrap_or_default();
        text.replace(&format!(": {name};"), &format!(" = {function}({zero});"))
    })
}

fn add_prefix(module: &mut Module, prefix: &str) {
    let prefixed = |name: Option<&str>| Some(format!("{prefix}_{}", name.unwrap_or("unnamed")));
    // naga keeps even local names unique in the module, so one of them could take the function's.
    for (_, function) in module.functions.iter_mut() {
        let arguments = function.arguments.iter_mut().map(|argument| &mut argument.name);
        let locals = function.local_variables.iter_mut().map(|(_, local)| &mut local.name);
        arguments.chain(locals).for_each(|name| *name = prefixed(name.as_deref()));
    }
    let functions = module.functions.iter_mut().map(|(_, function)| &mut function.name);
    let globals = module.global_variables.iter_mut().map(|(_, global)| &mut global.name);
    let constants = module.constants.iter_mut().map(|(_, constant)| &mut constant.name);
    let constants = constants.filter(|name| name.is_some());
    for name in functions.chain(globals).chain(constants) {
        *name = prefixed(name.as_deref());
    }
    let types: Vec<_> = module.types.iter().map(|(handle, ty)| (handle, ty.clone())).collect();
    for (handle, ty) in types {
        if matches!(ty.inner, TypeInner::Struct { .. }) {
            let name = prefixed(Some(&format!("struct{}_type", handle.index())));
            module.types.replace(handle, naga::Type { name, inner: ty.inner });
        }
    }
}

/// glslang passes even an `in` parameter by pointer. This adds a caller that takes it by value.
fn by_value(program: &NagaFunction) -> (Module, Handle<Function>) {
    let (mut module, function) = (program.module.clone(), program.function);
    let parameters = &program.parameters;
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

/// The function with only what it uses.
fn isolate(mut module: Module, function: Handle<Function>) -> Module {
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
