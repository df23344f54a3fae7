//! Nothing that was not played is ever measured.

use super::*;

const SINE_HZ: f64 = 100.0;

/// A sine at −6 dB that never stops, on our own track and a linked one.
struct SineRun {
    screen: Screen,
    ids: Vec<TrackId>,
    frames: usize,
}

impl SineRun {
    fn next(&mut self, seconds: f64) -> Vec<f32> {
        let frames = self.frames..self.frames + samples(seconds);
        self.frames = frames.end;
        frames
            .map(|at| 0.5 * (std::f64::consts::TAU * SINE_HZ * at as f64 / RATE_HZ).sin() as f32)
            .collect()
    }

    fn play(&mut self, seconds: f64) {
        let sine = self.next(seconds);
        self.screen.play_mono(&[&sine, &sine]);
    }

    fn disturb(&mut self, random: &mut fastrand::Rng) {
        let unseen = self.next(random.f64() * 0.3);
        let rig = &mut self.screen.rig;
        match random.u8(0..8) {
            0 => {
                rig.play_on(&[&[&unseen], &[&unseen]]);
                self.screen.request.frozen ^= true;
            }
            1 => {
                rig.play_on(&[&[&unseen], &[&unseen]]);
                rig.transport.is_playing ^= true;
            }
            2 | 3 => {
                rig.play_on(&[&[&unseen], &[&unseen]]);
                (rig.transport.is_playing, rig.transport.position_s) =
                    (true, Some((random.f64() * 5.0 - 1.0).max(0.0)));
            }
            4 => rig.reopen(|rig| rig.push_tracks(&[&[&unseen], &[&unseen]], 0..unseen.len())),
            5 => {
                rig.play_on(&[&[&unseen], &[&unseen]]);
                let measures = &mut self.screen.request.tracks[1].measures;
                *measures = if measures.is_empty() { MEASURES.into() } else { Vec::new() };
            }
            kind => rig.play_with_dropout(&unseen, kind == 6),
        }
        self.screen.poll();
        self.screen.rig.work();
    }

    #[track_caller]
    fn assert_clean(&mut self, context: &str) {
        self.screen.request.tracks[1].measures = MEASURES.into();
        for range in [MeasuredRange::Song, MeasuredRange::SinceReset, MeasuredRange::TenSeconds] {
            self.screen.change(|request| request.range = range);
            for &id in &self.ids {
                let status = self.screen.feed.status().track(id);
                let part = status.average.unwrap().parts(Rows::AsShown).pop().unwrap();
                let Figures { average_db, peak_hold_db, loudness } = self.screen.figures(id);
                assert!(average_db.iter().any(|db| (db + 6.02).abs() < 0.5), "{context}");
                let levels =
                    part.response.grid.frequencies_hz.iter().zip(average_db).zip(peak_hold_db);
                for ((hz, average_db), peak_db) in
                    levels.filter(|((hz, _), _)| (*hz / SINE_HZ).log2().abs() >= 2.0)
                {
                    assert!(
                        average_db.max(peak_db) < -86.0,
                        "{context}, {range:?}, {id:?}: {peak_db} dB at {hz} Hz"
                    );
                }
                assert!(
                    loudness.true_peak_dbtp.unwrap() < -6.0,
                    "{context}, {range:?}, {id:?}: {loudness:?}"
                );
            }
        }
    }
}

#[test]
fn no_run_of_freezing_stopping_seeking_reopening_hiding_and_dropouts_adds_anything_to_a_sine() {
    for seed in 0..24 {
        let (mut random, (screen, ids)) = (fastrand::Rng::with_seed(seed), studio(1));
        let mut run = SineRun { screen, ids, frames: 77 };
        run.screen.rig.transport.position_s = Some(0.3);
        run.screen.change(|request| {
            request.range = [MeasuredRange::Song, MeasuredRange::SinceReset][seed as usize % 2];
            request.pause_on_stop = seed % 3 == 0;
            (request.params.adaptive, request.params.sharpen) = (seed % 4 < 2, seed == 7);
        });
        for _ in 0..12 {
            run.play(0.1 + random.f64());
            run.disturb(&mut random);
        }
        (run.screen.request.frozen, run.screen.rig.transport.is_playing) = (false, true);
        run.screen.poll();
        run.play(2.0);
        run.assert_clean(&format!("seed {seed}"));
    }
}

#[test]
fn opening_the_window_or_a_dropout_draws_no_transient() {
    let (screen, ids) = studio(1);
    let mut run = SineRun { screen, ids, frames: 100 };
    run.play(1.0);
    let unseen = run.next(0.123);
    run.screen.rig.play_with_dropout(&unseen, false);
    run.play(1.5);
    assert!(run.screen.columns.len() > 400);
    for (time, (layout, powers)) in &run.screen.columns {
        let treble = powers.iter().zip(&layout.bins).filter(|(_, bin)| bin.frequency_hz > 1000.0);
        let level_db = power_to_db(treble.map(|(power, _)| *power).fold(0.0, f32::max));
        // The automatic range spans 66 dB.
        assert!(level_db < -6.0 - 66.0, "{level_db} dB at sample {time}");
    }
}

#[test]
fn a_sound_that_begins_in_silence_has_its_attack_measured() {
    let mut audio = vec![0.0; samples(2.0)];
    audio[10] = 0.9;
    let (mut screen, _) = studio(0);
    screen.stop();
    screen.play_from(&[&audio], 0.0..2.0);
    screen.stop();
    screen.figures(TrackId::OWN).assert_curves_near(&truth(&audio, 0.0..2.0), 0.01);
}

#[test]
#[ignore = "needs BASILAR_DATA"]
fn recorded_trumpet_has_the_same_peak_hold_after_three_freezes() {
    let (trumpet, rate_hz) = crate::testing::recording("trumpet_solo");
    let [calm, frozen] = [false, true].map(|freezes| {
        let (mut screen, _) = studio(0);
        screen.rig.set_sample_rate(rate_hz);
        for (index, piece) in trumpet.chunks(trumpet.len().div_ceil(7)).enumerate() {
            screen.request.frozen = freezes && index % 2 == 1;
            screen.poll();
            screen.play_mono(&[piece]);
        }
        screen.rig.settle();
        screen.figures(TrackId::OWN)
    });
    frozen.assert_near(&calm, 0.01);
}
