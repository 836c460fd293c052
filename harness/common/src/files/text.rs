//! The text of scene files, models, `lightlab.toml` and results.
//!
//! Here the encoding is part of the file's format, and is never guessed: a stored file must always
//! give the same names and paths, and an OBJ must agree with its MTL on the name of a material.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text without its byte-order mark, and with `\n` for every line ending.
pub fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let text = match bytes[..] {
        // Version 1 of the scene file allows UTF-32, which encoding_rs lacks, and UTF-16 with no mark.
        [0xff, 0xfe, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(&bytes, u32::from_be_bytes),
        [9..127, 0, 9..127, 0, ..] => UTF_16LE.decode(&bytes).0.into(),
        [0, 9..127, 0, 9..127, ..] => UTF_16BE.decode(&bytes).0.into(),
        _ if Encoding::for_bom(&bytes).is_some() => UTF_8.decode(&bytes).0.into(),
        _ => String::from_utf8(bytes).unwrap_or_else(|not| with_windows_1252(not.as_bytes())),
    };
    tidied(text).ok_or("is not a text file")
}

/// The file's bytes followed by `addition`, in the file's own encoding and line ending.
pub fn appended(bytes: &[u8], addition: &str) -> Result<Vec<u8>, &'static str> {
    let expected = decode(bytes.into())? + addition;
    let significant: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0).collect();
    let has_crlf = memchr::memmem::find(&significant, b"\r\n").is_some();
    let addition = addition.replace('\n', if has_crlf { "\r\n" } else { "\n" });
    let utf16 = |unit: fn(u16) -> [u8; 2]| addition.encode_utf16().flat_map(unit).collect();
    let is_utf8 = str::from_utf8(bytes).is_ok();
    let windows_1252 = WINDOWS_1252.encode(if is_utf8 { "" } else { &addition }).0.into();
    // The file's encoding is the first in which the whole reads back right.
    [windows_1252, addition.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        .into_iter()
        .map(|encoded: Vec<u8>| [bytes, &encoded].concat())
        .find(|whole| decode(whole.clone()).is_ok_and(|text| text == expected))
        .ok_or("cannot be added to in its encoding; save it as UTF-8")
}

/// Keeps what is valid UTF-8, since a file that two editors saved holds both encodings.
fn with_windows_1252(bytes: &[u8]) -> String {
    let invalid = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), invalid(chunk.invalid())]).collect()
}

fn utf32(marked: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = marked.as_chunks().0.iter().skip(1).map(|&four| unit(four));
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// The text with `\n` for every line ending, or `None` if it is binary data.
pub(super) fn tidied(mut text: String) -> Option<String> {
    // Some programs end a file with a NUL, or with the end-of-file mark of DOS.
    let length = text.trim_end_matches(['\0', '\x1a']).len();
    if length == 0 && !text.is_empty() || text[..length].contains('\0') {
        return None;
    }
    text.truncate(length);
    let mut bytes = text.into_bytes();
    unify_line_ends(&mut bytes);
    String::from_utf8(bytes).ok()
}

/// How many bytes the line ending has, in text that starts with CR.
pub(super) fn line_end_length(text: &[u8]) -> usize {
    match text {
        // This is CR LF, written once more through a Windows text stream.
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        _ => 1,
    }
}

/// It works in place, since a model may be a gigabyte of text.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        (read, written) = (read + length, written + length);
        read += line_end_length(&bytes[read..]);
        bytes[written] = b'\n';
        written += 1;
    }
    bytes.drain(written..read);
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "name = 'caf\u{e9} \u{20ac}'\nx = 1\n";

    #[test]
    fn every_encoding_that_a_stored_scene_may_have_is_read() {
        let marked = format!("\u{feff}{TEXT}");
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let utf32 =
            |unit: fn(u32) -> [u8; 4]| marked.chars().flat_map(|c| unit(c.into())).collect();
        let files: [Vec<u8>; 9] = [
            TEXT.into(),
            marked.clone().into(),
            b"name = 'caf\xe9 \x80'\r\nx = 1\r\x1a".into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            utf32(u32::to_le_bytes),
            utf32(u32::to_be_bytes),
        ];
        files.into_iter().for_each(|bytes| assert_eq!(decode(bytes).unwrap(), TEXT));
    }

    #[test]
    fn a_binary_file_is_refused() {
        assert!(decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".into()).is_err());
    }
}
