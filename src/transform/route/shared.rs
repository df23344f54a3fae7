//! Bins that share one window, as capped bins do, are one non-uniform DFT: window the signal once,
//! take an oversampled FFT, and interpolate eight lines for each bin.
//!
//! The interpolation kernel is Kaiser's, and its own transform is divided out of the window.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::{Block, Job, union};
use crate::transform::kaiser::{kaiser, kaiser_spectrum};
use crate::transform::pyramid::Pyramid;
use crate::transform::segment::{BandFft, FftBuffers, Segment, fft_length};
use crate::transform::simd::{ComplexLanes, ComplexVector, LANES, Lanes, SplitComplex};
use crate::transform::table::Table;

/// Lines that one bin reads.
pub(crate) const TAPS: usize = 8;
/// The least ratio of the FFT's length to the segment's.
const OVERSAMPLING: f64 = 1.5;
/// Puts the interpolation's error near −120 dB.
const KAISER_BETA: f64 = PI * TAPS as f64 * (1.0 - 0.5 / OVERSAMPLING);
/// A block ends early rather than spread over more lines than this.
const MAX_BLOCK_LINES: f64 = 64.0;

const TABLE_POINTS: usize = 512;
/// The interpolation kernel from its centre to its edge.
static KERNEL: LazyLock<Table> = LazyLock::new(|| {
    Table::new(TABLE_POINTS, |index| kaiser(KAISER_BETA, index as f64 / TABLE_POINTS as f64))
});
/// The reciprocal of the kernel's transform, from 0 to ½ of the FFT's length.
static CORRECTION: LazyLock<Table> = LazyLock::new(|| {
    Table::new(TABLE_POINTS, |index| {
        let radians = PI * TAPS as f64 * index as f64 / (2 * TABLE_POINTS) as f64;
        2.0 / (TAPS as f64 * kaiser_spectrum(KAISER_BETA, radians))
    })
});

pub(crate) struct Shared {
    segment: Segment,
    /// The corrected window as a polynomial in the segment's lag, lowest power first. At the full
    /// rate there is no lag, and only the first is filled.
    window: [Vec<f32>; 3],
    pub(crate) fft: BandFft,
    blocks: Vec<Block<Lanes>>,
    /// For each block, or none where phases are free.
    phases: Vec<Phases>,
}

/// Moves the phase's reference from the middle of the segment to the window's first sample.
#[derive(Default)]
struct Phases {
    without_lag: ComplexLanes,
    radians_per_lag: Lanes,
}

pub(crate) fn oversampled_length(segment: Segment) -> usize {
    fft_length((segment.length as f64 * OVERSAMPLING).ceil() as usize)
}

impl Shared {
    pub(crate) fn new(
        job: Job,
        segment: Segment,
        keeps_phase: bool,
        planner: &mut FftPlanner<f32>,
    ) -> Self {
        let length = oversampled_length(segment);
        let lines_per_cycle = length as f64 * segment.stride();
        let centres: Vec<_> =
            job.bins.iter().map(|bin| job.cycles_per_sample(bin) * lines_per_cycle).collect();
        let blocks = split_into_blocks(&centres);
        let lines: Vec<_> = blocks
            .iter()
            .map(|bins| {
                lines_around(centres[bins.start]).start..lines_around(centres[bins.end - 1]).end
            })
            .collect();
        let fft = BandFft::new(planner, length, union(&lines), segment.length / 2);
        let with_phases = if keeps_phase { &blocks[..] } else { &[] };
        let phases =
            with_phases.iter().map(|bins| phases(job.part(bins.clone()), segment)).collect();
        let blocks = blocks
            .into_iter()
            .zip(lines)
            .map(|(bins, lines)| {
                let first_line = fft.index_of(lines.start);
                let rows = taps(&centres[bins.clone()], lines);
                Block { first_bin: bins.start, first_line, rows }
            })
            .collect();
        Self { segment, window: corrected_window(job, segment), fft, blocks, phases }
    }

    pub(crate) fn bytes(&self) -> usize {
        let window = self.window.iter().map(|power| size_of_val(&power[..]));
        let blocks = self.blocks.iter().map(|block| size_of_val(&block.rows[..]));
        self.fft.bytes() + size_of_val(&self.phases[..]) + window.chain(blocks).sum::<usize>()
    }

    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        &self,
        simd: S,
        pyramid: &Pyramid,
        time: i64,
        buffers: &mut FftBuffers,
        out: &mut SplitComplex,
    ) {
        let (samples, lag) = self.segment.read(pyramid, time);
        let slots = self.fft.input(buffers, samples.len()).iter_mut().zip(samples);
        let [constant, linear, square] = &self.window;
        if lag == 0.0 {
            for ((slot, sample), weight) in slots.zip(constant) {
                *slot = sample * weight;
            }
        } else {
            for ((slot, sample), ((a, b), c)) in slots.zip(constant.iter().zip(linear).zip(square))
            {
                *slot = sample * (a + lag * (b + lag * c));
            }
        }
        self.fft.run(simd, buffers, 0.0);

        for (index, block) in self.blocks.iter().enumerate() {
            let mut sum = block.weighted_sum(simd, &buffers.lines);
            if let Some(Phases { without_lag, radians_per_lag }) = self.phases.get(index) {
                sum = sum.times(without_lag.load(simd));
                if lag != 0.0 {
                    sum = sum.times(ComplexVector::unit(simd, radians_per_lag.load(simd) * lag));
                }
            }
            out.store(block.first_bin, sum);
        }
    }
}

fn lines_around(centre: f64) -> Range<i64> {
    let first = centre.floor() as i64 + 1 - TAPS as i64 / 2;
    first..first + TAPS as i64
}

fn split_into_blocks(centres: &[f64]) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    let mut start = 0;
    while start < centres.len() {
        let is_near = |centre: &&f64| *centre - centres[start] <= MAX_BLOCK_LINES;
        let end = start + centres[start..].iter().take(LANES).take_while(is_near).count();
        blocks.push(start..end);
        start = end;
    }
    blocks
}

fn taps(centres: &[f64], lines: Range<i64>) -> Vec<Lanes> {
    let mut rows = vec![Lanes::default(); lines.clone().count()];
    for (lane, &centre) in centres.iter().enumerate() {
        for line in lines_around(centre) {
            let position = (line as f64 - centre).abs() * (2 * TABLE_POINTS / TAPS) as f64;
            rows[(line - lines.start) as usize].0[lane] = KERNEL.at(position) as f32;
        }
    }
    rows
}

fn phases(job: Job, segment: Segment) -> Phases {
    let mut phases = Phases::default();
    for (lane, bin) in job.bins.iter().enumerate() {
        let offset = segment.window_offset(bin.window_samples, job.alignment) as f64;
        let middle = (segment.length / 2) as f64 * segment.stride();
        let radians_per_sample = -TAU * job.cycles_per_sample(bin);
        phases.without_lag.set(lane, Complex64::cis(radians_per_sample * (middle - offset)));
        phases.radians_per_lag.0[lane] = (radians_per_sample * segment.stride()) as f32;
    }
    phases
}

fn corrected_window(job: Job, segment: Segment) -> [Vec<f32>; 3] {
    let bin = &job.bins[0];
    let offset = segment.window_offset(bin.window_samples, job.alignment) as f64;
    let periods = (bin.window_samples - 1) as f64;
    let window_at = |index: f64| job.shape.at((index * segment.stride() - offset) / periods - 0.5);
    let scale = job.scale(bin) * segment.stride();
    let points_per_sample = (2 * TABLE_POINTS) as f64 / oversampled_length(segment) as f64;

    let [mut constant, mut linear, mut square] = [const { Vec::new() }; 3];
    for index in 0..segment.length {
        let gain =
            scale * CORRECTION.at(index.abs_diff(segment.length / 2) as f64 * points_per_sample);
        let on_time = gain * window_at(index as f64);
        constant.push(on_time as f32);
        if segment.level > 0 {
            // The parabola through the lags 0, ½ and 1.
            let [half_late, late] = [0.5, 1.0].map(|lag| gain * window_at(index as f64 + lag));
            linear.push((4.0 * half_late - 3.0 * on_time - late) as f32);
            square.push((2.0 * (on_time + late) - 4.0 * half_late) as f32);
        }
    }
    [constant, linear, square]
}
