//! The vertex phase: projects every vertex of every draw, and computes its varyings.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x16};
use glam::DVec2;
use lighting_core::num::Real;
use lighting_core::pipeline::model::ShadingContext;
use rayon::prelude::*;

use super::mesh::{BLOCK, MeshColumns};
use super::{Frame, GUARD_BAND, PerThread, SUBPIXELS, find_starts, overlaps};
use crate::shade::run::{
    Columns, FOG_DISTANCE, ONE, POSITION, RUN, Run, SNAPPED, VaryingColumns, each,
};
use crate::shade::vertex;
use crate::simd::{Eight, Lanes, Task, points_of, prefetch, transpose};

const BLOCKS_A_TASK: usize = 256;

/// The snapped x of a vertex that is nearer than the near plane, or outside the guard band.
pub const NEEDS_CLIPPING: i32 = i32::MIN;

/// A projected vertex: the bits of its snapped x and y, its inverse depth, and the bits of two
/// 16-bit snapping remainders.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct Projected(pub [f32; 4]);

/// The units of a snapping remainder in one sub-pixel.
pub const REMAINDERS: f64 = 32_768.0;

impl Projected {
    /// In sub-pixels, or [`NEEDS_CLIPPING`] for x.
    #[inline(always)]
    pub fn snapped(self) -> [i32; 2] {
        [self.0[0].to_bits() as i32, self.0[1].to_bits() as i32]
    }

    pub fn inverse_depth(self) -> f32 {
        self.0[2]
    }

    /// In sub-pixels, before snapping.
    pub fn exact(self) -> DVec2 {
        let ([x, y], both) = (self.snapped(), self.0[3].to_bits());
        let rest = DVec2::new((both as i16).into(), ((both >> 16) as i16).into());
        DVec2::new(x.into(), y.into()) + rest / REMAINDERS
    }
}

/// The vertices of all draws. Only the memory outlives a frame.
#[derive(Default)]
pub struct Vertices {
    first_blocks: Vec<usize>,
    projected: Vec<Projected>,
    varyings: Vec<Eight>,
    /// The most groups of varyings that any draw has.
    stride: usize,
    columns: PerThread<Box<Columns>>,
}

impl Vertices {
    pub fn process(&mut self, frame: &Frame, meshes: &[MeshColumns]) {
        let draws = &frame.view.draws;
        find_starts(&mut self.first_blocks, draws.iter().map(|draw| meshes[draw.mesh].blocks()));
        let group_counts = (0..draws.len()).map(|draw| frame.varyings(draw).groups.len());
        let (count, stride) =
            (self.first_blocks[draws.len()] * BLOCK, group_counts.fold(1, usize::max));
        self.stride = stride;
        self.projected.resize(self.projected.len().max(count), Projected::default());
        self.varyings.resize(self.varyings.len().max(count * stride), Eight::default());
        self.columns.fit_to_pool();

        let outputs = self.projected[..count].par_chunks_mut(BLOCKS_A_TASK * BLOCK);
        let outputs = outputs.zip(self.varyings.par_chunks_mut(BLOCKS_A_TASK * BLOCK * stride));
        outputs.enumerate().for_each(|(task, (projected, varyings))| {
            self.columns.with(Columns::new, |columns| {
                let (start, mut done) = (task * BLOCKS_A_TASK, 0);
                for (draw, range) in
                    overlaps(&self.first_blocks, start..start + projected.len() / BLOCK)
                {
                    let context = &frame.context(draw);
                    for first in range.clone().step_by(RUN / BLOCK) {
                        let count = RUN.min((range.end - first) * BLOCK);
                        frame.level.run(Process {
                            frame,
                            context,
                            mesh: &meshes[context.draw.mesh],
                            first,
                            columns,
                            projected: &mut projected[done..done + count],
                            kept: frame.varyings(draw),
                            varyings: &mut varyings[done * stride..][..count * stride],
                        });
                        done += count;
                    }
                }
            });
        });
    }

    /// The index of a draw's first vertex.
    pub fn first_of(&self, draw: usize) -> u32 {
        (self.first_blocks[draw] * BLOCK) as u32
    }

    #[inline(always)]
    pub fn projected(&self, vertex: u32) -> &Projected {
        &self.projected[vertex as usize]
    }

    #[inline(always)]
    pub fn prefetch_varyings<S: Simd>(&self, simd: S, vertices: [u32; 3]) {
        for vertex in vertices {
            prefetch(simd, self.varyings.as_ptr().wrapping_add(vertex as usize * self.stride));
        }
    }

    /// One group of eight of a vertex's varyings.
    #[inline(always)]
    pub fn varyings(&self, vertex: u32, group: usize) -> &Eight {
        &self.varyings[vertex as usize * self.stride + group]
    }
}

/// One run of vertices, from block `first` of the mesh on.
struct Process<'a> {
    frame: &'a Frame<'a>,
    context: &'a ShadingContext<'a>,
    mesh: &'a MeshColumns,
    first: usize,
    columns: &'a mut Columns,
    projected: &'a mut [Projected],
    kept: &'a VaryingColumns,
    varyings: &'a mut [Eight],
}

impl Task for Process<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { frame, context, mesh, first, columns, projected, kept, varyings } = self;
        let (count, stride) = (projected.len(), varyings.len() / projected.len());
        mesh.load(context.variant, first..first + count / BLOCK, columns);
        let run = &mut Run { simd, columns, count };
        project(run, frame, context);
        for (eighth, out) in projected.chunks_exact_mut(8).enumerate() {
            let mut quantities = [f32x8::splat(simd, 0.0); 4];
            for (step, quantity) in quantities.iter_mut().enumerate() {
                *quantity = run.eight(SNAPPED + step, 8 * eighth);
            }
            for (out, point) in out.iter_mut().zip(points_of(quantities)) {
                *out = Projected(point);
            }
        }
        vertex::shade(run, context);
        run.fill(ONE, 1.0);
        for (group, sources) in kept.groups.iter().enumerate() {
            for (eighth, out) in varyings.chunks_exact_mut(8 * stride).enumerate() {
                let mut rows = [f32x8::splat(simd, 0.0); 8];
                for (row, &column) in rows.iter_mut().zip(sources) {
                    *row = run.eight(column, 8 * eighth);
                }
                for (vertex, &values) in transpose(rows).iter().enumerate() {
                    out[vertex * stride + group] = Eight::of(values);
                }
            }
        }
    }
}

/// Fills [`SNAPPED`], and leaves the depth in [`FOG_DISTANCE`] for planar fog.
#[inline(always)]
fn project<S: Simd>(run: &mut Run<S>, frame: &Frame, context: &ShadingContext) {
    let (like, centre, to_screen) = (run.zero(), frame.centre(), frame.to_screen(context.draw));
    let (near, is_orthographic) = (like.lit(frame.view.near), frame.view.orthographic);
    let (one, nearest) = (like.lit(1.0), like.lit(1.0 / frame.view.near));
    each!(at in run => {
        let [x, y, z] = run.get3(POSITION, at).transform_point(&to_screen).0;
        run.set(FOG_DISTANCE, at, z);
        let (w, is_past_near, inverse) = match is_orthographic {
            true => (one, nearest.ge(z), one),
            false => (z, z.ge(near), one / z.max(near)),
        };
        let inside = is_past_near & (w * like.lit(GUARD_BAND)).ge(x.abs().max(y.abs()));
        let scale = inverse * like.lit(SUBPIXELS.into());
        let ([x, x_rest], [y, y_rest]) = (snap(x * scale), snap(y * scale));
        let x = inside.select(x + centre[0], i32x16::splat(run.simd, NEEDS_CLIPPING));
        let (y, remainder) = (y + centre[1], (x_rest & 0xffff) | (y_rest << 16));
        let inverse_depth = if is_orthographic { z } else { inverse };
        run.set_all(SNAPPED, at, [Lanes(x.bitcast()), Lanes(y.bitcast()), inverse_depth, Lanes(remainder.bitcast())]);
    });
}

/// The nearest integer, and the remainder in units of [`REMAINDERS`].
#[inline(always)]
fn snap<S: Simd>(Lanes(subpixels): Lanes<S>) -> [i32x16<S>; 2] {
    let integer = subpixels.round_ties_even();
    [integer.to_int(), ((subpixels - integer) * REMAINDERS as f32).to_int()]
}
