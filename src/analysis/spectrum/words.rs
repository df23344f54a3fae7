//! A band of frequencies in words.

/// As in "45 to 70 Hz", rounded outwards.
pub(crate) fn describe_band(low_hz: f64, high_hz: f64) -> String {
    let (low_hz, high_hz) = (rounded(low_hz, f64::floor), rounded(high_hz, f64::ceil));
    match (low_hz < 1000.0, high_hz < 1000.0) {
        (true, true) => format!("{low_hz} to {high_hz} Hz"),
        (true, false) => format!("{low_hz} Hz to {} kHz", high_hz / 1000.0),
        (false, _) => format!("{} to {} kHz", low_hz / 1000.0, high_hz / 1000.0),
    }
}

/// To two figures, and under 100 Hz to fives.
fn rounded(hz: f64, round: fn(f64) -> f64) -> f64 {
    let step_hz = 10_f64.powi(hz.max(1.0).log10() as i32 - 1).round().max(5.0);
    round(hz / step_hz) * step_hz
}
