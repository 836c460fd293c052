//! Reads a shader's source in whatever encoding its editor used, and maps the text back to the file.
//!
//! A byte-order mark or valid UTF-8 settles the encoding, and chardetng guesses any other. The right
//! guess matters even for comments: in Shift JIS the second byte of a character can be a backslash,
//! which would join the next line to the comment.

use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use super::read::read;
use super::text::{line_end_length, tidied};
use crate::error::{Error, Result};

/// The text with `\n` for every line ending, and where its bytes are in the file.
pub fn read_source(path: &Path, limit_bytes: u64) -> Result<(String, DiskOffsets)> {
    decode_source(&read(path, limit_bytes)?).map_err(|cause| Error::in_file(path, cause))
}

/// As [`read_source`], for a file's bytes.
pub fn decode_source(bytes: &[u8]) -> Result<(String, DiskOffsets), &'static str> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let mut characters = Steps::default();
    characters.add(0, mark);
    let text = match str::from_utf8(&bytes[mark..]) {
        Ok(text) if encoding == UTF_8 => text.into(),
        _ => decode(bytes, mark, encoding, &mut characters),
    };
    let offsets =
        DiskOffsets { lines: line_steps(text.as_bytes()), characters, replaced: Steps::default() };
    let refusal =
        "is not text, or is in UTF-32 or in UTF-16 with no byte-order mark; save it as UTF-8";
    Ok((tidied(text).ok_or(refusal)?, offsets))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Decodes a byte at a time from `start`, to learn where each character ends.
fn decode(bytes: &[u8], start: usize, encoding: &'static Encoding, steps: &mut Steps) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut text, mut piece) = (String::new(), String::with_capacity(32));
    for end in start + 1..=bytes.len() {
        _ = decoder.decode_to_string(&bytes[end - 1..end], &mut piece, end == bytes.len());
        if !piece.is_empty() {
            text.extend(piece.drain(..));
            steps.add(text.len(), end);
        }
    }
    text
}

fn line_steps(text: &[u8]) -> Steps {
    let (mut steps, mut removed, mut end) = (Steps::default(), 0, 0);
    while let Some(distance) = memchr::memchr(b'\r', &text[end..]) {
        let length = line_end_length(&text[end + distance..]);
        (removed, end) = (removed + length - 1, end + distance + length);
        steps.add(end - removed, end);
    }
    steps
}

/// Maps offsets in a decoded text to offsets in its file. The default changes none.
#[derive(Clone, Debug, Default, Hash)]
pub struct DiskOffsets {
    /// From the text to what it was before parts of it were replaced.
    replaced: Steps,
    /// From the text to the same text with the file's own line endings.
    lines: Steps,
    /// From that to the file's bytes.
    characters: Steps,
}

impl DiskOffsets {
    /// Where the character that starts at `offset` starts in the file. A `\n` starts at its `\r`.
    pub fn on_disk(&self, offset: usize) -> usize {
        self.characters.map(self.lines.map(self.replaced.map(offset)))
    }

    /// For the text after replacements, each given by where it ends in the new text and in the old.
    #[must_use]
    pub fn replaced(self, ends: Vec<(usize, usize)>) -> Self {
        Self { replaced: Steps(ends), ..self }
    }
}

/// Rising pairs of an offset and its image. Between two pairs, both grow a byte at a time, so a
/// file in UTF-8 with LF needs none.
#[derive(Clone, Debug, Default, Hash)]
struct Steps(Vec<(usize, usize)>);

impl Steps {
    fn add(&mut self, from: usize, to: usize) {
        let (last_from, last_to) = self.0.last().copied().unwrap_or_default();
        if from - last_from != to - last_to {
            self.0.push((from, to));
        }
    }

    fn map(&self, offset: usize) -> usize {
        let before = &self.0[..self.0.partition_point(|&(from, _)| from <= offset)];
        let (from, to) = before.last().copied().unwrap_or_default();
        to + (offset - from)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    use super::*;

    /// Each character's offset on disk is the length of the file that holds only the text before it.
    #[track_caller]
    fn assert_read(text: &str, encode: impl Fn(&str) -> Vec<u8>) {
        for line_end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let saved = |text: &str| encode(&text.replace('\n', line_end));
            let (read, offsets) = decode_source(&saved(text)).unwrap();
            assert_eq!(read, text);
            for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
                assert_eq!(offsets.on_disk(offset), saved(&text[..offset]).len(), "{offset}");
            }
        }
    }

    #[test]
    fn unicode_is_read_and_mapped_to_the_file() {
        let text = "// caf\u{e9} \u{1f4a1}\nx = 1;\ny = 2;\n";
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
        };
        assert_read(text, |text| text.into());
        assert_read(text, |text| format!("\u{feff}{text}").into());
        assert_read(text, |text| utf16(text, u16::to_le_bytes));
        assert_read(text, |text| utf16(text, u16::to_be_bytes));
    }

    #[test]
    fn a_code_page_is_read_and_mapped_to_the_file() {
        for (comment, encoding) in [
            ("上限を設定可能", SHIFT_JIS),
            ("计算光照的漫反射部分", GBK),
            ("Рассеянный свет", WINDOWS_1251),
            ("Lumière réfléchie", WINDOWS_1252),
        ] {
            assert_read(&format!("x = 1; // {comment}\ny = 2;"), |text| {
                encoding.encode(text).0.into()
            });
        }
    }

    #[test]
    fn what_cannot_be_read_is_refused_with_the_cause() {
        for bytes in
            [&b"\xff\xfe\0\0x\0\0\0y\0\0\0"[..], b"x\0y\0", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"]
        {
            assert!(decode_source(bytes).unwrap_err().ends_with("save it as UTF-8"));
        }
    }
}
