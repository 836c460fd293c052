//! The randomness of one test case, as a short list of numbers.
//!
//! A generator turns any such list into a valid input. So shrinking a failure only has to make the
//! list simpler, and can never leave the formula's domain.

/// Uniform numbers from 0 up to 1. Zeros give the simplest case.
pub type Choices = [f64; 32];

/// `count` cases that depend only on the seed.
pub fn draw(seed: u64, count: usize) -> Vec<Choices> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| std::array::from_fn(|_| random.f64())).collect()
}

pub struct ChoiceStream<'a> {
    choices: std::slice::Iter<'a, f64>,
    /// Drawn numbers are rounded to this many significant digits, to be easy to read.
    digits: Option<i32>,
}

impl<'a> ChoiceStream<'a> {
    pub fn new(choices: &'a Choices, digits: Option<i32>) -> Self {
        Self { choices: choices.iter(), digits }
    }

    fn next(&mut self) -> f64 {
        self.choices.next().copied().unwrap_or(0.0)
    }

    /// An integer below `count`.
    pub fn pick(&mut self, count: u32) -> u32 {
        ((self.next() * f64::from(count)) as u32).min(count - 1)
    }

    pub fn sign(&mut self) -> f64 {
        if self.pick(2) == 0 { 1.0 } else { -1.0 }
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        let value = low + self.next() * (high - low);
        self.tidy(value).clamp(low, high)
    }

    /// As likely in one decade as in another.
    pub fn logarithmic(&mut self, low: f64, high: f64) -> f64 {
        let value = low * (high / low).powf(self.next());
        self.tidy(value).clamp(low, high)
    }

    pub fn tidy(&self, value: f64) -> f64 {
        match self.digits {
            Some(digits) if value != 0.0 => {
                let unit = 10f64.powi(value.abs().log10().floor() as i32 + 1 - digits);
                (value / unit).round() * unit
            }
            _ => value,
        }
    }
}
