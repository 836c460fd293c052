//! Exact coverage in `f64`. Edge functions in homogeneous form (Olano and Greer, 1997) need no
//! clipping and no snapping, so this shares no method with the renderers that it judges.

use glam::{DAffine3, DVec2, DVec3};
use lighting_core::scene::Scene;
use lighting_core::setup::Setup;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FaceId {
    pub draw: u32,
    pub triangle: u32,
}

/// A triangle that faces the camera. Points on the screen are in pixels from its centre, y down.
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
}

/// From a draw's mesh to [`Face::corners`].
pub fn to_screen(scene: &Scene, setup: &Setup, draw: u32) -> DAffine3 {
    let viewport = DVec3::new(scene.width.into(), -f64::from(scene.height), 2.0) / 2.0;
    DAffine3::from_scale(viewport) * setup.draws[draw as usize].to_clip
}

pub fn pixel_centre(scene: &Scene, pixel: usize) -> DVec2 {
    let width = scene.width as usize;
    let size = DVec2::new(scene.width.into(), scene.height.into());
    DVec2::new((pixel % width) as f64, (pixel / width) as f64) + 0.5 - size / 2.0
}

/// Every face, in draw order.
pub fn faces<'a>(scene: &'a Scene, setup: &'a Setup) -> impl Iterator<Item = Face> + 'a {
    (0..).zip(&setup.draws).flat_map(move |(draw, about)| {
        let count = scene.meshes[about.mesh].triangles().len() as u32;
        (0..count).filter_map(move |triangle| Face::new(scene, setup, FaceId { draw, triangle }))
    })
}

/// The nearest face at each pixel, with its inverse depth there.
pub fn visible(scene: &Scene, setup: &Setup) -> Vec<Option<(FaceId, f64)>> {
    let mut nearest = vec![None; scene.width as usize * scene.height as usize];
    for face in faces(scene, setup) {
        for pixel in face.pixels(scene, 0.0) {
            let point = pixel_centre(scene, pixel).extend(1.0);
            let depth = face.inverse_depth.dot(point);
            let to_beat = nearest[pixel].map_or(1.0 / scene.camera.far, |(_, depth)| depth);
            if face.covers(point) && depth > to_beat && depth <= 1.0 / scene.camera.near {
                nearest[pixel] = Some((face.id, depth));
            }
        }
    }
    nearest
}

impl Face {
    pub fn new(scene: &Scene, setup: &Setup, id: FaceId) -> Option<Self> {
        let draw = &setup.draws[id.draw as usize];
        let mesh = &scene.meshes[draw.mesh];
        let [a, b, c] = mesh.triangles()[id.triangle as usize].map(|index| index as usize);
        let vertices = if draw.clockwise { [a, b, c] } else { [a, c, b] };
        let to_screen = to_screen(scene, setup, id.draw);
        let corners =
            vertices.map(|index| to_screen.transform_point3(mesh.positions()[index].as_dvec3()));
        let [a, b, c] = corners;
        let edges = [b.cross(c), c.cross(a), a.cross(b)];
        // From differences, so that a triangle with two equal corners has exactly no volume.
        let normal = (b - a).cross(c - a);
        let volume = a.dot(normal);
        (volume > 0.0).then(|| Self {
            id,
            vertices,
            corners,
            edges,
            inverse_depth: normal / volume,
        })
    }

    /// A point exactly on an edge belongs to the triangle whose top or left edge that is.
    fn covers(&self, point: DVec3) -> bool {
        self.edges.iter().all(|edge| (edge.dot(point), edge.x, edge.y) > (0.0, 0.0, 0.0))
    }

    /// The perspective-correct weight of each vertex.
    pub fn weights(&self, point: DVec2) -> [f64; 3] {
        let values = DVec3::from(self.edges.map(|edge| edge.dot(point.extend(1.0))));
        (values / values.element_sum()).to_array()
    }

    /// The pixels within `margin` of the box around the part that lies beyond the near plane.
    pub fn pixels(&self, scene: &Scene, margin: f64) -> impl Iterator<Item = usize> + use<> {
        let near = scene.camera.near;
        let (mut low, mut high) = (DVec2::MAX, DVec2::MIN);
        for (from, to) in [0, 1, 2].map(|at| (self.corners[at], self.corners[(at + 1) % 3])) {
            let crossing = ((from.z < near) != (to.z < near))
                .then(|| from.lerp(to, (near - from.z) / (to.z - from.z)));
            for point in crossing.into_iter().chain((from.z >= near).then_some(from)) {
                let on_screen = point.truncate() / point.z;
                (low, high) = (low.min(on_screen), high.max(on_screen));
            }
        }
        let size = DVec2::new(scene.width.into(), scene.height.into());
        // The sliver of a pixel allows for the rounding of the division above.
        let reach = margin + 1e-6;
        let first = (low - reach + size / 2.0 - 0.5).ceil().clamp(DVec2::ZERO, size).as_usizevec2();
        let end = (high + reach + size / 2.0 + 0.5).floor().clamp(DVec2::ZERO, size).as_usizevec2();
        let width = scene.width as usize;
        (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| y * width + x))
    }
}
