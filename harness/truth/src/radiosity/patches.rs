//! Cuts the scene into radiosity patches, on each side that is drawn.

use glam::DVec2;
use lighting_core::scene::Scene;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::{count, plain};

use super::grid::Grid;
use crate::geometry::{Hit, Triangle};
use crate::world::{Point, World};

/// The most patches that a scene may have.
pub const MOST_PATCHES: usize = 2_000_000;
/// With no `patch_size`, the scene's area is this many squares of that size.
const DEFAULT_SQUARES: f64 = 5000.0;

#[derive(Clone, Copy)]
pub struct Patch {
    pub triangle: u32,
    pub back: bool,
    row: u32,
    column: u32,
    pub area: f64,
}

/// One triangle's part of [`Patches::row_starts`]: the front's rows, and then the back's.
struct Cut {
    grid: Grid,
    first_row: u32,
    sides: u8,
}

pub struct Patches {
    pub size: f64,
    pub all: Vec<Patch>,
    cuts: Vec<Cut>,
    row_starts: Vec<u32>,
}

impl Patches {
    /// Refuses too many before it makes any.
    pub fn new(scene: &Scene, triangles: &[Triangle]) -> Result<Self> {
        let sides = |triangle: &Triangle| {
            let material = scene.objects[triangle.object as usize].material;
            u8::from(triangle.area() > 0.0) << u8::from(scene.materials[material].double_sided)
        };
        let area: f64 = triangles.iter().map(|it| it.area() * f64::from(sides(it))).sum();
        let size = scene.radiosity.patch_size.unwrap_or((area / DEFAULT_SQUARES).sqrt());
        let cut = |triangle| Cut {
            grid: Grid::new(triangle, size),
            first_row: 0,
            sides: sides(triangle),
        };
        let mut cuts: Vec<Cut> = triangles.iter().map(cut).collect();
        check_count(&cuts, size)?;

        let (mut all, mut row_starts) = (Vec::new(), Vec::new());
        for ((triangle, cut), shape) in (0..).zip(&mut cuts).zip(triangles) {
            cut.first_row = row_starts.len() as u32;
            for back in [false, true].into_iter().take(cut.sides.into()) {
                for row in 0..cut.grid.rows {
                    row_starts.push(all.len() as u32);
                    let area = shape.area() * cut.grid.fraction(row);
                    let patch = |column| Patch { triangle, back, row, column, area };
                    all.extend((0..cut.grid.cells_in(row)).map(patch));
                }
            }
        }
        Ok(Self { size, all, cuts, row_starts })
    }

    /// The patch that a ray has met. The back of a one-sided face is none: it only blocks.
    #[inline]
    pub fn at(&self, hit: &Hit) -> Option<usize> {
        let cut = &self.cuts[hit.triangle as usize];
        (u8::from(hit.back) < cut.sides).then(|| {
            let (row, column) = cut.grid.cell_at(hit.barycentrics);
            let row = cut.first_row + u32::from(hit.back) * cut.grid.rows + row;
            (self.row_starts[row as usize] + column) as usize
        })
    }

    pub fn point(&self, world: &World, patch: usize, within: DVec2) -> Point {
        let Patch { triangle, back, row, column, .. } = self.all[patch];
        world.point(triangle, back, self.cuts[triangle as usize].grid.in_cell(row, column, within))
    }
}

/// Every triangle is at least one patch, so some scenes can be refused before they are transformed.
pub fn check_faces(faces: usize) -> Result<()> {
    if faces <= MOST_PATCHES {
        return Ok(());
    }
    Err(Error::new(format_args!(
        "radiosity needs a patch for each of the scene's {} faces, and the limit is {} patches. No \
         `radiosity.patch_size` lowers that: use fewer `segments` or a coarser mesh",
        count(faces),
        count(MOST_PATCHES),
    )))
}

fn check_count(cuts: &[Cut], size: f64) -> Result<()> {
    check_faces(cuts.iter().map(|cut| usize::from(cut.sides)).sum())?;
    let total = |cells: fn(&Grid) -> f64| -> f64 {
        let drawn = cuts.iter().filter(|cut| cut.sides > 0);
        drawn.map(|cut| f64::from(cut.sides) * cells(&cut.grid)).sum()
    };
    let mut patches = total(Grid::least_cells);
    if patches <= MOST_PATCHES as f64 {
        patches = total(|grid| (0..grid.rows).map(|row| f64::from(grid.cells_in(row))).sum());
    }
    if patches <= MOST_PATCHES as f64 {
        return Ok(());
    }
    Err(Error::new(format_args!(
        "`radiosity.patch_size` = {} cuts the scene into at least {} patches; the limit is {}. Raise it",
        plain(size),
        plain(patches.floor()),
        count(MOST_PATCHES),
    )))
}
