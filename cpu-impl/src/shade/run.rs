//! A run is up to [`RUN`] vertices or pixels of one draw, stored with a column for each quantity.
//! The shading stages read and write these columns by name.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::DVec3;
use lighting_core::formulas::vector::unit_or_zero;
use lighting_core::num::Vector;
use lighting_core::pipeline::plan::{ShaderVariant, Varying};
use lighting_core::scene::limits::MIXED_LIGHTS;

use crate::simd::{Lanes, MAX_LANES};

/// Long enough to hide the latency of each short loop, and short enough to stay in the L1 cache.
pub const RUN: usize = 128;

/// Defines a constant for each name: the index of the first of its columns.
macro_rules! columns {
    ($first:expr;) => {
        const COLUMNS: usize = $first;
    };
    ($first:expr; $(#[$doc:meta])* $name:ident: $width:expr, $($rest:tt)*) => {
        $(#[$doc])*
        pub const $name: usize = $first;
        columns!($name + $width; $($rest)*);
    };
}

columns! {
    0;
    POSITION: 3,
    NORMAL: 3,
    COLOR: 3,
    ALPHA: 1,
    VIEW: 3,
    DIFFUSE: 3,
    SPECULAR: 3,
    FOG_DISTANCE: 1,
    AMBIENT: 3,
    GRAZING: 3,
    TANGENT: 4,
    /// Both sets.
    UV: 4,
    TINT: 3,
    OCCLUSION: 1,
    OBJECT_POSITION: 3,
    /// The varyings of each light.
    LIGHTS: 6 * MIXED_LIGHTS,
    UNIT_NORMAL: 3,
    TO_LIGHT: 3,
    WEIGHT: 1,
    N_DOT_L: 1,
    /// One light's diffuse, specular and grazing term, before its weight.
    COSINE: 1,
    LOBE: 1,
    GRAZING_TERM: 1,
    BASE: 1,
    UNIT_TANGENT: 4,
    ROUGHNESS: 1,
    GLOSS: 3,
    GLOW: 3,
    METALLIC: 1,
    /// For each set of coordinates, the derivatives of u and v across the screen, then down it.
    UV_DERIVATIVES: 8,
    /// Where a texture is sampled: u, v and the level of detail. The result goes to `TEXEL`.
    LOOKUP: 3,
    TEXEL: 4,
    HEIGHT: 1,
    WORLD_POSITION: 3,
    WORLD_NORMAL: 3,
    /// The fraction of one light that passes its shadow map and its projector.
    VISIBILITY: 3,
    /// The column and the row of a pixel.
    PIXEL: 2,
    /// A projected vertex: the bits of its x and y, its inverse depth, and its snapping remainders.
    SNAPPED: 4,
    /// At a vertex this is 1, whose plane is the inverse depth. At a pixel it is the depth.
    ONE: 1,
    UNUSED: 1,
    SPECULAR_WEIGHT: 1,
    /// Where the prefiltered sky is read, and how much of it shows.
    SKY_UV: 2,
    SKY_REFLECTANCE: 3,
}

/// The first column of a light's varyings.
pub const fn light_columns(light: usize) -> usize {
    LIGHTS + 6 * light
}

/// The columns that a shader variant interpolates from its vertices to its pixels.
pub struct VaryingColumns {
    /// They begin with [`ONE`], and then any texture coordinates.
    pub groups: Vec<[usize; 8]>,
    /// Which sets of coordinates are among them.
    pub uvs: [bool; 2],
}

impl VaryingColumns {
    pub fn of(variant: &ShaderVariant) -> Self {
        let columns_of = |&varying: &Varying| {
            let first = match varying {
                Varying::Position => POSITION,
                Varying::Normal => NORMAL,
                Varying::Tangent => TANGENT,
                Varying::Uv(set) => UV + 2 * set,
                Varying::Tint => TINT,
                Varying::Alpha => ALPHA,
                Varying::Occlusion => OCCLUSION,
                Varying::ObjectPosition => OBJECT_POSITION,
                Varying::Color => COLOR,
                Varying::Ambient => AMBIENT,
                Varying::Diffuse => DIFFUSE,
                Varying::Specular => SPECULAR,
                Varying::Grazing => GRAZING,
                Varying::View => VIEW,
                Varying::FogDistance => FOG_DISTANCE,
                Varying::Light { index, .. } => light_columns(index),
            };
            first..first + varying.width()
        };
        let mut columns: Vec<_> =
            std::iter::once(ONE).chain(variant.varyings.iter().flat_map(columns_of)).collect();
        columns[1..].sort_by_key(|column| !(UV..UV + 4).contains(column));
        columns.resize(columns.len().next_multiple_of(8), UNUSED);
        let uvs = [0, 1].map(|set| variant.varyings.contains(&Varying::Uv(set)));
        Self { groups: columns.as_chunks().0.into(), uvs }
    }
}

/// The padding keeps the columns from mapping to the same few cache sets.
#[repr(align(64))]
pub struct Columns(pub [[f32; RUN + MAX_LANES]; COLUMNS]);

impl Columns {
    pub fn new() -> Box<Self> {
        Box::new(Self([[0.0; RUN + MAX_LANES]; COLUMNS]))
    }

    #[inline(always)]
    pub fn eight<S: Simd>(&self, simd: S, column: usize, at: usize) -> f32x8<S> {
        f32x8::from_slice(simd, &self.0[column][at..at + 8])
    }

    #[inline(always)]
    pub fn put<S: Simd>(&mut self, column: usize, at: usize, values: f32x8<S>) {
        values.store_slice(&mut self.0[column][at..at + 8]);
    }
}

pub struct Run<'a, S> {
    pub simd: S,
    pub columns: &'a mut Columns,
    pub count: usize,
}

/// Runs the body for each register's worth of a run. A macro, since a closure might not inline.
macro_rules! each {
    ($at:ident in $run:ident => $body:expr) => {{
        let end = $run.count.min($crate::shade::run::RUN);
        let mut $at = 0;
        while $at < end {
            $body;
            $at += $crate::simd::Lanes::<S>::LEN;
        }
    }};
}
pub(crate) use each;

/// Defines stages that are compiled once for each instruction set, and not into every caller.
macro_rules! stages {
    ($($(#[$doc:meta])* $public:vis fn $name:ident($run:ident $(, $argument:ident: $type:ty)*) $body:block)*) => {$(
        $(#[$doc])*
        #[inline(never)]
        $public fn $name<S: fearless_simd::Simd>(run: &mut Run<S> $(, $argument: $type)*) {
            let (simd, count, columns) = (run.simd, run.count, &mut *run.columns);
            simd.vectorize(
                #[inline(always)]
                move || {
                    let $run = &mut Run { simd, columns, count };
                    $body
                },
            )
        }
    )*};
}
pub(crate) use stages;

impl<S: Simd> Run<'_, S> {
    /// A value to make constants from.
    #[inline(always)]
    pub fn zero(&self) -> Lanes<S> {
        Lanes::splat(self.simd, 0.0)
    }

    #[inline(always)]
    pub fn eight(&self, column: usize, at: usize) -> f32x8<S> {
        self.columns.eight(self.simd, column, at)
    }

    #[inline(always)]
    pub fn get(&self, column: usize, at: usize) -> Lanes<S> {
        Lanes::load(self.simd, &self.columns.0[column][at..])
    }

    #[inline(always)]
    pub fn set(&mut self, column: usize, at: usize, value: Lanes<S>) {
        value.store(&mut self.columns.0[column][at..]);
    }

    #[inline(always)]
    pub fn get3(&self, column: usize, at: usize) -> Vector<Lanes<S>> {
        Vector([self.get(column, at), self.get(column + 1, at), self.get(column + 2, at)])
    }

    #[inline(always)]
    pub fn set3(&mut self, column: usize, at: usize, value: Vector<Lanes<S>>) {
        self.set(column, at, value.0[0]);
        self.set(column + 1, at, value.0[1]);
        self.set(column + 2, at, value.0[2]);
    }

    #[inline(always)]
    pub fn get_all<const N: usize>(&self, column: usize, at: usize) -> [Lanes<S>; N] {
        let mut values = [self.zero(); N];
        for (step, value) in values.iter_mut().enumerate() {
            *value = self.get(column + step, at);
        }
        values
    }

    #[inline(always)]
    pub fn set_all<const N: usize>(&mut self, column: usize, at: usize, values: [Lanes<S>; N]) {
        for (step, &value) in values.iter().enumerate() {
            self.set(column + step, at, value);
        }
    }

    #[inline(always)]
    pub fn fill(&mut self, column: usize, value: f64) {
        let value = Lanes::splat(self.simd, value as f32);
        each!(at in self => self.set(column, at, value));
    }

    #[inline(always)]
    pub fn fill3(&mut self, column: usize, value: DVec3) {
        let value = Vector::lit(self.zero(), value);
        each!(at in self => self.set3(column, at, value));
    }

    #[inline(always)]
    pub fn normalize(&mut self, from: usize, to: usize) {
        each!(at in self => self.set3(to, at, unit_or_zero(self.get3(from, at))));
    }
}
