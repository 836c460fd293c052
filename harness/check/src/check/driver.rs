//! Runs a checked function on an adapter too, to see whether its driver keeps to the language's rules.

use gpu_impl::{Float, Gpu, Probe};
use lighting_core::formulas::registry::Type;
use lightlab_common::error::{Error, Result};
use lightlab_ir::{Arithmetic, Bounds, FALSE, Format, Input, Origin, Trace};
use lightlab_shader::Language;
use lightlab_shader::export::to_wgsl;
use lightlab_shader::front::Parameter;
use lightlab_shader::lower::Globals;

use super::allowance::Allowance;
use super::report::Counterexample;
use super::shader::Shader;
use super::subject::Subject;

const NAME: &str = "lightlab_subject";

/// The adapter that was asked for; or else the default one, if there is any.
pub fn open(wanted: Option<&str>) -> Result<Option<Gpu>> {
    match Gpu::open(wanted).map_err(Error::from) {
        Err(error) if error.is_no_adapter() && wanted.is_none() => Ok(None),
        opened => opened.map(Some),
    }
}

fn type_of(format: Format, width: usize) -> Option<Type> {
    match format {
        Format::U32 => (width == 1).then_some(Type::Uint),
        _ => format
            .is_float()
            .then(|| [Type::Float, Type::Vec2, Type::Vec3, Type::Vec4].get(width - 1).copied())?,
    }
}

fn probe(gpu: &Gpu, shader: &Shader) -> Result<Probe> {
    let (program, source) = (&shader.lowered.program, shader.lowered.source);
    let plain = |(input, parameter): (&Input, &Parameter)| {
        let is_plain = input.origin == Origin::Parameter && input.name == parameter.name;
        type_of(input.format, input.slots.len()).filter(|_| is_plain && input.columns == 1)
    };
    let parameters: Option<Vec<_>> =
        program.inputs.iter().zip(&source.parameters).map(plain).collect();
    let is_whole = program.inputs.len() == source.parameters.len() && program.returned() > 0;
    let signature = parameters.filter(|_| is_whole).zip(type_of(Format::F32, shader.width()));
    let (parameters, result) =
        signature.ok_or(Error::new("it takes more than scalars and vectors"))?;
    let is_half = source.language == Language::Wgsl
        && program.inputs.iter().any(|input| input.format == Format::F16);
    if source.language == Language::Wgsl && program.has_half() && !gpu.adapter().f16 {
        return Err(Error::new("the adapter has no f16"));
    }
    let wgsl = source
        .to_naga(Globals::Initial)
        .and_then(|module| to_wgsl(&module, NAME))
        .map_err(Error::new)?;
    let float = if is_half { Float::F16 } else { Float::F32 };
    Ok(Probe::of_signature(gpu, &wgsl, NAME, (&parameters, result), float)?)
}

/// An ordinary input on which the adapter leaves the function's own interval. An error is the reason
/// why the function cannot be run there.
pub fn first_fault(gpu: &Gpu, shader: &Shader, inputs: &[f32]) -> Result<Option<Counterexample>> {
    let (program, formula) = (&shader.lowered.program, shader.formula);

    // A loop that may not end would hang the adapter.
    let mut trace = Trace::default();
    let mut ends = |point: &[f64]| {
        trace.run(program, point, Arithmetic::Strict);
        trace.value(program.unfinished) == 0.0
    };
    let runs: Vec<_> = (inputs.chunks(formula.input_width()))
        .filter_map(|input| Some((input, shader.runs(input).next()?.0)))
        .filter(|(_, point)| program.unfinished == FALSE || ends(point))
        .collect();
    let points: Vec<_> = runs.iter().flat_map(|(_, point)| point).map(|&x| x as f32).collect();
    let theirs = probe(gpu, shader)?.evaluate(&points)?;
    Ok(runs.iter().zip(theirs).find_map(|((input, point), got)| {
        let enclosure = shader.enclose(point.iter().copied().map(Bounds::point))?;
        let own: Vec<_> = program.results().iter().map(|&id| enclosure.bounds(id)).collect();
        let is_outside = |margin: f64| {
            let allowed = |own: &Bounds| Bounds::new(own.low - margin, own.high + margin);
            own.iter().zip(got).any(|(own, got)| !allowed(own).contains(got.into()))
        };
        let allowance = is_outside(0.0).then(|| Allowance::ordinary(formula, input))?;
        // A driver may regroup sums, which can cost as much as any other sound form does.
        is_outside(allowance.of_sound_form()).then(|| Counterexample {
            got: got[..own.len()].to_vec(),
            allowed: own.iter().map(|own| (own.low, own.high)).collect(),
            ..allowance.example(formula, shader, input, &shader.sample(input))
        })
    }))
}
