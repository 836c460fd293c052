//! The `diff` command's options and output.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::ViewTransform;
use lighting_core::technique::{Choice, ToneMap};
use lightlab_assets::picture::{self, Format};
use lightlab_common::error::{Error, Result};
use lightlab_common::files::Destination;
use lightlab_common::numbers::{count, plain};
use lightlab_report::perception::LOOKS_THE_SAME;
use serde_json::json;

use super::outcome::{Outcome, warn};
use crate::difference::{self, Measured, Shown};

#[derive(Args)]
pub struct Diff {
    /// The right image: PNG, JPEG, WebP, TGA, BMP, EXR or Radiance HDR
    reference: PathBuf,
    /// The image to judge, of the same size
    test: PathBuf,
    /// Write the error map: .png is a heat map, and .exr holds the errors themselves
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Show float images at this exposure. Two of them are then judged by FLIP, and not by HDR-FLIP
    #[arg(long, value_name = "STOPS", allow_negative_numbers = true, value_parser = stops)]
    exposure: Option<f64>,
    /// Show float images through this tone map, likewise
    #[arg(long, value_name = "CURVE", value_parser = tone_maps())]
    tone_map: Option<ToneMap>,
}

fn stops(text: &str) -> Result<f64, &'static str> {
    let stops = text.parse().ok().filter(|stops| (-64.0..=64.0).contains(stops));
    stops.ok_or("must be a number from -64 to 64")
}

fn tone_maps() -> impl TypedValueParser<Value = ToneMap> {
    PossibleValuesParser::new(ToneMap::names())
        .map(|name| ToneMap::named(&name).unwrap_or_default())
}

impl Diff {
    pub fn run(self) -> Result<Outcome> {
        let map = self
            .map
            .as_deref()
            .map(|path| Format::to_write(path).map(|format| (Destination::named(path), format)))
            .transpose()?;
        let (reference, test) = (Shown::read(&self.reference)?, Shown::read(&self.test)?);
        map.iter().try_for_each(|(destination, _)| destination.check())?;
        let Image { width, height, .. } = reference.light;
        if (width, height) != (test.light.width, test.light.height) {
            return Err(Error::new(format_args!(
                "the sizes differ: {} is {width}×{height} and {} is {}×{}",
                self.reference.display(),
                self.test.display(),
                test.light.width,
                test.light.height
            )));
        }
        let measured = difference::measure(&reference, &test, self.view())?;
        let looks_the_same = measured.looks_the_same();
        let Measured { difference, rmse, exposures, defect, alpha_differs, warnings } = measured;
        warnings.iter().for_each(|warning| warn(warning));
        let verdict = match () {
            () if looks_the_same => "look the same".into(),
            () if difference.flip_p999 >= LOOKS_THE_SAME => "look different".into(),
            () if alpha_differs => "look different: their alpha differs".into(),
            () => format!("look different: {} connected pixels have a strong error", count(defect)),
        };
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
            verdict,
        );
        if let Some((destination, format)) = map {
            let bytes = match format {
                Format::Png => difference.map_png()?,
                Format::Exr => picture::stored(&difference.map(), format, true)?,
            };
            destination.write(&bytes)?;
            text += &format!("wrote {}\n", destination.path().display());
        }
        let json = json!({
            "flip_mean": difference.flip_mean,
            "flip_p999": difference.flip_p999,
            "max_error": difference.max_error,
            "rmse": rmse,
            "looks_the_same": looks_the_same,
            "defect_pixels": defect, "alpha_differs": alpha_differs, "warnings": warnings,
            "metric": metric,
            "exposures": exposures,
            "width": width,
            "height": height,
        });
        Ok(Outcome::fine(text, json))
    }

    fn view(&self) -> Option<ViewTransform> {
        let mut view = ViewTransform::default();
        (view.exposure, view.tone_map) =
            (self.exposure.unwrap_or(0.0), self.tone_map.unwrap_or_default());
        (self.exposure.is_some() || self.tone_map.is_some()).then_some(view)
    }
}
