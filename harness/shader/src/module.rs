//! A user's shader as a naga module, and one of its functions cut out for a check.

use std::collections::HashSet;
use std::error::Error as _;

use lighting_core::registry::{Formula, Type};
use lightlab_common::Error;
use naga::back::wgsl::WriterFlags;
use naga::valid::{Capabilities, ModuleInfo, ShaderStages, ValidationFlags, Validator};
use naga::{AddressSpace, Expression, Function, Handle, Module, Scalar, Span, TypeInner};

use crate::fault::{Fault, located};
use crate::{glsl, undefined, wgsl};

/// What the function under test is renamed to, so that no name of the user's can clash.
pub const SUBJECT: &str = "lightlab_subject";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Wgsl,
    Glsl,
}

/// A shader file that compiles.
pub struct UserShader {
    path: String,
    source: String,
    language: Language,
    module: Module,
    warning: Option<String>,
}

/// One function and what it calls, as WGSL.
pub struct UserFunction {
    pub plain: String,
    /// With the result of each operation that WGSL leaves undefined replaced by `lightlab_input[0]`.
    pub exposed: String,
}

fn validate(module: &Module) -> Result<ModuleInfo, Fault> {
    // Bindings are the user's own affair: the probe uses none of them.
    let flags = ValidationFlags::all() - ValidationFlags::BINDINGS;
    Validator::new(flags, Capabilities::all()).validate(module).map_err(|error| {
        let causes = std::iter::successors(error.as_inner().source(), |&cause| cause.source());
        let message =
            causes.fold(error.as_inner().to_string(), |text, cause| format!("{text}: {cause}"));
        (error.spans().last().map(|(span, _)| *span), message)
    })
}

impl UserShader {
    /// `path` is only for messages.
    pub fn compile(path: &str, source: &str, language: Language) -> Result<Self, Error> {
        let fault = |(span, message): Fault| Error::new(located(path, source, span, &message));
        let (module, left_out) = match language {
            Language::Glsl => glsl::parse(source).map_err(fault)?,
            Language::Wgsl => (wgsl::parse(source).map_err(fault)?, None),
        };
        validate(&module).map_err(fault)?;
        let warning = left_out.map(|(span, message)| {
            let message = format!(
                "{message}; so inputs, outputs, uniforms and the \
                 functions that use them were left out"
            );
            located(path, source, span, &message)
        });
        Ok(Self { path: path.into(), source: source.into(), language, module, warning })
    }

    /// What had to be left out for the file to compile.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The functions that are not entry points, in order, each once.
    pub fn functions(&self) -> Vec<&str> {
        let mut functions: Vec<_> = self.module.functions.iter().collect();
        functions.sort_by_key(|&(handle, _)| {
            self.module.functions.get_span(handle).to_range().map(|r| r.start)
        });
        let mut seen = HashSet::new();
        let names = functions.into_iter().filter_map(|(_, function)| function.name.as_deref());
        names
            .filter(|&name| {
                !(self.language == Language::Glsl && name == "main") && seen.insert(name)
            })
            .collect()
    }

    /// The function, if it has the formula's signature and needs nothing but its arguments.
    pub fn function(&self, function: &str, formula: Formula) -> Result<UserFunction, Error> {
        let handle = self.find(function, formula)?;
        let fault = |message: String| self.fault_at(handle, &format!("`{function}` {message}"));
        let mut module = self.isolate(handle);
        let bound = module
            .global_variables
            .iter()
            .find(|(_, global)| global.space != AddressSpace::Private);
        let unset = module.overrides.iter().min_by_key(|(_, constant)| constant.init.is_some());
        if let Some(name) =
            bound.map(|(_, global)| &global.name).or(unset.map(|(_, constant)| &constant.name))
        {
            let name = name.as_ref().map_or("a uniform block".into(), |name| format!("`{name}`"));
            return Err(fault(format!(
                "reads {name}, which the check cannot supply; use parameters and constants only"
            )));
        }

        let info = validate(&module).map_err(|(_, message)| fault(message))?;
        if module
            .functions
            .iter()
            .any(|(handle, _)| !info[handle].available_stages.contains(ShaderStages::COMPUTE))
        {
            return Err(fault(
                "uses a derivative or `discard`, which has no meaning for one input alone".into(),
            ));
        }
        let write = |module: &Module| {
            naga::back::wgsl::write_string(module, &info, WriterFlags::EXPLICIT_TYPES)
                .map_err(|error| fault(format!("cannot be run: {error}")))
        };
        let plain = write(&module)?;
        undefined::name_risky_operations(&mut module, &info);
        let exposed = undefined::expose(&write(&module)?);
        Ok(UserFunction { plain, exposed })
    }

    fn fault_at(&self, function: Handle<Function>, message: &str) -> Error {
        let span = self.module.functions.get_span(function);
        Error::new(located(&self.path, &self.source, Some(span), message))
    }

    /// The overload of that name which has the formula's signature.
    fn find(&self, name: &str, formula: Formula) -> Result<Handle<Function>, Error> {
        let expected: Vec<_> = formula.parameters().iter().map(|&(_, kind)| Some(kind)).collect();
        let fits = |function: &Function| {
            function
                .arguments
                .iter()
                .map(|argument| self.type_of(argument.ty))
                .eq(expected.iter().copied())
                && function.result.as_ref().and_then(|result| self.type_of(result.ty))
                    == Some(formula.result())
        };
        let named = || {
            self.module
                .functions
                .iter()
                .filter(|(_, function)| function.name.as_deref() == Some(name))
        };
        match (named().find(|(_, function)| fits(function)), named().next()) {
            (Some((handle, _)), _) => Ok(handle),
            (None, Some((handle, _))) => {
                let signature = match self.language {
                    Language::Wgsl => formula.wgsl_signature(name),
                    Language::Glsl => formula.glsl_signature(name),
                };
                Err(self.fault_at(
                    handle,
                    &format!("`{name}` has the wrong signature; expected `{signature}`"),
                ))
            }
            (None, None) => {
                Err(Error::new(format!("{}: there is no function `{name}`", self.path)))
            }
        }
    }

    fn type_of(&self, handle: Handle<naga::Type>) -> Option<Type> {
        match self.module.types[handle].inner {
            TypeInner::Scalar(Scalar::F32) => Some(Type::Float),
            TypeInner::Scalar(Scalar::U32) => Some(Type::Uint),
            TypeInner::Vector { size, scalar: Scalar::F32 } => {
                Some([Type::Vec2, Type::Vec3, Type::Vec4][size as usize - 2])
            }
            _ => None,
        }
    }

    /// The function, renamed to [`SUBJECT`], with only what it uses.
    fn isolate(&self, function: Handle<Function>) -> Module {
        let mut module = self.module.clone();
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_is_cut_out_with_only_what_it_calls() {
        let source = "uniform float gain;\nfloat clamped(float x) { return max(x, 0.0); }
            float lambert(vec3 n, vec3 l) { return clamped(dot(n, l)); }
            float other(float x) { return x * gain; }";
        let shader = UserShader::compile("a.glsl", source, Language::Glsl).unwrap();
        let wgsl = shader.function("lambert", Formula::DiffuseLambert).unwrap().plain;
        assert!(wgsl.contains(SUBJECT) && wgsl.contains("fn clamped") && !wgsl.contains("other"));
    }

    #[test]
    fn a_mistake_is_shown_on_its_own_line() {
        let source = "fn a() {}\nfn b() -> f32 { return missing; }";
        let error =
            UserShader::compile("a.wgsl", source, Language::Wgsl).err().unwrap().to_string();
        assert!(error.starts_with("a.wgsl:2:24: ") && error.contains("return missing"), "{error}");
    }
}
