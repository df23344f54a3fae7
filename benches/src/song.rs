//! Looking at a ten-minute stereo song, with a new instance's settings.

use basilar::bench::{LookCost, SongBench};

const LENGTH_S: f64 = 600.0;
const FRAME_MS: f64 = 1000.0 / 60.0;

pub fn report() {
    let mut song = SongBench::new(LENGTH_S);
    let playing_s = song.playing_share * LENGTH_S;
    println!("\nPlaying {LENGTH_S} s into the editor took the worker {playing_s:.1} s.");
    println!(
        "\n| step | coarse, ms | final, ms | figures too, ms | / playing it | slowest frame, ms | / a frame |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let row = |name: &str, LookCost { coarse_s, fine_s, figures_s, slowest_frame_s }| {
        let [coarse, fine, figures, frame] =
            [coarse_s, fine_s, figures_s, slowest_frame_s].map(|it| it * 1e3);
        let (of_playing, of_frame) = (figures_s / playing_s, frame / FRAME_MS);
        println!(
            "| {name} | {coarse:.0} | {fine:.0} | {figures:.0} | {of_playing:.3} | {frame:.1} | {of_frame:.2} |"
        );
    };
    for (start_s, length_s) in
        [(431.0, 0.05), (77.0, 8.0), (301.0, 30.0), (150.0, 120.0), (0.0, LENGTH_S)]
    {
        row(&format!("jump to {length_s} s of it"), song.look_at(start_s, length_s));
    }
    for max_window_ms in [100.0, 4000.0, 400.0] {
        row(
            &format!("all of it, max window to {max_window_ms} ms"),
            song.set_max_window(max_window_ms),
        );
    }
    song.set_max_window(4000.0);
    row("jump to all of it at 4000 ms", song.look_at(0.0, LENGTH_S));
}
