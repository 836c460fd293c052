//! The user's own function for one light, which `compare --shader` draws in place of the lobe.
//!
//! [`Response::read`] finds it in a file of any language. An adapter runs it as WGSL, and the
//! reference renderer through an [`Evaluator`].

mod evaluator;

use std::path::Path;

pub use evaluator::{Evaluation, Evaluator, Fault};
use lighting_core::scene::Signature;
use lightlab_common::error::{Error, Result};
use lightlab_ir::{Bounds, Enclosure, Origin, Program, Target};
use naga::{AddressSpace, Scalar};

use crate::export::{NagaFunction, to_wgsl};
use crate::front::{Compiled, Function, Parameter, Passing, Project};
use crate::lower::{Arithmetic, Globals, Lowering, Refusal};

/// The start of every name of the user's in a frame's WGSL.
const PREFIX: &str = "users";

/// A function that has one of the signatures, and reads only its parameters.
pub struct Response {
    pub signature: Signature,
    /// As it was loaded. It has compiled.
    pub function: Function,
    pub parameters: Vec<Parameter>,
    /// Defines the signature's name, and otherwise only names with a prefix.
    pub wgsl: String,
    /// Or why only an adapter can run it.
    pub evaluator: Result<Evaluator, String>,
}

impl Response {
    /// `None` if the project, which is the file at `path`, has no function with the signature's name.
    pub fn read(
        path: &Path,
        project: &Project,
        signature: Signature,
        evaluation: Evaluation,
    ) -> Result<Option<Self>> {
        let Some(Found { function, module, scalars }) = find(path, project, signature)? else {
            return Ok(None);
        };
        let program = function.program.as_ref().map_err(Error::new)?;
        let refuse = |cause| Error::in_file(path, format_args!("`{}` {cause}", signature.name()));
        let [as_declared, as_drawn] = match evaluation {
            Evaluation::F16 => [Arithmetic::Half; 2],
            Evaluation::Exact | Evaluation::F32 => [Arithmetic::Declared, Arithmetic::Desktop],
        };
        let declared = lower(program, signature, as_declared).map_err(refuse)?;
        if let Some(name) = bound_global(&module) {
            return Err(refuse(reads(name)));
        }
        let drawn = lower(program, signature, as_drawn).map_err(refuse)?;
        let wgsl = to_wgsl(&module, PREFIX)
            .map_err(|cause| refuse(format!("cannot be written as WGSL: {cause}")))?
            + &entry(signature, &scalars);
        let evaluator = declared.and_then(|declared| {
            Ok(Evaluator::new(signature, wgsl.clone(), [declared, drawn?], evaluation))
        });
        let parameters = program.parameters.clone();
        Ok(Some(Self { signature, function, parameters, wgsl, evaluator }))
    }
}

/// The signature as WGSL declares it.
pub fn declaration(signature: Signature) -> String {
    let parameters =
        signature.parameters().map(|(name, size)| format!("{name}: {}", type_name(size, 4)));
    format!("fn {}({}) -> vec3f", signature.name(), parameters.join(", "))
}

/// Of `size` floats of `bytes` each.
fn type_name(size: usize, bytes: u8) -> &'static str {
    match (size, bytes) {
        (1, 2) => "f16",
        (1, _) => "f32",
        (_, 2) => "vec3h",
        _ => "vec3f",
    }
}

/// A function of the signature that calls the user's, whose parameters may be `f16`.
fn entry(signature: Signature, scalars: &[Scalar]) -> String {
    let converted = |((name, size), scalar): ((&str, usize), &Scalar)| {
        format!("{}({name})", type_name(size, scalar.width))
    };
    let arguments: Vec<_> =
        signature.parameters().into_iter().zip(scalars).map(converted).collect();
    format!("{} {{ return vec3f({PREFIX}({})); }}\n", declaration(signature), arguments.join(", "))
}

/// The overload that has the signature.
struct Found {
    function: Function,
    module: NagaFunction,
    /// The type of each parameter's components.
    scalars: Vec<Scalar>,
}

fn find(path: &Path, project: &Project, signature: Signature) -> Result<Option<Found>> {
    let mut error = None;
    for function in project.only([signature.name()]).load_found()? {
        let location = &function.location;
        match function.program.as_ref().map(|program| program.to_naga(Globals::Initial)) {
            Ok(Ok(module)) => match scalars(&module, signature) {
                Some(scalars) => return Ok(Some(Found { function, module, scalars })),
                None => {
                    let wanted = format!("must define `{}`", declaration(signature));
                    error.get_or_insert(Error::new(format!("{} {wanted}", path.display())));
                }
            },
            Ok(Err(cause)) => {
                error = Some(Error::new(format_args!(
                    "{location}: it cannot be written as WGSL: {cause}"
                )));
            }
            Err(skip) if skip.location.is_some() => error = Some(Error::new(skip)),
            Err(skip) => {
                error.get_or_insert(Error::new(format_args!("{location}: {skip}")));
            }
        }
    }
    error.map_or(Ok(None), Err)
}

/// The type of each parameter's components, if the function has the signature.
fn scalars(program: &NagaFunction, signature: Signature) -> Option<Vec<Scalar>> {
    let (types, function) = (&program.module.types, &program.module.functions[program.function]);
    let floats = |ty: naga::Handle<naga::Type>, wanted: usize| {
        let inner = match types[ty].inner {
            naga::TypeInner::Pointer { base, .. } => &types[base].inner,
            ref inner => inner,
        };
        let (size, scalar) = inner.vector_size_and_scalar()?;
        let is_float = [Scalar::F32, Scalar::F16].contains(&scalar);
        (is_float && size.map_or(1, |size| size as usize) == wanted).then_some(scalar)
    };
    floats(function.result.as_ref()?.ty, 3)?;
    let wanted = signature.parameters();
    let are_inputs = program.parameters.iter().all(|parameter| parameter.passing == Passing::In);
    (are_inputs && function.arguments.len() == wanted.len()).then_some(())?;
    function.arguments.iter().zip(wanted).map(|(given, (_, size))| floats(given.ty, size)).collect()
}

/// A uniform, a buffer or a texture that the function names, even if its result does not need it.
fn bound_global(program: &NagaFunction) -> Option<&str> {
    let uses = &program.info[program.function];
    let mut globals = program.module.global_variables.iter();
    let (_, global) = globals.find(|(handle, global)| {
        global.space != AddressSpace::Private && !uses[*handle].is_empty()
    })?;
    Some(global.name.as_deref().filter(|name| !name.is_empty()).unwrap_or("a uniform block"))
}

fn reads(name: &str) -> String {
    format!(
        "reads `{name}`, and lightlab gives it only its parameters: no uniform, texture or stage \
         input. Make that a constant, or choose a branch without it with -D"
    )
}

/// The outer error is why nothing can draw the function, and the inner why the evaluator cannot.
fn lower(
    source: &Compiled,
    signature: Signature,
    arithmetic: Arithmetic,
) -> Result<Result<Program, String>, String> {
    let options = Lowering { arithmetic, globals: Globals::Initial };
    let whole = match source.lower(options, |program| may_run_on(program, signature)) {
        Ok(whole) => whole,
        Err(refusal @ Refusal::Unsupported(_)) => return Ok(Err(refusal.to_string())),
        Err(refusal) => return Err(format!("cannot be drawn: {refusal}")),
    };
    // What it leaves in its own variables is no result.
    let program = whole.slice(whole.results(), whole.unfinished);
    let read = program.inputs.iter().zip(program.inputs_read()).filter(|(_, is_read)| *is_read);
    let is_outside = |origin| !matches!(origin, Origin::Parameter | Origin::Unknown);
    let outside: Vec<_> =
        read.map(|(input, _)| input).filter(|input| is_outside(input.origin)).collect();
    if let Some(input) = outside.iter().find(|input| input.origin != Origin::Derivative) {
        return Err(reads(&input.name));
    }
    let discards = whole.effects.iter().any(|effect| effect.target == Target::Discard);
    Ok(match (outside.first(), whole.unmodelled.first()) {
        (Some(input), _) => Err(format!("it takes the derivative `{}`", input.name)),
        (_, Some(part)) => Err(format!("{} is not modelled", part.what)),
        _ if discards => Err("it discards pixels".into()),
        _ => Ok(program),
    })
}

/// Whether some pixel may take a loop past the iterations that were unrolled.
fn may_run_on(program: &Program, signature: Signature) -> bool {
    let components = signature.parameters().into_iter().flat_map(|(name, size)| {
        let range = match name {
            "n" | "l" | "v" => Bounds::new(-1.01, 1.01),
            "metallic" | "roughness" => Bounds::new(0.0, 1.0),
            _ => Bounds::new(0.0, lighting_core::scene::limits::SHININESS),
        };
        std::iter::repeat_n(range, size)
    });
    let others = program.inputs.iter().flat_map(|input| input.slots.clone().map(|_| input.limits));
    let mut input: Vec<_> = components.collect();
    input.extend(others.skip(input.len()));
    Enclosure::may_run_on(program, &input, &[])
}
