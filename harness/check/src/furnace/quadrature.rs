//! Adaptive Gauss–Kronrod integration of a colour, with an estimate of its error.

use glam::DVec3;

/// The 7-point Kronrod rule on −1..1: each node, its weight, and its weight in the 3-point Gauss rule.
const RULE: [(f64, f64, f64); 4] = [
    (0.0, 0.450_916_538_658_474, 8.0 / 9.0),
    (0.434_243_749_346_803, 0.401_397_414_775_962, 0.0),
    (0.774_596_669_241_483, 0.268_488_089_868_333, 5.0 / 9.0),
    (0.960_491_268_708_020, 0.104_656_226_026_467, 0.0),
];

/// The estimate is that of the Gauss rule's error, so the result is far better than this.
const TOLERANCE: f64 = 4e-3;

const MOST_SPLITS: usize = 60;

#[derive(Clone, Copy, Debug, Default)]
pub struct Integral {
    pub value: DVec3,
    pub error: f64,
}

impl Integral {
    /// As a fraction of the value, or of an albedo that is too small to matter.
    pub fn relative_error(self) -> f64 {
        self.error / self.value.abs().max_element().max(1e-3)
    }
}

fn panel(function: &mut impl FnMut(f64) -> DVec3, [low, high]: [f64; 2]) -> ([f64; 2], Integral) {
    let (middle, half) = ((low + high) / 2.0, (high - low) / 2.0);
    let (mut kronrod, mut gauss) = (DVec3::ZERO, DVec3::ZERO);
    for (node, fine, coarse) in RULE {
        let mut sum = function(middle + half * node);
        if node > 0.0 {
            sum += function(middle - half * node);
        }
        (kronrod, gauss) = (kronrod + fine * sum, gauss + coarse * sum);
    }
    (
        [low, high],
        Integral { value: kronrod * half, error: (kronrod - gauss).abs().max_element() * half },
    )
}

/// From the first of `breaks` to the last. The panel with the greatest error is halved until it is small.
pub fn integrate(breaks: &[f64], mut function: impl FnMut(f64) -> DVec3) -> Integral {
    let mut panels: Vec<_> =
        breaks.windows(2).map(|ends| panel(&mut function, [ends[0], ends[1]])).collect();
    let total = |panels: &[(_, Integral)]| Integral {
        value: panels.iter().map(|(_, of)| of.value).sum(),
        error: panels.iter().map(|(_, of)| of.error).sum(),
    };
    for _ in 0..MOST_SPLITS {
        if total(&panels).relative_error() <= TOLERANCE {
            break;
        }
        panels.sort_by(|a, b| a.1.error.total_cmp(&b.1.error));
        let Some(([low, high], _)) = panels.pop() else { break };
        let middle = (low + high) / 2.0;
        panels.extend([[low, middle], [middle, high]].map(|ends| panel(&mut function, ends)));
    }
    total(&panels)
}

#[test]
fn a_polynomial_is_exact_and_a_peak_is_resolved() {
    let polynomial = integrate(&[0.0, 2.0], |x| DVec3::new(x.powi(9), x, 1.0)).value;
    assert!(polynomial.abs_diff_eq(DVec3::new(102.4, 2.0, 2.0), 1e-9), "{polynomial}");
    let peak = integrate(&[-1.0, 2.0], |x| DVec3::splat(0.01 / (x * x + 1e-4))).value.x;
    assert!((peak - 100f64.atan() - 200f64.atan()).abs() < 1e-3, "{peak}");
}
