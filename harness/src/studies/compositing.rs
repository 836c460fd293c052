//! The error that `over` gathers through many layers, by what the buffer between them holds.
//!
//! The arithmetic is exact, and only what is stored is rounded, as in a GPU's blend unit.

use std::cmp::Reverse;

use glam::DVec2;
use lighting_core::formulas::composite::{Rgba, alpha_premultiply, over, over_straight};
use lighting_core::num::Precision;
use lighting_core::pipeline::image::Image;
use lightlab_assets::load::Loaded;
use lightlab_common::color::{decode, on_color};
use lightlab_common::error::Result;
use lightlab_common::numbers::{listed, plain};
use lightlab_report::decision::{Candidate, Contest};
use lightlab_report::records::Results;
use lightlab_truth::metrics::Truth;
use rayon::prelude::*;

use crate::experiment::{Effort, Gallery, Quantity, Question, Recorder, Study, Sweep};

pub const STUDY: Study = Study::new(
    "compositing",
    "How much error gathers over many layers: in 8 bits or in floats, with straight or with \
     premultiplied alpha?",
    |_, _| Ok(Vec::new()),
)
.with_untimed(stack)
.with_questions(&[Question::on(LAYERS).among(buffers)])
.with_terms(&[
    ("8-bit premultiplied", "stores colour times alpha, in 8 bits a channel"),
    ("8-bit straight", "stores colour and alpha apart; f16 and f32 do the same in floats"),
])
.with_findings(findings);

const LAYERS: Sweep = Sweep { name: "layers", axis: "layers" };
const MEAN: Quantity = Quantity { name: "Mean error", unit: "levels of 255", is_error: true };
const LARGEST: Quantity = Quantity { name: "Largest error", unit: "levels of 255", is_error: true };

const SIDE: u32 = 96;
const PEAK_ALPHA: f64 = 0.1;
const BACKDROP: Rgba<f64> = [0.5, 0.5, 0.5, 1.0];

#[derive(Clone, Copy)]
struct Buffer {
    name: &'static str,
    is_straight: bool,
    bytes: u32,
    store: fn(f64) -> f64,
}

const EXACT: Buffer = Buffer { name: "exact", is_straight: false, bytes: 32, store: |value| value };
const EIGHT_BITS: fn(f64) -> f64 = |value| (255.0 * value).round() / 255.0;
const HALF: fn(f64) -> f64 = |value| Precision::F16.round(value).value();
const SINGLE: fn(f64) -> f64 = |value| Precision::F32.round(value).value();
const BUFFERS: [Buffer; 6] = [
    Buffer { name: "8-bit premultiplied", is_straight: false, bytes: 4, store: EIGHT_BITS },
    Buffer { name: "8-bit straight", is_straight: true, bytes: 4, store: EIGHT_BITS },
    Buffer { name: "f16 premultiplied", is_straight: false, bytes: 8, store: HALF },
    Buffer { name: "f16 straight", is_straight: true, bytes: 8, store: HALF },
    Buffer { name: "f32 premultiplied", is_straight: false, bytes: 16, store: SINGLE },
    Buffer { name: "f32 straight", is_straight: true, bytes: 16, store: SINGLE },
];

/// A faint, soft disc of one colour, as of smoke, with straight alpha. The sequences are additive,
/// so that any number of layers is evenly spread.
fn layer(index: u32) -> impl Fn(u32) -> Rgba<f64> {
    let [x, y, red, green, blue] =
        [2.0, 3.0, 5.0, 7.0, 11.0].map(|prime: f64| (f64::from(index + 1) * prime.sqrt()).fract());
    move |pixel| {
        let point =
            (DVec2::new((pixel % SIDE).into(), (pixel / SIDE).into()) + 0.5) / f64::from(SIDE);
        let closeness = (1.0 - 4.0 * point.distance_squared(DVec2::new(x, y))).max(0.0);
        [red, green, blue, PEAK_ALPHA * closeness * closeness]
    }
}

impl Buffer {
    /// So many layers on an empty buffer, shown over the backdrop. The layers are stored alike.
    fn stacked(self, count: u32) -> Vec<Rgba<f64>> {
        let layers: Vec<_> = (0..count).map(layer).collect();
        let stored = |color: Rgba<f64>| color.map(self.store);
        let pixel = |pixel| {
            let put = |below, above| match self.is_straight {
                true => stored(over_straight(stored(above), below)),
                false => stored(over(stored(alpha_premultiply(above)), below)),
            };
            let top = layers.iter().map(|layer| layer(pixel)).fold([0.0; 4], put);
            over(if self.is_straight { alpha_premultiply(top) } else { top }, BACKDROP)
        };
        (0..SIDE * SIDE).into_par_iter().map(pixel).collect()
    }
}

/// The values are taken as encoded, as an 8-bit compositor's are.
fn picture(pixels: &[Rgba<f64>]) -> Image {
    let pixels =
        pixels.iter().map(|pixel| on_color(pixel.map(|value| value as f32), decode)).collect();
    Image { width: SIDE, height: SIDE, pixels }
}

fn stack(_: &Loaded, effort: Effort, recorder: &mut Recorder) -> Result<()> {
    recorder.remark(&format!(
        "This study takes no scene. Soft discs with an alpha of at most {PEAK_ALPHA} are stacked on \
         an empty buffer, which is then shown over grey. Layers and buffer are rounded when \
         stored; the error is against f64, and says nothing about speed."
    ));
    let counts: &[u32] =
        effort.pick(&[1, 8, 64], &[1, 4, 16, 64, 256], &[1, 2, 4, 8, 16, 32, 64, 128, 256, 1024]);
    for &count in counts {
        let gallery = Gallery::new(format!("{count} layers"), count.to_string());
        let exact = EXACT.stacked(count);
        let truth = (count == 64).then(|| Truth::new(picture(&exact))).transpose()?;
        truth
            .iter()
            .try_for_each(|truth| recorder.show(&gallery, EXACT.name, &truth.image, None))?;
        for buffer in BUFFERS {
            let pixels = buffer.stacked(count);
            let error = |(a, b): (&Rgba<f64>, &Rgba<f64>)| {
                (0..3).map(|c| 255.0 * (a[c] - b[c]).abs()).fold(0.0, f64::max)
            };
            let errors = || exact.iter().zip(&pixels).map(error);
            recorder.read(
                LAYERS,
                count.into(),
                buffer.name,
                MEAN,
                errors().sum::<f64>() / pixels.len() as f64,
            );
            recorder.read(LAYERS, count.into(), buffer.name, LARGEST, errors().fold(0.0, f64::max));
            if let Some(truth) = truth.as_ref().filter(|_| buffer.bytes < 16) {
                let image = picture(&pixels);
                recorder.show(
                    &gallery,
                    buffer.name,
                    &image,
                    Some(&truth.difference(&image, &[])?),
                )?;
            }
        }
    }
    Ok(())
}

fn findings(results: &Results) -> Vec<String> {
    let readings = results.readings_of(STUDY.name);
    let Some(last) = readings.last() else { return Vec::new() };
    let sentence = |(quantity, name): (Quantity, &str)| {
        let deepest = readings
            .iter()
            .filter(|reading| reading.x == last.x && reading.quantity_name() == quantity.name);
        let clauses: Vec<_> = deepest
            .map(|reading| format!("{} for {}", plain(reading.value), reading.variant))
            .collect();
        format!(
            "After {} layers, the {name} error in levels of 255 is {}.",
            plain(last.x),
            listed(&clauses)
        )
    };
    [(MEAN, "mean"), (LARGEST, "largest")].map(sentence).into()
}

/// The buffers through the most layers, the widest first. One may err by a level.
fn buffers(results: &Results) -> Option<Contest<'_>> {
    let readings = results.readings_of(STUDY.name);
    let layers = readings.last()?.x;
    let candidate = |buffer: &Buffer| {
        let own = readings.iter().rfind(|reading| {
            reading.quantity_name() == LARGEST.name && reading.variant == buffer.name
        });
        Some(Candidate::of_format(buffer.name, buffer.bytes, own?.value))
    };
    let mut buffers = BUFFERS;
    buffers.sort_by_key(|buffer| Reverse(buffer.bytes));
    let candidates = buffers.iter().map(candidate).collect::<Option<_>>()?;
    let mut contest =
        Contest::of_formats(STUDY.name, LAYERS.name, "largest error in 8-bit levels", candidates);
    (contest.x, contest.conditions.basis) = (layers, format!("through {} layers", plain(layers)));
    Some(contest)
}
