//! From bytes in any usual encoding, with any line ending, to one kind of text.

/// What Windows-1252 has where Latin-1 has the controls 0x80 to 0x9f.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The text without its byte-order mark, and with `\n` for every line ending.
pub fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let mut bytes = wide_text(&bytes).map_or(bytes, String::into_bytes);
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    // Some programs end a file with a NUL, or with the end-of-file mark of DOS.
    let length = bytes.iter().rposition(|byte| !matches!(byte, 0 | 0x1a)).map_or(0, |at| at + 1);
    if length == 0 && !bytes.is_empty() || bytes[..length].contains(&0) {
        return Err("is not a text file");
    }
    bytes.truncate(length);
    unify_line_ends(&mut bytes);
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| mixed_text(error.as_bytes())))
}

/// UTF-16 or UTF-32, known by its byte-order mark or by the zeros in its first ASCII letters.
fn wide_text(bytes: &[u8]) -> Option<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&four| unit(four));
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => Some(utf32(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] => Some(utf32(u32::from_be_bytes)),
        [0xff, 0xfe, ..] | [9..127, 0, 9..127, 0, ..] => Some(utf16(u16::from_le_bytes)),
        [0xfe, 0xff, ..] | [0, 9..127, 0, 9..127, ..] => Some(utf16(u16::from_be_bytes)),
        _ => None,
    }
}

/// UTF-8 where it is valid and Windows-1252 elsewhere: one file may have met two editors.
fn mixed_text(bytes: &[u8]) -> String {
    let windows = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or('?'),
        _ => char::from(byte),
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(windows));
    }
    text
}

/// In place, since a model may be a gigabyte of text.
fn unify_line_ends(bytes: &mut Vec<u8>) {
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        (read, written) = (read + length, written + length);
        read += match bytes[read..] {
            // CR LF, written once more through a Windows text stream.
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        bytes[written] = b'\n';
        written += 1;
    }
    bytes.drain(written..read);
}
