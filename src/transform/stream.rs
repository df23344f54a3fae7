//! The public face of the engine: samples in, frames of complex coefficients out.

use super::{Bin, Complex32, Engine, Frame, PerHop, Settings, SettingsError, Spec};

/// A streaming transform. Frame i is at sample i · hop, and holds X_k for every bin.
///
/// Results lie within −90 dB of the definition, relative to the input's peak, and are the same
/// however the samples are chunked. Nothing allocates after [`Transform::new`]. Clones share their
/// kernels. Samples that are not finite, beyond ±1e9 or within ±1e-12 count as zero.
///
/// ```
/// use basilar::transform::{Settings, Transform};
///
/// let mut transform = Transform::new(&Settings::default(), 48_000.0, 480)?;
/// let a4 = transform.bins().partition_point(|bin| bin.frequency_hz < 439.0);
/// let tone: Vec<f32> =
///     (0..24_000).map(|n| (std::f32::consts::TAU * 440.0 * n as f32 / 48_000.0).sin()).collect();
///
/// let mut amplitude = 0.0;
/// transform.push(&tone, |_frame, coefficients| amplitude = coefficients[a4].norm());
/// assert!((amplitude - 1.0).abs() < 0.001);
/// # Ok::<(), basilar::transform::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Transform {
    pub(super) engine: Engine,
    coefficients: Vec<Complex32>,
}

impl Transform {
    /// Plans the transform and builds its kernels.
    ///
    /// # Errors
    /// When the settings give no bins or pass a limit, or the hop is 0.
    pub fn new(
        settings: &Settings,
        sample_rate_hz: f64,
        hop_samples: usize,
    ) -> Result<Self, SettingsError> {
        let spec = Spec::for_columns(settings, sample_rate_hz, hop_samples)?;
        Self::from_spec(Spec { per_hop: PerHop::Exactly(1), ..spec })
    }

    /// `spec` has one plain value for each bin and frame.
    pub(crate) fn from_spec(spec: Spec) -> Result<Self, SettingsError> {
        let coefficients = vec![Complex32::ZERO; spec.bins.len()];
        Ok(Self { engine: Engine::new(spec)?, coefficients })
    }

    /// The bins, in the order of each frame's coefficients.
    pub fn bins(&self) -> &[Bin] {
        &self.engine.spec().bins
    }

    /// Samples from one frame to the next.
    pub fn hop_samples(&self) -> usize {
        self.engine.spec().hop_samples
    }

    /// Frame i comes out once i · hop plus this many samples are in. It is 0 for right alignment.
    pub fn lookahead_samples(&self) -> usize {
        self.engine.lookahead_samples()
    }

    /// The memory that the kernels take, shared by all clones.
    pub fn kernel_bytes(&self) -> usize {
        self.engine.evaluator.kernel_bytes()
    }

    /// Takes the next samples, and hands over the index and coefficients of each finished frame.
    pub fn push(&mut self, samples: &[f32], on_frame: impl FnMut(u64, &[Complex32])) {
        self.engine.push(samples, deliver(&mut self.coefficients, on_frame));
    }

    /// Ends the signal and hands over the remaining frames, up to floor(samples / hop).
    /// Call [`Transform::seek`] before pushing again.
    pub fn finish(&mut self, on_frame: impl FnMut(u64, &[Complex32])) {
        self.engine.finish(0, deliver(&mut self.coefficients, on_frame));
    }

    /// Forgets all samples and makes `frame` the next one out. Returns the position in the signal
    /// to push from, which lies a window or so earlier.
    pub fn seek(&mut self, frame: u64) -> u64 {
        self.engine.seek(frame)
    }
}

fn deliver(
    coefficients: &mut [Complex32],
    mut on_frame: impl FnMut(u64, &[Complex32]),
) -> impl FnMut(Frame) {
    move |frame| {
        let (index, hop_samples) = (frame.index, frame.hop_samples());
        frame.coefficients(hop_samples, coefficients);
        on_frame(index, coefficients);
    }
}
