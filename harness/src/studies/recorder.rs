//! Measures one case at a time, into rows and pictures.

use lighting_core::image::Image;
use lighting_core::scene::Scene;

use super::case::{Case, Subject};
use super::{Effort, kernel};
use crate::backend::Backend;
use crate::error::Result;
use crate::measure::{self, Verdict};
use crate::metrics::{Difference, Truth};
use crate::numbers::plain;
use crate::picture;
use crate::records::{Attachment, CONTROL, Picture, Results, Row};
use crate::reference::Reference;
use crate::verify::edges::beside_an_edge;

pub struct Recorder {
    pub results: Results,
    pub attachments: Vec<Attachment>,
    /// Each with its sub-pixel bits.
    pub backends: Vec<(Backend, u32)>,
}

/// The pixels beside an edge where a backend's frame visibly shows another triangle.
fn strays(reference: &Reference, truth: &Truth, frame: &Image, subpixel_bits: u32) -> Vec<bool> {
    const VISIBLE: f32 = 1e-3;
    let suspects: Vec<_> = truth.image.errors(frame).map(|error| error > VISIBLE).collect();
    beside_an_edge(reference, subpixel_bits, &suspects)
}

/// Records a picture, and its FLIP map if it has a difference.
pub fn attach(
    mut picture: Picture,
    png: Vec<u8>,
    difference: Option<&Difference>,
    pictures: &mut Vec<Picture>,
    attachments: &mut Vec<Attachment>,
) -> Result<()> {
    attachments.push(Attachment { name: picture.file.clone(), bytes: png });
    if let Some(difference) = difference {
        let name = picture.file.replace(".png", "-flip.png");
        picture.error_map = Some(name.clone());
        attachments.push(Attachment { name, bytes: difference.map_png()? });
    }
    pictures.push(picture);
    Ok(())
}

/// Pictures that are shown side by side.
struct Gallery<'a> {
    study: &'a str,
    title: String,
    file_stem: String,
}

impl Recorder {
    fn show(
        &mut self,
        gallery: &Gallery,
        name: &str,
        image: &Image,
        difference: Option<&Difference>,
    ) -> Result<()> {
        let errors = difference.map(|d| {
            format!(": mean FLIP {}, largest error {}", plain(d.flip_mean), plain(d.max_error))
        });
        let about = Picture {
            study: gallery.study.into(),
            group: gallery.title.clone(),
            caption: format!("{name}{}", errors.unwrap_or_default()),
            file: format!("{}-{name}.png", gallery.file_stem),
            error_map: None,
        };
        attach(
            about,
            picture::png(image)?,
            difference,
            &mut self.results.pictures,
            &mut self.attachments,
        )
    }

    pub fn picture_each_backend(&mut self, scene: &Scene) -> Result<()> {
        let gallery = Gallery {
            study: "parity",
            title: "One scene through each backend".into(),
            file_stem: "parity".into(),
        };
        let reference = Reference::new(scene)?;
        let truth = Truth::new(reference.image())?;
        self.show(&gallery, "reference", &truth.image, None)?;
        for (backend, subpixel_bits) in self.backends.clone() {
            let image = backend.render(scene)?;
            let difference =
                truth.difference(&image, &strays(&reference, &truth, &image, subpixel_bits))?;
            self.show(&gallery, backend.name(), &image, Some(&difference))?;
        }
        Ok(())
    }

    pub fn measure(&mut self, study: &str, case: &Case, effort: Effort) -> Result<()> {
        let subject = case.baseline();
        let (reference, truth) = match &subject {
            Subject::Frame(scene) => Reference::new(scene).map(|reference| {
                let image = reference.image();
                (Some(reference), image)
            })?,
            Subject::Kernel { shininess } => (None, kernel::truth(*shininess)),
        };
        let (scene, truth) =
            (reference.as_ref().map(|reference| reference.scene), Truth::new(truth)?);
        let gallery = Gallery {
            study,
            title: format!("{} = {}, drawn by cpu", case.sweep.axis, plain(case.x)),
            file_stem: format!("{study}-{}-{}", case.sweep.name, case.x),
        };
        if case.pictured > 0 {
            self.show(&gallery, "reference", &truth.image, None)?;
        }
        for (backend, subpixel_bits) in
            self.backends.clone().iter().filter(|(backend, _)| case.runs_on(backend))
        {
            let variants = case.variants.iter().chain(&case.variants[..1]);
            let mut workloads = variants
                .map(|variant| case.workload(backend, variant))
                .collect::<Result<Vec<_>>>()?;
            let measurements = measure::compare(backend, &mut workloads, effort.rounds())?;
            let control = measurements[case.variants.len()].ratio.median;
            let baseline = workloads[0].picture()?;
            let strays = reference.as_ref().map_or(Vec::new(), |reference| {
                strays(reference, &truth, &baseline, *subpixel_bits)
            });
            let of_baseline = truth.difference(&baseline, &strays)?;
            for (index, (workload, measured)) in workloads.iter_mut().zip(measurements).enumerate()
            {
                let image = if index == 0 { baseline.clone() } else { workload.picture()? };
                // FLIP costs more than the timing does, and a control repeats its baseline's picture.
                let difference = if image == baseline {
                    of_baseline.clone()
                } else {
                    truth.difference(&image, &strays)?
                };
                let variant = case.variants.get(index).map_or(CONTROL, |variant| &variant.name);
                if backend.name() == "cpu"
                    && variant != CONTROL
                    && (1..=case.pictured).contains(&index)
                {
                    self.show(
                        &gallery,
                        variant.rsplit('=').next().unwrap_or(variant),
                        &image,
                        Some(&difference),
                    )?;
                }

                self.results.rows.push(Row {
                    study: study.into(),
                    sweep: case.sweep.name.into(),
                    axis: case.sweep.axis.into(),
                    x: case.x,
                    setting: case.setting.clone(),
                    backend: backend.name().into(),
                    variant: variant.into(),
                    median_ms: measured.ms.median,
                    median_low_ms: measured.ms.low,
                    median_high_ms: measured.ms.high,
                    host_ms: measured.host_ms,
                    ratio: measured.ratio.median,
                    ratio_low: measured.ratio.low,
                    ratio_high: measured.ratio.high,
                    verdict: Verdict::of(
                        measured.ratio,
                        if variant == CONTROL { 1.0 } else { control },
                    ),
                    flip_mean: difference.flip_mean,
                    flip_p999: difference.flip_p999,
                    max_error: difference.max_error,
                    pixels: image.pixels.len(),
                    triangles: scene.map(|scene| scene.triangle_count()),
                    vertices: scene.map(|scene| scene.vertex_count()),
                    objects: scene.map(|scene| scene.objects.len()),
                    lights: scene.map(|scene| scene.lights.len()),
                    rounds: measured.rounds,
                    timer: measured.timer,
                    device: backend.device(),
                    software_adapter: backend.is_software_adapter(),
                });
            }
        }
        Ok(())
    }
}
