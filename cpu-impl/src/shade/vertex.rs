//! The vertex stage.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::Real;
use lighting_core::bump::to_tangent_space;
use lighting_core::model::Model;
use lighting_core::plan::{Pass, Rate, Reflection};
use lighting_core::setup::PreparedLight;
use lighting_core::technique::{FogDistance, Space, Specular};

use super::lighting::{self, basis};
use super::lobe::{self, Half};
use super::run::*;
use super::surface::{self, Uniform};

/// From a mesh's attributes to what the look carries. [`FOG_DISTANCE`] holds the planar depth.
#[inline(always)]
pub fn shade<S: Simd>(run: &mut Run<S>, model: &Model) {
    let (look, draw) = (model.look, model.draw);
    if look.pass == Pass::Depth {
        return;
    }
    let sign = draw.normal_sign;
    if look.technique.space != Space::Object {
        let (to_lighting, normals) = (draw.to_lighting, draw.normal_matrix * sign);
        each!(at in run => run.set3(POSITION, at, run.get3(POSITION, at).moved(&to_lighting)));
        each!(at in run => run.set3(NORMAL, at, run.get3(NORMAL, at).turned(&normals)));
    } else if sign < 0.0 {
        each!(at in run => run.set3(NORMAL, at, run.get3(NORMAL, at) * run.zero().lit(sign)));
    }
    if look.needs_tangents() {
        each!(at in run => run.set_all(TANGENT, at, model.moved_tangent(run.get_all(TANGENT, at))));
    }
    if look.has_fog && look.technique.fog_distance == FogDistance::Vertex {
        each!(at in run => run.set(FOG_DISTANCE, at, model.eye_distance(run.get3(POSITION, at))));
    }
    if look.rate != Rate::Fragment {
        light(run, model);
    }
}

stages! {
    fn light(run, model: &Model) {
        let (look, uniform) = (model.look, Uniform::of(model));
        run.normalize(NORMAL, UNIT_NORMAL);
        lighting::view(run, model);
        if look.needs_tangents() {
            lighting::square_tangent(run);
        }
        if look.is_microfacet() {
            run.fill(ROUGHNESS, look.finish.roughness);
            run.fill3(GRAZING, DVec3::ZERO);
        }
        if uniform.is_none() {
            lighting::ambient_light(run, model);
        }
        run.fill3(DIFFUSE, DVec3::ZERO);
        run.fill3(SPECULAR, DVec3::ZERO);

        for (index, light) in model.lights.iter().enumerate() {
            if matches!(look.rate, Rate::Tangent | Rate::Emboss) {
                carry_in_tangent_space(run, model, light, index);
                continue;
            }
            lighting::arrive(run, light, look.technique.spot);
            if look.rate == Rate::Mixed {
                carry_highlight(run, model, light, index);
            } else {
                lobe::evaluate(run, model, Half::Of(light));
            }
            if index < look.masked_lights {
                carry_terms(run, look.rate, index);
                continue;
            }
            match look.rate {
                Rate::Mixed => lighting::accumulate(run, light.color, [WEIGHT, COSINE, DIFFUSE], false),
                _ => lighting::accumulate_all(run, model, light),
            }
        }

        if look.rate == Rate::Tangent && look.technique.specular != Specular::Blinn {
            each!(at in run => {
                let basis = basis(run, at);
                run.set3(VIEW, at, to_tangent_space(basis.v, basis.n, basis.tangent));
            });
        }
        match uniform {
            _ if look.reflection == Reflection::AtPixel => {}
            Some(uniform) => uniform.reflect(run),
            None => reflect(run, model),
        }
    }

    fn reflect(run, model: &Model) {
        surface::start_plain(run, model.look.has_colors, model.look.has_occlusion);
        each!(at in run => {
            let (color, apart) = model.reflect_at_vertex(&surface::surface(run, at), &surface::sums(run, at));
            run.set3(COLOR, at, color);
            run.set3(SPECULAR, at, apart);
        });
    }

    fn carry_in_tangent_space(run, model: &Model, light: &PreparedLight, index: usize) {
        lighting::incident::<S, false>(run, light, model.look.technique.spot);
        if light.ambient != DVec3::ZERO && model.look.rate == Rate::Emboss {
            lighting::add_ambient(run, light.ambient);
        }
        each!(at in run => {
            let incident = (run.get3(TO_LIGHT, at), run.get(WEIGHT, at));
            let carried = model.in_tangent_space(light, &basis(run, at), run.get3(POSITION, at), incident);
            run.set_all(carried_by(index), at, carried);
        });
    }

    /// Also puts the diffuse term of any lobe in [`COSINE`].
    fn carry_highlight(run, model: &Model, light: &PreparedLight, index: usize) {
        each!(at in run => {
            let toward = model.lobe_vector(light, run.get3(TO_LIGHT, at), run.get3(VIEW, at));
            run.set_all(carried_by(index), at, toward.extend(run.get(WEIGHT, at)));
        });
        if !matches!(model.look.technique.specular, Specular::Blinn | Specular::Phong) {
            each!(at in run => run.set(COSINE, at, model.diffuse_term(&basis(run, at), run.get3(TO_LIGHT, at))));
        }
    }

    /// A masked light's terms wait for the pixels, which know how much of it arrives.
    fn carry_terms(run, rate: Rate, index: usize) {
        each!(at in run => {
            let terms = run.get3(COSINE, at) * run.get(WEIGHT, at);
            match rate {
                Rate::Mixed => run.set(carried_by(index) + 4, at, terms.0[0]),
                _ => run.set3(carried_by(index), at, terms),
            }
        });
    }
}
