//! What decides a spectrogram's columns, besides the sound.

use crate::analysis::{Calibration, ChannelMix, Detail};
use crate::audio::Format;
use crate::live::Request;
use crate::live::messages::request::AUDIBLE_HZ;
use crate::settings::{ParamValues, WindowChoice};

/// In the DFT modes every column costs an FFT of the whole window, and closer ones add nothing.
const DFT_COLUMNS_PER_WINDOW: f64 = 24.0;
/// `Ffb` has dense kernels, and its long windows change little from one column to the next.
const FFB_COLUMNS_PER_WINDOW: f64 = 200.0;
const MIN_FFB_COLUMN_S: f64 = 0.005;

/// The part of a request that makes the past look different.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SpectrogramKey {
    pub(crate) format: Format,
    pub(crate) params: ParamValues,
    /// Tone, wherever it makes no difference.
    pub(super) calibration: Calibration,
    pub(super) column_s: f64,
    pub(super) positions: bool,
    /// Whether bins go below and above the range of hearing.
    pub(super) goes_beyond: [bool; 2],
}

impl SpectrogramKey {
    pub(super) fn new(
        request: &Request,
        params: ParamValues,
        format: Format,
        mut column_s: f64,
    ) -> Self {
        let window_s = f64::from(params.max_window_ms) / 1000.0;
        if params.window == WindowChoice::Ffb && !params.sharpen {
            column_s = column_s.max(window_s / FFB_COLUMNS_PER_WINDOW).max(MIN_FFB_COLUMN_S);
        }
        if params.mode.is_dft() {
            column_s = column_s.max(window_s / DFT_COLUMNS_PER_WINDOW);
        }
        let is_calibrated = params.mode.is_dft() || params.detail() == Detail::Adaptive;
        let calibration = if is_calibrated { request.calibration } else { Calibration::Tone };
        let positions = request.positions && params.channel_mix() == ChannelMix::Stereo;
        let goes_beyond =
            [request.low_hz < *AUDIBLE_HZ.start(), request.high_hz > *AUDIBLE_HZ.end()];
        Self { format, params, calibration, column_s, positions, goes_beyond }
    }
}
