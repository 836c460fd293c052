//! Loads the scene under each combination of the varied values, sharing meshes and textures.

use std::collections::BTreeSet;
use std::path::Path;

use lighting_core::scene::Scene;
use lightlab_assets::load::{Loaded, Loader};
use lightlab_common::error::{Error, Result};
use lightlab_common::files;
use lightlab_common::numbers::{listed, plain};
use lightlab_report::records::variant::Setting;
use lightlab_shader::front::Settings;
use lightlab_shader::response::Evaluation;

use super::shader::{Alignment, Shader};
use super::vary::{Vary, product};
use crate::backend::Backend;
use crate::experiment::Variant;

/// Enough for the most variants at the default size.
const MOST_PIXELS: u64 = 540_000_000;

/// What a variant may give up if its values have no meaning otherwise: a key, its new value, and
/// what is then said of the variant.
const CONCESSIONS: [(&str, &str, &str); 5] = [
    ("technique.normal_mapping", "none", "without normal maps"),
    ("technique.toon", "off", "without toon ramps"),
    ("technique.clamp", "none", "without clamping"),
    ("technique.exponent", "pow", "with pow for its exponent"),
    ("technique.passes", "per-light", "in one pass a light"),
];

/// The scene under some assignments.
#[derive(Clone)]
pub struct Entry {
    pub variant: Variant,
    /// `KEY=VALUE`, first for each varied key in order.
    pub assignments: Vec<String>,
    /// With the fallback that the backend takes.
    pub loaded: Loaded,
    /// What it had to give up, as phrases.
    pub concessions: Vec<String>,
    /// Whether its shader is drawn in an emulated precision.
    pub is_emulated: bool,
}

impl Entry {
    /// How many of its assignments the other does not have.
    pub fn departures_from(&self, other: &Self) -> usize {
        usize::from(self.variant.is_shader())
            + self.assignments.iter().filter(|own| !other.assignments.contains(own)).count()
    }
}

pub struct Variants {
    pub list: Vec<Entry>,
    pub varied: Vec<Vary>,
    pub notes: Vec<String>,
    /// Those of the variants, and the truth's.
    shaders: Vec<Shader>,
    fingerprints: BTreeSet<String>,
    source: String,
    fixed: Vec<String>,
    alignment: Alignment,
    backend: Backend,
    loader: Loader,
}

impl Variants {
    /// A combination without a meaning is left out with a note. A value that fits no combination
    /// is a mistake, and an error.
    pub fn load(
        source: &str,
        fixed: &[String],
        varied: &[Vary],
        backend: &Backend,
    ) -> Result<Self> {
        let (list, notes, shaders, fingerprints, loader, alignment) = Default::default();
        let (source, fixed, backend) = (source.into(), fixed.into(), backend.clone());
        let mut variants = Self {
            list,
            varied: varied.into(),
            notes,
            shaders,
            fingerprints,
            source,
            fixed,
            alignment,
            backend,
            loader,
        };
        variants.fill().map(|()| variants)
    }

    /// The same variants with further fixed assignments, and lit as a user's shader is.
    pub fn reload(
        &mut self,
        more: impl Iterator<Item = String>,
        alignment: Alignment,
    ) -> Result<()> {
        self.fixed.extend(more.chain(alignment.assignments.clone()));
        (self.list, self.notes, self.fingerprints) =
            (Vec::new(), alignment.notes.clone(), BTreeSet::new());
        self.alignment = alignment;
        self.fill()
    }

    fn fill(&mut self) -> Result<()> {
        let (mut refused, mut pixels) = (Vec::new(), 0);
        for assignments in product(&self.varied)? {
            match self.entry(&assignments) {
                Ok(entry) => {
                    pixels += u64::from(entry.loaded.scene.width * entry.loaded.scene.height);
                    self.add(entry);
                }
                Err(error) => refused.push((assignments, error)),
            }
            if pixels > MOST_PIXELS {
                let limit = plain(MOST_PIXELS as f64);
                return Err(Error::new(format_args!(
                    "the variants have more than {limit} pixels in all, which is the limit"
                )));
            }
        }
        for (assignments, error) in refused {
            let is_used =
                |assignment| self.list.iter().any(|entry| entry.assignments.contains(assignment));
            let name = assignments.join(" ");
            match assignments.iter().all(is_used) {
                _ if self.list.is_empty() => return Err(error),
                true => self.notes.push(format!("{name} is left out: {error}")),
                false => return Err(Error::new(format_args!("--vary {name}: {error}"))),
            }
        }
        Ok(())
    }

    /// The scene under these assignments, giving up as few features as gives them a meaning.
    pub fn entry(&mut self, assignments: &[String]) -> Result<Entry> {
        let error = match self.conceding(assignments, 0) {
            Ok(entry) => return Ok(entry),
            Err(error) => error,
        };
        // A scene that is wrong by itself is the user's to fix.
        if self.loader.scene(&self.source, &self.fixed).is_err() {
            return Err(error);
        }
        let is_assigned = |key: &str| {
            assignments.iter().filter_map(|word| Setting::parse(word)).any(|set| set.key == key)
        };
        let is_open = |set: &usize| {
            CONCESSIONS
                .iter()
                .enumerate()
                .all(|(bit, (key, ..))| set >> bit & 1 == 0 || !is_assigned(key))
        };
        let mut sets: Vec<usize> = (1..1 << CONCESSIONS.len()).filter(is_open).collect();
        sets.sort_by_key(|set| set.count_ones());
        sets.into_iter().find_map(|set| self.conceding(assignments, set).ok()).ok_or(error)
    }

    /// `set` has a bit for each of the [`CONCESSIONS`] that is made.
    fn conceding(&mut self, assignments: &[String], set: usize) -> Result<Entry> {
        let made = CONCESSIONS
            .iter()
            .enumerate()
            .filter(|(bit, _)| set >> bit & 1 == 1)
            .map(|(_, made)| made);
        let mut changes = assignments.to_vec();
        changes.extend(made.clone().map(|(key, value, _)| format!("{key}={value}")));
        let mut loaded = self.loader.scene(&self.source, &[&self.fixed[..], &changes].concat())?;
        loaded.scene = settled(&loaded.scene, &changes, &self.backend)?;
        self.alignment.apply(&mut loaded.scene);
        self.fingerprints.insert(loaded.fingerprint.clone());
        let name = if assignments.is_empty() { "built-in".into() } else { assignments.join(" ") };
        Ok(Entry {
            variant: Variant::new(name, loaded.scene.clone()),
            assignments: assignments.into(),
            loaded,
            concessions: made.map(|&(.., phrase)| phrase.into()).collect(),
            is_emulated: false,
        })
    }

    fn add(&mut self, mut entry: Entry) {
        let (name, loaded) = (&mut entry.variant.name, &entry.loaded);
        if !entry.concessions.is_empty() {
            self.notes.push(format!(
                "{name} cannot be drawn as the scene is, so it is drawn {}.",
                listed(&entry.concessions)
            ));
        }
        match self.list.iter().filter(|other| other.assignments == entry.assignments).count() {
            0 => {}
            repeats => *name += &format!(" ({})", repeats + 1),
        }
        let warnings = loaded.warnings.iter().cloned().chain(self.backend.ignored(&loaded.scene));
        self.notes.extend(warnings.map(|warning| format!("Scene warning: {warning}.")));
        let size = |loaded: &Loaded| (loaded.scene.width, loaded.scene.height);
        if self.list.first().is_some_and(|first| size(&first.loaded) != size(loaded)) {
            self.notes.push("The variants differ in size, so each is stretched to the truth's before it is judged.".into());
        }
        self.list.push(entry);
    }

    /// Counts a file that is no part of the scene in the fingerprint.
    pub fn note_input(&mut self, contents: &[u8]) {
        self.fingerprints.insert(files::content_hash(contents).to_string());
    }

    /// Of the contents of all those files.
    pub fn fingerprint(&self) -> String {
        format!(
            "{:016x}",
            files::content_hash(self.fingerprints.iter().cloned().collect::<String>().as_bytes())
        )
    }

    /// Adds `entry` again, lit by the user's own function.
    pub fn add_shader(
        &mut self,
        path: &Path,
        settings: &Settings,
        evaluation: Evaluation,
        mut entry: Entry,
    ) -> Result<()> {
        let takes = match (&self.backend, evaluation) {
            (Backend::Reference, _) | (Backend::Gpu(_), Evaluation::F32) => None,
            (_, Evaluation::F16) => Some("--precision f16 is emulated by reference"),
            _ => Some("--shader runs on gpu or reference"),
        };
        if let Some(takes) = takes {
            let backend = self.backend.name();
            return Err(Error::new(format_args!("{takes}, and not on --backend {backend}")));
        }
        let mut shader = Shader::read(path, settings, evaluation, &entry.loaded.scene)?;
        entry.variant = shader.variant(&entry.loaded.scene, &self.backend)?;
        entry.loaded.scene.custom_lighting =
            entry.variant.scene().and_then(|scene| scene.custom_lighting.clone());
        entry.is_emulated = evaluation == Evaluation::F16;
        self.list.push(entry);
        self.note_shader(shader);
        Ok(())
    }

    /// Counts a shader among the inputs, and keeps it for its warnings.
    pub fn note_shader(&mut self, shader: Shader) {
        self.note_input(shader.wgsl.as_bytes());
        self.shaders.push(shader);
    }

    /// The shaders' warnings, with the faults in the pictures that have been drawn of them.
    pub fn shader_notes(&self) -> Vec<String> {
        let notes = |shader: &Shader| [shader.warnings.clone(), shader.faults()].concat();
        self.shaders.iter().flat_map(notes).collect()
    }
}

/// The scene under the fallback that the backend takes, which may not overrule a varied key.
fn settled(scene: &Scene, varied: &[String], backend: &Backend) -> Result<Scene> {
    let mut scene = backend.choose(scene)?.scene.into_owned();
    for setting in varied.iter().filter_map(|word| Setting::parse(word)) {
        let changed =
            setting.technique_key().and_then(|key| scene.technique.with(key, &setting.value));
        scene.technique = changed.unwrap_or(scene.technique);
    }
    scene.validate()?;
    Ok(scene)
}
