//! Tests one function, from its compiled form to its faults.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use itertools::Itertools;
use lighting_core::pipeline::plan::MaterialParams;
use lightlab_ir::Bounds;
use lightlab_shader::front;
use lightlab_shader::lower::Globals;

use super::brdf::{Brdf, direction};
use super::fault::{Fault, Kind, Row};
use super::laws;
use super::options::Options;
use super::report::{Cause, Function, Lobe, Verdict};
use super::sweep::{Entry, Sweep, extremes, shapes_the_lobe};
use crate::audit::range::range;
use crate::domain::defaults::Shape;
use crate::domain::roles::{self, Direction};
use crate::domain::spelling::has_word;
use crate::domain::{Domain, Variable};
use crate::lowered::Lowered;

/// An integral may be this far from its limit, which is the accuracy that is promised for it.
const MARGIN: f64 = 0.01;

/// With more of its calls undefined than this, an integral means nothing.
const MOST_UNDEFINED: f64 = 0.01;

/// The result for `function`, which is that of its worst set of defines; and which of the user's ranges it took.
pub fn examine(function: &front::Function, options: &Options) -> (Function, Vec<usize>) {
    let (mut result, mut given) = examine_form(function, options);
    for form in &function.switched {
        if result.verdict != Verdict::Pass {
            break;
        }
        let (mut other, more) = examine_form(form, options);
        given.extend(more);
        if let Some(reason) = &mut other.reason {
            *reason = format!("with `-D {}`, {reason}", form.assumed().join(" -D "));
        }
        if other.verdict != Verdict::Pass && other.cause != Some(Cause::NotABrdf) {
            result = other;
        }
    }
    (result, given)
}

fn examine_form(function: &front::Function, options: &Options) -> (Function, Vec<usize>) {
    let (mut result, mut given) = (Function::skipped(function), Vec::new());
    let lowered = options
        .shared
        .lower(function, Globals::Initial)
        .map_err(|reason| (Cause::NotCompiled, reason));
    let outcome = lowered.and_then(|lowered| {
        let domain = Domain::new(&lowered.program, &function.name, &options.shared.ranges);
        given.extend(domain.variables.iter().filter_map(|variable| variable.given));
        let is_asked_for = !options.shared.settings.functions.is_empty();
        let cause = if is_asked_for { Cause::NotIntegrated } else { Cause::NotABrdf };
        let kind = kind(&lowered, is_asked_for).map_err(|reason| (cause, reason))?;
        fill(&mut result, kind, &lowered, &domain, options)
            .map_err(|reason| (Cause::NotIntegrated, reason))
    });
    if let Err((cause, reason)) = outcome {
        (result.cause, result.reason) = (Some(cause), Some(reason));
        result.accepted = options.shared.accepted_skip(&result.file, &result.function);
    }
    (result, given)
}

/// A term of a BRDF takes the same vectors as the whole, so the name has to tell them apart, unless
/// the user has asked for this function. An error is the reason to skip it.
fn kind(lowered: &Lowered, is_asked_for: bool) -> Result<Kind, String> {
    let (brdf, name) = (Brdf::new(&lowered.program, false), &lowered.function.name);
    let (width, has) = (lowered.program.results().len(), |words| has_word(name, words));
    let has_roughness =
        lowered.program.inputs.iter().any(|of| roles::of(of) == Some(roles::ROUGHNESS));
    let [light, view, half] =
        [Direction::Light, Direction::View, Direction::Half].map(|of| brdf.involves(of));
    if half && !light && !view && width == 1 && brdf.involves(Direction::Normal) {
        let is_one = is_asked_for || has_roughness || has("d ndf distribution");
        return is_one.then_some(Kind::Distribution).ok_or_else(|| {
            "it may be a lobe that is not meant to be normalised; --function tests it as a normal distribution".into()
        });
    }
    // With a view and no light, it is a BRDF that has been integrated already.
    let is_named_so = has("brdf bsdf bxdf") && light == view;
    let is_a_term = has(
        "g g1 g2 v d vis geometry geometric visibility masking shadowing occlusion fresnel ndf distribution pdf",
    );
    match (brdf.takes(Direction::Light) && brdf.takes(Direction::View), width) {
        (_, 0 | 2 | 5..) => Err("it returns no number or colour".into()),
        _ if brdf.lights() > 1 => Err("it takes several lights".into()),
        _ if is_asked_for || is_named_so => Ok(Kind::Brdf),
        (true, _) if !is_a_term => Ok(Kind::Brdf),
        (true, _) => {
            Err("by its name it is one term of a BRDF; --function tests it as a whole one".into())
        }
        (false, _) => {
            Err("it does not take unit vectors named as the light and the view, such as l and v"
                .into())
        }
    }
}

/// The parameters besides the geometry, in the ranges of a material; the one that shapes the lobe first.
fn material(brdf: &Brdf, kind: Kind, domain: &Domain) -> Result<Vec<Variable>, String> {
    let mut variables = Vec::new();
    for of in domain.variables.iter().filter(|of| !brdf.is_geometry(&of.slots)) {
        if matches!(of.shape, Shape::Unit | Shape::Transform) || of.is_cosine && of.given.is_none()
        {
            return Err(format!(
                "it reads `{}`, which is not named as the normal, light, view, half or tangent vector, or their cosine",
                of.name
            ));
        }
        let is_width = roles::of_name(&of.name, of.slots.len()) == Some(roles::ROUGHNESS)
            || has_word(&of.name, "a a2 r at ab ax ay") && of.slots.len() == 1
            || of.is_guess && of.format.is_float() && kind == Kind::Distribution;
        variables.push(match of.given {
            // At 0 a lobe is a mirror, which no function can return.
            None if is_width && has_word(&of.name, "alpha") => of.within(Bounds::new(0.002, 1.0)),
            None if has_word(&of.name, "smoothness gloss glossiness") && of.stated.high == 1.0 => {
                of.within(Bounds::new(0.0, 1.0 - MaterialParams::LEAST_ROUGHNESS))
            }
            None if is_width => of.within(Bounds::new(MaterialParams::LEAST_ROUGHNESS, 1.0)),
            None if has_word(&of.name, "color colour col rgb radiance intensity") => {
                of.within(Bounds::new(0.0, 1.0))
            }
            _ => of.clone(),
        });
    }
    variables.sort_by_key(|of| (of.stated.width() == 0.0, !shapes_the_lobe(of), of.slots.len()));
    Ok(variables)
}

fn fill(
    result: &mut Function,
    kind: Kind,
    lowered: &Lowered,
    domain: &Domain,
    options: &Options,
) -> Result<(), String> {
    let brdf = Brdf::new(&lowered.program, options.with_cosine && kind == Kind::Brdf);
    let variables = material(&brdf, kind, domain)?;
    let sweep = Sweep { brdf: &brdf, kind, variables: &variables, typical: domain.typical() };
    let named = |setting: &[f64]| {
        variables.iter().zip(setting).map(|(of, &value)| (of.name.clone(), value)).collect()
    };
    let row = |entry: &Entry| Row {
        parameters: named(&entry.setting),
        cos_view: entry.cos_view,
        azimuth: entry.azimuth.to_degrees(),
        albedo: entry.integral.value.into(),
    };
    let (entries, undefined): (Vec<_>, Vec<_>) =
        sweep.run().into_iter().partition(|of| of.undefined <= MOST_UNDEFINED);
    if entries.is_empty() {
        return Err("it is undefined for many directions; `lightlab audit` shows where".into());
    }
    let [least, most] = extremes(&entries);
    (result.min_albedo, result.max_albedo) =
        (least.integral.value.min_element(), most.integral.value.max_element());
    result.faults.extend(undefined.first().map(|entry| Fault::Undefined(row(entry))));
    match kind {
        Kind::Brdf => result
            .faults
            .extend((result.max_albedo > 1.0 + MARGIN).then(|| Fault::GainsEnergy(row(most)))),
        Kind::Distribution => {
            let furthest =
                if result.max_albedo - 1.0 > 1.0 - result.min_albedo { most } else { least };
            let is_off = (furthest.integral.value.x - 1.0).abs() > MARGIN;
            result.faults.extend(is_off.then(|| Fault::NotNormalised(row(furthest))));
        }
    }
    result.faults.extend(laws::faults(&lowered.program, &brdf, &variables, options.shared.seed));
    result.kind = Some(kind);
    result.conclude(lowered.left_out());
    result.ranges = variables.iter().map(range).collect();
    result.assumed.clone_from(&lowered.source.assumed);
    result.uncertainty =
        entries.iter().map(|entry| entry.integral.relative_error()).fold(0.0, f64::max);
    result.rows = entries.iter().map(row).collect();

    // The plots show the steps of the first parameter, with the rest as at the grid's greatest albedo.
    let grid = entries.iter().filter(|entry| entry.is_on_the_grid);
    let top = grid
        .clone()
        .max_by(|a, b| a.integral.value.max_element().total_cmp(&b.integral.value.max_element()));
    let is_shown = |of: &&Entry| {
        top.is_some_and(|top| {
            (of.setting.get(1..), of.azimuth) == (top.setting.get(1..), top.azimuth)
        })
    };
    for (setting, entries) in &grid.filter(is_shown).chunk_by(|entry| &entry.setting) {
        let albedo =
            entries.map(|entry| (entry.cos_view, entry.integral.value.max_element())).collect();
        result.lobes.push(Lobe {
            parameters: named(setting),
            albedo,
            section: section(&sweep, setting),
        });
    }
    Ok(())
}

/// The lobe in the plane of incidence, for a view at 45°, in finer steps near its peak.
fn section(sweep: &Sweep, setting: &[f64]) -> Vec<(f64, f64)> {
    let (mut caller, v) = (sweep.caller(setting), direction(-FRAC_PI_4, 0.0));
    let peak = if sweep.kind == Kind::Brdf { FRAC_PI_4 } else { 0.0 };
    let near =
        (1..20).flat_map(|step| [-1.0, 1.0].map(|sign| peak + sign * 0.1 * 0.7f64.powi(step)));
    let mut angles =
        (1..120).map(|step| f64::from(step) * PI / 120.0 - FRAC_PI_2).chain(near).collect_vec();
    angles.sort_by(f64::total_cmp);
    let value = |angle: f64| {
        let l = direction(angle, 0.0);
        let value = sweep.brdf.value(&mut caller, l, if sweep.kind == Kind::Brdf { v } else { l });
        (angle.to_degrees(), value.max_element() * l.z)
    };
    angles.into_iter().map(value).collect()
}
