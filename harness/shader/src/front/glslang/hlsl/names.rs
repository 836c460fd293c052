//! HLSL's keywords, and the names that lowering makes.

use super::types::{Type, is_object};
use crate::front::glslang::dialect::SUFFIX;
use crate::front::glslang::items::STATEMENTS;

pub const QUALIFIERS: &str = "const static uniform extern inline export precise volatile groupshared \
    shared in out inout row_major column_major snorm unorm globallycoherent nointerpolation \
    noperspective linear centroid sample point line triangle lineadj triangleadj typedef struct";

/// The parameter that a method gets in place of its object.
pub const THIS: &str = "this_lightlab";

/// Joins a scope's name to that of a variable or a type in it. C++ reserves names that have it.
pub const JOINT: &str = "__";

/// Whether a word may start a declaration without any file declaring it.
pub fn is_keyword(word: &str) -> bool {
    Type::number(word).is_some()
        || word.trim_start_matches('u').starts_with("int64_t")
        || is_object(word)
        || QUALIFIERS
            .split(' ')
            .chain(["void", "cbuffer", "template", "typename", "unsigned"])
            .any(|own| own == word)
        || STATEMENTS.contains(&word)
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

/// The name of a function of a struct or a namespace.
pub fn member_name(name: &str, owner: &str) -> String {
    format!("{name}{SUFFIX}_{owner}")
}
