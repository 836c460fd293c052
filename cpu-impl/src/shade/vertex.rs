//! The CPU renderer's vertex stage: transforms a run of vertices, and lights them if the technique
//! says so.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::formulas::bump::to_tangent_space;
use lighting_core::num::Real;
use lighting_core::pipeline::model::ShadingContext;
use lighting_core::pipeline::plan::{Pass, Rate, Reflection};
use lighting_core::pipeline::setup::PreparedLight;
use lighting_core::technique::{FogDistance, Lobe, Space};

use super::culling;
use super::lighting::{self, basis};
use super::lobe::{self, Half};
use super::run::*;
use super::surface::{self, Uniform};

/// From a mesh's attributes to the varyings. [`FOG_DISTANCE`] must hold the planar depth.
#[inline(always)]
pub fn shade<S: Simd>(run: &mut Run<S>, context: &ShadingContext) {
    let (variant, draw) = (context.variant, context.draw);
    if variant.pass == Pass::Depth {
        return;
    }
    let sign = draw.normal_sign;
    match variant.technique.space {
        Space::World | Space::Eye => {
            let (to_lighting, normals) = (draw.to_lighting, draw.normal_matrix * sign);
            each!(at in run => run.set3(POSITION, at, run.get3(POSITION, at).transform_point(&to_lighting)));
            each!(at in run => run.set3(NORMAL, at, run.get3(NORMAL, at).transform_vector(&normals)));
        }
        Space::Object if sign < 0.0 => {
            each!(at in run => run.set3(NORMAL, at, run.get3(NORMAL, at) * run.zero().lit(sign)));
        }
        Space::Object => {}
    }
    if variant.needs_tangents() {
        each!(at in run => run.set_all(TANGENT, at, context.transform_tangent(run.get_all(TANGENT, at))));
    }
    if variant.has_fog && variant.technique.fog_distance == FogDistance::Vertex {
        each!(at in run => run.set(FOG_DISTANCE, at, context.eye_distance(run.get3(POSITION, at))));
    }
    if variant.rate != Rate::Fragment {
        light(run, context);
    }
}

stages! {
    fn light(run, context: &ShadingContext) {
        let (variant, uniform) = (context.variant, Uniform::of(context));
        run.normalize(NORMAL, UNIT_NORMAL);
        lighting::view(run, context);
        if variant.needs_tangents() {
            lighting::orthogonalize(run);
        }
        if variant.is_microfacet() {
            run.fill(ROUGHNESS, variant.params.roughness);
            run.fill3(GRAZING, DVec3::ZERO);
        }
        if uniform.is_none() {
            lighting::ambient_light(run, context);
        }
        run.fill3(DIFFUSE, DVec3::ZERO);
        run.fill3(SPECULAR, DVec3::ZERO);

        let unlisted = context.lights.len() - variant.listed_lights;
        for (index, light) in context.lights[..unlisted].iter().enumerate() {
            if matches!(variant.rate, Rate::Tangent | Rate::Emboss) {
                output_tangent_vectors(run, context, light, index);
                continue;
            }
            lighting::arrive(run, light, variant.technique.spot);
            if variant.rate == Rate::Mixed {
                output_half_vector(run, context, light, index);
            } else {
                lobe::evaluate(run, context, Half::Of(light));
            }
            if index < variant.lights_with_visibility {
                output_terms(run, variant.rate, index);
                continue;
            }
            match variant.rate {
                Rate::Mixed => lighting::accumulate(run, light.color, [WEIGHT, COSINE, DIFFUSE], false),
                _ => lighting::accumulate_all(run, context, light),
            }
        }
        if variant.listed_lights > 0 {
            culling::add_listed_lights(run, context);
        }

        if variant.rate == Rate::Tangent && variant.lobe != Lobe::Blinn {
            each!(at in run => {
                let basis = basis(run, at);
                run.set3(VIEW, at, to_tangent_space(basis.v, basis.n, basis.tangent));
            });
        }
        match uniform {
            _ if variant.reflection == Reflection::AtPixel => {}
            Some(uniform) => uniform.reflect(run),
            None => reflect(run, context),
        }
    }

    fn reflect(run, context: &ShadingContext) {
        surface::start_plain(run, context.variant, true);
        each!(at in run => {
            let (color, apart) = context.reflect_at_vertex(&surface::surface(run, at), &surface::sums(run, at));
            run.set3(COLOR, at, color);
            run.set3(SPECULAR, at, apart);
        });
    }

    fn output_tangent_vectors(run, context: &ShadingContext, light: &PreparedLight, index: usize) {
        lighting::incident::<S, false>(run, light, context.variant.technique.spot);
        if light.ambient != DVec3::ZERO && context.variant.rate == Rate::Emboss {
            lighting::add_ambient(run, light.ambient);
        }
        each!(at in run => {
            let incident = (run.get3(TO_LIGHT, at), run.get(WEIGHT, at));
            let varyings = context.in_tangent_space(light, &basis(run, at), run.get3(POSITION, at), incident);
            run.set_all(light_columns(index), at, varyings);
        });
    }

    /// Also puts the diffuse term of any lobe in [`COSINE`].
    fn output_half_vector(run, context: &ShadingContext, light: &PreparedLight, index: usize) {
        each!(at in run => {
            let toward = context.lobe_vector(light, run.get3(TO_LIGHT, at), run.get3(VIEW, at));
            run.set_all(light_columns(index), at, toward.extend(run.get(WEIGHT, at)));
        });
        if !matches!(context.variant.lobe, Lobe::Blinn | Lobe::Phong) {
            each!(at in run => run.set(COSINE, at, context.diffuse_term(&basis(run, at), run.get3(TO_LIGHT, at))));
        }
    }

    /// The terms of a shadowed or projected light become varyings, since only the pixels know its
    /// visibility.
    fn output_terms(run, rate: Rate, index: usize) {
        each!(at in run => {
            let terms = run.get3(COSINE, at) * run.get(WEIGHT, at);
            match rate {
                Rate::Mixed => run.set(light_columns(index) + 4, at, terms.0[0]),
                _ => run.set3(light_columns(index), at, terms),
            }
        });
    }
}
