//! Fillon and Prado's Table 2: the STFT is one layout of their transform.

use std::f64::consts::TAU;

use basilar::transform::{Mode, Settings, Span, Window};
use realfft::RealFftPlanner;

use crate::{amplitude_db, frame_at};

#[test]
fn stft_equals_a_windowed_real_fft() {
    let mut random = fastrand::Rng::with_seed(1);
    let signal: Vec<f32> = (0..5000).map(|_| random.f32() * 2.0 - 1.0).collect();
    let cases = [(Window::Hann, 0.5), (Window::Hamming, 0.54), (Window::Rectangular, 1.0)];
    for ((window, mean), length) in
        cases.into_iter().flat_map(|c| [882, 1024, 2047].map(|n| (c, n)))
    {
        let mut settings = Settings::for_mode(Mode::Stft);
        (settings.min_hz, settings.max_hz) = (0.0, 22_050.0);
        (settings.window, settings.max_window) = (window, Some(Span::Samples(length)));
        let frame = frame_at(&settings, 44_100.0, &signal, 3000);

        let weight = |n: usize| mean - (1.0 - mean) * (TAU * n as f64 / (length - 1) as f64).cos();
        let scale = 2.0 / (0..length).map(weight).sum::<f64>();
        let mut block: Vec<f32> =
            (0..length).map(|n| (scale * weight(n)) as f32 * signal[3000 - length + n]).collect();
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        let mut spectrum = fft.make_output_vec();
        fft.process(&mut block, &mut spectrum).unwrap();

        assert_eq!(frame.len(), length.div_ceil(2), "every bin below half the rate");
        for (ours, theirs) in frame.iter().zip(spectrum) {
            let error = (ours - theirs).norm();
            assert!(amplitude_db(error) < -90.0, "{window:?}, {length} points: {error}");
        }
    }
}
