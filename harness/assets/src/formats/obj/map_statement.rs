//! Parses the arguments of an MTL texture statement such as `map_Kd`: options, and then a file name
//! that may contain spaces.

use glam::{DAffine2, DVec2};
use lighting_core::technique::Wrap;

use super::statements::{Numbers, keyword_and_rest};
use crate::asset::{Channel, MapRequest};

pub struct MapStatement {
    pub file: String,
    /// The options that would change the picture, and are not applied.
    pub ignored: Vec<String>,
    scale: DVec2,
    offset: DVec2,
    is_clamped: bool,
    channel: Option<Channel>,
    strength: f64,
}

impl MapStatement {
    pub fn parse(statement: &str, numbers: &mut Numbers) -> Self {
        let mut map = Self {
            file: String::new(),
            ignored: Vec::new(),
            scale: DVec2::ONE,
            offset: DVec2::ZERO,
            is_clamped: false,
            channel: None,
            strength: 1.0,
        };
        let mut rest = statement;
        while let Some(after) = map.option(rest, numbers, true) {
            rest = after;
        }
        // Some exporters put options after the name.
        let is_option = |&at: &usize| OPTIONS.contains(&keyword_and_rest(&rest[at + 1..]).0);
        let end = rest.match_indices([' ', '\t']).map(|(at, _)| at).find(is_option);
        let (file, mut rest) = rest.split_at(end.unwrap_or(rest.len()));
        while let Some(after) = map.option(rest.trim_start(), numbers, false) {
            rest = after;
        }
        map.file = file.trim().into();
        map
    }

    /// Reads the option that `text` starts with, if it does, and returns what follows.
    fn option<'a>(
        &mut self,
        text: &'a str,
        numbers: &mut Numbers,
        before_name: bool,
    ) -> Option<&'a str> {
        let (option, mut rest) = keyword_and_rest(text);
        let option = *OPTIONS.iter().find(|known| known.eq_ignore_ascii_case(option))?;
        let word = keyword_and_rest(rest).0.to_ascii_lowercase();
        // Up to `most` numbers. The last word is the file, even if it is called "1".
        let mut take = |most: usize| {
            let mut values = Vec::new();
            while let (word, after) = keyword_and_rest(rest)
                && values.len() < most
                && !(before_name && after.is_empty())
                && let Ok(value) = numbers.finite(word)
            {
                values.push(value);
                rest = after;
            }
            values
        };
        let pair = |values: Vec<f64>, absent| {
            DVec2::from([0, 1].map(|at| *values.get(at).unwrap_or(&absent)))
        };
        let mut is_ignored = false;
        match option {
            "-s" => self.scale = pair(take(3), 1.0),
            "-o" => self.offset = pair(take(3), 0.0),
            "-bm" => self.strength = *take(1).first().unwrap_or(&1.0),
            "-t" => is_ignored = take(3).iter().any(|&value| value != 0.0),
            "-mm" => is_ignored = ![0.0, 1.0].starts_with(&take(2)),
            _ => {
                rest = keyword_and_rest(rest).1;
                match option {
                    "-clamp" => self.is_clamped = word == "on",
                    "-imfchan" => self.channel = channel(&word),
                    // The rest are hints to a renderer's own filter.
                    _ => is_ignored = option == "-type",
                }
            }
        }
        self.ignored.extend(is_ignored.then(|| option.into()));
        Some(rest)
    }

    pub fn apply(&self, request: &mut MapRequest) {
        // The file's v runs up the image, and ours down.
        let offset = DVec2::new(self.offset.x, 1.0 - self.scale.y - self.offset.y);
        request.transform = DAffine2::from_scale_angle_translation(self.scale, 0.0, offset);
        request.sampler.wrap = [if self.is_clamped { Wrap::Clamp } else { Wrap::Repeat }; 2];
        (request.channel, request.strength) = (self.channel, self.strength);
    }
}

const OPTIONS: [&str; 14] = [
    "-s",
    "-o",
    "-t",
    "-bm",
    "-mm",
    "-clamp",
    "-imfchan",
    "-type",
    "-blendu",
    "-blendv",
    "-boost",
    "-cc",
    "-texres",
    "-colorspace",
];

/// The matte channel is alpha. Luminance and depth are the default.
fn channel(letter: &str) -> Option<Channel> {
    match letter {
        "r" => Some(Channel::Red),
        "g" => Some(Channel::Green),
        "b" => Some(Channel::Blue),
        "m" => Some(Channel::Alpha),
        _ => None,
    }
}
