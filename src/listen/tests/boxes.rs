use super::*;

fn sum(parts: &[Vec<f32>]) -> Vec<f32> {
    (0..parts[0].len()).map(|frame| parts.iter().map(|part| part[frame]).sum()).collect()
}

/// How far the inside of the box is from `expected`, against its level.
fn error_db(clip: &Clip, channel: usize, region: Region, expected: &[f32]) -> f64 {
    let frame = |time_s: f64| (time_s * clip.sample_rate_hz).round() as usize;
    let expected = &expected[frame(region.start_s)..frame(region.end_s)];
    let inside = &clip.channels[channel][frame(region.start_s) - frame(clip.span_s().start)..];
    let error: Vec<_> = inside.iter().zip(expected).map(|(got, wanted)| got - wanted).collect();
    assert_eq!(error.len(), expected.len());
    level_db(&error) - level_db(expected)
}

#[test]
fn up_to_its_very_edges_a_box_holds_what_was_inside_and_nothing_from_outside() {
    let mut worst_db = f64::MIN;
    for rate_hz in [44_100.0, 192_000.0] {
        for (low_hz, high_hz) in [(20.0, 40.0), (90.0, 110.0), (400.0, 3000.0), (9e3, 15e3)] {
            let tone = |hz| sine(hz, rate_hz, 3 * rate_hz as usize);
            let inside = [sum(&[tone(low_hz), tone(high_hz)]), tone(low_hz.midpoint(high_hz))];
            let outside = sum(&[tone(low_hz / 1.43), tone(high_hz * 1.3)]);
            let audio = inside.clone().map(|inside| sum(&[inside, outside.clone()]));
            let region = Region { start_s: 1.0, end_s: 2.0, low_hz, high_hz };
            let (clip, _) = cut(region, rate_hz, &[&audio[0], &audio[1]]).unwrap();
            for (channel, inside) in inside.iter().enumerate() {
                worst_db = worst_db.max(error_db(&clip, channel, region, inside));
            }
        }
    }
    println!("error {worst_db:.1} dB");
    assert!(worst_db < -60.0);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn a_box_of_a_recorded_mix_has_its_spectrum_inside_and_little_outside() {
    let (audio, rate_hz) = crate::testing::recording("mix_bass_vibe_ace");
    let (first, length) = (rate_hz as usize, 2 * rate_hz as usize);
    let spectrum = |samples: &[f32]| {
        let hann = |at: usize| (std::f64::consts::PI * at as f64 / length as f64).sin().powi(2);
        let mut windowed: Vec<_> =
            (0..length).map(|at| hann(at) * f64::from(samples[at])).collect();
        let fft = realfft::RealFftPlanner::new().plan_fft_forward(length);
        let mut bins = fft.make_output_vec();
        fft.process(&mut windowed, &mut bins).unwrap();
        bins
    };
    let original = spectrum(&audio[first..]);
    for (low_hz, high_hz) in [(50.0, 120.0), (400.0, 500.0), (2000.0, 6000.0)] {
        let region = Region { start_s: 1.0, end_s: 3.0, low_hz, high_hz };
        let (clip, _) = cut(region, rate_hz, &[&audio]).unwrap();
        let heard = spectrum(&clip.channels[0][(clip.frames() - length) / 2..]);
        let (mut inside, mut outside) = ([0.0; 2], [0.0; 2]);
        for (bin, (heard, original)) in heard.iter().zip(&original).enumerate() {
            let (sums, wrong) = match bin as f64 / 2.0 {
                hz if (low_hz..=high_hz).contains(&hz) => (&mut inside, heard - original),
                hz if hz < low_hz / 1.5 || hz > high_hz * 1.5 => (&mut outside, *heard),
                _ => continue,
            };
            *sums = [sums[0] + wrong.norm_sqr(), sums[1] + original.norm_sqr()];
        }
        let [inside_db, outside_db] = [inside, outside].map(|[a, b]| 10.0 * (a / b).log10());
        println!("from {low_hz} Hz: error {inside_db:.1} dB, outside {outside_db:.1} dB");
        assert!(inside_db < -40.0 && outside_db < -60.0);
    }
}

#[test]
fn sound_before_and_after_a_box_is_60_db_down() {
    for (low_hz, high_hz, gap_s) in [(40.0, 80.0, 0.25), (500.0, 2000.0, 0.1)] {
        let mut audio = sine(1.05 * low_hz, RATE_HZ, 144_000);
        audio[48_000..96_000].fill(0.0);
        let region = Region { start_s: 1.0 + gap_s, end_s: 2.0 - gap_s, low_hz, high_hz };
        let (clip, _) = cut(region, RATE_HZ, &[&audio]).unwrap();
        assert!(peak(&clip.channels[0]) < 1e-3, "{low_hz}");
    }
}

#[test]
fn a_minute_of_stereo_is_cut_in_many_small_steps() {
    let audio = [noise(1, 2_900_000), noise(2, 2_900_000)];
    let region = Region { start_s: 0.2, end_s: 60.2, low_hz: 5.0, high_hz: 24_000.0 };
    let (clip, steps) = cut(region, RATE_HZ, &[&audio[0], &audio[1]]).unwrap();
    assert!(steps > 300);
    assert!((0..2).all(|channel| error_db(&clip, channel, region, &audio[channel]) < -100.0));
}

#[test]
fn a_box_loops_in_place_of_the_input_without_a_click() {
    let (mut monitor, control) = started(RATE_HZ);
    let (clip, input) = (short_clip(), sine(90.0, RATE_HZ, 48_000));
    let mut channels = [input.clone(), input.clone(), input];
    play(&control, clip.clone());
    monitor.process(&mut channels.each_mut().map(|channel| &mut channel[..]));
    let laps: Vec<_> = clip.channels[0].iter().copied().cycle().take(48_000).collect();
    assert!(clip.frames() < 16_000 && peak(&laps) > 0.99);
    assert_eq!(channels[0][1201..], laps[1201..]);
    assert_eq!(channels[0], channels[1]);
    assert_eq!(peak(&channels[2][1201..]), 0.0);
    assert!(click_db(&channels[0]) < -80.0);
    let played_s = (48_000 % clip.frames()) as f64 / RATE_HZ;
    assert!((clip.played_s() - clip.span_s().start - played_s).abs() < 1e-9);
}

#[test]
fn a_box_whose_peaks_the_cut_has_raised_is_played_lower() {
    let square: Vec<_> = sine(50.0, RATE_HZ, 48_000).iter().map(|it| it.signum()).collect();
    let notched: Vec<_> =
        square.iter().enumerate().map(|(at, it)| if at % 480 == 200 { -it } else { *it }).collect();
    let region = Region { start_s: 0.3, end_s: 0.7, low_hz: 500.0, high_hz: 24_000.0 };
    let (clip, _) = cut(region, RATE_HZ, &[&notched]).unwrap();
    assert!(peak(&clip.channels[0]) > 1.6);
    let (mut monitor, control) = started(RATE_HZ);
    play(&control, Arc::new(clip));
    assert!((1.4..1.4125).contains(&peak(&through(&mut monitor, &square))));
}

#[test]
fn a_box_is_trimmed_to_the_audio_and_one_that_holds_none_is_refused() {
    let audio = noise(5, 48_000);
    let cut = |start_s, end_s, low_hz, high_hz| {
        cut(Region { start_s, end_s, low_hz, high_hz }, RATE_HZ, &[&audio]).map(|(clip, _)| clip)
    };
    let whole = cut(-5.0, f64::INFINITY, 0.0, 1e9).unwrap();
    assert_eq!(whole.span_s(), 0.0..1.0);
    assert_eq!([whole.channels[0][0], whole.channels[0][47_999]], [0.0; 2]);
    assert!(cut(-5.0, -1.0, 100.0, 200.0).is_none() && cut(2.0, 3.0, 100.0, 200.0).is_none());
    assert!(cut(0.1, 0.5, 25e3, 30e3).is_none() && cut(0.1, 0.5, f64::NAN, 200.0).is_none());
}
