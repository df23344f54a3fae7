//! Why settings are refused, and the limits behind some of the refusals.

/// The most bins in one transform.
pub(crate) const MAX_BINS: usize = 200_000;
/// The longest window and the longest hop: 87 s at 192 kHz.
pub(crate) const MAX_WINDOW_SAMPLES: usize = 1 << 24;
/// The shortest window.
pub(crate) const MIN_WINDOW_SAMPLES: usize = 4;
/// The most memory that one plan's kernels and working buffers may take.
pub(crate) const MAX_KERNEL_BYTES: usize = 1 << 30;

/// Settings that give no usable transform.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum SettingsError {
    #[error("the {setting} must be a positive number, not {value}")]
    NotPositive { setting: &'static str, value: f64 },

    #[error("the {setting} must be a finite number, not {value}")]
    NotFinite { setting: &'static str, value: f64 },

    #[error("the lowest frequency ({min_hz} Hz) must be below the highest ({max_hz} Hz)")]
    EmptyRange { min_hz: f64, max_hz: f64 },

    #[error("no bin lies in the frequency range and below half the sample rate ({nyquist_hz} Hz)")]
    NoBins { nyquist_hz: f64 },

    #[error("an ERB layout needs at least 2 bands, not {bands}")]
    TooFewBands { bands: usize },

    #[error("this mode takes its resolution from the longest window, so it needs one")]
    MaxWindowNeeded,

    #[error("the longest window must hold at least {MIN_WINDOW_SAMPLES} samples, not {samples}")]
    MaxWindowTooShort { samples: usize },

    #[error("the layout has more than {MAX_BINS} bins, the limit")]
    TooManyBins,

    #[error(
        "the window at {frequency_hz:.2} Hz would hold {samples} samples; \
         the limit is {MAX_WINDOW_SAMPLES}"
    )]
    WindowTooLong { frequency_hz: f64, samples: usize },

    #[error("the hop must be 1 to {MAX_WINDOW_SAMPLES} samples, not {samples}")]
    HopOutOfRange { samples: usize },

    #[error(
        "the kernels would take {} MiB; the limit is {} MiB",
        bytes >> 20,
        MAX_KERNEL_BYTES >> 20
    )]
    KernelsTooLarge { bytes: usize },
}

pub(crate) fn positive(setting: &'static str, value: f64) -> Result<f64, SettingsError> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(SettingsError::NotPositive { setting, value })
    }
}
