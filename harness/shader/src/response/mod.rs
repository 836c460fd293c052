//! The user's own function for one light, which `compare --shader` draws in place of the lobe.
//!
//! [`Response::read`] finds it in a file of any language. An adapter runs it as WGSL, and the
//! reference renderer through an [`Evaluator`].

mod evaluator;

use std::path::Path;

pub use evaluator::{Evaluation, Evaluator, Fault};
use lighting_core::scene::Signature;
use lightlab_common::error::{Error, Result};
use naga::{AddressSpace, Expression, Scalar, Span};

use crate::export::to_wgsl;
use crate::front::{self, Compiled, Language, Location, Passing, Settings};
use crate::lower::{Limits, Refusal};
use crate::validate::validate;
use lightlab_ir::{Bounds, Enclosure, Origin, Program};

/// The start of every name of the user's in a frame's WGSL.
const PREFIX: &str = "users";

/// A function that has one of the signatures, and reads only its parameters.
pub struct Response {
    pub signature: Signature,
    /// Of its name, where it is defined.
    pub location: Location,
    pub program: Compiled,
    /// Defines the signature's name, and otherwise only names with a prefix.
    pub wgsl: String,
    /// Or why only an adapter can run it.
    pub evaluator: Result<Evaluator, String>,
}

impl Response {
    /// `None` if the file has no function with the signature's name.
    pub fn read(
        path: &Path,
        settings: &Settings,
        signature: Signature,
        evaluation: Evaluation,
    ) -> Result<Option<Self>> {
        let Some((location, mut program, scalars)) = find(path, settings, signature)? else {
            return Ok(None);
        };
        let refuse = |cause| Error::in_file(path, format_args!("`{}` {cause}", signature.name()));
        zero_private_variables(&mut program).map_err(refuse)?;
        let is_half = evaluation == Evaluation::F16;
        let declared = lower(&program, signature, is_half).map_err(refuse)?;
        if let Some(name) = bound_global(&program) {
            return Err(refuse(reads(name)));
        }
        program.ignore_relaxed_precision();
        let drawn = lower(&program, signature, is_half).map_err(refuse)?;
        let wgsl = to_wgsl(&program, PREFIX)
            .map_err(|cause| refuse(format!("cannot be written as WGSL: {cause}")))?
            + &entry(signature, &scalars);
        let evaluator = declared.and_then(|declared| {
            Ok(Evaluator::new(signature, wgsl.clone(), [declared, drawn?], evaluation))
        });
        Ok(Some(Self { signature, location, program, wgsl, evaluator }))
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

/// The overload that has the signature, and the type of each parameter's components.
fn find(
    path: &Path,
    settings: &Settings,
    signature: Signature,
) -> Result<Option<(Location, Compiled, Vec<Scalar>)>> {
    let settings = Settings { functions: vec![signature.name().into()], ..settings.clone() };
    let mut error = None;
    for function in front::Project::new([path], &settings).load_found()? {
        match function.program {
            Ok(program) => match scalars(&program, signature) {
                Some(scalars) => return Ok(Some((function.location, program, scalars))),
                None => {
                    let wanted = format!("must define `{}`", declaration(signature));
                    error.get_or_insert(Error::new(format!("{} {wanted}", path.display())));
                }
            },
            Err(skip) if skip.location.is_some() => error = Some(Error::new(skip)),
            Err(skip) => {
                error.get_or_insert(Error::new(format_args!("{}: {skip}", function.location)));
            }
        }
    }
    error.map_or(Ok(None), Err)
}

/// The type of each parameter's components, if the function has the signature.
fn scalars(program: &Compiled, signature: Signature) -> Option<Vec<Scalar>> {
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

/// In WGSL a private variable starts as zero. The evaluator would take it for an input.
fn zero_private_variables(program: &mut Compiled) -> Result<(), String> {
    let module = &mut program.module;
    for (_, global) in module.global_variables.iter_mut() {
        if program.language == Language::Wgsl && global.space == AddressSpace::Private {
            let zero = Expression::ZeroValue(global.ty);
            global
                .init
                .get_or_insert_with(|| module.global_expressions.append(zero, Span::UNDEFINED));
        }
    }
    program.info = validate(module).map_err(|(_, message)| format!("is not valid: {message}"))?;
    Ok(())
}

/// A uniform, a buffer or a texture that the function names, even if its result does not need it.
fn bound_global(program: &Compiled) -> Option<&str> {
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
    is_half: bool,
) -> Result<Result<Program, String>, String> {
    let limits = Limits::default();
    let whole = match crate::lower::lower(source, is_half, limits) {
        Ok(whole) => whole,
        Err(refusal @ Refusal::Unsupported(_)) => return Ok(Err(refusal.to_string())),
        Err(refusal) => return Err(format!("cannot be drawn: {refusal}")),
    };
    // What it leaves in its own variables is no result.
    let program = whole.slice(&whole.outputs[..whole.returned], whole.unfinished);
    let read = program.slots_read();
    let outside: Vec<_> = (program.inputs.iter())
        .filter(|input| input.origin != Origin::Parameter)
        .filter(|input| read.iter().any(|slot| input.slots.contains(slot)))
        .collect();
    if let Some(input) = outside.iter().find(|input| input.origin != Origin::Derivative) {
        return Err(reads(&input.name));
    }
    Ok(match outside.first() {
        Some(input) => Err(format!("it takes the derivative `{}`", input.name)),
        None if source.info[source.function].may_kill => Err("it discards pixels".into()),
        None if may_run_on(&program, signature) => {
            Err(format!("it has a loop that may run more than {} times", limits.iterations))
        }
        None => Ok(program),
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
    let mut enclosure = Enclosure::default();
    enclosure.run(program, &components.collect::<Vec<_>>(), &[]);
    enclosure.bounds(program.unfinished).high > 0.0
}
