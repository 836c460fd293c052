//! The material at a point, read through the lighting model, so that every texture means the same as
//! it does to a rasteriser that draws GGX.

use glam::DVec3;
use lighting_core::pipeline::model::Surface as Factors;
use lighting_core::pipeline::plan::{MaterialParams, ShaderVariant};
use lighting_core::scene::{Light, Scene};
use lighting_core::technique::{NormalMapping, Specular};

use super::bsdf::Reflectance;
use crate::attributes::texel;
use crate::shader::{Shader, Shadowed, Sight};
use crate::world::{Point, World};

#[derive(Clone, Copy)]
pub struct Surface {
    pub emission: DVec3,
    pub reflectance: Reflectance,
    /// The normal that a map gives, if the material has one.
    pub mapped_normal: Option<DVec3>,
}

pub struct Surfaces {
    shader: Shader,
    /// For each object, its surface if that is the same everywhere.
    uniform: Vec<Option<Surface>>,
}

/// The values at a point of what maps can change, besides the lighting model's own factors.
struct Mapped {
    roughness: f64,
    specular_weight: f64,
    specular_transmission: f64,
}

impl Surfaces {
    pub fn new(scene: &Scene) -> Self {
        let mut bare = Scene::default();
        (bare.meshes, bare.objects, bare.materials) =
            (scene.meshes.clone(), scene.objects.clone(), scene.materials.clone());
        bare.objects.iter_mut().for_each(|object| object.techniques.clear());
        for material in &mut bare.materials {
            let maps = &mut material.maps;
            (maps.occlusion, maps.light, maps.offset) = (None, None, None);
            material.environment = DVec3::ZERO;
        }
        bare.technique.specular = Specular::Ggx;
        if scene.technique.normal_mapping == NormalMapping::None {
            bare.technique.normal_mapping = NormalMapping::None;
        } else {
            bare.technique.normal_mapping = NormalMapping::World;
        }
        let shader = Shader::new(&bare);
        let variants = shader.plan.variants_of_object.iter();
        let uniform =
            variants.map(|indices| &shader.plan.variants[indices.color[0]]).map(|variant| {
                let mapped = Mapped {
                    roughness: variant.params.roughness,
                    specular_weight: variant.material.specular_weight,
                    specular_transmission: variant.material.specular_transmission,
                };
                let varies = variant.has_textured_surface() || variant.has_colors;
                (!varies).then(|| surface(variant, &Factors::plain(0.0), mapped))
            });
        Self { uniform: uniform.collect(), shader }
    }

    /// Maps are filtered over the footprint.
    #[inline]
    pub fn at(&self, world: &World, point: &Point, footprint: [DVec3; 2]) -> Surface {
        let uniform = self.uniform[world.triangle(point.triangle).object as usize];
        uniform.unwrap_or_else(|| self.textured(world, point, footprint))
    }

    /// The emission alone, which seldom needs the whole point.
    #[inline]
    pub fn emission(&self, world: &World, triangle: u32, barycentrics: DVec3) -> DVec3 {
        match &self.uniform[world.triangle(triangle).object as usize] {
            Some(surface) => surface.emission,
            None => {
                self.textured(world, &world.point(triangle, false, barycentrics), [DVec3::ZERO; 2])
                    .emission
            }
        }
    }

    fn textured(&self, world: &World, point: &Point, footprint: [DVec3; 2]) -> Surface {
        let (shape, material) = (world.triangle(point.triangle), world.material(point.triangle));
        let mesh = &world.scene.meshes[world.scene.objects[shape.object as usize].mesh];
        let read = |map| texel(mesh, map, shape, point.barycentrics, footprint);
        self.shader.at(world, point, &Sight { along: None, footprint }, |context, at| {
            let (lookups, maps) = (Shadowed(|_: &Light| 1.0), &material.maps);
            let (factors, roughness) = context.surface(at, &lookups);
            let mapped = Mapped {
                roughness,
                specular_weight: material.specular_weight * read(&maps.specular_weight).w.min(1.0),
                specular_transmission: material.specular_transmission
                    * read(&maps.specular_transmission).x.min(1.0),
            };
            let normal = |_| DVec3::from(context.shading_normal(at, &lookups).0).try_normalize();
            let mapped_normal = context.variant.material.maps.normal.as_ref().and_then(normal);
            Surface { mapped_normal, ..surface(context.variant, &factors, mapped) }
        })
    }
}

fn surface(variant: &ShaderVariant, factors: &Factors<f64>, mapped: Mapped) -> Surface {
    let (material, MaterialParams { specular, grazing, .. }) = (&variant.material, &variant.params);
    let (base, gloss) =
        (DVec3::from(factors.tint.0) * material.diffuse, DVec3::from(factors.gloss.0));
    let emission = DVec3::from(factors.glow.0) * material.emissive;
    if material.unlit {
        let reflectance = Reflectance { roughness: 1.0, ..Reflectance::default() };
        return Surface { emission: emission + base, reflectance, mapped_normal: None };
    }
    // A material without `roughness` keeps all its diffuse light head-on, as it does in a rasteriser.
    let (f0, f90, withheld) = match material.roughness {
        Some(_) => {
            let f0 = (gloss * material.f0).min(DVec3::ONE) * mapped.specular_weight;
            (f0, mapped.specular_weight, f0.max_element())
        }
        None => (gloss * *specular, *grazing, 0.0),
    };
    let metallic = factors.metallic * material.metallic;
    let dielectric = base * (1.0 - metallic);
    let reflectance = Reflectance {
        diffuse: dielectric * (1.0 - mapped.specular_transmission),
        transmitted: dielectric * mapped.specular_transmission,
        let_in: [1.0 - withheld, 1.0 - f90],
        f0: f0.lerp(base, metallic),
        f90: f90 + (1.0 - f90) * metallic,
        roughness: mapped.roughness,
    };
    Surface { emission, reflectance, mapped_normal: None }
}
