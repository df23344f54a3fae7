//! The program on three minutes of stereo music, beside sox's spectrogram.

use std::process::Command;

use crate::program::{Cost, basilar, music, repeat, run};

const ROUNDS: usize = 7;

const SOX: &str = "short.wav -n remix - spectrogram -x 1600 -y 513 -o sox.png";
const JOBS: [&str; 9] = [
    "analyze short.wav -o out.png",
    "analyze short.wav -o out.npz",
    "analyze short.wav --sharpen -o out.npz",
    "peaks short.wav -o out.csv",
    "analyze short.wav --adaptive --align center --max-window 800ms -o out.npz",
    "analyze short.wav --channel stereo -o out.png",
    "analyze short.wav --values pan -o out.npz",
    "analyze short.wav -o out.csv",
    "notes short.wav --mute A4 -o out.wav",
];
/// Ten times as long, to show that memory does not grow.
const LONG_JOB: &str = "notes long.wav --mute A4 -o out.wav";

pub fn report() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let folder = folder.path();
    let music = music(folder);
    repeat(&music, 180, 2, &folder.join("short.wav"));
    repeat(&music, 1800, 2, &folder.join("long.wav"));

    // The jobs take turns, so that a busy moment hits them all alike.
    let (mut sox, mut ours) = (Vec::new(), JOBS.map(|_| Vec::new()));
    for _ in 0..ROUNDS {
        sox.extend(run(Command::new("sox"), SOX, folder).ok());
        for (costs, job) in ours.iter_mut().zip(JOBS) {
            costs.push(basilar(job, folder));
        }
    }

    let name = music.file_name().unwrap_or_default().display();
    println!("\n| 3 minutes of {name} | CPU, s | / sox | peak memory, MB |\n|---|--:|--:|--:|");
    let sox = quickest(&sox);
    let row = |job: &str, cost: Cost, lengths: f64| {
        let ratio = sox.map(|sox| format!("{:.2}", cost.cpu_s / sox.cpu_s / lengths));
        let (ratio, megabytes) = (ratio.unwrap_or_default(), cost.peak_bytes / 1_000_000);
        println!("| `{job}` | {:.2} | {ratio} | {megabytes} |", cost.cpu_s);
    };
    match sox {
        Some(cost) => row(&format!("sox {SOX}"), cost, 1.0),
        None => println!("| sox did not run, so there are no ratios | | | |"),
    }
    for (job, costs) in JOBS.iter().zip(&ours) {
        row(job, quickest(costs).expect("it ran in every round"), 1.0);
    }
    row(LONG_JOB, basilar(LONG_JOB, folder), 10.0);
}

fn quickest(costs: &[Cost]) -> Option<Cost> {
    costs.iter().copied().min_by(|a, b| a.cpu_s.total_cmp(&b.cpu_s))
}
