use super::*;
use crate::audio::MusicalTime;

#[test]
fn a_selection_has_the_figures_of_just_that_stretch_for_every_track() {
    let songs = [song(11, 14.0), song(12, 14.0)];
    let (mut screen, ids) = studio(1);
    screen.play_from(&[&songs[0], &songs[1]], 0.0..14.0);
    screen.stop();
    for times_s in [2.37..9.11, 5.0..13.2, 2.37..9.11, 1.03..5.99] {
        screen.select(times_s.clone());
        for (&id, song) in ids.iter().zip(&songs) {
            screen.figures(id).assert_near(&truth(song, times_s.clone()), 0.1);
        }
    }
}

#[test]
fn a_loop_holds_its_figures_still_until_the_mix_changes() {
    let (mut audio, loop_s) = (song(13, 10.0), 2.1237..6.4431);
    let (mut screen, _) = studio(0);
    screen.rig.transport.cycle =
        Some(Cycle { stated: [1.0, 2.0], estimate_s: [loop_s.start, loop_s.end] });
    screen.change(|request| request.range = MeasuredRange::Loop);
    let ends_s = Vec::from_iter(
        (0..=12).map(|step| loop_s.start + f64::from(step) * (loop_s.end - loop_s.start) / 12.0),
    );
    let mut pass = |audio: &[f32]| {
        let read_after = |ends_s: &[f64]| {
            screen.play_from(&[audio], ends_s[0]..ends_s[1]);
            screen
                .feed
                .status()
                .track(TrackId::OWN)
                .covered_s
                .filter(|&it| it > 4.25)
                .map(|_| screen.figures(TrackId::OWN))
        };
        Vec::from_iter(ends_s.windows(2).map(read_after))
    };
    pass(&audio);
    let first = pass(&audio).pop().flatten().unwrap();
    for _ in 0..3 {
        pass(&audio).into_iter().for_each(|figures| figures.unwrap().assert_near(&first, 0.05));
    }

    audio.iter_mut().for_each(|sample| *sample *= 0.5);
    pass(&audio);
    let quieter = pass(&audio).pop().flatten().unwrap();
    let fall_lu =
        first.loudness.integrated_lufs.unwrap() - quieter.loudness.integrated_lufs.unwrap();
    assert!((fall_lu - 6.02).abs() < 0.02, "{fall_lu}");
    assert!(
        first.peak_hold_db.iter().zip(quieter.peak_hold_db).all(|(before, now)| (before
            - now
            - 6.02)
            .abs()
            < 0.1)
    );
}

#[test]
fn the_song_takes_the_live_columns_and_so_ends_half_a_window_behind_the_playhead() {
    let (audio, (mut screen, _)) = (song(14, 8.0), studio(0));
    screen.change(|request| {
        request.tracks[0].measures = vec![Measure::Spectrogram, Measure::Average]
    });
    for piece_s in [1.0013..3.0, 4.0..7.0] {
        let before_s = screen.feed.status().track(TrackId::OWN).covered_s.unwrap_or(0.0);
        screen.play_from(&[&audio], piece_s.clone());
        // Its own analysis keeps half a second away.
        let added_s = screen.feed.status().track(TrackId::OWN).covered_s.unwrap() - before_s;
        assert!(added_s > piece_s.end - piece_s.start - 0.3, "{added_s}");
    }
}

#[test]
fn a_host_whose_position_sticks_or_runs_at_another_speed_still_gets_its_average() {
    let audio = song(18, 6.0);
    for speed in [0.0, 1.1] {
        let (mut screen, _) = studio(0);
        screen.change(|request| request.range = MeasuredRange::SinceReset);
        for (index, block) in audio.chunks(500).enumerate() {
            screen.rig.transport.position_s = Some(1.0 + speed * (500 * index) as f64 / RATE_HZ);
            screen.play_mono(&[block]);
        }
        screen.rig.settle();
        screen.figures(TrackId::OWN).assert_near(&truth(&audio, 0.0..6.0), 0.1);
    }
}

#[test]
fn the_last_seconds_end_with_the_last_sound_or_at_a_freeze() {
    let audio = song(15, 12.0);
    let (mut screen, _) = studio(0);
    screen.change(|request| request.range = MeasuredRange::ThreeSeconds);
    screen.play_mono(&[part(&audio, 0.0..8.0)]);
    assert!((screen.feed.status().track(TrackId::OWN).covered_s.unwrap() - 3.0).abs() < 0.02);
    screen.change(|request| request.frozen = true);
    screen.play(&[part(&audio, 8.0..12.0)]);
    assert_eq!(screen.measured().stretch.times_s(), 5.0..8.0);
    let figures = screen.figures(TrackId::OWN);
    figures.assert_curves_near(&truth(&audio, 5.0..8.0), 0.1);

    screen.change(|request| request.frozen = false);
    screen.play(&[&vec![0.0; samples(5.0)]]);
    let last_sound_s =
        audio.iter().rposition(|sample| sample.abs() > 3.2e-5).unwrap() as f64 / RATE_HZ;
    assert!((screen.measured().stretch.end_s - last_sound_s).abs() < 0.003);
}

#[test]
fn since_reset_counts_every_pass_and_a_pause_as_the_silence_that_it_was() {
    let burst = Vec::from_iter(tone(1000.0, 1.0).iter().map(|sample| 0.1 * sample));
    let heard = [&burst[..], &vec![0.0; samples(6.0)], &burst, &vec![0.0; samples(0.35)]].concat();
    let (mut screen, _) = studio(0);
    screen.change(|request| {
        (request.range, request.pause_on_silence) = (MeasuredRange::SinceReset, true)
    });
    screen.play(&[&noise(1.0)]);
    screen.play(&[&vec![0.0; samples(0.2)]]);
    screen.feed.reset();
    screen.play(&[&heard]);
    let (own, expected) =
        (screen.figures(TrackId::OWN).loudness, truth(&heard, 0.0..8.35).loudness);
    assert!(screen.measured().stretch.length_s() < 3.0);
    assert!((own.max_short_term_lufs.unwrap() - expected.max_short_term_lufs.unwrap()).abs() < 0.1);
    assert!(
        (own.integrated_lufs.unwrap() - expected.integrated_lufs.unwrap()).abs() < 0.1,
        "{own:?}, not {expected:?}"
    );
}

#[test]
fn without_a_timeline_ten_minutes_are_kept_and_since_reset_still_covers_all() {
    const SLOW_HZ: f64 = 8000.0;
    let (mut screen, _) = studio(0);
    screen.rig.set_sample_rate(SLOW_HZ);
    screen.change(|request| {
        request.params = ParamValues { bins_per_octave: 12, ..ParamValues::default() };
        (request.column_s, request.outline) = (0.04, false);
        request.tracks[0].measures = vec![Measure::Average, Measure::Loudness];
    });
    let minute = |hz: f64, level: f32| {
        Vec::from_iter(crate::testing::sine(hz, SLOW_HZ, 480_000).iter().map(|it| level * it))
    };
    let play = |screen: &mut Screen, audio: &[f32]| {
        for start in (0..audio.len()).step_by(8000) {
            screen.rig.push_tracks(&[&[audio]], start..start + 8000);
            screen.rig.work();
        }
    };
    play(&mut screen, &minute(440.0, 0.5));
    let quiet = minute(1760.0, 0.25);
    (0..11).for_each(|_| play(&mut screen, &quiet));
    screen.rig.settle();

    let status = screen.feed.status();
    assert_eq!(screen.measured().range, MeasuredRange::SinceReset);
    let [kept_s] = &status.overview.recorded_s.heard[..] else { panic!() };
    assert!(kept_s.end == 720.0 && (115.0..=120.0).contains(&kept_s.start), "{kept_s:?}");
    assert!((status.track(TrackId::OWN).covered_s.unwrap() - 720.0).abs() < 0.1);
    let Figures { average_db, loudness, .. } = screen.figures(TrackId::OWN);
    let low_db = average_db[..average_db.len() * 2 / 3].iter().copied().fold(f32::MIN, f32::max);
    assert!((low_db - (-6.02 - 10.0 * 12_f32.log10())).abs() < 0.05, "{low_db}");
    assert!((loudness.true_peak_dbtp.unwrap() + 6.02).abs() < 0.1);
}

#[test]
fn a_loop_in_beats_holds_still_under_a_change_of_tempo() {
    let (mut screen, _) = studio(0);
    screen.change(|request| request.range = MeasuredRange::Loop);
    // Quarters 4 to 10: two seconds at 120, and two at 60.
    let parts = [(2.0, 4.0, 120.0), (4.0, 8.0, 60.0)];
    for (position_s, position_quarters, tempo_bpm) in parts.into_iter().cycle().take(5) {
        let estimate_s = [4.0, 10.0]
            .map(|quarters| position_s + (quarters - position_quarters) * 60.0 / tempo_bpm);
        screen.rig.transport = Transport {
            is_playing: true,
            position_s: Some(position_s),
            musical_time: Some(MusicalTime {
                tempo_bpm,
                position_quarters,
                beats_per_bar: 4,
                beat_unit: 4,
                bar: Some(0),
            }),
            cycle: Some(Cycle { stated: [4.0, 10.0], estimate_s }),
        };
        screen.play(&[&tone(500.0, 2.0)]);
    }
    assert_eq!(screen.measured().stretch.times_s(), 2.0..6.0);
    let beats = screen.feed.status().overview.beats.clone();
    let beats = beats.iter().map(|(time_s, beat)| (*time_s, beat.bar.unwrap(), beat.index));
    assert_eq!(
        Vec::from_iter(beats),
        [(2.0, 2, 0), (2.5, 2, 1), (3.0, 2, 2), (3.5, 2, 3), (4.0, 3, 0), (5.0, 3, 1)]
    );
}

#[test]
fn masking_is_of_the_range_and_holds_still_on_a_loop() {
    let quiet = Vec::from_iter(tone(1000.0, 8.0).iter().map(|sample| 0.003 * sample));
    let gate = |(at, sample): (usize, &f32)| if at < samples(3.0) { 0.1 * sample } else { 0.0 };
    let loud = Vec::from_iter(tone(950.0, 8.0).iter().enumerate().map(gate));
    let (mut screen, _) = studio(1);
    screen.change(|request| {
        request.tracks.iter_mut().for_each(|track| track.measures = vec![Measure::Masking]);
        request.masked_track = Some(TrackId::OWN);
    });
    let share = |screen: &Screen| {
        let mut lists = screen.events.iter().filter_map(|it| {
            if let Event::Masking(it) = it { Some(it.listed.clone()) } else { None }
        });
        lists.next_back().unwrap().first().map(|range| range.share)
    };
    screen.play_from(&[&quiet, &loud], 0.0..8.0);
    screen.stop();
    let whole = share(&screen).unwrap();
    assert!((whole - 3.0 / 8.0).abs() < 0.02, "{whole}");
    for piece_s in [1.003..4.0, 1.003..2.5, 5.0..7.0] {
        screen.play_from(&[&quiet, &loud], piece_s);
        assert!((share(&screen).unwrap() - whole).abs() < 0.005);
    }
    screen.select(0.5..2.5);
    assert!(share(&screen).unwrap() > 0.99);
    screen.select(4.0..7.0);
    assert_eq!(share(&screen), None);
}

#[test]
#[ignore = "needs BASILAR_DATA and FFmpeg"]
fn recorded_selections_of_a_song_agree_with_ffmpegs_ebur128() {
    let path = format!("{}/audio/song_lets_go_fishin.ogg", std::env::var("BASILAR_DATA").unwrap());
    let ffmpeg = |filters: &str, format: &str| {
        let filters = format!("aresample=48000,{filters}");
        let arguments = ["-nostats", "-i", &path, "-af", &filters, "-f", format, "-"];
        std::process::Command::new("ffmpeg").args(arguments).output().unwrap()
    };
    let bytes = ffmpeg("atrim=0:70", "f32le").stdout;
    let frames = bytes.as_chunks::<4>().0.iter().map(|it| f32::from_le_bytes(*it));
    let [left, right] =
        [0, 1].map(|channel| Vec::from_iter(frames.clone().skip(channel).step_by(2)));
    let (mut screen, _) = studio(0);
    screen.change(|request| request.tracks[0].measures = vec![Measure::Loudness]);
    screen.rig.transport.position_s = Some(0.0);
    screen.play(&[&left, &right]);

    for times_s in [0.0..70.0, 12.34..41.5, 45.07..66.66, 30.0..34.5] {
        screen.select(times_s.clone());
        let own = screen.feed.status().track(TrackId::OWN).loudness.unwrap().unwrap().figures;
        let filters = format!(
            "atrim={}:{},ebur128=peak=true:metadata=1,ametadata=print",
            times_s.start, times_s.end
        );
        let report = String::from_utf8(ffmpeg(&filters, "null").stderr).unwrap();
        let all = |key: &str| {
            Vec::from_iter(
                report
                    .split(&format!("lavfi.r128.{key}="))
                    .skip(1)
                    .map(|rest| rest.lines().next().unwrap().parse::<f64>().unwrap()),
            )
        };
        let highest = |key| all(key).into_iter().fold(f64::MIN, f64::max);
        let peak = highest("true_peaks_ch0").max(highest("true_peaks_ch1"));
        for (name, own, expected) in [
            ("integrated", own.integrated_lufs, all("I").pop().unwrap()),
            ("range", own.range_lu, all("LRA").pop().unwrap()),
            ("short-term", own.max_short_term_lufs, highest("S")),
            ("true peak", own.true_peak_dbtp, 20.0 * peak.log10()),
        ] {
            assert!(
                (own.unwrap() - expected).abs() <= 0.1,
                "{times_s:?} {name}: {own:?}, not {expected}"
            );
        }
        // FFmpeg looks only every tenth of a second, and so misses the top.
        assert!((-0.01..0.5).contains(&(own.max_momentary_lufs.unwrap() - highest("M"))));
    }
}
