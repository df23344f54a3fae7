//! Reruns section 4 of Lajmi, Blum and Tucholke, "Introduction and evaluation of a new
//! time-frequency transformation based on the CQT". `docs/transforms.md` discusses the result.
//!
//!     cargo run --release --no-default-features --example aqft_evaluation [SIGNALS]
//!
//! Every method turns the same 20 ms blocks into tones. The tones pass the same threshold and the
//! same oscillators, and the result is compared with the signal.

mod fw_snr;
mod methods;
mod report;
mod signals;
mod synthesis;
mod wavelet;

use std::error::Error;
use std::time::Instant;

use fw_snr::FwSnr;
use methods::Method;
use signals::{Kind, Signal};

const BLOCK_S: f64 = 0.02;
const DEFAULT_SIGNALS: u64 = 500;
/// −30 dB. Tones further below a block's strongest are dropped, and with them Hann's sidelobes.
const THRESHOLD: f64 = 0.0316;

/// The paper's Tables I to IV, and its Figure 19.
const TRIALS: [(Kind, f64); 5] = [
    (Kind::Static, 16_000.0),
    (Kind::Dynamic, 16_000.0),
    (Kind::Static, 44_100.0),
    (Kind::Dynamic, 44_100.0),
    (Kind::Bark, 44_100.0),
];

#[derive(Clone, Copy)]
struct Tone {
    frequency_hz: f64,
    amplitude: f64,
}

/// One method on one signal, or on all signals of a trial.
#[derive(Clone, Copy)]
struct Score {
    fw_snr_db: f64,
    false_peaks_per_block: f64,
    missed_tones_per_block: f64,
    block_us: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let count = std::env::args().nth(1).map_or(Ok(DEFAULT_SIGNALS), |text| text.parse());
    let count =
        count.ok().filter(|&count| count > 0).ok_or("give a number of signals from 1 up")?;
    let mut trials = Vec::new();
    for (kind, sample_rate_hz) in TRIALS {
        eprintln!("{count} {kind:?} signals at {sample_rate_hz} Hz");
        trials.push(run_trial(kind, sample_rate_hz, count)?);
    }
    report::print(&trials);
    Ok(())
}

/// A score for each of `Method::ALL`.
fn run_trial(kind: Kind, sample_rate_hz: f64, count: u64) -> Result<Vec<Score>, Box<dyn Error>> {
    let meter = FwSnr::new(sample_rate_hz);
    let mut analyses = Vec::new();
    for method in Method::ALL {
        analyses.push((method.plan(sample_rate_hz)?, Vec::new()));
    }
    for seed in 0..count {
        let signal = Signal::new(kind, sample_rate_hz, seed);
        let clean = meter.bands(&signal.samples);
        for (analyze, scores) in &mut analyses {
            let start = Instant::now();
            let mut blocks = analyze(&signal);
            let block_us = start.elapsed().as_secs_f64() * 1e6 / blocks.len() as f64;
            blocks.iter_mut().for_each(drop_faint_tones);
            let rebuilt = meter.bands(&synthesis::play(&blocks, sample_rate_hz));
            let (false_peaks_per_block, missed_tones_per_block) = count_errors(&signal, &blocks);
            let fw_snr_db = fw_snr::compare_db(&clean, &rebuilt);
            scores.push(Score {
                fw_snr_db,
                false_peaks_per_block,
                missed_tones_per_block,
                block_us,
            });
        }
    }
    Ok(analyses.into_iter().map(|(_, scores)| summarize(scores)).collect())
}

fn block_samples(sample_rate_hz: f64) -> usize {
    (BLOCK_S * sample_rate_hz).round() as usize
}

fn drop_faint_tones(tones: &mut Vec<Tone>) {
    let strongest = tones.iter().map(|tone| tone.amplitude).fold(0.0, f64::max);
    tones.retain(|tone| tone.amplitude > THRESHOLD * strongest);
}

/// Per block: peaks near no tone that sounds in it, and tones of its middle near no peak.
fn count_errors(signal: &Signal, blocks: &[Vec<Tone>]) -> (f64, f64) {
    // Half a DFT bin, or half a step of the coarsest logarithmic grid.
    let is_near = |peak: &Tone, tone: &Tone| {
        (peak.frequency_hz - tone.frequency_hz).abs()
            <= (0.015 * tone.frequency_hz).max(0.5 / BLOCK_S)
    };
    let length = block_samples(signal.sample_rate_hz);
    let (mut false_peaks, mut missed_tones) = (0, 0);
    for (start, peaks) in (0..).step_by(length).zip(blocks) {
        let is_true =
            |peak| signal.tones_in(start..start + length).any(|tone| is_near(peak, &tone));
        false_peaks += peaks.iter().filter(|peak| !is_true(peak)).count();
        let is_found = |tone: &Tone| peaks.iter().any(|peak| is_near(peak, tone));
        missed_tones += signal.tones_at(start + length / 2).filter(|tone| !is_found(tone)).count();
    }
    (false_peaks as f64 / blocks.len() as f64, missed_tones as f64 / blocks.len() as f64)
}

/// Means, but the median of the times, which other programs disturb less.
fn summarize(mut scores: Vec<Score>) -> Score {
    scores.sort_by(|a, b| a.block_us.total_cmp(&b.block_us));
    let mean =
        |field: fn(&Score) -> f64| scores.iter().map(field).sum::<f64>() / scores.len() as f64;
    Score {
        fw_snr_db: mean(|score| score.fw_snr_db),
        false_peaks_per_block: mean(|score| score.false_peaks_per_block),
        missed_tones_per_block: mean(|score| score.missed_tones_per_block),
        block_us: scores[scores.len() / 2].block_us,
    }
}
