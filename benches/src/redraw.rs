//! Changing the max window with a full screen, in each view, for one track and with eight linked to it.

use basilar::bench::{Coloring, RedrawCost, View, redraw_cost};

const ROUNDS: usize = 5;
const VIEWS: [(&str, View); 5] = [
    ("Fixed", View::Fixed),
    ("Centred", View::Centred),
    ("Adaptive", View::Adaptive),
    ("Sharpened", View::Sharpened),
    ("Log STFT", View::LogStft),
];

pub fn report() {
    println!(
        "\n| redraw of 10 s | one track, ms | slowest frame, ms | with 8 linked, ms | / one track | slowest frame, ms |"
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, view) in VIEWS {
        let [one, nine] = least_costs(view, [Coloring::Level, Coloring::Tracks { linked: 8 }]);
        row(name, one, Some(nine));
    }
    let [one, pan, masking] =
        least_costs(View::Fixed, [Coloring::Level, Coloring::Pan, Coloring::Masking { linked: 8 }]);
    row("Fixed, with masking", one, Some(masking));
    row("Fixed, by pan", pan, None);
}

fn row(name: &str, one: RedrawCost, nine: Option<RedrawCost>) {
    let linked = nine.map_or("| |".into(), |RedrawCost { redraw_s, slowest_frame_s }| {
        let ratio = redraw_s / one.redraw_s;
        format!("{:.0} | {ratio:.1} | {:.1}", redraw_s * 1e3, slowest_frame_s * 1e3)
    });
    println!(
        "| {name} | {:.0} | {:.1} | {linked} |",
        one.redraw_s * 1e3,
        one.slowest_frame_s * 1e3
    );
}

/// The colourings take turns, so that a busy moment hits them all alike.
fn least_costs<const N: usize>(view: View, colorings: [Coloring; N]) -> [RedrawCost; N] {
    let mut turns = colorings.map(|coloring| redraw_cost(view, coloring));
    let mut least = [RedrawCost { redraw_s: f64::INFINITY, slowest_frame_s: f64::INFINITY }; N];
    for _ in 0..ROUNDS {
        for (least, turn) in least.iter_mut().zip(&mut turns) {
            let cost = turn();
            least.redraw_s = least.redraw_s.min(cost.redraw_s);
            least.slowest_frame_s = least.slowest_frame_s.min(cost.slowest_frame_s);
        }
    }
    least
}
