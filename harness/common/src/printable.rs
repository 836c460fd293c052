//! Makes the user's text safe to show.
//!
//! A file's name or a line of its source may hold characters that a terminal obeys, or that XML
//! forbids. Each becomes the escape that JSON has for it, so a JSON text keeps its meaning.

fn is_unprintable(character: char) -> bool {
    match character {
        '\n' | '\t' => false,
        // These reverse the direction of the text that follows them.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        '\u{fffe}' | '\u{ffff}' => true,
        _ => character.is_control(),
    }
}

/// The text with an escape such as `\u001b` for each control character but line breaks and tabs.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.replace("\r\n", "\n").chars() {
        if is_unprintable(character) {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

#[test]
fn only_what_a_terminal_obeys_or_xml_forbids_is_escaped() {
    assert_eq!(printable("N·L\t光\r\n"), "N·L\t光\n");
    assert_eq!(printable("\u{1b}[2J\r\u{9b}\u{ffff}"), r"\u001b[2J\u000d\u009b\uffff");
}
