//! The CPU renderer's pixel stage: shades a run of pixels from their interpolated varyings.

use fearless_simd::Simd;
use glam::DVec3;
use lighting_core::formulas::ambient::octahedral_coordinate;
use lighting_core::formulas::bump::{emboss_diffuse, emboss_specular};
use lighting_core::formulas::specular::if_facing;
use lighting_core::formulas::vector::unit_or_zero;
use lighting_core::num::{Real, Vector};
use lighting_core::pipeline::model::ShadingContext;
use lighting_core::pipeline::plan::{Ambient, Blend, Pass, Rate, Reflection, Varying};
use lighting_core::pipeline::setup::PreparedLight;
use lighting_core::scene::Map;
use lighting_core::technique::{Clamp, FogDistance, LightKind, Lobe, OutlineKind};

use super::lobe::{self, Half};
use super::run::*;
use super::surface::{self, Uniform};
use super::{DepthMaps, culling, fog, lighting, maps, reflections};

stages! {
    /// From the varyings to [`COLOR`], which is premultiplied by [`ALPHA`] except for a cutout.
    pub fn shade(run, context: &ShadingContext, depth_maps: DepthMaps) {
        let (variant, blend) = (context.variant, context.draw.blend);
        if blend != Blend::Opaque {
            start_alpha(run, context);
        }
        if variant.pass == Pass::Depth {
            return surface::apply_maps(run, context);
        }
        let is_lit = variant.rate == Rate::Vertex && variant.reflection == Reflection::AtVertex;
        if !is_lit {
            light(run, context, depth_maps.shadows);
        }
        if let Some(map) = &variant.environment {
            mirror(run, context, map);
        }
        if blend == Blend::Over {
            each!(at in run => {
                let alpha = run.get(ALPHA, at).min(run.zero().lit(1.0));
                run.set_all(COLOR, at, (run.get3(COLOR, at) * alpha).extend(alpha));
            });
        }
        let is_solid = blend <= Blend::Cutout;
        match variant.technique.outline {
            OutlineKind::Normal | OutlineKind::Image => outline(run, context, depth_maps.camera, is_solid),
            // A shell is an object of its own.
            OutlineKind::None | OutlineKind::Shell => {}
        }
        let Some(fog) = &context.setup.fog else { return };
        match variant.technique.fog_distance {
            FogDistance::Fragment if context.plan.projection.is_orthographic => {
                each!(at in run => run.set(FOG_DISTANCE, at, context.eye_distance(run.get3(POSITION, at))));
            }
            FogDistance::Fragment => {
                let (eye, scale) = (Vector::lit(run.zero(), context.draw.eye), run.zero().lit(context.draw.scale));
                each!(at in run => run.set(FOG_DISTANCE, at, (eye - run.get3(POSITION, at)).unit_and_length().1 * scale));
            }
            FogDistance::Vertex | FogDistance::Planar => {}
        }
        fog::apply(run, *fog, context.plan.fog_table.as_ref(), is_solid);
    }

    fn start_alpha(run, context: &ShadingContext) {
        let opacity = context.variant.material.opacity;
        match context.draw.blend {
            Blend::Add => run.fill(ALPHA, 0.0),
            _ if !context.variant.has_colors => run.fill(ALPHA, opacity),
            _ => each!(at in run => run.set(ALPHA, at, run.get(ALPHA, at) * run.zero().lit(opacity))),
        }
    }

    fn outline(run, context: &ShadingContext, depths: &[f32], is_solid: bool) {
        if context.variant.technique.outline == OutlineKind::Image {
            maps::find_outline(run, &context.plan.scene, depths);
        } else {
            each!(at in run => run.set(WEIGHT, at, context.normal_outline(run.get3(POSITION, at), run.get3(NORMAL, at))));
        }
        fog::fade(run, context.plan.scene.outline.color, is_solid);
    }

    fn light(run, context: &ShadingContext, shadows: &[f32]) {
        let (variant, uniform) = (context.variant, Uniform::of(context));
        let at_pixel = variant.reflection == Reflection::AtPixel;
        if variant.is_microfacet() || variant.sky.is_some() {
            run.fill(ROUGHNESS, variant.params.roughness);
        }
        if uniform.is_none() {
            surface::start_plain(run, variant, at_pixel);
            surface::apply_maps(run, context);
        }
        if variant.rate == Rate::Fragment || variant.varyings.contains(&Varying::Normal) {
            run.normalize(NORMAL, UNIT_NORMAL);
        }
        if let (Rate::Fragment, Some(map)) = (variant.rate, &variant.material.maps.normal) {
            perturb_normal(run, context, map);
        }
        if variant.reflection == Reflection::Clamped {
            match variant.technique.clamp {
                Clamp::Separate => modulate(run, true),
                Clamp::Sum | Clamp::None => modulate(run, false),
            }
        } else {
            start_sums(run, context, uniform.is_none());
            add_lights(run, context, shadows);
            match uniform {
                Some(uniform) if !at_pixel => uniform.add_highlight(run),
                None if !at_pixel => add_highlight(run, context),
                Some(uniform) => uniform.reflect(run),
                None if variant.split_sum().is_some() => reflections::reflect(run, context),
                None => surface::reflect(run, context),
            }
        }
    }

    fn perturb_normal(run, context: &ShadingContext, map: &Map) {
        maps::read(run, map);
        each!(at in run => {
            let n = context.perturbed_normal(run.get3(TEXEL, at), run.get3(UNIT_NORMAL, at), run.get_all(TANGENT, at));
            run.set3(UNIT_NORMAL, at, n);
        });
    }

    /// Multiplies the clamped vertex colours by the maps.
    fn modulate(run, has_highlight: bool) {
        each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) * run.get3(TINT, at)));
        if has_highlight {
            each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) + run.get3(SPECULAR, at) * run.get3(GLOSS, at)));
        }
    }

    fn add_highlight(run, context: &ShadingContext) {
        each!(at in run => {
            let highlight = context.reflect_specular(&surface::surface(run, at), &surface::sums(run, at));
            run.set3(COLOR, at, run.get3(COLOR, at) + highlight);
        });
    }

    /// Initialises the sums that are not varyings, and adds the irradiance and light maps.
    fn start_sums(run, context: &ShadingContext, needs_ambient: bool) {
        let variant = context.variant;
        let is_varying = |varying| variant.rate != Rate::Fragment && variant.varyings.contains(&varying);
        if variant.reflection == Reflection::AtPixel && !is_varying(Varying::Diffuse) {
            run.fill3(DIFFUSE, DVec3::ZERO);
        }
        if !is_varying(Varying::Specular) {
            run.fill3(SPECULAR, DVec3::ZERO);
        }
        if variant.is_microfacet() && !is_varying(Varying::Grazing) {
            run.fill3(GRAZING, DVec3::ZERO);
        }
        if needs_ambient && !is_varying(Varying::Ambient) {
            lighting::ambient_light(run, context);
        }
        if let Ambient::Irradiance(map) = &variant.ambient {
            each!(at in run => run.set_all(LOOKUP, at, octahedral_coordinate(context.in_world(run.get3(UNIT_NORMAL, at)))));
            maps::read_at_lookup(run, map);
            each!(at in run => run.set3(AMBIENT, at, run.get3(AMBIENT, at) + run.get3(TEXEL, at)));
        }
        if let Some(map) = &variant.material.maps.light {
            maps::read(run, map);
            each!(at in run => run.set3(DIFFUSE, at, run.get3(DIFFUSE, at) + run.get3(TEXEL, at)));
        }
    }

    fn mirror(run, context: &ShadingContext, map: &Map) {
        let material = &context.variant.material;
        if context.variant.rate != Rate::Fragment {
            run.normalize(NORMAL, UNIT_NORMAL);
        }
        if let Some(offsets) = &material.maps.offset {
            maps::read(run, offsets);
        }
        each!(at in run => {
            let uv = context.mirrored_coordinate(run.get3(POSITION, at), run.get3(UNIT_NORMAL, at));
            let is_bumped = material.maps.offset.is_some();
            run.set_all(LOOKUP, at, if is_bumped { context.offset_coordinate(uv, run.get_all(TEXEL, at)) } else { uv });
        });
        maps::read_at_lookup(run, map);
        let reflectance = Vector::lit(run.zero(), material.environment);
        each!(at in run => run.set3(COLOR, at, run.get3(COLOR, at) + run.get3(TEXEL, at) * reflectance));
    }
}

/// Fills the rest of the [basis](lighting::basis), in the same space as the light vectors.
#[inline(always)]
fn finish_basis<S: Simd>(run: &mut Run<S>, context: &ShadingContext) {
    let (variant, maps) = (context.variant, &context.variant.material.maps);
    match variant.rate {
        Rate::Fragment => lighting::view(run, context),
        Rate::Mixed | Rate::Tangent if variant.lobe != Lobe::Blinn => run.normalize(VIEW, VIEW),
        _ => {}
    }
    if let (Rate::Tangent, Some(map)) = (variant.rate, &maps.normal) {
        maps::read(run, map);
        each!(at in run => run.set3(UNIT_NORMAL, at, unit_or_zero(context.mapped_normal(run.get3(TEXEL, at)))));
        run.fill3(TANGENT, DVec3::X);
        run.fill(TANGENT + 3, 1.0);
    }
    if let Some(map) = &maps.height {
        maps::read(run, map);
        each!(at in run => run.set(HEIGHT, at, run.get(TEXEL, at)));
    }
    if variant.is_directed() && variant.rate != Rate::Vertex {
        lighting::orthogonalize(run);
    }
}

#[inline(always)]
fn add_lights<S: Simd>(run: &mut Run<S>, context: &ShadingContext, shadows: &[f32]) {
    let variant = context.variant;
    let (count, has_listed) = match variant.rate {
        Rate::Vertex => (variant.lights_with_visibility, false),
        _ => (context.lights.len() - variant.listed_lights, variant.listed_lights > 0),
    };
    if count == 0 && !has_listed {
        return;
    }
    finish_basis(run, context);
    if variant.lights_with_visibility > 0 {
        maps::move_to_world(run, context);
    }
    for (index, light) in context.lights[..count].iter().enumerate() {
        match variant.rate {
            Rate::Fragment => {
                lighting::arrive(run, light, variant.technique.spot);
                lobe::evaluate(run, context, Half::Of(light));
            }
            Rate::Vertex => terms_from_vertices(run, light_columns(index)),
            Rate::Mixed if index >= variant.lights_with_visibility => {
                highlight_from_vertices(run, context, light_columns(index));
                lighting::accumulate_highlight(
                    run,
                    context,
                    light,
                    light_columns(index) + 3,
                    false,
                );
                continue;
            }
            Rate::Mixed => highlight_from_vertices(run, context, light_columns(index)),
            Rate::Tangent => terms_in_tangent_space(run, context, light, light_columns(index)),
            Rate::Emboss => emboss(run, context, light_columns(index)),
        }
        if index < variant.lights_with_visibility {
            maps::light_visibility(run, context, variant.lights.start + index, shadows);
            add_with_visibility(run, context, light, light_columns(index));
            continue;
        }
        lighting::accumulate_all(run, context, light);
    }
    if has_listed {
        culling::add_listed_lights(run, context);
    }
}

// Each stage fills one light's terms and their weight, from its varyings.
stages! {
    fn terms_from_vertices(run, first_column: usize) {
        each!(at in run => run.set3(COSINE, at, run.get3(first_column, at)));
        run.fill(WEIGHT, 1.0);
    }

    /// The weight stays in the varyings' own column.
    fn highlight_from_vertices(run, context: &ShadingContext, first_column: usize) {
        if context.variant.lobe != Lobe::Blinn {
            run.normalize(first_column, TO_LIGHT);
            each!(at in run => run.set(N_DOT_L, at, run.get3(UNIT_NORMAL, at).dot(run.get3(TO_LIGHT, at))));
        }
        lobe::evaluate(run, context, Half::Interpolated(first_column));
    }

    fn terms_in_tangent_space(run, context: &ShadingContext, light: &PreparedLight, first_column: usize) {
        let (near, is_directional) = (*light, light.kind == LightKind::Directional);
        each!(at in run => {
            let (l, distance) = run.get3(first_column, at).unit_and_length();
            run.set3(TO_LIGHT, at, l);
            run.set(BASE, at, distance);
            run.set(WEIGHT, at, if is_directional { distance.lit(1.0) } else { near.attenuation(distance) });
        });
        if light.kind == LightKind::Spot {
            each!(at in run => run.set3(VISIBILITY, at, unit_or_zero(ShadingContext::ray(&near, run.get3(POSITION, at)))));
        }
        lighting::narrow(run, light, context.variant.technique.spot, VISIBILITY);
        if light.ambient != DVec3::ZERO {
            lighting::add_ambient(run, light.ambient);
        }
        lighting::face(run);
        lobe::evaluate(run, context, Half::Interpolated(first_column + 3));
    }

    fn emboss(run, context: &ShadingContext, first_column: usize) {
        let Some(map) = &context.variant.material.maps.height else { return };
        maps::locate(run, map);
        each!(at in run => {
            let [x, y, n_dot_l, weight, half_x, half_y] = run.get_all(first_column, at);
            run.set_all(LOOKUP, at, context.shifted_coordinate(run.get_all(LOOKUP, at), [x, y]));
            run.set_all(WEIGHT, at, [weight, n_dot_l]);
            run.set(BASE, at, ShadingContext::highlight_base([half_x, half_y]));
        });
        maps::sample(run, map);
        lobe::raise(run, context);
        let gain = run.zero().lit(context.variant.params.emboss_gain);
        each!(at in run => {
            let (n_dot_l, height) = (run.get(N_DOT_L, at), run.get(HEIGHT, at));
            run.set(COSINE, at, emboss_diffuse(n_dot_l, height, run.get(TEXEL, at), gain));
            run.set(LOBE, at, if_facing(n_dot_l, emboss_specular(run.get(LOBE, at), height)));
        });
    }

    fn add_with_visibility(run, context: &ShadingContext, light: &PreparedLight, first_column: usize) {
        let is_mixed = context.variant.rate == Rate::Mixed;
        lighting::accumulate_highlight(run, context, light, if is_mixed { first_column + 3 } else { WEIGHT }, true);
        if is_mixed {
            each!(at in run => run.set(COSINE, at, run.get(first_column + 4, at)));
            run.fill(WEIGHT, 1.0);
        }
        lighting::accumulate(run, light.color, [WEIGHT, COSINE, DIFFUSE], true);
    }
}
