//! How much later one track has the same sound as another, by the smoothed coherence transform.
//!
//! The cross-spectrum over the root of both powers is transformed back. Its peak gives the delay and
//! the polarity, and its height says how much of the sound is shared.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::minimum_phase::minimum_phase_rad;
use super::real_fft::RealFft;
use super::{AUDIBLE_HZ, Spectra, Stft, pairs};
use crate::transform::Complex32;

pub(crate) const MAX_DELAY_S: f64 = 0.25;
const WINDOW_S: f64 = 4.8 * MAX_DELAY_S;

/// Lines further under a track's loudest are left out.
const FLOOR: f32 = 1e-7;
/// For a chain's latency, lines down to this count where so many in a row are so coherent.
const CHAIN_FLOOR: f32 = 1e-12;
const RUN_LINES: usize = 64;
const MIN_RUN_COHERENCE: f32 = 0.9;
/// Fewer lines than this place no peak to a sample.
const MIN_BANDWIDTH_HZ: f64 = 500.0;
/// The least height of a peak, each with the share of it that any other may then reach.
const PEAKS: [(f32, f32); 2] = [(0.15, 0.6), (0.4, 0.85)];
/// Levels are evened out over this much on either side, which is more than a partial leaks.
const ENVELOPE_HZ: f64 = 250.0;
/// With levels so evened out, a held tone fits this well a period later.
const PERIODIC_SHARE: f32 = 0.93;
const LONGEST_PERIOD_S: f64 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Delay {
    /// How much later B is.
    samples: f64,
    pub(super) sample_rate_hz: f64,
    pub(crate) is_inverted: bool,
}

impl Delay {
    pub(crate) fn seconds(self) -> f64 {
        self.samples / self.sample_rate_hz
    }

    pub(crate) fn whole_samples(self) -> i64 {
        self.samples.round() as i64
    }
}

/// For each pair among any number of tracks.
pub(crate) struct DelayFinder {
    stft: Stft,
    fft: RealFft,
    /// How much of two windows is left at each lag.
    overlaps: Vec<f32>,
    powers: Vec<Vec<f32>>,
    crosses: Vec<Vec<Complex32>>,
}

/// One pair's sums.
#[derive(Clone, Copy)]
struct Sums<'a> {
    powers: [&'a [f32]; 2],
    cross: &'a [Complex32],
}

impl Sums<'_> {
    /// For each line that counts, its whitened value, and B's level over A's in nepers. A chain shapes
    /// even the noise far under the music, so beside the `sounding` lines, coherent runs count too.
    fn chain_lines(
        self,
        sounding: &[Complex32],
        min_coherence: f32,
    ) -> (Vec<Complex32>, Vec<Option<f32>>) {
        let [a, b] = self.powers;
        let floors = self.powers.map(|it| CHAIN_FLOOR * it.iter().copied().fold(0.0, f32::max));
        let whiten = |line: usize| {
            let is_clear = a[line] > floors[0] && b[line] > floors[1];
            if is_clear {
                self.cross[line] / (a[line].sqrt() * b[line].sqrt())
            } else {
                Complex32::ZERO
            }
        };
        let whitened = Vec::from_iter((0..a.len()).map(whiten));
        let coherences = whitened
            .chunks(RUN_LINES)
            .map(|run| run.iter().map(Complex32::norm_sqr).sum::<f32>() / run.len() as f32);
        let coherences = Vec::from_iter(coherences);
        let line = |line: usize| {
            let counts =
                sounding[line] != Complex32::ZERO || coherences[line / RUN_LINES] >= min_coherence;
            let is_known = counts && whitened[line] != Complex32::ZERO;
            if is_known {
                (whitened[line], Some(0.5 * (b[line] / a[line]).ln()))
            } else {
                (Complex32::ZERO, None)
            }
        };
        (0..a.len()).map(line).unzip()
    }
}

struct Peak {
    lag: isize,
    /// Negative for an inverted sound.
    height: f32,
    /// The share of that which any other peak reaches.
    rival: f32,
}

impl DelayFinder {
    /// For the frames that it takes.
    pub(crate) fn stft(sample_rate_hz: f64) -> Stft {
        Stft::new(sample_rate_hz, WINDOW_S)
    }

    pub(crate) fn new(sample_rate_hz: f64, tracks: usize) -> Self {
        let stft = Self::stft(sample_rate_hz);
        let (fft, lines) = (RealFft::new(stft.window.len()), stft.fft.complex_len());
        let window = fft.forward(stft.window.clone());
        let overlaps = fft.backward(window.iter().map(|line| line.norm_sqr().into()).collect());
        Self {
            stft,
            fft,
            overlaps: overlaps.iter().map(|overlap| overlap / overlaps[0]).collect(),
            powers: vec![vec![0.0; lines]; tracks],
            crosses: pairs(tracks).map(|_| vec![Complex32::ZERO; lines]).collect(),
        }
    }

    /// Roughly what it takes, with one frame of so many channels in all.
    pub(crate) fn bytes(sample_rate_hz: f64, tracks: usize, channels: usize) -> usize {
        let buffers = pairs(tracks).count() + tracks + 4 * channels + 12;
        buffers * Stft::length_for(sample_rate_hz, WINDOW_S) * size_of::<f32>()
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn clear(&mut self) {
        self.powers.iter_mut().for_each(|powers| powers.fill(0.0));
        self.crosses.iter_mut().for_each(|cross| cross.fill(Complex32::ZERO));
    }

    pub(crate) fn add(&mut self, tracks: &[Spectra]) {
        for (powers, track) in self.powers.iter_mut().zip(tracks) {
            for [lines, _] in track.beside(track) {
                powers.iter_mut().zip(lines).for_each(|(power, line)| *power += line.norm_sqr());
            }
        }
        for (cross, [a, b]) in self.crosses.iter_mut().zip(pairs(tracks.len())) {
            for [a, b] in tracks[a].beside(&tracks[b]) {
                cross
                    .iter_mut()
                    .zip(a.iter().zip(b))
                    .for_each(|(sum, (a, b))| *sum += b * a.conj());
            }
        }
    }

    fn sums(&self) -> impl Iterator<Item = Sums<'_>> {
        let all = pairs(self.powers.len()).zip(&self.crosses);
        all.map(|(tracks, cross)| Sums {
            powers: tracks.map(|track| &self.powers[track][..]),
            cross,
        })
    }

    /// For each of [`pairs`], if it is sure.
    pub(crate) fn delays(&self) -> impl Iterator<Item = Option<Delay>> {
        self.sums().map(|sums| {
            let (whitened, peak) = self.sure_peak(sums)?;
            Some(self.delay(self.refined(&whitened, &peak).0, &peak))
        })
    }

    /// Of the first pair, for a B that is A through a chain. A filter's own phase moves the peak,
    /// but is no latency, so the phase that its levels imply is taken out if that fits better.
    pub(crate) fn latency(&self) -> Option<Delay> {
        let sums = self.sums().next()?;
        let (sounding, peak) = self.sure_peak(sums)?;
        let min_coherence = MIN_RUN_COHERENCE * self.overlaps[peak.lag.unsigned_abs()].powi(2);
        let (whitened, levels_nepers) = sums.chain_lines(&sounding, min_coherence);
        let plain = self.refined(&whitened, &peak);
        let turns = minimum_phase_rad(&self.fft, &levels_nepers).map(|rad| Complex32::cis(-rad));
        let excess = Vec::from_iter(whitened.iter().zip(turns).map(|(line, turn)| line * turn));
        let excess_peak = self.peak(&excess, None);
        let corrected = self.refined(&excess, &excess_peak);
        let (samples, peak) =
            if corrected.1 > plain.1 { (corrected.0, excess_peak) } else { (plain.0, peak) };
        // Latency is mostly whole samples, and a large correction is itself unsure.
        let doubt = 0.1 + 0.5 * (samples - plain.0).abs();
        let is_whole = (samples - samples.round()).abs() < doubt;
        Some(self.delay(if is_whole { samples.round() } else { samples }, &peak))
    }

    fn delay(&self, samples: f64, peak: &Peak) -> Delay {
        Delay { samples, sample_rate_hz: self.stft.sample_rate_hz, is_inverted: peak.height < 0.0 }
    }

    /// With the whitened cross-spectrum, which is 0 where either track does not sound.
    fn sure_peak(&self, Sums { powers: [a, b], cross }: Sums) -> Option<(Vec<Complex32>, Peak)> {
        let audible = self.stft.line_from(AUDIBLE_HZ.start)..self.stft.line_from(AUDIBLE_HZ.end);
        let floors =
            [a, b].map(|it| FLOOR * it[audible.clone()].iter().copied().fold(0.0, f32::max));
        let level = |line: usize| {
            let sounds = audible.contains(&line) && a[line] > floors[0] && b[line] > floors[1];
            if sounds { a[line].sqrt() * b[line].sqrt() } else { 0.0 }
        };
        let levels = Vec::from_iter((0..cross.len()).map(level));
        let count = levels.iter().filter(|level| **level > 0.0).count();
        if (count as f64) * self.stft.line_hz() < MIN_BANDWIDTH_HZ {
            return None;
        }
        let divided = |divisors: &[f32]| {
            let line = |at: usize| {
                if levels[at] > 0.0 {
                    cross[at] / divisors[at] / count as f32
                } else {
                    Complex32::ZERO
                }
            };
            Vec::from_iter((0..cross.len()).map(line))
        };
        let whitened = divided(&levels);
        let peak = self.peak(&whitened, None);
        let stands_out =
            PEAKS.iter().any(|&(height, rival)| peak.height.abs() >= height && peak.rival <= rival);
        // Whitening lifts a partial's leakage, which would pass for evidence.
        let is_aperiodic = || {
            let envelope = moving_mean(&levels, self.stft.line_from(ENVELOPE_HZ));
            self.peak(&divided(&envelope), Some(peak.lag)).rival < PERIODIC_SHARE
        };
        (stands_out && is_aperiodic()).then_some((whitened, peak))
    }

    /// The highest. Or else the one at `lag`, with only those for rivals that lie a period away.
    fn peak(&self, lines: &[Complex32], lag: Option<isize>) -> Peak {
        let correlation = self.fft.backward(lines.to_vec());
        // A little more, so that the longest delay is a peak and not an edge.
        let reach = (1.01 * MAX_DELAY_S * self.stft.sample_rate_hz) as isize;
        let at = |lag: isize| {
            let index = lag.rem_euclid(correlation.len() as isize) as usize;
            correlation[index] / (2.0 * self.overlaps[index])
        };
        let heights = Vec::from_iter((-reach..=reach).map(at));
        let highest =
            || (0..heights.len()).max_by(|&a, &b| heights[a].abs().total_cmp(&heights[b].abs()));
        let top = lag.map(|lag| (lag + reach) as usize).or_else(highest).unwrap_or(0);
        let (height, (before, after)) = (heights[top], heights.split_at(top));
        let near =
            lag.map_or(heights.len(), |_| (LONGEST_PERIOD_S * self.stft.sample_rate_hz) as usize);
        let is_main_lobe = |other: &&f32| **other * height > 0.0;
        let others = before
            .iter()
            .rev()
            .take(near)
            .skip_while(is_main_lobe)
            .chain(after.iter().take(near).skip_while(is_main_lobe));
        let rival = others.fold(0.0, |highest: f32, other| highest.max(other.abs()));
        Peak { lag: top as isize - reach, height, rival: rival / height.abs() }
    }

    /// The peak's place between the samples, by Newton's method, and its height there.
    fn refined(&self, lines: &[Complex32], peak: &Peak) -> (f64, f64) {
        let (step_rad, mut lag, mut height) =
            (TAU / self.stft.fft.len() as f64, peak.lag as f64, 0.0);
        for _ in 0..4 {
            let (turn, mut phasor) = (Complex64::cis(step_rad * lag), Complex64::ONE);
            let (mut sum, mut slope, mut curvature) = (0.0, 0.0, 0.0);
            for (index, line) in lines.iter().enumerate() {
                let (rad, value) = (
                    step_rad * index as f64,
                    Complex64::new(line.re.into(), line.im.into()) * phasor,
                );
                (sum, slope, curvature) =
                    (sum + value.re, slope + rad * value.im, curvature + rad * rad * value.re);
                phasor *= turn;
            }
            let step = if curvature == 0.0 { 0.0 } else { slope / curvature };
            (lag, height) = (lag - step.clamp(-0.5, 0.5), sum.abs());
        }
        (lag, height)
    }
}

/// Over so many values on either side.
fn moving_mean(values: &[f32], reach: usize) -> Vec<f32> {
    let mut sums = vec![0.0];
    values.iter().for_each(|&value| sums.push(sums[sums.len() - 1] + f64::from(value)));
    let mean = |at: usize| {
        let (start, end) = (at.saturating_sub(reach), values.len().min(at + reach + 1));
        ((sums[end] - sums[start]) / (end - start) as f64) as f32
    };
    (0..values.len()).map(mean).collect()
}
