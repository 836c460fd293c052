//! Adds the lights that light culling has listed for a run's object, or for its pixels' clusters.

use fearless_simd::Simd;
use lighting_core::pipeline::model::ShadingContext;
use lighting_core::scene::limits::LIGHTS;

use super::lighting;
use super::lobe::{self, Half};
use super::run::{BASE, POSITION, Run, each, stages};

stages! {
    pub fn add_listed_lights(run, context: &ShadingContext) {
        let lists = &context.setup.light_lists;
        let Some(grid) = lists.grid else {
            for &light in lists.list(context.draw.light_list) {
                add_light(run, context, light as usize);
            }
            return;
        };
        // All lanes take the same light, so a run takes the union of its clusters' lists.
        each!(at in run => run.set(BASE, at, grid.cluster(run.get3(POSITION, at))));
        let (mut union, mut last) = ([0u64; LIGHTS / 64], -1.0);
        for &cluster in &run.columns.0[BASE][..run.count] {
            if cluster != std::mem::replace(&mut last, cluster) {
                for &light in lists.list(cluster as usize) {
                    union[light as usize / 64] |= 1 << (light % 64);
                }
            }
        }
        for (word, mut bits) in union.into_iter().enumerate() {
            while bits != 0 {
                add_light(run, context, 64 * word + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

#[inline(always)]
fn add_light<S: Simd>(run: &mut Run<S>, context: &ShadingContext, index: usize) {
    let light = &context.lights[index];
    lighting::arrive(run, light, context.variant.technique.spot);
    lobe::evaluate(run, context, Half::Of(light));
    lighting::accumulate_all(run, context, light);
}
