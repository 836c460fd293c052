//! Tells a thing that was renamed from another thing that has taken its place.

use lightlab_shader::front::Compiled;

use crate::domain::spelling::is_same_name;

/// A path such as `light.color`, and whether it starts with a parameter.
pub type Path<'a> = (&'a str, bool);

/// The sources of the old function and of the new.
#[derive(Clone, Copy)]
pub struct Renaming<'a>(pub [&'a Compiled; 2]);

fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .filter(|segment| !segment.is_empty())
}

impl Renaming<'_> {
    pub fn is_port(self) -> bool {
        self.0[0].language != self.0[1].language
    }

    /// Whether `side` still has a name that `path` has and `other` lacks.
    fn has(self, side: usize, (path, is_parameter): Path, other: &str) -> bool {
        let own = segments(path).enumerate();
        let mut lacking =
            own.filter(|(_, word)| !segments(other).any(|its| is_same_name(word, its)));
        lacking.any(|(at, word)| match at == 0 && is_parameter {
            true => self.0[side].parameters.iter().any(|parameter| parameter.name == word),
            false => self.0[side].mentions(word),
        })
    }

    /// Whether `new` may be what was `old`. It is not if the new source has both. A port chooses its
    /// names afresh, so there the old source must have both too.
    pub fn allows(self, old: Path, new: Path) -> bool {
        let [old_indices, new_indices] =
            [old, new].map(|(path, _)| path.split(['[', ']']).skip(1).step_by(2));
        let is_other_element = old_indices.zip(new_indices).any(|(old, new)| old != new);
        !is_other_element
            && (!self.has(1, old, new.0) || self.is_port() && !self.has(0, new, old.0))
    }

    /// Whether the old source lacks the new name too. Only then does a name that says nothing replace another.
    pub fn is_fresh(self, old: Path, new: Path) -> bool {
        self.is_port() || new.1 || !self.has(0, new, old.0)
    }
}
