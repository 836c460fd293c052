//! Runs the core's lighting model at any point that a ray hits, seen from any direction.

use glam::{DAffine3, DMat3, DVec3};
use lighting_core::num::Vector;
use lighting_core::pipeline::model::{Attributes, Lookups, ShadingContext, Varyings};
use lighting_core::pipeline::plan::{Plan, Rate};
use lighting_core::pipeline::setup::{Draw, Setup};
use lighting_core::scene::{Light, Scene};
use lighting_core::technique::{FogDistance, Viewer};

use super::attributes::{blended, uv};
use super::geometry::Ray;
use super::world::{Point, World};

pub struct Shader {
    pub plan: Plan,
    pub setup: Setup,
    sides: Vec<Sides>,
}

/// One object's draws: of its front, and of its back.
#[derive(Clone, Default)]
struct Sides {
    draws: [usize; 2],
    /// From the world to the space that it is lit in.
    to_lighting: DAffine3,
}

/// How a point is seen.
#[derive(Clone, Copy, Default)]
pub struct Sight {
    /// The ray that found it, unless that is the camera's.
    pub along: Option<Ray>,
    /// How its barycentrics change from one pixel to the next.
    pub footprint: [DVec3; 2],
}

/// Lookups that take each light's visibility from a function, instead of from a shadow map.
pub struct Shadowed<F>(pub F);

impl<F: Fn(&Light) -> f64> Lookups<f64> for Shadowed<F> {
    fn visibility(
        &self,
        context: &ShadingContext,
        light: usize,
        _: Vector<f64>,
        _: Vector<f64>,
    ) -> f64 {
        self.0(&context.plan.scene.lights[light])
    }
}

impl Shader {
    /// The scene must be drawn in one pass, with nothing culled and no shells.
    pub fn new(scene: &Scene) -> Self {
        let plan = Plan::new(scene);
        let setup = Setup::new(&plan);
        let mut sides = vec![Sides::default(); scene.objects.len()];
        for (index, draw) in setup.camera.draws.iter().enumerate() {
            let sides = &mut sides[draw.object];
            sides.draws[usize::from(draw.normal_sign < 0.0)] = index;
            sides.to_lighting = draw.to_lighting * scene.objects[draw.object].transform.inverse();
        }
        Self { plan, setup, sides }
    }

    /// Calls `shade` with the shading context of a point, and the varyings that a rasteriser would
    /// have there.
    #[inline]
    pub fn at<T>(
        &self,
        world: &World,
        point: &Point,
        sight: &Sight,
        shade: impl FnOnce(&ShadingContext, &mut Varyings<f64>) -> T,
    ) -> T {
        let triangle = world.triangle(point.triangle);
        let sides = &self.sides[triangle.object as usize];
        let own = &self.setup.camera.draws[sides.draws[usize::from(point.back)]];
        let moved = sight.along.map(|ray| self.seen_along(own, sides, &ray));
        let draw = moved.as_ref().unwrap_or(own);
        let (context, mesh) = (
            ShadingContext::new(&self.plan, &self.setup, draw),
            &self.plan.scene.meshes[draw.mesh],
        );
        let mut at = if is_linear(&context) {
            let mut at = context.vertex(&blended(mesh, triangle, point.barycentrics));
            at.uv_derivatives = [0, 1]
                .map(|set| sight.footprint.map(|derivative| uv(mesh, set, triangle, derivative)));
            at
        } else {
            let corners = triangle
                .vertices
                .map(|vertex| context.vertex(&Attributes::of(mesh, vertex as usize, 0.0)));
            Varyings::interpolate(
                &corners,
                point.barycentrics.into(),
                sight.footprint.map(Into::into),
            )
        };
        shade(&context, &mut at)
    }

    /// The draw with its eye where a ray starts.
    #[inline]
    fn seen_along(&self, draw: &Draw, sides: &Sides, ray: &Ray) -> Draw {
        let mut seen = draw.clone();
        let technique = &self.plan.variants[draw.variant].technique;
        seen.eye = sides.to_lighting.transform_point3(ray.origin);
        if technique.viewer == Viewer::Infinite {
            seen.backward = sides.to_lighting.transform_vector3(-ray.direction).normalize();
        }
        if technique.fog_distance == FogDistance::Planar {
            let along = DMat3::from_cols(DVec3::ZERO, DVec3::ZERO, ray.direction).transpose();
            let to_world = self.plan.scene.objects[draw.object].transform;
            seen.to_clip =
                DAffine3::from_mat3(along) * DAffine3::from_translation(-ray.origin) * to_world;
        }
        seen
    }
}

/// Whether the vertex stage may run once, after interpolation, and give the same result.
fn is_linear(ShadingContext { variant, .. }: &ShadingContext) -> bool {
    let uses_tangents = variant.material.maps.normal.is_some() || variant.is_directed();
    variant.rate == Rate::Fragment
        && !uses_tangents
        && variant.technique.fog_distance != FogDistance::Vertex
}
