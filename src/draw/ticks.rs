//! Which values a scale labels.

use super::format;
use crate::analysis::Note;
use crate::settings::FrequencyRange;

pub(super) struct Tick {
    pub(super) value: f64,
    pub(super) label: String,
    pub(super) is_major: bool,
}

/// The multiples of `step` from `low` to `high`.
pub(super) fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
    (first..=last).take(4096).map(move |index| index as f64 * step)
}

/// The smallest of 1, 2 or 5 times a power of ten that is at least `min`.
pub(super) fn decimal_step(min: f64) -> f64 {
    let decade = 10_f64.powf(min.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= min);
    factor.unwrap_or(10.0) * decade
}

/// The smallest step that is at least `min`, from `steps` if one will do.
pub(super) fn step_from(steps: &[f64], min: f64) -> f64 {
    steps.iter().copied().find(|&step| step >= min).unwrap_or_else(|| decimal_step(min))
}

/// Round frequencies at least `gap` apart, where the whole range is 1 long.
pub(super) fn frequencies(range: FrequencyRange, gap: f64) -> Vec<Tick> {
    let values = if range.octaves() < 2.5 {
        let step = decimal_step(range.high_hz - range.hz_at(1.0 - gap));
        multiples(range.low_hz, range.high_hz, step).collect()
    } else {
        roundest_first(range, gap)
    };
    let is_decade = |hz: f64| (hz.log10() - hz.log10().round()).abs() < 1e-9;
    values.into_iter().map(|hz| frequency_tick(hz, is_decade(hz))).collect()
}

/// As [`frequencies`], on an axis of evenly spaced hertz.
pub(super) fn linear_frequencies(range: FrequencyRange, gap: f64) -> Vec<Tick> {
    let step = decimal_step(gap * (range.high_hz - range.low_hz));
    let tick = |hz: f64| frequency_tick(hz, (hz / step).round() % 5.0 == 0.0);
    multiples(range.low_hz, range.high_hz, step).map(tick).collect()
}

fn frequency_tick(hz: f64, is_major: bool) -> Tick {
    let label = match hz {
        ..999.9 => format::trimmed(hz, 3),
        _ => format!("{}k", format::trimmed(hz / 1000.0, 4)),
    };
    Tick { value: hz, label, is_major }
}

fn roundest_first(range: FrequencyRange, gap: f64) -> Vec<f64> {
    const TIERS: [&[f64]; 5] = [&[1.0], &[2.0, 5.0], &[3.0, 7.0], &[1.5, 4.0], &[6.0, 8.0, 9.0]];
    let decades = range.low_hz.log10().floor() as i32..=range.high_hz.log10().ceil() as i32;
    let mut leading: Vec<f64> = vec![10.0];
    for tier in TIERS {
        let mut denser = [&leading, tier].concat();
        denser.sort_by(f64::total_cmp);
        let fits = |pair: &[f64]| (pair[1] / pair[0]).log2() >= gap * range.octaves();
        if leading.len() > 1 && !denser.windows(2).all(fits) {
            break;
        }
        leading = denser;
    }
    leading.pop();
    decades
        .flat_map(|decade| leading.iter().map(move |lead| lead * 10_f64.powi(decade)))
        .filter(|&hz| range.contains(hz))
        .collect()
}

/// Every note that touches the range.
pub(crate) fn notes_in(range: FrequencyRange, a4_hz: f64) -> impl Iterator<Item = Note> + Clone {
    let midi = |hz| Note::nearest(hz, a4_hz).0.midi();
    (midi(range.low_hz)..=midi(range.high_hz)).map(Note::from_midi)
}

pub(crate) fn is_black_key(note: Note) -> bool {
    matches!(note.midi().rem_euclid(12), 1 | 3 | 6 | 8 | 10)
}

/// Notes at least `gap` apart, where the whole range is 1 long.
pub(super) fn notes(range: FrequencyRange, a4_hz: f64, gap: f64) -> Vec<Tick> {
    let gap_semitones = gap * range.octaves() * 12.0;
    let is_labelled = |note: &Note| match gap_semitones {
        ..=0.6 => true,
        ..=1.0 => !is_black_key(*note),
        ..=3.0 => matches!(note.midi().rem_euclid(12), 0 | 4 | 7),
        _ => note.midi().rem_euclid(12 * (gap_semitones / 12.0).ceil().min(99.0) as i16) == 0,
    };
    notes_in(range, a4_hz)
        .filter(is_labelled)
        .map(|note| Tick {
            value: note.frequency_hz(a4_hz),
            label: note.to_string(),
            is_major: note.midi() % 12 == 0,
        })
        .filter(|tick| range.contains(tick.value))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    #[test]
    fn the_audio_band_is_labelled_in_ones_twos_and_fives() {
        let range = FrequencyRange { low_hz: 20.0, high_hz: 20_000.0 };
        let labels: Vec<_> = frequencies(range, 0.06).into_iter().map(|tick| tick.label).collect();
        assert_eq!(labels, ["20", "50", "100", "200", "500", "1k", "2k", "5k", "10k", "20k"]);
    }

    proptest! {
        #![proptest_config(seeded_cases(256))]

        #[test]
        fn any_zoom_has_labels_and_they_keep_their_distance(
            low_octave in 3.0..13.0_f64, octaves in 0.5..11.0_f64, gap in 0.02..0.08_f64,
        ) {
            let range =
                FrequencyRange { low_hz: low_octave.exp2(), high_hz: (low_octave + octaves).exp2() };
            for ticks in [frequencies(range, gap), notes(range, 440.0, gap)] {
                prop_assert!(ticks.len() >= 2);
                for pair in ticks.windows(2) {
                    let distance = range.fraction(pair[1].value) - range.fraction(pair[0].value);
                    prop_assert!(distance > gap * 0.999);
                }
            }
        }
    }
}
