//! One shader of a file, with its code as a front end reads it.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use lightlab_common::error::{Error, Result};
use lightlab_ir::{Bounds, Unmodelled};
use rustc_hash::FxHashSet;

use super::format::godot::{self, ShaderType};
use super::format::{self, Shader, hints};
use super::placeholders;
use super::source::{Language, Location, SourceFile};
use super::syntax::{self, Flaw};
use super::tokens::{is_in_word, tokenize};

/// In one file. Each costs as much memory as the file.
const MOST_SHADERS: usize = 200;

/// One shader: a whole file, or one of its blocks or strings.
#[derive(Debug)]
pub struct Unit {
    pub file: Arc<SourceFile>,
    /// The shader's text, at the positions that it has in the file.
    pub code: String,
    pub language: Language,
    /// The file's path with no links or `..`.
    pub real_path: PathBuf,
    /// Its bytes in the file.
    pub range: Range<usize>,
    /// Where a program pastes text into it.
    pub holes: Vec<Range<usize>>,
    /// What had to be taken out of `code` for the rest to be read.
    pub flaws: Vec<Flaw>,
    pub godot: Option<ShaderType>,
    /// The range that its material declares for a uniform, by its name.
    pub ranges: Arc<HashMap<String, Bounds>>,
    words: OnceLock<FxHashSet<Box<str>>>,
}

impl Unit {
    /// `usual` is the language of one that shows no sign of any.
    pub fn all_in(file: &Arc<SourceFile>, usual: Language) -> Result<Vec<Arc<Self>>> {
        let (path, text) = (&file.path, &file.text);
        let shaders = format::shaders(path, text);
        if shaders.len() > MOST_SHADERS {
            return Err(Error::in_file(
                path,
                format_args!(
                    "holds more than the limit of {MOST_SHADERS} shaders; if it is a bundle, audit its sources"
                ),
            ));
        }
        let real_path = path.canonicalize().unwrap_or_else(|_| path.into());
        let properties =
            if text.contains("SubShader") { hints::of_shader_lab(text) } else { Vec::new() };
        let unit = |shader: Shader| {
            let (language, (mut code, holes)) =
                (shader.language.unwrap_or(usual), shader.code(text));
            let (godot, mut ranges) = (ShaderType::of(path, &code), properties.clone());
            if godot.is_some() {
                ranges = hints::of_godot(&code);
                godot::as_glsl(&mut code);
            }
            placeholders::rename(&mut code);
            let flaws = syntax::repair(&mut code, language == Language::Wgsl);
            let (file, real_path, range) = (file.clone(), real_path.clone(), shader.range);
            let (ranges, words) = (Arc::new(ranges.into_iter().collect()), OnceLock::new());
            Arc::new(Self {
                file,
                code,
                language,
                real_path,
                range,
                holes,
                flaws,
                godot,
                ranges,
                words,
            })
        };
        Ok(shaders.into_iter().map(unit).collect())
    }

    /// A hole, as what a function that has it leaves out.
    pub fn pasted(&self, hole: &Range<usize>) -> Unmodelled {
        let location = Location::new(&self.file, hole.clone());
        let what = format!("the text that the program pastes in on line {}", location.line);
        Unmodelled { what, location: Some(location) }
    }

    /// Whether it is a part of a file, such as a string.
    pub fn is_embedded(&self) -> bool {
        self.range.len() < self.file.text.len()
    }

    /// Whether a word stands anywhere in its code or its directives.
    pub fn mentions(&self, word: &str) -> bool {
        self.vocabulary().contains(word)
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.vocabulary().iter().map(|word| &**word)
    }

    fn vocabulary(&self) -> &FxHashSet<Box<str>> {
        let all = || {
            let tokens = tokenize(&self.code, self.language == Language::Wgsl);
            let words =
                tokens.into_iter().flat_map(|token| token.text.split(|letter| !is_in_word(letter)));
            words.collect::<FxHashSet<_>>().into_iter().map(Box::from).collect()
        };
        self.words.get_or_init(all)
    }

    /// What each of its `#include` lines names, under any condition.
    pub fn includes(&self) -> impl Iterator<Item = &str> {
        let lines = self.code[self.range.start..]
            .lines()
            .filter_map(|line| line.trim().strip_prefix('#')?.trim_start().strip_prefix("include"));
        lines.filter_map(|rest| rest.split(['"', '<', '>']).nth(1))
    }

    /// The last words before a block or a string, which tell it from the others of its file.
    pub fn label(&self) -> Vec<&str> {
        let before = self.file.text[..self.range.start]
            .rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_');
        before.filter(|word| !word.is_empty()).take(3).collect()
    }

    /// Tells units apart, for as long as the library keeps them.
    pub fn id(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub fn is_beside(&self, other: &Self) -> bool {
        self.real_path.parent() == other.real_path.parent()
    }

    /// It grows with how many folders the two paths start with in common.
    pub fn nearness(&self, other: &Self) -> usize {
        let folders = [self, other].map(|unit| unit.real_path.parent().unwrap_or(Path::new("")));
        let shared = folders[0].iter().zip(folders[1]).take_while(|(a, b)| a == b).count();
        3 * shared
            + usize::from(self.is_beside(other))
            + usize::from(self.real_path == other.real_path)
    }
}
