//! The kernels of one transform, built once and then only read.

use std::ops::Range;

use rustfft::FftPlanner;

use super::error::{MAX_KERNEL_BYTES, MAX_WINDOW_SAMPLES};
use super::planner::{Choice, Instants, PerHop, Planner, Route};
use super::pyramid::{FILTER_REACH, Pyramid};
use super::route::Job;
use super::route::centred::{self, Centred};
use super::route::direct::Direct;
use super::route::folded::{Folded, Taps};
use super::route::shared::Shared;
use super::route::sliding::Sliding;
use super::route::sparse::Sparse;
use super::route::triple::Triple;
use super::segment::BandFft;
use super::shape::{Shape, Weighting};
use super::simd::SplitComplex;
use super::{Alignment, Bin, Settings, SettingsError, Window};

/// What to build a plan for.
pub(crate) struct Spec {
    /// From low to high, up to half the sample rate, with at least 4 samples each.
    pub(crate) bins: Vec<Bin>,
    pub(crate) window: Window,
    /// Each evaluation gives one value per bin for each of these: `Plain`, or all three. Windows
    /// that jump allow only the first.
    pub(crate) weightings: &'static [Weighting],
    pub(crate) alignment: Alignment,
    pub(crate) sample_rate_hz: f64,
    pub(crate) hop_samples: usize,
    pub(crate) per_hop: PerHop,
}

impl Spec {
    /// For plain columns: each bin's mean power over the hop.
    pub(crate) fn for_columns(
        settings: &Settings,
        sample_rate_hz: f64,
        hop_samples: usize,
    ) -> Result<Self, SettingsError> {
        Ok(Self {
            bins: settings.bins(sample_rate_hz)?,
            window: settings.window,
            weightings: &[Weighting::Plain],
            alignment: settings.alignment,
            sample_rate_hz,
            hop_samples,
            per_hop: PerHop::Covering,
        })
    }

    /// The width of the noise that each bin collects.
    pub(crate) fn noise_bandwidths_hz(&self) -> Vec<f64> {
        let widths = self.bins.iter().map(|bin| self.window.noise_bandwidth(bin.window_samples));
        widths.map(|cycles_per_sample| cycles_per_sample * self.sample_rate_hz).collect()
    }
}

pub(super) enum Kernel {
    Centred(Centred),
    Direct(Direct),
    Folded(Folded),
    Shared(Shared),
    Sliding(Sliding),
    Sparse(Sparse),
    Triple(Triple),
}

impl Kernel {
    /// One for each weighting, or one for all of them.
    fn all_for(
        choice: &Choice,
        job: Job,
        weightings: &[Weighting],
        ffts: &mut FftPlanner<f32>,
    ) -> Vec<Self> {
        if let Route::Sparse { blocks, reach_dft_bins, instants: Instants::Exact, .. } =
            &choice.route
            && weightings == Weighting::ALL
        {
            return vec![Self::Triple(Triple::new(
                job,
                choice.segment,
                blocks,
                *reach_dft_bins,
                ffts,
            ))];
        }
        let shapes = weightings.iter().map(|&weighting| Shape { weighting, ..job.shape });
        shapes.map(|shape| Self::new(choice, Job { shape, ..job }, ffts)).collect()
    }

    fn new(choice: &Choice, job: Job, ffts: &mut FftPlanner<f32>) -> Self {
        match &choice.route {
            Route::Direct => Self::Direct(Direct::new(job, choice.segment)),
            &Route::Shared { keeps_phase } => {
                Self::Shared(Shared::new(job, choice.segment, keeps_phase, ffts))
            }
            Route::Sliding => Self::Sliding(Sliding::new(job)),
            Route::Sparse { blocks, reach_dft_bins, instants, folding } => {
                let (segment, reach) = (choice.segment, *reach_dft_bins);
                let taps = match instants {
                    Instants::Exact => Taps::Exact(Sparse::new(job, segment, blocks, reach, ffts)),
                    Instants::Centred => {
                        Taps::Centred(Centred::new(job, segment, blocks, reach, ffts))
                    }
                };
                match (taps, *folding) {
                    (taps, Some((comb, folds))) => Self::Folded(Folded::new(taps, comb, folds)),
                    (Taps::Exact(route), None) => Self::Sparse(route),
                    (Taps::Centred(route), None) => Self::Centred(route),
                }
            }
        }
    }

    pub(super) fn fft(&self) -> Option<&BandFft> {
        match self {
            Self::Centred(route) => Some(&route.fft),
            Self::Folded(route) => Some(route.fft()),
            Self::Shared(route) => Some(&route.fft),
            Self::Sparse(route) => Some(&route.fft),
            Self::Triple(route) => Some(&route.fft),
            Self::Direct(_) | Self::Sliding(_) => None,
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Centred(route) => route.bytes(),
            Self::Direct(route) => route.bytes(),
            Self::Folded(route) => route.bytes(),
            Self::Shared(route) => route.bytes(),
            Self::Sliding(route) => route.bytes(),
            Self::Sparse(route) => route.bytes(),
            Self::Triple(route) => route.bytes(),
        }
    }
}

/// Neighbouring bins on one route.
pub(super) struct Group {
    pub(super) bins: Range<usize>,
    pub(super) evaluations_per_hop: usize,
    pub(super) kernels: Vec<Kernel>,
}

pub(super) struct Plan {
    pub(super) spec: Spec,
    pub(super) groups: Vec<Group>,
    /// For each bin, how long before an evaluation's instant it is really evaluated.
    pub(super) shifts_samples: Vec<f64>,
    /// How far the longest window reaches past a frame's time.
    pub(super) lookahead_samples: usize,
    /// How far before a frame's time a sample can still affect it.
    pub(super) pre_roll_samples: usize,
    /// How many samples each pyramid level must keep.
    pub(super) histories: Vec<usize>,
    /// The planner's estimate for one frame of one channel and weighting.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "it decides on threads"))]
    pub(super) cost_ns: f64,
}

impl Plan {
    pub(super) fn new(spec: Spec) -> Result<Self, SettingsError> {
        let Spec { window, alignment, sample_rate_hz, hop_samples, per_hop, .. } = spec;
        if !(1..=MAX_WINDOW_SAMPLES).contains(&hop_samples) {
            return Err(SettingsError::HopOutOfRange { samples: hop_samples });
        }
        let job = Job { bins: &spec.bins, shape: window.plain(), alignment, sample_rate_hz };
        let weightings = spec.weightings.len();
        let choices = Planner::new(job, hop_samples, per_hop, weightings).choose();
        let cost_ns = choices.iter().map(|choice| choice.cost_ns).sum();
        let shifts_samples = choices.iter().flat_map(|it| shifts_samples(it, job)).collect();

        let lookahead_samples = alignment.samples_after(job.longest_samples());
        let pre_roll = |choice: &Choice| {
            let filters_reach = FILTER_REACH * ((1 << choice.segment.level) - 1);
            samples_read_before_frame(choice, hop_samples) + filters_reach
        };
        let pre_roll_samples = choices.iter().map(pre_roll).max().unwrap_or(0);
        let histories = histories(&choices, hop_samples, lookahead_samples, pre_roll_samples);

        let kernel_bytes = choices.iter().map(|choice| choice.bytes).sum::<f64>() as usize;
        let bytes = kernel_bytes * weightings + Pyramid::bytes_for(&histories);
        if bytes > MAX_KERNEL_BYTES {
            return Err(SettingsError::KernelsTooLarge { bytes });
        }

        let mut ffts = FftPlanner::new();
        let mut group = |choice: Choice| {
            let kernels =
                Kernel::all_for(&choice, job.part(choice.bins.clone()), spec.weightings, &mut ffts);
            Group { bins: choice.bins, evaluations_per_hop: choice.evaluations_per_hop, kernels }
        };
        let groups = choices.into_iter().map(&mut group).collect();
        Ok(Self {
            spec,
            groups,
            shifts_samples,
            lookahead_samples,
            pre_roll_samples,
            histories,
            cost_ns,
        })
    }

    pub(super) fn kernels(&self) -> impl Iterator<Item = &Kernel> + Clone {
        self.groups.iter().flat_map(|group| &group.kernels)
    }

    /// Room for any group's values at one instant, and for a folded group's at all of them.
    pub(super) fn value_buffers(&self, channels: usize) -> Vec<SplitComplex> {
        let mut widths = Vec::new();
        for group in &self.groups {
            let per_channel = match &group.kernels[..] {
                [Kernel::Folded(route)] => route.comb.count,
                _ => self.spec.weightings.len(),
            };
            widths.resize(widths.len().max(channels * per_channel), 0);
            let used = &mut widths[..channels * per_channel];
            used.iter_mut().for_each(|width| *width = group.bins.len().max(*width));
        }
        widths.into_iter().map(SplitComplex::new).collect()
    }

    pub(super) fn max_folds(&self) -> usize {
        let folds =
            |kernel: &Kernel| if let Kernel::Folded(route) = kernel { route.folds() } else { 0 };
        self.kernels().map(folds).max().unwrap_or(0)
    }

    pub(super) fn kernel_bytes(&self) -> usize {
        self.kernels().map(Kernel::bytes).sum()
    }
}

fn shifts_samples(choice: &Choice, job: Job) -> Vec<f64> {
    let job = job.part(choice.bins.clone());
    match &choice.route {
        Route::Sparse { blocks, instants: Instants::Centred, .. } => {
            blocks.iter().flat_map(|bins| centred::shifts_samples(job.part(bins.clone()))).collect()
        }
        _ => vec![0.0; job.bins.len()],
    }
}

fn samples_read_before_frame(choice: &Choice, hop_samples: usize) -> usize {
    let at_once = match choice.route {
        Route::Sparse { folding: Some((comb, _)), .. } => comb.count,
        _ => 1,
    };
    let between_frames = if choice.evaluations_per_hop > at_once { hop_samples } else { 0 };
    choice.segment.lead_samples + between_frames
}

fn histories(
    choices: &[Choice],
    hop_samples: usize,
    lookahead_samples: usize,
    pre_roll_samples: usize,
) -> Vec<usize> {
    let levels = choices.iter().map(|choice| choice.segment.level + 1).max().unwrap_or(1);
    let mut histories = vec![0; levels];
    for choice in choices {
        let mut samples = samples_read_before_frame(choice, hop_samples) + lookahead_samples;
        if matches!(choice.route, Route::Sliding) {
            // Running sums catch up from the last frame, or from the silence before the first.
            samples += hop_samples.max(pre_roll_samples + lookahead_samples);
        }
        let history = &mut histories[choice.segment.level];
        *history = (samples >> choice.segment.level).max(*history);
    }
    histories
}
