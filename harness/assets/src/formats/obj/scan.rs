//! Parses the text of an OBJ file into polygons, in three parallel passes: faces, positions and the
//! other vertex attributes.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::faces::Faces;
use super::statements::{keyword_and_rest, statements};
use super::vertices::{Attributes, Positions};
use crate::asset::check_counts;
use crate::asset::polygons::Polygons;

pub struct Scanned {
    pub polygons: Polygons,
    /// The names given to `usemtl`, as in [`Faces`].
    pub materials: Vec<String>,
    pub libraries: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn scan(text: &str) -> Result<Scanned, String> {
    check_counts(0, least_triangles(text.as_bytes()))?;
    let (mut positions, mut attributes) = (Positions::default(), Attributes::default());
    let (mut faces, failed) = (Faces::new(), AtomicUsize::new(usize::MAX));
    // Reading numbers is most of the work, and the three kinds need nothing of each other.
    let (first, (second, third)) = rayon::join(
        || each(text, &failed, |line, keyword, rest| faces.read(line, keyword, rest)),
        || {
            rayon::join(
                || each(text, &failed, |_, keyword, rest| positions.read(keyword, rest)),
                || each(text, &failed, |_, keyword, rest| attributes.read(keyword, rest)),
            )
        },
    );
    if let Some((line, cause)) = [first, second, third].into_iter().filter_map(Result::err).min() {
        return Err(format!("line {line}: {cause}"));
    }
    let mut warnings = faces.finish()?;
    warnings.extend(positions.numbers.warning().or(attributes.numbers.warning()));
    let polygons = Polygons {
        colors: positions.take_linear_colors(),
        positions: positions.positions,
        uvs: attributes.uvs,
        normals: attributes.normals,
        corners: faces.corners,
        faces: faces.faces,
    };
    Ok(Scanned { polygons, materials: faces.materials, libraries: faces.libraries, warnings })
}

/// Hands `read` each statement's line, keyword and remainder. An error comes back with its line,
/// and no reader goes past the earliest line that has `failed`.
fn each(
    text: &str,
    failed: &AtomicUsize,
    mut read: impl FnMut(usize, &str, &str) -> Result<(), String>,
) -> Result<(), (usize, String)> {
    for (line, statement) in statements(text).take_while(|(line, _)| *line < failed.load(Relaxed)) {
        let (keyword, rest) = keyword_and_rest(&statement);
        read(line, keyword, rest).map_err(|cause| {
            failed.fetch_min(line, Relaxed);
            (line, cause)
        })?;
    }
    Ok(())
}

/// A quick count of the plainly written faces, so that too many cost no memory.
fn least_triangles(text: &[u8]) -> usize {
    let triangles = |start: usize| {
        let rest = &text[start + 2..];
        let face = &rest[..memchr::memchr2(b'\n', b'#', rest).unwrap_or(rest.len())];
        let starts_corner = |(&before, &byte): (&u8, &u8)| {
            u32::from((before == b' ') & (b'-'..=b'9').contains(&byte))
        };
        face.iter().zip(&face[1..]).map(starts_corner).fold(0, u32::wrapping_add).saturating_sub(2)
            as usize
    };
    memchr::memmem::find_iter(text, b"\nf ").map(triangles).sum()
}
