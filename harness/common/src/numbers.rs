//! Formats numbers and lists for messages and reports.

/// An integer in full with thousands separators, and any other number to three significant digits.
pub fn plain(value: f64) -> String {
    let size = value.abs();
    if !value.is_finite() || size >= 1e12 || (size < 1e-3 && size > 0.0) {
        return format!("{value:.1e}");
    }
    if value.fract() != 0.0 && size < 100.0 {
        let text = format!("{value:.*}", (2 - size.log10().floor() as i32) as usize);
        return text.trim_end_matches('0').trim_end_matches('.').into();
    }
    let digits = format!("{size:.0}");
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if value < 0.0 { "-" } else { "" }, groups.join(","))
}

/// To five significant digits: more than any measurement has, and few enough to read in a file.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.4e}").parse().unwrap_or(value)
}

pub fn count(value: usize) -> String {
    plain(value as f64)
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [] => "none".into(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
}

#[test]
fn numbers_read_plainly() {
    let values = [0.0, 2.5, 0.012345, 99.96, 127.4, 1_048_576.0, -1200.0, 3.21e-7];
    assert_eq!(
        values.map(plain),
        ["0", "2.5", "0.0123", "100", "127", "1,048,576", "-1,200", "3.2e-7"]
    );
}
