//! A scene for ray casting: which hits count, the surface at each, and shadow rays to the lights.

use glam::{DMat3, DVec2, DVec3};
use lighting_core::num::direction_of;
use lighting_core::scene::{Light, Material, Scene};
use lighting_core::technique::{AlphaMode, LightKind};

use super::attributes;
use super::geometry::{Geometry, Hit, Ray, Triangle};
use super::sampling::{cosine_directions, frame};

/// A point on one side of a triangle.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub triangle: u32,
    pub back: bool,
    pub barycentrics: DVec3,
    pub position: DVec3,
    /// The flat triangle's normal, on this side.
    pub face_normal: DVec3,
    /// The interpolated vertex normal, on this side.
    pub normal: DVec3,
}

/// Whether light passes through the material, and so may meet it from behind.
pub fn is_glass(material: &Material) -> bool {
    material.transmission > 0.0 || material.specular_transmission > 0.0
}

pub struct World {
    pub scene: Scene,
    pub geometry: Geometry,
    /// For each object, from its normals to the world's.
    normal_matrices: Vec<DMat3>,
    /// From a point of the screen, as (x, y, 1), to the point of its ray that is one unit deep.
    pub from_screen: DMat3,
    pub has_maps: bool,
    has_holes: bool,
    is_all_opaque: bool,
}

impl World {
    /// `triangles` are [`Triangle::all`] of a valid scene.
    pub fn new(scene: &Scene, triangles: Vec<Triangle>) -> Self {
        let pixel = 2.0 / (scene.focal_lengths().y * f64::from(scene.height));
        let matrices =
            scene.objects.iter().map(|object| object.transform.matrix3.inverse().transpose());
        let materials = || scene.materials.iter();
        Self {
            geometry: Geometry::new(triangles),
            normal_matrices: matrices.collect(),
            from_screen: scene.camera.orientation().transpose()
                * DMat3::from_diagonal(DVec3::new(pixel, -pixel, -1.0)),
            has_maps: materials().any(|material| material.maps.iter().next().is_some()),
            has_holes: materials().any(|material| material.alpha == AlphaMode::Mask),
            is_all_opaque: materials().all(|it| it.alpha == AlphaMode::Opaque && !is_glass(it)),
            scene: scene.clone(),
        }
    }

    pub fn triangle(&self, triangle: u32) -> &Triangle {
        &self.geometry.triangles[triangle as usize]
    }

    #[inline]
    pub fn material(&self, triangle: u32) -> &Material {
        &self.scene.materials[self.scene.objects[self.triangle(triangle).object as usize].material]
    }

    pub fn point(&self, triangle: u32, back: bool, barycentrics: DVec3) -> Point {
        let shape = self.triangle(triangle);
        let normals = self.scene.meshes[self.scene.objects[shape.object as usize].mesh].normals();
        let [a, b, c] = shape.vertices.map(|vertex| normals[vertex as usize].as_dvec3());
        let smooth = self.normal_matrices[shape.object as usize]
            * (DMat3::from_cols(a, b, c) * barycentrics);
        let (flat, side) = (shape.cross().normalize_or(DVec3::Y), if back { -1.0 } else { 1.0 });
        // A normal that points into its own face would leave no direction to sample.
        let normal = smooth.try_normalize().filter(|normal| normal.dot(flat) > 0.0).unwrap_or(flat);
        Point {
            triangle,
            back,
            barycentrics,
            position: shape.at(barycentrics),
            face_normal: flat * side,
            normal: normal * side,
        }
    }

    pub fn pixel_centre(&self, pixel: usize) -> DVec2 {
        let (width, height) = (self.scene.width as usize, self.scene.height as usize);
        let point_at = |x: usize, y: usize| DVec2::new(x as f64, y as f64);
        point_at(pixel % width, pixel / width) + 0.5 - point_at(width, height) / 2.0
    }

    /// The offsets of a pixel's samples from its centre: the regular grid of `image.samples`.
    pub fn sample_offsets(&self) -> impl Iterator<Item = DVec2> + use<> {
        let side = self.scene.samples;
        let cell = move |index: u32| DVec2::new((index % side).into(), (index / side).into());
        (0..side * side).map(move |index| (cell(index) + 0.5) / f64::from(side) - 0.5)
    }

    /// The distance between those samples, in pixels.
    pub fn sample_width(&self) -> f64 {
        1.0 / f64::from(self.scene.samples)
    }

    /// The ray through a point of the screen, in pixels from its centre with y down.
    pub fn camera_ray(&self, screen: DVec2) -> Ray {
        let camera = &self.scene.camera;
        if camera.orthographic_height.is_some() {
            let origin = camera.position + self.from_screen * screen.extend(0.0);
            let direction = self.from_screen.z_axis;
            return Ray { origin, direction, near: camera.near, far: camera.far };
        }
        let (direction, length) = (self.from_screen * screen.extend(1.0)).normalize_and_length();
        Ray {
            origin: camera.position,
            direction,
            near: camera.near * length,
            far: camera.far * length,
        }
    }

    /// Whether there is a surface here, and not a hole in a cutout.
    #[inline]
    pub fn is_solid(&self, triangle: u32, barycentrics: DVec3) -> bool {
        self.is_solid_over(triangle, barycentrics, || [DVec3::ZERO; 2])
    }

    /// The same, with the material's alpha filtered over a footprint.
    #[inline]
    pub fn is_solid_over(
        &self,
        triangle: u32,
        barycentrics: DVec3,
        footprint: impl FnOnce() -> [DVec3; 2],
    ) -> bool {
        !self.has_holes || {
            let (material, shape) = (self.material(triangle), self.triangle(triangle));
            material.alpha != AlphaMode::Mask
                || attributes::alpha(&self.scene, shape, barycentrics, footprint())
                    >= material.alpha_threshold()
        }
    }

    #[inline]
    pub fn is_drawn_side(&self, hit: &Hit) -> bool {
        !hit.back || self.material(hit.triangle).double_sided
    }

    /// The first surface in a direction from a point on another, whichever side it shows.
    #[inline]
    pub fn first_solid(&self, origin: DVec3, direction: DVec3) -> Option<Hit> {
        let ray = self.geometry.leaving(origin, direction);
        self.geometry.nearest(&ray, |hit| self.is_solid(hit.triangle, hit.barycentrics))
    }

    /// Whether the point is inside a solid, and so sees nothing but the backs of faces.
    pub fn is_buried(&self, point: &Point) -> bool {
        const PROBES: u32 = 16;
        let frame = frame(point.face_normal);
        cosine_directions(PROBES, DVec2::splat(0.5)).all(|direction| {
            let hit = self.first_solid(point.position, frame * direction);
            hit.is_some_and(|hit| !self.is_drawn_side(&hit))
        })
    }

    #[inline]
    pub fn is_blocked(&self, ray: &Ray) -> bool {
        self.geometry.blocks(ray, |hit| self.is_solid(hit.triangle, hit.barycentrics))
    }

    /// The ray from a point to a light, or `None` if the light is behind its surface.
    pub fn shadow_ray(&self, point: &Point, light: &Light) -> Option<Ray> {
        let (direction, distance) = match light.kind {
            LightKind::Directional => (-direction_of(light.direction), f64::INFINITY),
            LightKind::Point | LightKind::Spot => {
                (light.position - point.position).normalize_and_length()
            }
        };
        self.ray_to_light(point, direction, distance)
    }

    /// The same, for a light in this unit direction and at this distance.
    pub fn ray_to_light(&self, point: &Point, direction: DVec3, distance: f64) -> Option<Ray> {
        let mut ray = Ray {
            far: distance - self.geometry.epsilon,
            ..self.geometry.leaving(point.position, direction)
        };
        if point.face_normal.dot(direction) < 0.0 {
            if point.normal.dot(direction) <= 0.0 {
                return None;
            }
            // The smooth surface faces the light and its flat triangle does not. The ray starts where
            // it comes out of the object again, or the shadow's edge would follow the triangles.
            let object = |triangle| self.triangle(triangle).object;
            let is_way_out = |hit: &Hit| {
                hit.back != point.back && object(hit.triangle) == object(point.triangle)
            };
            let way_out = self.geometry.nearest(&ray, |_| true).filter(is_way_out);
            ray.near += way_out.map_or(0.0, |hit| hit.distance);
        }
        Some(ray)
    }

    /// The fraction of a point that its surface covers, by its alpha.
    #[inline]
    pub fn coverage(&self, triangle: u32, barycentrics: DVec3, footprint: [DVec3; 2]) -> f64 {
        if self.is_all_opaque {
            return 1.0;
        }
        match self.material(triangle).alpha {
            AlphaMode::Blend => {
                attributes::alpha(&self.scene, self.triangle(triangle), barycentrics, footprint)
                    .min(1.0)
            }
            AlphaMode::Opaque | AlphaMode::Mask => {
                f64::from(self.is_solid_over(triangle, barycentrics, || footprint))
            }
        }
    }

    /// The transmittance along a ray. Glass dims it at each face, and does not refract it.
    pub fn passed(&self, ray: &Ray) -> DVec3 {
        self.transmittance(ray, |hit| {
            let shape = self.triangle(hit.triangle);
            let (fraction, tint) =
                attributes::glass(&self.scene, shape, hit.barycentrics, [DVec3::ZERO; 2]);
            tint * fraction + self.material(hit.triangle).transmission
        })
    }

    /// The same, if glass stops the ray as any surface does.
    pub fn uncovered(&self, ray: &Ray) -> f64 {
        self.transmittance(ray, |_| DVec3::ZERO).x
    }

    #[inline]
    fn transmittance(&self, ray: &Ray, through: impl Fn(&Hit) -> DVec3) -> DVec3 {
        if self.is_all_opaque {
            return DVec3::splat(f64::from(!self.geometry.blocks(ray, |_| true)));
        }
        let (mut passed, mut on_edges) = (DVec3::ONE, Vec::new());
        self.geometry.blocks(ray, |hit| {
            let covered = self.coverage(hit.triangle, hit.barycentrics, [DVec3::ZERO; 2]);
            let transmittance = 1.0 - covered * (1.0 - through(hit));
            let is_stopped = transmittance == DVec3::ZERO;
            match hit.barycentrics.min_element() > 1e-9 || is_stopped {
                true => passed *= transmittance,
                false => on_edges.push((hit.distance, transmittance)),
            }
            is_stopped
        });
        // A ray through an edge meets both of its triangles.
        on_edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        on_edges.dedup_by(|a, b| (a.0 - b.0).abs() <= self.geometry.epsilon);
        passed * on_edges.iter().map(|&(_, transmittance)| transmittance).product::<DVec3>()
    }
}
