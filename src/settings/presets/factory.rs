//! Starting points, named for jobs.

use crate::editor::widgets::Host;
use crate::settings::{
    AlignmentChoice, Choice, Levels, ModeChoice, Smoothing, ViewSettings, WindowChoice,
};

/// A preset leaves the channel, the tuning, the colours, the panes and the curves alone.
pub(crate) struct Preset {
    pub(crate) name: &'static str,
    pub(crate) tip: &'static str,
    /// Changes the plain analysis and the default view.
    recipe: fn(&mut Choice, &mut ViewSettings),
}

pub(crate) const PRESETS: [Preset; 7] = [
    Preset {
        name: "Default",
        tip: "Notes and rhythm together. A sine reads its true level.",
        recipe: |choice, _| *choice = Choice::factory(),
    },
    Preset {
        name: "Mixing",
        tip: "Tonal balance: smooth curves, on a slope that makes a typical mix look level.",
        recipe: |choice, view| {
            *choice = Choice::factory();
            (view.levels, view.tilt_db_per_octave) = (Levels::Noise, 1.5);
            (view.smoothing, view.release_db_per_s) = (Smoothing::ThirdOctave, 24.0);
        },
    },
    Preset {
        name: "Bass notes",
        tip: "Tells low notes apart and names them, and shows where the kick sits.",
        recipe: |choice, view| {
            (choice.adaptive, choice.max_window_ms, choice.bins_per_octave) = (true, 800.0, 96);
            (view.low_hz, view.high_hz, view.note_axis) = (28.0, 560.0, true);
        },
    },
    Preset {
        name: "Drums",
        tip: "Crisp, upright hits from kick to cymbals.",
        recipe: |choice, view| {
            (choice.mode, choice.max_window_ms) = (ModeChoice::Erb, 60.0);
            choice.alignment = AlignmentChoice::Center;
            (view.levels, view.history_s, view.release_db_per_s) = (Levels::Noise, 3.0, 120.0);
            view.low_hz = 30.0;
        },
    },
    Preset {
        name: "Voice",
        tip: "Pitch, vibrato, vowels and sibilance.",
        recipe: |choice, view| {
            (choice.max_window_ms, choice.alignment) = (45.0, AlignmentChoice::Center);
            choice.bins_per_octave = 72;
            (view.low_hz, view.high_hz, view.history_s) = (70.0, 12_000.0, 5.0);
            view.tilt_db_per_octave = 3.0;
        },
    },
    Preset {
        name: "Chords",
        tip: "One clean band for each held note, through the FFB window. Slow in the bass.",
        recipe: |choice, view| {
            (choice.window, choice.bins_per_octave) = (WindowChoice::Ffb, 12);
            (choice.max_window_ms, choice.alignment) = (4000.0, AlignmentChoice::Center);
            (view.low_hz, view.high_hz, view.note_axis) = (66.0, 2200.0, true);
        },
    },
    Preset {
        name: "Lowest delay",
        tip: "Follows your playing at once. The deep bass is a blur.",
        recipe: |choice, view| {
            (choice.max_window_ms, view.history_s, view.release_db_per_s) = (20.0, 3.0, 200.0);
        },
    },
];

impl Preset {
    /// `choice` and `view` as this preset would leave them.
    fn applied(&self, choice: &Choice, view: &ViewSettings) -> (Choice, ViewSettings) {
        let (mut own_choice, mut own) = (Choice::default(), ViewSettings::default());
        (self.recipe)(&mut own_choice, &mut own);
        let choice = Choice { channel: choice.channel, stereo: choice.stereo, ..own_choice };
        let view = ViewSettings {
            low_hz: own.low_hz,
            high_hz: own.high_hz,
            history_s: own.history_s,
            auto_range: own.auto_range,
            smoothing: own.smoothing,
            levels: own.levels,
            tilt_db_per_octave: own.tilt_db_per_octave,
            note_axis: own.note_axis,
            release_db_per_s: own.release_db_per_s,
            ..view.clone()
        };
        (choice, view)
    }

    pub(crate) fn apply(&self, host: Host, view: &mut ViewSettings) {
        let params = host.params;
        let choice;
        (choice, *view) = self.applied(&params.choice(), view);
        host.set(&params.mode, choice.mode);
        host.set(&params.resolution, (choice.bins_per_octave / 12) as i32);
        host.set(&params.max_window, choice.max_window_ms);
        host.set(&params.window, choice.window);
        host.set(&params.alignment, choice.alignment);
        host.set(&params.sharpen, choice.sharpen);
        host.set(&params.adaptive, choice.adaptive);
        host.set(&params.width, choice.width);
        host.set(&params.crossover, choice.crossover_hz);
    }

    pub(crate) fn is_active(&self, choice: &Choice, view: &ViewSettings) -> bool {
        // A parameter's way through the host rounds it a little.
        let rounded = |choice: &Choice| Choice {
            max_window_ms: choice.max_window_ms.round(),
            width: (choice.width * 100.0).round(),
            crossover_hz: choice.crossover_hz.round(),
            ..*choice
        };
        let (own_choice, own_view) = self.applied(choice, view);
        rounded(&own_choice) == rounded(choice) && own_view == *view
    }
}
