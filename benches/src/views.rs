//! What Adaptive and Centred cost over one fixed window with the same max window, and Stereo over
//! Mid.

use basilar::bench::{Setting, View};

use crate::case::{C, Case};
use crate::engine::columns;
use crate::timing::hop_us;

/// Bins per octave and max windows in milliseconds.
const SIZES: [(u32, f32); 4] = [(48, 200.0), (48, 800.0), (96, 800.0), (96, 4000.0)];
const ROUNDS: usize = 150;

pub fn report() {
    ladders();
    stereo();
}

fn ladders() {
    println!(
        "\n| bins per octave | max window, ms | fixed column, µs | adaptive column | live Adaptive | live Centred |"
    );
    println!("|--:|--:|--:|--:|--:|--:|");
    for (bins_per_octave, cap_ms) in SIZES {
        let max_window_samples = (f64::from(cap_ms) * C.rate_hz / 1e3) as usize;
        let case = Case { bins_per_octave, max_window_samples, hop_samples: 240, ..C };
        let stream = |adaptive| columns(case.analyzer(|settings| settings.adaptive = adaptive));
        let columns_us = hop_us(&mut [false, true].map(stream));

        let settings = [View::Fixed, View::Adaptive, View::Centred]
            .map(|view| Setting::of_view(view, bins_per_octave, cap_ms));
        let [fixed, adaptive, centred] = least_loads(settings);
        println!(
            "| {bins_per_octave} | {cap_ms} | {:.1} | {:.2} | {:.2} | {:.2} |",
            columns_us[0],
            columns_us[1] / columns_us[0],
            adaptive / fixed,
            centred / fixed,
        );
    }
}

fn stereo() {
    println!(
        "\n| worker, 48 bins per octave, 400 ms | Mid, % of a core | Stereo | Stereo with pan |"
    );
    println!("|---|--:|--:|--:|");
    for (name, view) in
        [("Fixed", View::Fixed), ("Adaptive", View::Adaptive), ("Sharpened", View::Sharpened)]
    {
        let mid = Setting::of_view(view, 48, 400.0);
        let [mid, stereo, pan] = least_loads([mid, mid.in_stereo(false), mid.in_stereo(true)]);
        println!("| {name} | {:.2} | {:.2} | {:.2} |", mid * 100.0, stereo / mid, pan / mid);
    }
}

/// The settings take turns, so that a busy moment hits them all alike.
fn least_loads<const N: usize>(settings: [Setting; N]) -> [f64; N] {
    let mut shares = [f64::INFINITY; N];
    for _ in 0..ROUNDS {
        for (share, setting) in shares.iter_mut().zip(settings) {
            *share = share.min(setting.load(C.rate_hz, 0.5).share);
        }
    }
    shares
}
