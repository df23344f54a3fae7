use super::frames;
use crate::testing::noise;
use crate::transform::{Alignment, Complex32, Settings, SettingsError, Span, Transform, Window};

const RATE_HZ: f64 = 22_050.0;

fn transforms() -> impl Iterator<Item = Transform> {
    [Alignment::Right, Alignment::Center, Alignment::Left].into_iter().flat_map(|alignment| {
        [Window::Hann, Window::Hamming].map(|window| {
            let settings = Settings { alignment, window, ..Settings::default() };
            Transform::new(&settings, RATE_HZ, 110).unwrap()
        })
    })
}

fn assert_close(actual: &[Complex32], expected: &[Complex32]) {
    let worst = actual.iter().zip(expected).map(|(a, b)| (a - b).norm()).fold(0.0, f32::max);
    assert!(worst < 1e-6 && actual.iter().all(|value| value.is_finite()), "{worst}");
}

#[test]
fn any_chunking_gives_the_same_frames() {
    let signal = noise(1, 30_000);
    let mut random = fastrand::Rng::with_seed(2);
    for mut transform in transforms() {
        let whole = frames(&mut transform.clone(), &signal);
        let mut chunked = Vec::new();
        let mut rest = &signal[..];
        while !rest.is_empty() {
            let max = if random.u8(..8) == 0 { 8192 } else { 40 };
            let block = rest.split_off(..random.usize(0..=max).min(rest.len())).unwrap();
            transform.push(block, |_, frame| chunked.push(frame.to_vec()));
        }
        transform.finish(|_, frame| chunked.push(frame.to_vec()));
        assert!(chunked == whole);
    }
}

#[test]
fn a_frame_is_out_as_soon_as_its_last_window_is_full() {
    for mut transform in transforms() {
        let longest = transform.bins()[0].window_samples;
        let lookahead = match transform.engine.spec().alignment {
            Alignment::Right => 0,
            Alignment::Center => longest.div_ceil(2),
            Alignment::Left => longest,
        };
        let mut latest = None;
        transform.push(&noise(1, 50 * 110 + lookahead - 1), |index, _| latest = Some(index));
        assert_eq!(latest, Some(49));
        transform.push(&[0.5], |index, _| latest = Some(index));
        assert_eq!(latest, Some(50));
    }
}

#[test]
fn seeking_gives_the_frames_of_an_unbroken_run() {
    let signal = noise(3, 30_000);
    for mut transform in transforms() {
        let whole = frames(&mut transform, &signal);
        for first in [200, 0, 3, 272] {
            let position = transform.seek(first as u64) as usize;
            let resumed = frames(&mut transform, &signal[position..]);
            assert_eq!(resumed.len(), whole.len() - first);
            assert_close(&resumed.concat(), &whole[first..].concat());
        }
    }
}

#[test]
fn faulty_samples_count_as_silence() {
    let mut clean = noise(4, 12_000);
    let mut faulty = clean.clone();
    for (index, fault) in
        [f32::NAN, f32::INFINITY, -f32::INFINITY, 1e30, 1e-42].into_iter().enumerate()
    {
        (clean[1000 + 7 * index], faulty[1000 + 7 * index]) = (0.0, fault);
    }
    for mut transform in transforms() {
        assert!(frames(&mut transform.clone(), &faulty) == frames(&mut transform, &clean));
    }
}

#[test]
fn an_empty_signal_has_one_silent_frame() {
    for mut transform in transforms() {
        let silent = vec![Complex32::ZERO; transform.bins().len()];
        assert_eq!(frames(&mut transform, &[]), [silent]);
    }
}

#[test]
fn running_sums_do_not_drift_over_a_long_signal() {
    let settings =
        Settings { window: Window::Hamming, min_hz: 100.0, max_hz: 110.0, ..Settings::default() };
    let mut transform = Transform::new(&settings, RATE_HZ, 50).unwrap();
    // A period of whole hops repeats the same rounding, which is the worst case for drift.
    let period = crate::testing::sine(RATE_HZ / 200.0, RATE_HZ, 10_000);
    let mut after = |periods: usize| {
        let mut last = Vec::new();
        for _ in 0..periods {
            transform.push(&period, |_, frame| frame.clone_into(&mut last));
        }
        last
    };
    assert_close(&after(2), &after(400));
}

#[test]
fn a_hop_of_nothing_and_huge_kernels_are_refused() {
    let refusal = |settings: &Settings, hop| Transform::new(settings, 192e3, hop).err();
    assert_eq!(refusal(&Settings::default(), 0), Some(SettingsError::HopOutOfRange { samples: 0 }));
    let huge = Settings {
        window: Window::Ffb,
        bins_per_octave: 15_000,
        bandwidth_scale: 1000.0,
        max_window: Some(Span::Seconds(60.0)),
        ..Settings::default()
    };
    assert!(matches!(refusal(&huge, 256), Some(SettingsError::KernelsTooLarge { .. })));
}
