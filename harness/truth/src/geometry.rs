//! A scene's triangles in world space, and ray queries against them.
//!
//! The BVH's boxes are `f32`, padded for their rounding. The triangles are `f64`, so a ray leaves a
//! surface without hitting it again, and agrees with the reference about what a pixel shows.

use glam::{DVec3, Vec3A};
use lighting_core::scene::Scene;
use obvhs::aabb::Aabb;

use super::bvh::Bvh;

/// The least padding around each box, in a space where the scene spans −1 to 1. It covers eight
/// `f32` roundings.
const BOX_PADDING: f32 = 1e-6;
/// How far a triangle extends past its edges, in barycentrics, so that no ray passes between two.
const EDGE_OVERLAP: f64 = 1e-10;

#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    /// Of unit length.
    pub direction: DVec3,
    pub near: f64,
    pub far: f64,
}

/// Its front is the side from which it winds counter-clockwise, under any transform.
#[derive(Clone, Debug)]
pub struct Triangle {
    first: DVec3,
    edges: [DVec3; 2],
    pub object: u32,
    pub vertices: [u32; 3],
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub triangle: u32,
    pub back: bool,
    pub barycentrics: DVec3,
    pub distance: f64,
}

impl Triangle {
    /// Every triangle drawn, in the order of the objects and their meshes.
    pub fn all(scene: &Scene) -> Vec<Self> {
        let mut triangles = Vec::with_capacity(scene.triangle_count());
        for (object, placed) in (0..).zip(&scene.objects) {
            let mesh = &scene.meshes[placed.mesh];
            let mirrored = placed.transform.matrix3.determinant() < 0.0;
            triangles.extend(mesh.triangles().iter().map(|&[a, b, c]| {
                let vertices = if mirrored { [a, c, b] } else { [a, b, c] };
                let [a, b, c] = vertices.map(|index| mesh.positions()[index as usize].as_dvec3());
                Self {
                    first: placed.transform.transform_point3(a),
                    edges: [b - a, c - a].map(|edge| placed.transform.transform_vector3(edge)),
                    object,
                    vertices,
                }
            }));
        }
        triangles
    }

    pub fn corners(&self) -> [DVec3; 3] {
        [self.first, self.first + self.edges[0], self.first + self.edges[1]]
    }

    pub fn at(&self, barycentrics: DVec3) -> DVec3 {
        self.first + self.edges[0] * barycentrics.y + self.edges[1] * barycentrics.z
    }

    /// The front's normal, twice the area long.
    pub fn cross(&self) -> DVec3 {
        self.edges[0].cross(self.edges[1])
    }

    pub fn area(&self) -> f64 {
        self.cross().length() / 2.0
    }

    /// How the barycentrics change with a step in the triangle's plane.
    pub fn barycentrics_along(&self, step: DVec3) -> DVec3 {
        let normal = self.cross() / self.cross().length_squared();
        let (b, c) = (step.cross(self.edges[1]).dot(normal), self.edges[0].cross(step).dot(normal));
        DVec3::new(-b - c, b, c)
    }

    /// Möller and Trumbore, 1997. A triangle with no area gives NaN, which fails the test.
    #[inline(always)]
    fn intersect(&self, triangle: u32, ray: &Ray) -> Option<Hit> {
        let across = ray.direction.cross(self.edges[1]);
        let determinant = self.edges[0].dot(across);
        let inverse = 1.0 / determinant;
        let offset = ray.origin - self.first;
        let upright = offset.cross(self.edges[0]);
        let (b, c) = (offset.dot(across) * inverse, ray.direction.dot(upright) * inverse);
        let distance = self.edges[1].dot(upright) * inverse;
        let barycentrics = DVec3::new(1.0 - b - c, b, c);
        let inside = barycentrics.cmpge(DVec3::splat(-EDGE_OVERLAP)).all();
        (inside & (distance >= ray.near) & (distance < ray.far)).then_some(Hit {
            triangle,
            back: determinant < 0.0,
            barycentrics,
            distance,
        })
    }
}

pub struct Geometry {
    pub triangles: Vec<Triangle>,
    bvh: Bvh,
    centre: DVec3,
    /// Half the longest side of the box around everything.
    radius: f64,
    /// Points closer than this are one point.
    pub epsilon: f64,
}

impl Geometry {
    pub fn new(triangles: Vec<Triangle>) -> Self {
        let corners = triangles.iter().flat_map(Triangle::corners);
        let (low, high) = corners.fold((DVec3::MAX, DVec3::MIN), |(low, high), corner| {
            (low.min(corner), high.max(corner))
        });
        let (centre, radius) = ((low + high) / 2.0, ((high - low).max_element() / 2.0).max(1e-30));
        // Unevenly, since the builder takes quadratic time over boxes that are all the same.
        let mut random = fastrand::Rng::with_seed(0);
        let mut padding =
            || BOX_PADDING * (1.0 + Vec3A::new(random.f32(), random.f32(), random.f32()));
        let padded = |triangle: &Triangle| {
            let corners = triangle.corners().map(|corner| ((corner - centre) / radius).as_vec3a());
            let tight = Aabb::from_points(&corners);
            Aabb::new(tight.min - padding(), tight.max + padding())
        };
        let boxes: Vec<Aabb> = triangles.iter().map(padded).collect();
        let bvh = Bvh::new(&boxes);
        let epsilon = 1e-8 * radius + 1e-13 * centre.abs().max_element();
        Self { triangles, bvh, centre, radius, epsilon }
    }

    /// An endless ray from a point on a surface.
    pub fn leaving(&self, origin: DVec3, direction: DVec3) -> Ray {
        Ray { origin, direction, near: self.epsilon, far: f64::INFINITY }
    }

    /// Passes each hit along a ray to `take`, which may return a shorter maximum distance.
    #[inline(always)]
    fn walk(&self, ray: &Ray, mut take: impl FnMut(Hit) -> Option<f64>) {
        // A ray from far outside is advanced to the scene first, so that `f32` keeps its precision.
        let (offset, scale) = (ray.origin - self.centre, 1.0 / self.radius);
        let skipped = (-offset.dot(ray.direction) - 2.0 * self.radius).max(0.0);
        let origin = ((offset + ray.direction * skipped) * scale).as_vec3a();
        let among_boxes = |distance: f64| ((distance - skipped) * scale) as f32 + 2.0 * BOX_PADDING;
        self.bvh.walk(origin, ray.direction.as_vec3a(), among_boxes(ray.far), |triangle, far| {
            let hit = self.triangles[triangle as usize].intersect(triangle, ray);
            if let Some(distance) = hit.and_then(&mut take) {
                *far = among_boxes(distance);
            }
        });
    }

    /// The nearest hit that `counts`. At equal distance a front face wins, and then the first
    /// drawn.
    #[inline]
    pub fn nearest(&self, ray: &Ray, counts: impl Fn(&Hit) -> bool) -> Option<Hit> {
        let mut best: Option<Hit> = None;
        self.walk(ray, |hit| {
            let beats = best.is_none_or(|best| match hit.distance - best.distance {
                gap if gap.abs() > self.epsilon => gap < 0.0,
                _ => (hit.back, hit.triangle) < (best.back, best.triangle),
            });
            (beats && counts(&hit)).then(|| best.insert(hit).distance)
        });
        best
    }

    /// Whether any hit `counts`.
    #[inline]
    pub fn blocks(&self, ray: &Ray, mut counts: impl FnMut(&Hit) -> bool) -> bool {
        let mut is_blocked = false;
        self.walk(ray, |hit| {
            is_blocked |= counts(&hit);
            is_blocked.then_some(f64::NEG_INFINITY)
        });
        is_blocked
    }
}
