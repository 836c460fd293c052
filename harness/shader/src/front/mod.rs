//! The front ends: from an engine's files, unedited, to one naga module for each function.

mod program;
mod settings;
mod source;

use std::path::PathBuf;

use lightlab_common::error::Result;
use lightlab_common::files;

pub use program::{Function, Parameter, Passing, Program, Skip};
pub use settings::Settings;
pub use source::{Language, Location, SourceFile};

/// Every function of these files, in order. It is an error if a path cannot be read.
pub fn read(paths: &[PathBuf], settings: &Settings) -> Result<Vec<Function>> {
    let mut functions = Vec::new();
    for path in paths {
        let text = files::read_text(path, 4 << 20)?;
        functions.extend(read_source(&path.to_string_lossy(), &text, settings)?);
    }
    Ok(functions)
}

/// As [`read`], for a file that is in memory. The ending of `name` gives the language.
pub fn read_source(name: &str, text: &str, settings: &Settings) -> Result<Vec<Function>> {
    let file = SourceFile::new(name, text);
    let from = Location::new(&file, 0..text.len());
    let map =
        source::SourceMap(vec![source::Piece { start: 0, from, is_copy: true, is_half: false }]);
    let fault = |message| lightlab_common::Error::new(format!("{name}: {message}"));
    let mut module = crate::wgsl::parse(text).map_err(|(_, message)| fault(message))?;
    module.entry_points.clear();
    let info = program::validate(&module, &map).map_err(|skip| fault(skip.to_string()))?;
    let functions = module.functions.iter().filter_map(|(handle, function)| {
        let name = function.name.clone().filter(|name| settings.wants(name))?;
        let parameters = function.arguments.iter().map(|argument| Parameter {
            name: argument.name.clone().unwrap_or_default(),
            passing: match module.types[argument.ty].inner.pointer_space() {
                Some(_) => Passing::InOut,
                None => Passing::In,
            },
            is_half: false,
        });
        let program = Program {
            module: module.clone(),
            info: info.clone(),
            function: handle,
            language: Language::Wgsl,
            parameters: parameters.collect(),
            assumed: Vec::new(),
            map: map.clone(),
            half: Default::default(),
        };
        let location = map.locate(module.functions.get_span(handle))?;
        Some(Function { name, location, program: Ok(program) })
    });
    Ok(functions.collect())
}
