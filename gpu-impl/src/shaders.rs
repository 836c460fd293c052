//! The WGSL files, and how they are put together.

use std::borrow::Cow;

use lighting_core::formulas::specular::integer_exponent;
use lighting_core::technique::{Exponent, Technique, ToonRamp};

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../shaders/", $name, ".wgsl")))),*]
    };
}

/// What both the probes and the frames include.
const FORMULAS: &[(&str, &str)] = files![
    "guards",
    "vector",
    "attenuation",
    "spot",
    "specular",
    "table",
    "fog",
    "composite",
    "ggx",
    "anisotropic",
    "factored",
    "bump",
    "ambient",
    "shadow",
    "toon",
    "wood"
];
/// The files that compose the formulas into the lighting model.
const COMPOSITION: &[(&str, &str)] = files![
    "exponent",
    "model",
    "lobe",
    "surface",
    "visibility",
    "vertex",
    "pixel",
    "reflections",
    "culling",
    "output"
];

/// The precision that a probe or a kernel computes in. Buffers always hold `f32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Float {
    F32,
    F16,
}

/// The files that hold maths. A test can replace one, to see whether anything notices.
#[derive(Clone, Debug)]
pub struct Shaders(Vec<(&'static str, Cow<'static, str>)>);

impl Default for Shaders {
    fn default() -> Self {
        Self(FORMULAS.iter().chain(COMPOSITION).map(|&(name, text)| (name, text.into())).collect())
    }
}

impl Shaders {
    /// Each file's name, without its ending, and its text.
    pub fn files(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.0.iter().map(|(name, text)| (*name, text.as_ref()))
    }

    pub fn replacing(mut self, name: &str, text: &str) -> Self {
        for file in self.0.iter_mut().filter(|file| file.0 == name) {
            file.1 = text.to_owned().into();
        }
        self
    }

    /// The first `count` files, then `rest`, at the given precision.
    fn assemble(&self, count: usize, rest: &str, float: Float) -> String {
        let text = |(name, text)| match (name, float) {
            ("guards", Float::F16) => include_str!("../shaders/guards_f16.wgsl"),
            _ => text,
        };
        let source: String = self.files().take(count).map(text).chain([rest]).collect();
        if float == Float::F16 { halved(&source) } else { source }
    }

    /// Every formula, as a file that `lightlab check` can read.
    pub fn formulas(&self, float: Float) -> String {
        self.assemble(FORMULAS.len(), "", float)
    }

    pub(crate) fn kernel(&self, float: Float, sampler_binding: Option<usize>) -> String {
        let rest = table_sampling(sampler_binding) + include_str!("../shaders/kernel.wgsl");
        self.assemble(FORMULAS.len() + 1, &rest, float) + "alias Stored = f32;"
    }

    /// Every file, with these values for its overrides, followed by the code generated for one
    /// shader variant.
    pub(crate) fn frame(&self, generated: &str, constants: &[Constant]) -> String {
        with_constants(&self.assemble(self.0.len(), generated, Float::F32), constants)
    }
}

/// Makes each `override` a `const`. When naga resolves overrides itself, it fails on code as plain as
/// `let a = vec3f(1.0); let b = a.x;`, and a frame may hold the user's code.
fn with_constants(source: &str, constants: &[Constant]) -> String {
    let fixed = |line: &str| {
        let (name, kind) = line.strip_prefix("override ")?.strip_suffix(';')?.split_once(": ")?;
        let (_, value) = constants.iter().find(|constant| constant.0 == name)?;
        Some(format!("const {name} = {kind}({});", value.get()))
    };
    source.lines().map(|line| fixed(line).unwrap_or_else(|| line.into()) + "\n").collect()
}

/// The same WGSL in half precision. `<f32>` stays: it is what a texture or a buffer stores.
fn halved(source: &str) -> String {
    let renames = [
        ("f32", "f16"),
        ("<f16>", "<f32>"),
        ("vec2f", "vec2h"),
        ("vec3f", "vec3h"),
        ("vec4f", "vec4h"),
    ];
    renames.iter().fold(source.to_owned(), |text, (from, to)| text.replace(from, to))
}

/// A value for an `override`, as the bits of an `f64`. A float would not do as a key of the pipeline
/// cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Number(u64);

impl Number {
    pub fn of(value: impl Into<f64>) -> Self {
        Self(value.into().to_bits())
    }

    fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

pub type Constant = (&'static str, Number);

/// The overrides of `exponent.wgsl`.
pub fn exponent_constants(technique: &Technique, shininess: f64) -> Vec<Constant> {
    let (multiply, is_table, is_square, is_sampled) = match technique.exponent {
        Exponent::Pow => (false, false, false, false),
        Exponent::Multiply => (true, false, false, false),
        Exponent::Table => (false, true, false, false),
        Exponent::Table2d => (false, false, true, false),
        Exponent::TableSampled => (false, false, false, true),
    };
    let is_square = is_square || technique.toon == ToonRamp::Square;
    // What a shader does not read is 0, so that materials can share it.
    let mask = (integer_exponent(shininess) + 1).next_power_of_two() - 1;
    // A shader that takes its exponent from a uniform must serve any up to 255, as `pow` does.
    let mask = if technique.constant_exponent { mask } else { mask.max(255) };
    vec![
        ("MULTIPLY", Number::of(multiply)),
        ("EXPONENT_MASK", Number::of(if multiply { mask } else { 0 })),
        ("CONSTANT_EXPONENT", Number::of(technique.constant_exponent)),
        ("SHININESS", Number::of(if technique.constant_exponent { shininess } else { 0.0 })),
        ("TABLE", Number::of(is_table)),
        ("SQUARE_TABLE", Number::of(is_square)),
        ("SAMPLED_TABLE", Number::of(is_sampled)),
        ("TABLE_SIZE", Number::of(technique.table_size)),
    ]
}

/// The function through which `exponent.wgsl` samples its table. A table of `f32` cannot be filtered
/// everywhere, so a shader that binds one must not even name a sampler with it.
pub fn table_sampling(sampler_binding: Option<usize>) -> String {
    let (declaration, value) = match sampler_binding {
        Some(binding) => (
            format!("@group(0) @binding({binding}) var power_sampler: sampler;\n"),
            "f32(textureSampleLevel(power_table, power_sampler, vec2<f32>(vec2f(u, 0.5)), 0.0).x)",
        ),
        None => (String::new(), "0.0"),
    };
    format!("{declaration}fn sample_power_table(u: f32) -> f32 {{ return {value}; }}\n")
}

pub fn as_floats(constants: &[Constant]) -> Vec<(&'static str, f64)> {
    constants.iter().map(|&(name, value)| (name, value.get())).collect()
}
