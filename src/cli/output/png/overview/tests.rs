use super::*;
use crate::settings::ColorMap;
use crate::transform::{Mode, Settings, Span};

fn overview(settings: &Settings) -> (Overview, Vec<Bin>) {
    let bins = settings.bins(48_000.0).unwrap();
    let options = ImageOptions {
        width_px: 400,
        height_px: 260,
        floor_db: Some(-60.0),
        ceiling_db: Some(0.0),
        ..ImageOptions::default()
    };
    (Overview::new(&options, &bins, 48_000.0, 240), bins)
}

/// The colour drawn at `hz`, a fraction of the way through the file.
fn color_at(overview: Overview, hz: f64, progress: [f32; 2]) -> [Color32; 2] {
    let plot = overview.figure.plot_px();
    let y = (plot.bottom() - overview.figure.fraction(hz) as f32 * plot.height()) as usize;
    let image = overview.finish();
    progress.map(|part| image.0[((plot.left() + part * plot.width()) as usize, y)])
}

#[test]
fn a_long_file_takes_no_more_memory_and_keeps_its_mean_power_in_place() {
    let (mut overview, bins) = overview(&Settings { bins_per_octave: 6, ..Settings::default() });
    let mut column = vec![0.0; bins.len()];
    let mut max_values = Vec::new();
    for index in 0..400_000 {
        column[30] = if index >= 300_000 && index % 2 == 0 { 0.02 } else { 0.0 };
        overview.push(&column);
        if index == 10_000 || index == 399_999 {
            max_values.push(overview.sums.capacity());
        }
    }
    assert_eq!(max_values[0], max_values[1]);
    let palette = Palette::new(ColorMap::default());
    let expected = [palette.color(0.0), palette.color(40.0 / 60.0)];
    assert_eq!(color_at(overview, bins[30].frequency_hz, [0.74, 0.76]), expected);
}

#[test]
fn one_loud_bin_among_thousands_keeps_its_level() {
    let mut settings = Settings::for_mode(Mode::Stft);
    (settings.min_hz, settings.max_window) = (0.0, Some(Span::Seconds(1.0)));
    let (mut overview, bins) = overview(&settings);
    let mut column = vec![0.0; bins.len()];
    column[15_000] = 1.0;
    overview.push(&column);
    let ceiling = ColorMap::default().color(1.0);
    assert_eq!(color_at(overview, 15_000.0, [0.01, 0.99]), [ceiling; 2]);
}

#[test]
fn a_file_without_columns_still_gives_an_image() {
    let (overview, _) = overview(&Settings::default());
    let floor = ColorMap::default().color(0.0);
    assert_eq!(color_at(overview, 1000.0, [0.01, 0.99]), [floor; 2]);
}
