//! Puts naga's errors in the user's terms. Those of its validator name parts of its own tree.

/// A part of one of naga's messages, and what to say instead. The first that is found wins.
const WORDINGS: [(&str, &str); 14] = [
    ("ncompatible operands", "the operator does not take operands of these types"),
    ("can't work with", "the operator does not take operands of these types"),
    ("`return` expression", "the value is not of the type that the function returns"),
    ("`return` value", "the value is not of the type that the function returns"),
    ("doesn't match the type stored in", "the value is not of the type of what it is assigned to"),
    ("doesn't match the type", "an argument is not of the type of its parameter"),
    ("Requires", "the call has the wrong number of arguments"),
    ("`if` condition", "the condition is no `bool`"),
    ("Composing", "the constructor is given the wrong components"),
    ("ndexing", "this cannot be indexed so"),
    ("Accessing", "this has no such element or member"),
    ("Selecting", "the arguments of `select` are not of matching types"),
    ("mage", "the texture cannot be used with these arguments"),
    ("Argument", "the function does not take arguments of these types"),
];

/// naga's parser already speaks of the source, and names nothing by a handle, such as `[3]`, or a Rust value.
pub fn in_plain_words(message: &str) -> String {
    let has_handle = message
        .split('[')
        .skip(1)
        .any(|rest| rest.starts_with(|letter: char| letter.is_ascii_digit()));
    if !has_handle && !message.contains(" { ") {
        return message.into();
    }
    let found = WORDINGS.iter().find(|(part, _)| message.contains(part));
    found.map_or("this is not valid WGSL", |(_, wording)| wording).into()
}
