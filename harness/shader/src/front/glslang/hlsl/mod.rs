//! Lowers today's HLSL to the older language that glslang reads.
//!
//! It goes in two steps. After preprocessing, `flatten` moves whatever stands in a namespace, an enum
//! or a struct to the top level, under a name of its own. Then, as each function is linked, `typer`
//! works out the type of each expression. That tells which overload, template or method a call means,
//! so only that one is linked. Where a type is not known, the call is left for glslang to decide or refuse.

mod buffers;
mod calls;
mod flatten;
mod intrinsics;
mod overloads;
mod scopes;
mod statements;
mod typer;
mod types;

pub use flatten::{Word, flatten};
pub use overloads::Instance;
use typer::Typed;
pub use typer::{Declarations, Edit};

use super::dialect::SUFFIX;
use super::link::Part;
use crate::front::function::Skip;

/// The parameter that a method gets in place of its object.
const THIS: &str = "this_lightlab";

/// Joins a scope's name to that of a variable or a type in it. C++ reserves names that have it.
const JOINT: &str = "__";

/// Whether a word may start a declaration without any file declaring it.
pub fn is_keyword(word: &str) -> bool {
    types::Type::number(word).is_some()
        || types::is_object(word)
        || statements::QUALIFIERS
            .split(' ')
            .chain(["void", "cbuffer", "template", "typename"])
            .any(|own| own == word)
        || super::items::STATEMENTS.contains(&word)
}

/// A name as the user wrote it.
pub fn written(name: &str) -> &str {
    match name.split_once(SUFFIX) {
        Some((own, _)) => own,
        None => name,
    }
}

/// The same, or what it may have been if a scope's name was joined to it.
pub fn unqualified(name: &str) -> &str {
    written(name).rsplit(JOINT).next().unwrap_or(name)
}

/// How to write a declaration, under its own name or another, and which functions it is known to call.
pub fn lower<'a>(
    part: &Part<'a>,
    name: Option<String>,
    declarations: &mut dyn Declarations<'a>,
) -> Result<Typed<'a>, Skip> {
    let (signature, typed) = typer::type_part(part, declarations);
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
