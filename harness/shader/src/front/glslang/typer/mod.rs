//! Lowers what today's HLSL decides by types: overloads, templates and methods.
//!
//! As each function is linked, the type of each of its expressions is worked out. That tells which
//! function a call means, so only that one is linked. Where a type is not known, the call is left for
//! glslang to decide or refuse.

mod buffers;
mod calls;
mod expressions;
mod overloads;
mod statements;

pub use expressions::Declarations;
use expressions::{Typed, type_part};

use super::hlsl::THIS;
use super::part::{Edit, Instance, Part};
use crate::front::function::Skip;

/// How to write a declaration, under its own name or another, and which functions it is known to call.
pub fn lower<'a>(
    part: &Part<'a>,
    name: Option<String>,
    declarations: &mut dyn Declarations<'a>,
) -> Result<Typed<'a>, Skip> {
    let (signature, typed) = type_part(part, declarations);
    let (start, tokens) = (part.item().tokens.start, part.head_tokens());
    let this = tokens.iter().position(|token| token.text == THIS);
    let mut typed = match typed {
        Ok(typed) => typed,
        // A field that went unnoticed could be taken for a global.
        Err(at) if this.is_some() => {
            let at = (start + at).min(part.item().tokens.end - 1);
            let message = format!("`{}` is not expected here", part.file.text_at(at));
            return Err(Skip::new(message, Some(part.file.locate_or_line(at))));
        }
        Err(_) => Typed::default(),
    };
    let head = (0..signature.map_or(0, |own| own.head)).map(|at| (at, String::new()));
    let name = name.map(|name| (part.item().names[0] - start, name));
    let by_value = this.filter(|_| part.instance.takes_a_copy).map(|this| (this - 2, "in".into()));
    typed.resolved.extend(head.clone().map(|(at, _)| at));
    typed
        .edits
        .extend(head.chain(name).chain(by_value).map(|(at, word)| (at, Edit::Replace(word))));
    Ok(typed)
}

/// The forms in which to try a function that is examined by itself. A template has no call to deduce from.
pub fn trial_instances(function: &Part) -> Vec<Instance> {
    let tokens = function.head_tokens();
    let head = tokens.iter().position(|token| token.text == ">").filter(|_| function.is_template());
    let pairs = tokens[..head.unwrap_or(0)].windows(2);
    let types = pairs.filter(|pair| ["typename", "class"].contains(&pair[0].text));
    match types.map(|pair| pair[1].text).collect::<Vec<_>>() {
        none if none.is_empty() => vec![Instance::default()],
        names => ["float", "float3", "float4", "uint", "float4x4"]
            .map(|ty| Instance::all_of(&names, ty))
            .into(),
    }
}

/// Gives each token's word, as the types have changed it.
pub fn apply(edits: &[(usize, Edit)], words: &mut [std::borrow::Cow<str>]) {
    for (at, edit) in edits {
        if let Edit::Replace(word) = edit {
            words[*at] = word.clone().into();
        }
    }
    for (at, edit) in edits {
        match edit {
            Edit::Replace(_) => {}
            Edit::Before(text) => words[*at].to_mut().insert_str(0, text),
            Edit::After(text) => words[*at].to_mut().push_str(text),
        }
    }
}
