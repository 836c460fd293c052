//! `pow`, repeated multiplication and tables, over shininess and table size.

use lighting_core::scene::Scene;
use lighting_core::technique::Exponent::{self, Multiply, Pow, Table, Table2d};
use lighting_core::technique::Technique;

use super::case::{Case, Sweep, Variant};
use super::{Effort, Study};
use crate::error::Result;
use crate::load::Loaded;

pub const STUDY: Study = Study {
    name: "exponent",
    question: "Raise the highlight with pow, by multiplying, or from a table? And how large must the table be?",
    cases,
};

const SHININESS: Sweep = Sweep { name: "shininess", axis: "shininess" };
const TABLE_SIZE: Sweep = Sweep { name: "table-size", axis: "table entries" };
const KERNEL_SHININESS: Sweep = Sweep { name: "kernel-shininess", axis: "shininess" };
const KERNEL_TABLE_SIZE: Sweep = Sweep { name: "kernel-table-size", axis: "table entries" };

/// The shininess of the table-size sweeps.
const TABLE_SHININESS: f64 = 128.0;
/// A 2D table of this size is 16 MiB.
const LARGEST_SQUARE: u32 = 1024;

fn cases(loaded: &Loaded, effort: Effort) -> Result<Vec<Case>> {
    // A fraction, which multiplying must round; 127, its dearest case; and powers of two, its best.
    let exponents: &[f64] = effort.pick(
        &[8.0, 127.0],
        &[2.5, 8.0, 32.0, 127.0, 512.0],
        &[2.5, 4.0, 8.0, 16.0, 32.0, 64.0, 127.0, 256.0, 512.0, 1023.0],
    );
    let sizes: &[u32] = effort.pick(
        &[32, 1024],
        &[16, 64, 256, 1024, 4096],
        &[16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192],
    );
    let base = loaded.scene.technique;
    let mut cases = Vec::new();
    let (with_table, at_shininess) = (
        format!("with a table of {} entries", base.table_size),
        format!("at shininess {TABLE_SHININESS}"),
    );
    for &shininess in exponents {
        let variants = variants(base, &[Pow, Multiply, Table]);
        cases.push(
            SHININESS
                .frame(shininess, shiny(&loaded.scene, shininess), variants.clone())
                .with_setting(&with_table),
        );
        cases.push(
            KERNEL_SHININESS.kernel(shininess, shininess, variants).with_setting(&with_table),
        );
    }
    for &size in sizes {
        let mut sized = base;
        sized.table_size = size;
        let methods: &[Exponent] =
            if size <= LARGEST_SQUARE { &[Pow, Table, Table2d] } else { &[Pow, Table] };
        let frame = TABLE_SIZE.frame(
            size.into(),
            shiny(&loaded.scene, TABLE_SHININESS),
            variants(sized, methods),
        );
        cases.push(
            Case { pictured: usize::from(size == sizes[0]), ..frame }.with_setting(&at_shininess),
        );
        cases.push(
            KERNEL_TABLE_SIZE
                .kernel(size.into(), TABLE_SHININESS, variants(sized, &[Pow, Table]))
                .with_setting(&at_shininess),
        );
    }
    Ok(cases)
}

fn variants(base: Technique, methods: &[Exponent]) -> Vec<Variant> {
    Variant::each(base, "exponent", methods, |technique| &mut technique.exponent)
}

fn shiny(scene: &Scene, shininess: f64) -> Scene {
    let mut scene = scene.clone();
    scene.materials.iter_mut().for_each(|material| material.shininess = shininess);
    scene
}
