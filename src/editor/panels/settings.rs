//! The Settings tab: the usual controls, and the rare ones under Advanced.

use egui::{Align2, ScrollArea, Ui, vec2};

use super::range_controls;
use crate::analysis::{Calibration, Detail};
use crate::draw::theme;
use crate::editor::widgets::{
    Button, Choice, HEIGHT, Host, Icon, Item, Quantity, Slider, heading, paint_text, share,
};
use crate::live::Overview;
use crate::recording::DEFAULT_BYTES;
use crate::scene::Scene;
use crate::scene::request::BYTES_PER_GB;
use crate::settings::{
    AlignmentChoice, ColorMap, LevelRange, ModeChoice, ViewSettings, WindowChoice, limits,
};

const WINDOWS: [Item<WindowChoice>; 6] = [
    Item::new(WindowChoice::Hann, "Hann", "The all-rounder."),
    Item::new(WindowChoice::Hamming, "Hamming", "Thinner lines, with leakage around loud notes."),
    Item::new(WindowChoice::Blackman, "Blackman", "Thicker lines on a cleaner background."),
    Item::new(
        WindowChoice::BlackmanHarris,
        "Blackman-Harris",
        "The cleanest: shows faint sounds beside loud ones.",
    ),
    Item::new(WindowChoice::Rectangular, "Rectangular", "The thinnest lines and the most smear."),
    Item::new(
        WindowChoice::Ffb,
        "FFB",
        "Flat, steep bands. Needs a max window of seconds: see Chords.",
    ),
];
const ALIGNMENTS: [Item<AlignmentChoice>; 2] = [
    Item::new(AlignmentChoice::Right, "Lowest lag", "Each band shows at once, so treble leads."),
    Item::new(
        AlignmentChoice::Center,
        "Centred",
        "Chords and transients are vertical. Adaptive and Sharpened always do this.",
    ),
];
const CALIBRATIONS: [Item<Calibration>; 2] = [
    Item::new(Calibration::Tone, "Tone", "A sine reads its true level, with any analysis."),
    Item::new(Calibration::Noise, "Noise", "Pink noise reads flat. For judging tonal balance."),
];
const SIZES: [(&str, f32, f32); 3] =
    [("Small", 720.0, 420.0), ("Medium", 1080.0, 660.0), ("Large", 1500.0, 880.0)];
const CAPTION_WIDTH: f32 = 72.0;

pub(super) fn show(
    ui: &mut Ui,
    host: Host,
    view: &mut ViewSettings,
    scene: &Scene,
    shows_advanced: &mut bool,
) {
    let shown = scene.shown(view).level_range();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.set_width(ui.available_width() - 10.0);
        levels(ui, view, shown);
        display(ui, view);
        song(ui, view);
        ui.add_space(10.0);
        let tip = "The analysis in detail, tuning, the strips, pausing and memory.";
        let advanced = Button::new("Advanced", tip).icon(Icon::Chevron).width(ui.available_width());
        advanced.switch(ui, shows_advanced, false);
        if *shows_advanced {
            analysis(ui, host);
            more_display(ui, view);
            memory(ui, view, &scene.overview);
        }
        ui.add_space(6.0);
    });
}

fn analysis(ui: &mut Ui, host: Host) {
    let (params, width) = (host.params, ui.available_width());
    let mode = params.mode.value();
    heading(ui, "ANALYSIS");
    ui.add_enabled_ui(!matches!(mode, ModeChoice::Stft | ModeChoice::MrFft), |ui| {
        let tip =
            "Bands in each octave: 12 is one for each semitone. FFT modes follow the max window.";
        Slider::new("Resolution", tip).show(ui, width, host.adjustable(&params.resolution));
    });
    let tip =
        "Widens every band: smoother curves and quicker response, lower frequency resolution.";
    Slider::new("Filter width", tip).show(ui, width, host.adjustable(&params.width));
    ui.add_enabled_ui(matches!(mode, ModeChoice::Hybrid | ModeChoice::MrFft), |ui| {
        let tip = "In Hybrid and MR-FFT, all frequencies below this share one window length.";
        Slider::new("Crossover", tip).show(ui, width, host.adjustable(&params.crossover));
    });
    host.edit(&params.window, |window, default| {
        let tip = "Trades thin lines against a clean background.";
        Choice::new("Window shape", &WINDOWS, default).dropdown(ui, window, tip);
    });
    ui.add_enabled_ui(params.values().detail() == Detail::Fixed, |ui| {
        host.edit(&params.alignment, |value, default| {
            segments(ui, "Alignment", &ALIGNMENTS, default, value);
        });
    });
}

fn levels(ui: &mut Ui, view: &mut ViewSettings, shown: LevelRange) {
    let (default, width) = (ViewSettings::default(), ui.available_width());
    heading(ui, "LEVELS");
    segments(ui, "Calibration", &CALIBRATIONS, default.calibration, &mut view.calibration);
    let tip = "Lifts the treble and lowers the bass, about 1 kHz. Noise with 1.5 matches the 4.5 dB \
               slope of FFT analyzers.";
    let (value, range) = (&mut view.tilt_db_per_octave, limits::TILT_DB_PER_OCTAVE);
    let tilt = Quantity::new(value, default.tilt_db_per_octave, range, "dB/oct").in_tenths();
    Slider::new("Tilt", tip).bipolar().show(ui, width, tilt);
    range_controls::show(ui, view, shown);
}

/// It takes its share of what is left of a row, `among` so many.
fn switch(
    ui: &mut Ui,
    (name, tip): (&str, &str),
    among: usize,
    view: &mut ViewSettings,
    field: fn(&mut ViewSettings) -> &mut bool,
) {
    let default = *field(&mut ViewSettings::default());
    Button::new(name, tip).width(share(ui, among)).switch(ui, field(view), default);
}

fn display(ui: &mut Ui, view: &mut ViewSettings) {
    let (default, width) = (ViewSettings::default(), ui.available_width());
    heading(ui, "DISPLAY");
    let maps = ColorMap::ALL.map(|map| Item::new(map, map.name(), map.description()));
    let colors = Choice::new("Colours", &maps, default.color_map);
    colors.dropdown(ui, &mut view.color_map, "In each of these, louder is lighter.");
    let history = Quantity::new(&mut view.history_s, default.history_s, limits::HISTORY_S, "s");
    Slider::new("History", "How much of the past is on screen.").show(
        ui,
        width,
        history.logarithmic().in_tenths(),
    );
    ui.horizontal(|ui| {
        let tip = "Names the peaks of the average, and the notes of the live curve.";
        switch(ui, ("Labels", tip), 2, view, |view| &mut view.show_peak_labels);
        let tip = "Marks the harmonics of the frequency under the pointer.";
        switch(ui, ("Harmonics", tip), 1, view, |view| &mut view.show_harmonics);
    });
    captioned(ui, "Size", |ui| {
        let button_width = share(ui, SIZES.len());
        for (name, width, height) in SIZES {
            let tip =
                format!("Makes the window {width} by {height}. Its corner sets any other size.");
            if Button::new(name, &tip).width(button_width).push(ui).clicked() {
                (view.width, view.height) = (width, height);
            }
        }
    });
}

fn song(ui: &mut Ui, view: &mut ViewSettings) {
    let (default, width) = (ViewSettings::default(), ui.available_width());
    heading(ui, "SONG");
    let target =
        Quantity::new(&mut view.target_lufs, default.target_lufs, limits::TARGET_LUFS, "LUFS");
    let tip = "The loudness that you aim for, as the strips show it.";
    Slider::new("Target", tip).show(ui, width, target.in_tenths());
    let tip = "Goes on recording and analysing while the window is closed, so that the song is \
               there when it opens. It costs as much as an open window's analysis.";
    switch(ui, ("Analyse while closed", tip), 1, view, |view| &mut view.analyses_while_closed);
}

fn more_display(ui: &mut Ui, view: &mut ViewSettings) {
    let (default, width) = (ViewSettings::default(), ui.available_width());
    let ratio =
        |value, default, range, unit| Quantity::new(value, default, range, unit).logarithmic();
    heading(ui, "MORE");
    let range = limits::RELEASE_DB_PER_S;
    let release = ratio(&mut view.release_db_per_s, default.release_db_per_s, range, "dB/s");
    Slider::new("Release", "How fast the live curve falls after a sound.").show(ui, width, release);
    let tuning = ratio(&mut view.a4_hz, default.a4_hz, limits::A4_HZ, "Hz").in_tenths();
    Slider::new("Tuning A4", "Concert pitch, for note names and cents.").show(ui, width, tuning);
    ui.horizontal(|ui| {
        let tip = "The strip at the right edge: loudness, true peak and correlation.";
        switch(ui, ("Loudness", tip), 3, view, |view| &mut view.show_loudness);
        let tip = "The strip over the plots: loudness and overs along the whole song.";
        let button = Button::new("Show song strip", tip).caption("Song strip").width(share(ui, 2));
        button.switch(ui, &mut view.show_song_strip, default.show_song_strip);
        let tip = "Draws beat and bar lines while your host plays.";
        switch(ui, ("Beats", tip), 1, view, |view| &mut view.show_beats);
    });
    captioned(ui, "Pause on", |ui| {
        let tip = "Stops scrolling when the sound ends, so the last of it stays in view.";
        switch(ui, ("Silence", tip), 2, view, |view| &mut view.pause_on_silence);
        let tip = "Stops scrolling while your host's transport is stopped.";
        switch(ui, ("Stop", tip), 1, view, |view| &mut view.pause_on_stop);
    });
    let tip = "Stops scrolling once your host has stopped and the sound has died away.";
    switch(ui, ("Hold after Stop", tip), 1, view, |view| &mut view.pause_after_stop);
}

fn memory(ui: &mut Ui, view: &mut ViewSettings, overview: &Overview) {
    let [used_gb, limit_gb, default_gb] =
        [overview.used_bytes, overview.limit_bytes, DEFAULT_BYTES]
            .map(|it| it as f64 / BYTES_PER_GB);
    // Another instance may have set it.
    let before_gb = view.recording_gb.unwrap_or(if limit_gb > 0.0 { limit_gb } else { default_gb });
    let mut gb = before_gb;
    let tip = format!(
        "For the recorded audio of all instances, which now takes {used_gb:.2} GB. When it is full, the oldest audio goes."
    );
    let memory =
        Quantity::new(&mut gb, default_gb, limits::RECORDING_GB, "GB").logarithmic().in_tenths();
    Slider::new("Memory", &tip).show(ui, ui.available_width(), memory);
    if gb != before_gb {
        view.recording_gb = Some(gb);
    }
}

fn captioned(ui: &mut Ui, caption: &str, controls: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        let (_, rect) = ui.allocate_space(vec2(CAPTION_WIDTH, HEIGHT));
        let at = rect.left_center() + vec2(9.0, 0.0);
        paint_text(ui, at, Align2::LEFT_CENTER, caption, theme::TEXT_DIM);
        controls(ui);
    });
}

fn segments<T: Copy + Eq>(ui: &mut Ui, name: &str, items: &[Item<T>], default: T, value: &mut T) {
    captioned(ui, name, |ui| {
        Choice::new(name, items, default).width(ui.available_width()).segments(ui, value);
    });
}
