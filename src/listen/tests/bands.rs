use super::*;

/// Once the filter has settled.
fn gain_db(band: Band, tone_hz: f64, sample_rate_hz: f64) -> f64 {
    let (mut monitor, control) = started(sample_rate_hz);
    let settled_s = 0.1 + 8.0 / (band.centre_hz * band.width_octaves);
    let settled = (settled_s * sample_rate_hz) as usize;
    let input = sine(tone_hz, sample_rate_hz, settled + settled / 2);
    control.solo(band);
    level_db(&through(&mut monitor, &input)[settled..]) - level_db(&input[settled..])
}

/// Steers once an editor's frame, and lets go a tenth of a second before the end.
fn dragged(input: &[f32], mut band_at: impl FnMut(usize) -> Band) -> Vec<f32> {
    let (mut monitor, control) = started(RATE_HZ);
    let mut output = input.to_vec();
    for (frame, block) in output.chunks_mut(FRAME).enumerate() {
        match frame {
            0 => (),
            1 => control.solo(band_at(frame)),
            _ if frame + 6 < input.len() / FRAME => control.steer(band_at(frame)),
            _ => control.end(),
        }
        monitor.process(&mut [block]);
    }
    output
}

#[test]
fn a_third_of_an_octave_keeps_its_centre_and_is_40_db_down_an_octave_away() {
    let (mut worst_centre_db, mut worst_octave_db) = (0.0_f64, f64::MIN);
    for rate_hz in [8_000.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0] {
        let high = [0.1, 0.2, 0.245, 0.35, 0.42, 0.45, 0.47, 0.495].map(|share| share * rate_hz);
        for centre_hz in [20.0, 100.0, 1000.0].into_iter().chain(high) {
            let gain_db = |tone_hz| gain_db(third(centre_hz), tone_hz, rate_hz);
            worst_centre_db = worst_centre_db.max(gain_db(centre_hz).abs());
            for tone_hz in [centre_hz / 2.0, centre_hz * 2.0] {
                if tone_hz < rate_hz / 2.0 {
                    worst_octave_db = worst_octave_db.max(gain_db(tone_hz));
                }
            }
        }
    }
    println!("centre {worst_centre_db:.3} dB, an octave away {worst_octave_db:.1} dB");
    assert!(worst_centre_db < 0.5 && worst_octave_db < -40.0);
}

#[test]
fn the_width_lies_between_the_points_that_are_3_db_down() {
    for width_octaves in [1.0 / 12.0, 1.0 / 3.0, 1.0, 4.0] {
        let band = Band { width_octaves, ..third(500.0) };
        for side in [-0.5, 0.5] {
            let gain_db = gain_db(band, 500.0 * (side * width_octaves).exp2(), RATE_HZ);
            assert!((gain_db + 3.0).abs() < 0.2, "{width_octaves}, {side}: {gain_db}");
        }
    }
}

#[test]
fn the_centre_comes_out_in_step_with_the_input() {
    let (mut monitor, control) = started(RATE_HZ);
    control.solo(third(997.0));
    let input = sine(997.0, RATE_HZ, 24_000);
    let output = through(&mut monitor, &input);
    let error: Vec<_> = output.iter().zip(&input).map(|(out, input)| out - input).collect();
    assert!(peak(&error[12_000..]) < 1e-4);
}

#[test]
fn a_note_passes_its_harmonics_only_if_asked_and_not_its_neighbours() {
    let gain_db =
        |harmonics, times: f64| gain_db(Band::note(220.0, harmonics), 220.0 * times, 48e3);
    for harmonic in 1..=16 {
        assert!(gain_db(true, harmonic.into()).abs() < 0.5, "{harmonic}");
        assert!(gain_db(true, f64::from(harmonic) + 0.5) < -15.0, "{harmonic}");
    }
    assert!(gain_db(false, 1.0).abs() < 0.5 && gain_db(false, 2.0) < -80.0);
    assert!(gain_db(true, (1.0_f64 / 12.0).exp2()) < -23.0 && gain_db(true, 1.5) < -60.0);
}

#[test]
fn a_band_above_half_the_sample_rate_is_silent() {
    assert!(gain_db(third(9000.0), 7000.0, 16_000.0) < -200.0);
}

#[test]
fn fast_drags_and_turns_of_the_wheel_make_no_clicks() {
    let input = sine(200.0, RATE_HZ, 96_000);
    let swing = |frame: usize| (frame as f64 * 0.4).sin();
    let drag = dragged(&input, |frame| third(200.0 * swing(frame).exp2()));
    let wheel = dragged(&input, |frame| Band {
        width_octaves: if frame % 16 < 8 { 0.1 } else { 2.0 },
        ..third(230.0)
    });
    let keys = dragged(&input, |frame| Band::note([100.0, 200.0][frame / 20 % 2], frame % 50 < 25));
    for (name, output) in [("drag", drag), ("wheel", wheel), ("keys", keys)] {
        println!("{name}: {:.1} dB", click_db(&output));
        assert!(click_db(&output) < -80.0, "{name}");
        assert!(level_db(&output[9600..86_400]) > -20.0, "{name}");
    }
}

#[test]
fn nothing_comes_out_3_db_louder() {
    let length = 48_000;
    let square = |hz| sine(hz, RATE_HZ, length).iter().map(|it| it.signum()).collect::<Vec<_>>();
    let impulses = (0..length).map(|frame| f32::from(frame % 480 == 0)).collect();
    let binary = noise(1, length).iter().map(|it| it.signum()).collect();
    let inputs = [square(50.0), square(223.0), sine(45.0, RATE_HZ, length), impulses, binary];
    let mut worst_db = f64::MIN;
    for input in &inputs {
        let mut random = fastrand::Rng::with_seed(2);
        let mut outputs = vec![
            dragged(input, |frame| third(20.0 * (frame as f64 / 8.0).exp2())),
            dragged(input, |frame| third(2000.0 / (frame as f64 / 6.0).exp2())),
            dragged(input, |_| Band {
                centre_hz: 10.0 * (12.0 * random.f64()).exp2(),
                width_octaves: 4.0 * random.f64(),
                has_harmonics: random.bool(),
            }),
        ];
        for centre_hz in [50.0, 220.0, 400.0, 1500.0] {
            outputs.push(dragged(input, |_| Band::note(centre_hz, true)));
            for width_octaves in [1.0 / 3.0, 2.0, 4.0] {
                outputs.push(dragged(input, |_| Band { width_octaves, ..third(centre_hz) }));
            }
        }
        for output in outputs {
            worst_db = worst_db.max(20.0 * (peak(&output) / peak(input)).log10());
            let rise_db = level_db(&output) - level_db(input);
            assert!(rise_db < 1.0, "{rise_db}");
        }
    }
    println!("highest peak {worst_db:.2} dB");
    assert!(worst_db < 3.0);
}

#[test]
fn broken_samples_and_broken_bands_do_not_stick() {
    let (mut monitor, control) = started(RATE_HZ);
    control.solo(Band { centre_hz: f64::NAN, width_octaves: f64::INFINITY, has_harmonics: true });
    let mut input = sine(1000.0, RATE_HZ, 48_000);
    input[3000..3004].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MIN, f32::NEG_INFINITY]);
    assert!(peak(&through(&mut monitor, &input)) < 1.42);
    control.steer(third(1000.0));
    let output = through(&mut monitor, &input);
    assert!(peak(&output) < 1.42 && (level_db(&output[40_000..]) + 3.01).abs() < 0.5);
}

#[test]
fn any_block_size_and_any_number_of_channels_give_the_same_sound() {
    let input = noise(3, 6000);
    let heard = |block: usize, count: usize| {
        let (mut monitor, control) = started(RATE_HZ);
        control.solo(third(700.0));
        monitor.process(&mut []);
        let mut channels = vec![input.clone(); count];
        for start in (0..input.len()).step_by(block) {
            let end = (start + block).min(input.len());
            monitor.process(
                &mut channels.iter_mut().map(|it| &mut it[start..end]).collect::<Vec<_>>(),
            );
        }
        channels
    };
    let expected = heard(6000, 1).remove(0);
    for (block, count) in [(1, 2), (77, 6), (4096, 64)] {
        assert!(heard(block, count).iter().all(|channel| *channel == expected));
    }
    assert_eq!(peak(&heard(512, 65)[64][2000..]), 0.0);
}
