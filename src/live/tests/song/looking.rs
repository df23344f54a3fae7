use super::*;

impl Screen {
    fn look_at(&mut self, times_s: Range<f64>) {
        let stretch = Stretch::new(TimeBase::Song, times_s);
        self.change(|request| request.viewport = Some(Viewport { stretch, epoch: 1 }));
    }

    fn viewport_batches(&self) -> impl Iterator<Item = &Columns> {
        self.events.iter().filter_map(|event| match event {
            Event::Viewport { part: ViewportPart::Columns(batch), .. } => Some(batch),
            _ => None,
        })
    }

    /// Of the last layout, by their index.
    fn viewport_columns(&self) -> (usize, BTreeMap<u64, Vec<f32>>) {
        let (hop, mut columns) =
            (self.viewport_batches().last().unwrap().layout.hop_samples, BTreeMap::new());
        for batch in self.viewport_batches().filter(|batch| batch.layout.hop_samples == hop) {
            columns
                .extend((batch.first_index..).zip(batch.iter().map(|(_, powers)| powers.to_vec())));
            columns.extend(
                batch.spectrogram.iter().map(|column| (column.index, column.powers.to_vec())),
            );
        }
        (hop, columns)
    }
}

#[test]
fn a_viewport_shows_what_the_analyzer_gives_there_at_any_setting() {
    let audio = song(16, 12.0);
    let (mut screen, _) = studio(0);
    screen.play_from(&[&audio], 5.0..12.0);
    screen.play_from(&[&audio], 0.0..6.0);
    screen.stop();
    screen.look_at(3.0..9.0);
    for (max_window_ms, adaptive, sharpen) in
        [(300.0, true, false), (100.0, false, false), (200.0, false, true)]
    {
        screen.change(|request| {
            request.params =
                ParamValues { max_window_ms, adaptive, sharpen, ..ParamValues::default() }
        });
        let ((hop, columns), mut analyzer) =
            (screen.viewport_columns(), analyzer_for(&screen.request.params));
        assert_eq!((hop, columns.len()), (analyzer.hop_samples(), 1200));
        analyzer.push(&audio, |index, expected| {
            let shown = columns.get(&index).into_iter().flatten();
            let error =
                shown.zip(expected).map(|(a, b)| (a.sqrt() - b.sqrt()).abs()).fold(0.0, f32::max);
            assert!(error < 1e-3, "column {index} is off by {error} at {max_window_ms} ms");
        });
    }
}

#[test]
fn coarse_columns_cover_a_new_view_before_any_fine_one_comes() {
    let (mut screen, _) = studio(0);
    screen.open(&song(17, 20.0));
    screen.look_at(4.0..16.0);
    let hops_s = Vec::from_iter(screen.viewport_batches().map(|batch| batch.layout.hop_s()));
    let coarse = hops_s.iter().take_while(|&&hop_s| hop_s == hops_s[0]).count();
    assert!(
        (48..100).contains(&coarse) && coarse as f64 * hops_s[0] >= 12.0,
        "{coarse} of {} s",
        hops_s[0]
    );
    assert!(hops_s[coarse..].iter().all(|&hop_s| hop_s == 0.01));

    screen.look_at(5.0..17.0);
    let fine = screen.viewport_batches().filter(|batch| batch.layout.hop_s() == 0.01);
    assert_eq!(fine.map(|batch| batch.spectrogram.len()).sum::<usize>(), 100, "only what is new");
}

#[test]
fn a_click_is_as_bright_in_the_widest_view_as_in_its_own_column() {
    let mut audio = vec![0.0; samples(600.0)];
    audio[samples(431.2345)] = 0.5;
    let (mut screen, _) = studio(0);
    screen.change(|request| {
        request.params = ParamValues { bins_per_octave: 12, ..ParamValues::default() };
        request.tracks[0].measures = vec![Measure::Spectrogram];
    });
    screen.open(&audio);
    let [(wide_s, wide_db), (_, close_db)] = [0.0..600.0, 420.0..440.0].map(|times_s| {
        screen.look_at(times_s);
        let (hop, columns) = screen.viewport_columns();
        let top = |powers: &Vec<f32>| powers[powers.len() - 10];
        let (index, powers) = columns.iter().max_by(|a, b| top(a.1).total_cmp(&top(b.1))).unwrap();
        ((*index as usize * hop) as f64 / RATE_HZ, power_to_db(top(powers)))
    });
    assert!((431.23..431.6).contains(&wide_s), "{wide_s}");
    assert!((wide_db - close_db).abs() < 0.01 && wide_db > -70.0, "{wide_db} and {close_db}");
}

#[test]
fn a_viewport_follows_a_new_take_and_lets_go_of_a_forgotten_one() {
    let (mut screen, _) = studio(0);
    screen.play_from(&[&tone(440.0, 4.0)], 0.0..4.0);
    screen.look_at(0.0..4.0);
    screen.play_from(&[&tone(880.0, 4.0)], 1.0..3.0);
    screen.stop();
    let ((hop, columns), layout) =
        (screen.viewport_columns(), &screen.viewport_batches().last().unwrap().layout);
    let loudest_hz = |time_s: f64| {
        let powers = columns[&((samples(time_s) / hop) as u64)].iter().zip(&layout.bins);
        powers.max_by(|a, b| a.0.total_cmp(b.0)).unwrap().1.frequency_hz.round()
    };
    assert_eq!([0.5, 2.0, 3.5].map(loudest_hz), [440.0, 880.0, 440.0]);

    screen.feed.forget_song();
    screen.change(|_| ());
    let is_erased = |event: &Event| matches!(event, Event::Viewport { part: ViewportPart::Erased(it), .. } if it.start == 0.0 && it.end >= 4.0);
    assert!(screen.events.iter().any(is_erased));
}
