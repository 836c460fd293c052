//! Compositing two images. The backend does the arithmetic, with the formulas that parity tests.

use glam::{DAffine2, DVec2};
use lighting_core::formulas::registry::Formula;
use lighting_core::pipeline::image::Image;
use lightlab_assets::picture::Format;
use lightlab_common::color::{decode, encode, on_color};
use lightlab_common::error::{Error, Result};

use crate::backend::Backend;

/// Each operator's name on the command line.
pub const OPERATORS: [(&str, Formula); 15] = [
    ("over", Formula::Over),
    ("in", Formula::In),
    ("out", Formula::Out),
    ("atop", Formula::Atop),
    ("xor", Formula::Xor),
    ("dst-over", Formula::DstOver),
    ("dst-in", Formula::DstIn),
    ("dst-out", Formula::DstOut),
    ("dst-atop", Formula::DstAtop),
    ("clear", Formula::Clear),
    ("src", Formula::Src),
    ("dst", Formula::Dst),
    ("plus", Formula::Plus),
    ("dissolve", Formula::Dissolve),
    ("tint", Formula::Tint),
];

pub struct Compositor<'a> {
    pub backend: &'a Backend,
    /// Whether to blend the sRGB-encoded values, and not the light that they stand for.
    pub encoded: bool,
}

type Pixels = Vec<[f32; 4]>;

impl Compositor<'_> {
    /// From a file's values to premultiplied ones in the blend space.
    pub fn import(&self, image: &Image, format: Format) -> Result<Image> {
        match (format, self.encoded) {
            (Format::Exr, false) => Ok(image.clone()),
            (Format::Exr, true) => self.transfer(image, encode),
            (Format::Png, false) => {
                self.unary(Formula::AlphaPremultiply, &image.map(|p| on_color(p, decode)))
            }
            (Format::Png, true) => self.unary(Formula::AlphaPremultiply, image),
        }
    }

    /// The inverse of [`Self::import`].
    pub fn export(&self, image: &Image, format: Format) -> Result<Image> {
        // `plus` can take alpha past 1, and dividing by that would darken the sum.
        let straight =
            || self.unary(Formula::AlphaDivide, &image.map(|[r, g, b, a]| [r, g, b, a.min(1.0)]));
        match (format, self.encoded) {
            (Format::Exr, false) => Ok(image.clone()),
            (Format::Exr, true) => self.transfer(image, decode),
            (Format::Png, false) => Ok(straight()?.map(|pixel| on_color(pixel, encode))),
            (Format::Png, true) => straight(),
        }
    }

    /// A transfer function applies to straight colour. Light without coverage, which EXR allows,
    /// has no straight form, and is converted as it stands.
    fn transfer(&self, image: &Image, function: fn(f32) -> f32) -> Result<Image> {
        let dividable = image.map(|[r, g, b, a]| [r, g, b, if a > 0.0 { a.min(1.0) } else { 1.0 }]);
        let straight = self.unary(Formula::AlphaDivide, &dividable)?;
        let mut out = self
            .unary(Formula::AlphaPremultiply, &straight.map(|pixel| on_color(pixel, function)))?;
        out.pixels.iter_mut().zip(&image.pixels).for_each(|(new, old)| new[3] = old[3]);
        Ok(out)
    }

    fn unary(&self, formula: Formula, image: &Image) -> Result<Image> {
        Ok(Image { pixels: self.backend.evaluate(formula, image.pixels.as_flattened())?, ..*image })
    }

    /// `amount` is the third argument, for the formula that has one.
    fn binary(
        &self,
        formula: Formula,
        a: &[[f32; 4]],
        b: &[[f32; 4]],
        amount: impl Fn(usize) -> f32,
    ) -> Result<Pixels> {
        let mut inputs = Vec::with_capacity(a.len() * formula.input_width());
        for (index, (a, b)) in a.iter().zip(b).enumerate() {
            inputs.extend(
                a.iter().chain(b).copied().chain([amount(index)]).take(formula.input_width()),
            );
        }
        self.backend.evaluate(formula, &inputs)
    }

    /// The source `a` and the backdrop `b`, of one size, under an operator. `amount` is for `dissolve`.
    pub fn combine(&self, operator: Formula, a: &Image, b: &Image, amount: f32) -> Result<Image> {
        Ok(Image { pixels: self.binary(operator, &a.pixels, &b.pixels, |_| amount)?, ..*b })
    }

    /// The image times a linear colour with straight alpha.
    pub fn tint(&self, image: &Image, color: [f32; 4]) -> Result<Image> {
        let color = Image::filled(1, 1, if self.encoded { on_color(color, encode) } else { color });
        let color = self.unary(Formula::AlphaPremultiply, &color)?.pixels[0];
        self.combine(Formula::Tint, image, &image.map(|_| color), 0.0)
    }

    /// The image moved by `transform`, in pixels with y down, onto an empty canvas of that size.
    /// It is filtered bilinearly, which premultiplied colour makes safe at its edges.
    pub fn place(
        &self,
        image: &Image,
        transform: DAffine2,
        [width, height]: [u32; 2],
    ) -> Result<Image> {
        // Maps a pixel of the canvas to source coordinates in which texel centres are integers.
        let half = DAffine2::from_translation(DVec2::splat(0.5));
        let back = half.inverse() * transform.inverse() * half;
        let [a, d, b, e, c, f] = back.to_cols_array().map(|value| value as f32);
        if !back.is_finite() || [a, b, c, d, e, f].iter().any(|value| value.abs() > 1e9) {
            return Err(Error::new(
                "--transform flattens the source to a line, or sends it out of range",
            ));
        }
        let points = (0..height)
            .flat_map(|y| (0..width).flat_map(move |x| [x as f32, y as f32, a, b, c, d, e, f]));
        let points = self.backend.evaluate(Formula::Affine, &points.collect::<Vec<_>>())?;

        let texels = |right: f32, down: f32| -> Pixels {
            let texel = |&[x, y, ..]: &[f32; 4]| {
                let (x, y) = (x.floor() + right, y.floor() + down);
                let inside = (0.0..image.width as f32).contains(&x)
                    && (0.0..image.height as f32).contains(&y);
                if inside { image.pixel(x as u32, y as u32) } else { [0.0; 4] }
            };
            points.iter().map(texel).collect()
        };
        let mix = |axis: usize, a: Pixels, b: Pixels| {
            self.binary(Formula::Dissolve, &a, &b, |index| {
                points[index][axis] - points[index][axis].floor()
            })
        };
        let row = |down| mix(0, texels(0.0, down), texels(1.0, down));
        Ok(Image { width, height, pixels: mix(1, row(0.0)?, row(1.0)?)? })
    }
}
