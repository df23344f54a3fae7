//! `basilar demo`: the built-in musical signal, as sound or as an image.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::analysis::{AnalysisSettings, Analyzer};
use crate::cli::args::image::{self, ImageArgs};
use crate::cli::output::{Format, Overview};
use crate::files::Output;
use crate::files::audio::write_wav;

const SAMPLE_RATE_HZ: u32 = 48_000;

const EXAMPLES: &str = "\
Examples:
  basilar demo -o demo.png
  basilar demo -o - | basilar analyze - --mode erb --sharpen -o demo.png";

/// Write the built-in musical demo signal, or its spectrogram
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct DemoArgs {
    /// A .wav or .png file, or - for WAV on standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    #[command(flatten)]
    image: ImageArgs,
}

pub(crate) fn run(args: &DemoArgs) -> Result<()> {
    let format = Format::of(&args.output, &[Format::Wav, Format::Png])?;
    let mut output = Output::create(&args.output, &[])?;
    let sample_rate_hz = f64::from(SAMPLE_RATE_HZ);
    let [left, right] = crate::synthesis::demo::stereo(sample_rate_hz);
    if format == Format::Wav {
        write_wav(&mut output, SAMPLE_RATE_HZ, &[left, right])?;
        return output.commit();
    }

    let mut settings = AnalysisSettings::default();
    settings.transform.max_hz = sample_rate_hz / 2.0;
    let subtitle = image::subtitle(&settings, sample_rate_hz, None);
    let mut options = args.image.options("Basilar's demo".to_owned(), subtitle, 440.0)?;
    options.top_hz = Some(settings.transform.max_hz);
    let mut analyzer = Analyzer::new(&settings, sample_rate_hz)?;
    let mut overview =
        Overview::new(&options, analyzer.bins(), sample_rate_hz, analyzer.hop_samples());
    let mid: Vec<f32> = left.iter().zip(&right).map(|(left, right)| (left + right) / 2.0).collect();
    analyzer.push(&mid, |_, column| overview.push(column));
    overview.finish().write_png(&mut output)?;
    output.commit()
}
