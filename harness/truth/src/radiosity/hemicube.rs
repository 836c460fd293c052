//! The hemicube (Cohen and Greenberg, 1985): half a cube of cells over a point, each with its delta
//! form factor. A ray through a cell finds the patch that it shows, where the paper used a
//! z-buffer.

use std::f64::consts::TAU;

use fastrand::Rng;
use glam::{DMat3, DVec3};

use crate::sampling::in_square;

/// The fewest cells along the top's side.
pub const LEAST_SIDE: u32 = 4;

pub struct Cell {
    /// A unit vector, with +Z as the normal.
    pub direction: DVec3,
    pub form_factor: f64,
}

pub fn cell_count(side: u32) -> usize {
    3 * side as usize * side as usize
}

/// The even side that gives about this many cells, up to `most`.
pub fn side_for(cells: f64, most: u32) -> u32 {
    (2 * (cells / 12.0).sqrt().ceil().min(f64::from(most)) as u32).min(most).max(LEAST_SIDE)
}

/// A hemicube with `side` × `side` cells on top. It is turned at random, and each cell is sampled at
/// a random point, so that its grid lines up with no wall. The form factors add up to 1.
pub fn cells(side: u32, random: &mut Rng) -> Vec<Cell> {
    let turn = DMat3::from_rotation_z(TAU * random.f64());
    let step = 2.0 / f64::from(side);
    let mut cells = Vec::with_capacity(cell_count(side));
    for face in 0..5 {
        for row in 0..if face == 0 { side } else { side / 2 } {
            for column in 0..side {
                let within = in_square(random);
                let across = (f64::from(column) + within.x) * step - 1.0;
                let up = (f64::from(row) + within.y) * step;
                let point = match face {
                    0 => DVec3::new(across, up - 1.0, 1.0),
                    1 => DVec3::new(across, 1.0, up),
                    2 => DVec3::new(across, -1.0, up),
                    3 => DVec3::new(1.0, across, up),
                    _ => DVec3::new(-1.0, across, up),
                };
                // cos θ · cos θ′ / r², where cos θ = z / r and cos θ′ = 1 / r.
                let inverse_square = 1.0 / point.length_squared();
                cells.push(Cell {
                    direction: turn * point * inverse_square.sqrt(),
                    form_factor: point.z * inverse_square * inverse_square,
                });
            }
        }
    }
    let total: f64 = cells.iter().map(|cell| cell.form_factor).sum();
    cells.iter_mut().for_each(|cell| cell.form_factor /= total);
    cells
}
