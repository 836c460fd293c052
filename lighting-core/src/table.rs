//! Filtered lookup tables.
//!
//! A cell holds its entry and the step to the next one, so a single fetch and a multiply-add
//! filter exactly, on every GPU. A sampler promises only four bits of filter weight.

use std::collections::HashMap;

use crate::Real;
use crate::scene::Scene;
use crate::setup::PreparedFog;
use crate::technique::{Exponent, FogFunction, Technique};

/// The cell that `x` falls in, plus the fraction of the way to the next. 1 is the last entry.
#[inline(always)]
pub fn table_coordinate<R: Real>(x: R, entries: R) -> R {
    x.saturate() * (entries - x.lit(1.0))
}

/// A function on the range from 0 to 1, or two of them on a square.
#[derive(Clone, Debug)]
pub struct Table {
    size: u32,
    /// Entry and step. A square table has two of these a cell: diffuse, then the lobe.
    cells: Vec<[f32; 2]>,
}

impl Table {
    fn new(technique: &Technique, function: impl Fn(f64) -> f64) -> Self {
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
        Self { size, cells: (0..size).map(|i| [entry(i), entry(i + 1) - entry(i)]).collect() }
    }

    /// The table of `x^shininess` that the technique asks for.
    pub fn power(technique: &Technique, shininess: f64) -> Self {
        let lobe = Self::new(technique, |x| x.powf(shininess));
        if technique.exponent != Exponent::Table2d {
            return lobe;
        }
        let diffuse = Self::new(technique, |x| x);
        let row = |&diffuse| lobe.cells.iter().flat_map(move |&lobe| [diffuse, lobe]);
        Self { size: lobe.size, cells: diffuse.cells.iter().flat_map(row).collect() }
    }

    pub fn size(&self) -> u32 {
        self.size
    }

    pub fn is_square(&self) -> bool {
        self.cells.len() > self.size as usize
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

    /// The diffuse term and the lobe, from one cell of a square table.
    #[inline(always)]
    pub fn lookup_square<R: Real>(&self, n_dot_l: R, base: R) -> (R, R) {
        let ((row, down), (column, across)) = (self.locate(n_dot_l), self.locate(base));
        let cell = row.mul_add(row.lit(self.size.into()), column);
        let [diffuse, diffuse_step, lobe, lobe_step] = cell.gather(self.floats().as_chunks().0);
        (diffuse_step.mul_add(down, diffuse), lobe_step.mul_add(across, lobe))
    }
}

/// The tables of a scene. Like textures, they are made at load time and not in each frame.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    /// One for each distinct shininess; none if the technique uses no table.
    pub powers: Vec<Table>,
    /// An index into `powers` for each material.
    pub of_material: Vec<usize>,
    /// The fog factor from distance 0 to [`PreparedFog::reach`].
    pub fog: Option<Table>,
}

impl Tables {
    pub fn new(scene: &Scene) -> Self {
        let technique = &scene.technique;
        let mut tables = Self::default();
        if matches!(technique.exponent, Exponent::Table | Exponent::Table2d) {
            let mut made = HashMap::new();
            for material in &scene.materials {
                let index = *made.entry(material.shininess.to_bits()).or_insert_with(|| {
                    tables.powers.push(Table::power(technique, material.shininess));
                    tables.powers.len() - 1
                });
                tables.of_material.push(index);
            }
        }
        tables.fog = PreparedFog::new(scene)
            .filter(|_| technique.fog_function == FogFunction::Table)
            .map(|fog| Table::new(technique, |x| fog.factor(fog.mode, x * fog.reach)));
        tables
    }

    pub fn power(&self, material: usize) -> Option<&Table> {
        self.of_material.get(material).map(|&index| &self.powers[index])
    }
}
