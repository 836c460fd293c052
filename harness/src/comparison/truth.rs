//! The picture that a comparison's errors are measured against.

use std::path::Path;
use std::sync::Arc;

use lighting_core::pipeline::image::Image;
use lighting_core::scene::{CustomLighting, Scene, ViewTransform};
use lighting_core::technique::Technique;
use lightlab_assets::picture;
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_common::numbers::listed;
use lightlab_report::records::{AGAINST_FIRST, Against};
use lightlab_report::rows::distinct;
use lightlab_shader::front::{Settings, is_shader};
use lightlab_shader::response::Evaluation;
use lightlab_truth::ProgressMode;
use lightlab_truth::metrics::Truth;
use lightlab_truth::pathtrace::PathTracer;

use super::shader::Shader;
use super::variants::{Entry, Variants};
use crate::backend::Backend;
use crate::difference::Shown;
use crate::experiment::ShipSize;

enum Painter {
    Backend(Backend),
    /// A tracer that shadows only the lights with a shadow map, to judge a rasteriser by.
    Tracer(Backend),
    /// The reference, with the user's function and the name of its file.
    Shader(Arc<dyn CustomLighting>, String),
    /// An image, and the name of its file.
    File(Shown, String),
}

pub struct TruthSource {
    /// As it reads after "against".
    pub name: String,
    pub kind: Against,
    /// The scene that the truth shows.
    pub scene: Scene,
    /// The scene under the most accurate value listed for each key.
    pub most_accurate: Entry,
    /// Each way in which the truth shows something other than the variants.
    pub notes: Vec<String>,
    /// The sentence that says which keys have no more accurate end.
    pub look_only: Option<String>,
    painter: Painter,
    /// Those of the variant that the truth's scene is, if it is one.
    assignments: Option<Vec<String>>,
}

/// The value of `--truth`.
pub enum TruthOption<'a> {
    Backend(Backend),
    First,
    Shader(&'a str),
    /// `KEY=VALUE` words.
    Changes(&'a str),
    File(&'a Path, Shown),
}

impl<'a> TruthOption<'a> {
    pub fn read(option: Option<&'a str>, backend: &Backend) -> Result<Self> {
        let option =
            option.unwrap_or(if backend.is_traced() { backend.name() } else { "reference" });
        let path = Path::new(option);
        Ok(match option {
            "reference" => Self::Backend(Backend::Reference),
            "raytrace" => Self::Backend(Backend::Raytrace),
            "radiosity" => Self::Backend(Backend::Radiosity),
            "pathtrace" => Self::Backend(Backend::Pathtrace),
            "first" => Self::First,
            name if name.starts_with("shader=") || is_shader(path) => {
                Self::Shader(name.strip_prefix("shader=").unwrap_or(name))
            }
            words if words.contains('=') && !path.exists() => Self::Changes(words),
            name if files::extension(path).is_empty() && !path.exists() => {
                return Err(Error::new(format_args!(
                    "--truth {name}: expected reference, first, raytrace, radiosity, pathtrace, a shader, an image file or KEY=VALUE"
                )));
            }
            _ => Self::File(path, Shown::read(path)?),
        })
    }

    pub fn shader(&self) -> Option<&'a Path> {
        if let Self::Shader(file) = self { Some(Path::new(*file)) } else { None }
    }

    pub fn size(&self) -> Option<ShipSize> {
        let Self::File(_, Shown { light, .. }) = self else { return None };
        Some(ShipSize([light.width, light.height]))
    }
}

impl TruthSource {
    /// `settings` are for a shader that the option names.
    pub fn new(
        option: TruthOption,
        settings: &Settings,
        variants: &mut Variants,
        backend: &Backend,
    ) -> Result<Self> {
        let (assignments, look_only) = most_accurate_values(variants);
        let most_accurate = variants.entry(&assignments)?;
        let is_traced = backend.is_traced();
        let on_reference = Painter::Backend(Backend::Reference);
        let first = variants.list[0].clone();
        let (entry, painter, look_only) = match option {
            TruthOption::Backend(tracer) if tracer.is_traced() && !is_traced => {
                (most_accurate.clone(), Painter::Tracer(tracer), look_only)
            }
            TruthOption::Backend(own) => (most_accurate.clone(), Painter::Backend(own), look_only),
            TruthOption::First => (first.clone(), on_reference, None),
            TruthOption::Shader(file) => {
                let scene = &most_accurate.loaded.scene;
                let shader = Shader::read(file.as_ref(), settings, Evaluation::Exact, scene)?;
                let painter = Painter::Shader(shader.lighting()?, file.into());
                variants.note_shader(shader);
                (most_accurate.clone(), painter, look_only)
            }
            TruthOption::Changes(words) => {
                let changes = first
                    .assignments
                    .iter()
                    .cloned()
                    .chain(words.split_whitespace().map(String::from));
                let entry = variants.entry(&changes.collect::<Vec<_>>());
                (
                    entry.map_err(|error| Error::new(format_args!("--truth {words}: {error}")))?,
                    on_reference,
                    None,
                )
            }
            TruthOption::File(path, image) => {
                accept(path, &image, variants)?;
                let name = path.file_name().unwrap_or_default().to_string_lossy().into();
                (first.clone(), Painter::File(image, name), None)
            }
        };

        let drawn_by = |painter: &str| {
            let with = if entry.assignments.is_empty() { "" } else { " with " };
            format!(
                "the scene{with}{}, drawn by {painter}",
                last_of_each_key(&entry.assignments).join(" ")
            )
        };
        let (name, kind) = match &painter {
            Painter::Backend(Backend::Reference) if entry.assignments == first.assignments => {
                (AGAINST_FIRST.into(), Against::First)
            }
            Painter::Backend(backend) | Painter::Tracer(backend) => {
                (drawn_by(backend.name()), Against::Picture)
            }
            Painter::Shader(_, file) => {
                (drawn_by(&format!("reference with {file}")), Against::Picture)
            }
            Painter::File(_, name) => (name.clone(), Against::Picture),
        };
        let mut scene = entry.loaded.scene;
        if matches!(painter, Painter::Tracer(_)) {
            for variant in &variants.list {
                let lights = scene.lights.iter_mut().zip(&variant.loaded.scene.lights);
                lights.for_each(|(light, listed)| light.shadow |= listed.shadow);
            }
        }
        let mut notes = differences(&painter, &scene, backend);
        if !entry.concessions.is_empty() {
            notes.push(format!("The truth is drawn {}.", listed(&entry.concessions)));
        } else if variants.list.iter().any(|variant| !variant.concessions.is_empty())
            && !matches!(painter, Painter::File(..))
        {
            notes.push(
                "The truth keeps what those variants give up, so that counts in their error."
                    .into(),
            );
        }
        let assignments = (!matches!(painter, Painter::Tracer(_))).then_some(entry.assignments);
        Ok(Self { name, kind, scene, most_accurate, notes, look_only, painter, assignments })
    }

    pub fn is_a_file(&self) -> bool {
        matches!(self.painter, Painter::File(..))
    }

    /// Whether it is an 8-bit file, which has been through a display's transform and holds nothing
    /// above white.
    pub fn is_clipped(&self) -> bool {
        matches!(&self.painter, Painter::File(file, _) if file.is_clipped())
    }

    /// The variant that is the truth's scene.
    pub fn twin(&self, variants: &Variants) -> Option<usize> {
        let is_twin = |entry: &Entry| {
            Some(&entry.assignments) == self.assignments.as_ref() && !entry.variant.is_shader()
        };
        variants.list.iter().position(is_twin)
    }

    /// `scene` is [`Self::scene`] from some view, and `exact` the reference's picture of it. A truth
    /// with noise also gives its picture from half of its paths.
    pub fn draw(
        &self,
        scene: &Scene,
        exact: &Image,
        clips: bool,
    ) -> Result<(Truth, Option<Image>)> {
        let (image, half) = self.picture(scene, exact)?;
        let view = if self.is_clipped() { ViewTransform::default() } else { scene.view_transform };
        let truth = Truth::shown_through(image, view)?;
        Ok((if clips || self.is_clipped() { truth.clipped() } else { truth }, half))
    }

    fn picture(&self, scene: &Scene, exact: &Image) -> Result<(Image, Option<Image>)> {
        let with_half = |tracer: PathTracer| {
            let traced = tracer.draw(&ProgressMode::shown());
            (traced.image, Some(traced.half))
        };
        Ok(match &self.painter {
            Painter::Backend(Backend::Reference) => (exact.clone(), None),
            Painter::Backend(tracer @ Backend::Pathtrace) => {
                with_half(PathTracer::new(&tracer.choose(scene)?.scene)?)
            }
            Painter::Tracer(tracer @ Backend::Pathtrace) => {
                with_half(PathTracer::in_place_of_shadow_maps(&tracer.choose(scene)?.scene)?)
            }
            Painter::Backend(backend) => (backend.render(scene)?, None),
            Painter::Tracer(tracer) => (tracer.truth(scene)?, None),
            Painter::Shader(lighting, _) => {
                let mut scene = scene.clone();
                scene.custom_lighting = Some(lighting.clone());
                (Backend::Reference.render(&scene)?, None)
            }
            Painter::File(file, _) => (file.light.clone(), None),
        })
    }
}

/// For each varied key its most accurate value, or its first if none is the more accurate; then what
/// removes any shortcut that even those take. Also says which keys only change the look.
fn most_accurate_values(variants: &Variants) -> (Vec<String>, Option<String>) {
    let (mut best, mut exact, mut look_only) = (Vec::new(), Vec::new(), Vec::new());
    for (index, vary) in variants.varied.iter().enumerate() {
        let accuracy = |entry: &Entry| entry.loaded.accuracy(&vary.key).unwrap_or(0.0);
        let highest = variants.list.iter().map(accuracy).fold(f64::NEG_INFINITY, f64::max);
        let leaders = variants.list.iter().filter(|entry| accuracy(entry) == highest);
        let leaders = distinct(leaders.map(|entry| &entry.assignments[index]));
        let settings = vary.key.strip_prefix("technique.").map_or(&[][..], Technique::exact_for);
        if leaders.len() > 1 && settings.is_empty() {
            look_only.push(leaders[0].clone());
        }
        best.push(leaders[0].clone());
        exact.extend(settings.iter().map(|(key, value)| format!("technique.{key}={value}")));
    }
    let sentence = (!look_only.is_empty()).then(|| {
        let keys: Vec<_> = look_only.iter().filter_map(|word| word.split('=').next()).map(String::from).collect();
        format!(
            "The variants of {} differ in look and not in accuracy, so the first ({}) stands as the truth.",
            listed(&keys),
            listed(&look_only)
        )
    });
    (last_of_each_key(&[best, exact].concat()), sentence)
}

/// Each key once, where it first stands and with the value that it last has.
fn last_of_each_key(assignments: &[String]) -> Vec<String> {
    let groups = lightlab_report::rows::grouped(assignments, |word| {
        word.split('=').next().map(String::from)
    });
    groups.iter().map(|same| same[same.len() - 1].clone()).collect()
}

/// Checks that an image can be the truth, and counts it among the inputs.
fn accept(path: &Path, image: &Shown, variants: &mut Variants) -> Result<()> {
    let (bytes, scene) = (files::read(path, u64::MAX >> 1)?, &variants.list[0].loaded.scene);
    if picture::is_lossy(&bytes) {
        let cause = "is compressed with loss, which would count as every variant's error; save the truth as a PNG or an EXR";
        return Err(Error::in_file(path, cause));
    }
    let Image { width, height, .. } = image.light;
    if (width, height) != (scene.width, scene.height) {
        let sizes =
            format!("is {width}×{height}, and the first variant {}×{}", scene.width, scene.height);
        return Err(Error::in_file(
            path,
            format_args!("{sizes}; add --ship-size {width}x{height}"),
        ));
    }
    variants.note_input(&bytes);
    Ok(())
}

/// How a traced truth differs from what `backend` draws, beyond the approximation being measured.
fn differences(painter: &Painter, scene: &Scene, backend: &Backend) -> Vec<String> {
    let in_the_truth =
        |parts: Vec<String>| parts.into_iter().map(|part| format!("In the truth, {part}."));
    match painter {
        Painter::File(..) => Vec::new(),
        Painter::Backend(Backend::Reference) | Painter::Shader(..) => {
            let note =
                format!("The truth is rasterised, and lacks what only {} draws.", backend.name());
            backend.is_traced().then_some(note).into_iter().collect()
        }
        Painter::Backend(tracer) if tracer.name() == backend.name() => Vec::new(),
        Painter::Backend(tracer) => {
            let note = format!(
                "The truth is drawn by {}, and the variants by {}.",
                tracer.name(),
                backend.name()
            );
            std::iter::once(note).chain(in_the_truth(tracer.ignored(scene))).collect()
        }
        Painter::Tracer(tracer) => {
            let unshadowed =
                !scene.lights.is_empty() && !scene.lights.iter().any(|light| light.shadow);
            let note = "No light casts a shadow in any variant, so none does in the truth; --set lights.0.shadow=true gives one.";
            in_the_truth(tracer.differences(scene)).chain(unshadowed.then(|| note.into())).collect()
        }
    }
}
