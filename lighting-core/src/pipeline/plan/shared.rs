//! The tables and derived maps that several shader variants share, so that each is made once.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::MaterialParams;
use super::derived::Derived;
use super::sky::PrefilteredSky;
use crate::pipeline::factored;
use crate::pipeline::table::Table;
use crate::scene::{Map, Scene};
use crate::technique::{Lobe, Specular, Technique, ToonRamp};

#[derive(Default)]
pub struct Shared {
    pub environment: Option<Map>,
    pub irradiance: Option<Map>,
    /// Made when the first variant needs it.
    pub sky: Option<PrefilteredSky>,
    /// Keyed by the technique and the bits of the shininess.
    pub tables: HashMap<(Technique, u64), (Arc<Table>, Option<f64>)>,
    pub derived: Derived,
    pub fit_errors: Vec<(String, f64)>,
    /// The names and the bits of those errors, so that each is listed once.
    pub reported: HashSet<(String, u64)>,
}

impl Shared {
    pub fn sky(&mut self, scene: &Scene) -> PrefilteredSky {
        self.sky.get_or_insert_with(|| self.derived.sky(scene)).clone()
    }
    pub fn table(
        &mut self,
        scene: &Scene,
        technique: &Technique,
        params: &MaterialParams,
        name: &str,
    ) -> Option<Arc<Table>> {
        let is_factored = technique.specular == Specular::Factored;
        let is_ramp = technique.toon == ToonRamp::Square;
        if !(is_factored || is_ramp || technique.exponent.uses_table()) {
            return None;
        }
        let make = || {
            if is_factored {
                let lobe = |l, v| params.analytic_lobe(Lobe::of(technique), l, v);
                let (tables, error) = factored::fit(technique.factored_size as usize, lobe);
                (Arc::new(tables), Some(error))
            } else if is_ramp {
                (Arc::new(Table::toon(technique, &scene.toon, params.shininess)), None)
            } else {
                (Arc::new(Table::power(technique, params.shininess)), None)
            }
        };
        let (table, error) =
            self.tables.entry((*technique, params.shininess.to_bits())).or_insert_with(make);
        if let Some(error) = *error
            && self.reported.insert((name.into(), error.to_bits()))
        {
            self.fit_errors.push((name.into(), error));
        }
        Some(table.clone())
    }
}
