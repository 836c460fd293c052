//! Meshes in structure-of-arrays form, which the vertex phase loads straight into SIMD lanes.

use std::ops::Range;

use lighting_core::pipeline::plan::{Pass, Plan, ShaderVariant, Varying};
use lighting_core::scene::Mesh;

use crate::shade::run::*;
use crate::simd::MAX_LANES;

/// Vertices are stored in blocks of this many, one component after another.
pub const BLOCK: usize = MAX_LANES;

/// One attribute: for each block, a row for each component.
struct Blocks<const N: usize>(Vec<[[f32; BLOCK]; N]>);

impl<const N: usize> Blocks<N> {
    fn new(mesh: &Mesh, is_needed: bool, value: impl Fn(usize) -> [f32; N]) -> Self {
        let count = if is_needed { mesh.positions().len() } else { 0 };
        let mut blocks = vec![[[0.0; BLOCK]; N]; count.div_ceil(BLOCK)];
        for vertex in 0..count {
            for (row, value) in blocks[vertex / BLOCK].iter_mut().zip(value(vertex)) {
                row[vertex % BLOCK] = value;
            }
        }
        Self(blocks)
    }

    /// Copies some blocks into columns from `first` on; nothing if the attribute was not needed.
    #[inline(always)]
    fn load(&self, blocks: Range<usize>, first: usize, columns: &mut Columns) {
        for (block, rows) in self.0.get(blocks).unwrap_or_default().iter().enumerate() {
            for (column, row) in columns.0[first..first + N].iter_mut().zip(rows) {
                column[block * BLOCK..][..BLOCK].copy_from_slice(row);
            }
        }
    }
}

pub struct MeshColumns {
    positions: Blocks<3>,
    normals: Blocks<3>,
    tangents: Blocks<4>,
    uvs: [Blocks<2>; 2],
    tints: Blocks<3>,
    alphas: Blocks<1>,
    occlusion: Blocks<1>,
}

impl MeshColumns {
    /// Each mesh of the plan, with the attributes that its shader variants read.
    pub fn all(plan: &Plan) -> Vec<Self> {
        let columns = |(mesh, variants): (&std::sync::Arc<Mesh>, Vec<&ShaderVariant>)| {
            let uvs = |set: usize| {
                let is_read =
                    variants.iter().any(|variant| variant.varyings.contains(&Varying::Uv(set)));
                Blocks::new(mesh, is_read, |at| {
                    mesh.uvs(set).map_or([0.0; 2], |uvs| uvs[at].into())
                })
            };
            let (colors, occlusion) =
                (mesh.colors().unwrap_or_default(), mesh.occlusion().unwrap_or_default());
            let needs_tangents = variants.iter().any(|variant| variant.needs_tangents());
            Self {
                positions: Blocks::new(mesh, true, |at| mesh.positions()[at].into()),
                normals: Blocks::new(mesh, true, |at| mesh.normals()[at].into()),
                tangents: Blocks::new(mesh, needs_tangents, |at| mesh.tangent(at).into()),
                uvs: [uvs(0), uvs(1)],
                tints: Blocks::new(mesh, !colors.is_empty(), |at| colors[at].truncate().into()),
                alphas: Blocks::new(mesh, !colors.is_empty(), |at| [colors[at].w]),
                occlusion: Blocks::new(mesh, !occlusion.is_empty(), |at| [occlusion[at]]),
            }
        };
        plan.scene.meshes.iter().zip(plan.variants_of_meshes()).map(columns).collect()
    }

    pub fn blocks(&self) -> usize {
        self.positions.0.len()
    }

    #[inline(always)]
    pub fn load(&self, variant: &ShaderVariant, blocks: Range<usize>, columns: &mut Columns) {
        self.positions.load(blocks.clone(), POSITION, columns);
        self.uvs[0].load(blocks.clone(), UV, columns);
        self.alphas.load(blocks.clone(), ALPHA, columns);
        self.uvs[1].load(blocks.clone(), UV + 2, columns);
        if variant.pass == Pass::Depth {
            return;
        }
        self.normals.load(blocks.clone(), NORMAL, columns);
        self.tangents.load(blocks.clone(), TANGENT, columns);
        self.tints.load(blocks.clone(), TINT, columns);
        self.occlusion.load(blocks.clone(), OCCLUSION, columns);
        if variant.material.wood.is_some() {
            self.positions.load(blocks, OBJECT_POSITION, columns);
        }
    }
}
