//! The lighting model's pixel stage: from interpolated varyings to a premultiplied colour.

use glam::DVec3;

use super::lookups::{read, read_at};
use super::{
    Basis, Evaluable, LightVaryings, Lookups, ShadingContext, Sums, Surface, Terms, Varyings,
};
use crate::formulas::ambient::{environment_offset, octahedral_coordinate};
use crate::formulas::bump::*;
use crate::formulas::composite::Rgba;
use crate::formulas::fog::fog_blend;
use crate::formulas::shadow::projector_coordinate;
use crate::formulas::toon::outline_normal;
use crate::formulas::vector::{mirror_image, unit_or_zero};
use crate::num::{Real, Vector};
use crate::pipeline::plan::{Ambient, Blend, Rate, Reflection};
use crate::pipeline::sampling;
use crate::scene::{CustomLighting, Map};
use crate::technique::{FogDistance, OutlineKind};

impl ShadingContext<'_> {
    /// The pixel's premultiplied colour. The caller applies a cutout's [alpha test](Self::alpha).
    pub fn fragment<R: Evaluable>(&self, at: &Varyings<R>, lookups: &impl Lookups<R>) -> Rgba<R> {
        let (variant, like) = (self.variant, at.occlusion);
        let n = self.shading_normal(at, lookups);
        let mut color = self.lit(at, n, lookups);
        if let Some(map) = &variant.environment {
            let mut uv = self.mirrored_coordinate(at.position, n);
            if let Some(offsets) = &variant.material.maps.offset {
                let [du, dv, ..] = read(offsets, at, lookups);
                uv = self.offset_coordinate(uv, [du, dv]);
            }
            color =
                color + read_at(map, uv, lookups) * Vector::lit(like, variant.material.environment);
        }
        let mut pixel = match self.draw.blend {
            Blend::Opaque | Blend::Cutout => color.extend(like.lit(1.0)),
            Blend::Add => color.extend(like.lit(0.0)),
            Blend::Over => {
                let alpha = self.alpha(at, lookups).min(like.lit(1.0));
                (color * alpha).extend(alpha)
            }
        };
        let line = Vector::lit(like, self.plan.scene.outline.color);
        match variant.technique.outline {
            OutlineKind::Normal => {
                pixel = fog_blend(pixel, line, self.normal_outline(at.position, at.normal))
            }
            OutlineKind::Image => pixel = fog_blend(pixel, line, lookups.image_outline(like)),
            OutlineKind::None | OutlineKind::Shell => {}
        }
        match &self.setup.fog {
            Some(fog) => fog_blend(pixel, Vector::lit(like, fog.color), self.fog_factor(at)),
            None => pixel,
        }
    }

    /// The straight alpha. A cutout covers a pixel where this reaches its material's cutoff.
    pub fn alpha<R: Real>(&self, at: &Varyings<R>, lookups: &impl Lookups<R>) -> R {
        let material = &self.variant.material;
        let alpha = at.occlusion.lit(material.opacity);
        let alpha = if self.variant.has_colors { alpha * at.tint[3] } else { alpha };
        material.maps.diffuse.as_ref().map_or(alpha, |map| alpha * read(map, at, lookups)[3])
    }

    /// The fog factor, which is 1 without fog.
    pub fn fog_factor<R: Real>(&self, at: &Varyings<R>) -> R {
        let Some(fog) = &self.setup.fog else { return at.occlusion.lit(1.0) };
        let distance = match self.variant.technique.fog_distance {
            FogDistance::Fragment => self.eye_distance(at.position),
            FogDistance::Vertex | FogDistance::Planar => at.fog_distance,
        };
        match &self.plan.fog_table {
            Some(table) => table.lookup(distance * distance.lit(1.0 / fog.reach)),
            None => fog.factor(fog.mode, distance),
        }
    }

    /// The unit normal in the lighting space. Under [`Rate::Fragment`], a normal map perturbs it.
    pub fn shading_normal<R: Real>(
        &self,
        at: &Varyings<R>,
        lookups: &impl Lookups<R>,
    ) -> Vector<R> {
        let n = unit_or_zero(at.normal);
        match &self.variant.material.maps.normal {
            Some(map) if self.variant.rate == Rate::Fragment => {
                self.perturbed_normal(Vector::truncate(read(map, at, lookups)), n, at.tangent)
            }
            _ => n,
        }
    }

    /// A normal map's texel as a vector in tangent space.
    #[inline(always)]
    pub fn mapped_normal<R: Real>(&self, texel: Vector<R>) -> Vector<R> {
        normal_decode(texel, texel.0[0].lit(self.variant.material.normal_scale))
    }

    #[inline(always)]
    pub fn perturbed_normal<R: Real>(
        &self,
        texel: Vector<R>,
        n: Vector<R>,
        tangent: [R; 4],
    ) -> Vector<R> {
        unit_or_zero(from_tangent_space(
            self.mapped_normal(texel),
            n,
            orthogonalize_tangent(n, tangent),
        ))
    }

    #[inline(always)]
    pub fn mirrored_coordinate<R: Real>(&self, position: Vector<R>, n: Vector<R>) -> [R; 2] {
        octahedral_coordinate(self.in_world(mirror_image(n, self.view(position))))
    }

    #[inline(always)]
    pub fn offset_coordinate<R: Real>(&self, uv: [R; 2], texel: [R; 2]) -> [R; 2] {
        let ([a, c, b, d], like) = (self.variant.material.offset_matrix.to_cols_array(), uv[0]);
        environment_offset(uv, texel, [like.lit(a), like.lit(b), like.lit(c), like.lit(d)])
    }

    #[inline(always)]
    pub fn normal_outline<R: Real>(&self, position: Vector<R>, normal: Vector<R>) -> R {
        let threshold = normal.0[0].lit(self.plan.scene.outline.cosine);
        outline_normal(unit_or_zero(normal), self.view(position), threshold)
    }

    /// The surface at a pixel, and its roughness. With clamping, the vertex stage has already
    /// applied the vertex colours.
    pub fn surface<R: Real>(&self, at: &Varyings<R>, lookups: &impl Lookups<R>) -> (Surface<R>, R) {
        let (variant, like) = (self.variant, at.occlusion);
        let (maps, mut surface) = (&variant.material.maps, Surface::plain(like));
        let texel = |map: &Option<Map>| map.as_ref().map(|map| read(map, at, lookups));
        let times =
            |color: Vector<R>, map| texel(map).map_or(color, |t| color * Vector::truncate(t));
        if variant.has_colors && variant.reflection != Reflection::Clamped {
            surface.tint = Vector::truncate(at.tint);
        }
        if variant.has_occlusion {
            surface.occlusion = at.occlusion;
        }
        if let Some(wood) = &variant.material.wood {
            let (tint, gloss) = Self::wood(wood, at.object_position);
            (surface.tint, surface.gloss) = (surface.tint * tint, surface.gloss * gloss);
        }
        surface.tint = times(surface.tint, &maps.diffuse);
        surface.gloss = times(surface.gloss, &maps.specular);
        surface.glow = times(surface.glow, &maps.emissive);
        if let Some([.., alpha]) = texel(&maps.specular_weight) {
            surface.specular_weight = alpha.min(like.lit(1.0));
        }
        if let Some([red, ..]) = texel(&maps.occlusion) {
            surface.occlusion = surface.occlusion * self.occlusion(red);
        }
        let mut roughness = like.lit(variant.params.roughness);
        if let Some([_, green, blue, _]) = texel(&maps.metallic_roughness) {
            surface.metallic = blue.min(like.lit(1.0));
            if variant.has_rough_pixels() {
                roughness = self.roughness(green);
            }
        }
        (surface, roughness)
    }

    fn lit<R: Evaluable>(
        &self,
        at: &Varyings<R>,
        n: Vector<R>,
        lookups: &impl Lookups<R>,
    ) -> Vector<R> {
        let (variant, (surface, roughness)) = (self.variant, self.surface(at, lookups));
        if variant.reflection == Reflection::Clamped {
            return at.color * surface.tint + at.sums.specular * surface.gloss;
        }
        let mut sums = at.sums;
        if variant.reflection == Reflection::AtVertex {
            sums = Sums::dark(roughness);
        } else if !variant.has_vertex_ambient() {
            sums.ambient = self.ambient_light(n);
        }
        let basis = self.basis(at, n, roughness, lookups);
        let custom = self.plan.scene.custom_lighting.as_deref().map(|function| {
            self.custom_lights(function, at, (&surface, &basis), &mut sums, lookups)
        });
        if custom.is_none() {
            self.add_lights(at, &basis, &mut sums, lookups);
        }
        if variant.reflection == Reflection::AtVertex {
            return at.color + self.reflect_specular(&surface, &sums);
        }
        if let Ambient::Irradiance(map) = &variant.ambient {
            sums.ambient =
                sums.ambient + read_at(map, octahedral_coordinate(self.in_world(n)), lookups);
        }
        if let Some(map) = &variant.material.maps.light {
            sums.diffuse = sums.diffuse + Vector::truncate(read(map, at, lookups));
        }
        let highlights = custom.unwrap_or_else(|| self.reflect_specular(&surface, &sums));
        self.reflect_matte(&surface, &sums)
            + self.with_reflections(highlights, (at.position, n), (&surface, roughness), lookups)
    }

    /// The colour that all lights give under the user's function. Only their ambient light goes into
    /// `sums`.
    fn custom_lights<R: Evaluable>(
        &self,
        function: &dyn CustomLighting,
        at: &Varyings<R>,
        (surface, basis): (&Surface<R>, &Basis<R>),
        sums: &mut Sums<R>,
        lookups: &impl Lookups<R>,
    ) -> Vector<R> {
        let mut color = Vector::lit(basis.roughness, DVec3::ZERO);
        for (index, light) in self.lights.iter().enumerate() {
            let (l, weight) = self.incident(light, at.position);
            sums.add_ambient(light, weight);
            let mut arriving = Vector::lit(weight, light.color);
            if index < self.variant.lights_with_visibility {
                let light = self.variant.lights.start + index;
                arriving = arriving * self.light_visibility(light, at, lookups);
            }
            color = color + arriving * weight * self.custom_response(function, surface, basis, l);
        }
        color
    }

    fn basis<R: Real>(
        &self,
        at: &Varyings<R>,
        n: Vector<R>,
        roughness: R,
        lookups: &impl Lookups<R>,
    ) -> Basis<R> {
        let (variant, like) = (self.variant, roughness);
        let v = if variant.rate == Rate::Fragment {
            self.view(at.position)
        } else {
            unit_or_zero(at.view)
        };
        let (n, tangent) = match &variant.material.maps.normal {
            Some(map) if variant.rate == Rate::Tangent => (
                unit_or_zero(self.mapped_normal(Vector::truncate(read(map, at, lookups)))),
                Vector::lit(like, DVec3::X).extend(like.lit(1.0)),
            ),
            _ => (n, at.tangent),
        };
        let tangent =
            if variant.is_directed() { orthogonalize_tangent(n, tangent) } else { tangent };
        Basis { n, tangent, v, roughness }
    }

    fn add_lights<R: Real>(
        &self,
        at: &Varyings<R>,
        basis: &Basis<R>,
        sums: &mut Sums<R>,
        lookups: &impl Lookups<R>,
    ) {
        let (variant, zero) = (self.variant, basis.roughness.lit(0.0));
        for (index, light) in self.lights.iter().enumerate() {
            let has_visibility = index < variant.lights_with_visibility;
            let terms = match (variant.rate, at.lights.get(index)) {
                (Rate::Fragment, _) => {
                    let (l, weight) = self.incident(light, at.position);
                    sums.add_ambient(light, weight);
                    self.terms(basis, l, self.lobe_vector(light, l, basis.v))
                        .weighted(weight, basis.n.dot(l))
                }
                (_, None) => break,
                (Rate::Vertex, Some(&[diffuse, specular, grazing, ..])) => {
                    Terms { diffuse, specular, grazing }
                }
                (Rate::Mixed, Some(&[x, y, z, weight, diffuse, _])) => {
                    let toward = unit_or_zero(Vector([x, y, z]));
                    let terms = self.terms(basis, toward, toward).weighted(weight, zero.lit(1.0));
                    Terms { diffuse: if has_visibility { diffuse } else { zero }, ..terms }
                }
                (Rate::Tangent, Some(&[x, y, z, hx, hy, hz])) => {
                    let (l, distance) = Vector([x, y, z]).unit_and_length();
                    let weight = self.weight(light, at.position, distance);
                    sums.add_ambient(light, weight);
                    self.terms(basis, l, unit_or_zero(Vector([hx, hy, hz])))
                        .weighted(weight, basis.n.dot(l))
                }
                (Rate::Emboss, Some(&varyings)) => self.embossed(at, varyings, lookups),
            };
            let visibility = match has_visibility {
                true => self.light_visibility(variant.lights.start + index, at, lookups),
                false => Vector::lit(zero, DVec3::ONE),
            };
            sums.add(light, terms, visibility);
        }
    }

    /// Where embossing reads the height a second time.
    #[inline(always)]
    pub fn shifted_coordinate<R: Real>(&self, [u, v]: [R; 2], [x, y]: [R; 2]) -> [R; 2] {
        let shift = self.variant.params.emboss_shift;
        [x.mul_add(u.lit(shift.x), u), y.mul_add(u.lit(shift.y), v)]
    }

    /// The base of embossing's highlight: the z of the half vector, rebuilt from its x and y.
    #[inline(always)]
    pub fn highlight_base<R: Real>([x, y]: [R; 2]) -> R {
        (x.lit(1.0) - x.mul_add(x, y * y)).root()
    }

    fn embossed<R: Real>(
        &self,
        at: &Varyings<R>,
        varyings: LightVaryings<R>,
        lookups: &impl Lookups<R>,
    ) -> Terms<R> {
        let [x, y, n_dot_l, weight, hx, hy] = varyings;
        let heights = self.variant.material.maps.height.as_ref().map(|map| {
            let uv = sampling::coordinates(map, at.uvs[map.uv_set]);
            let level = sampling::level(map, at.uv_derivatives[map.uv_set]);
            [uv, self.shifted_coordinate(uv, [x, y])].map(|uv| lookups.sample(map, uv, level)[0])
        });
        let [height, shifted] = heights.unwrap_or([x.lit(1.0); 2]);
        let (_, highlight) = self.raised(n_dot_l, Self::highlight_base([hx, hy]));
        let diffuse =
            emboss_diffuse(n_dot_l, height, shifted, x.lit(self.variant.params.emboss_gain));
        let terms =
            Terms { diffuse, specular: emboss_specular(highlight, height), grazing: x.lit(0.0) };
        terms.weighted(weight, n_dot_l)
    }

    /// The fraction of a light, in each channel, that passes its shadow map and its projector.
    fn light_visibility<R: Real>(
        &self,
        light: usize,
        at: &Varyings<R>,
        lookups: &impl Lookups<R>,
    ) -> Vector<R> {
        let (visibility, position) =
            (&self.setup.visibilities[light], at.position.transform_point(&self.draw.to_world));
        let mut passed = Vector::lit(at.occlusion, DVec3::ONE);
        if visibility.shadow.is_some() {
            passed = passed * lookups.visibility(self, light, position, self.in_world(at.normal));
        }
        if let (Some(to_picture), Some(map)) =
            (&visibility.to_picture, &self.plan.scene.lights[light].projector)
        {
            let [u, v, inside] = projector_coordinate(position.transform_point(to_picture)).0;
            passed = passed * read_at(map, [u, v], lookups) * inside;
        }
        passed
    }
}
