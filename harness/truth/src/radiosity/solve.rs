//! Progressive refinement (Cohen, Chen, Wallace and Greenberg, 1988): the patches with the most
//! unshot power send it out through a hemicube. No form factor is kept, so memory is linear.

use glam::DVec3;
use lightlab_common::error::{Error, Result};
use rayon::prelude::*;

use super::hemicube::{self, cell_count};
use super::patches::Patches;
use crate::ProgressMode;
use crate::sampling::{frame, in_square, stream};
use crate::world::World;

/// All the light in the scene is carried by about this many full hemicubes, or more.
const HEMICUBES: f64 = 1000.0;
/// The cells traced at once, before their power is handed out.
const BATCH_CELLS: usize = 1 << 18;
/// The solution is given up if this many rounds lower the residual by less than [`LEAST_PROGRESS`].
const PATIENCE: usize = 16;
const LEAST_PROGRESS: f64 = 0.02;
/// The points that are tried before a patch counts as buried.
const TRIES: usize = 4;

/// The form factors from a random point of a patch. A patch may be named more than once.
pub fn form_factors(
    world: &World,
    patches: &Patches,
    from: usize,
    side: u32,
    shot: u64,
) -> Vec<(u32, f32)> {
    let mut random = stream(world.scene.radiosity.seed, shot);
    // A patch receives light only on the part that no solid stands on, so it shoots from there.
    let tries = std::iter::repeat_with(|| patches.point(world, from, in_square(&mut random)));
    let Some(point) = tries.take(TRIES).find(|point| !world.is_buried(point)) else {
        return Vec::new();
    };
    let frame = frame(point.face_normal);
    let seen = |cell: hemicube::Cell| {
        let hit = world.first_solid(point.position, frame * cell.direction)?;
        Some((patches.at(&hit)? as u32, cell.form_factor as f32))
    };
    hemicube::cells(side, &mut random).into_iter().filter_map(seen).collect()
}

pub struct Solved {
    /// The power that each patch has had from the others.
    pub received: Vec<DVec3>,
    /// The power not yet shot over the power at the start, in the worst channel.
    pub residual: f64,
    pub shots: u64,
}

struct Shot {
    patch: usize,
    side: u32,
    power: DVec3,
}

struct Solver<'a> {
    world: &'a World,
    patches: &'a Patches,
    albedo: &'a [DVec3],
    unshot: Vec<DVec3>,
    /// Weighs each channel by its own starting power, so that a dim one converges too.
    per_start: DVec3,
    solved: Solved,
}

/// Spreads `unshot`, the power that leaves each patch before any bounce.
pub fn solve(
    world: &World,
    patches: &Patches,
    albedo: &[DVec3],
    unshot: Vec<DVec3>,
    progress: &ProgressMode,
) -> Result<Solved> {
    let target = world.scene.radiosity.residual;
    let start: DVec3 = unshot.iter().map(|power| power.abs()).sum();
    let per_start = start.map(|power| if power > 0.0 { 1.0 / power } else { 0.0 });
    let solved = Solved { received: vec![DVec3::ZERO; unshot.len()], residual: 1.0, shots: 0 };
    let mut solver = Solver { world, patches, albedo, unshot, per_start, solved };
    let stage = progress.stage("radiosity: shooting", 100);
    let (mut history, mut shot_so_far) = (Vec::new(), 0.0);
    loop {
        let left: DVec3 = solver.unshot.iter().map(|power| power.abs()).sum();
        let residual = (left * per_start).max_element();
        if residual <= target {
            return Ok(Solved { residual, ..solver.solved });
        }
        history.push(residual);
        let stalled = |earlier: &f64| residual > earlier * (1.0 - LEAST_PROGRESS);
        if history.iter().rev().nth(PATIENCE).is_some_and(stalled) {
            return Err(Error::new(
                "radiosity does not converge: light is shut in by surfaces that absorb none of it. \
                 Lower their `diffuse` below 1",
            ));
        }
        stage.reach((100.0 * residual.ln() / target.ln()) as usize);
        let strength = left.dot(per_start);
        shot_so_far += solver.round(strength, strength + shot_so_far);
    }
}

impl Solver<'_> {
    fn strength(&self, patch: usize) -> f64 {
        self.unshot[patch].abs().dot(self.per_start)
    }

    /// Shoots every patch that holds at least half the mean of what is `left`, the strongest first.
    /// Each gets cells in proportion to its fraction of `all` the light so far. Returns the
    /// strength shot.
    fn round(&mut self, left: f64, all: f64) -> f64 {
        let least = 0.5 * left / self.unshot.len() as f64;
        let mut order: Vec<usize> =
            (0..self.unshot.len()).filter(|&patch| self.strength(patch) >= least).collect();
        order.sort_by(|&a, &b| self.strength(b).total_cmp(&self.strength(a)));

        let most = self.world.scene.radiosity.hemicube;
        let (mut batch, mut cells, mut shot) = (Vec::new(), 0, 0.0);
        for patch in order {
            let strength = self.strength(patch);
            let hemicubes = HEMICUBES * strength / all;
            let repeats = hemicubes.ceil().clamp(1.0, HEMICUBES);
            let side = hemicube::side_for(hemicubes / repeats * cell_count(most) as f64, most);
            let power = std::mem::take(&mut self.unshot[patch]) / repeats;
            shot += strength;
            for _ in 0..repeats as usize {
                batch.push(Shot { patch, side, power });
                cells += cell_count(side);
                if cells >= BATCH_CELLS && batch.len() >= 16 {
                    self.shoot(std::mem::take(&mut batch));
                    cells = 0;
                }
            }
        }
        self.shoot(batch);
        shot
    }

    /// Traces in parallel and adds in order, so that the sums are the same on any number of threads.
    fn shoot(&mut self, batch: Vec<Shot>) {
        let trace = |(index, shot): (usize, &Shot)| {
            let number = self.solved.shots + index as u64;
            form_factors(self.world, self.patches, shot.patch, shot.side, number)
        };
        let rows: Vec<_> = batch.par_iter().enumerate().map(trace).collect();
        for (shot, row) in batch.iter().zip(rows) {
            for (patch, form_factor) in row {
                let (patch, power) = (patch as usize, shot.power * f64::from(form_factor));
                self.solved.received[patch] += power;
                self.unshot[patch] += power * self.albedo[patch];
            }
        }
        self.solved.shots += batch.len() as u64;
    }
}
