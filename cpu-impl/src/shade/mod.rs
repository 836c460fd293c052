//! The lighting model as a list of short loops over a run. Each choice is matched outside its
//! loop, so the code grows with the sum of the choices and not with their product.

mod fog;
mod lighting;
pub mod power;
pub mod run;

use fearless_simd::Simd;
use lighting_core::model::Model;
use lighting_core::technique::{FogDistance, Shading};

use crate::simd::Task;
use lighting::Terms;
use run::{Columns, FOG_DISTANCE, POSITION, Run, each};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Vertex,
    Pixel,
}

/// Shades the first `count` rows of the columns; a pixel's result is in [`run::COLOR`].
pub struct Shade<'a> {
    pub stage: Stage,
    pub model: &'a Model<'a>,
    pub columns: &'a mut Columns,
    pub count: usize,
}

impl Task for Shade<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { stage, model, columns, count } = self;
        let run = &mut Run { simd, columns, count };
        let terms = match (model.technique.shading, stage) {
            (Shading::Vertex, Stage::Vertex) | (Shading::Fragment, Stage::Pixel) => {
                Some(Terms::All)
            }
            (Shading::Mixed, Stage::Vertex) => Some(Terms::AllButSpecular),
            (Shading::Mixed, Stage::Pixel) => Some(Terms::Specular),
            _ => None,
        };
        if let Some(terms) = terms {
            lighting::light(run, model, terms);
        }

        let Some(fog) = model.fog else { return };
        if matches!(
            (model.technique.fog_distance, stage),
            (FogDistance::Vertex, Stage::Vertex) | (FogDistance::Fragment, Stage::Pixel)
        ) {
            each!(at in run => run.set(FOG_DISTANCE, at, model.eye_distance(run.get3(POSITION, at))));
        }
        if stage == Stage::Pixel {
            fog::apply(run, *fog, model.fog_table);
        }
    }
}
