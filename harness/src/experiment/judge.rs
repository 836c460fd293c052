//! Draws each variant from each view and measures it against the truth, one picture at a time.

use std::hash::{DefaultHasher, Hash, Hasher};

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_assets::picture::shown;
use lightlab_common::error::{Error, Result};
use lightlab_common::progress::Progress;
use lightlab_report::perception::LOOKS_THE_SAME;
use lightlab_report::records::variant::Setting;
use lightlab_report::records::{Attachment, Picture, PictureCheck, short_name};
use lightlab_truth::metrics::{Difference, Truth, resized};
use lightlab_truth::reference::{self, Reference};

use super::adapt::at_most;
use super::case::Variant;
use super::gallery::Gallery;
use super::noise_floor::NoiseFloor;
use super::quality::{Quality, covered, is_alike};
use super::runner::{BackendRunner, coverage_differences};
use super::view_contents::ViewContents;
use super::views::View;
use crate::backend::Backend;

/// In linear units, the least difference from the reference that could help to fail a picture.
const STRAY: f32 = 0.01;

/// From the truth's scene in some view and the reference's picture of that: the truth, and if it has
/// noise, its picture from half of its paths.
pub type Painter<'a> = &'a dyn Fn(&Scene, &Image) -> Result<(Truth, Option<Image>)>;

pub struct Judge<'a> {
    pub runner: &'a BackendRunner,
    pub views: &'a [View],
    /// What the truth shows.
    pub scene: &'a Scene,
    pub painter: Painter<'a>,
    /// The variant that is that very scene, so that the reference need not draw it again.
    pub twin: Option<usize>,
    /// Whether only what a choice rests on is measured, for variants that share the truth's meshes. One
    /// that looks different is then spared the remaining views, and pictures are checked at a small size.
    pub is_hurried: bool,
    pub progress: Option<&'a Progress>,
}

/// Where the pictures go.
pub struct Album<'a> {
    pub study: &'a str,
    /// Each view gets a gallery that is named after this one.
    pub gallery: Gallery,
    pub truth_name: &'a str,
    /// How many of the variants are shown.
    pub count: usize,
    pub pictures: &'a mut Vec<Picture>,
    pub attachments: &'a mut Vec<Attachment>,
}

#[derive(Default)]
pub struct Judged {
    pub variants: Vec<JudgedVariant>,
    pub views: Vec<ViewContents>,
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
    /// Whether some of its error lies where the pictures on a page are white.
    pub differs_above_white: bool,
}

/// The truth from one view.
struct Target {
    truth: Truth,
    /// The reference's picture of the truth's scene.
    exact: Image,
    covered: Vec<bool>,
    /// Where the backend and the reference see different triangles beside an edge.
    edges: Vec<bool>,
    /// How many pixels the backend draws visibly unlike the reference, at an edge or not.
    stray_pixels: usize,
    noise: Option<NoiseFloor>,
}

impl Judge<'_> {
    pub fn judge(&self, variants: &[Variant], mut album: Option<Album>) -> Result<Judged> {
        let mut judged = Judged::default();
        for (number, &view) in self.views.iter().enumerate() {
            let target = self.target(&view.of(self.scene))?;
            judged.views.push(target.contents());
            for (index, variant) in variants.iter().enumerate() {
                self.progress.inspect(|bar| bar.step(format!("measuring {}", variant.name), 1));
                let old = judged.variants.get(index);
                let is_spared =
                    self.is_hurried && old.is_some_and(|old| !old.quality.looks_the_same);
                let Some(scene) = variant.scene().filter(|_| !is_spared) else { continue };
                let variant = Variant::new(&variant.name, view.of(scene));
                let (new, image, difference) = self.measure(&target, &variant, index, old)?;
                // A further view is shown only for the variants that it shows to be worse.
                let is_shown = old.is_none_or(|old| {
                    !new.quality.looks_the_same
                        && (old.quality.looks_the_same
                            || new.quality.flip_covered > old.quality.flip_covered)
                });
                if let Some(album) = album.as_mut().filter(|album| is_shown && index < album.count)
                {
                    let gallery = album.gallery.of_view(number, &view.name());
                    let image = shown(&image, scene.view_transform);
                    album.add(
                        &gallery,
                        &target.truth,
                        &variant.name,
                        &image,
                        (&difference, new.quality.flip_covered),
                    )?;
                }
                match judged.variants.get_mut(index) {
                    Some(old) => *old = old.and(&new),
                    None => judged.variants.push(new),
                }
            }
        }
        Ok(judged)
    }

    fn target(&self, scene: &Scene) -> Result<Target> {
        let Self { runner, painter, .. } = self;
        let reference = Reference::new(scene)?;
        let exact = reference.image();
        // The truth's scene may be past the adapter's limits, although no variant is.
        let frame =
            rasterises(&runner.backend).then(|| runner.backend.render(scene).ok()).flatten();
        let strays = |frame: &Image| exact.errors(frame).filter(|&error| error > STRAY).count();
        let stray_pixels = frame.as_ref().map_or(0, strays);
        let edges =
            frame.map(|frame| coverage_differences(&reference, &exact, &frame, runner.precision));
        let (truth, half) = painter(scene, &exact)?;
        let noise = half.map(|half| NoiseFloor::new(&truth, &half)).transpose()?;
        Ok(Target {
            truth,
            covered: covered(&exact),
            exact,
            edges: edges.unwrap_or_default(),
            stray_pixels,
            noise,
        })
    }

    /// `old` is what the earlier views showed of the variant. The first view is the one that is timed.
    fn measure(
        &self,
        target: &Target,
        variant: &Variant,
        index: usize,
        old: Option<&JudgedVariant>,
    ) -> Result<(JudgedVariant, Image, Difference)> {
        let (runner, truth) = (self.runner, &target.truth);
        let scene = variant.scene().unwrap_or(self.scene);
        let mut workload = variant.workload(&runner.backend)?;
        workload.run()?;
        let image = workload.picture()?;
        refuse_nan(variant, &image)?;
        let (view, subject) = (scene.view_transform, target.subject(&image));
        let difference = truth.difference_through(&image, view, &target.edges)?;
        let passes = |difference: &Difference| {
            is_alike(difference, &subject)
                || target.noise.is_some_and(|noise| noise.looks_the_same(difference, &subject))
        };
        let (mut looks_the_same, mut is_exact) = (passes(&difference), false);
        let mut picture = PictureCheck::Unchecked;

        if self.is_hurried && old.is_none() {
            picture = self.check_small(variant, scene)?;
        }
        // The reference is slow, so it draws the variant only where that may change a verdict.
        let needs_the_reference = match old {
            _ if self.is_hurried => !looks_the_same && target.may_explain(&difference, &subject),
            Some(old) => old.is_exact || old.quality.looks_the_same && !looks_the_same,
            None => true,
        };
        if needs_the_reference {
            let mut ideal = match rasterises(&runner.backend) {
                true if self.twin == Some(index) => target.exact.clone(),
                true => reference::render(&scene.for_reference())?,
                false => image.clone(),
            };
            if !self.is_hurried && old.is_none() {
                picture = runner.check(variant, &ideal, workload.as_mut(), &image)?;
            }
            if scene.require_reference().is_err() {
                add_the_shaders_effect(
                    &mut ideal,
                    &image,
                    &runner.backend.render(&scene.for_reference())?,
                );
            }
            is_exact = ideal == truth.image && view == truth.view;
            // Snapped edges and a sampler's own errors are the backend's, and no fault of the variant.
            looks_the_same = looks_the_same
                || is_exact
                || ideal != image && passes(&truth.difference_through(&ideal, view, &[])?);
        }
        let quality = Quality { looks_the_same, picture, ..Quality::of(&difference, &subject) };

        let mut hasher = DefaultHasher::new();
        u32::hash_slice(bytemuck::cast_slice(&image.pixels), &mut hasher);
        (view.exposure.to_bits(), view.tone_map).hash(&mut hasher);
        let judged = JudgedVariant {
            quality: target.noise.map_or(quality, |noise| noise.discounted(quality)),
            is_exact,
            is_within_noise: !is_exact && target.noise.is_some_and(|noise| noise.hides(&quality)),
            hash: hasher.finish(),
            differs_above_white: difference.above_white.is_some() && !is_exact,
        };
        Ok((judged, image, difference))
    }

    /// Work that is skipped only at the full size would show there as error.
    fn check_small(&self, variant: &Variant, scene: &Scene) -> Result<PictureCheck> {
        let small = at_most(scene, 320 * 240);
        let expected = reference::render(&small)?;
        let small = Variant::new(&variant.name, small);
        let mut workload = small.workload(&self.runner.backend)?;
        workload.run()?;
        let picture = workload.picture()?;
        self.runner.check(&small, &expected, workload.as_mut(), &picture)
    }
}

impl Album<'_> {
    /// Adds a variant's picture, after the truth's if its gallery has none yet.
    fn add(
        &mut self,
        gallery: &Gallery,
        truth: &Truth,
        variant: &str,
        image: &Image,
        errors: (&Difference, f64),
    ) -> Result<()> {
        let is_there =
            |picture: &Picture| picture.study == self.study && picture.group == gallery.title;
        if !self.pictures.iter().any(is_there) {
            let image = truth.show(&truth.image);
            self.pictures.push(gallery.add(
                self.study,
                self.truth_name,
                &image,
                None,
                self.attachments,
            )?);
        }
        let name = short_name(variant);
        self.pictures.push(gallery.add(
            self.study,
            &name,
            image,
            Some(errors),
            self.attachments,
        )?);
        Ok(())
    }
}

impl JudgedVariant {
    fn and(&self, other: &Self) -> Self {
        Self {
            quality: self.quality.worst(other.quality),
            is_exact: self.is_exact && other.is_exact,
            is_within_noise: self.is_within_noise && other.is_within_noise,
            hash: self.hash.rotate_left(1) ^ other.hash,
            differs_above_white: self.differs_above_white || other.differs_above_white,
        }
    }
}

impl Judged {
    /// The variants that draw the first one's very pictures, though they are meant to draw others.
    pub fn unseen(&self, variants: &[Variant]) -> Vec<String> {
        let is_unseen = |(variant, own): &(&Variant, &JudgedVariant)| {
            let settings = Setting::all_in(&variant.name);
            own.hash == self.variants[0].hash
                && !settings.iter().all(|it| may_draw_the_same(&it.key))
        };
        let unseen = variants.iter().zip(&self.variants).skip(1).filter(is_unseen);
        unseen.map(|(variant, _)| variant.name.clone()).collect()
    }

    /// Why no difference could be seen or no cost be measured, if that is so.
    pub fn blankness(&self) -> Option<String> {
        let first = self.views.first()?;
        let is_hopeless =
            first.is_empty() || self.views.iter().all(|view| view.blankness().is_some());
        first.blankness().filter(|_| is_hopeless)
    }
}

/// These keys can draw the same picture by other work, so no changed pixel need show that they are used.
pub fn may_draw_the_same(key: &str) -> bool {
    let keys = ["passes", "space", "light_culling", "constant_exponent", "shading", "cull"];
    key.strip_prefix("technique.").is_some_and(|key| keys.contains(&key))
        || key.ends_with(".segments")
}

fn rasterises(backend: &Backend) -> bool {
    matches!(backend, Backend::Cpu(_) | Backend::Gpu(_))
}

/// The reference cannot run some shaders, so its picture gets their effect on the adapter's frame.
fn add_the_shaders_effect(ideal: &mut Image, own: &Image, built_in: &Image) {
    for (ideal, (own, built_in)) in
        ideal.pixels.iter_mut().zip(own.pixels.iter().zip(&built_in.pixels))
    {
        *ideal = std::array::from_fn(|channel| ideal[channel] + (own[channel] - built_in[channel]));
    }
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
    fn contents(&self) -> ViewContents {
        ViewContents { noise: self.noise, ..ViewContents::of(&self.truth, &self.covered) }
    }

    /// Whether so few pixels look wrong that the backend's own errors may be what makes them too many.
    fn may_explain(&self, difference: &Difference, subject: &[bool]) -> bool {
        /// The most pixels over which FLIP spreads the error of one.
        const SPREAD: usize = 100;
        let allowed = subject.iter().filter(|&&is_covered| is_covered).count() / 1000;
        difference.count_from(LOOKS_THE_SAME) <= 2 * allowed + SPREAD * self.stray_pixels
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
}
