//! Tells which words of a WGSL declaration name something at module scope.

use crate::front::tokens::{Token, closing, text_at};

/// For each token, whether it is such a word: not a local, a parameter, a member or an attribute.
pub fn global_names(tokens: &[Token]) -> Vec<bool> {
    // Each local with the depth of its block. A local is in scope only after its statement.
    let (mut locals, mut pending) = (Vec::<(&str, usize)>::new(), Vec::new());
    let (mut depth, mut in_case, mut skip_to) = (0_usize, false, 0);
    let mut is_global = vec![false; tokens.len()];
    for (at, token) in tokens.iter().enumerate() {
        let (before, after) = (text_at(tokens, at.wrapping_sub(1)), text_at(tokens, at + 1));
        match token.text {
            "{" if before != "#" => {
                (depth, in_case) = (depth + 1, false);
                locals.append(&mut pending);
            }
            "}" if text_at(tokens, at.wrapping_sub(3)) != "#" => {
                depth = depth.saturating_sub(1);
                locals.retain(|&(_, block)| block <= depth);
            }
            ";" => locals.append(&mut pending),
            "case" => in_case = true,
            "builtin" | "interpolate" | "diagnostic" if before == "@" => {
                skip_to = closing(tokens, at + 1)
            }
            _ if !token.is_word() || at < skip_to || [".", "@"].contains(&before) => {}
            _ if after == "::" => is_global[at] = true,
            name if depth > 0 && ["let", "var", "const"].contains(&before) => {
                let in_for = text_at(tokens, at.wrapping_sub(3)) == "for";
                pending.push((name, depth + usize::from(in_for)));
            }
            name if after == ":" && !in_case => {
                // A parameter, or a `var<function>`. A member is in no scope.
                if text_at(tokens, 0) != "struct" {
                    pending.push((name, depth.max(1)));
                }
            }
            name => is_global[at] = !locals.iter().any(|&(local, _)| local == name),
        }
    }
    is_global
}
