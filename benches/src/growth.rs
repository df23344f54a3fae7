//! What a column costs as C's settings change.

use basilar::analysis::AnalysisSettings;
use basilar::transform::{Bandwidth, Mode, Window};

use crate::case::{C, Case};
use crate::engine::columns;
use crate::timing::{build_ms, hop_us};

type Adjust = fn(&mut AnalysisSettings);

const AT_192_KHZ: Case = Case {
    rate_hz: 192e3,
    max_window_samples: 4 * C.max_window_samples,
    hop_samples: 4 * C.hop_samples,
    ..C
};

const VARIANTS: [(&str, Case, Adjust); 10] = [
    ("C", C, |_| ()),
    (
        "ten times the max window",
        Case { max_window_samples: 10 * C.max_window_samples, ..C },
        |_| (),
    ),
    ("192 kHz, same columns per second", AT_192_KHZ, |_| ()),
    ("hop of 239 samples", Case { hop_samples: 239, ..C }, |_| ()),
    ("hybrid", C, |settings| settings.transform.mode = Mode::Hybrid),
    ("ERB, 256 bands", C, |settings| {
        (settings.transform.mode, settings.transform.bandwidth) = (Mode::Erb, Bandwidth::Noise);
    }),
    ("sharpened", C, |settings| settings.sharpen = true),
    ("Blackman-Harris", C, |settings| settings.transform.window = Window::BlackmanHarris),
    ("Hamming", C, |settings| settings.transform.window = Window::Hamming),
    ("FFB window", C, |settings| settings.transform.window = Window::Ffb),
];

pub fn report() {
    let (builds_ms, mut streams): (Vec<_>, Vec<_>) = VARIANTS
        .iter()
        .map(|(_, case, adjust)| build_ms(|| case.analyzer(adjust)))
        .map(|(build_ms, analyzer)| (build_ms, columns(analyzer)))
        .unzip();
    let times_us = hop_us(&mut streams);
    println!("\n| change from C | µs per column | / C | build, ms |\n|---|--:|--:|--:|");
    for (((name, ..), time_us), build_ms) in VARIANTS.iter().zip(&times_us).zip(builds_ms) {
        println!("| {name} | {time_us:.1} | {:.2} | {build_ms:.1} |", time_us / times_us[0]);
    }
}
