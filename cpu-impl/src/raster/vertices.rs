//! The vertex phase: projects every vertex of every draw, and computes what it carries.

use fearless_simd::prelude::*;
use glam::{DAffine3, DVec3};
use lighting_core::Real;
use lighting_core::model::Model;
use lighting_core::scene::Mesh;
use lighting_core::technique::Space;
use rayon::prelude::*;

use super::{Frame, GUARD_BAND, SUBPIXELS, overlaps, starts};
use crate::shade::run::{Columns, FOG_DISTANCE, NORMAL, POSITION, RUN, Run, each};
use crate::shade::{Shade, Stage};
use crate::simd::{Lanes, MAX_LANES, Task};

/// Vertices are stored in blocks of this many, a quantity at a time.
const BLOCK: usize = MAX_LANES;
const BLOCKS_A_TASK: usize = 256;

/// The snapped x of a vertex that is nearer than the near plane, or outside the guard band.
pub const NEEDS_CLIPPING: i32 = i32::MIN;

/// A mesh's positions and normals, laid out for lanes at load time.
pub struct MeshBlocks(Vec<[[f32; BLOCK]; 6]>);

impl MeshBlocks {
    pub fn new(mesh: &Mesh) -> Self {
        let mut blocks = vec![[[0.0; BLOCK]; 6]; mesh.positions().len().div_ceil(BLOCK)];
        for (index, (position, normal)) in mesh.positions().iter().zip(mesh.normals()).enumerate() {
            let values = position.to_array().into_iter().chain(normal.to_array());
            for (row, value) in blocks[index / BLOCK].iter_mut().zip(values) {
                row[index % BLOCK] = value;
            }
        }
        Self(blocks)
    }
}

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
    carried_count: usize,
}

impl Vertices {
    pub fn process(&mut self, frame: &Frame, meshes: &[MeshBlocks]) {
        let draws = &frame.setup.draws;
        self.first_blocks = starts(draws.iter().map(|draw| meshes[draw.mesh].0.len()));
        let (blocks, stride) = (self.first_blocks[draws.len()], frame.carried.len());
        self.carried_count = stride;
        self.projected.resize(blocks, Projected::default());
        self.carried.resize(blocks * stride, Carried::default());

        let first_blocks = &self.first_blocks;
        let outputs = self.projected.par_chunks_mut(BLOCKS_A_TASK);
        let outputs = outputs.zip(self.carried.par_chunks_mut(BLOCKS_A_TASK * stride));
        outputs.enumerate().for_each_init(Columns::new, |columns, (task, (projected, carried))| {
            let start = task * BLOCKS_A_TASK;
            let mut done = 0;
            for (draw, range) in overlaps(first_blocks, start..start + projected.len()) {
                let model = &frame.model(draw);
                for input in meshes[model.draw.mesh].0[range].chunks(RUN / BLOCK) {
                    let projected = &mut projected[done..done + input.len()];
                    frame.level.run(Transform { frame, model, input, projected, columns });
                    let count = input.len() * BLOCK;
                    frame.level.run(Shade { stage: Stage::Vertex, model, columns, count });
                    keep(frame, columns, &mut carried[done * stride..][..input.len() * stride]);
                    done += input.len();
                }
            }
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

    /// The values of [`Frame::carried`], in order.
    #[inline(always)]
    pub fn carried(&self, vertex: u32) -> impl Iterator<Item = f32> {
        let rows = &self.carried[vertex as usize / BLOCK * self.carried_count..];
        rows[..self.carried_count].iter().map(move |row| row.0[vertex as usize % BLOCK])
    }
}

fn keep(frame: &Frame, columns: &Columns, out: &mut [Carried]) {
    for (block, rows) in out.chunks_exact_mut(frame.carried.len()).enumerate() {
        for (row, &column) in rows.iter_mut().zip(frame.carried) {
            row.0.copy_from_slice(&columns.0[column][block * BLOCK..][..BLOCK]);
        }
    }
}

struct Transform<'a> {
    frame: &'a Frame<'a>,
    model: &'a Model<'a>,
    input: &'a [[[f32; BLOCK]; 6]],
    projected: &'a mut [Projected],
    columns: &'a mut Columns,
}

impl Task for Transform<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { frame, model, input, projected, columns } = self;
        for (block, rows) in input.iter().enumerate() {
            for (column, row) in columns.0[POSITION..NORMAL + 3].iter_mut().zip(rows) {
                column[block * BLOCK..][..BLOCK].copy_from_slice(row);
            }
        }
        let run = &mut Run { simd, columns, count: input.len() * BLOCK };
        project(run, frame, &model.draw.to_clip, projected);

        let sign = model.draw.normal_sign;
        if model.technique.space != Space::Object {
            let (to_lighting, normals) = (model.draw.to_lighting, model.draw.normal_matrix * sign);
            each!(at in run => run.set3(POSITION, at, run.get3(POSITION, at).moved(&to_lighting)));
            each!(at in run => run.set3(NORMAL, at, run.get3(NORMAL, at).turned(&normals)));
        } else if sign < 0.0 {
            each!(at in run => run.set3(NORMAL, at, run.get3(NORMAL, at) * run.zero().lit(sign)));
        }
    }
}

/// Also leaves the depth in [`FOG_DISTANCE`], which is what planar fog carries.
#[inline(always)]
fn project<S: Simd>(run: &mut Run<S>, frame: &Frame, to_clip: &DAffine3, out: &mut [Projected]) {
    let (scene, like, centre) = (frame.scene, run.zero(), frame.centre());
    let viewport = DVec3::new(f64::from(scene.width) / 2.0, -f64::from(scene.height) / 2.0, 1.0);
    let to_screen = DAffine3::from_scale(viewport) * *to_clip;
    let near = like.lit(scene.camera.near);
    each!(at in run => {
        let (block, lanes) = (&mut out[at / BLOCK], at % BLOCK..at % BLOCK + Lanes::<S>::LEN);
        let [x, y, w] = run.get3(POSITION, at).moved(&to_screen).0;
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
