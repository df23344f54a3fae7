//! The live path as a whole. The truth is the `Analyzer` run over the same audio in one go.

mod columns;
mod edge;
mod measures;
mod overload;
mod pauses;
mod redraws;
mod rig;
mod song;
mod stereo;

use std::collections::BTreeMap;

use super::*;
use crate::analysis::{AnalysisSettings, Analyzer, power_to_db};
use crate::link::TrackId;
use crate::settings::{Channel, ParamValues};
use crate::transform::Span;

const RATE_HZ: f64 = 48_000.0;

/// Keeps what it is sent, as an editor does.
struct Screen {
    rig: SteppedLive,
    feed: Feed,
    request: Request,
    /// By time in samples.
    columns: BTreeMap<u64, (std::sync::Arc<ColumnLayout>, Vec<f32>)>,
    /// The end of the latest live batch, in samples.
    end: u64,
    events: Vec<Event>,
}

impl Screen {
    fn new(request: Request) -> Self {
        let (rig, feed) = SteppedLive::new(RATE_HZ);
        feed.poll(&request);
        Self { rig, feed, request, columns: BTreeMap::new(), end: 0, events: Vec::new() }
    }

    fn play(&mut self, channels: &[&[f32]]) {
        self.rig.play(channels);
        self.poll();
    }

    fn change(&mut self, change: impl FnOnce(&mut Request)) {
        change(&mut self.request);
        self.poll();
        self.events.clear();
        self.rig.settle();
        self.poll();
    }

    fn poll(&mut self) {
        for event in self.feed.poll(&self.request) {
            match &event {
                Event::Restart => self.columns.clear(),
                Event::Columns(TrackId::OWN, batch) => self.take(batch),
                _ => (),
            }
            self.events.push(event);
        }
    }

    fn take(&mut self, batch: &Columns) {
        let hop = batch.layout.hop_samples as u64;
        let single = (batch.first_index..).zip(batch.iter().map(|(_, powers)| powers));
        let single = single.filter(|_| !batch.layout.has_own_spectrogram());
        let drawn = batch.spectrogram.iter().map(|column| (column.index, &*column.powers));
        for (index, powers) in single.chain(drawn) {
            let times = index * hop..(index + 1) * hop;
            self.columns.extract_if(times.clone(), |_, _| true).for_each(drop);
            self.columns.insert(times.start, (batch.layout.clone(), powers.to_vec()));
            if batch.is_live {
                self.end = times.end;
            }
        }
    }

    fn batches(&self) -> impl Iterator<Item = &Columns> {
        self.events.iter().filter_map(|event| match event {
            Event::Columns(TrackId::OWN, batch) => Some(batch),
            _ => None,
        })
    }

    fn gaps(&self) -> Vec<(f64, Option<f64>)> {
        let gaps = self.events.iter().filter_map(|event| match event {
            Event::Gap { time_s, lost_s } => Some((*time_s, *lost_s)),
            _ => None,
        });
        gaps.collect()
    }

    /// The frequency and level of the strongest bin in the newest column.
    fn newest_peak(&self) -> (f64, f32) {
        let (layout, powers) = self.columns.range(..self.end).next_back().unwrap().1;
        let (bin, power) =
            layout.bins.iter().zip(powers).max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
        (bin.frequency_hz, power_to_db(*power))
    }

    /// Every column from `from_s` to the spectrogram's end is there, and is the Analyzer's. Unless
    /// the spectrogram is frozen, that leaves out the edge that has not settled.
    #[track_caller]
    fn assert_shows(&self, audio: &[f32], from_s: f64) {
        let (layout, _) = self.columns.range(..self.end).next_back().unwrap().1;
        let end = self.end - if self.request.frozen { 0 } else { layout.settling_samples as u64 };
        let mut analyzer = analyzer_for(&self.request.params);
        let hop = analyzer.hop_samples() as u64;
        let (mut compared, mut outliers) = (0, 0);
        // What was sounding when the window opened is faded in.
        let fade = |at: usize| {
            (std::f32::consts::FRAC_PI_2 * (at as f32 / samples(0.06) as f32).min(1.0))
                .sin()
                .powi(2)
        };
        let audio = Vec::from_iter(
            audio
                .iter()
                .enumerate()
                .map(|(at, sample)| sample * if audio[0] == 0.0 { 1.0 } else { fade(at) }),
        );
        analyzer.push(&audio, |index, expected| {
            if (samples(from_s) as u64..end).contains(&(index * hop)) {
                let (_, shown) = self.columns.get(&(index * hop)).expect("a column is missing");
                assert_eq!(shown.len(), expected.len(), "column {index}");
                let errors = shown.iter().zip(expected).map(|(a, b)| (a.sqrt() - b.sqrt()).abs());
                let error = errors.fold(0.0, f32::max);
                // Storage can tip a sharpened component from one column into the next.
                outliers += usize::from(error >= 1e-3);
                let is_tipped = self.request.params.sharpen && outliers <= 2 && error < 0.02;
                assert!(error < 1e-3 || is_tipped, "column {index} is off by {error}");
                compared += 1;
            }
        });
        assert_eq!(compared, end / hop - (samples(from_s) as u64).div_ceil(hop));
        assert!(compared > 50);
    }
}

fn analyzer_for(params: &ParamValues) -> Analyzer {
    let ParamValues { sharpen, adaptive, .. } = *params;
    let mut settings = AnalysisSettings { sharpen, adaptive, ..Default::default() };
    settings.transform.alignment = params.alignment.into();
    settings.transform.bins_per_octave = params.bins_per_octave;
    settings.transform.max_window = Some(Span::Seconds(f64::from(params.max_window_ms) / 1e3));
    Analyzer::new(&settings, RATE_HZ).unwrap()
}

fn samples(seconds: f64) -> usize {
    (seconds * RATE_HZ).round() as usize
}

fn tone(frequency_hz: f64, seconds: f64) -> Vec<f32> {
    crate::testing::sine(frequency_hz, RATE_HZ, samples(seconds))
}

fn noise(seconds: f64) -> Vec<f32> {
    crate::testing::noise(1, samples(seconds))
}

fn with_params(params: ParamValues) -> Request {
    Request { params, ..Request::default() }
}
