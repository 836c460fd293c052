//! The vertex phase: projects every vertex of every draw, and computes what it carries.

use fearless_simd::prelude::*;
use glam::{DAffine3, DVec3};
use lighting_core::Real;
use lighting_core::model::Model;
use rayon::prelude::*;

use super::mesh::{BLOCK, MeshColumns};
use super::{Frame, GUARD_BAND, PerThread, SUBPIXELS, find_starts, overlaps};
use crate::shade::run::{Columns, FOG_DISTANCE, POSITION, RUN, Run, each};
use crate::shade::vertex;
use crate::simd::{Lanes, Task};

const BLOCKS_A_TASK: usize = 256;

/// The snapped x of a vertex that is nearer than the near plane, or outside the guard band.
pub const NEEDS_CLIPPING: i32 = i32::MIN;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Projected {
    snapped: [[i32; BLOCK]; 2],
    homogeneous: [[f32; BLOCK]; 3],
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Carried([f32; BLOCK]);

/// The vertices of all draws. Only the memory outlives a frame.
#[derive(Default)]
pub struct Vertices {
    first_blocks: Vec<usize>,
    projected: Vec<Projected>,
    carried: Vec<Carried>,
    /// The most columns that any draw carries.
    stride: usize,
    columns: PerThread<Box<Columns>>,
}

impl Vertices {
    pub fn process(&mut self, frame: &Frame, meshes: &[MeshColumns]) {
        let draws = &frame.view.draws;
        find_starts(&mut self.first_blocks, draws.iter().map(|draw| meshes[draw.mesh].blocks()));
        let carried_counts = (0..draws.len()).map(|draw| frame.carried(draw).columns.len());
        let (blocks, stride) = (self.first_blocks[draws.len()], carried_counts.fold(1, usize::max));
        self.stride = stride;
        self.projected.resize(self.projected.len().max(blocks), Projected::default());
        self.carried.resize(self.carried.len().max(blocks * stride), Carried::default());
        self.columns.fit_to_pool();

        let outputs = self.projected[..blocks].par_chunks_mut(BLOCKS_A_TASK);
        let outputs = outputs.zip(self.carried.par_chunks_mut(BLOCKS_A_TASK * stride));
        outputs.enumerate().for_each(|(task, (projected, carried))| {
            self.columns.with(Columns::new, |columns| {
                let (start, mut done) = (task * BLOCKS_A_TASK, 0);
                for (draw, range) in overlaps(&self.first_blocks, start..start + projected.len()) {
                    let (model, kept) = (&frame.model(draw), &frame.carried(draw).columns[..]);
                    for first in range.clone().step_by(RUN / BLOCK) {
                        let count = (range.end - first).min(RUN / BLOCK);
                        frame.level.run(Process {
                            frame,
                            model,
                            mesh: &meshes[model.draw.mesh],
                            first,
                            columns,
                            projected: &mut projected[done..done + count],
                            kept,
                            carried: &mut carried[done * stride..][..count * stride],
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

    /// The position in sub-pixels, or [`NEEDS_CLIPPING`] for x.
    #[inline(always)]
    pub fn snapped(&self, vertex: u32) -> [i32; 2] {
        let ([x, y], lane) =
            (&self.projected[vertex as usize / BLOCK].snapped, vertex as usize % BLOCK);
        [x[lane], y[lane]]
    }

    /// `(x·w, y·w, w)`, with x and y in pixels from the image's centre and y down.
    #[inline(always)]
    pub fn homogeneous(&self, vertex: u32) -> DVec3 {
        let [x, y, w] = &self.projected[vertex as usize / BLOCK].homogeneous;
        let lane = vertex as usize % BLOCK;
        DVec3::new(x[lane].into(), y[lane].into(), w[lane].into())
    }

    /// The values of its look's carried columns, in order.
    #[inline(always)]
    pub fn carried(&self, vertex: u32) -> impl Iterator<Item = f32> {
        let rows = &self.carried[vertex as usize / BLOCK * self.stride..][..self.stride];
        rows.iter().map(move |row| row.0[vertex as usize % BLOCK])
    }
}

/// One run of vertices, from block `first` of the mesh on.
struct Process<'a> {
    frame: &'a Frame<'a>,
    model: &'a Model<'a>,
    mesh: &'a MeshColumns,
    first: usize,
    columns: &'a mut Columns,
    projected: &'a mut [Projected],
    kept: &'a [usize],
    carried: &'a mut [Carried],
}

impl Task for Process<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { frame, model, mesh, first, columns, projected, kept, carried } = self;
        let blocks = projected.len();
        mesh.load(model.look, first..first + blocks, columns);
        let run = &mut Run { simd, columns, count: blocks * BLOCK };
        project(run, frame, &model.draw.to_clip, projected);
        vertex::shade(run, model);
        for (block, rows) in carried.chunks_exact_mut(carried.len() / blocks).enumerate() {
            for (row, &column) in rows.iter_mut().zip(kept) {
                row.0.copy_from_slice(&columns.0[column][block * BLOCK..][..BLOCK]);
            }
        }
    }
}

/// Also leaves the depth in [`FOG_DISTANCE`], which is what planar fog carries.
#[inline(always)]
fn project<S: Simd>(run: &mut Run<S>, frame: &Frame, to_clip: &DAffine3, out: &mut [Projected]) {
    let (view, like, centre) = (frame.view, run.zero(), frame.centre());
    let viewport = DVec3::new(f64::from(view.width) / 2.0, -f64::from(view.height) / 2.0, 1.0);
    let to_screen = DAffine3::from_scale(viewport) * *to_clip;
    let near = like.lit(view.near);
    let is_orthographic = view.orthographic;
    each!(at in run => {
        let (block, lanes) = (&mut out[at / BLOCK], at % BLOCK..at % BLOCK + Lanes::<S>::LEN);
        let [mut x, mut y, mut w] = run.get3(POSITION, at).moved(&to_screen).0;
        if is_orthographic {
            w = like.lit(1.0) / w;
            (x, y) = (x * w, y * w);
        }
        for (row, value) in block.homogeneous.iter_mut().zip([x, y, w]) {
            value.store(&mut row[lanes.clone()]);
        }
        run.set(FOG_DISTANCE, at, w);

        let inside = w.ge(near) & (w * like.lit(GUARD_BAND)).ge(x.max(-x).max(y.max(-y)));
        let scale = like.lit(SUBPIXELS.into()) / w.max(near);
        let snapped_x = (x * scale).0.round_ties_even().to_int::<S::i32s>() + centre[0];
        let snapped_y = (y * scale).0.round_ties_even().to_int::<S::i32s>() + centre[1];
        let snapped_x = inside.select(snapped_x, S::i32s::splat(run.simd, NEEDS_CLIPPING));
        snapped_x.store_slice(&mut block.snapped[0][lanes.clone()]);
        snapped_y.store_slice(&mut block.snapped[1][lanes]);
    });
}
