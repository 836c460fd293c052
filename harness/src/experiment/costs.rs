//! The compiled cost of a case's variants: each shader's figures, weighted by how often it runs.

use lighting_core::scene::Scene;
use lightlab_common::error::{Error, Result};
use lightlab_common::numbers::rounded;
use lightlab_common::progress::Progress;
use lightlab_cost::{Compilers, Figures, Stage};
use lightlab_report::cost_row::{CostRow, Unit};
use rayon::prelude::*;

use super::case::{Case, Variant};
use super::pipelines;

/// One stage of one pipeline.
struct Shader {
    is_vertex: bool,
    invocations: usize,
    /// That its pipeline draws, if it is the vertex stage.
    triangles: usize,
    figures: Figures,
}

/// A row for each variant on each GPU, and a sentence for each GPU that has none. A ratio needs its
/// baseline and a choice needs every variant, so a GPU has all of its rows or none.
pub fn of_case(
    study: &str,
    case: &Case,
    compilers: &Compilers,
    progress: Option<&Progress>,
) -> (Vec<CostRow>, Vec<String>) {
    let compile = |variant: &Variant| {
        let compiled = compile(variant, compilers);
        progress.inspect(|progress| progress.step(format!("compiling {}", variant.name), 1));
        compiled
    };
    let compiled: Vec<_> = case.variants.par_iter().map(compile).collect();
    let (mut rows, mut failures) = (Vec::new(), Vec::new());
    for (index, gpu) in compilers.gpus().enumerate() {
        let row = |(variant, on_each): (&Variant, &Vec<Result<Vec<Shader>>>)| {
            let (shaders, scene) =
                (on_each[index].as_ref().map_err(Error::clone)?, variant.scene());
            Ok(CostRow {
                triangles: scene.map(|_| shaders.iter().map(|shader| shader.triangles).sum()),
                shadow_texels: scene.map(Scene::shadow_texels),
                study: study.into(),
                sweep: case.sweep.name.into(),
                axis: case.sweep.axis.into(),
                x: case.x,
                variant: variant.name.clone(),
                gpu: gpu.name.clone(),
                compiler: gpu.compiler.clone(),
                ..weigh(shaders, gpu.cycles_add_up())?
            })
        };
        match case.variants.iter().zip(&compiled).map(row).collect::<Result<Vec<_>>>() {
            Ok(own) => {
                // A frame that draws nothing costs nothing.
                let first = own[0].cost.max(1.0);
                let with_ratio =
                    |row: CostRow| CostRow { ratio: rounded(row.cost.max(1.0) / first), ..row };
                rows.extend(own.into_iter().map(with_ratio));
            }
            Err(error) => {
                failures.push(format!("Compiled cost is missing on {}: {error}.", gpu.name))
            }
        }
    }
    (rows, failures)
}

/// For each GPU, all of the variant's shaders.
fn compile(variant: &Variant, compilers: &Compilers) -> Vec<Result<Vec<Shader>>> {
    let pipelines = pipelines::of_variant(variant);
    let all = pipelines.as_deref().unwrap_or_default();
    let compiled: Vec<_> = all.par_iter().map(|it| compilers.pipeline(&it.wgsl)).collect();
    let on_gpu = |index: usize| {
        let mut shaders = Vec::new();
        for (pipeline, on_each) in pipelines.as_ref().map_err(Error::clone)?.iter().zip(&compiled) {
            shaders.extend(on_each[index].as_ref().map_err(Error::clone)?.iter().map(|stage| {
                Shader {
                    is_vertex: stage.stage == Stage::Vertex,
                    invocations: pipeline.invocations(stage.stage),
                    triangles: if stage.stage == Stage::Vertex { pipeline.triangles } else { 0 },
                    figures: stage.figures,
                }
            }));
        }
        Ok(shaders)
    };
    (0..compilers.gpus().count()).map(on_gpu).collect()
}

/// The figures of a row. Cycles that are one warp's latency do not add up over a frame, since other
/// warps fill its stalls.
fn weigh(shaders: &[Shader], cycles_add_up: bool) -> Result<CostRow> {
    type Figure = fn(&Figures) -> Option<u32>;
    let weighted = |figure: Figure| -> Option<u64> {
        shaders.iter().map(|it| Some(u64::from(figure(&it.figures)?) * it.invocations as u64)).sum()
    };
    let (cost, unit) =
        (weighted(|it| it.cycles).filter(|_| cycles_add_up).map(|cost| (cost, Unit::Cycles)))
            .or_else(|| Some((weighted(|it| it.instructions)?, Unit::Instructions)))
            .ok_or_else(|| Error::new("its compiler gives neither cycles nor instructions"))?;
    let stage = |is_vertex: bool| {
        let own = || shaders.iter().filter(move |shader| shader.is_vertex == is_vertex);
        (
            own().map(|shader| shader.invocations).sum(),
            own().filter_map(|shader| shader.figures.instructions).sum(),
            own().filter_map(|shader| shader.figures.registers).max().unwrap_or(0),
        )
    };
    let (vertices, vertex_instructions, vertex_registers) = stage(true);
    let (pixels, fragment_instructions, fragment_registers) = stage(false);
    Ok(CostRow {
        cost: cost as f64,
        unit,
        vertices,
        pixels,
        vertex_instructions,
        fragment_instructions,
        vertex_registers,
        fragment_registers,
        fetches: weighted(|it| it.fetches),
        loops: weighted(|it| it.loops),
        ..CostRow::default()
    })
}
