//! Reads WGSL, with each `override` that has a default as a constant: the check sets none, and naga
//! panics on writing a default that depends on another.

use naga::Module;
use naga::proc::ExpressionKindTracker;

use crate::validate::Fault;

/// Of overrides whose defaults depend on each other. Each link costs a pass over the file.
const LONGEST_CHAIN: usize = 16;

pub fn parse(source: &str) -> Result<Module, Fault> {
    let mut text = source.to_owned();
    let mut module = parse_as_it_is(&text)?;
    for _ in 0..LONGEST_CHAIN {
        let kinds = ExpressionKindTracker::from_arena(&module.global_expressions);
        let known = module.overrides.iter().filter_map(|(handle, declared)| {
            declared.init.filter(|&default| kinds.is_const(default))?;
            let range = module.overrides.get_span(handle).to_range()?;
            Some(range.start + text[range].find("override")?)
        });
        let keywords: Vec<_> = known.collect();
        if keywords.is_empty() {
            break;
        }
        // As long as the word that it replaces, so that positions stay true.
        keywords.into_iter().for_each(|at| text.replace_range(at..at + 8, "const   "));
        module = parse_as_it_is(&text)?;
    }
    Ok(module)
}

fn parse_as_it_is(text: &str) -> Result<Module, Fault> {
    naga::front::wgsl::parse_str(text)
        .map_err(|error| (error.labels().next().map(|(span, _)| span), error.message().to_owned()))
}
