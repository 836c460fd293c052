//! The radiosity backend. It solves `B = Ke + Kd·(Σ F·B + direct light)` over patches, and then
//! gathers the result at each pixel.

mod grid;
mod hemicube;
mod lamps;
mod matte;
mod nodes;
mod patches;
mod solve;
mod view;

use glam::{DVec2, DVec3};
use hemicube::Cell;
use lamps::Lamps;
use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_common::numbers::{count, plain};
use matte::{Colors, Matte};
pub(super) use nodes::Nodes;
use patches::Patches;
use rayon::prelude::*;
use serde_json::json;

use super::geometry::Triangle;
use super::sampling::{frame, lattice, stream};
use super::shader::Sight;
use super::world::{Point, World};
use super::{ProgressMode, sky};

/// The points of a patch at which its colour and its direct light are taken.
const PATCH_SAMPLES: u32 = 4;
/// The cells of all hemicubes together in one sweep over the patches, unless they are very many.
const SWEEP_CELLS: f64 = 4e6;
/// The pixels or texels that are shaded at once.
pub(super) const BAND: usize = 1 << 15;

pub struct Solution {
    pub(super) world: World,
    matte: Matte,
    patches: Patches,
    lamps: Lamps,
    /// One hemicube for all nodes, so that neighbours have the same error and show no noise.
    cells: Vec<Cell>,
    emission: Vec<DVec3>,
    /// B − Ke of each patch.
    reflected: Vec<DVec3>,
    /// The power not yet shot over the power at the start, in the worst channel.
    pub residual: f64,
    shots: u64,
}

/// What a hemicube shows.
#[derive(Clone, Copy)]
struct Gathered {
    light: DVec3,
    /// The fraction of it that is back faces: 1 inside a solid.
    backs: f64,
}

impl Solution {
    pub fn new(scene: &Scene, progress: &ProgressMode) -> Result<Self> {
        scene.validate()?;
        patches::check_faces(scene.triangle_count())?;
        let triangles = Triangle::all(scene);
        let patches = Patches::new(scene, &triangles)?;
        let (world, matte) = (World::new(scene, triangles), Matte::new(scene));
        let (settings, count) = (&scene.radiosity, patches.all.len());
        let mut random = stream(settings.seed, u64::MAX);
        let mut this = Self {
            lamps: Lamps::new(&world, &matte, &patches),
            cells: hemicube::cells(settings.hemicube, &mut random),
            emission: Vec::new(),
            reflected: Vec::new(),
            residual: 0.0,
            shots: 0,
            world,
            matte,
            patches,
        };
        let sweep_side = hemicube::side_for(SWEEP_CELLS / count as f64, settings.hemicube);
        let sweep = hemicube::cells(sweep_side, &mut random);

        let (world, matte, sharp) = (&this.world, &this.matte, Sight::default());
        let colors = |patch, part: fn(Colors) -> DVec3| {
            this.mean(patch, |point| part(matte.colors(world, point, &sharp)))
        };
        let albedo =
            this.each(progress, "radiosity: colours", |patch| colors(patch, |it| it.albedo));
        this.emission =
            this.each(progress, "radiosity: lamps", |patch| colors(patch, |it| it.emission));
        let has_sky = sky::light(scene, DVec3::Y).is_some();
        let direct = this.each(progress, "radiosity: direct light", |patch| {
            let centre = has_sky.then(|| this.patches.point(&this.world, patch, DVec2::splat(0.5)));
            let sky = centre.map_or(DVec3::ZERO, |centre| this.gather(&centre, &sweep).light);
            sky + this.mean(patch, |point| matte.direct(world, point, &sharp))
        });

        let area = |patch: usize| this.patches.all[patch].area;
        let first =
            |patch: usize| (this.emission[patch] + albedo[patch] * direct[patch]) * area(patch);
        let solved = solve::solve(
            &this.world,
            &this.patches,
            &albedo,
            (0..count).map(first).collect(),
            progress,
        )?;
        let shot =
            |patch: usize| albedo[patch] * (direct[patch] + solved.received[patch] / area(patch));
        this.reflected = (0..count).map(shot).collect();
        // A patch that lies partly under a box is brighter than its power over its whole area.
        this.reflected = this.each(progress, "radiosity: contacts", |patch| {
            let buried = this.corners(patch).map(|corner| this.world.is_buried(&corner));
            match buried.contains(&true) && buried.contains(&false) {
                true => albedo[patch] * this.arriving(patch, &sweep),
                false => this.reflected[patch],
            }
        });
        // A small patch is hit by few cells of any shot, so what it received is noisy. A final
        // gather removes that noise.
        this.reflected = this.each(progress, "radiosity: gathering", |patch| {
            albedo[patch] * this.arriving(patch, &sweep)
        });
        Ok(Self { residual: solved.residual, shots: solved.shots, ..this })
    }

    pub fn patch_count(&self) -> usize {
        self.patches.all.len()
    }

    /// A summary of the solution, as text and as JSON.
    pub fn account(&self) -> (String, serde_json::Value) {
        let (patches, size, shots, residual) =
            (self.patch_count(), self.patches.size, self.shots, self.residual);
        let text = format!(
            "{} patches of size {}; {} shots left a residual of {}\n",
            count(patches),
            plain(size),
            plain(shots as f64),
            plain(residual),
        );
        (
            text,
            json!({ "patches": patches, "patch_size": size, "shots": shots, "residual": residual }),
        )
    }

    fn samples(&self, patch: usize) -> impl Iterator<Item = Point> {
        let point = move |within| self.patches.point(&self.world, patch, within);
        lattice(PATCH_SAMPLES, DVec2::new(0.5, 0.1)).map(point)
    }

    fn corners(&self, patch: usize) -> [Point; 4] {
        let corners = [[0.001, 0.001], [0.001, 0.999], [0.999, 0.001], [0.999, 0.999]];
        corners.map(|within| self.patches.point(&self.world, patch, within.into()))
    }

    /// The points of a patch that can be seen, which are not those under a box that stands on it.
    fn exposed(&self, patch: usize) -> Vec<Point> {
        let is_exposed = |point: &Point| !self.world.is_buried(point);
        let mut points: Vec<Point> = self.samples(patch).filter(is_exposed).collect();
        if points.is_empty() {
            points.extend(self.corners(patch).into_iter().filter(is_exposed));
        }
        if points.is_empty() { self.samples(patch).collect() } else { points }
    }

    /// A value for each patch.
    fn each(
        &self,
        progress: &ProgressMode,
        name: &str,
        value: impl Fn(usize) -> DVec3 + Sync,
    ) -> Vec<DVec3> {
        let stage = progress.stage(name, self.patch_count());
        (0..self.patch_count()).into_par_iter().inspect(|_| stage.advance(1)).map(&value).collect()
    }

    fn mean(&self, patch: usize, value: impl Fn(&Point) -> DVec3) -> DVec3 {
        let values = self.samples(patch).map(|point| value(&point));
        values.sum::<DVec3>() / f64::from(PATCH_SAMPLES)
    }

    /// All the light that arrives at the part of a patch that can be seen.
    fn arriving(&self, patch: usize, cells: &[Cell]) -> DVec3 {
        let (world, exposed) = (&self.world, self.exposed(patch));
        let direct = exposed.iter().map(|point| self.matte.direct(world, point, &Sight::default()));
        let centre = self.patches.point(world, patch, DVec2::splat(0.5));
        let point = if world.is_buried(&centre) { &exposed[0] } else { &centre };
        direct.sum::<DVec3>() / exposed.len() as f64
            + self.lamps.light(world, point)
            + self.gather(point, cells).light
    }

    /// Σ F·B, less what [`Self::direct`] gives. Before there is a solution, only the sky.
    fn gather(&self, point: &Point, cells: &[Cell]) -> Gathered {
        let frame = frame(point.normal);
        let (mut light, mut total, mut backs) = (DVec3::ZERO, 0.0, 0.0);
        for cell in cells {
            let direction = frame * cell.direction;
            // A smoothed normal tilts some cells under the face itself.
            if direction.dot(point.face_normal) <= 0.0 {
                continue;
            }
            total += cell.form_factor;
            let Some(hit) = self.world.first_solid(point.position, direction) else {
                light +=
                    sky::light(&self.world.scene, direction).unwrap_or_default() * cell.form_factor;
                continue;
            };
            let Some(patch) = self.patches.at(&hit) else {
                backs += cell.form_factor;
                continue;
            };
            let Some(&(mut seen)) = self.reflected.get(patch) else { continue };
            if self.emission[patch] != DVec3::ZERO {
                seen += self.emission[patch]
                    * self.lamps.weight_of_hit(&self.world, &hit, direction, cell.direction.z);
            }
            light += seen * cell.form_factor;
        }
        let total = f64::max(total, 1e-300);
        Gathered { light: light / total, backs: backs / total }
    }

    /// The light that comes straight from the lights and lamps, whose shadows need no patches.
    fn direct(&self, Query { point, sight, .. }: &Query) -> DVec3 {
        self.matte.direct(&self.world, point, sight) + self.lamps.light(&self.world, point)
    }

    /// The form factor from one object to another, by the hemicubes that the solver shoots through.
    pub fn form_factor(&self, from: u32, to: u32) -> f64 {
        let object = |patch: usize| self.world.triangle(self.patches.all[patch].triangle).object;
        let side = self.world.scene.radiosity.hemicube;
        let fraction = |patch: usize| {
            let row = solve::form_factors(&self.world, &self.patches, patch, side, patch as u64);
            let landed = row.iter().filter(|(patch, _)| object(*patch as usize) == to);
            DVec2::new(landed.map(|&(_, fraction)| f64::from(fraction)).sum(), 1.0)
                * self.patches.all[patch].area
        };
        let patches =
            (0..self.patch_count()).into_par_iter().filter(|&patch| object(patch) == from);
        let sum: DVec2 = patches.map(fraction).collect::<Vec<_>>().iter().sum();
        sum.x / sum.y
    }
}

/// A point, and the greatest distance between the nodes around it.
pub struct Query {
    pub point: Point,
    pub sight: Sight,
    pub spacing: f64,
}
