//! Starting points, named for jobs.

use std::sync::LazyLock;

use crate::analysis::Calibration;
use crate::settings::{
    AlignmentChoice, AnalysisParams, CompareView, Key, ModeChoice, Panes, ParamValues, Smoothing,
    Snapshot, ViewSettings, WindowChoice,
};

/// A preset leaves the channel, the tuning, the colours and most curves alone.
const KEPT_PARAMS: [&str; 2] = ["channel", "stereo"];
const CHANGED_VIEW: [&str; 10] = [
    "auto_range",
    "high_hz",
    "history_s",
    "levels",
    "low_hz",
    "note_axis",
    "panes",
    "release_db_per_s",
    "smoothing",
    "tilt_db_per_octave",
];

pub(crate) struct Preset {
    pub(crate) name: &'static str,
    pub(crate) tip: &'static str,
    pub(crate) settings: Snapshot,
    /// The job needs the Compare tab, in this view.
    pub(crate) comparison: Option<CompareView>,
}

struct Recipe {
    name: &'static str,
    tip: &'static str,
    comparison: Option<CompareView>,
    /// The keys of further view settings that the job needs at their defaults.
    needs: &'static [&'static str],
    /// Changes the plain analysis and the default view.
    recipe: fn(&mut ParamValues, &mut ViewSettings),
}

pub(crate) static PRESETS: LazyLock<[Preset; 9]> = LazyLock::new(|| {
    RECIPES.map(|Recipe { name, tip, comparison, needs, recipe }| {
        let (mut values, mut view) = (ParamValues::default(), ViewSettings::default());
        recipe(&mut values, &mut view);
        let mut settings =
            Snapshot::of_view(&view).with_params(&AnalysisParams::with_defaults(values));
        settings.0.retain(|key, _| match key {
            Key::Param(id) => !KEPT_PARAMS.contains(&id.as_str()),
            Key::View(key) => CHANGED_VIEW.iter().chain(needs).any(|it| it == key),
        });
        Preset { name, tip, settings, comparison }
    })
});

const PLAIN: Recipe = Recipe { name: "", tip: "", comparison: None, needs: &[], recipe: |_, _| () };

const RECIPES: [Recipe; 9] = [
    Recipe {
        name: "Default",
        tip: "Notes and rhythm together. A sine reads its true level.",
        recipe: |values, _| *values = ParamValues::factory(),
        ..PLAIN
    },
    Recipe {
        name: "Mixing",
        tip: "Tonal balance: smooth curves, on a slope that makes a typical mix look level.",
        comparison: Some(CompareView::Overlay),
        needs: &["show_average"],
        recipe: |values, view| {
            *values = ParamValues::factory();
            (view.calibration, view.tilt_db_per_octave) = (Calibration::Noise, 1.5);
            (view.smoothing, view.release_db_per_s) = (Smoothing::ThirdOctave, 24.0);
            view.panes = Panes::Spectrum;
        },
    },
    Recipe {
        name: "Mastering",
        tip: "The whole song: its loudness, its overs, and its balance beside your references.",
        comparison: Some(CompareView::Overlay),
        needs: &["average_time", "show_average", "show_loudness", "show_song_strip"],
        recipe: |values, view| {
            *values = ParamValues::factory();
            (view.calibration, view.tilt_db_per_octave) = (Calibration::Noise, 1.5);
            (view.smoothing, view.release_db_per_s) = (Smoothing::SixthOctave, 12.0);
            view.panes = Panes::Spectrum;
        },
    },
    Recipe {
        name: "Kick and bass",
        tip: "The low end of two tracks: where they cancel, and where one masks the other.",
        comparison: Some(CompareView::Sum),
        needs: &["show_average"],
        recipe: |values, view| {
            *values = ParamValues::factory();
            (view.low_hz, view.high_hz, view.history_s) = (25.0, 500.0, 4.0);
        },
    },
    Recipe {
        name: "Bass notes",
        tip: "Tells low notes apart and names them, and shows where the kick sits.",
        recipe: |values, view| {
            (values.adaptive, values.max_window_ms, values.bins_per_octave) = (true, 800.0, 96);
            (view.low_hz, view.high_hz, view.note_axis) = (28.0, 560.0, true);
        },
        ..PLAIN
    },
    Recipe {
        name: "Drums",
        tip: "Sharp transients from kick to cymbals.",
        recipe: |values, view| {
            (values.mode, values.max_window_ms) = (ModeChoice::Erb, 60.0);
            values.alignment = AlignmentChoice::Center;
            (view.calibration, view.history_s, view.release_db_per_s) =
                (Calibration::Noise, 3.0, 120.0);
            view.low_hz = 30.0;
        },
        ..PLAIN
    },
    Recipe {
        name: "Voice",
        tip: "Pitch, vibrato, vowels and sibilance.",
        recipe: |values, view| {
            (values.max_window_ms, values.alignment) = (45.0, AlignmentChoice::Center);
            values.bins_per_octave = 72;
            (view.low_hz, view.high_hz, view.history_s) = (70.0, 12_000.0, 5.0);
            view.tilt_db_per_octave = 3.0;
        },
        ..PLAIN
    },
    Recipe {
        name: "Chords",
        tip: "One clean band for each held note, through the FFB window. Slow in the bass.",
        recipe: |values, view| {
            (values.window, values.bins_per_octave) = (WindowChoice::Ffb, 12);
            (values.max_window_ms, values.alignment) = (4000.0, AlignmentChoice::Center);
            (view.low_hz, view.high_hz, view.note_axis) = (66.0, 2200.0, true);
        },
        ..PLAIN
    },
    Recipe {
        name: "Playing along",
        tip: "Follows your playing at once. Low resolution in the bass.",
        recipe: |values, view| {
            (values.max_window_ms, view.history_s, view.release_db_per_s) = (20.0, 3.0, 200.0);
        },
        ..PLAIN
    },
];
