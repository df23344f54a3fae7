//! The newest columns of Adaptive and of "Centred", before their long windows have filled.

use super::*;
use crate::settings::AlignmentChoice;

fn banks() -> impl Iterator<Item = ParamValues> {
    let lined_up = ParamValues { alignment: AlignmentChoice::Center, ..ParamValues::default() };
    let adaptive = ParamValues { adaptive: true, ..ParamValues::default() };
    [adaptive, lined_up].into_iter().flat_map(|params| {
        [90.0, 800.0, 4000.0].map(|max_window_ms| ParamValues { max_window_ms, ..params })
    })
}

impl Screen {
    /// The columns that may still change, and the first that will not, from new to old.
    fn edge(&self) -> impl Iterator<Item = &[f32]> {
        let layout = &self.columns.values().next_back().unwrap().0;
        let count = layout.settling_samples / layout.hop_samples + 1;
        self.columns.values().rev().take(count).map(|(_, powers)| powers.as_slice())
    }

    fn bin_at(&self, hz: f64) -> usize {
        self.columns[&0].0.bins.partition_point(|bin| bin.frequency_hz < hz * 0.999)
    }
}

#[test]
fn within_30_ms_a_transient_shows_at_every_pitch_at_its_true_time() {
    // Hits just after a column's time, and just after a packet's, wait longest.
    for (params, late_samples) in banks().zip([1, 37, 100, 130, 241, 350]) {
        let hit = samples(2.0) + late_samples;
        let mut audio: Vec<_> = noise(2.1).iter().map(|sample| sample * 1e-4).collect();
        audio[hit] = 1.0;
        let mut screen = Screen::new(with_params(params));
        screen.play(&[&audio[..hit + samples(0.03)]]);

        // As strong as a file shows it with a 44 ms max window.
        let alignment = AlignmentChoice::Center;
        let short = ParamValues { max_window_ms: 44.0, alignment, ..ParamValues::default() };
        let mut peaks = vec![0.0_f32; screen.columns[&0].1.len()];
        analyzer_for(&short).push(&audio, |_, column| {
            peaks.iter_mut().zip(column).for_each(|(peak, power)| *peak = peak.max(*power));
        });
        for (index, bin) in screen.columns[&0].0.bins.iter().enumerate() {
            let powers = screen.columns.iter().map(|(time, (_, powers))| (*time, powers[index]));
            let (time, power) = powers.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            let error_db = power_to_db(power / peaks[index]);
            let case = format!("{params:?} at {} Hz: {error_db} dB", bin.frequency_hz);
            assert!(time.abs_diff(hit as u64) <= samples(0.005) as u64, "{case}");
            assert!(error_db.abs() < 1.0, "{case}");
        }
    }
}

#[test]
fn a_held_note_stays_as_bright_and_as_thin_up_to_the_edge() {
    for params in banks() {
        let audio = tone(110.0, 8.0);
        let (before, during) = audio.split_at(samples(7.5));
        let mut screen = Screen::new(with_params(params));
        screen.play(&[before]);
        let [line, beside] = [110.0, 139.0].map(|hz| screen.bin_at(hz));
        for block in during.chunks(1000) {
            screen.play(&[block]);
            let settled_db = power_to_db(screen.edge().last().unwrap()[beside]);
            for column in screen.edge() {
                let [line_db, beside_db] = [line, beside].map(|bin| power_to_db(column[bin]));
                assert!(line_db.abs() < 0.1, "{params:?}: {line_db} dB");
                assert!(beside_db < (settled_db + 3.0).max(-50.0), "{params:?}: {beside_db} dB");
            }
        }
    }
}

#[test]
fn noise_is_as_bright_at_every_age() {
    for params in banks() {
        let audio = noise(16.0);
        let (before, during) = audio.split_at(samples(6.0));
        let mut screen = Screen::new(with_params(params));
        screen.play(&[before]);
        let bass = screen.bin_at(40.0)..screen.bin_at(400.0);
        let mut sums_db = vec![0.0; screen.edge().count()];
        for block in during.chunks(samples(0.1)) {
            screen.play(&[block]);
            for (sum_db, column) in sums_db.iter_mut().zip(screen.edge()) {
                *sum_db +=
                    column[bass.clone()].iter().map(|&power| power_to_db(power)).sum::<f32>();
            }
        }
        let means_db = sums_db.iter().map(|sum| sum / (100 * bass.len()) as f32);
        let swing_db = means_db.clone().fold(f32::MIN, f32::max) - means_db.fold(0.0, f32::min);
        // The shortest window alone would be 3 dB brighter for each halving of the max window.
        assert!(swing_db < 2.0, "{params:?}: {swing_db} dB");
    }
}

#[test]
fn a_new_note_never_dips_or_flares_on_its_way_from_the_edge() {
    let params = ParamValues { adaptive: true, max_window_ms: 800.0, ..ParamValues::default() };
    let mut screen = Screen::new(with_params(params));
    screen.play(&[&vec![0.0; samples(1.0)]]);
    let line = screen.bin_at(110.0);
    let mut ranges_db = BTreeMap::new();
    for block in tone(110.0, 1.5).chunks(256) {
        screen.play(&[block]);
        for (time, (_, powers)) in screen.columns.range(samples(1.03) as u64..) {
            let db = power_to_db(powers[line]);
            let [min_db, max_db] = ranges_db.entry(*time).or_insert([db; 2]);
            (*min_db, *max_db) = (min_db.min(db), max_db.max(db));
        }
    }
    assert!(ranges_db.len() > 280);
    for (time, [min_db, max_db]) in ranges_db {
        let settled_db = power_to_db(screen.columns[&time].1[line]);
        let case = format!("{min_db} to {max_db} dB, then {settled_db}, at {time}");
        assert!(min_db > settled_db - 1.5 && max_db < 0.2, "{case}");
    }
}

#[test]
fn what_settles_is_the_files_result_live_redrawn_and_frozen() {
    let audio: Vec<_> = noise(4.0).iter().zip(tone(55.0, 4.0)).map(|(a, b)| a * b).collect();
    let (before, after) = audio.split_at(samples(2.5));
    for params in banks().filter(|params| params.max_window_ms < 1000.0) {
        let mut screen = Screen::new(with_params(params));
        screen.play(&[before]);
        screen.assert_shows(&audio, 0.0);
        screen.change(|request| request.params.bins_per_octave = 24);
        screen.assert_shows(&audio, 0.0);

        screen.change(|request| request.frozen = true);
        let end = screen.end;
        screen.change(|request| request.params.bins_per_octave = 36);
        let bins = screen.batches().last().unwrap().layout.bins.len();
        assert!(screen.edge().all(|column| column.len() == bins), "the edge is drawn again too");
        screen.play(&[after]);
        assert_eq!((screen.end, screen.columns.len()), (end, end as usize / 240));
        screen.assert_shows(&audio, 0.0);
    }
}

#[test]
fn the_curves_get_each_bins_longest_window_without_waiting_for_the_others() {
    let audio = noise(2.0);
    let params = ParamValues { adaptive: true, max_window_ms: 800.0, ..ParamValues::default() };
    let mut screen = Screen::new(with_params(params));
    screen.play(&[&audio]);
    let batch = screen.batches().last().unwrap();
    let (time_s, powers) = batch.iter().last().unwrap();

    let fixed = ParamValues { adaptive: false, alignment: AlignmentChoice::Center, ..params };
    let mut columns = Vec::new();
    let mut analyzer = analyzer_for(&fixed);
    analyzer.push(&audio, |_, column| columns.push(column.to_vec()));
    analyzer.finish(|_, column| columns.push(column.to_vec()));
    // The columns by which the max window's, a 188 ms and a treble window trail the newest.
    for (hz, lag) in [(55.0, 76), (440.0, 15), (3520.0, 0)] {
        let bin = screen.bin_at(hz);
        let expected = columns[(time_s / 0.005).round() as usize - lag][bin];
        assert!(power_to_db(powers[bin] / expected).abs() < 0.05, "{hz} Hz");
    }
}
