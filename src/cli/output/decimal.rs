//! Numbers with a fixed count of decimals, as `{:.3}` writes them but several times as fast.

use std::io::Write;

/// Under this, the scaled value is off by much less than `NEAR_TIE`.
const MAX_UNITS: f64 = 1e9;
const NEAR_TIE: f64 = 1e-6;

/// Appends a comma and `value`, with 1 to 8 decimals.
pub(crate) fn push_field<const DECIMALS: usize>(row: &mut Vec<u8>, value: f64) {
    let scaled = value.abs() * f64::from(10_u32.pow(DECIMALS as u32));
    let whole = scaled as u32;
    let excess = scaled - f64::from(whole) - 0.5;
    if !(scaled < MAX_UNITS && excess.abs() > NEAR_TIE) {
        // Writing to a `Vec` cannot fail.
        let _ = write!(row, ",{value:.DECIMALS$}");
        return;
    }
    let mut units = whole + u32::from(excess > 0.0);
    let (mut text, mut start) = ([0; 16], 16);
    let mut prepend = |letter: u8| {
        start -= 1;
        text[start] = letter;
    };
    for place in 0.. {
        if place == DECIMALS {
            prepend(b'.');
        }
        prepend(b'0' + (units % 10) as u8);
        units /= 10;
        if units == 0 && place >= DECIMALS {
            break;
        }
    }
    if value.is_sign_negative() {
        prepend(b'-');
    }
    prepend(b',');
    row.extend_from_slice(&text[start..]);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    fn matches_the_standard_library(value: f64) {
        let mut row = Vec::new();
        push_field::<2>(&mut row, value);
        push_field::<4>(&mut row, value);
        assert_eq!(String::from_utf8(row).unwrap(), format!(",{value:.2},{value:.4}"));
    }

    #[test]
    fn ties_carries_zeros_and_non_numbers_are_written_as_usual() {
        for value in [0.0, 0.125, 0.375, 0.005, 1e-9, 9.999_99, 99_999.999_99, 1e30, f64::NAN] {
            [value, -value, value / 0.0].into_iter().for_each(matches_the_standard_library);
        }
    }

    proptest! {
        #![proptest_config(seeded_cases(4096))]

        #[test]
        fn any_number_is_written_as_usual(digits in -1.0..1.0_f64, exponent in -5..9) {
            matches_the_standard_library(digits * 10_f64.powi(exponent));
        }
    }
}
