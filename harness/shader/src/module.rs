//! A user's shader as a naga module, and one of its functions cut out for a check.

use std::collections::HashSet;
use std::sync::Arc;

use lighting_core::registry::{Formula, Type};
use lightlab_common::Error;
use naga::back::wgsl::WriterFlags;
use naga::valid::ShaderStages;
use naga::{AddressSpace, Function, Handle, Module, Scalar, TypeInner};

use crate::fault::located;
use crate::front::{self, Language, Location, Settings, Skip, SourceFile};
use crate::isolate::{by_value, isolate};
use crate::validate::validate;
use crate::{undefined, wgsl};

/// A shader file that compiles.
pub struct UserShader {
    path: String,
    language: Language,
    functions: Vec<Candidate>,
    warning: Option<String>,
}

/// A function that is not an entry point.
struct Candidate {
    name: String,
    location: Location,
    code: Result<(Arc<Module>, Handle<Function>), Skip>,
}

/// One function and what it calls, as WGSL.
pub struct UserFunction {
    pub plain: String,
    /// With the result of each operation that WGSL leaves undefined replaced by `lightlab_input[0]`.
    pub exposed: String,
}

impl UserShader {
    /// `path` is for messages, and is where includes and imports are looked for.
    pub fn compile(
        path: &str,
        source: &str,
        language: Language,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut shader = Self { path: path.into(), language, functions: Vec::new(), warning: None };
        let is_alone =
            settings.include_dirs.len() + settings.defines.len() + settings.preludes.len() == 0;
        match language {
            Language::Wgsl if is_alone && front::is_plain_wgsl(source) => {
                shader.add_whole(source)?
            }
            _ => shader.add_each(source, settings)?,
        }
        Ok(shader)
    }

    fn add_whole(&mut self, source: &str) -> Result<(), Error> {
        let file = SourceFile::new(&self.path, source);
        let place = |span: naga::Span| Some(Location::new(&file, span.to_range()?));
        let fault = |(span, message): (Option<_>, String)| {
            located(&self.path, span.and_then(place).as_ref(), &message)
        };
        let module = Arc::new(wgsl::parse(source).map_err(fault)?);
        validate(&module).map_err(fault)?;
        self.functions.extend(module.functions.iter().filter_map(|(handle, function)| {
            let location = place(module.functions.get_span(handle))?;
            Some(Candidate {
                name: function.name.clone()?,
                location,
                code: Ok((module.clone(), handle)),
            })
        }));
        self.functions.sort_by_key(|function| function.location.range.start);
        Ok(())
    }

    /// Shaders for OpenGL, and WGSL modules, lean on what their engine declares. There, a function that
    /// cannot stand alone stops no other.
    fn add_each(&mut self, source: &str, settings: &Settings) -> Result<(), Error> {
        let (functions, is_opengl) =
            front::read_shader(&self.path, source, self.language, settings)?;
        let (mut left_out, mut warnings) = (Vec::new(), Vec::new());
        for front::Function { name, location, program } in functions {
            match &program {
                Ok(program) if is_opengl && program.has_outside_inputs() => {
                    left_out.push(format!("`{name}`"));
                    continue;
                }
                Err(skip) if is_opengl || self.language == Language::Wgsl => {
                    warnings.push(format!("`{name}` does not compile: {skip}"))
                }
                Err(skip) => return Err(self.fault(skip)),
                Ok(_) => {}
            }
            if name != "main" || self.language == Language::Wgsl {
                let code = program.map(by_value).map(|(module, handle)| (Arc::new(module), handle));
                self.functions.push(Candidate { name, location, code });
            }
        }
        if !left_out.is_empty() {
            let names = left_out.join(", ");
            warnings.push(format!(
                "{}: the functions that use inputs, outputs or uniforms were left out: {names}",
                self.path
            ));
        }
        self.warning = (!warnings.is_empty()).then(|| warnings.join("\n"));
        Ok(())
    }

    fn fault(&self, skip: &Skip) -> Error {
        located(&self.path, skip.location.as_ref(), &skip.message)
    }

    /// What had to be left out.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The functions that are not entry points, in order, each once.
    pub fn functions(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let names = self.functions.iter().map(|function| function.name.as_str());
        names.filter(|&name| seen.insert(name)).collect()
    }

    /// The function, if it has the formula's signature and needs nothing but its arguments.
    pub fn function(&self, function: &str, formula: Formula) -> Result<UserFunction, Error> {
        let found = self.find(function, formula)?;
        let fault = |message: String| {
            located(&self.path, Some(&found.location), &format!("`{function}` {message}"))
        };
        let (module, handle) = found.code.as_ref().map_err(|skip| self.fault(skip))?;
        let mut module = isolate(module, *handle);
        let is_supplied = |global: &naga::GlobalVariable| {
            global.space != AddressSpace::Private
                || self.language != Language::Wgsl && global.init.is_none()
        };
        let bound = module.global_variables.iter().find(|(_, global)| is_supplied(global));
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

    /// The overload of that name which has the formula's signature; or else one that does not compile.
    fn find(&self, name: &str, formula: Formula) -> Result<&Candidate, Error> {
        let expected: Vec<_> = formula.parameters().iter().map(|&(_, kind)| Some(kind)).collect();
        let fits = |(module, handle): &(Arc<Module>, Handle<Function>)| {
            let function = &module.functions[*handle];
            let arguments = function.arguments.iter().map(|argument| type_of(module, argument.ty));
            let result = function.result.as_ref().and_then(|result| type_of(module, result.ty));
            arguments.eq(expected.iter().copied()) && result == Some(formula.result())
        };
        let named = || self.functions.iter().filter(|function| function.name == name);
        let found = named().find(|function| function.code.as_ref().is_ok_and(fits));
        found.or_else(|| named().find(|function| function.code.is_err())).ok_or_else(|| {
            let signature = match self.language {
                Language::Wgsl => formula.wgsl_signature(name),
                _ => formula.glsl_signature(name),
            };
            let first = named().next().map(|function| &function.location);
            let message = match first {
                Some(_) => format!("`{name}` has the wrong signature; expected `{signature}`"),
                None => format!("there is no function `{name}`"),
            };
            located(&self.path, first, &message)
        })
    }
}

fn type_of(module: &Module, handle: Handle<naga::Type>) -> Option<Type> {
    match module.types[handle].inner {
        TypeInner::Scalar(Scalar::F32) => Some(Type::Float),
        TypeInner::Scalar(Scalar::U32) => Some(Type::Uint),
        TypeInner::Vector { size, scalar: Scalar::F32 } => {
            Some([Type::Vec2, Type::Vec3, Type::Vec4][size as usize - 2])
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(feature = "glslang")]
    fn a_function_is_cut_out_with_only_what_it_calls() {
        let source = "uniform float gain;\nfloat clamped(float x) { return max(x, 0.0); }
            float lambert(vec3 n, vec3 l) { return clamped(dot(n, l)); }
            float other(float x) { return x * gain; }";
        let shader =
            UserShader::compile("a.glsl", source, Language::Glsl, &Settings::default()).unwrap();
        let wgsl = shader.function("lambert", Formula::DiffuseLambert).unwrap().plain;
        assert!(
            wgsl.contains(crate::SUBJECT) && wgsl.contains("fn clamped") && !wgsl.contains("other")
        );
    }

    #[test]
    fn a_mistake_is_shown_on_its_own_line() {
        let source = "fn a() {}\nfn b() -> f32 { return missing; }";
        let error = UserShader::compile("a.wgsl", source, Language::Wgsl, &Settings::default())
            .err()
            .unwrap()
            .to_string();
        assert!(error.starts_with("a.wgsl:2:24: ") && error.contains("return missing"), "{error}");
    }
}
