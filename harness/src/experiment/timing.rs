//! Times a case's variants in batches, so that memory does not grow with their number.

use lighting_core::scene::Scene;
use lightlab_common::error::Result;
use lightlab_report::statistics::Verdict;

use super::case::{Case, Variant};
use super::runner::{BackendRunner, Timed};
use crate::measure::{Family, Rounds, use_shipped_format};

/// Beside the baseline and its control, which every batch has.
const MOST_IN_A_BATCH: usize = 8;
const BATCH_BYTES: usize = 2 << 30;

/// Roughly, the frame buffers, shadow maps and transformed vertices of one loaded variant.
fn working_bytes(scene: &Scene) -> usize {
    20 * scene.width as usize * scene.height as usize
        + 4 * scene.shadow_texels()
        + 100 * scene.vertex_count()
}

/// A time for each variant, and last for the control that strayed the furthest from its baseline.
pub fn time(runner: &mut BackendRunner, case: &Case, rounds: Rounds) -> Result<Vec<Timed>> {
    let (baseline, others) = (&case.variants[0], &case.variants[1..]);
    let largest =
        case.variants.iter().filter_map(Variant::scene).map(working_bytes).max().unwrap_or(1);
    let size = (BATCH_BYTES / largest).clamp(1, MOST_IN_A_BATCH);
    let count = others.len().div_ceil(size).max(1);
    let rounds = Rounds { budget_ms: rounds.budget_ms / count as f64, ..rounds };

    let family = Family { variants: others.len(), controls: count };
    let (mut times, mut controls) = (Vec::new(), Vec::new());
    for index in 0..count {
        let batch = &others[index * others.len() / count..(index + 1) * others.len() / count];
        let variants = [baseline].into_iter().chain(batch).cloned().collect();
        let mut workloads = runner.load(&case.sweep.case(case.x, variants))?;
        use_shipped_format(&mut workloads)?;
        let mut timed = runner.time(&mut workloads, rounds, family)?;
        controls.extend(timed.pop());
        times.extend(timed.into_iter().skip(usize::from(index > 0)));
    }
    let stray = |control: &Timed| control.measured.ratio.median.ln().abs();
    times.extend(controls.into_iter().max_by(|a, b| stray(a).total_cmp(&stray(b))));
    // One choice is made from all the batches.
    if times.iter().any(|timed| timed.verdict == Verdict::Undecided) {
        times.iter_mut().for_each(|timed| timed.verdict = Verdict::Undecided);
    }
    Ok(times)
}
