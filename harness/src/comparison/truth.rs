//! The picture that a comparison's errors are measured against.

use std::path::Path;

use lighting_core::pipeline::image::Image;
use lighting_core::scene::Scene;
use lightlab_assets::picture::{self, Format};
use lightlab_common::color::decode;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_report::rows::distinct;

use crate::backend::Backend;
use crate::experiment::ErrorReference;

/// The light of an image file, as it shows over black.
pub fn read_light(path: &Path) -> Result<(Image, Format)> {
    let premultiplied = |[red, green, blue, alpha]: [f32; 4]| {
        [decode(red) * alpha, decode(green) * alpha, decode(blue) * alpha, alpha]
    };
    Ok(match picture::read(path)? {
        (image, Format::Exr) => (image, Format::Exr),
        (image, Format::Png) => (image.map(premultiplied), Format::Png),
    })
}

/// For each key whose values only approximate one answer, the settings that give it exactly.
const EXACT: [(&str, &[&str]); 9] = [
    ("shading", &["shading=fragment"]),
    ("space", &["space=world"]),
    ("exponent", &["exponent=pow"]),
    ("viewer", &["viewer=local"]),
    ("fog_distance", &["fog_distance=fragment"]),
    ("fog_function", &["fog_function=formula"]),
    ("normal_mapping", &["normal_mapping=world"]),
    ("table_size", &["exponent=pow", "fog_function=formula"]),
    ("table_bits", &["exponent=pow", "fog_function=formula"]),
];

/// `exact` are the changes that undo the first variant's shortcuts.
pub fn error_reference(
    truth: &str,
    warn: fn(&str),
    exact: &[String],
    first_with: impl Fn(&[String]) -> Result<Scene>,
) -> Result<ErrorReference> {
    let drawn = |backend: Backend, changes: &[String]| {
        let scene = first_with(changes)?;
        backend.ignored(&scene).iter().for_each(|part| warn(&format!("--truth: {part}")));
        let with = if changes.is_empty() { "" } else { " with " };
        let name =
            format!("the first variant{with}{}, drawn by {}", changes.join(" "), backend.name());
        Ok(ErrorReference::picture(&name, move || backend.render(&scene)))
    };
    let path = Path::new(truth);
    match truth {
        "first" => Ok(ErrorReference::First),
        "reference" if exact.is_empty() => Ok(ErrorReference::First),
        "reference" => drawn(Backend::Reference, exact),
        "raytrace" => drawn(Backend::Raytrace, exact),
        "radiosity" => drawn(Backend::Radiosity, exact),
        words if words.contains('=') && !path.exists() => drawn(
            Backend::Reference,
            &words.split_whitespace().map(String::from).collect::<Vec<_>>(),
        )
        .map_err(|error: Error| Error::new(format_args!("--truth {words}: {error}"))),
        name if files::extension(path).is_empty() && !path.exists() => {
            Err(Error::new(format_args!(
                "--truth {name}: expected reference, first, raytrace, radiosity, an image file or KEY=VALUE"
            )))
        }
        _ => {
            let (image, scene) = (read_light(path)?.0, first_with(&[])?);
            let (width, height) = (image.width, image.height);
            if (width, height) != (scene.width, scene.height) {
                return Err(Error::in_file(
                    path,
                    format_args!(
                        "is {width}×{height}, and the first variant {}×{}; add --set image.width={width} --set image.height={height}",
                        scene.width, scene.height
                    ),
                ));
            }
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            Ok(ErrorReference::picture(&name, move || Ok(image)))
        }
    }
}

/// What undoes the shortcuts among these, so that listing one first does not make it the truth.
pub fn without_shortcuts(assignments: &[String]) -> Vec<String> {
    let keys =
        assignments.iter().filter_map(|word| word.strip_prefix("technique.")?.split('=').next());
    let exact =
        keys.filter_map(|key| EXACT.iter().find(|exact| exact.0 == key)).flat_map(|exact| exact.1);
    let changes = exact.map(|setting| format!("technique.{setting}"));
    distinct(changes.filter(|change| !assignments.contains(change)))
}
