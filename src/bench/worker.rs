//! Times the audio thread and the worker.

use std::hint::black_box;
use std::time::Instant;

use nice_plug::prelude::Enum;

use crate::audio::Transport;
use crate::link::TrackId;
use crate::live::{Event, Feed, Live, Measure, Request, SteppedLive, TrackRequest};
use crate::settings::{AlignmentChoice, MeasuredRange, ModeChoice, ParamValues, WindowChoice};

/// Seconds per stereo block for the audio thread's work, and for a plain copy of the same block.
pub fn audio_thread_and_copy_s(block_frames: usize) -> (f64, f64) {
    const BLOCKS: usize = 32;
    const ROUNDS: usize = 500;
    let (mut tap, live) = Live::new();
    let source = [noise(block_frames), noise(block_frames)];
    let mut target = source.clone();
    let (mut tap_s, mut copy_s) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..ROUNDS {
        let _reader = live.audio().open();
        tap_s = tap_s.min(time(|| {
            (0..BLOCKS).for_each(|_| tap.push(black_box(&source), &Transport::default()));
        }));
        copy_s = copy_s.min(time(|| {
            (0..BLOCKS).for_each(|_| black_box(&mut target).clone_from(black_box(&source)));
        }));
    }
    (tap_s / BLOCKS as f64, copy_s / BLOCKS as f64)
}

const WINDOWS_MS_AND_WIDTHS: [(f32, f32); 8] = [
    (5.0, 1.0),
    (40.0, 8.0),
    (200.0, 1.0),
    (200.0, 8.0),
    (400.0, 8.0),
    (1000.0, 8.0),
    (4000.0, 1.0),
    (4000.0, 8.0),
];

/// One choice of the plugin's parameters, with peak labels and loudness. The default is that of a
/// new instance.
#[derive(Clone, Copy)]
pub struct Setting {
    params: ParamValues,
    measures: &'static [Measure],
    column_s: f64,
    positions: bool,
}

/// What the worker spends on a setting.
pub struct Load {
    /// Seconds of work per second of audio.
    pub share: f64,
    /// The time between columns.
    pub hop_s: f64,
}

impl Default for Setting {
    fn default() -> Self {
        let measures = &[Measure::Spectrogram, Measure::Peaks, Measure::Average, Measure::Loudness];
        let Request { column_s, positions, .. } = Request::default();
        Self { params: ParamValues::factory(), measures, column_s, positions }
    }
}

/// How the spectrogram is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View {
    /// One window for each bin, as early as it can be.
    Fixed,
    /// The same, centred and with its live edge.
    Centred,
    /// With its live edge.
    Adaptive,
    /// Reassigned.
    Sharpened,
    /// Fixed, in Log STFT, where the hop follows the max window.
    LogStft,
}

impl View {
    pub(crate) fn applied_to(self, params: ParamValues) -> ParamValues {
        let alignment =
            if self == Self::Centred { AlignmentChoice::Center } else { AlignmentChoice::Right };
        ParamValues {
            alignment,
            mode: if self == Self::LogStft { ModeChoice::LogStft } else { params.mode },
            adaptive: self == Self::Adaptive,
            sharpen: self == Self::Sharpened,
            ..params
        }
    }
}

impl Setting {
    /// In CQT, without peak labels.
    pub fn of_view(view: View, bins_per_octave: u32, max_window_ms: f32) -> Self {
        let params = view.applied_to(ParamValues {
            bins_per_octave,
            max_window_ms,
            ..ParamValues::default()
        });
        Self { params, measures: &[Measure::Spectrogram, Measure::Average], ..Self::default() }
    }

    /// The Stereo channel in place of Mid, perhaps with pan and correlation.
    pub fn in_stereo(self, positions: bool) -> Self {
        Self { params: ParamValues { stereo: true, ..self.params }, positions, ..self }
    }

    /// Every mode with each kind of window or with Sharpen, at max windows from the shortest to the
    /// longest. All have the finest resolution, the lowest crossover and the shortest hop.
    pub fn costliest() -> impl Iterator<Item = Self> {
        use ModeChoice::*;
        use WindowChoice::*;
        let kinds = [(Hann, true), (Hamming, false), (Rectangular, false), (Ffb, false)];
        [Cqt, Erb, Hybrid, Split, Stft, LogStft, MrFft].into_iter().flat_map(move |mode| {
            kinds.into_iter().flat_map(move |(window, sharpen)| {
                WINDOWS_MS_AND_WIDTHS.map(|(max_window_ms, width)| {
                    let params = ParamValues {
                        mode,
                        bins_per_octave: 96,
                        max_window_ms,
                        window,
                        alignment: AlignmentChoice::Center,
                        sharpen,
                        width,
                        crossover_hz: 200.0,
                        ..ParamValues::default()
                    };
                    Self { params, column_s: 0.0, ..Self::default() }
                })
            })
        })
    }

    /// A short description for a table, in the window's words.
    pub fn name(&self) -> String {
        let ParamValues { mode, bins_per_octave, max_window_ms, window, width, .. } = self.params;
        let (mode, window) =
            (ModeChoice::variants()[mode.to_index()], WindowChoice::variants()[window.to_index()]);
        let (detail, mix) = (self.params.detail(), self.params.channel_mix());
        format!(
            "{mode}, {bins_per_octave} per octave, {max_window_ms} ms, {window}, width {width}, {detail:?}, {mix:?}"
        )
    }

    fn request(&self) -> Request {
        let Self { params, measures, column_s, positions } = *self;
        let tracks = vec![TrackRequest::new(TrackId::OWN, measures)];
        Request {
            params,
            column_s,
            positions,
            tracks,
            range: MeasuredRange::Song,
            outline: true,
            ..Request::default()
        }
    }

    /// Times `seconds` of stereo noise through ring, recording and analysis, once columns flow.
    /// The quickest of three tries counts.
    pub fn load(&self, sample_rate_hz: f64, seconds: f64) -> Load {
        self.load_at_level(sample_rate_hz, seconds, 1.0)
    }

    /// As `load`, with noise of this amplitude. Below 1e-38 its samples are denormal.
    pub fn load_at_level(&self, sample_rate_hz: f64, seconds: f64, amplitude: f32) -> Load {
        let (mut rig, feed) = SteppedLive::new(sample_rate_hz);
        rig.transport.position_s = Some(0.0);
        let mut audio = noise((seconds * sample_rate_hz) as usize);
        audio.iter_mut().for_each(|sample| *sample *= amplitude);
        let hop_s = loop {
            if let Some(hop_s) = self.polled_hop_s(&feed) {
                break hop_s;
            }
            rig.play_on(&[&[&audio[..audio.len() / 4]; 2]]);
        };
        // The average starts later than the columns.
        rig.play_on(&[&[&audio, &audio]]);
        let tries_s = (0..3).map(|_| time(|| rig.play_on(&[&[&audio, &audio]])));
        Load { share: tries_s.fold(f64::INFINITY, f64::min) / seconds, hop_s }
    }

    /// Seconds from a change of the max window until a screen of `history_s` is planned and redrawn.
    pub fn redraw_s(&self, sample_rate_hz: f64, history_s: f64) -> f64 {
        let (mut rig, feed) = SteppedLive::new(sample_rate_hz);
        let tracks = vec![TrackRequest::new(TrackId::OWN, &[Measure::Spectrogram])];
        let wanted = Request { history_s, tracks, ..self.request() };
        let max_window_ms = wanted.params.max_window_ms * 0.9;
        feed.poll(&Request {
            params: ParamValues { max_window_ms, ..wanted.params },
            ..wanted.clone()
        });
        let audio = noise(((history_s + 1.0) * sample_rate_hz) as usize);
        rig.play(&[&audio, &audio]);
        feed.poll(&wanted);
        time(|| rig.settle())
    }

    fn polled_hop_s(&self, feed: &Feed) -> Option<f64> {
        assert_eq!(feed.status().fault, None, "{}", self.name());
        feed.poll(&self.request()).into_iter().find_map(|event| match event {
            Event::Columns(_, columns) => Some(columns.layout.hop_s()),
            _ => None,
        })
    }
}

fn time(job: impl FnOnce()) -> f64 {
    let start = Instant::now();
    job();
    start.elapsed().as_secs_f64()
}

fn noise(length: usize) -> Vec<f32> {
    let states = std::iter::successors(Some(1_i32), |state| {
        Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223))
    });
    states.take(length).map(|state| state as f32 / i32::MAX as f32).collect()
}
