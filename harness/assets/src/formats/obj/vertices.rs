//! The `v`, `vt` and `vn` statements of an OBJ file.

use glam::{DVec3, Vec2, Vec3, Vec4};
use lightlab_common::color;
use rayon::prelude::*;

use super::statements::{Numbers, plain};

#[derive(Default)]
pub struct Positions {
    pub positions: Vec<DVec3>,
    /// As written. NaN marks a vertex that has none.
    colors: Vec<Vec4>,
    pub numbers: Numbers,
}

impl Positions {
    /// `x y z`, and then a weight, which only curves use, or a colour.
    pub fn read(&mut self, keyword: &str, words: &str) -> Result<(), String> {
        if !keyword.eq_ignore_ascii_case("v") {
            return Ok(());
        }
        let (mut values, mut count) = ([0.0; 7], 0);
        for (value, word) in values.iter_mut().zip(plain(words).split_ascii_whitespace()) {
            *value = self.numbers.finite(word)?;
            count += 1;
        }
        match count {
            ..3 => return Err("`v` needs three numbers".into()),
            3..6 => {}
            6.. => {
                self.colors.resize(self.positions.len(), Vec4::NAN);
                self.colors.push(DVec3::from_slice(&values[3..]).as_vec3().extend(1.0));
            }
        }
        self.positions.push(DVec3::from_slice(&values));
        Ok(())
    }

    /// Scanners and painting programs write sRGB, from 0 to 1 or to 255.
    pub fn take_linear_colors(&mut self) -> Vec<Vec4> {
        let mut colors = std::mem::take(&mut self.colors);
        let white = if colors.iter().any(|color| color.max_element() >= 2.0) { 255.0 } else { 1.0 };
        let decoded = |value: f32| color::decode((value / white).clamp(0.0, 1.0));
        colors.par_iter_mut().for_each(|color| {
            *color =
                if color.is_nan() { Vec4::ONE } else { color.truncate().map(decoded).extend(1.0) };
        });
        colors
    }
}

#[derive(Default)]
pub struct Attributes {
    pub uvs: Vec<Vec2>,
    pub normals: Vec<Vec3>,
    pub numbers: Numbers,
}

impl Attributes {
    pub fn read(&mut self, keyword: &str, words: &str) -> Result<(), String> {
        if keyword.eq_ignore_ascii_case("vt") {
            let [u, v] = self.values(words, 1)?;
            // OBJ counts from the bottom of an image.
            self.uvs.push(Vec2::new(u, 1.0 - v));
        } else if keyword.eq_ignore_ascii_case("vn") {
            let normal = self.values(words, 3)?;
            self.normals.push(normal.into());
        }
        Ok(())
    }

    /// The first `N` numbers, at least `least` of them. Exporters write NaN for a face with no
    /// area, which becomes zero.
    fn values<const N: usize>(&mut self, words: &str, least: usize) -> Result<[f32; N], String> {
        let (mut values, words) = ([0.0; N], plain(words));
        let mut words = words.split_ascii_whitespace();
        for (at, value) in values.iter_mut().enumerate() {
            match words.next() {
                Some(word) => *value = self.numbers.any(word)? as f32,
                None if at < least => {
                    return Err(format!("has {at} of the {least} numbers needed"));
                }
                None => {}
            }
        }
        Ok(if values.iter().all(|value| value.is_finite()) { values } else { [0.0; N] })
    }
}
