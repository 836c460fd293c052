//! Finds the file that a WESL or naga_oil module path names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::front::library::{Library, Unit};
use crate::front::source::Language;

/// What follows naga_oil's `#define_import_path`.
pub fn import_path(unit: &Unit) -> Option<&str> {
    let mut lines = unit.code.lines().filter_map(|l| l.trim().strip_prefix("#define_import_path"));
    lines.next()?.split_whitespace().next()
}

pub fn find_module<'a>(library: &'a Library, from: &Unit, path: &[&str]) -> Option<&'a Arc<Unit>> {
    let (&package, rest) = path.split_first()?;
    if package.starts_with('"') {
        return rest.is_empty().then(|| library.include(from, package.trim_matches('"')))?;
    }
    let file = |path: PathBuf| {
        ["wesl", "wgsl"].iter().find_map(|ending| library.first_in(&path.with_extension(ending)))
    };
    let under = |root: &Path, segments: &[&str]| match segments {
        [] => file(root.join("package")).or_else(|| file(root.join("lib"))),
        _ => file(root.join(segments.join("/"))),
    };
    let shaders = || library.neighbors.iter().filter(|unit| unit.language == Language::Wgsl);
    match package {
        "super" => {
            let steps = path.iter().take_while(|&&segment| segment == "super").count();
            under(from.real_path.ancestors().nth(steps)?, &path[steps..])
        }
        "package" => library.roots(from).find_map(|root| under(root, rest)),
        _ => {
            let name = path.join("::");
            let declared = shaders().filter(|unit| import_path(unit) == Some(&name));
            declared.max_by_key(|unit| unit.nearness(from)).or_else(|| {
                // A package is a folder of its name, near this file or above one on the search path.
                let above = shaders().filter_map(|unit| {
                    unit.real_path.ancestors().find(|folder| folder.ends_with(package))?.parent()
                });
                let mut roots: Vec<_> = library.roots(from).chain(above).collect();
                roots.dedup();
                roots.into_iter().find_map(|root| {
                    let folder = root.join(package);
                    under(root, path).or_else(|| under(&folder.join("src"), rest))
                })
            })
        }
    }
}
