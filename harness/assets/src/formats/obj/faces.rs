//! The faces of an OBJ file, and the statements that give them a material and a smoothing group.

use std::collections::HashMap;

use super::statements::{plain, quoted};
use crate::asset::check_counts;
use crate::asset::polygons::{Corner, FACE_CORNERS, Face, NONE};

/// The positions, the texture coordinates or the normals, as faces refer to them.
#[derive(Default)]
struct List {
    /// How many have been read so far.
    count: i64,
    /// The greatest index that a face uses, from 1, and that face's line.
    furthest: (i64, usize),
}

impl List {
    /// The index from 0.
    fn index(&mut self, word: &[u8], line: usize) -> Result<u32, String> {
        let index = match integer(word) {
            Some(relative @ ..=-1) if self.count + relative >= 0 => self.count + 1 + relative,
            Some(absolute @ 1..) => absolute,
            number => return Err(bad_index(word, number.is_some())),
        };
        if index > self.furthest.0 {
            self.furthest = (index, line);
        }
        Ok((index - 1) as u32)
    }

    fn check(&self, what: &str) -> Result<(), String> {
        match (self.count, self.furthest) {
            (count, (index, line)) if index > count => {
                Err(format!("line {line}: a face uses {what} {index}, but the file has {count}"))
            }
            _ => Ok(()),
        }
    }
}

#[cold]
fn bad_index(word: &[u8], is_number: bool) -> String {
    let word = quoted(&String::from_utf8_lossy(word));
    match is_number {
        true => format!("the index {word} is out of range; indices start at 1"),
        false => format!("{word} is not an index"),
    }
}

fn integer(word: &[u8]) -> Option<i64> {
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
pub struct Faces {
    pub corners: Vec<Corner>,
    /// The material of a face is an index into `materials`.
    pub faces: Vec<Face>,
    /// The names given to `usemtl`. The first is empty, for faces that have none.
    pub materials: Vec<String>,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    positions: List,
    uvs: List,
    normals: List,
    material_indices: HashMap<String, u32>,
    material: u32,
    smoothing_group: u32,
    /// Points, lines and curves.
    ignored: usize,
    /// The line of the latest statement, if that is a face with fewer than three corners.
    short_face: Option<usize>,
    /// The first statement that the format does not have, and its line.
    unknown: Option<(usize, String)>,
}

impl Faces {
    pub fn new() -> Self {
        let mut faces = Self::default();
        faces.use_material("");
        faces
    }

    pub fn read(&mut self, line: usize, keyword: &str, rest: &str) -> Result<(), String> {
        self.short_face = None;
        match keyword {
            "v" => self.positions.count += 1,
            "vt" => self.uvs.count += 1,
            "vn" => self.normals.count += 1,
            "f" | "fo" => self.face(line, &plain(rest))?,
            "l" | "p" | "curv" | "curv2" | "surf" => self.ignored += 1,
            "usemtl" => self.use_material(rest),
            "mtllib" => self.libraries.push(rest.into()),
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
            self.materials.push(name.into());
            self.materials.len() as u32 - 1
        });
    }

    fn face(&mut self, line: usize, words: &str) -> Result<(), String> {
        let (first, corners) = (self.corners.len(), &mut self.corners);
        for word in words.split_ascii_whitespace() {
            let mut indices = word.as_bytes().split(|&byte| byte == b'/');
            let position = self.positions.index(indices.next().unwrap_or_default(), line)?;
            let mut optional = |list: &mut List| match indices.next() {
                None | Some(b"" | b"0") => Ok(NONE),
                Some(word) => list.index(word, line),
            };
            let (uv, normal) = (optional(&mut self.uvs)?, optional(&mut self.normals)?);
            corners.push(Corner { position, uv, normal, color: position });
            if corners.len() - first > FACE_CORNERS {
                return Err(format!("a face has more than the limit of {FACE_CORNERS} corners"));
            }
        }
        if corners.len() - first < 3 {
            corners.truncate(first);
            (self.ignored, self.short_face) = (self.ignored + 1, Some(line));
            return Ok(());
        }
        self.faces.push(Face {
            corners: first as u32..corners.len() as u32,
            material: self.material,
            smoothing_group: self.smoothing_group,
        });
        check_counts(0, corners.len() - 2 * self.faces.len())
    }

    /// Checks what only the whole file shows, and returns the warnings.
    pub fn finish(&self) -> Result<Vec<String>, String> {
        if let Some(line) = self.short_face {
            return Err(format!("line {line}: the file is truncated within a face"));
        }
        if self.faces.is_empty() {
            return Err("has no faces".into());
        }
        self.positions.check("vertex")?;
        let mut warnings = Vec::new();
        for (list, what) in [(&self.normals, "normal"), (&self.uvs, "texture coordinate")] {
            match list.check(what) {
                // A file stripped of its `vn` or `vt` lines is still a good model.
                Err(_) if list.count == 0 => {
                    warnings.push(format!("faces use {what}s, but the file has none"))
                }
                checked => checked?,
            }
        }
        if self.ignored > 0 {
            warnings
                .push(format!("points, lines and curves are ignored ({} of them)", self.ignored));
        }
        if let Some((line, keyword)) = &self.unknown {
            warnings.push(format!("unknown statements are ignored, from {keyword} on line {line}"));
        }
        Ok(warnings)
    }
}
