//! Settings A to D: Basilar, cqt-rs twice, the dense matrix and a plain FFT.

use std::hint::black_box;

use basilar::analysis::Analyzer;
use realfft::RealFftPlanner;

use crate::accuracy::worst_error_db;
use crate::case::{CASES, Case};
use crate::contenders::{self, Contender};
use crate::timing::{Stream, build_ms, hop_us, noise};

pub fn report() {
    println!(
        "\n| setting | engine | µs per frame | error, dB | delay, ms | build, ms | kernels, kB |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|");
    let ratios = CASES.map(compare);
    println!(
        "\n| setting | cqt-rs accurate / Basilar | cqt-rs default / Basilar | column / frame | build, cqt-rs accurate / Basilar |"
    );
    println!("|---|--:|--:|--:|--:|");
    ratios.iter().for_each(|row| println!("{row}"));
}

/// Prints the case's rows and returns its row of ratios.
fn compare(case: Case) -> String {
    let name = case.name;
    let contenders = [
        contenders::basilar(case),
        contenders::cqt_rs(case, true),
        contenders::cqt_rs(case, false),
        contenders::dense_matrix(case),
    ];
    let (column_build_ms, analyzer) = build_ms(|| case.analyzer(|_| ()));
    let column_kernel_kb = analyzer.kernel_bytes() / 1000;
    let mut streams: Vec<_> = contenders.iter().map(|contender| frames(case, contender)).collect();
    streams.extend([columns(analyzer), plain_fft(case)]);
    let times_us = hop_us(&mut streams);
    let [frame_us, accurate_us, default_us, _, column_us, fft_us] = times_us[..] else {
        unreachable!("there are six streams")
    };

    for (index, (contender, time_us)) in contenders.iter().zip(times_us).enumerate() {
        println!(
            "| {name} | {} | {time_us:.1} | {:.0} | {:.0} | {:.1} | {} |",
            contender.name,
            worst_error_db(case, contender),
            contender.delay_samples as f64 / case.rate_hz * 1e3,
            contender.build_ms,
            contender.kernel_bytes / 1000,
        );
        if index == 0 {
            println!(
                "| {name} | Basilar, column | {column_us:.1} | | 0 | {column_build_ms:.1} | {column_kernel_kb} |"
            );
        }
    }
    println!("| {name} | one real FFT of the max window | {fft_us:.1} | | | | |");
    format!(
        "| {name} | {:.1} | {:.2} | {:.2} | {:.0} |",
        accurate_us / frame_us,
        default_us / frame_us,
        column_us / frame_us,
        contenders[1].build_ms / contenders[0].build_ms.max(column_build_ms),
    )
}

fn frames(case: Case, contender: &Contender) -> Stream {
    let mut push = (contender.start)();
    let push = move |hop: &[f32]| push(hop, &mut |frame| _ = black_box(frame));
    Stream { hop_samples: case.hop_samples, push: Box::new(push) }
}

pub fn columns(mut analyzer: Analyzer) -> Stream {
    Stream {
        hop_samples: analyzer.hop_samples(),
        push: Box::new(move |hop| analyzer.push(hop, |_, column| _ = black_box(column))),
    }
}

fn plain_fft(case: Case) -> Stream {
    let fft = RealFftPlanner::new().plan_fft_forward(case.max_window_samples);
    let signal = noise(case.max_window_samples);
    let (mut input, mut output, mut scratch) =
        (signal.clone(), fft.make_output_vec(), fft.make_scratch_vec());
    let push = move |_: &[f32]| {
        input.copy_from_slice(&signal);
        fft.process_with_scratch(&mut input, &mut output, &mut scratch).expect("lengths match");
        black_box(&output);
    };
    Stream { hop_samples: case.hop_samples, push: Box::new(push) }
}
