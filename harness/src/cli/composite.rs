//! The `composite` command: combines two image files with a Porter-Duff operator.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use glam::DAffine2;
use lighting_core::formulas::registry::Formula;
use lightlab_assets::picture::{self, Format};
use lightlab_common::error::{Error, Result};
use lightlab_common::files::Destination;
use serde_json::json;

use super::options::BackendChoice;
use super::outcome::Outcome;
use crate::composite::{Compositor, OPERATORS};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum BlendSpace {
    /// Blend light
    Linear,
    /// Blend sRGB values, as most browsers and editors do
    Encoded,
}

#[derive(Args)]
pub struct Composite {
    /// How to combine them
    #[arg(value_name = "OP", value_parser = PossibleValuesParser::new(OPERATORS.map(|(name, _)| name)))]
    operator: String,
    /// The source. PNG holds straight alpha, EXR premultiplied
    a: PathBuf,
    /// The backdrop
    b: PathBuf,
    #[command(flatten)]
    backend: BackendChoice,
    /// The values that are blended
    #[arg(long, value_name = "SPACE", default_value = "linear")]
    blend_space: BlendSpace,
    /// For dissolve: 0 is the source, 1 the backdrop [default: 0.5]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    amount: Option<f32>,
    /// First multiply the source by this linear colour
    #[arg(long, value_name = "R,G,B[,A]", value_parser = color)]
    tint: Option<[f32; 4]>,
    /// First move the source's pixel (x, y) to (Ax + By + C, Dx + Ey + F), with y down
    #[arg(long, value_name = "A,B,C,D,E,F", value_parser = transform, allow_hyphen_values = true)]
    transform: Option<DAffine2>,
    /// A .png or .exr file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

fn numbers(text: &str) -> Result<Vec<f64>, String> {
    let number = |word: &str| {
        word.trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.abs() <= 1e9)
            .ok_or(format!("`{word}` is not a number within ±1e9"))
    };
    text.split(',').map(number).collect()
}

fn color(text: &str) -> Result<[f32; 4], String> {
    match numbers(text)?[..] {
        [red, green, blue] => Ok([red, green, blue, 1.0].map(|value| value as f32)),
        [red, green, blue, alpha @ 0.0..=1.0] => {
            Ok([red, green, blue, alpha].map(|value| value as f32))
        }
        _ => Err("expected three numbers, and optionally an alpha from 0 to 1".into()),
    }
}

fn transform(text: &str) -> Result<DAffine2, String> {
    match numbers(text)?[..] {
        [a, b, c, d, e, f] => Ok(DAffine2::from_cols_array(&[a, d, b, e, c, f])),
        _ => Err("expected six numbers".into()),
    }
}

impl Composite {
    pub fn run(self, adapter: Option<&str>) -> Result<Outcome> {
        let format = Format::to_write(&self.output)?;
        // Writing the result over one of the two images is how layers are stacked, so that is allowed.
        let destination = Destination::updating(&self.output);
        destination.check()?;
        let operator = OPERATORS
            .iter()
            .find(|(name, _)| *name == self.operator)
            .map_or(Formula::Over, |&(_, formula)| formula);
        let amount = match self.amount {
            None => 0.5,
            Some(_) if operator != Formula::Dissolve => {
                return Err(Error::new("--amount goes with `dissolve` only"));
            }
            Some(amount @ 0.0..=1.0) => amount,
            Some(amount) => {
                return Err(Error::new(format_args!("--amount must be from 0 to 1, not {amount}")));
            }
        };
        let ((a, a_format), (b, b_format)) = (picture::read(&self.a)?, picture::read(&self.b)?);
        if self.transform.is_none() && (a.width, a.height) != (b.width, b.height) {
            return Err(Error::new(format_args!(
                "the sizes differ: {} is {}×{} and {} is {}×{}; give them one size, or place the \
                 source with --transform",
                self.a.display(),
                a.width,
                a.height,
                self.b.display(),
                b.width,
                b.height
            )));
        }
        let backend = self.backend.open(adapter)?;
        let compositor =
            Compositor { backend: &backend, encoded: self.blend_space == BlendSpace::Encoded };

        let (mut a, b) = (compositor.import(&a, a_format)?, compositor.import(&b, b_format)?);
        if let Some(color) = self.tint {
            a = compositor.tint(&a, color)?;
        }
        if let Some(transform) = self.transform {
            a = compositor.place(&a, transform, [b.width, b.height])?;
        }
        let result = compositor.export(&compositor.combine(operator, &a, &b, amount)?, format)?;
        destination.write(&picture::stored(&result, format, true)?)?;
        let output = self.output.display().to_string();
        Ok(Outcome::fine(
            format!("wrote {output}: {}×{}\n", result.width, result.height),
            json!({ "output": output, "width": result.width, "height": result.height, "backend": backend.name() }),
        ))
    }
}
