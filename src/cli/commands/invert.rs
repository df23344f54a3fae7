//! `basilar invert`: audio from complex coefficients.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use clap::Args;

use crate::cli::output::messages::warn;
use crate::cli::output::{Format, npz, progress};
use crate::files::audio::write_wav;
use crate::files::{Output, input};
use crate::synthesis::{Coefficients, FilterBank, InvertError, invert};

const PROGRESS_STEPS: u64 = 1000;

#[derive(Args)]
#[command(after_help = "Examples:
  basilar analyze voice.wav --values complex --complete -o voice.npz
  basilar invert voice.npz -o rebuilt.wav

Without --complete, only the frequencies that the bins cover come back. You may edit the array
`coefficients` in numpy first; save the other arrays with it.")]
pub(crate) struct InvertArgs {
    /// An .npz file from `basilar analyze --values complex`, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The .wav file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub(crate) fn run(args: &InvertArgs) -> Result<()> {
    Format::of(&args.output, &[Format::Wav])?;
    let mut output = Output::create(&args.output, &[&args.input])?;
    let npz::Coefficients { description, values } = npz::read_coefficients(&args.input)?;
    let npz::Description { bins, window, alignment, sample_rate_hz, .. } = description;
    let bank = FilterBank { bins, window, alignment, sample_rate_hz };
    let coefficients = Coefficients {
        hop_samples: description.hop_samples,
        first_frame: description.first_frame,
        signal_samples: description.signal_samples.try_into()?,
        values,
    };

    let bar = progress::bar("Inverting", Some(PROGRESS_STEPS));
    let show = |share: f64| bar.set_position((share * PROGRESS_STEPS as f64) as u64);
    let inversion = invert(&bank, &coefficients, show)
        .map_err(with_advice)
        .with_context(|| format!("cannot invert {}", input::name(&args.input)))?;
    drop(bar);
    if !inversion.converged {
        warn(format_args!(
            "the result is approximate: the solver had not settled after {} iterations; \
             analyse with --complete or a shorter --hop",
            inversion.iterations
        ));
    }
    write_wav(&mut output, sample_rate_hz.round() as u32, &[inversion.samples])?;
    output.commit()
}

fn with_advice(error: InvertError) -> anyhow::Error {
    match error {
        InvertError::HopTooLong { working_hop_samples, .. } => {
            anyhow!("{error}: analyse again with --hop {working_hop_samples}")
        }
        _ => error.into(),
    }
}
