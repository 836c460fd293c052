use std::path::{Path, PathBuf};

use clap::Args;
use lighting_core::pipeline::image::Image;
use lightlab_assets::picture::{self, Format};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_common::numbers::plain;
use lightlab_report::perception::LOOKS_THE_SAME;
use lightlab_truth::metrics::{self, Truth};
use serde_json::json;

use super::outcome::Outcome;
use crate::comparison::read_light;

#[derive(Args)]
pub struct Diff {
    /// The right image: PNG, JPEG, TGA, BMP, EXR or Radiance HDR
    reference: PathBuf,
    /// The image to judge, of the same size
    test: PathBuf,
    /// Write the error map: .png is a heat map, and .exr holds the errors themselves
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
}

impl Diff {
    pub fn run(self) -> Result<Outcome> {
        let map = self
            .map
            .as_deref()
            .map(|path| self.map_format(path).map(|format| (path, format)))
            .transpose()?;
        let (reference, reference_format) = read_light(&self.reference)?;
        let (test, test_format) = read_light(&self.test)?;
        let Image { width, height, .. } = reference;
        if (width, height) != (test.width, test.height) {
            return Err(Error::new(format_args!(
                "the sizes differ: {} is {width}×{height} and {} is {}×{}",
                self.reference.display(),
                self.test.display(),
                test.width,
                test.height
            )));
        }
        // An image that has been clamped for a display can only be judged as a display shows it.
        let (reference, test) = match reference_format == test_format {
            true => (reference, test),
            false => [reference, test]
                .map(|image| image.map(|pixel| pixel.map(|value| value.clamp(0.0, 1.0))))
                .into(),
        };
        let rmse = metrics::rmse(&reference, &test);
        let (difference, exposures) = match (reference_format, test_format) {
            (Format::Exr, Format::Exr) => metrics::hdr_difference(&reference, &test)
                .map(|(difference, range)| (difference, Some(range)))?,
            _ => (Truth::new(reference)?.difference(&test, &[])?, None),
        };

        let looks_the_same = difference.flip_p999 < LOOKS_THE_SAME;
        let metric = if exposures.is_some() { "HDR-FLIP" } else { "FLIP" };
        let mut text = format!(
            "{metric}: mean {}, 99.9th percentile {}{}\nin linear units: largest error {}, RMSE {}\nthe images {}\n",
            plain(difference.flip_mean),
            plain(difference.flip_p999),
            exposures.map_or(String::new(), |[from, to]| format!(
                ", over exposures {from:.1} to {to:.1}"
            )),
            plain(difference.max_error),
            plain(rmse),
            if looks_the_same { "look the same" } else { "look different" },
        );
        if let Some((path, format)) = map {
            let bytes = match format {
                Format::Png => difference.map_png()?,
                Format::Exr => picture::stored(&difference.map(), format, true)?,
            };
            files::write(path, &bytes)?;
            text += &format!("wrote {}\n", path.display());
        }
        let json = json!({
            "flip_mean": difference.flip_mean,
            "flip_p999": difference.flip_p999,
            "max_error": difference.max_error,
            "rmse": rmse,
            "looks_the_same": looks_the_same,
            "metric": metric,
            "exposures": exposures,
            "width": width,
            "height": height,
        });
        Ok(Outcome::fine(text, json))
    }

    fn map_format(&self, map: &Path) -> Result<Format> {
        let is_the_map =
            |input: &&PathBuf| map.exists() && input.canonicalize().ok() == map.canonicalize().ok();
        match [&self.reference, &self.test].iter().any(is_the_map) {
            true => Err(Error::in_file(map, "is one of the two images; give --map another file")),
            false => Format::to_write(map),
        }
    }
}
