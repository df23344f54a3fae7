use rustfft::num_complex::Complex64;

use super::accuracy::{BOUND_DB, instruction_sets};
use super::definition::Kernel;
use crate::testing::{noise, sine};
use crate::transform::{
    Alignment, BatchedTransform, Complex32, Mode, Settings, Span, Spec, Window,
};

const RATE_HZ: f64 = 16e3;

fn batched(settings: &Settings, hop_samples: usize) -> BatchedTransform {
    BatchedTransform::new(Spec::for_columns(settings, RATE_HZ, hop_samples).unwrap()).unwrap()
}

/// Those from `first` on that lie within the signal.
fn frames(transform: &mut BatchedTransform, signal: &[f32], first: u64) -> Vec<Vec<Complex32>> {
    let start = transform.seek(first) as usize;
    let padded = [&signal[start..], &vec![0.0; transform.lookahead_samples()]].concat();
    let mut frames = Vec::new();
    transform.push(&padded, |index, frame| {
        assert_eq!(index, first + frames.len() as u64);
        frames.push(frame.to_vec());
    });
    assert_eq!(first as usize + frames.len(), signal.len() / transform.hop_samples() + 1);
    frames
}

#[test]
fn every_frame_of_a_batch_matches_the_definition_with_every_instruction_set() {
    let mut random = fastrand::Rng::with_seed(21);
    // With small factors and without, odd, and too long for a whole batch.
    let hops = [128, 221, 75, 40, 1000, 64];
    for (isa, hop) in instruction_sets().into_iter().flat_map(|isa| hops.map(|hop| (isa, hop))) {
        let settings = Settings {
            bins_per_octave: random.choice([12, 36]).unwrap(),
            window: random
                .choice([Window::Hann, Window::Hann, Window::Blackman, Window::Hamming])
                .unwrap(),
            alignment: random
                .choice([Alignment::Right, Alignment::Center, Alignment::Left])
                .unwrap(),
            max_window: random
                .choice([Some(Span::Seconds(0.1)), Some(Span::Seconds(0.6))])
                .unwrap(),
            ..Settings::for_mode(random.choice([Mode::Cqt, Mode::Cqt, Mode::Erb]).unwrap())
        };
        let mut transform = batched(&settings, hop);
        transform.engine.use_instruction_set(isa);
        let (bins, length) = (settings.bins(RATE_HZ).unwrap(), 200 * hop.min(128) + 9000);
        for signal in [noise(hop as u64, length), sine(7e3 * random.f64().powi(3), RATE_HZ, length)]
        {
            let frames = frames(&mut transform, &signal, 0);
            for bin in (random.usize(..5)..bins.len()).step_by(5) {
                let kernel = Kernel::new(&bins[bin], settings.window, settings.alignment, RATE_HZ);
                for frame in (bin % 23..frames.len()).step_by(23) {
                    let Complex32 { re, im } = frames[frame][bin];
                    let error =
                        Complex64::new(re.into(), im.into()) - kernel.at(&signal, frame * hop);
                    let error_db = 20.0 * error.norm().log10();
                    assert!(error_db < BOUND_DB, "{error_db} dB, hop {hop}, {isa:?}: {settings:?}");
                }
            }
        }
    }
}

#[test]
fn frames_come_when_they_are_due_however_the_run_is_chunked_or_begun() {
    let (signal, mut random) = (noise(1, 30_000), fastrand::Rng::with_seed(2));
    let mut transform =
        batched(&Settings { alignment: Alignment::Center, ..Settings::default() }, 64);
    let whole = frames(&mut transform, &signal, 0);
    for first in [1, 95, 96, 97, 400] {
        let resumed = frames(&mut transform, &signal, first).concat();
        let errors =
            resumed.iter().zip(whole[first as usize..].concat()).map(|(a, b)| (a - b).norm());
        assert!(errors.fold(0.0, f32::max) < 1e-6, "from {first}");
    }
    let (mut position, mut chunked) = (transform.seek(0) as usize, Vec::new());
    while position < signal.len() {
        let end = signal.len().min(position + random.usize(..300));
        transform.push(&signal[position..end], |_, frame| chunked.push(frame.to_vec()));
        position = end;
        let due = (position + 64).saturating_sub(transform.lookahead_samples()) / 64;
        assert_eq!(chunked.len(), due);
    }
    assert!(chunked == whole[..chunked.len()]);
}
