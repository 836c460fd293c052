//! The reference's rasteriser: exact coverage in `f64`. Edge functions in homogeneous form (Olano
//! and Greer, 1997) need no clipping and no snapping, so this shares no method with the renderers
//! that it judges.

use glam::{DAffine3, DVec2, DVec3};
use lighting_core::pipeline::plan::Plan;
use lighting_core::pipeline::setup::{Draw, Setup, View};
use lighting_core::scene::Mesh;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaceId {
    pub draw: u32,
    pub triangle: u32,
}

/// A triangle that a view draws. Points on the screen are in pixels from its centre, y down.
#[derive(Clone)]
pub struct Face {
    pub id: FaceId,
    pub vertices: [usize; 3],
    /// `(x·w, y·w, w)` of each vertex.
    pub corners: [DVec3; 3],
    /// For each vertex, a function of `(x, y, 1)` that is zero on the opposite edge.
    pub edges: [DVec3; 3],
    /// One over the depth, as a function of `(x, y, 1)`.
    pub inverse_depth: DVec3,
    /// Functions of `(x, y, 1)` in proportion to the barycentrics.
    unnormalized: [DVec3; 3],
}

/// One view of a frame: the camera's, or a light's.
#[derive(Clone, Copy)]
pub struct Screen<'a> {
    pub plan: &'a Plan,
    pub setup: &'a Setup,
    pub view: &'a View,
}

impl<'a> Screen<'a> {
    pub fn size(self) -> DVec2 {
        DVec2::new(self.view.width.into(), self.view.height.into())
    }

    pub fn pixel_count(self) -> usize {
        self.view.width as usize * self.view.height as usize
    }

    pub fn pixel_centre(self, pixel: usize) -> DVec2 {
        let width = self.view.width as usize;
        DVec2::new((pixel % width) as f64, (pixel / width) as f64) + 0.5 - self.size() / 2.0
    }

    pub fn draw(self, id: FaceId) -> &'a Draw {
        &self.view.draws[id.draw as usize]
    }

    pub fn mesh(self, id: FaceId) -> &'a Mesh {
        &self.plan.scene.meshes[self.draw(id).mesh]
    }

    /// From a face's mesh to clip space, scaled to pixels.
    pub fn to_screen(self, id: FaceId) -> DAffine3 {
        let viewport = (self.size() * DVec2::new(0.5, -0.5)).extend(1.0);
        DAffine3::from_scale(viewport) * self.draw(id).to_clip
    }

    /// Every face, in draw order.
    pub fn faces(self) -> impl Iterator<Item = Face> + 'a {
        (0..).zip(&self.view.draws).flat_map(move |(draw, about)| {
            let count = self.plan.scene.meshes[about.mesh].triangles().len() as u32;
            (0..count).filter_map(move |triangle| self.face(FaceId { draw, triangle }))
        })
    }

    /// The face, unless it is culled.
    pub fn face(self, id: FaceId) -> Option<Face> {
        let (mesh, to_screen) = (self.mesh(id), self.to_screen(id));
        let corner = |index: usize| {
            let point = to_screen.transform_point3(mesh.positions()[index].as_dvec3());
            if self.view.orthographic { point.with_z(1.0) / point.z } else { point }
        };
        let wound = |vertices: [usize; 3]| {
            let corners @ [a, b, c] = vertices.map(corner);
            let edges = [b.cross(c), c.cross(a), a.cross(b)];
            // From differences, so that a triangle with two equal corners has exactly no volume.
            let normal = (b - a).cross(c - a);
            let volume = a.dot(normal);
            let flat = |at: usize| edges[at] * corners[at].z;
            let unnormalized = if self.view.orthographic { [0, 1, 2].map(flat) } else { edges };
            let inverse_depth = normal / volume;
            (volume > 0.0).then_some(Face {
                id,
                vertices,
                corners,
                edges,
                inverse_depth,
                unnormalized,
            })
        };
        let [a, b, c] = mesh.triangles()[id.triangle as usize].map(|index| index as usize);
        match (self.view.both_sides, self.draw(id).clockwise) {
            (true, _) => wound([a, b, c]).or_else(|| wound([a, c, b])),
            (false, true) => wound([a, b, c]),
            (false, false) => wound([a, c, b]),
        }
    }

    /// The pixels that a face covers between the near and the far plane, with its inverse depth.
    pub fn covered(self, face: &Face) -> impl Iterator<Item = (usize, f64)> {
        self.pixels_near(face, 0.0).filter_map(move |pixel| {
            let point = self.pixel_centre(pixel).extend(1.0);
            let depth = face.inverse_depth.dot(point);
            let is_in_range = depth > 1.0 / self.view.far && depth <= 1.0 / self.view.near;
            (is_in_range && face.covers(point)).then_some((pixel, depth))
        })
    }

    /// The pixels within `margin` of the box around the part that lies beyond the near plane.
    pub fn pixels_near(self, face: &Face, margin: f64) -> impl Iterator<Item = usize> + use<> {
        let (near, size) = (self.view.near, self.size());
        let (mut low, mut high) = (DVec2::MAX, DVec2::MIN);
        for (from, to) in [0, 1, 2].map(|at| (face.corners[at], face.corners[(at + 1) % 3])) {
            let crossing = ((from.z < near) != (to.z < near))
                .then(|| from.lerp(to, (near - from.z) / (to.z - from.z)));
            for point in crossing.into_iter().chain((from.z >= near).then_some(from)) {
                let on_screen = point.truncate() / point.z;
                (low, high) = (low.min(on_screen), high.max(on_screen));
            }
        }
        // The small margin allows for the rounding of the division above.
        let reach = margin + 1e-6;
        let first = (low - reach + size / 2.0 - 0.5).ceil().clamp(DVec2::ZERO, size).as_usizevec2();
        let end = (high + reach + size / 2.0 + 0.5).floor().clamp(DVec2::ZERO, size).as_usizevec2();
        let width = self.view.width as usize;
        (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| y * width + x))
    }
}

impl Face {
    /// A point exactly on an edge belongs to the triangle whose top or left edge that is.
    fn covers(&self, point: DVec3) -> bool {
        self.edges.iter().all(|edge| (edge.dot(point), edge.x, edge.y) > (0.0, 0.0, 0.0))
    }

    /// The perspective-correct barycentrics, and their derivatives across and down the screen.
    pub fn barycentrics(&self, point: DVec2) -> (DVec3, [DVec3; 2]) {
        let values = DVec3::from(self.unnormalized.map(|plane| plane.dot(point.extend(1.0))));
        let (sum, barycentrics) = (values.element_sum(), values / values.element_sum());
        let derivative = |axis: usize| {
            let derivatives = DVec3::from(self.unnormalized.map(|plane| plane[axis]));
            (derivatives - barycentrics * derivatives.element_sum()) / sum
        };
        (barycentrics, [derivative(0), derivative(1)])
    }
}
