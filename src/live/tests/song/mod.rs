//! The song: recording it by position, measuring ranges of it, and looking at it.
//!
//! The truth is the `Analyzer` and the `LoudnessMeter`, run over the same audio in one go.

mod honesty;
mod looking;
mod pairs;
mod ranges;
mod recording;

use std::ops::Range;

use super::*;
use crate::analysis::loudness::{Loudness, LoudnessMeter};
use crate::analysis::speakers::Speakers;
use crate::analysis::spectrum::Rows;
use crate::audio::{Cycle, Transport};
use crate::recording::TimeBase;
use crate::settings::MeasuredRange;
use crate::transform::Alignment;

const MEASURES: [Measure; 3] = [Measure::Spectrogram, Measure::Average, Measure::Loudness];

/// Seeded notes and noise of changing level, with sharp attacks. It begins and ends in silence.
fn song(seed: u64, seconds: f64) -> Vec<f32> {
    let (mut random, mut song) = (fastrand::Rng::with_seed(seed), vec![0.0; samples(seconds)]);
    let mut at = samples(0.5);
    while at + samples(1.0) < song.len() {
        let (hz, level) = (60.0 * (6.0 * random.f64()).exp2(), 0.02 + 0.3 * random.f32().powi(2));
        let loudness = 1.0 - 0.7 * ((at / samples(4.0)) % 2) as f32;
        for (age, (sample, tone)) in song[at..].iter_mut().zip(tone(hz, 0.5)).enumerate() {
            let noise = (random.f32() - 0.5) * (-(age as f32) / 400.0).exp();
            *sample += loudness * level * (tone * (-(age as f32) / 3000.0).exp() + noise);
        }
        at += random.usize(samples(0.03)..samples(0.2));
    }
    song
}

fn part(audio: &[f32], times_s: Range<f64>) -> &[f32] {
    &audio[samples(times_s.start)..samples(times_s.end)]
}

/// As a new instance asks, with so many linked tracks.
fn studio(linked: usize) -> (Screen, Vec<TrackId>) {
    let mut screen = Screen::new(Request::default());
    let others = Vec::from_iter((0..linked).map(|_| screen.rig.add_track(Default::default())));
    let ids = [vec![TrackId::OWN], others].concat();
    screen.change(|request| {
        request.params = ParamValues::factory();
        request.tracks = ids.iter().map(|&id| TrackRequest::new(id, &MEASURES)).collect();
        (request.range, request.outline, request.pause_after_stop) =
            (MeasuredRange::Song, true, true);
    });
    (screen, ids)
}

#[derive(Clone)]
struct Figures {
    average_db: Vec<f32>,
    peak_hold_db: Vec<f32>,
    loudness: Loudness,
}

impl Screen {
    /// Each of `tracks` is mono. More audio is about to come after it.
    fn play_from(&mut self, tracks: &[&[f32]], times_s: Range<f64>) {
        (self.rig.transport.is_playing, self.rig.transport.position_s) =
            (true, Some(times_s.start));
        self.play_mono(&Vec::from_iter(tracks.iter().map(|track| part(track, times_s.clone()))));
    }

    fn play_mono(&mut self, tracks: &[&[f32]]) {
        self.rig.play_on(&Vec::from_iter(tracks.iter().map(std::slice::from_ref)));
        self.poll();
    }

    /// The host goes on sending silence.
    fn stop(&mut self) {
        self.rig.transport.is_playing = false;
        self.play_mono(&vec![&vec![0.0; samples(1.0)][..]; self.request.tracks.len()]);
        self.rig.settle();
        self.poll();
    }

    fn select(&mut self, times_s: Range<f64>) {
        let selection = Some(Stretch::new(TimeBase::Song, times_s));
        self.change(|request| {
            (request.range, request.selection) = (MeasuredRange::Selection, selection)
        });
    }

    fn figures(&self, id: TrackId) -> Figures {
        let status = self.feed.status().track(id);
        assert!(!status.is_measuring);
        let average = status.average.unwrap();
        let part = average.parts(Rows::AsShown).pop().expect("something has sounded");
        let in_db = |powers: &[f32]| powers.iter().copied().map(power_to_db).collect();
        Figures {
            average_db: in_db(&part.powers),
            peak_hold_db: in_db(&average.peak_hold(&part.response.grid)),
            loudness: status.loudness.unwrap().unwrap().figures,
        }
    }

    fn measured(&self) -> Measured {
        self.feed.status().measured.unwrap()
    }
}

/// Of the columns and the samples in `times_s`, under a new instance's analysis.
fn truth(audio: &[f32], times_s: Range<f64>) -> Figures {
    let mut settings = AnalysisSettings::default();
    settings.transform.alignment = Alignment::Center;
    settings.transform.max_window = Some(Span::Seconds(0.4));
    let mut analyzer = Analyzer::new(&settings, RATE_HZ).unwrap();
    let (hop, bins) = (analyzer.hop_samples(), analyzer.bins().len());
    let (mut sums, mut peaks, mut count) = (vec![0.0; bins], vec![0.0_f32; bins], 0.0);
    analyzer.push(&[audio, &vec![0.0; samples(1.0)]].concat(), |index, powers| {
        let is_inside =
            (samples(times_s.start) + 1..=samples(times_s.end)).contains(&(index as usize * hop));
        if is_inside && powers.iter().any(|&power| power >= 1e-14) {
            sums.iter_mut().zip(powers).for_each(|(sum, &power)| *sum += f64::from(power));
            peaks.iter_mut().zip(powers).for_each(|(peak, &power)| *peak = peak.max(power));
            count += 1.0;
        }
    });
    let mut meter =
        LoudnessMeter::new(&Speakers::stated_or_guessed(&[], 1).0, RATE_HZ as u32).unwrap();
    meter.run_up(part(audio, 0.0..times_s.start));
    meter.push_interleaved(part(audio, times_s));
    Figures {
        average_db: sums.iter().map(|sum| power_to_db((sum / count) as f32)).collect(),
        peak_hold_db: peaks.into_iter().map(power_to_db).collect(),
        loudness: meter.cut().read(),
    }
}

/// Bins count within 60 dB of the loudest.
#[track_caller]
fn assert_levels_near(own_db: &[f32], expected_db: &[f32], max_db: f32) {
    assert_eq!(own_db.len(), expected_db.len());
    let floor_db = expected_db.iter().copied().fold(f32::MIN, f32::max) - 60.0;
    for (bin, (own, &expected)) in own_db.iter().zip(expected_db).enumerate() {
        assert!(
            expected < floor_db || (own - expected).abs() <= max_db,
            "bin {bin}: {own}, not {expected}"
        );
    }
}

impl Figures {
    #[track_caller]
    fn assert_curves_near(&self, expected: &Self, max_db: f32) {
        assert_levels_near(&self.average_db, &expected.average_db, max_db);
        assert_levels_near(&self.peak_hold_db, &expected.peak_hold_db, max_db);
    }

    #[track_caller]
    fn assert_near(&self, expected: &Self, max_db: f32) {
        self.assert_curves_near(expected, max_db);
        let [own, expected] = [self, expected].map(|Self { loudness: it, .. }| {
            [
                it.integrated_lufs,
                it.range_lu,
                it.max_momentary_lufs,
                it.max_short_term_lufs,
                it.true_peak_dbtp,
            ]
            .map(Option::unwrap)
        });
        let is_near =
            own.iter().zip(expected).all(|(own, expected)| (own - expected).abs() <= max_db.into());
        assert!(is_near, "{own:?}, not {expected:?}");
    }
}
