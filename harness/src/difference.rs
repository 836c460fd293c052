//! `diff`: how different two image files look, in colour and in alpha.

use std::path::Path;

use lighting_core::pipeline::image::Image;
use lightlab_assets::picture::{self, Format};
use lightlab_common::color::{decode, on_color};
use lightlab_common::error::Result;
use lightlab_report::perception::{STRONG, looks_the_same};
use lightlab_truth::metrics::{self, Difference, Truth};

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
    pub warnings: Vec<&'static str>,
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

/// The two must be of one size.
pub fn measure(reference: &Shown, test: &Shown) -> Result<Measured> {
    let (both, mut warnings) = ([reference, test], Vec::new());
    let is_mixed = reference.format != test.format;
    // Engines often leave alpha at 0 in a screenshot.
    let is_invisible = both.iter().all(|image| image.has_alpha(0.0));
    let [expected, actual] = both.map(|image| {
        let light = if is_invisible { &image.color } else { &image.light };
        // An image that has been clamped for a display can only be judged as a display shows it.
        light.map(|pixel| pixel.map(|value| if is_mixed { value.clamp(0.0, 1.0) } else { value }))
    });
    let rmse = metrics::rmse(&expected, &actual);
    let (difference, exposures) = match (reference.format, test.format) {
        (Format::Exr, Format::Exr) => {
            metrics::hdr_difference(&expected, &actual).map(|(it, range)| (it, Some(range)))?
        }
        _ => (Truth::new(expected)?.difference(&actual, &[])?, None),
    };

    let mut alpha_differs = differ(&reference.alpha(), &test.alpha())?;
    // A frame's EXR has its background at alpha 0, and the same frame's PNG is opaque.
    if alpha_differs
        && is_mixed
        && both.iter().any(|image| image.format == Format::Png && image.has_alpha(1.0))
    {
        alpha_differs = false;
        warnings.push("only the float image has alpha, so alpha was not compared");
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
            .push("alpha is 0 everywhere and would hide the colour, so it was ignored");
    } else if !is_mixed && measured.looks_the_same() && differ(&reference.color, &test.color)? {
        measured.warnings.push("the colours differ where alpha hides them");
    }
    Ok(measured)
}
