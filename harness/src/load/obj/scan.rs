//! A first pass over an OBJ file. It finds faults while their line is still known, enforces the
//! limits before anything is built, and keeps only the statements that carry geometry.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;

use lighting_core::scene::limits;

/// Triangulating one face takes time that grows with the square of its corners.
const FACE_CORNERS: usize = 10_000;

pub struct Face {
    /// An index into [`Scanned::materials`].
    pub material: u32,
    /// 0 is flat.
    pub smoothing_group: u32,
}

#[derive(Default)]
pub struct Scanned {
    /// Positions, normals and then faces, as OBJ text with absolute indices.
    pub geometry: String,
    pub faces: Vec<Face>,
    /// The names given to `usemtl`. The first is empty, for faces that have none.
    pub materials: Vec<String>,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    /// Points, lines and curves.
    pub ignored: usize,
}

/// Each statement with its line number: joined where a line is continued, and without comments.
pub fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    fn code(line: &str) -> &str {
        // Within a name, # is a letter: 3ds Max writes "Material#25".
        let has_name =
            ["usemtl", "newmtl", "mtllib"].iter().any(|word| line.trim_start().starts_with(word));
        let end = if has_name { line.find(" # ") } else { line.find('#') };
        line[..end.unwrap_or(line.len())]
            .trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
    }
    let mut lines = (1..).zip(text.lines().map(code));
    std::iter::from_fn(move || {
        let (number, first) = lines.find(|(_, line)| !line.is_empty())?;
        let mut statement = Cow::Borrowed(first);
        while statement.ends_with('\\') {
            let joined = statement.to_mut();
            joined.pop();
            joined.extend([" ", lines.next().map_or("", |(_, line)| line)]);
        }
        Some((number, statement))
    })
}

pub fn keyword_and_rest(statement: &str) -> (&str, &str) {
    statement
        .split_once(char::is_whitespace)
        .map_or((statement, ""), |(word, rest)| (word, rest.trim()))
}

pub fn number(word: &str) -> Result<f64, String> {
    let hint = if word.contains(',') { "; the decimal mark must be a point" } else { "" };
    word.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("`{word}` is not a finite number{hint}"))
}

/// How many positions, or normals, have been seen, and the furthest one that a face asks for.
#[derive(Default)]
struct List {
    count: i64,
    furthest: (i64, usize),
}

impl List {
    fn index(&mut self, word: &str, line: usize) -> Result<i64, String> {
        let index = match word.parse::<i64>().map_err(|_| format!("`{word}` is not an index"))? {
            relative @ ..0 => self.count + 1 + relative,
            absolute => absolute,
        };
        if index < 1 {
            return Err(format!("the index {word} is out of range; indices start at 1"));
        }
        self.furthest = self.furthest.max((index, line));
        Ok(index)
    }

    fn check(&self, what: &str) -> Result<(), String> {
        let (count, (index, line)) = (self.count, self.furthest);
        if index <= count {
            Ok(())
        } else {
            Err(format!("line {line}: a face uses {what} {index}, but the file has {count}"))
        }
    }
}

#[derive(Default)]
struct Scanner {
    out: Scanned,
    face_text: String,
    positions: List,
    normals: List,
    material_indices: HashMap<String, u32>,
    material: u32,
    smoothing_group: u32,
}

pub fn scan(text: &str) -> Result<Scanned, String> {
    let mut triangles = 0;
    for (_, statement) in statements(text).filter(|(_, statement)| statement.starts_with('f')) {
        triangles += statement.split_ascii_whitespace().count().saturating_sub(3);
        if triangles > limits::TRIANGLES {
            return Err(format!("has more than the limit of {} triangles", limits::TRIANGLES));
        }
    }
    let mut scanner = Scanner::default();
    scanner.use_material("");
    for (line, statement) in statements(text) {
        scanner.read(line, &statement).map_err(|cause| format!("line {line}: {cause}"))?;
    }
    scanner.positions.check("vertex")?;
    scanner.normals.check("normal")?;
    if scanner.out.faces.is_empty() {
        return Err("has no faces".into());
    }
    scanner.out.geometry += &scanner.face_text;
    Ok(scanner.out)
}

impl Scanner {
    fn read(&mut self, line: usize, statement: &str) -> Result<(), String> {
        match keyword_and_rest(statement) {
            (keyword @ ("v" | "vn"), rest) => self.vector(keyword, rest)?,
            ("f", rest) if rest.split_whitespace().nth(2).is_some() => self.face(line, rest)?,
            ("f" | "l" | "p" | "curv" | "curv2" | "surf", _) => self.out.ignored += 1,
            ("usemtl", name) => self.use_material(name),
            ("mtllib", names) => self.out.libraries.push(names.into()),
            ("s", group) => {
                self.smoothing_group = group.parse().unwrap_or(u32::from(group == "on"))
            }
            _ => {}
        }
        Ok(())
    }

    fn use_material(&mut self, name: &str) {
        self.material = *self.material_indices.entry(name.into()).or_insert_with(|| {
            self.out.materials.push(name.into());
            self.out.materials.len() as u32 - 1
        });
    }

    fn vector(&mut self, keyword: &str, rest: &str) -> Result<(), String> {
        let mut words = rest.split_whitespace();
        self.out.geometry += keyword;
        for _ in 0..3 {
            let word = words.next().ok_or_else(|| format!("`{keyword}` needs three numbers"))?;
            number(word)?;
            self.out.geometry.extend([" ", word]);
        }
        self.out.geometry.push('\n');
        (if keyword == "v" { &mut self.positions } else { &mut self.normals }).count += 1;
        Ok(())
    }

    fn face(&mut self, line: usize, corners: &str) -> Result<(), String> {
        if corners.split_whitespace().nth(FACE_CORNERS).is_some() {
            return Err(format!("a face has more than the limit of {FACE_CORNERS} corners"));
        }
        self.face_text.push('f');
        for corner in corners.split_whitespace() {
            let mut indices = corner.split('/');
            let position = self.positions.index(indices.next().unwrap_or(""), line)?;
            let written = match indices.nth(1).filter(|normal| !normal.is_empty()) {
                Some(normal) => {
                    write!(self.face_text, " {position}//{}", self.normals.index(normal, line)?)
                }
                None => write!(self.face_text, " {position}"),
            };
            written.map_err(|error| error.to_string())?;
        }
        self.face_text.push('\n');
        self.out
            .faces
            .push(Face { material: self.material, smoothing_group: self.smoothing_group });
        Ok(())
    }
}
