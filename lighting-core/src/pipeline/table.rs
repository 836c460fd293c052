//! Filtered lookup tables.
//!
//! A cell holds its entry and the step to the next one, so a single fetch and a multiply-add
//! filter exactly, on every GPU. A [sampled](Table::is_sampled) table leaves that to the GPU's
//! sampler, which promises only four bits of filter weight.

use crate::formulas::lookup::table_coordinate;
use crate::formulas::toon::toon_filtered;
use crate::num::{Real, pack, unpack};
use crate::scene::Toon;
use crate::technique::{Exponent, Technique};

/// A function of one variable from 0 to 1, or two such functions on a square.
#[derive(Clone, Debug)]
pub struct Table {
    size: u32,
    /// Entry and step. A square table has two of these a cell: diffuse, then the lobe.
    cells: Vec<[f32; 2]>,
    is_sampled: bool,
}

/// How a hardware sampler errs in reading a table.
#[derive(Clone, Copy, Debug)]
pub struct FilterError {
    /// Added to the coordinate, in cells.
    pub shift: f64,
    /// The result's error as a fraction of itself, and beyond that.
    pub relative: f64,
    pub absolute: f64,
}

impl Table {
    pub(crate) fn new(technique: &Technique, function: impl Fn(f64) -> f64) -> Self {
        let size = technique.table_size;
        let levels = 2f64.powi(technique.table_bits as i32) - 1.0;
        let entry = |index: u32| {
            let exact = function(f64::from(index.min(size - 1)) / f64::from(size - 1));
            match technique.table_bits {
                // Entries this small do not show, and would make subnormals.
                32 if exact < 1e-18 => 0.0,
                32 => exact as f32,
                _ => ((exact * levels).round() / levels) as f32,
            }
        };
        Self::of_entries((0..=size).map(entry).collect(), false)
    }

    /// The last entry is given twice.
    fn of_entries(entries: Vec<f32>, is_sampled: bool) -> Self {
        let cells: Vec<_> = entries.windows(2).map(|pair| [pair[0], pair[1] - pair[0]]).collect();
        Self { size: cells.len() as u32, cells, is_sampled }
    }

    /// The same table in halves, which are the widest floats that every GPU can filter.
    fn for_a_sampler(&self) -> Self {
        let halves = self.entries().map(|entry| unpack(pack([entry; 4]))[0]);
        Self::of_entries(halves.clone().chain(halves.last()).collect(), true)
    }

    /// The table of `x^shininess` that the technique asks for.
    pub fn power(technique: &Technique, shininess: f64) -> Self {
        let lobe = Self::new(technique, |x| x.powf(shininess));
        match technique.exponent {
            Exponent::Table2d => Self::square(&Self::new(technique, |x| x), &lobe),
            Exponent::TableSampled => lobe.for_a_sampler(),
            Exponent::Table | Exponent::Pow | Exponent::Multiply => lobe,
        }
    }

    /// Both ramps of toon shading, over N·L and the lobe's base.
    pub(crate) fn toon(technique: &Technique, toon: &Toon, shininess: f64) -> Self {
        let diffuse = Self::new(technique, |x| toon_filtered(x, toon.steps.into(), toon.softness));
        let lobe = Self::new(technique, |x| toon_filtered(x.powf(shininess), 1.0, toon.softness));
        Self::square(&diffuse, &lobe)
    }

    /// Square grids of `size` entries a side, laid one below the other.
    pub(crate) fn grids(size: usize, entries: &[f64]) -> Self {
        let cell = |index: usize| {
            let right = usize::from(index % size + 1 < size);
            let below = if index / size % size + 1 < size { size } else { 0 };
            let [a, b, c, d] = [0, right, below, right + below].map(|step| entries[index + step]);
            [[a, b - a], [c - a, a + d - b - c]].map(|pair| pair.map(|value| value as f32))
        };
        let cells = (0..entries.len()).flat_map(cell).collect();
        Self { size: size as u32, cells, is_sampled: false }
    }

    fn square(diffuse: &Self, lobe: &Self) -> Self {
        let row = |&diffuse| lobe.cells.iter().flat_map(move |&lobe| [diffuse, lobe]);
        Self { cells: diffuse.cells.iter().flat_map(row).collect(), ..*lobe }
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    pub fn is_square(&self) -> bool {
        self.cells.len() > self.size as usize
    }

    /// Whether a GPU holds only the [entries](Self::entries), and filters them with a sampler.
    pub fn is_sampled(&self) -> bool {
        self.is_sampled
    }

    /// Of a table that is not square.
    pub fn entries(&self) -> impl Iterator<Item = f32> + Clone {
        self.cells.iter().map(|&[entry, _]| entry)
    }

    /// The rows of a square table or of grids, whose cells have four floats.
    pub fn rows(&self) -> u32 {
        self.cells.len() as u32 / (2 * self.size)
    }

    pub fn floats(&self) -> &[f32] {
        self.cells.as_flattened()
    }

    #[inline(always)]
    fn locate<R: Real>(&self, x: R) -> (R, R) {
        let coordinate = table_coordinate(x, x.lit(self.size.into()));
        let cell = coordinate.floor();
        (cell, coordinate - cell)
    }

    #[inline(always)]
    pub fn lookup<R: Real>(&self, x: R) -> R {
        let (cell, fraction) = self.locate(x);
        let [entry, step] = cell.gather(&self.cells);
        step.mul_add(fraction, entry)
    }

    /// What a sampler with this error reads. Only a sampled table is subject to it.
    pub fn lookup_with_error<R: Real>(&self, x: R, error: Option<FilterError>) -> R {
        let Some(error) = error.filter(|_| self.is_sampled) else { return self.lookup(x) };
        let value = self.lookup(x.saturate() + x.lit(error.shift / f64::from(self.size - 1)));
        value.mul_add(x.lit(1.0 + error.relative), x.lit(error.absolute)).max(x.lit(0.0))
    }

    /// The diffuse term and the lobe, from one cell of a square table.
    #[inline(always)]
    pub fn lookup_square<R: Real>(&self, n_dot_l: R, base: R) -> (R, R) {
        let ((row, down), (column, across)) = (self.locate(n_dot_l), self.locate(base));
        let cell = row.mul_add(row.lit(self.size.into()), column);
        let [diffuse, diffuse_step, lobe, lobe_step] = cell.gather(self.floats().as_chunks().0);
        (diffuse_step.mul_add(down, diffuse), lobe_step.mul_add(across, lobe))
    }

    /// One of several grids, filtered along both axes.
    #[inline(always)]
    pub fn lookup_grid<R: Real>(&self, grid: u32, [x, y]: [R; 2]) -> R {
        let ((row, down), (column, across)) = (self.locate(y), self.locate(x));
        let row = row + row.lit((grid * self.size).into());
        let cell = row.mul_add(row.lit(self.size.into()), column);
        let [entry, right, below, twist] = cell.gather(self.floats().as_chunks().0);
        twist.mul_add(across, below).mul_add(down, right.mul_add(across, entry))
    }
}
