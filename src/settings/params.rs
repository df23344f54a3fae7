//! The host parameters. Projects and automation refer to their IDs and ranges, so these are fixed.

use std::ops::RangeInclusive;
use std::sync::Arc;

use nice_plug::prelude::{
    BoolParam, EnumParam, FloatParam, FloatRange, IntParam, IntRange, Param, Params,
};

use super::param_values::Channel;
use super::{AlignmentChoice, ModeChoice, ParamValues, WindowChoice};
use crate::files::number::read_typed;

pub(super) const MAX_WINDOW_MS: RangeInclusive<f32> = 5.0..=4000.0;
const BINS_PER_SEMITONE: RangeInclusive<i32> = 1..=8;
const WIDTH: RangeInclusive<f32> = 1.0..=8.0;
const CROSSOVER_HZ: RangeInclusive<f32> = 200.0..=4000.0;
const SEMITONES_PER_OCTAVE: i32 = 12;

#[derive(Params)]
pub(crate) struct AnalysisParams {
    #[id = "mode"]
    pub(crate) mode: EnumParam<ModeChoice>,
    /// In bins per semitone, so that every step keeps bins on notes. It reads as bins per octave.
    #[id = "resolution"]
    pub(crate) resolution: IntParam,
    /// In milliseconds.
    #[id = "max_window"]
    pub(crate) max_window: FloatParam,
    #[id = "window"]
    pub(crate) window: EnumParam<WindowChoice>,
    #[id = "alignment"]
    pub(crate) alignment: EnumParam<AlignmentChoice>,
    #[id = "channel"]
    pub(crate) channel: EnumParam<Channel>,
    #[id = "sharpen"]
    pub(crate) sharpen: BoolParam,
    #[id = "width"]
    pub(crate) width: FloatParam,
    /// In hertz.
    #[id = "crossover"]
    pub(crate) crossover: FloatParam,
    #[id = "adaptive"]
    pub(crate) adaptive: BoolParam,
    #[id = "stereo"]
    pub(crate) stereo: BoolParam,
}

impl Default for AnalysisParams {
    fn default() -> Self {
        Self::with_defaults(ParamValues::factory())
    }
}

impl AnalysisParams {
    pub(crate) fn with_defaults(values: ParamValues) -> Self {
        const TIME_UNITS: &[(&str, f32)] = &[("ms", 1.0), ("s", 1000.0), ("sec", 1000.0)];
        const HZ_UNITS: &[(&str, f32)] = &[("hz", 1.0), ("k", 1000.0), ("khz", 1000.0)];
        const FACTOR_UNITS: &[(&str, f32)] = &[("x", 1.0), ("×", 1.0)];
        let ParamValues { max_window_ms, crossover_hz, .. } = values;
        Self {
            mode: EnumParam::new("Mode", values.mode),
            resolution: resolution(values.bins_per_octave),
            max_window: quantity("Max Window", max_window_ms, MAX_WINDOW_MS, 0.25, TIME_UNITS)
                .with_unit(" ms"),
            window: EnumParam::new("Window", values.window),
            alignment: EnumParam::new("Alignment", values.alignment),
            channel: EnumParam::new("Channel", values.channel),
            sharpen: BoolParam::new("Sharpen", values.sharpen),
            width: quantity("Filter Width", values.width, WIDTH, 0.5, FACTOR_UNITS).with_unit("x"),
            crossover: quantity("Crossover", crossover_hz, CROSSOVER_HZ, 0.5, HZ_UNITS)
                .with_unit(" Hz"),
            adaptive: BoolParam::new("Adaptive", values.adaptive),
            stereo: BoolParam::new("Stereo", values.stereo),
        }
    }

    pub(crate) fn values(&self) -> ParamValues {
        ParamValues {
            mode: self.mode.value(),
            bins_per_octave: (self.resolution.value() * SEMITONES_PER_OCTAVE).unsigned_abs(),
            max_window_ms: finite_value(&self.max_window),
            window: self.window.value(),
            alignment: self.alignment.value(),
            channel: self.channel.value(),
            stereo: self.stereo.value(),
            sharpen: self.sharpen.value(),
            adaptive: self.adaptive.value(),
            width: finite_value(&self.width),
            crossover_hz: finite_value(&self.crossover),
        }
    }
}

/// The framework lets a host's NaN through.
fn finite_value(param: &FloatParam) -> f32 {
    Some(param.value()).filter(|value| value.is_finite()).unwrap_or(param.default_plain_value())
}

fn resolution(bins_per_octave: u32) -> IntParam {
    const UNITS: &[(&str, f32)] = &[("/oct", 1.0), ("/octave", 1.0), ("bins/oct", 1.0)];
    let (min, max) = BINS_PER_SEMITONE.into_inner();
    let default = bins_per_octave as i32 / SEMITONES_PER_OCTAVE;
    let per_octave = (min * SEMITONES_PER_OCTAVE) as f32..=(max * SEMITONES_PER_OCTAVE) as f32;
    IntParam::new("Resolution", default, IntRange::Linear { min, max })
        .with_unit(" /oct")
        .with_value_to_string(Arc::new(|value| (value * SEMITONES_PER_OCTAVE).to_string()))
        .with_string_to_value(Arc::new(move |text| {
            let per_semitone =
                parse_quantity(text, UNITS, per_octave.clone())? / SEMITONES_PER_OCTAVE as f32;
            Some((per_semitone.round() as i32).clamp(min, max))
        }))
}

/// A positive parameter that shows three digits and takes any of `units` when typed.
fn quantity(
    name: &str,
    default: f32,
    range: RangeInclusive<f32>,
    skew: f32,
    units: &'static [(&str, f32)],
) -> FloatParam {
    let (min, max) = range.into_inner();
    FloatParam::new(name, default, FloatRange::Skewed { min, max, factor: skew })
        .with_value_to_string(Arc::new(three_digits))
        .with_string_to_value(Arc::new(move |text| parse_quantity(text, units, min..=max)))
}

fn three_digits(value: f32) -> String {
    format!("{value:.2e}").parse().unwrap_or(value).to_string()
}

/// A number times the factor of its optional unit.
fn parse_quantity(text: &str, units: &[(&str, f32)], range: RangeInclusive<f32>) -> Option<f32> {
    let text: String = text.to_lowercase().split_whitespace().collect();
    let is_numeric =
        |symbol: char| symbol.is_ascii_digit() || matches!(symbol, '.' | ',' | '\'' | '’');
    let (number, unit) =
        text.split_at(text.find(|symbol| !is_numeric(symbol)).unwrap_or(text.len()));
    let factor = match unit {
        "" => 1.0,
        _ => units.iter().find(|(name, _)| *name == unit)?.1,
    };
    let range = f64::from(*range.start())..=f64::from(*range.end());
    let value = read_typed(number, factor.into(), range)? as f32;
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    fn retyped(param: &impl Param, text: &str) -> Option<String> {
        Some(param.normalized_value_to_string(param.string_to_normalized_value(text)?, true))
    }

    #[test]
    fn typed_values_take_the_units_that_people_write() {
        let params = AnalysisParams::default();
        for (text, shown) in
            [("20", "20 ms"), ("20MS", "20 ms"), (" 1,5 s", "1500 ms"), ("99 s", "4000 ms")]
        {
            assert_eq!(retyped(&params.max_window, text).unwrap(), shown);
        }
        for text in ["1,000 ms", "1.000 ms", "1 000", "1'000ms", "1,000.0", "1.000,0", "1,000 s"] {
            assert_eq!(retyped(&params.max_window, text).unwrap(), "1000 ms", "{text}");
        }
        assert_eq!(retyped(&params.max_window, "0,125 s").unwrap(), "125 ms");
        assert_eq!(retyped(&params.max_window, "5,000 ms").unwrap(), "5 ms");
        assert_eq!(retyped(&params.crossover, "1,250 kHz").unwrap(), "1250 Hz");
        assert_eq!(retyped(&params.crossover, "1.2k").unwrap(), "1200 Hz");
        assert_eq!(retyped(&params.resolution, "35").unwrap(), "36 /oct");
        assert_eq!(retyped(&params.width, "2×").unwrap(), "2x");
        for text in ["", "ms", "nan", "inf", "20 Hz", "-5", "1.2.3"] {
            assert_eq!(retyped(&params.max_window, text), None, "{text:?}");
        }
    }

    #[test]
    fn the_parameters_start_at_the_factorys_choice() {
        assert_eq!(AnalysisParams::default().values(), ParamValues::factory());
    }

    proptest! {
        #![proptest_config(seeded_cases(500))]

        #[test]
        fn what_is_shown_can_be_typed_back(normalized in 0.0_f32..=1.0) {
            let params = AnalysisParams::default();
            for param in [&params.max_window, &params.width, &params.crossover] {
                let shown = param.normalized_value_to_string(normalized, true);
                prop_assert_eq!(retyped(param, &shown), Some(shown));
            }
        }

        #[test]
        fn any_text_is_refused_or_in_range(text in "[0-9.,]{0,50}\\PC{0,3}") {
            let params = AnalysisParams::default();
            let values = [
                params.max_window.string_to_normalized_value(&text),
                params.resolution.string_to_normalized_value(&text),
            ];
            prop_assert!(values.into_iter().flatten().all(|value| (0.0..=1.0).contains(&value)));
        }
    }
}
