//! A shader variant says how one material is drawn in one pass: which work each stage does, and
//! which varyings pass between them.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::MaterialParams;
use super::shared::Shared;
use super::sky::PrefilteredSky;
use crate::pipeline::microfacet::split_sum_table;
use crate::pipeline::table::Table;
use crate::scene::{Hemisphere, Map, Maps, Material, Object, Scene, Signature};
use crate::technique::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    /// Shades with all lights at once.
    AllLights,
    /// Shades with no lights. Each [`Pass::Light`] then adds one.
    Base,
    /// Adds one light, where the depth is equal.
    Light(usize),
    /// Writes only depth: to a shadow map, or for image-space outlines.
    Depth,
}

/// Where the lights are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rate {
    Fragment,
    Vertex,
    Mixed,
    /// At each pixel, from vectors that the vertex stage transformed to tangent space.
    Tangent,
    /// At each vertex, except for the height map's lookups.
    Emboss,
}

/// The stage in which the sums of light are multiplied by the material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reflection {
    AtVertex,
    /// At the vertex, and the maps then multiply the clamped colours.
    Clamped,
    AtPixel,
}

#[derive(Clone, Debug)]
pub enum Ambient {
    Constant(DVec3),
    Hemisphere(Hemisphere),
    /// An octahedral map.
    Irradiance(Map),
}

/// Where the integral of the GGX lobe comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplitSum {
    Table,
    Fit,
}

/// A value that is interpolated from the vertices to the pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Varying {
    Position,
    Normal,
    Tangent,
    Uv(usize),
    Tint,
    Alpha,
    Occlusion,
    /// The position in the object's own space.
    ObjectPosition,
    Color,
    Ambient,
    Diffuse,
    Specular,
    Grazing,
    View,
    FogDistance,
    /// The first `width` of one light's [`LightVaryings`](crate::pipeline::model::LightVaryings) numbers.
    Light {
        index: usize,
        width: usize,
    },
}

impl Varying {
    pub fn width(self) -> usize {
        match self {
            Self::Alpha | Self::Occlusion | Self::FogDistance => 1,
            Self::Uv(_) => 2,
            Self::Tangent => 4,
            Self::Light { width, .. } => width,
            _ => 3,
        }
    }
}

#[derive(Clone, Debug)]
pub struct ShaderVariant {
    pub technique: Technique,
    /// The analytic lobe: the chosen one, or the one that factored tables are fitted to.
    pub lobe: Lobe,
    /// Whether fitted tables replace that lobe.
    pub is_factored: bool,
    /// Which of the user's functions replaces it, if one does.
    pub custom: Option<Signature>,
    pub pass: Pass,
    pub rate: Rate,
    pub reflection: Reflection,
    /// The material, without the maps that this pass does not use. Its `alpha_cutoff` is the
    /// [threshold](Material::alpha_threshold) that alpha is tested against.
    pub material: Material,
    pub params: MaterialParams,
    /// The range of the plan's lights that this pass evaluates.
    pub lights: Range<usize>,
    /// How many of those lights have a shadow map or a projector. They come first.
    pub lights_with_visibility: usize,
    /// How many of them are evaluated only where a [list](crate::pipeline::setup::LightLists) has
    /// them. They come last.
    pub listed_lights: usize,
    pub has_light_ambient: bool,
    /// The sky, if the lobe reflects it.
    pub sky: Option<PrefilteredSky>,
    /// Whether the lights' highlights get back the energy of multiple scattering.
    pub compensates_lights: bool,
    pub ambient: Ambient,
    /// The octahedral environment map, if the material reflects it.
    pub environment: Option<Map>,
    /// The lookup table for the exponent, the toon ramps or a factored lobe.
    pub table: Option<Arc<Table>>,
    pub has_colors: bool,
    pub has_occlusion: bool,
    pub has_fog: bool,
    pub varyings: Vec<Varying>,
}

impl ShaderVariant {
    pub(super) fn new(
        scene: &Scene,
        object: &Object,
        mut technique: Technique,
        pass: Pass,
        shared: &mut Shared,
    ) -> Self {
        let (given, mesh) = (&scene.materials[object.material], &scene.meshes[object.mesh]);
        let is_lit = !given.unlit && pass != Pass::Depth;
        let lights = match pass {
            Pass::AllLights if is_lit => 0..scene.lights.len(),
            Pass::Light(light) => light..light + 1,
            _ => 0..0,
        };
        let bump_rate = match technique.normal_mapping {
            NormalMapping::Tangent => Some(Rate::Tangent),
            NormalMapping::Emboss => Some(Rate::Emboss),
            NormalMapping::World | NormalMapping::None => None,
        };
        let rate = match (bump_rate, technique.shading) {
            _ if !is_lit => Rate::Vertex,
            (Some(rate), _) if given.is_bumpy() => rate,
            (_, Shading::Fragment) => Rate::Fragment,
            (_, Shading::Vertex) => Rate::Vertex,
            (_, Shading::Mixed) => Rate::Mixed,
        };
        let lobe = Lobe::of(&technique);
        let mut params = MaterialParams::new(given, lobe);
        let material = used_part(given, &technique, pass, shared);
        let ambient = match (&scene.hemisphere, &shared.irradiance) {
            _ if !is_lit => Ambient::Constant(DVec3::ONE),
            _ if matches!(pass, Pass::Light(_)) => Ambient::Constant(DVec3::ZERO),
            (Some(hemisphere), _) => Ambient::Hemisphere(hemisphere.clone()),
            (_, Some(map)) => Ambient::Irradiance(map.clone()),
            _ => Ambient::Constant(scene.ambient),
        };
        if matches!(pass, Pass::Light(_)) {
            params.emissive = DVec3::ZERO;
        }
        if scene.camera.orthographic_height.is_some() {
            // All rays are parallel, so these are exact.
            technique.viewer = Viewer::Infinite;
            if technique.fog_distance == FogDistance::Planar {
                technique.fog_distance = FogDistance::Vertex;
            }
        }
        let has_reflections = is_lit && technique.reflections != Reflections::None;
        // The lobe now reflects its part of the ambient light, which `ambient` stood in for.
        params.has_diffuse_ambient = has_reflections && given.roughness.is_some();
        let has_lobe = params.grazing > 0.0 || params.metallic > 0.0;
        let reflects_sky = has_reflections && has_lobe && !matches!(pass, Pass::Light(_));
        let has_lists = technique.light_culling != LightCulling::None
            && pass == Pass::AllLights
            && matches!(rate, Rate::Fragment | Rate::Vertex);
        let is_see_through = material.alpha == AlphaMode::Blend;
        if !is_lit || is_see_through && technique.outline == OutlineKind::Image {
            technique.outline = OutlineKind::None;
        }
        let own_lights = &scene.lights[lights.clone()];
        let table =
            (!lights.is_empty()).then(|| shared.table(scene, &technique, &params, &given.name));
        let mut variant = Self {
            technique,
            lobe,
            is_factored: technique.specular == Specular::Factored,
            custom: scene.custom_lighting.as_ref().map(|function| function.signature()),
            pass,
            rate,
            reflection: Reflection::AtPixel,
            lights_with_visibility: own_lights
                .iter()
                .filter(|light| light.has_visibility())
                .count(),
            listed_lights: own_lights.iter().filter(|it| has_lists && it.can_be_culled()).count(),
            sky: reflects_sky.then(|| shared.sky(scene)),
            compensates_lights: technique.multiscatter
                && lobe == Lobe::Ggx
                && has_lobe
                && !lights.is_empty()
                && scene.custom_lighting.is_none(),
            has_light_ambient: own_lights.iter().any(|light| light.ambient != DVec3::ZERO),
            ambient,
            environment: shared.environment.clone().filter(|_| material.environment != DVec3::ZERO),
            table: table.flatten(),
            has_colors: mesh.colors().is_some(),
            has_occlusion: is_lit && mesh.occlusion().is_some(),
            has_fog: scene.fog.is_some() && pass != Pass::Depth,
            varyings: Vec::new(),
            lights,
            params,
            material,
        };
        variant.reflection = variant.where_to_reflect(is_lit);
        variant.varyings = variant.needed_varyings(scene);
        variant
    }

    /// The same pass, with its sums of light multiplied by the material only at the pixels.
    pub(super) fn reflecting_at_pixels(mut self, scene: &Scene) -> Self {
        self.reflection = Reflection::AtPixel;
        self.varyings = self.needed_varyings(scene);
        self
    }

    pub fn is_microfacet(&self) -> bool {
        self.lobe == Lobe::Ggx
    }

    /// Whether the lobe depends on the tangent.
    pub fn is_directed(&self) -> bool {
        match self.lobe {
            Lobe::Anisotropic => true,
            Lobe::Blinn | Lobe::Phong | Lobe::Ggx => self.is_factored,
        }
    }

    pub fn needs_tangents(&self) -> bool {
        matches!(self.rate, Rate::Tangent | Rate::Emboss)
            || self.material.maps.normal.is_some()
            || self.is_directed() && !self.lights.is_empty()
    }

    pub fn has_textured_surface(&self) -> bool {
        self.material.maps.iter().next().is_some() || self.material.wood.is_some()
    }

    /// Whether each pixel takes its roughness from a map, instead of using the map's mean.
    pub fn has_rough_pixels(&self) -> bool {
        let in_lights = (self.is_microfacet() && !self.is_factored
            || self.custom == Some(Signature::Brdf))
            && self.rate != Rate::Vertex;
        (in_lights || self.split_sum().is_some() || self.has_mapped_exponent())
            && self.material.maps.metallic_roughness.is_some()
    }

    /// Whether Blinn's or Phong's exponent follows that roughness.
    pub fn has_mapped_exponent(&self) -> bool {
        self.technique.roughness_map
            && matches!(self.lobe, Lobe::Blinn | Lobe::Phong)
            && matches!(self.rate, Rate::Fragment | Rate::Mixed | Rate::Tangent)
            && self.material.roughness.is_some()
            && self.material.maps.metallic_roughness.is_some()
    }

    /// How pixels find the integral of the lobe, if they need it.
    pub fn split_sum(&self) -> Option<SplitSum> {
        (self.sky.is_some() || self.compensates_lights).then_some(
            match self.technique.reflections {
                Reflections::None | Reflections::SplitSum => SplitSum::Table,
                Reflections::Analytic => SplitSum::Fit,
            },
        )
    }

    pub fn split_sum_table(&self) -> Option<&'static Map> {
        (self.split_sum() == Some(SplitSum::Table)).then(split_sum_table)
    }

    /// Whether the ambient light is computed at the vertices and varies between them.
    pub fn has_vertex_ambient(&self) -> bool {
        let is_hemisphere = matches!(self.ambient, Ambient::Hemisphere(_));
        match self.rate {
            Rate::Fragment => false,
            Rate::Tangent => is_hemisphere,
            _ => is_hemisphere || self.has_light_ambient,
        }
    }

    /// Whether pixels sample shadows, projectors or the environment, and so need a position and a
    /// normal at any shading rate.
    pub fn has_world_lookups(&self) -> bool {
        self.lights_with_visibility > 0
            || self.environment.is_some()
            || self.split_sum().is_some()
            || matches!(self.ambient, Ambient::Irradiance(_))
    }

    pub fn irradiance(&self) -> Option<&Map> {
        match &self.ambient {
            Ambient::Irradiance(map) => Some(map),
            _ => None,
        }
    }

    /// Every map that this variant reads. `scene` must be the plan's.
    pub fn maps<'a>(&'a self, scene: &'a Scene) -> impl Iterator<Item = &'a Map> {
        let projectors =
            scene.lights[self.lights.clone()].iter().flat_map(|light| &light.projector);
        let own = self.material.maps.iter().map(|(_, map)| map);
        let sky =
            self.sky.iter().map(|sky| &sky.map).chain(self.split_sum_table().map(|it| it as &Map));
        own.chain(&self.environment).chain(self.irradiance()).chain(sky).chain(projectors)
    }

    pub fn varying_floats(&self) -> usize {
        self.varyings.iter().map(|varying| varying.width()).sum()
    }

    fn where_to_reflect(&self, is_lit: bool) -> Reflection {
        let is_plain = !self.has_textured_surface()
            && self.lights_with_visibility == 0
            && self.split_sum().is_none()
            && !matches!(self.ambient, Ambient::Irradiance(_));
        let has_plain_highlight = self.params.metallic == 0.0 && !self.is_microfacet();
        match self.rate {
            Rate::Vertex if is_lit && self.technique.clamp != Clamp::None => Reflection::Clamped,
            Rate::Vertex if is_plain => Reflection::AtVertex,
            Rate::Mixed if is_plain && has_plain_highlight => Reflection::AtVertex,
            _ => Reflection::AtPixel,
        }
    }

    fn needed_varyings(&self, scene: &Scene) -> Vec<Varying> {
        use Varying::*;
        let has_spot =
            scene.lights[self.lights.clone()].iter().any(|it| it.kind == LightKind::Spot);
        let (technique, rate, material) = (&self.technique, self.rate, &self.material);
        let has_color = self.pass != Pass::Depth;
        let at_pixel = has_color && self.reflection == Reflection::AtPixel;
        let fog_per_pixel =
            self.has_fog && technique.fog_distance == crate::technique::FogDistance::Fragment;
        let needs_world_frame =
            self.has_world_lookups() || technique.outline == OutlineKind::Normal;
        let is_blinn = self.lobe == Lobe::Blinn;
        let (lit_per_pixel, has_lights) = (rate == Rate::Fragment, !self.lights.is_empty());
        let has_normal = matches!(rate, Rate::Fragment | Rate::Mixed);
        let sums_per_vertex = at_pixel && self.lights.len() > self.lights_with_visibility;
        let uses_set = |set| material.maps.iter().any(|(_, map)| map.uv_set == set);
        let is_separate =
            self.reflection == Reflection::Clamped && technique.clamp == Clamp::Separate;
        let common = [
            (
                Position,
                lit_per_pixel
                    || fog_per_pixel
                    || needs_world_frame
                    || rate == Rate::Tangent && has_spot,
            ),
            (Normal, has_normal || needs_world_frame),
            (Tangent, has_normal && self.needs_tangents()),
            (Uv(0), uses_set(0)),
            (Uv(1), uses_set(1)),
            (Tint, at_pixel && self.has_colors),
            (Alpha, self.has_colors && material.alpha != AlphaMode::Opaque),
            (Occlusion, at_pixel && self.has_occlusion),
            (ObjectPosition, material.wood.is_some()),
            (Color, has_color && !at_pixel),
            (Ambient, at_pixel && self.has_vertex_ambient()),
            (Diffuse, sums_per_vertex && matches!(rate, Rate::Vertex | Rate::Mixed)),
            (Specular, sums_per_vertex && rate == Rate::Vertex || is_separate),
            (Grazing, sums_per_vertex && rate == Rate::Vertex && self.is_microfacet()),
            (View, has_lights && !is_blinn && matches!(rate, Rate::Mixed | Rate::Tangent)),
            (Varying::FogDistance, self.has_fog && !fog_per_pixel),
        ];
        let of_light = |index: usize| {
            let has_visibility = index < self.lights_with_visibility;
            let width = match rate {
                Rate::Vertex if has_visibility => 2 + usize::from(self.is_microfacet()),
                Rate::Mixed => 4 + usize::from(has_visibility),
                Rate::Tangent if !is_blinn => 3,
                Rate::Tangent | Rate::Emboss => 6,
                _ => 0,
            };
            (Light { index, width }, width > 0)
        };
        let all = common.into_iter().chain((0..self.lights.len()).map(of_light));
        all.filter_map(|(varying, is_needed)| is_needed.then_some(varying)).collect()
    }
}

/// The material without the maps and terms that this pass or technique leaves out.
fn used_part(given: &Material, technique: &Technique, pass: Pass, shared: &mut Shared) -> Material {
    let mut material = given.clone();
    let maps = &mut material.maps;
    if given.unlit || pass == Pass::Depth {
        let (diffuse, emissive) = (maps.diffuse.take(), maps.emissive.take());
        *maps = Maps { diffuse, emissive, ..Maps::default() };
        material.environment = DVec3::ZERO;
    }
    maps.specular_weight.take_if(|_| given.roughness.is_none());
    match (technique.normal_mapping, &maps.height) {
        (NormalMapping::Emboss, _) => maps.normal = None,
        (NormalMapping::None, _) => (maps.normal, maps.height) = (None, None),
        (_, Some(height)) if maps.normal.is_none() => {
            maps.normal = Some(shared.derived.normals(height, given.bump_height));
            maps.height = None;
        }
        (NormalMapping::World | NormalMapping::Tangent, _) => maps.height = None,
    }
    match pass {
        Pass::AllLights | Pass::Base => {}
        // The base pass has already applied the alpha test, through the depth that it wrote.
        Pass::Light(_) => {
            (maps.emissive, maps.light, maps.offset) = (None, None, None);
            (material.environment, material.alpha) = (DVec3::ZERO, AlphaMode::Opaque);
        }
        Pass::Depth => {
            maps.emissive = None;
            maps.diffuse.take_if(|_| given.alpha == AlphaMode::Opaque);
            material.wood = None;
            if given.alpha == AlphaMode::Blend {
                (material.alpha, material.alpha_cutoff) = (AlphaMode::Mask, 0.5);
            }
        }
    }
    material.alpha_cutoff = material.alpha_threshold();
    material
}

/// How a draw's pixels combine with those already there. Draws are sorted in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Blend {
    Opaque,
    /// Opaque, where its alpha reaches the cutoff.
    Cutout,
    /// Added, where the depth is equal.
    Add,
    /// Composited over what is behind it, without writing depth.
    Over,
}

impl ShaderVariant {
    pub fn blend(&self) -> Blend {
        match (self.pass, self.material.alpha) {
            (Pass::Light(_), _) => Blend::Add,
            (_, AlphaMode::Opaque) => Blend::Opaque,
            (_, AlphaMode::Mask) => Blend::Cutout,
            (_, AlphaMode::Blend) => Blend::Over,
        }
    }
}
