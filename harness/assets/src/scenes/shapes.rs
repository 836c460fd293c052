//! The meshes that `shape = "NAME"` stands for, at any tessellation. Each is centred on the origin,
//! with +Y as its axis.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use lighting_core::scene::{Mesh, SceneError};
use lighting_core::technique::Choice;

const TORUS_TUBE: f64 = 0.35;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Radius 1.
    Sphere,
    /// Radius 1, from y = −1 to 1, closed.
    Cylinder,
    /// A ring of radius 1, with a tube of radius 0.35.
    Torus,
    /// From −1 to 1 in x and z, facing +Y.
    Plane,
    /// From −1 to 1 on every axis.
    Box,
}

impl Choice for Shape {
    const ALL: &'static [Self] =
        &[Self::Sphere, Self::Cylinder, Self::Torus, Self::Plane, Self::Box];

    fn name(self) -> &'static str {
        ["sphere", "cylinder", "torus", "plane", "box"][self as usize]
    }
}

impl Shape {
    fn is_flat(self) -> bool {
        matches!(self, Self::Plane | Self::Box)
    }

    pub fn default_segments(self) -> u32 {
        if self.is_flat() { 1 } else { 32 }
    }

    pub fn least_segments(self) -> u32 {
        if self.is_flat() { 1 } else { 3 }
    }

    /// The rows of quads that go with `segments` columns.
    fn rows(self, segments: u32) -> u32 {
        match self {
            Self::Sphere => (segments / 2).max(2),
            Self::Torus => (segments / 2).max(3),
            Self::Cylinder => (segments / 4).max(1),
            Self::Plane | Self::Box => segments,
        }
    }

    fn cap_rings(segments: u32) -> u32 {
        (segments / 8).max(1)
    }

    /// Known without building the mesh, so that too many can be refused.
    pub fn triangle_count(self, segments: u32) -> u128 {
        let (columns, rows) = (u128::from(segments), u128::from(self.rows(segments)));
        match self {
            Self::Sphere => 2 * columns * (rows - 1),
            Self::Cylinder => 2 * columns * (rows + 2 * u128::from(Self::cap_rings(segments)) - 1),
            Self::Torus | Self::Plane => 2 * columns * rows,
            Self::Box => 12 * columns * rows,
        }
    }

    pub fn mesh(self, segments: u32) -> Result<Mesh, SceneError> {
        let mut mesh = Builder::default();
        let size = [segments, self.rows(segments)];
        // `fract` closes a seam exactly, where sin(2π) would leave a crack.
        let around = |u: f64| DVec3::new((TAU * u.fract()).sin(), 0.0, (TAU * u.fract()).cos());
        let square = |right: DVec3, up: DVec3, u: f64, v: f64| {
            right * (2.0 * u - 1.0) + up * (2.0 * v - 1.0)
        };
        // A texture stands upright, with its seam at +Z.
        let wrapped = |u: f64, v: f64, position, normal| Point {
            position,
            normal,
            tangent: around(u + 0.25),
            uv: DVec2::new(u, 1.0 - v),
        };
        // A texture lies flat on the square from −1 to 1 along `right` and `up`.
        let flat = |right: DVec3, up: DVec3, position: DVec3| {
            let uv = DVec2::new(1.0 + position.dot(right), 1.0 - position.dot(up)) / 2.0;
            Point { position, normal: right.cross(up), tangent: right, uv }
        };
        match self {
            Self::Sphere => mesh.grid(size, |u, v| {
                let point = around(u) * (PI * v.fract()).sin() - DVec3::Y * (PI * v).cos();
                wrapped(u, v, point, point)
            }),
            Self::Torus => mesh.grid(size, |u, v| {
                let normal = around(u) * around(v).z + DVec3::Y * around(v).x;
                wrapped(u, v, around(u) + normal * TORUS_TUBE, normal)
            }),
            Self::Cylinder => {
                let cap = [segments, Self::cap_rings(segments)];
                mesh.grid(size, |u, v| {
                    wrapped(u, v, around(u) + DVec3::Y * (2.0 * v - 1.0), around(u))
                });
                mesh.grid(cap, |u, v| {
                    flat(DVec3::X, DVec3::NEG_Z, around(u) * (1.0 - v) + DVec3::Y)
                });
                mesh.grid(cap, |u, v| flat(DVec3::X, DVec3::Z, around(u) * v - DVec3::Y));
            }
            Self::Plane => mesh.grid(size, |u, v| {
                flat(DVec3::X, DVec3::NEG_Z, square(DVec3::X, DVec3::NEG_Z, u, v))
            }),
            Self::Box => {
                for axis in 0..3 {
                    let (a, b) = (DVec3::AXES[axis], DVec3::AXES[(axis + 1) % 3]);
                    for (across, along) in [(a, b), (b, a)] {
                        let normal = across.cross(along);
                        let up = if normal.y == 0.0 { DVec3::Y } else { DVec3::NEG_Z * normal.y };
                        mesh.grid(size, |u, v| {
                            flat(up.cross(normal), up, square(across, along, u, v) + normal)
                        });
                    }
                }
            }
        }
        Mesh::new(mesh.positions, mesh.normals, mesh.triangles)?
            .with_uvs(mesh.uvs)?
            .with_tangents(mesh.tangents)
    }
}

struct Point {
    position: DVec3,
    normal: DVec3,
    tangent: DVec3,
    uv: DVec2,
}

#[derive(Default)]
struct Builder {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    tangents: Vec<Vec4>,
    uvs: Vec<Vec2>,
    triangles: Vec<[u32; 3]>,
}

impl Builder {
    /// Adds `surface(u, v)` over the unit square.
    fn grid(&mut self, [columns, rows]: [u32; 2], surface: impl Fn(f64, f64) -> Point) {
        let first = self.positions.len() as u32;
        let cells = |columns: u32, rows: u32| {
            (0..rows).flat_map(move |row| (0..columns).map(move |column| (column, row)))
        };
        for (column, row) in cells(columns + 1, rows + 1) {
            let Point { position, normal, tangent, uv } =
                surface(f64::from(column) / f64::from(columns), f64::from(row) / f64::from(rows));
            self.positions.push(position.as_vec3());
            self.normals.push(normal.as_vec3());
            self.tangents.push(tangent.as_vec3().extend(1.0));
            self.uvs.push(uv.as_vec2());
        }
        for (column, row) in cells(columns, rows) {
            let below = first + row * (columns + 1) + column;
            let above = below + columns + 1;
            // At a pole, one triangle of each quad has no area.
            let has_width =
                |left: u32| self.positions[left as usize] != self.positions[left as usize + 1];
            self.triangles.extend(has_width(below).then_some([below, below + 1, above + 1]));
            self.triangles.extend(has_width(above).then_some([below, above + 1, above]));
        }
    }
}
