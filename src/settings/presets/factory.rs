//! Starting points, named for jobs.

use crate::editor::widgets::Host;
use crate::settings::{
    AlignmentChoice, CalibrationSetting, ModeChoice, ParamValues, Smoothing, ViewSettings,
    WindowChoice,
};

/// A preset leaves the channel, the tuning, the colours, the panes and the curves alone.
pub(crate) struct Preset {
    pub(crate) name: &'static str,
    pub(crate) tip: &'static str,
    /// Changes the plain analysis and the default view.
    recipe: fn(&mut ParamValues, &mut ViewSettings),
}

pub(crate) const PRESETS: [Preset; 7] = [
    Preset {
        name: "Default",
        tip: "Notes and rhythm together. A sine reads its true level.",
        recipe: |values, _| *values = ParamValues::factory(),
    },
    Preset {
        name: "Mixing",
        tip: "Tonal balance: smooth curves, on a slope that makes a typical mix look level.",
        recipe: |values, view| {
            *values = ParamValues::factory();
            (view.calibration, view.tilt_db_per_octave) = (CalibrationSetting::Noise, 1.5);
            (view.smoothing, view.release_db_per_s) = (Smoothing::ThirdOctave, 24.0);
        },
    },
    Preset {
        name: "Bass notes",
        tip: "Tells low notes apart and names them, and shows where the kick sits.",
        recipe: |values, view| {
            (values.adaptive, values.max_window_ms, values.bins_per_octave) = (true, 800.0, 96);
            (view.low_hz, view.high_hz, view.note_axis) = (28.0, 560.0, true);
        },
    },
    Preset {
        name: "Drums",
        tip: "Crisp, upright hits from kick to cymbals.",
        recipe: |values, view| {
            (values.mode, values.max_window_ms) = (ModeChoice::Erb, 60.0);
            values.alignment = AlignmentChoice::Center;
            (view.calibration, view.history_s, view.release_db_per_s) =
                (CalibrationSetting::Noise, 3.0, 120.0);
            view.low_hz = 30.0;
        },
    },
    Preset {
        name: "Voice",
        tip: "Pitch, vibrato, vowels and sibilance.",
        recipe: |values, view| {
            (values.max_window_ms, values.alignment) = (45.0, AlignmentChoice::Center);
            values.bins_per_octave = 72;
            (view.low_hz, view.high_hz, view.history_s) = (70.0, 12_000.0, 5.0);
            view.tilt_db_per_octave = 3.0;
        },
    },
    Preset {
        name: "Chords",
        tip: "One clean band for each held note, through the FFB window. Slow in the bass.",
        recipe: |values, view| {
            (values.window, values.bins_per_octave) = (WindowChoice::Ffb, 12);
            (values.max_window_ms, values.alignment) = (4000.0, AlignmentChoice::Center);
            (view.low_hz, view.high_hz, view.note_axis) = (66.0, 2200.0, true);
        },
    },
    Preset {
        name: "Lowest delay",
        tip: "Follows your playing at once. The deep bass is a blur.",
        recipe: |values, view| {
            (values.max_window_ms, view.history_s, view.release_db_per_s) = (20.0, 3.0, 200.0);
        },
    },
];

impl Preset {
    /// `values` and `view` as this preset would leave them.
    fn applied(&self, values: &ParamValues, view: &ViewSettings) -> (ParamValues, ViewSettings) {
        let (mut own_values, mut own) = (ParamValues::default(), ViewSettings::default());
        (self.recipe)(&mut own_values, &mut own);
        let values = ParamValues { channel: values.channel, stereo: values.stereo, ..own_values };
        let view = ViewSettings {
            low_hz: own.low_hz,
            high_hz: own.high_hz,
            history_s: own.history_s,
            auto_range: own.auto_range,
            smoothing: own.smoothing,
            calibration: own.calibration,
            tilt_db_per_octave: own.tilt_db_per_octave,
            note_axis: own.note_axis,
            release_db_per_s: own.release_db_per_s,
            ..view.clone()
        };
        (values, view)
    }

    pub(crate) fn apply(&self, host: Host, view: &mut ViewSettings) {
        let params = host.params;
        let values;
        (values, *view) = self.applied(&params.values(), view);
        host.set(&params.mode, values.mode);
        host.set(&params.resolution, (values.bins_per_octave / 12) as i32);
        host.set(&params.max_window, values.max_window_ms);
        host.set(&params.window, values.window);
        host.set(&params.alignment, values.alignment);
        host.set(&params.sharpen, values.sharpen);
        host.set(&params.adaptive, values.adaptive);
        host.set(&params.width, values.width);
        host.set(&params.crossover, values.crossover_hz);
    }

    pub(crate) fn is_active(&self, values: &ParamValues, view: &ViewSettings) -> bool {
        // A parameter's way through the host rounds it a little.
        let rounded = |values: &ParamValues| ParamValues {
            max_window_ms: values.max_window_ms.round(),
            width: (values.width * 100.0).round(),
            crossover_hz: values.crossover_hz.round(),
            ..*values
        };
        let (own_values, own_view) = self.applied(values, view);
        rounded(&own_values) == rounded(values) && own_view == *view
    }
}
