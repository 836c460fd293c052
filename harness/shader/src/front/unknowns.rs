//! Declares the names that a function uses and no file declares, so that they are inputs.
//!
//! An engine's own code often writes such declarations. The compiler tells which type fits: each is
//! tried in turn, the widest first, since that has all the values of the narrower ones.

use lightlab_ir::Unmodelled;

use super::function::Skip;
use super::source::{Language, Location};
use super::tokens::{text_at, tokenize, words};

/// Of compilations of one function, in the search for its unknowns' types.
const MOST_TRIALS: usize = 64;

const GLSL: &str = "vec4 vec3 vec2 float int uint bool mat4 mat3 ivec2 uvec4 sampler2D samplerCube \
    sampler3D sampler2DShadow";
const WGSL: &str = "vec4f vec3f vec2f f32 i32 u32 bool mat4x4f mat3x3f vec2i vec2u vec4u sampler \
    texture_2d<f32> texture_cube<f32> texture_2d<u32>";
/// HLSL converts any numbers to any others, so there the narrowest comes first.
const HLSL: &str = "float float4 uint SamplerState Texture2D TextureCube SamplerComparisonState";
const HLSL_DIRECTIONS: [&str; 5] = ["dot", "cross", "normalize", "length", "reflect"];

pub struct Unknown {
    pub name: String,
    types: Vec<&'static str>,
    /// An index of `types`.
    tried: usize,
    first_use: Location,
}

impl Unknown {
    pub fn ty(&self) -> &'static str {
        self.types[self.tried]
    }

    pub fn is_resource(&self) -> bool {
        is_resource(self.ty())
    }
}

#[derive(Default)]
pub struct Unknowns {
    pub all: Vec<Unknown>,
    /// Why the function did not compile without them.
    first_fault: Option<Skip>,
    /// The first fault on a line that has none of them, which more likely has a cause of its own.
    other_fault: Option<Skip>,
    trials: usize,
}

impl Unknowns {
    /// Takes in why the last trial failed. The error is what to tell the user, if there is no further one.
    pub fn revise(&mut self, fault: Skip, language: Language) -> Result<(), Skip> {
        self.trials += 1;
        let line = fault.location.as_ref().map_or("", line_of);
        if let Some((name, first_use)) = fault.undeclared.clone().zip(fault.location.clone()) {
            if !is_a_value(&name, line)
                || self.trials > MOST_TRIALS
                || self.all.iter().any(|own| own.name == name)
            {
                return Err(fault);
            }
            let is_a_direction = words(line).any(|word| HLSL_DIRECTIONS.contains(&word));
            let mut types: Vec<_> = match language {
                Language::Wgsl => WGSL.split_whitespace().collect(),
                Language::Hlsl => {
                    is_a_direction.then_some("float3").into_iter().chain(HLSL.split(' ')).collect()
                }
                Language::Glsl | Language::SpirV => GLSL.split_whitespace().collect(),
            };
            // Two unknowns in one call of a texture would otherwise use up the trials.
            let hint = ["sampler", "tex", "map"]
                .into_iter()
                .find(|hint| name.to_lowercase().contains(hint));
            if let Some(hint) =
                hint.filter(|_| line.contains("texture") || line.contains(".Sample"))
            {
                types.sort_by_key(|ty| {
                    (
                        !is_resource(ty),
                        ty.to_lowercase().starts_with("sampler") != (hint == "sampler"),
                    )
                });
            }
            self.all.push(Unknown { name, types, tried: 0, first_use });
            self.first_fault.get_or_insert(fault);
            return Ok(());
        }
        // The likely culprits are those on the line at fault. They count through their types like digits.
        let is_there = |own: &Unknown| words(line).any(|word| word == own.name);
        let has_suspect = self.all.iter().any(is_there);
        if !has_suspect {
            self.other_fault.get_or_insert_with(|| fault.clone());
        }
        let suspects = self.all.iter_mut().rev().filter(|own| !has_suspect || is_there(own));
        for unknown in suspects.take(if self.trials > MOST_TRIALS { 0 } else { usize::MAX }) {
            unknown.tried = (unknown.tried + 1) % unknown.types.len();
            if unknown.tried > 0 {
                return Ok(());
            }
        }
        Err(self.other_fault.take().or(self.first_fault.take()).unwrap_or(fault))
    }

    /// Such as `vec3 normal`.
    pub fn declarations(&self) -> Vec<String> {
        self.all.iter().map(|own| format!("{} {}", own.ty(), own.name)).collect()
    }

    /// Another type may fit as well, so nothing is proved of a function that has an unknown.
    pub fn unmodelled(&self) -> impl Iterator<Item = Unmodelled> {
        self.all.iter().map(|own| Unmodelled {
            what: format!(
                "the declaration of `{}`, which no file has; it is taken as an input of type `{}`",
                own.name,
                own.ty()
            ),
            location: Some(own.first_use.clone()),
        })
    }
}

fn is_resource(ty: &str) -> bool {
    ["sampler", "texture"].iter().any(|kind| ty.to_lowercase().starts_with(kind))
}

fn line_of(location: &Location) -> &str {
    location.file.text.get(location.file.line_range(location.line)).unwrap_or("")
}

/// Whether the line uses the name as a number, a vector or a resource: not as a function, a type or a struct.
fn is_a_value(name: &str, line: &str) -> bool {
    let tokens = tokenize(line, false);
    (0..tokens.len()).filter(|&at| tokens[at].text == name).all(|at| {
        let (before, member) = (text_at(&tokens, at.wrapping_sub(1)), text_at(&tokens, at + 2));
        let is_swizzle =
            member.len() <= 4 && member.chars().all(|letter| "xyzwrgbastpq".contains(letter));
        let is_wgsl_type = before == "->"
            || before == ":" && !line.contains('?')
            || before == "<" && text_at(&tokens, at + 1) == ">";
        match text_at(&tokens, at + 1) {
            "(" => false,
            "." => is_swizzle || text_at(&tokens, at + 3) == "(",
            _ => !is_wgsl_type && !tokens.get(at + 1).is_some_and(|next| next.is_word()),
        }
    })
}
