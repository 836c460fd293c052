//! Draws each variant from each view and measures it against the truth, one picture at a time.

use std::hash::{DefaultHasher, Hash, Hasher};

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_assets::picture::shown;
use lightlab_common::error::{Error, Result};
use lightlab_common::progress::Progress;
use lightlab_report::perception::{STRONG, looks_the_same};
use lightlab_report::records::{Against, Attachment, Picture, PictureCheck, short_name};
use lightlab_truth::metrics::{AboveWhite, Difference, Truth, resized};
use lightlab_truth::reference::{self, Reference};

use super::truth::TruthSource;
use super::variants::Entry;
use super::views::View;
use crate::backend::Backend;
use crate::experiment::{
    BackendRunner, Gallery, NoiseFloor, Quality, Variant, ViewContents, coverage_differences,
    covered,
};

#[derive(Default)]
pub struct Judged {
    pub variants: Vec<JudgedVariant>,
    pub views: Vec<ViewContents>,
    pub pictures: Vec<Picture>,
    pub attachments: Vec<Attachment>,
}

#[derive(Clone)]
pub struct JudgedVariant {
    /// Its worst over the views.
    pub quality: Quality,
    /// Whether the variant, free of its backend's rounding, draws the truth to the bit.
    pub is_exact: bool,
    /// Whether the truth's noise explains its mean error in every view.
    pub is_within_noise: bool,
    /// Of its pictures, to tell which variants drew the same.
    pub hash: u64,
    /// In the view where it is brightest.
    pub above_white: Option<AboveWhite>,
}

/// The truth from one view.
struct Target {
    truth: Truth,
    covered: Vec<bool>,
    /// Where the backend and the reference see different triangles beside an edge.
    edges: Vec<bool>,
    noise: Option<NoiseFloor>,
}

/// `study` names the pictures.
pub fn judge(
    study: &str,
    runner: &BackendRunner,
    entries: &[Entry],
    source: &TruthSource,
    views: &[View],
) -> Result<Judged> {
    let (mut judged, progress) = (Judged::default(), Progress::new(views.len() * entries.len()));
    for (number, &view) in views.iter().enumerate() {
        let target = Target::new(runner, source, &view.of(&source.scene))?;
        judged.views.push(target.contents());
        let gallery = Gallery {
            title: format!("Drawn by {}, from {}", runner.backend.name(), view.name()),
            stem: if number == 0 { String::new() } else { format!("view {}", number + 1) },
        };
        let mut truth_name =
            Some(if source.kind == Against::First { "reference" } else { "truth" });
        for (index, entry) in entries.iter().enumerate() {
            progress.step(format!("measuring {}", entry.variant.name), 1);
            let scene = view.of(&entry.loaded.scene);
            let (new, image, difference) =
                target.measure(runner, &entry.variant, scene, number == 0)?;
            // A further view is shown only for the variants that it shows to be worse.
            let is_shown = judged.variants.get(index).is_none_or(|old| {
                !new.quality.looks_the_same
                    && (old.quality.looks_the_same
                        || new.quality.flip_covered > old.quality.flip_covered)
            });
            if is_shown {
                let truth = &target.truth;
                let truth =
                    truth_name.take().map(|name| (name.into(), truth.show(&truth.image), None));
                let image = shown(&image, entry.loaded.scene.view_transform);
                let own = (short_name(&entry.variant.name), image, Some(&difference));
                for (name, image, difference) in truth.into_iter().chain([own]) {
                    judged.pictures.push(gallery.add(
                        study,
                        &name,
                        &image,
                        difference,
                        &mut judged.attachments,
                    )?);
                }
            }
            match judged.variants.get_mut(index) {
                Some(old) => *old = old.and(&new),
                None => judged.variants.push(new),
            }
        }
    }
    Ok(judged)
}

impl JudgedVariant {
    fn and(&self, other: &Self) -> Self {
        Self {
            quality: self.quality.worst(other.quality),
            is_exact: self.is_exact && other.is_exact,
            is_within_noise: self.is_within_noise && other.is_within_noise,
            hash: self.hash.rotate_left(1) ^ other.hash,
            above_white: [self.above_white, other.above_white]
                .into_iter()
                .flatten()
                .max_by(|a, b| a.peak.total_cmp(&b.peak)),
        }
    }
}

fn rasterises(backend: &Backend) -> bool {
    matches!(backend, Backend::Cpu(_) | Backend::Gpu(_))
}

/// No error can be measured in a picture that holds NaN, which a user's shader may well draw.
fn refuse_nan(variant: &Variant, frame: &Image) -> Result<()> {
    let has_nan = |pixel: &[f32; 4]| pixel.iter().any(|value| value.is_nan());
    let Some(at) = frame.pixels.iter().position(has_nan).filter(|_| variant.is_shader()) else {
        return Ok(());
    };
    let (name, x, y) = (&variant.name, at as u32 % frame.width, at as u32 / frame.width);
    Err(Error::new(format_args!(
        "{name} gives NaN at pixel ({x}, {y}); --backend reference still draws it"
    )))
}

impl Target {
    fn new(runner: &BackendRunner, source: &TruthSource, scene: &Scene) -> Result<Self> {
        let reference = Reference::new(scene)?;
        let exact = reference.image();
        // The truth's scene may be past the adapter's limits, although no variant is.
        let frame =
            rasterises(&runner.backend).then(|| runner.backend.render(scene).ok()).flatten();
        let edges =
            frame.map(|frame| coverage_differences(&reference, &exact, &frame, runner.precision));
        let (image, half) = source.draw(scene, &exact)?;
        let truth = Truth::new(image)?.through(source.view_transform())?;
        let noise = half.map(|half| NoiseFloor::new(&truth, &half)).transpose()?;
        Ok(Self { truth, covered: covered(&exact), edges: edges.unwrap_or_default(), noise })
    }

    fn contents(&self) -> ViewContents {
        ViewContents { noise: self.noise, ..ViewContents::of(&self.truth, &self.covered) }
    }

    /// The pixels that an object covers in the truth or in the frame.
    fn subject(&self, frame: &Image) -> Vec<bool> {
        let Image { width, height, .. } = self.truth.image;
        let own = if (frame.width, frame.height) == (width, height) {
            covered(frame)
        } else {
            covered(&resized(frame, width, height))
        };
        own.iter().zip(&self.covered).map(|(own, truths)| own | truths).collect()
    }

    fn measure(
        &self,
        runner: &BackendRunner,
        variant: &Variant,
        scene: Scene,
        is_timed: bool,
    ) -> Result<(JudgedVariant, Image, Difference)> {
        let variant = Variant::new(&variant.name, scene.clone());
        let mut workload = variant.workload(&runner.backend)?;
        workload.run()?;
        let image = workload.picture()?;
        refuse_nan(&variant, &image)?;
        let mut ideal = if rasterises(&runner.backend) {
            reference::render(&scene.for_reference())?
        } else {
            image.clone()
        };
        let picture = if is_timed {
            runner.check(&variant, &ideal, workload.as_mut(), &image)?
        } else {
            PictureCheck::Unchecked
        };
        if scene.require_reference().is_err() {
            // The reference cannot run this shader, so it gets the shader's effect on the adapter's frame.
            let built_in = runner.backend.render(&scene.for_reference())?;
            for (ideal, (own, built_in)) in
                ideal.pixels.iter_mut().zip(image.pixels.iter().zip(&built_in.pixels))
            {
                *ideal = std::array::from_fn(|channel| {
                    ideal[channel] + (own[channel] - built_in[channel])
                });
            }
        }

        let view = scene.view_transform;
        let (difference, subject) =
            (self.truth.difference_through(&image, view, &self.edges)?, self.subject(&image));
        let is_alike = |difference: &Difference| {
            looks_the_same(difference.over(&subject)[1], difference.largest_region(STRONG))
                || self.noise.is_some_and(|noise| noise.looks_the_same(difference, &subject))
        };
        let is_exact = ideal == self.truth.image && view == self.truth.view;
        // Snapped edges and a sampler's own errors are the backend's, and no fault of the variant.
        let looks_the_same = is_exact
            || is_alike(&difference)
            || is_alike(&self.truth.difference_through(&ideal, view, &[])?);
        let quality = Quality { looks_the_same, picture, ..Quality::of(&difference, &subject) };

        let is_within_noise = !is_exact && self.noise.is_some_and(|noise| noise.hides(&quality));
        let quality = self.noise.map_or(quality, |noise| noise.discounted(quality));

        let mut hasher = DefaultHasher::new();
        image.pixels.as_flattened().iter().for_each(|value| value.to_bits().hash(&mut hasher));
        (view.exposure.to_bits(), view.tone_map).hash(&mut hasher);
        let above_white = difference.above_white.filter(|_| !is_exact);
        Ok((
            JudgedVariant {
                quality,
                is_exact,
                is_within_noise,
                hash: hasher.finish(),
                above_white,
            },
            image,
            difference,
        ))
    }
}
