//! The library in a few lines: levels, named peaks, and a round trip through the transform.
//!
//!     cargo run --release --no-default-features --example chord

use std::error::Error;
use std::f64::consts::TAU;

use basilar::analysis::{AnalysisSettings, Analyzer, Note, PeakFinder, power_to_db};
use basilar::synthesis::{FilterBank, invert};
use basilar::transform::Span;

const RATE_HZ: f64 = 48_000.0;

fn main() -> Result<(), Box<dyn Error>> {
    // Half a second of A major, with the third 14 cents flat, as singers tune it.
    let tones = [(220.0, 0.5), (275.0, 0.25), (330.0, 0.125)];
    let sample = |n: u32| {
        let time_s = f64::from(n) / RATE_HZ;
        tones.iter().map(|(hz, amplitude)| amplitude * (TAU * hz * time_s).sin()).sum::<f64>()
            as f32
    };
    let samples: Vec<f32> = (0..24_000).map(sample).collect();

    let mut settings = AnalysisSettings::default();
    settings.transform.max_window = Some(Span::Seconds(0.15));

    // Push blocks of any size. A column of linear powers comes out every hop.
    let mut analyzer = Analyzer::new(&settings, RATE_HZ)?;
    let mut newest = vec![0.0; analyzer.bins().len()];
    for block in samples.chunks(512) {
        analyzer.push(block, |_, powers| newest.copy_from_slice(powers));
    }
    let loudest = analyzer.bins().iter().zip(newest).max_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((bin, power)) = loudest {
        println!("loudest bin: {:.1} Hz at {:.1} dB", bin.frequency_hz, power_to_db(power));
    }

    // Peaks lie between the bins.
    let mut last_peaks = Vec::new();
    PeakFinder::new(&settings, RATE_HZ)?.push(&samples, |_, peaks| last_peaks = peaks.to_vec());
    for peak in last_peaks {
        let (note, cents) = Note::nearest(peak.frequency_hz, 440.0);
        println!(
            "{note:<3} {cents:+5.1} cents  {:.2} Hz  {:.1} dB",
            peak.frequency_hz, peak.level_db
        );
    }

    // With bins for all frequencies and a short enough hop, the coefficients hold the whole signal.
    let bank = FilterBank::new(&settings.transform, RATE_HZ)?.completed()?;
    let coefficients = bank.analyze(&samples, bank.working_hop()?)?;
    let rebuilt = invert(&bank, &coefficients, |_| {})?.samples;
    let error = samples.iter().zip(rebuilt).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    println!("largest error after inversion: {error:.1e}");
    Ok(())
}
