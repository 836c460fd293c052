//! The `diff` command's options and output.

use std::path::{Path, PathBuf};

use clap::Args;
use lighting_core::pipeline::image::Image;
use lightlab_assets::picture::{self, Format};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_common::numbers::{count, plain};
use lightlab_report::perception::LOOKS_THE_SAME;
use serde_json::json;

use super::outcome::{Outcome, warn};
use crate::difference::{self, Measured, Shown};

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
        let (reference, test) = (Shown::read(&self.reference)?, Shown::read(&self.test)?);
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
        let measured = difference::measure(&reference, &test)?;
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
            "defect_pixels": defect, "alpha_differs": alpha_differs, "warnings": warnings,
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
        if [&self.reference, &self.test].iter().any(is_the_map) {
            return Err(Error::in_file(map, "is one of the two images; give --map another file"));
        }
        Format::to_write(map)
    }
}
