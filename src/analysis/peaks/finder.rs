//! The steady tones in each frame, with their frequency, level and phase.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::candidates::Candidate;
use super::noise_floor::LocalNoiseFloor;
use super::probe_table::ProbeTable;
use super::tonality;
use super::tone::Tone;
use crate::analysis::AnalysisSettings;
use crate::analysis::reassignment::{BinEdges, MeasuringLayout, Readings};
use crate::transform::{Engine, Frame, PerHop, SettingsError};

/// −80 dB: further below the strongest probe, a bump may be the transform's own error.
const MIN_RELATIVE_POWER: f32 = 1e-8;
/// −130 dBFS.
const MIN_POWER: f32 = 1e-13;
/// Each round takes more of the mirror images and of the neighbours' leaks out of each tone.
const REFIT_ROUNDS: usize = 2;
/// How many tones on either side count as neighbours.
const NEARBY_TONES: usize = 3;

/// A sinusoid found in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Within 1 cent for a steady tone with six or more cycles in its window.
    pub frequency_hz: f64,
    /// 0 for a full-scale sine, whatever the calibration and tilt. A tone that glides, or fills
    /// only part of the window, reads about its mean power over the window.
    pub level_db: f64,
    /// The phase of a cosine at the frame's time.
    pub phase_rad: f64,
    /// 0 for a tone that holds through the window, and 1 for a click. Beats push it either way.
    pub(crate) unsteadiness: f64,
    /// The length of the window that found it.
    pub(crate) window_s: f64,
    /// How far its pitch swings to either side of `frequency_hz`. A [`PeakFinder`] leaves it at 0.
    pub(crate) vibrato_cents: f64,
    /// Its frequency is right within 5 cents. Only the labels can tell, from frame to frame.
    pub(super) is_exact: bool,
}

impl Peak {
    pub(super) const BLANK: Self = Self {
        frequency_hz: 0.0,
        level_db: 0.0,
        phase_rad: 0.0,
        unsteadiness: 0.0,
        window_s: 0.0,
        vibrato_cents: 0.0,
        is_exact: false,
    };
}

/// A streaming search for tones. Frame i is at sample i · hop.
///
/// A tone is a peak that stands out of the noise around it and is no sidelobe of another sound.
/// [`PeakFinder::with_all_peaks`] gives the others too.
///
/// It measures with Hann where the settings name a rectangular, Hamming or `ffb` window.
/// Nothing allocates after [`PeakFinder::new`].
#[derive(Clone)]
pub struct PeakFinder {
    engine: Engine,
    /// For each channel.
    readings: Vec<Readings>,
    search: Search,
}

#[derive(Clone)]
struct Search {
    bin_edges: Arc<BinEdges>,
    /// `None` where all peaks are wanted.
    noise_floor: Option<LocalNoiseFloor>,
    table: Arc<ProbeTable>,
    /// Room for one at each probe.
    candidates: Vec<Candidate>,
    /// Likewise.
    tones: Vec<Tone>,
    /// Likewise.
    peaks: Vec<Peak>,
}

impl PeakFinder {
    /// Plans the search. Of `settings`, only the transform and the hop matter.
    ///
    /// # Errors
    /// When the settings give no bins or pass a limit, or the hop is shorter than a sample.
    pub fn new(settings: &AnalysisSettings, sample_rate_hz: f64) -> Result<Self, SettingsError> {
        let layout = MeasuringLayout::new(&settings.transform, sample_rate_hz)?;
        let hop_samples = settings.hop.samples(sample_rate_hz);
        let engine =
            layout.engine(settings.transform.alignment, hop_samples, PerHop::Exactly(1))?;
        let probe_count = engine.spec().bins.len();
        let search = Search {
            bin_edges: Arc::new(BinEdges::new(&layout.bins, sample_rate_hz)),
            noise_floor: Some(LocalNoiseFloor::new(engine.spec())),
            table: Arc::new(ProbeTable::new(engine.spec())),
            candidates: vec![Candidate::default(); probe_count],
            tones: vec![Tone::at_probes(0, 0); probe_count],
            peaks: vec![Peak::BLANK; probe_count],
        };
        Ok(Self { engine, readings: vec![Readings::new(probe_count)], search })
    }

    /// Makes it list every peak of the spectrum, those of noise and sidelobes too.
    #[must_use]
    pub fn with_all_peaks(mut self) -> Self {
        self.search.noise_floor = None;
        self
    }

    /// About what each clone takes besides the kernels.
    #[cfg(feature = "cli")]
    pub(crate) fn buffer_bytes(&self) -> usize {
        // The readings take less than the rest.
        let per_probe = 2 * size_of::<(Candidate, Tone, Peak)>();
        self.engine.buffer_bytes(1) + per_probe * self.search.peaks.len()
    }

    /// Samples from one frame to the next.
    pub fn hop_samples(&self) -> usize {
        self.engine.spec().hop_samples
    }

    /// Frame i comes out once i · hop plus this many samples are in.
    pub fn lookahead_samples(&self) -> usize {
        self.engine.lookahead_samples()
    }

    /// Takes the next samples, and hands over each finished frame's index and peaks, low to high.
    pub fn push(&mut self, samples: &[f32], mut on_frame: impl FnMut(u64, &[Peak])) {
        self.push_channels(samples, |frame, _, peaks| on_frame(frame, peaks));
    }

    /// Makes a new one take interleaved samples. The channels then share each pass over the kernels.
    #[cfg(feature = "cli")]
    pub(super) fn set_channels(&mut self, count: usize) {
        self.engine.set_channels(count);
        self.readings.resize(count, self.readings[0].clone());
    }

    /// As `push`, for each channel of a frame in turn.
    pub(super) fn push_channels(
        &mut self,
        samples: &[f32],
        mut on_channel: impl FnMut(u64, usize, &[Peak]),
    ) {
        let Self { engine, readings, search } = self;
        engine.push(samples, |frame| search.run_on(frame, readings, &mut on_channel));
    }

    /// Ends the signal and hands over the remaining frames, up to floor(samples / hop).
    /// Call [`PeakFinder::seek`] before pushing again.
    pub fn finish(&mut self, mut on_frame: impl FnMut(u64, &[Peak])) {
        let Self { engine, readings, search } = self;
        engine.finish(0, |frame| {
            search.run_on(frame, readings, |index, _, peaks| on_frame(index, peaks))
        });
    }

    /// Forgets all samples and makes `frame` the next one out. Returns the position in the signal
    /// to push from, which lies a window or so earlier.
    pub fn seek(&mut self, frame: u64) -> u64 {
        self.engine.seek(frame)
    }
}

impl Search {
    fn run_on(
        &mut self,
        frame: Frame,
        readings: &mut [Readings],
        mut on_channel: impl FnMut(u64, usize, &[Peak]),
    ) {
        let (index, isa) = (frame.index, frame.instruction_set());
        Readings::take(frame, readings);
        for (channel, readings) in readings.iter().enumerate() {
            on_channel(index, channel, self.run(isa, readings));
        }
    }

    fn run(&mut self, isa: Level, readings: &Readings) -> &[Peak] {
        let floor = (readings.strongest_power() * MIN_RELATIVE_POWER).max(MIN_POWER);

        let mut count = self.find_tones(isa, readings, floor);
        let table = &*self.table;
        for _ in 0..REFIT_ROUNDS {
            count = refit(table, readings, &mut self.tones[..count], floor);
        }

        let tones = &self.tones[..count];
        let peaks = tones.iter().enumerate().filter_map(|(index, tone)| {
            let nearby = nearby(&tones[..index], &tones[index + 1..]);
            let disagreement = tone.disagreement(table, readings, nearby);
            let is_wanted =
                self.noise_floor.is_none() || tonality::has_known_pitch(table, tone, disagreement);
            is_wanted.then(|| Peak {
                frequency_hz: tone.cycles_per_sample * table.sample_rate_hz,
                level_db: tone.level_db(disagreement),
                phase_rad: tone.amplitude.arg(),
                unsteadiness: disagreement,
                window_s: table[tone.probe].window_samples / table.sample_rate_hz,
                ..Peak::BLANK
            })
        });
        let inside = peaks.filter(|peak| self.bin_edges.bin_at(peak.frequency_hz as f32).is_some());
        let count = self.peaks.iter_mut().zip(inside).map(|(slot, peak)| *slot = peak).count();
        self.peaks[..count].sort_unstable_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        &self.peaks[..count]
    }

    /// Fills `tones` with first estimates, and returns how many there are.
    fn find_tones(&mut self, isa: Level, readings: &Readings, floor: f32) -> usize {
        let (table, buffer) = (&*self.table, &mut self.candidates[..]);
        let found =
            dispatch!(isa, simd => Candidate::find_all(simd, table, readings, floor, buffer));
        let candidates = &mut self.candidates[..found];
        if let Some(noise_floor) = &mut self.noise_floor {
            tonality::sift(table, readings, noise_floor, candidates);
        }

        let mut count: usize = 0;
        for &Candidate { probe, partner, .. } in candidates.iter().filter(|it| it.is_tone) {
            let tone = Tone::at_probes(probe, partner).refit(table, readings, [].iter());
            // Where probes crowd, ripple can give one main lobe two tops.
            let twin = self.tones[..count].last_mut().filter(|last| {
                let apart = (tone.cycles_per_sample - last.cycles_per_sample).abs();
                apart * table[probe].window_samples < 0.5
            });
            match twin {
                Some(twin) if readings.powers[twin.probe] < readings.powers[probe] => *twin = tone,
                Some(_) => {}
                None => {
                    self.tones[count] = tone;
                    count += 1;
                }
            }
        }
        count
    }
}

/// Improves every tone, moves those that still stand to the front, and returns their number.
fn refit(table: &ProbeTable, readings: &Readings, tones: &mut [Tone], floor: f32) -> usize {
    let mut kept: usize = 0;
    for index in 0..tones.len() {
        let nearby = nearby(&tones[..kept], &tones[index + 1..]);
        let tone = tones[index].refit(table, readings, nearby);
        if tone.amplitude.norm_sqr() >= floor.into() {
            tones[kept] = tone;
            kept += 1;
        }
    }
    kept
}

fn nearby<'a>(below: &'a [Tone], above: &'a [Tone]) -> impl Iterator<Item = &'a Tone> + Clone {
    below.iter().rev().take(NEARBY_TONES).chain(above.iter().take(NEARBY_TONES))
}
