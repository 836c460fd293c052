//! The members and elements that the uses of a value show it to have.

use std::collections::HashSet;
use std::ops::Range;

use super::text::Text;
use crate::front::tokens::{DEEPEST_NESTING, closing};

#[derive(Default)]
pub struct Shape<'t> {
    members: Vec<(&'t str, Self)>,
    element: Option<Box<Self>>,
    /// The tokens of each path that leads here, such as `lights[0].color`.
    pub paths: Vec<Range<usize>>,
    is_used_whole: bool,
}

pub enum Kind<'s, 't> {
    Struct(&'s [(&'t str, Shape<'t>)]),
    Array(&'s Shape<'t>),
    /// A number, a vector, a matrix or a resource.
    Plain,
}

/// How many components a vector needs to have this member, if the member is a swizzle.
fn swizzle_width(member: &str) -> Option<usize> {
    let width = |letters: &str| {
        member.chars().try_fold(0, |most: usize, own| Some(most.max(letters.find(own)? + 1)))
    };
    ["xyzw", "rgba", "stpq"]
        .into_iter()
        .find_map(width)
        .filter(|_| member.len() <= 4 && member != "step")
}

impl<'t> Shape<'t> {
    /// Of what all these variables have in common.
    pub fn of(text: &Text<'t>, uses: impl IntoIterator<Item = usize>) -> Self {
        let (mut shape, mut seen) = (Self::default(), HashSet::new());
        uses.into_iter().for_each(|at| shape.add(text, at..at + 1, &mut seen, 0));
        shape
    }

    /// Of the result of one call.
    pub fn of_call(text: &Text<'t>, call: Range<usize>) -> Self {
        let mut shape = Self::default();
        shape.add(text, call, &mut HashSet::new(), 0);
        shape
    }

    fn add(
        &mut self,
        text: &Text<'t>,
        path: Range<usize>,
        seen: &mut HashSet<usize>,
        depth: usize,
    ) {
        let Range { start, end } = path;
        self.paths.push(path);
        match text.at(end) {
            _ if depth > DEEPEST_NESTING => {}
            "." if text.at(end + 2) != "(" => {
                let name = text.at(end + 1);
                let index =
                    self.members.iter().position(|(own, _)| *own == name).unwrap_or_else(|| {
                        self.members.push((name, Self::default()));
                        self.members.len() - 1
                    });
                self.members[index].1.add(text, start..end + 2, seen, depth + 1);
            }
            "[" => {
                let path = start..closing(&text.tokens, end) + 1;
                self.element.get_or_insert_default().add(text, path, seen, depth + 1);
            }
            // WGSL's `let light = lights[0];` gives the same thing another name.
            ";" if text.before(start) == "="
                && ["let", "var"].contains(&text.at(start.wrapping_sub(3))) =>
            {
                let later = end..text.item(start).end;
                for at in text.uses(text.at(start - 2)).into_iter().filter(|at| later.contains(at))
                {
                    if seen.insert(at) {
                        self.add(text, at..at + 1, seen, depth + 1);
                    }
                }
            }
            _ => self.is_used_whole = true,
        }
    }

    pub fn kind(&self) -> Kind<'_, 't> {
        let is_field =
            |(name, _): &(&str, Self)| swizzle_width(name).is_none() && !name.starts_with("_m");
        match &self.element {
            _ if self.members.iter().any(is_field) => Kind::Struct(&self.members),
            Some(element)
                if self.members.is_empty() && (!self.is_used_whole || element.is_struct()) =>
            {
                Kind::Array(element)
            }
            _ => Kind::Plain,
        }
    }

    pub fn is_struct(&self) -> bool {
        matches!(self.kind(), Kind::Struct(_))
    }

    /// The components that its swizzles need. It is 0 if it has none.
    pub fn width(&self) -> usize {
        self.members.iter().filter_map(|(name, _)| swizzle_width(name)).max().unwrap_or(0)
    }

    pub fn is_indexed(&self) -> bool {
        self.element.is_some()
    }
}
