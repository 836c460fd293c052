//! Audits the user's function on the arguments that a frame can give it.

use std::path::Path;

use glam::DVec3;
use lighting_core::pipeline::plan::{MaterialParams, Plan};
use lighting_core::scene::Signature;
use lightlab_check::audit::{self, Finding, Kind, Likelihood, Options, Precision};
use lightlab_common::error::Result;
use lightlab_shader::response::{Evaluation, Response};

use super::caveats::lit;

/// How far from 1 the length of a direction that `audit` took for a unit vector is, in `f16`.
const UNIT_ERROR: f64 = 0.01;
/// How many random directions are tried for a finding whose own no frame has.
const TRIES: usize = 1000;

/// A warning for each finding, with its line.
pub fn hazards(
    path: &Path,
    response: &Response,
    evaluation: Evaluation,
    plan: &Plan,
) -> Result<Vec<String>> {
    let is_half = evaluation == Evaluation::F16;
    let precision = if is_half { Precision::F16 } else { Precision::F32 };
    let mut options = Options::default().precision(precision);
    let (directions, material) = response.parameters.split_at(3);
    for (parameter, [low, high]) in material.iter().zip(ranges(response.signature, plan)) {
        options = options.range(&parameter.name, low, high);
    }

    let mut audited = audit::loaded(&response.function, &options)?;
    // `audit` knows a direction by its name. Any other has to be given both signs.
    let ranges = audited.ranges.iter();
    let unknown: Vec<_> = ranges
        .filter(|range| !range.is_unit && directions.iter().any(|of| of.name == range.name))
        .collect();
    if !unknown.is_empty() {
        let signed =
            |options: Options, range: &&audit::Range| options.range(&range.name, -1.0, 1.0);
        audited = audit::loaded(&response.function, &unknown.iter().fold(options, signed))?;
    }

    let findings = audited.findings.iter();
    let warning = |Finding { file, line, message, function, advice, .. }: &Finding| {
        let precision = if is_half { " (precision=f16)" } else { "" };
        format!("{file}:{line}: {message} in `{function}`{precision}; {advice}.")
    };
    let warnings = findings.filter(|finding| can_be_drawn(finding, response)).map(warning);
    let skipped = audited.reason.iter();
    let skipped = skipped.map(|reason| format!("{} was not audited: {reason}.", path.display()));
    Ok(warnings.chain(skipped).collect())
}

/// The least and the greatest value of each parameter after the directions. A map only darkens a
/// colour, and may give any roughness and any metallic.
fn ranges(signature: Signature, plan: &Plan) -> [[f64; 2]; 3] {
    let all = |of: fn(&MaterialParams) -> f64| lit(plan).map(move |variant| of(&variant.params));
    let up_to = |of| [0.0, all(of).fold(1.0, f64::max)];
    let color = up_to(|params| params.diffuse.max_element());
    match signature {
        Signature::Brdf => [color, [0.0, 1.0], [MaterialParams::LEAST_ROUGHNESS, 1.0]],
        Signature::LightResponse => {
            let specular = up_to(|params| {
                let f0 = params.specular.max(params.specular.lerp(params.diffuse, params.metallic));
                f0.max_element() * params.specular_gain
            });
            let [_, most] = up_to(|params| params.shininess);
            [color, specular, [all(|params| params.shininess).fold(most, f64::min), most]]
        }
    }
}

/// Whether a frame can show the finding: its directions are unit vectors, and a `brdf` has the
/// light above the surface. An input that is not so is tried again with its directions moved, and
/// then with random ones.
fn can_be_drawn(finding: &Finding, response: &Response) -> bool {
    // Every formula loses digits somewhere.
    if finding.kind == Kind::Inaccurate && finding.likelihood == Likelihood::Degenerate {
        return false;
    }
    let Ok(evaluator) = &response.evaluator else { return true };
    let parameters = response.parameters.iter().zip(response.signature.parameters());
    let arguments: Vec<f64> = parameters
        .flat_map(|(own, (_, size))| {
            let given =
                finding.input.iter().find(|(name, of)| *name == own.name && of.len() == size);
            // A parameter that is never read is not listed.
            given.map_or(DVec3::Z.to_array()[..size].to_vec(), |(_, values)| values.clone())
        })
        .collect();
    let given = [0, 3, 6].map(|at| DVec3::from_slice(&arguments[at..]));
    let is_fed = |[n, l, _]: &[DVec3; 3]| response.signature != Signature::Brdf || n.dot(*l) > 0.0;
    if is_fed(&given) && given.iter().all(|of| (of.length() - 1.0).abs() < UNIT_ERROR) {
        return true;
    }
    let [n, l, v] = given.map(|of| of.normalize_or(DVec3::Z));
    let moved = [[n, l, v], [n, v, l], [n, n, v], [-n, l, v], [l, l, v]];
    let mut rng = fastrand::Rng::with_seed(0);
    let mut direction =
        move || DVec3::from([(); 3].map(|()| rng.f64() - 0.5)).normalize_or(DVec3::Z);
    let random = (0..TRIES).map(|_| [(); 3].map(|()| direction()));
    moved.into_iter().chain(random).filter(is_fed).any(|directions| {
        let arguments =
            [directions.map(Into::<[f64; 3]>::into).as_flattened(), &arguments[9..]].concat();
        let faults = evaluator.faults_at(&arguments);
        faults.iter().any(|fault| fault.file == finding.file && fault.line == finding.line as usize)
    })
}
