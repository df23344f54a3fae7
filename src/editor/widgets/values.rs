//! Host parameters and view settings, as the controls see them.

use std::ops::RangeInclusive;
use std::sync::Mutex;

use nice_plug::prelude::{Param, ParamPtr, ParamSetter, Params};

use super::Adjustable;
use crate::draw::format;
use crate::files::number::read_typed;
use crate::settings::{AnalysisParams, Edit, Key, Snapshot, is_same, stored_value};
use crate::threads::lock;

/// What the controls have done to each parameter, until its editor takes it for the undo history.
/// That is how the user's changes are told from the host's.
static EDITS: Mutex<Vec<(ParamPtr, Edit)>> = Mutex::new(Vec::new());

/// The parameters, and the way to change them that lets the host record it.
#[derive(Clone, Copy)]
pub(crate) struct Host<'a> {
    pub(crate) params: &'a AnalysisParams,
    pub(crate) setter: &'a ParamSetter<'a>,
}

impl<'a> Host<'a> {
    /// One whole gesture, unless the value is there already.
    pub(crate) fn set<P: Param>(self, param: &P, value: P::Plain) {
        if value != param.unmodulated_plain_value() {
            self.setter.begin_set_parameter(param);
            perform_edit(self.setter, param, param.preview_normalized(value));
            self.setter.end_set_parameter(param);
        }
    }

    /// One whole gesture for each parameter that `settings` have with another value.
    pub(crate) fn set_all(self, settings: &Snapshot) {
        let (wanted, context) = (AnalysisParams::default(), self.setter.raw_context);
        settings.put_into(&wanted);
        let pairs = self.params.param_map().into_iter().zip(wanted.param_map());
        for ((id, param, _), (_, model, _)) in pairs {
            // SAFETY: both sets of parameters outlive the loop.
            unsafe {
                let differs = !is_same(&stored_value(param), &stored_value(model));
                if differs && settings.0.contains_key(&Key::Param(id)) {
                    context.raw_begin_set_parameter(param);
                    perform_raw_edit(self.setter, param, model.unmodulated_normalized_value());
                    context.raw_end_set_parameter(param);
                }
            }
        }
    }

    /// What the controls have done to these parameters since the last call.
    pub(crate) fn take_edits(self) -> Vec<(Key, Edit)> {
        let mut edits = lock(&EDITS);
        let take = |(id, param, _)| {
            let index = edits.iter().position(|(edited, _)| *edited == param)?;
            Some((Key::Param(id), edits.swap_remove(index).1))
        };
        self.params.param_map().into_iter().filter_map(take).collect()
    }

    /// Lends a parameter's value and its default to a control.
    pub(crate) fn edit<P: Param>(self, param: &P, control: impl FnOnce(&mut P::Plain, P::Plain))
    where
        P::Plain: Copy,
    {
        let before = param.unmodulated_plain_value();
        let mut value = before;
        control(&mut value, param.default_plain_value());
        // Compared with the copy, so that automation arriving meanwhile is not undone.
        if value != before {
            self.set(param, value);
        }
    }

    pub(crate) fn adjustable<P: Param>(self, param: &'a P) -> impl Adjustable {
        HostValue { param, setter: self.setter }
    }
}

fn perform_edit(setter: &ParamSetter, param: &impl Param, position: f32) {
    // SAFETY: `param` is alive.
    unsafe { perform_raw_edit(setter, param.as_ptr(), position) }
}

/// Tells the host, and applies the value at once. The framework would wait for the next block of
/// audio, which a host that has bypassed or suspended the plugin never sends.
///
/// # Safety
/// The parameter is alive.
unsafe fn perform_raw_edit(setter: &ParamSetter, param: ParamPtr, position: f32) {
    // SAFETY: the caller's promise. The value is atomic, and the audio thread reads no parameter.
    let edit = unsafe {
        let from = stored_value(param);
        setter.raw_context.raw_set_parameter_normalized(param, position);
        param._internal_set_normalized_value(position);
        Edit { from, to: stored_value(param) }
    };
    let mut edits = lock(&EDITS);
    match edits.iter_mut().find(|(edited, _)| *edited == param) {
        Some((_, earlier)) => earlier.to = edit.to,
        None => edits.push((param, edit)),
    }
}

struct HostValue<'a, P> {
    param: &'a P,
    setter: &'a ParamSetter<'a>,
}

impl<P: Param> Adjustable for HostValue<'_, P> {
    fn position(&self) -> f32 {
        Some(self.param.unmodulated_normalized_value())
            .filter(|position| position.is_finite())
            .unwrap_or_else(|| self.default_position())
    }

    fn default_position(&self) -> f32 {
        self.param.default_normalized_value()
    }

    fn text(&self) -> String {
        self.param.normalized_value_to_string(self.position(), true)
    }

    fn parse(&self, text: &str) -> Option<f32> {
        self.param.string_to_normalized_value(text)
    }

    fn set(&mut self, position: f32) {
        perform_edit(self.setter, self.param, position);
    }

    fn begin(&self) {
        self.setter.begin_set_parameter(self.param);
    }

    fn end(&self) {
        self.setter.end_set_parameter(self.param);
    }
}

/// A number in the view settings.
pub(crate) struct Quantity<'a> {
    value: &'a mut f64,
    default: f64,
    range: RangeInclusive<f64>,
    scale: Scale,
    decimals: u8,
    unit: &'static str,
}

#[derive(Clone, Copy)]
enum Scale {
    Even,
    Logarithmic,
    Cubic,
}

impl<'a> Quantity<'a> {
    /// In whole units, on an even scale.
    pub(crate) fn new(
        value: &'a mut f64,
        default: f64,
        range: RangeInclusive<f64>,
        unit: &'static str,
    ) -> Self {
        Self { value, default, range, scale: Scale::Even, decimals: 0, unit }
    }

    pub(crate) fn in_tenths(self) -> Self {
        Self { decimals: 1, ..self }
    }

    pub(crate) fn logarithmic(self) -> Self {
        Self { scale: Scale::Logarithmic, ..self }
    }

    /// In hundredths, for a range around 0.
    pub(crate) fn finer_near_zero(self) -> Self {
        Self { scale: Scale::Cubic, decimals: 2, ..self }
    }

    fn warp(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Even => value,
            Scale::Logarithmic => value.ln(),
            Scale::Cubic => value.cbrt(),
        }
    }

    fn position_of(&self, value: f64) -> f32 {
        let (low, high) = self.range.clone().into_inner();
        let from_low = |value: f64| self.warp(value) - self.warp(low);
        (from_low(value.clamp(low, high)) / from_low(high)) as f32
    }
}

impl Adjustable for Quantity<'_> {
    fn position(&self) -> f32 {
        self.position_of(*self.value)
    }

    fn default_position(&self) -> f32 {
        self.position_of(self.default)
    }

    fn text(&self) -> String {
        format!("{} {}", format::trimmed(*self.value, self.decimals.into()), self.unit)
    }

    /// Takes a decimal comma and either minus sign, and the unit or its start.
    fn parse(&self, text: &str) -> Option<f32> {
        let text = text.to_lowercase().replace(' ', "");
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let value = read_typed(number, 1.0, self.range.clone())?;
        self.unit.to_lowercase().starts_with(unit).then(|| self.position_of(value))
    }

    fn set(&mut self, position: f32) {
        let (low, high) = self.range.clone().into_inner();
        let warped = egui::lerp(self.warp(low)..=self.warp(high), f64::from(position));
        let steps_per_unit = 10_f64.powi(self.decimals.into());
        let value = match self.scale {
            Scale::Even => warped,
            Scale::Logarithmic => warped.exp(),
            Scale::Cubic => warped.powi(3),
        };
        *self.value = (value * steps_per_unit).round() / steps_per_unit;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded_cases;

    fn floor(value: &mut f64) -> Quantity<'_> {
        let range = -120.0..=-12.0;
        Quantity { value, default: -90.0, range, scale: Scale::Even, decimals: 1, unit: "dB" }
    }

    fn typed(text: &str) -> Option<f64> {
        let mut value = 0.0;
        let position = floor(&mut value).parse(text)?;
        floor(&mut value).set(position);
        Some(value)
    }

    #[test]
    fn numbers_are_read_as_people_type_them() {
        for text in ["-60.5", "−60,5 dB", " - 60.5DB ", "-60,500"] {
            assert_eq!(typed(text), Some(-60.5), "{text}");
        }
        assert_eq!(typed("-500"), Some(-120.0));
        for text in ["", "dB", "nan", "-inf", "-60 Hz", "1.2.3"] {
            assert_eq!(typed(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(seeded_cases(256))]

        #[test]
        fn any_text_is_refused_or_in_range(text in "[-−+]?[0-9.,]{0,400}\\PC{0,2}") {
            prop_assert!(typed(&text).is_none_or(|value| (-120.0..=-12.0).contains(&value)));
        }
    }
}
