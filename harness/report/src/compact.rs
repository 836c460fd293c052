//! Small pictures, for a report that is to be committed or mailed.

use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use lightlab_common::error::{Error, Result};

use crate::records::{Attachment, Results};

const MOST_PIXELS: f64 = 200.0 * 150.0;
const QUALITY: u8 = 70;

const NOTE: &str =
    "The pictures are reduced JPEG copies. Every error was measured on the originals.";

/// A failed frame's images stay as they are, since single pixels matter there.
pub fn shrink_pictures(results: &mut Results, files: &mut [Attachment]) -> Result<()> {
    for run in &mut results.others {
        shrink_pictures(run, files)?;
    }
    for picture in &mut results.pictures {
        for name in std::iter::once(&mut picture.file).chain(&mut picture.error_map) {
            let file = files.iter_mut().find(|file| file.name == *name);
            if let (Some(file), Some(stem)) = (file, name.strip_suffix(".png")) {
                *name = format!("{stem}.jpg");
                *file = Attachment { name: name.clone(), bytes: small_jpeg(file)? };
            }
        }
    }
    if !results.notes.iter().any(|note| note == NOTE) {
        results.notes.push(NOTE.into());
    }
    Ok(())
}

fn small_jpeg(file: &Attachment) -> Result<Vec<u8>> {
    let fault = |error| Error::in_file(file.name.as_ref(), error);
    let image = image::load_from_memory(&file.bytes).map_err(fault)?;
    let sides = [image.width(), image.height()].map(f64::from);
    let scale = (MOST_PIXELS / (sides[0] * sides[1])).sqrt().min(1.0);
    let [width, height] = sides.map(|side| (side * scale).ceil() as u32);
    let small = image.resize_exact(width, height, FilterType::Triangle).into_rgb8();
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, QUALITY).encode_image(&small).map_err(fault)?;
    Ok(jpeg)
}
