//! Numbers as they are shown to people.

use crate::analysis::Note;
use crate::analysis::spectrum::Resonance;

/// With a true minus sign, and never "−0".
pub(crate) fn number(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    if value < 0.0 && !is_zero(&digits) { format!("−{digits}") } else { digits }
}

/// Always with a sign.
pub(crate) fn signed(value: f64, decimals: usize) -> String {
    let text = number(value, decimals);
    if text.starts_with('−') { text } else { format!("+{text}") }
}

/// With up to `decimals` decimals and no trailing zeros.
pub(crate) fn trimmed(value: f64, decimals: usize) -> String {
    let text = number(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

fn is_zero(digits: &str) -> bool {
    digits.bytes().all(|digit| matches!(digit, b'0' | b'.'))
}

/// About four figures, with the unit.
pub(crate) fn frequency(hz: f64) -> String {
    match hz {
        ..99.995 => format!("{hz:.2} Hz"),
        ..999.95 => format!("{hz:.1} Hz"),
        ..9999.5 => format!("{hz:.0} Hz"),
        _ => format!("{:.2} kHz", hz / 1000.0),
    }
}

/// Two or three figures, with the unit.
#[cfg(feature = "plugin")]
pub(crate) fn rough_frequency(hz: f64) -> String {
    match hz {
        ..9.95 => format!("{} Hz", trimmed(hz, 1)),
        ..999.5 => format!("{hz:.0} Hz"),
        _ => format!("{} kHz", trimmed(hz / 1000.0, 1)),
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.00995 => format!("{} ms", trimmed(seconds * 1000.0, 1)),
        ..0.9995 => format!("{:.0} ms", seconds * 1000.0),
        _ => format!("{} s", trimmed(seconds, 2)),
    }
}

/// As on a transport: "1:23", or "1:23.45" with two decimals.
#[cfg(feature = "plugin")]
pub(crate) fn clock(seconds: f64, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    let rounded = (seconds.abs() * scale).round() / scale;
    let (sign, minutes) =
        (if seconds < 0.0 && rounded > 0.0 { "−" } else { "" }, (rounded / 60.0) as u64);
    let width = if decimals == 0 { 2 } else { 3 + decimals };
    let rest = format!("{:0width$.decimals$}", rounded % 60.0);
    match minutes {
        ..60 => format!("{sign}{minutes}:{rest}"),
        _ => format!("{sign}{}:{:02}:{rest}", minutes / 60, minutes % 60),
    }
}

/// The nearest note, up to where only overtones, cymbals and sibilance lie.
pub(crate) fn note(hz: f64, a4_hz: f64) -> Option<String> {
    (hz < 5000.0).then(|| Note::nearest(hz, a4_hz).0.to_string())
}

/// As in "311 Hz  D#4", and "+5.8 dB  Q 5.0".
pub(crate) fn resonance(peak: Resonance, a4_hz: f64) -> [String; 2] {
    let frequency = match peak.frequency_hz {
        hz @ ..99.95 => format!("{hz:.1} Hz"),
        hz @ ..9999.5 => format!("{hz:.0} Hz"),
        hz => format!("{:.1} kHz", hz / 1000.0),
    };
    let q = peak.q.map(|q| format!("Q {}", number(q, usize::from(q < 9.95))));
    // Around a higher one lies nothing but leakage and rounding.
    let height = match peak.height_db {
        ..60.0 => format!("{} dB", signed(peak.height_db, 1)),
        _ => "over +60 dB".to_owned(),
    };
    [(frequency, note(peak.frequency_hz, a4_hz)), (height, q)]
        .map(|(first, second)| second.map_or(first.clone(), |it| format!("{first}  {it}")))
}

/// The nearest note and the cents off it, as in "A4 +32 ¢".
#[cfg(feature = "plugin")]
pub(crate) fn pitch(hz: f64, a4_hz: f64) -> String {
    let (note, cents) = Note::nearest(hz, a4_hz);
    format!("{note} {} ¢", signed(cents, 0))
}

/// As on a mixing desk: "Left 100", "Centre", "Right 35".
#[cfg(feature = "plugin")]
pub(crate) fn pan(pan: f32) -> String {
    match (pan * 100.0).round() as i32 {
        0 => "Centre".to_owned(),
        percent @ ..0 => format!("Left {}", -percent),
        percent => format!("Right {percent}"),
    }
}

#[cfg(feature = "plugin")]
pub(crate) fn correlation(correlation: f32) -> String {
    let sign = if correlation >= 0.005 { "+" } else { "" };
    format!("{sign}{}", number(correlation.into(), 2))
}

#[cfg(all(test, feature = "plugin"))]
mod tests {
    use super::*;

    #[test]
    fn rounding_never_leaves_a_minus_zero_or_a_wrong_unit() {
        assert_eq!(number(-0.04, 1), "0.0");
        assert_eq!(signed(-0.4, 0), "+0");
        assert_eq!(trimmed(-100.0, 2), "−100");
        assert_eq!(duration(0.9999), "1 s");
        assert_eq!(
            [clock(59.996, 2), clock(3725.0, 0), clock(-0.001, 1)],
            ["1:00.00", "1:02:05", "0:00.0"]
        );
        assert_eq!(frequency(999.99), "1000 Hz");
        assert_eq!(pitch(466.16, 440.0), "A#4 +0 ¢");
    }
}
