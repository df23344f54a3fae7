//! `basilar bins`: the layout that a set of flags gives.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use clap::Args;

use crate::cli::args::{AnalysisArgs, parse};
use crate::synthesis::FilterBank;
use crate::transform::Bin;

const EXAMPLES: &str = "\
Examples:
  basilar bins --sample-rate 48000
  basilar bins --mode erb --bands 40 --max-window none --sample-rate 16000";

/// Print each bin's frequency, bandwidth and window length as CSV
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct BinsArgs {
    /// The rate of the audio that the bins are for
    #[arg(long, value_name = "HZ", value_parser = parse::positive_hz)]
    sample_rate: f64,

    /// Include the bins that `analyze --complete` adds
    #[arg(long)]
    complete: bool,

    #[command(flatten)]
    analysis: AnalysisArgs,
}

pub(crate) fn run(args: &BinsArgs) -> Result<()> {
    let bank = FilterBank::new(&args.analysis.settings()?.transform, args.sample_rate)
        .and_then(|bank| if args.complete { bank.completed() } else { Ok(bank) })
        .map_err(|error| args.analysis.explain(error))?;

    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "bin,frequency_hz,bandwidth_hz,window_samples,capped")?;
    for (index, bin) in bank.bins.into_iter().enumerate() {
        let Bin { frequency_hz, bandwidth_hz, window_samples, capped } = bin;
        writeln!(
            out,
            "{index},{frequency_hz},{bandwidth_hz},{window_samples},{}",
            u8::from(capped)
        )?;
    }
    Ok(out.flush()?)
}
