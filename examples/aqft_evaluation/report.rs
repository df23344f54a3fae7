//! The results as Markdown tables, with the paper's figures in brackets.

use crate::methods::Method;
use crate::{Score, TRIALS};

/// Tables I to IV. Our copy of Table IV has no row names; its order is taken to be the same.
const PAPER_FW_SNR_DB: [[f64; 6]; 4] = [
    [17.29, 28.96, 21.97, 27.12, 31.79, -8.911],
    [8.672, 10.01, 9.497, 9.797, 10.22, 6.892],
    [8.53, 12.93, 14.63, 15.73, 16.45, 2.35],
    [5.79, 7.45, 9.49, 10.41, 10.5, 4.8],
];
const PAPER_BLOCK_MS: [[f64; 6]; 4] = [
    [5.313, 3.646, 2.734, 3.006, 3.383, 202.146],
    [8.594, 4.818, 4.75, 5.078, 5.339, 219.5],
    [6.66, 3.85, 5.62, 6.14, 8.12, 365.3],
    [6.87, 4.48, 5.0, 6.25, 6.6, 374.16],
];

/// `trials` follows `TRIALS`, and each of them `Method::ALL`.
pub fn print(trials: &[Vec<Score>]) {
    print_table("fwSNR in dB (the paper's)", trials, &PAPER_FW_SNR_DB, |score| {
        format!("{:.2}", score.fw_snr_db)
    });
    print_table("False peaks / missed tones per block", trials, &[], |score| {
        format!("{:.3} / {:.3}", score.false_peaks_per_block, score.missed_tones_per_block)
    });
    print_table("µs per block (the paper's, in ms)", trials, &PAPER_BLOCK_MS, |score| {
        format!("{:.1}", score.block_us)
    });
}

fn print_table(title: &str, trials: &[Vec<Score>], paper: &[[f64; 6]], cell: fn(&Score) -> String) {
    let headings = TRIALS.map(|(kind, rate_hz)| format!("{kind:?}, {} kHz", rate_hz / 1000.0));
    println!("\n| {title} | {} |\n|---|{}", headings.join(" | "), "---|".repeat(TRIALS.len()));
    for (row, method) in Method::ALL.into_iter().enumerate() {
        print!("| {} |", method.name());
        for (column, scores) in trials.iter().enumerate() {
            let theirs = paper.get(column).and_then(|figures| figures.get(row));
            let theirs = theirs.map_or(String::new(), |figure| format!(" ({figure:.1})"));
            print!(" {}{theirs} |", cell(&scores[row]));
        }
        println!();
    }
}
