//! How the figures of a report were measured.

use lightlab_common::numbers::plain;

use crate::perception::{DEFECT_PIXELS, LOOKS_THE_SAME, STRONG};
use crate::records::Results;
use crate::rows::distinct;
use crate::statistics::LEAST_DIFFERENCE;

pub fn sentences(results: &Results) -> Vec<String> {
    let any_row =
        |test: fn(&crate::records::Row) -> bool| results.runs().flat_map(|run| &run.rows).any(test);
    let sections = results.runs().flat_map(|run| &run.sections);
    let of_studies = distinct(sections.flat_map(|section| section.method.clone()));
    let timestamps = any_row(|row| row.backend == "gpu").then(|| {
        "The gpu backend is timed by timestamp queries where they agree with the wall clock for \
         every variant of a case, and else by the wall clock. The CSV says which, and gives the \
         device's time, the host's and the overhead apart. Where overhead is over half of the \
         time, the verdict is undecided."
            .into()
    });
    let always = [
        "A frame is everything from the host's per-object work to the finished image; loading and \
         compiling are outside it."
            .into(),
        ("After a warm-up, every round runs every variant in new memory and in a shuffled order, \
             until the intervals are narrow enough or a time budget ends; a software adapter gets few. A ratio is the median over \
             rounds, and its interval is the sign test's, widened so that those of a case's \
             variants hold together at 95%. Cases run one after another, so their absolute times \
             also differ by the machine's drift.").into(),
        format!(
            "A variant is faster or slower only if its whole interval is more than {}% from 1, \
             and beyond the control's median. The control is the first variant again, loaded and \
             timed as if it were another.",
            plain(100.0 * LEAST_DIFFERENCE)
        ),
        "What each timed variant drew is compared with the f64 reference's picture of that same \
         variant, so that doing less cannot win."
            .into(),
        format!(
            "Unless a section says otherwise, error is against the first variant, drawn by the \
             reference. A picture looks the same if 99.9% of its pixels have a FLIP error below \
             {LOOKS_THE_SAME}, and no {DEFECT_PIXELS} connected pixels have one of {STRONG} or more; those \
             thresholds are lightlab's convention. A difference above white counts too. In an error map, black is 0 and pale yellow is 1."
        ),
        "The largest error is in linear units. It leaves out the few pixels beside an edge where \
         the backend sees another triangle than the reference; FLIP includes them."
            .into(),
    ];
    let comparison = results.runs().any(|run| !run.conditions.is_empty()).then(|| {
        "A choice counts only the pixels that objects cover, so that empty background dilutes no \
         error. Each error is the worst over the views tried, and costs are of the first view."
            .into()
    });
    always.into_iter().chain(comparison).chain(of_studies).chain(timestamps).collect()
}
