//! Combines a run's surface with its sums of light, where the lobe also reflects the sky or is
//! compensated for multiple scattering.

use lighting_core::formulas::ggx::split_sum_fit;
use lighting_core::num::Real;
use lighting_core::pipeline::model::ShadingContext;
use lighting_core::pipeline::plan::{PrefilteredSky, Rate};

use super::run::*;
use super::{lighting, maps, surface};

stages! {
    /// Fills [`COLOR`].
    pub fn reflect(run, context: &ShadingContext) {
        if context.variant.rate != Rate::Fragment {
            run.normalize(NORMAL, UNIT_NORMAL);
        }
        lighting::view(run, context);
        each!(at in run => {
            let n_dot_v = run.get3(UNIT_NORMAL, at).dot(run.get3(VIEW, at)).saturate();
            run.set_all(LOOKUP, at, [n_dot_v, run.get(ROUGHNESS, at)]);
        });
        match context.variant.split_sum_table() {
            Some(table) => maps::read_at_lookup(run, table),
            None => each!(at in run => run.set_all(TEXEL, at, split_sum_fit(run.get(LOOKUP, at), run.get(ROUGHNESS, at)))),
        }
        each!(at in run => {
            let (surface, sums) = (surface::surface(run, at), surface::sums(run, at));
            let (gain, reflectance) = context.lobe_factors(&surface, run.get_all(TEXEL, at));
            run.set3(COLOR, at, context.reflect_matte(&surface, &sums) + context.reflect_specular(&surface, &sums) * gain);
            run.set3(SKY_REFLECTANCE, at, reflectance);
        });
        if let Some(sky) = &context.variant.sky {
            add_sky(run, context, sky);
        }
    }

    fn add_sky(run, context: &ShadingContext, sky: &PrefilteredSky) {
        let (one, last) = (run.zero().lit(1.0), run.zero().lit(PrefilteredSky::LAST_LEVEL.into()));
        each!(at in run => {
            let uv = context.sky_coordinate(run.get3(UNIT_NORMAL, at), run.get3(VIEW, at), run.get(ROUGHNESS, at));
            run.set_all(SKY_UV, at, uv);
        });
        for step in [run.zero(), one] {
            each!(at in run => {
                let level = PrefilteredSky::level(run.get(ROUGHNESS, at));
                let index = level.floor().max(run.zero()).min(last - one) + step;
                run.set(WEIGHT, at, one - (level - index).abs());
                run.set_all(LOOKUP, at, sky.coordinate(run.get_all(SKY_UV, at), index));
            });
            maps::read_at_lookup(run, &sky.map);
            each!(at in run => {
                let reflected = run.get3(TEXEL, at) * run.get3(SKY_REFLECTANCE, at);
                run.set3(COLOR, at, reflected.mul_add(run.get(WEIGHT, at).max(run.zero()), run.get3(COLOR, at)));
            });
        }
    }
}
