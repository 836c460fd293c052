//! A run: up to [`RUN`] vertices or pixels of one draw, with a column for each quantity.

use fearless_simd::Simd;
use lighting_core::scene::Scene;
use lighting_core::scene::limits::MIXED_LIGHTS;
use lighting_core::technique::{FogDistance, Shading, Specular};
use lighting_core::vector::Vector;

use crate::simd::{Lanes, MAX_LANES};

/// Long enough to hide the latency of each short loop, and short enough to stay in the L1 cache.
pub const RUN: usize = 128;

// The first column of each quantity. Those up to `highlight` can go from vertices to pixels.
pub const POSITION: usize = 0;
pub const NORMAL: usize = POSITION + 3;
pub const COLOR: usize = NORMAL + 3;
pub const VIEW: usize = COLOR + 3;
pub const FOG_DISTANCE: usize = VIEW + 3;
/// Under mixed shading, a light's lobe vector and then its weight.
pub const fn highlight(light: usize) -> usize {
    FOG_DISTANCE + 1 + 4 * light
}
pub const MAX_CARRIED: usize = highlight(MIXED_LIGHTS);
pub const UNIT_NORMAL: usize = MAX_CARRIED;
pub const TO_LIGHT: usize = UNIT_NORMAL + 3;
pub const DIFFUSE: usize = TO_LIGHT + 3;
pub const SPECULAR: usize = DIFFUSE + 3;
pub const WEIGHT: usize = SPECULAR + 3;
pub const N_DOT_L: usize = WEIGHT + 1;
pub const COSINE: usize = N_DOT_L + 1;
pub const BASE: usize = COSINE + 1;
pub const LOBE: usize = BASE + 1;
const COLUMNS: usize = LOBE + 1;

/// The columns that this scene's pixels read from its vertices.
pub fn carried_columns(scene: &Scene) -> Vec<usize> {
    let technique = &scene.technique;
    let mixed = technique.shading == Shading::Mixed;
    let fog_per_pixel = scene.fog.is_some() && technique.fog_distance == FogDistance::Fragment;
    let quantities = [
        (POSITION, 3, technique.shading == Shading::Fragment || fog_per_pixel),
        (NORMAL, 3, technique.shading != Shading::Vertex),
        (COLOR, 3, technique.shading != Shading::Fragment),
        (VIEW, 3, mixed && technique.specular != Specular::Blinn),
        (FOG_DISTANCE, 1, scene.fog.is_some() && !fog_per_pixel),
        (highlight(0), 4 * scene.lights.len(), mixed),
    ];
    let needed = quantities.into_iter().filter(|&(_, _, needed)| needed);
    needed.flat_map(|(first, width, _)| first..first + width).collect()
}

/// The slack lets a full register be stored at any offset within the run.
#[repr(align(64))]
pub struct Columns(pub [[f32; RUN + MAX_LANES]; COLUMNS]);

impl Columns {
    pub fn new() -> Box<Self> {
        Box::new(Self([[0.0; RUN + MAX_LANES]; COLUMNS]))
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

impl<S: Simd> Run<'_, S> {
    /// A value to make constants from.
    #[inline(always)]
    pub fn zero(&self) -> Lanes<S> {
        Lanes::splat(self.simd, 0.0)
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
}
