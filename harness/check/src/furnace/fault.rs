//! The laws that a BRDF or a normal distribution can break, each with its example.

use serde::Serialize;

use crate::diagnostic::words::value;

/// What a function was tested as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A BRDF, whose directional albedo must not pass 1.
    Brdf,
    /// A normal distribution. Its "albedo" is its integral times N·H, which must be 1.
    Distribution,
}

/// One integral.
#[derive(Clone, Debug)]
pub struct Row {
    /// The function's other parameters. A vector has the value in every component.
    pub parameters: Vec<(String, f64)>,
    /// N·V.
    pub cos_view: f64,
    /// The view's angle from the tangent, in degrees.
    pub azimuth: f64,
    /// In each channel.
    pub albedo: [f64; 3],
}

/// A law that a function breaks, with the worst example found.
#[derive(Clone, Debug)]
pub enum Fault {
    /// Its albedo is more than 1% above 1.
    GainsEnergy(Row),
    /// A distribution's integral is more than 1% from 1.
    NotNormalised(Row),
    /// It is undefined for too many directions to be integrated.
    Undefined(Row),
    /// It is below 0.
    Negative {
        /// The directions, in a frame whose normal is +z, and the other parameters.
        input: Vec<(String, Vec<f64>)>,
        /// The BRDF there.
        value: Vec<f64>,
    },
    /// Swapping the light and the eye changes it by more than 1%.
    NotReciprocal {
        /// The directions, in a frame whose normal is +z, and the other parameters.
        input: Vec<(String, Vec<f64>)>,
        /// The BRDF there.
        value: Vec<f64>,
        /// The BRDF with the light and the eye swapped.
        swapped: Vec<f64>,
        /// Whether the two would agree if the function's result included N·L.
        has_cosine: bool,
    },
}

impl Fault {
    /// As the JSON spells it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::GainsEnergy(_) => "gains energy",
            Self::NotNormalised(_) => "not normalised",
            Self::Undefined(_) => "undefined",
            Self::Negative { .. } => "negative",
            Self::NotReciprocal { .. } => "not reciprocal",
        }
    }

    pub(super) fn input(&self, kind: Option<Kind>) -> Vec<(String, Vec<f64>)> {
        match self {
            Self::GainsEnergy(row) | Self::NotNormalised(row) | Self::Undefined(row) => {
                let view = (kind == Some(Kind::Brdf)).then(|| ("n_dot_v".to_owned(), row.cos_view));
                let turn = (row.azimuth != 0.0).then(|| ("azimuth".to_owned(), row.azimuth));
                let all = view.into_iter().chain(turn).chain(row.parameters.iter().cloned());
                all.map(|(name, value)| (name, vec![value])).collect()
            }
            Self::Negative { input, .. } | Self::NotReciprocal { input, .. } => input.clone(),
        }
    }

    pub(super) fn message(&self) -> String {
        let greatest = |row: &Row| row.albedo.into_iter().fold(f64::MIN, f64::max);
        match self {
            Self::GainsEnergy(row) => {
                format!("it reflects {:.3} times the light that it receives", greatest(row))
            }
            Self::NotNormalised(row) => {
                format!("its integral is {:.3}, and should be 1", greatest(row))
            }
            Self::Undefined(_) => {
                "it has no value for many directions; `lightlab audit` shows why".into()
            }
            Self::Negative { value: given, .. } => format!("it is {}", value(given)),
            Self::NotReciprocal { value: given, swapped, has_cosine, .. } => {
                let hint = if *has_cosine {
                    ". It seems to include N·L: if so, pass --with-cosine"
                } else {
                    ""
                };
                format!("it is {}, and {} with l and v swapped{hint}", value(given), value(swapped))
            }
        }
    }
}
