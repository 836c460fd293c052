//! The vertex stage's input (attributes) and output (varyings).

use glam::{DVec3, Vec2, Vec4};

use super::Sums;
use crate::num::{Real, Vector};
use crate::pipeline::sampling::UvDerivatives;
use crate::scene::Mesh;

/// One vertex of a mesh, with defaults for the attributes that the mesh lacks.
#[derive(Clone, Copy, Debug)]
pub struct Attributes<R> {
    pub position: Vector<R>,
    pub normal: Vector<R>,
    pub tangent: [R; 4],
    pub uvs: [[R; 2]; 2],
    pub color: [R; 4],
    pub occlusion: R,
}

impl<R: Real> Attributes<R> {
    pub fn of(mesh: &Mesh, vertex: usize, like: R) -> Self {
        let lift = |value: f32| like.lit(value.into());
        let uv = |set| mesh.uvs(set).map_or(Vec2::ZERO, |uvs| uvs[vertex]).to_array().map(lift);
        Self {
            position: Vector(mesh.positions()[vertex].to_array().map(lift)),
            normal: Vector(mesh.normals()[vertex].to_array().map(lift)),
            tangent: mesh.tangent(vertex).to_array().map(lift),
            uvs: [uv(0), uv(1)],
            color: mesh.colors().map_or(Vec4::ONE, |colors| colors[vertex]).to_array().map(lift),
            occlusion: lift(mesh.occlusion().map_or(1.0, |fractions| fractions[vertex])),
        }
    }
}

/// The varyings of one light, by the shading rate:
///
/// - `Vertex`, for a shadowed or projected light: its diffuse, specular and grazing terms.
/// - `Mixed`: H (L for other lobes than Blinn's), attenuation·spot·facing, and the diffuse term.
/// - `Tangent`: the ray to the light at its full length, and H.
/// - `Emboss`: L, attenuation·spot, and the x and y of H.
pub type LightVaryings<R> = [R; 6];

/// The values that are interpolated from vertices to pixels. A shader variant reads only those in
/// its `varyings` list.
#[derive(Clone, Debug)]
pub struct Varyings<R> {
    pub position: Vector<R>,
    pub normal: Vector<R>,
    pub tangent: [R; 4],
    pub uvs: [[R; 2]; 2],
    /// The screen-space derivatives of each set of texture coordinates. Zero at a vertex.
    pub uv_derivatives: [UvDerivatives<R>; 2],
    pub tint: [R; 4],
    pub occlusion: R,
    pub object_position: Vector<R>,
    pub color: Vector<R>,
    pub sums: Sums<R>,
    pub view: Vector<R>,
    pub fog_distance: R,
    pub lights: Vec<LightVaryings<R>>,
}

impl<R: Real> Varyings<R> {
    /// A vertex before it is transformed or lit.
    pub(super) fn new(given: &Attributes<R>) -> Self {
        let zero = Vector::lit(given.occlusion, DVec3::ZERO);
        Self {
            position: given.position,
            normal: given.normal,
            tangent: given.tangent,
            uvs: given.uvs,
            uv_derivatives: [[[zero.0[0]; 2]; 2]; 2],
            tint: given.color,
            occlusion: given.occlusion,
            object_position: given.position,
            color: zero,
            sums: Sums::dark(zero.0[0]),
            view: zero,
            fog_distance: zero.0[0],
            lights: Vec::new(),
        }
    }

    /// Interpolates three vertices. `barycentric_derivatives` is the change from one pixel to the
    /// next, across and then down; zeros select each texture's largest mip level.
    pub fn interpolate(
        corners: &[Self; 3],
        barycentrics: [R; 3],
        barycentric_derivatives: [[R; 3]; 2],
    ) -> Self {
        fn blend<T, R: Real, const N: usize>(
            corners: &[T; 3],
            barycentrics: [R; 3],
            part: impl Fn(&T) -> [R; N],
        ) -> [R; N] {
            let [a, b, c] = corners.each_ref().map(part);
            std::array::from_fn(|index| R::dot([a[index], b[index], c[index]], barycentrics))
        }
        let vector =
            |part: fn(&Self) -> Vector<R>| Vector(blend(corners, barycentrics, |at| part(at).0));
        let uv = |set: usize, barycentrics| blend(corners, barycentrics, |at| at.uvs[set]);
        let light = |index: usize| blend(corners, barycentrics, |at| at.lights[index]);
        let [occlusion, fog_distance] =
            blend(corners, barycentrics, |at| [at.occlusion, at.fog_distance]);
        Self {
            position: vector(|at| at.position),
            normal: vector(|at| at.normal),
            tangent: blend(corners, barycentrics, |at| at.tangent),
            uvs: [uv(0, barycentrics), uv(1, barycentrics)],
            uv_derivatives: [0, 1]
                .map(|set| barycentric_derivatives.map(|derivative| uv(set, derivative))),
            tint: blend(corners, barycentrics, |at| at.tint),
            occlusion,
            object_position: vector(|at| at.object_position),
            color: vector(|at| at.color),
            sums: Sums {
                ambient: vector(|at| at.sums.ambient),
                diffuse: vector(|at| at.sums.diffuse),
                specular: vector(|at| at.sums.specular),
                grazing: vector(|at| at.sums.grazing),
            },
            view: vector(|at| at.view),
            fog_distance,
            lights: (0..corners[0].lights.len()).map(light).collect(),
        }
    }
}
