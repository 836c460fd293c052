//! Whether an adapter's timestamps or the wall clock time a comparison.

use lightlab_report::records::Timer;
use lightlab_report::statistics::Estimate;

use crate::backend::Sample;

/// Timestamps if, for every workload, they account for what the wall clock saw. A driver may
/// stamp only a part of its work, and a different part for each workload.
pub fn trusted_timer(workloads: &[Vec<Sample>], round_trip_ms: f64) -> Timer {
    let agrees = |samples: &Vec<Sample>| {
        let round_trip_ms = round_trip_ms / f64::from(samples[0].runs);
        let stamps: Option<Vec<f64>> =
            samples.iter().map(|s| s.timestamp_ms.filter(|&ms| ms > 0.0)).collect();
        stamps.is_some_and(|stamps| {
            let (stamped, wall) = (
                Estimate::of(stamps).median,
                Estimate::of(samples.iter().map(Sample::device_ms)).median,
            );
            (0.95 * wall - 2.0 * round_trip_ms..=1.02 * wall).contains(&stamped)
        })
    };
    if workloads.iter().all(agrees) { Timer::Timestamps } else { Timer::WallClock }
}

/// The host's time and the device's together.
pub fn read(timer: Timer, sample: &Sample) -> f64 {
    sample.host_ms.unwrap_or(0.0) + device_ms(timer, sample)
}

pub fn device_ms(timer: Timer, sample: &Sample) -> f64 {
    match (timer, sample.timestamp_ms) {
        (Timer::Timestamps, Some(ms)) => ms,
        _ => sample.device_ms(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn timestamps_are_used_only_where_they_agree_with_the_wall_clock() {
        let runs =
            |timestamp_ms| vec![Sample { host_ms: Some(1.0), timestamp_ms, ..Sample::of(11.0) }; 6];
        assert_eq!(trusted_timer(&[runs(Some(9.9)), runs(Some(9.6))], 0.01), Timer::Timestamps);
        assert_eq!(trusted_timer(&[runs(Some(9.0))], 0.5), Timer::Timestamps);
        for wrong in [None, Some(0.02), Some(8.0), Some(-3.0), Some(20.0)] {
            assert_eq!(trusted_timer(&[runs(Some(9.9)), runs(wrong)], 0.01), Timer::WallClock);
        }
    }
}
