//! The statements of an OBJ file, read into polygons in one pass.

use std::collections::HashMap;

use glam::{DVec3, Vec2, Vec3, Vec4};
use lighting_core::scene::limits;
use rayon::prelude::*;

use super::statements::{Numbers, keyword_and_rest, plain, quoted, statements};
use crate::color;
use crate::load::model::polygons::{Corner, FACE_CORNERS, Face, NONE, Polygons};

#[derive(Default)]
pub struct Scanned {
    /// The material of a face is an index into `materials`.
    pub polygons: Polygons,
    /// The names given to `usemtl`. The first is empty, for faces that have none.
    pub materials: Vec<String>,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    pub warnings: Vec<String>,
}

/// The furthest entry of a list that a face asks for, from 1, and the line that does.
#[derive(Default)]
struct Furthest(i64, usize);

impl Furthest {
    /// The index from 0, where the list has `count` entries so far.
    fn index(&mut self, word: &[u8], count: usize, line: usize) -> Result<u32, String> {
        let shown = || quoted(&String::from_utf8_lossy(word));
        let index = match whole(word).ok_or_else(|| format!("{} is not an index", shown()))? {
            relative @ ..0 => count as i64 + 1 + relative,
            absolute => absolute,
        };
        if index < 1 {
            return Err(format!("the index {} is out of range; indices start at 1", shown()));
        }
        if index > self.0 {
            *self = Self(index, line);
        }
        Ok((index - 1) as u32)
    }

    fn check(&self, count: usize, what: &str) -> Result<(), String> {
        match *self {
            Self(index, line) if index > count as i64 => {
                Err(format!("line {line}: a face uses {what} {index}, but the file has {count}"))
            }
            _ => Ok(()),
        }
    }
}

fn whole(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let append = |number: i64, digit: &u8| {
        digit.is_ascii_digit().then(|| 10 * number + i64::from(digit - b'0'))
    };
    // Eighteen digits cannot overflow.
    (1..=18).contains(&digits.len()).then(|| Some(sign * digits.iter().try_fold(0, append)?))?
}

#[derive(Default)]
struct Scanner {
    out: Scanned,
    numbers: Numbers,
    position: Furthest,
    uv: Furthest,
    normal: Furthest,
    material_indices: HashMap<String, u32>,
    material: u32,
    smoothing_group: u32,
    /// Points, lines and curves.
    ignored: usize,
    /// The line of the latest face with fewer than three corners, and of the latest statement.
    short_face: usize,
    last_line: usize,
    /// The first statement that the format does not have, and its line.
    unknown: Option<(usize, String)>,
}

fn within_limit(triangles: usize) -> Result<(), String> {
    let limit = limits::TRIANGLES;
    if triangles <= limit {
        Ok(())
    } else {
        Err(format!("has more than the limit of {limit} triangles"))
    }
}

pub fn scan(text: &str) -> Result<Scanned, String> {
    // Counted first, so that too many cost no memory. A triangle takes two bytes at least.
    if text.len() / 2 > limits::TRIANGLES {
        let faces = text.par_split('\n').filter(|line| line.starts_with("f "));
        let corners = |line: &str| {
            line.split_ascii_whitespace().take_while(|w| !w.starts_with(['#', '\\'])).count()
        };
        within_limit(faces.map(|line| corners(line).saturating_sub(3)).sum())?;
    }
    let mut scanner = Scanner::default();
    scanner.use_material("");
    for (line, statement) in statements(text) {
        let (keyword, rest) = keyword_and_rest(&statement);
        scanner.last_line = line;
        scanner.read(line, keyword, rest).map_err(|cause| format!("line {line}: {cause}"))?;
    }
    scanner.finish()
}

impl Scanner {
    fn read(&mut self, line: usize, keyword: &str, rest: &str) -> Result<(), String> {
        match keyword {
            "v" => self.position(&plain(rest))?,
            "vt" => self.uv(&plain(rest))?,
            "vn" => self.normal(&plain(rest))?,
            "f" | "fo" => self.face(line, &plain(rest))?,
            "l" | "p" | "curv" | "curv2" | "surf" => self.ignored += 1,
            "usemtl" => self.use_material(rest),
            "mtllib" => self.out.libraries.push(rest.into()),
            "s" => {
                let is_on = rest.eq_ignore_ascii_case("on");
                self.smoothing_group = rest.parse().unwrap_or(u32::from(is_on));
            }
            // Groups, and what describes a curve.
            "o" | "g" | "mg" | "vp" | "cstype" | "deg" | "parm" | "trim" | "hole" | "end" => {}
            _ if keyword.bytes().any(|byte| byte.is_ascii_uppercase()) => {
                self.read(line, &keyword.to_ascii_lowercase(), rest)?;
            }
            _ => _ = self.unknown.get_or_insert_with(|| (line, quoted(keyword))),
        }
        Ok(())
    }

    fn use_material(&mut self, name: &str) {
        self.material = *self.material_indices.entry(name.into()).or_insert_with(|| {
            self.out.materials.push(name.into());
            self.out.materials.len() as u32 - 1
        });
    }

    /// `x y z`, and then a weight, which only curves use, or a colour.
    fn position(&mut self, words: &str) -> Result<(), String> {
        let (mut values, mut count) = ([0.0; 7], 0);
        for (value, word) in values.iter_mut().zip(words.split_ascii_whitespace()) {
            *value = self.numbers.finite(word)?;
            count += 1;
        }
        let polygons = &mut self.out.polygons;
        match count {
            ..3 => return Err("`v` needs three numbers".into()),
            3..6 => {}
            6.. => {
                polygons.colors.resize(polygons.positions.len(), Vec4::NAN);
                polygons.colors.push(DVec3::from_slice(&values[3..]).as_vec3().extend(1.0));
            }
        }
        polygons.positions.push(DVec3::from_slice(&values));
        Ok(())
    }

    /// The first `N` numbers, at least `least` of them. Exporters write NaN for a face with no
    /// area, which becomes zero.
    fn attribute<const N: usize>(&mut self, words: &str, least: usize) -> Result<[f32; N], String> {
        let (mut values, mut words) = ([0.0; N], words.split_ascii_whitespace());
        for (at, value) in values.iter_mut().enumerate() {
            match words.next() {
                Some(word) => *value = self.numbers.any(word)? as f32,
                None if at < least => return Err(format!("{least} numbers are needed, not {at}")),
                None => {}
            }
        }
        Ok(if values.iter().all(|value| value.is_finite()) { values } else { [0.0; N] })
    }

    fn uv(&mut self, words: &str) -> Result<(), String> {
        let [u, v] = self.attribute(words, 1)?;
        // OBJ counts from the bottom of an image.
        self.out.polygons.uvs.push(Vec2::new(u, 1.0 - v));
        Ok(())
    }

    fn normal(&mut self, words: &str) -> Result<(), String> {
        let normal = Vec3::from(self.attribute(words, 3)?);
        self.out.polygons.normals.push(normal);
        Ok(())
    }

    fn face(&mut self, line: usize, words: &str) -> Result<(), String> {
        let Polygons { positions, uvs, normals, corners, faces, .. } = &mut self.out.polygons;
        let first = corners.len();
        for word in words.split_ascii_whitespace() {
            let mut indices = word.as_bytes().split(|&byte| byte == b'/');
            let position = indices.next().unwrap_or_default();
            let position = self.position.index(position, positions.len(), line)?;
            let mut optional = |furthest: &mut Furthest, count| match indices.next() {
                None | Some(b"" | b"0") => Ok(NONE),
                Some(word) => furthest.index(word, count, line),
            };
            let uv = optional(&mut self.uv, uvs.len())?;
            let normal = optional(&mut self.normal, normals.len())?;
            corners.push(Corner { position, uv, normal, color: position });
            if corners.len() - first > FACE_CORNERS {
                return Err(format!("a face has more than the limit of {FACE_CORNERS} corners"));
            }
        }
        if corners.len() - first < 3 {
            corners.truncate(first);
            (self.ignored, self.short_face) = (self.ignored + 1, line);
            return Ok(());
        }
        faces.push(Face {
            corners: first as u32..corners.len() as u32,
            material: self.material,
            smoothing_group: self.smoothing_group,
        });
        within_limit(corners.len() - 2 * faces.len())
    }

    fn finish(self) -> Result<Scanned, String> {
        if self.short_face > 0 && self.short_face == self.last_line {
            return Err(format!("line {}: the file is truncated within a face", self.last_line));
        }
        let mut out = self.out;
        let polygons = &mut out.polygons;
        self.position.check(polygons.positions.len(), "vertex")?;
        self.normal.check(polygons.normals.len(), "normal")?;
        // A file stripped of its `vt` lines is still a good model.
        if !polygons.uvs.is_empty() {
            self.uv.check(polygons.uvs.len(), "texture coordinate")?;
        } else if self.uv.0 > 0 {
            out.warnings.push("faces use texture coordinates, but the file has none".into());
        }
        if polygons.faces.is_empty() {
            return Err("has no faces".into());
        }
        decode_colors(&mut polygons.colors);
        out.warnings.extend(self.numbers.warning());
        if self.ignored > 0 {
            out.warnings.push(format!("{} points, lines or curves are ignored", self.ignored));
        }
        if let Some((line, keyword)) = self.unknown {
            out.warnings
                .push(format!("unknown statements are ignored, from {keyword} on line {line}"));
        }
        Ok(out)
    }
}

/// Scanners and painting programs write sRGB, from 0 to 1 or to 255. NaN marks a vertex with none.
fn decode_colors(colors: &mut [Vec4]) {
    let white = if colors.iter().any(|color| color.max_element() >= 2.0) { 255.0 } else { 1.0 };
    let decoded = |value: f32| color::decode((value / white).clamp(0.0, 1.0));
    colors.par_iter_mut().for_each(|color| {
        *color = if color.is_nan() { Vec4::ONE } else { color.truncate().map(decoded).extend(1.0) };
    });
}
