//! `diff`: how different two image files look, in colour and in alpha.

use std::path::Path;

use lighting_core::pipeline::image::Image;
use lighting_core::scene::ViewTransform;
use lightlab_assets::picture::{self, Format};
use lightlab_common::color::{decode, on_color};
use lightlab_common::error::Result;
use lightlab_common::numbers::{count, plain};
use lightlab_report::perception::{STRONG, looks_the_same};
use lightlab_truth::metrics::{self, AboveWhite, Difference, Truth};

/// An image file, as a display shows it.
pub struct Shown {
    /// Linear, over black.
    pub light: Image,
    /// Linear, before an 8-bit file's alpha dims it.
    color: Image,
    format: Format,
}

impl Shown {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(match picture::read(path)? {
            (light, format @ Format::Exr) => Self { color: light.clone(), light, format },
            (stored, format @ Format::Png) => {
                let color = stored.map(|pixel| on_color(pixel, decode));
                Self { light: color.map(|[r, g, b, a]| [r * a, g * a, b * a, a]), color, format }
            }
        })
    }

    pub fn is_clipped(&self) -> bool {
        self.format == Format::Png
    }

    /// What it goes through on the way to a display. An 8-bit file has been through that already.
    fn view(&self, of_floats: ViewTransform) -> ViewTransform {
        if self.format == Format::Exr { of_floats } else { ViewTransform::default() }
    }

    fn has_alpha(&self, wanted: f32) -> bool {
        self.light.pixels.iter().all(|pixel| pixel[3] == wanted)
    }

    /// As greys whose sRGB values are the alphas.
    fn alpha(&self) -> Image {
        self.light.map(|[.., alpha]| on_color([alpha.clamp(0.0, 1.0); 4], decode))
    }
}

pub struct Measured {
    pub difference: Difference,
    pub rmse: f64,
    /// The range of HDR-FLIP's exposures, if that is the metric.
    pub exposures: Option<[f32; 2]>,
    /// The pixels of the largest connected region of strong error.
    pub defect: usize,
    pub alpha_differs: bool,
    pub warnings: Vec<String>,
}

impl Measured {
    pub fn looks_the_same(&self) -> bool {
        looks_the_same(self.difference.flip_p999, self.defect) && !self.alpha_differs
    }
}

fn differ(reference: &Image, test: &Image) -> Result<bool> {
    if reference == test {
        return Ok(false);
    }
    let difference = Truth::new(reference.clone())?.difference(test, &[])?;
    Ok(!looks_the_same(difference.flip_p999, difference.largest_region(STRONG)))
}

fn above_white_warning(hidden: AboveWhite, is_mixed: bool, view: ViewTransform) -> String {
    let (pixels, peak) = (count(hidden.pixels), plain(hidden.peak));
    let remedy = match is_mixed {
        true => "compare two float images, or give the --exposure and --tone-map that the 8-bit one was made with".into(),
        false => format!("use --exposure={} or --tone-map reinhard, or neither option for HDR-FLIP", hidden.exposure(view)),
    };
    format!(
        "FLIP cannot see a difference above white, in {pixels} pixels at up to {peak} times white; {remedy}"
    )
}

/// The two must be of one size. A float image goes through `view`; without one, two of them are
/// judged by HDR-FLIP.
pub fn measure(reference: &Shown, test: &Shown, view: Option<ViewTransform>) -> Result<Measured> {
    let (both, mut warnings) = ([reference, test], Vec::new());
    let is_mixed = reference.format != test.format;
    let are_floats = both.iter().all(|image| image.format == Format::Exr);
    if view.is_some() && !is_mixed && !are_floats {
        warnings.push(
            "--exposure and --tone-map apply only to a float image, and neither is one".into(),
        );
    }
    let (is_hdr, view) = (are_floats && view.is_none(), view.unwrap_or_default());
    // Engines often leave alpha at 0 in a screenshot.
    let is_invisible = both.iter().all(|image| image.has_alpha(0.0));
    let [mut expected, mut actual] =
        both.map(|image| if is_invisible { &image.color } else { &image.light }.clone());
    let mut hidden = None;
    if is_mixed {
        // An image that has been clamped for a display can only be judged as a display shows it.
        let shown = [(&expected, reference), (&actual, test)]
            .map(|(light, file)| picture::shown(light, file.view(view)));
        hidden = AboveWhite::between(&shown[0], &shown[1], &[]);
        [expected, actual] =
            shown.map(|image| image.map(|pixel| pixel.map(|value| value.clamp(0.0, 1.0))));
    }
    let rmse = metrics::rmse(&expected, &actual);
    let (difference, exposures) = if is_hdr {
        metrics::hdr_difference(&expected, &actual).map(|(it, range)| (it, Some(range)))?
    } else {
        let view = if are_floats { view } else { ViewTransform::default() };
        (Truth::shown_through(expected, view)?.clipped().difference(&actual, &[])?, None)
    };
    warnings.extend(
        hidden.or(difference.above_white).map(|it| above_white_warning(it, is_mixed, view)),
    );

    let mut alpha_differs = differ(&reference.alpha(), &test.alpha())?;
    // A frame's EXR has its background at alpha 0, and the same frame's PNG is opaque.
    if alpha_differs
        && is_mixed
        && both.iter().any(|image| image.format == Format::Png && image.has_alpha(1.0))
    {
        alpha_differs = false;
        warnings.push("only the float image has alpha, so alpha was not compared".into());
    }
    let mut measured = Measured {
        defect: difference.largest_region(STRONG),
        difference,
        rmse,
        exposures,
        alpha_differs,
        warnings,
    };
    if is_invisible {
        measured
            .warnings
            .push("alpha is 0 everywhere and would hide the colour, so it was ignored".into());
    } else if !is_mixed && measured.looks_the_same() && differ(&reference.color, &test.color)? {
        measured.warnings.push("the colours differ where alpha hides them".into());
    }
    Ok(measured)
}
