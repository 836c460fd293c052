//! A compiled function as a naga module.

use naga::valid::ModuleInfo;
use naga::{Function, GlobalVariable, Handle, Module, Span, Type};

use super::half::Half;
use crate::front::{Compiled, Parameter, wgsl};
use crate::lower::Globals;
use crate::validate::validate;

/// One function with all that it uses, validated. The names in the module are the source's.
#[derive(Debug)]
pub struct NagaFunction {
    /// It has no entry points: a shader's `main` is a function like any other.
    pub module: Module,
    pub info: ModuleInfo,
    pub function: Handle<Function>,
    pub parameters: Vec<Parameter>,
    half: Half,
}

impl Compiled {
    /// An error is the reason why naga cannot hold the function.
    #[cfg_attr(
        not(feature = "glslang"),
        expect(unused_variables, reason = "WGSL has its own initial values")
    )]
    pub fn to_naga(&self, globals: Globals) -> Result<NagaFunction, String> {
        let (module, function, half) = match &self.wgsl {
            Some(text) => wgsl::module(text).map(|(module, own)| (module, own, Half::default()))?,
            #[cfg(feature = "glslang")]
            None => super::rewrite::module(self, globals)?,
            #[cfg(not(feature = "glslang"))]
            None => return Err("SPIR-V needs the `glslang` feature, which this build lacks".into()),
        };
        let info = validate(&module).map_err(|(_, message)| message)?;
        Ok(NagaFunction { module, info, function, parameters: self.parameters.clone(), half })
    }
}

impl NagaFunction {
    /// Whether the f32 expression with this span may be computed in f16, being `mediump` or `half`.
    /// WGSL's `f16` shows in the types instead.
    pub fn is_half(&self, span: Span) -> bool {
        span.to_range().is_some_and(|span| self.half.offsets.contains(&span.start))
    }

    pub fn is_half_global(&self, global: Handle<GlobalVariable>) -> bool {
        let name = &self.module.global_variables[global].name;
        name.as_ref().is_some_and(|name| self.half.globals.contains(name))
    }

    pub fn is_half_member(&self, structure: Handle<Type>, member: &naga::StructMember) -> bool {
        let names = self.module.types[structure].name.clone().zip(member.name.clone());
        names.is_some_and(|names| self.half.members.contains(&names))
    }

    /// Whether the global's value comes from outside the function: a uniform, a buffer, a texture,
    /// a stage's input, or a variable that other functions set. The rest have an initialiser.
    pub fn is_input(&self, global: Handle<GlobalVariable>) -> bool {
        self.module.global_variables[global].init.is_none()
    }
}
