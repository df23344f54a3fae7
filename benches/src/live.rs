//! The plugin's own paths: the audio thread, the worker, a redraw and the editor's frame.

use basilar::bench::{Setting, audio_thread_and_copy_s, editor_frame_cost};

const HEAVIEST_SHOWN: usize = 5;

pub fn report() {
    audio_thread();
    worker();
    denormals();
    redraw();
    editor();
}

fn audio_thread() {
    println!("\n| stereo block | audio thread, ns | plain copy, ns | ratio |\n|--:|--:|--:|--:|");
    for frames in [64, 512, 4096] {
        let (tap_s, copy_s) = audio_thread_and_copy_s(frames);
        println!("| {frames} | {:.0} | {:.0} | {:.1} |", tap_s * 1e9, copy_s * 1e9, tap_s / copy_s);
    }
}

fn worker() {
    let measure = |setting: Setting| (setting, setting.load(192e3, 0.5));
    let mut loads: Vec<_> = Setting::costliest().map(measure).collect();
    loads.sort_by(|a, b| b.1.share.total_cmp(&a.1.share));
    println!(
        "\n| worker at 192 kHz: the default, then the heaviest of {} | % of a core | hop, ms |",
        loads.len()
    );
    println!("|---|--:|--:|");
    for (setting, load) in
        [&measure(Setting::default())].into_iter().chain(&loads[..HEAVIEST_SHOWN])
    {
        println!("| {} | {:.1} | {:.0} |", setting.name(), load.share * 100.0, load.hop_s * 1e3);
    }
}

fn denormals() {
    println!("\n| worker at 48 kHz, on noise of amplitude | % of a core | / full scale |");
    println!("|--:|--:|--:|");
    // Samples are denormal at the last amplitude, and their squares at the one before.
    let amplitudes = [1.0, 1e-10, 1e-20, 1e-40];
    let mut shares = amplitudes.map(|_| f64::INFINITY);
    for _ in 0..30 {
        for (share, amplitude) in shares.iter_mut().zip(amplitudes) {
            *share = share.min(Setting::default().load_at_level(48e3, 0.5, amplitude).share);
        }
    }
    for (amplitude, share) in amplitudes.iter().zip(shares) {
        println!("| {amplitude:e} | {:.2} | {:.2} |", share * 100.0, share / shares[0]);
    }
}

fn redraw() {
    println!("\n| full redraw, default settings | ms | times real time |\n|---|--:|--:|");
    for (rate_hz, history_s) in [(48e3, 60.0), (192e3, 60.0)] {
        let tries = (0..3).map(|_| Setting::default().redraw_s(rate_hz, history_s));
        let seconds = tries.fold(f64::INFINITY, f64::min);
        println!(
            "| {history_s} s at {} kHz | {:.0} | {:.0} |",
            rate_hz / 1e3,
            seconds * 1e3,
            history_s / seconds
        );
    }
}

fn editor() {
    println!(
        "\n| editor frame | scrolling, ms | uploaded, kB | recolouring all, ms | uploaded, kB |"
    );
    println!("|---|--:|--:|--:|--:|");
    for (width_px, height_px) in [(1080.0, 660.0), (3840.0, 2160.0)] {
        let cost = editor_frame_cost(width_px, height_px);
        println!(
            "| {width_px} × {height_px} | {:.2} | {} | {:.1} | {} |",
            cost.scrolling_s * 1e3,
            cost.uploaded_bytes / 1000,
            cost.recolouring_s * 1e3,
            cost.recolouring_bytes / 1000,
        );
    }
}
