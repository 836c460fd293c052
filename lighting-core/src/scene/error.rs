//! The error of an invalid scene, and the range checks that raise it.

use std::fmt::Display;
use std::ops::RangeInclusive;

use glam::DVec3;

use super::limits::MAGNITUDE;

/// Why a scene cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{key}` {cause}")]
pub struct SceneError {
    /// The key as a scene file spells it, such as `lights.0.color`.
    pub key: String,
    /// The rest of the sentence.
    pub cause: String,
}

impl SceneError {
    pub(crate) fn new(key: impl Display, cause: impl Display) -> Self {
        Self { key: key.to_string(), cause: cause.to_string() }
    }

    pub(super) fn within(self, table: impl Display) -> Self {
        Self::new(format!("{table}.{}", self.key), self.cause)
    }
}

pub(super) type Checked = Result<(), SceneError>;

pub(super) const ANY: RangeInclusive<f64> = -MAGNITUDE..=MAGNITUDE;

pub(super) const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=MAGNITUDE;

pub(super) const FRACTION: RangeInclusive<f64> = 0.0..=1.0;

pub(super) fn require(holds: bool, key: &str, cause: impl Display) -> Checked {
    if holds { Ok(()) } else { Err(SceneError::new(key, cause)) }
}

pub(super) fn number(key: &str, value: impl Into<f64>, range: RangeInclusive<f64>) -> Checked {
    let short = |x: f64| match x.abs() {
        0.0 | 1e-4..1e6 => x.to_string(),
        _ => format!("{x:e}"),
    };
    let value = value.into();
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high, value) = (short(*range.start()), short(*range.end()), short(value));
    Err(SceneError::new(key, format!("must be from {low} to {high}, not {value}")))
}

pub(super) fn vector(key: &str, value: DVec3, range: RangeInclusive<f64>) -> Checked {
    value.to_array().into_iter().try_for_each(|part| number(key, part, range.clone()))
}

pub(super) fn direction(key: &str, value: DVec3) -> Checked {
    require(value.is_finite() && value != DVec3::ZERO, key, "must be finite and not zero")
}

pub(super) fn at_most(key: &str, count: usize, limit: usize, what: &str) -> Checked {
    require(count <= limit, key, format_args!("makes {count} {what}; the limit is {limit}"))
}
