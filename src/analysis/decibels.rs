//! Decibels in forms that vectorise.

/// 10·log10(power) within 0.001 dB. Zero gives about −382 dB.
#[inline(always)]
pub(crate) fn fast_db(power: f32) -> f32 {
    const DB_PER_DOUBLING: f32 = 3.010_3;
    const DB_PER_NEPER: f32 = 4.342_945;
    let bits = power.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
    // ln m = 2·atanh((m − 1) / (m + 1))
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    let ln_mantissa = 2.0 * ratio * (1.0 + square * (1.0 / 3.0 + square * 0.21));
    exponent as f32 * DB_PER_DOUBLING + ln_mantissa * DB_PER_NEPER
}

/// The inverse of [`fast_db`] within 0.001 dB, from −370 to 370 dB.
#[inline(always)]
pub(crate) fn fast_power(db: f32) -> f32 {
    // Adding this leaves the nearest whole number in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0;
    let doublings = db * (std::f32::consts::LOG2_10 / 10.0);
    let rounded = doublings + ROUNDER;
    let nepers = (doublings - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + nepers * (1.0 + nepers * (0.5 + nepers * (1.0 / 6.0 + nepers / 24.0)));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_forms_match_the_true_ones() {
        for step in -4000..4000 {
            let power = 1.0173_f32.powi(step);
            let db = 10.0 * power.log10();
            assert!((fast_db(power) - db).abs() < 1e-3, "{power}");
            assert!((10.0 * (fast_power(db) / power).log10()).abs() < 1e-3, "{power}");
        }
        assert!(fast_db(0.0) < -300.0);
    }
}
