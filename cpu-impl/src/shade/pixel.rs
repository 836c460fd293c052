//! The pixel stage.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::Real;
use lighting_core::ambient::octahedral_coordinate;
use lighting_core::bump::{emboss_diffuse, emboss_specular};
use lighting_core::model::Model;
use lighting_core::plan::{Ambient, Pass, Quantity, Rate, Reflection};
use lighting_core::scene::Map;
use lighting_core::setup::{Blend, PreparedLight};
use lighting_core::specular::if_facing;
use lighting_core::technique::{Clamp, FogDistance, LightKind, OutlineKind, Specular};
use lighting_core::vector::{Vector, unit_or_zero};

use super::lobe::{self, Half};
use super::run::*;
use super::surface::{self, Uniform};
use super::{DepthMaps, fog, lighting, maps};

stages! {
    /// From what the look carries to [`COLOR`], premultiplied by [`ALPHA`] unless that is a cutout's.
    pub fn shade(run, model: &Model, depth_maps: DepthMaps) {
        let (look, blend) = (model.look, model.draw.blend);
        if blend != Blend::Opaque {
            start_alpha(run, model);
        }
        if look.pass == Pass::Depth {
            return surface::apply_maps(run, model);
        }
        let is_lit = look.rate == Rate::Vertex && look.reflection == Reflection::AtVertex;
        if !is_lit {
            light(run, model, depth_maps.shadows);
        }
        if let Some(map) = &look.environment {
            mirror(run, model, map);
        }
        if blend == Blend::Over {
            each!(at in run => {
                let alpha = run.get(ALPHA, at).min(run.zero().lit(1.0));
                run.set_all(COLOR, at, (run.get3(COLOR, at) * alpha).extend(alpha));
            });
        }
        let is_solid = blend <= Blend::Cutout;
        if matches!(look.technique.outline, OutlineKind::Normal | OutlineKind::Image) {
            outline(run, model, depth_maps.camera, is_solid);
        }
        let Some(fog) = &model.setup.fog else { return };
        if look.technique.fog_distance == FogDistance::Fragment {
            let (eye, scale) = (Vector::lit(run.zero(), model.draw.eye), run.zero().lit(model.draw.scale));
            each!(at in run => run.set(FOG_DISTANCE, at, (eye - run.get3(POSITION, at)).unit_and_length().1 * scale));
        }
        fog::apply(run, *fog, model.plan.fog_table.as_ref(), is_solid);
    }

    fn start_alpha(run, model: &Model) {
        let opacity = model.look.material.opacity;
        match model.draw.blend {
            Blend::Add => run.fill(ALPHA, 0.0),
            _ if !model.look.has_colors => run.fill(ALPHA, opacity),
            _ => each!(at in run => run.set(ALPHA, at, run.get(ALPHA, at) * run.zero().lit(opacity))),
        }
    }

    fn outline(run, model: &Model, depths: &[f32], is_solid: bool) {
        if model.look.technique.outline == OutlineKind::Image {
            maps::find_outline(run, &model.plan.scene, depths);
        } else {
            each!(at in run => run.set(WEIGHT, at, model.normal_outline(run.get3(POSITION, at), run.get3(NORMAL, at))));
        }
        fog::fade(run, model.plan.scene.outline.color, is_solid);
    }

    fn light(run, model: &Model, shadows: &[f32]) {
        let (look, uniform) = (model.look, Uniform::of(model));
        let at_pixel = look.reflection == Reflection::AtPixel;
        if look.is_microfacet() {
            run.fill(ROUGHNESS, look.finish.roughness);
        }
        if uniform.is_none() {
            surface::start_plain(run, at_pixel && look.has_colors, at_pixel && look.has_occlusion);
            surface::apply_maps(run, model);
        }
        if look.rate == Rate::Fragment || look.carried.contains(&Quantity::Normal) {
            run.normalize(NORMAL, UNIT_NORMAL);
        }
        if let (Rate::Fragment, Some(map)) = (look.rate, &look.material.maps.normal) {
            bend_normal(run, model, map);
        }
        if look.reflection == Reflection::Clamped {
            modulate(run, look.technique.clamp == Clamp::Separate);
        } else {
            start_sums(run, model, uniform.is_none());
            add_lights(run, model, shadows);
            match uniform {
                Some(uniform) if !at_pixel => uniform.add_highlight(run),
                None if !at_pixel => add_highlight(run, model),
                Some(uniform) => uniform.reflect(run),
                None => surface::reflect(run, model),
            }
        }
    }

    fn bend_normal(run, model: &Model, map: &Map) {
        maps::read(run, map);
        each!(at in run => {
            let n = model.bent_normal(run.get3(TEXEL, at), run.get3(UNIT_NORMAL, at), run.get_all(TANGENT, at));
            run.set3(UNIT_NORMAL, at, n);
        });
    }

    /// The maps times the colours that the vertices clamped.
    fn modulate(run, has_highlight: bool) {
        each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) * run.get3(TINT, at)));
        if has_highlight {
            each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) + run.get3(SPECULAR, at) * run.get3(GLOSS, at)));
        }
    }

    fn add_highlight(run, model: &Model) {
        each!(at in run => {
            let highlight = model.reflect_specular(&surface::surface(run, at), &surface::sums(run, at));
            run.set3(COLOR, at, run.get3(COLOR, at) + highlight);
        });
    }

    /// Starts each sum that the vertices have not, and adds the light that maps hold.
    fn start_sums(run, model: &Model, needs_ambient: bool) {
        let look = model.look;
        let is_carried = |quantity| look.rate != Rate::Fragment && look.carried.contains(&quantity);
        if look.reflection == Reflection::AtPixel && !is_carried(Quantity::Diffuse) {
            run.fill3(DIFFUSE, DVec3::ZERO);
        }
        if !is_carried(Quantity::Specular) {
            run.fill3(SPECULAR, DVec3::ZERO);
        }
        if look.is_microfacet() && !is_carried(Quantity::Grazing) {
            run.fill3(GRAZING, DVec3::ZERO);
        }
        if needs_ambient && !is_carried(Quantity::Ambient) {
            lighting::ambient_light(run, model);
        }
        if let Ambient::Irradiance(map) = &look.ambient {
            each!(at in run => run.set_all(LOOKUP, at, octahedral_coordinate(model.in_world(run.get3(UNIT_NORMAL, at)))));
            maps::read_at_lookup(run, map);
            each!(at in run => run.set3(AMBIENT, at, run.get3(AMBIENT, at) + run.get3(TEXEL, at)));
        }
        if let Some(map) = &look.material.maps.light {
            maps::read(run, map);
            each!(at in run => run.set3(DIFFUSE, at, run.get3(DIFFUSE, at) + run.get3(TEXEL, at)));
        }
    }

    fn mirror(run, model: &Model, map: &Map) {
        let material = &model.look.material;
        if model.look.rate != Rate::Fragment {
            run.normalize(NORMAL, UNIT_NORMAL);
        }
        if let Some(offsets) = &material.maps.offset {
            maps::read(run, offsets);
        }
        each!(at in run => {
            let uv = model.mirrored_coordinate(run.get3(POSITION, at), run.get3(UNIT_NORMAL, at));
            let is_bumped = material.maps.offset.is_some();
            run.set_all(LOOKUP, at, if is_bumped { model.offset_coordinate(uv, run.get_all(TEXEL, at)) } else { uv });
        });
        maps::read_at_lookup(run, map);
        let share = Vector::lit(run.zero(), material.environment);
        each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) + run.get3(TEXEL, at) * share));
    }
}

/// Fills the rest of the [basis](lighting::basis), in the space that the lights come in.
#[inline(always)]
fn finish_basis<S: Simd>(run: &mut Run<S>, model: &Model) {
    let (look, maps) = (model.look, &model.look.material.maps);
    match look.rate {
        Rate::Fragment => lighting::view(run, model),
        Rate::Mixed | Rate::Tangent if look.technique.specular != Specular::Blinn => {
            run.normalize(VIEW, VIEW)
        }
        _ => {}
    }
    if let (Rate::Tangent, Some(map)) = (look.rate, &maps.normal) {
        maps::read(run, map);
        each!(at in run => run.set3(UNIT_NORMAL, at, unit_or_zero(model.mapped_normal(run.get3(TEXEL, at)))));
        run.fill3(TANGENT, DVec3::X);
        run.fill(TANGENT + 3, 1.0);
    }
    if let Some(map) = &maps.height {
        maps::read(run, map);
        each!(at in run => run.set(HEIGHT, at, run.get(TEXEL, at)));
    }
    if look.is_directed() && look.rate != Rate::Vertex {
        lighting::square_tangent(run);
    }
}

#[inline(always)]
fn add_lights<S: Simd>(run: &mut Run<S>, model: &Model, shadows: &[f32]) {
    let look = model.look;
    let count = if look.rate == Rate::Vertex { look.masked_lights } else { model.lights.len() };
    if count == 0 {
        return;
    }
    finish_basis(run, model);
    if look.masked_lights > 0 {
        maps::move_to_world(run, model);
    }
    for (index, light) in model.lights[..count].iter().enumerate() {
        match look.rate {
            Rate::Fragment => {
                lighting::arrive(run, light, look.technique.spot);
                lobe::evaluate(run, model, Half::Of(light));
            }
            Rate::Vertex => terms_from_vertices(run, carried_by(index)),
            Rate::Mixed if index >= look.masked_lights => {
                highlight_from_vertices(run, model, carried_by(index));
                lighting::accumulate_highlight(run, model, light, carried_by(index) + 3, false);
                continue;
            }
            Rate::Mixed => highlight_from_vertices(run, model, carried_by(index)),
            Rate::Tangent => terms_in_tangent_space(run, model, light, carried_by(index)),
            Rate::Emboss => emboss(run, model, carried_by(index)),
        }
        if index < look.masked_lights {
            maps::unmasked_share(run, model, look.lights.start + index, shadows);
            add_masked(run, model, light, carried_by(index));
            continue;
        }
        lighting::accumulate_all(run, model, light);
    }
}

// Each fills one light's terms and their weight, from its columns.
stages! {
    fn terms_from_vertices(run, carried: usize) {
        each!(at in run => run.set3(COSINE, at, run.get3(carried, at)));
        run.fill(WEIGHT, 1.0);
    }

    /// The weight stays where it was carried.
    fn highlight_from_vertices(run, model: &Model, carried: usize) {
        if model.look.technique.specular != Specular::Blinn {
            run.normalize(carried, TO_LIGHT);
            each!(at in run => run.set(N_DOT_L, at, run.get3(UNIT_NORMAL, at).dot(run.get3(TO_LIGHT, at))));
        }
        lobe::evaluate(run, model, Half::Carried(carried));
    }

    fn terms_in_tangent_space(run, model: &Model, light: &PreparedLight, carried: usize) {
        let (near, is_directional) = (*light, light.kind == LightKind::Directional);
        each!(at in run => {
            let (l, distance) = run.get3(carried, at).unit_and_length();
            run.set3(TO_LIGHT, at, l);
            run.set(BASE, at, distance);
            run.set(WEIGHT, at, if is_directional { distance.lit(1.0) } else { near.attenuation(distance) });
        });
        if light.kind == LightKind::Spot {
            each!(at in run => run.set3(SHARE, at, unit_or_zero(Model::ray(&near, run.get3(POSITION, at)))));
        }
        lighting::narrow(run, light, model.look.technique.spot, SHARE);
        if light.ambient != DVec3::ZERO {
            lighting::add_ambient(run, light.ambient);
        }
        lighting::face(run);
        lobe::evaluate(run, model, Half::Carried(carried + 3));
    }

    fn emboss(run, model: &Model, carried: usize) {
        let Some(map) = &model.look.material.maps.height else { return };
        maps::locate(run, map);
        each!(at in run => {
            let [x, y, n_dot_l, weight, half_x, half_y] = run.get_all(carried, at);
            run.set_all(LOOKUP, at, model.shifted_coordinate(run.get_all(LOOKUP, at), [x, y]));
            run.set_all(WEIGHT, at, [weight, n_dot_l]);
            run.set(BASE, at, Model::highlight_base([half_x, half_y]));
        });
        maps::sample(run, map);
        lobe::raise(run, model);
        let gain = run.zero().lit(model.look.finish.emboss_gain);
        each!(at in run => {
            let (n_dot_l, height) = (run.get(N_DOT_L, at), run.get(HEIGHT, at));
            run.set(COSINE, at, emboss_diffuse(n_dot_l, height, run.get(TEXEL, at), gain));
            run.set(LOBE, at, if_facing(n_dot_l, emboss_specular(run.get(LOBE, at), height)));
        });
    }

    fn add_masked(run, model: &Model, light: &PreparedLight, carried: usize) {
        let is_mixed = model.look.rate == Rate::Mixed;
        lighting::accumulate_highlight(run, model, light, if is_mixed { carried + 3 } else { WEIGHT }, true);
        if is_mixed {
            each!(at in run => run.set(COSINE, at, run.get(carried + 4, at)));
            run.fill(WEIGHT, 1.0);
        }
        lighting::accumulate(run, light.color, [WEIGHT, COSINE, DIFFUSE], true);
    }
}
