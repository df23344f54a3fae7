//! `cargo xtask bench [engine|growth|views|live|tracks]`: Basilar beside its peers, in one run on one thread.
//! `docs/performance.md` explains the method.

mod accuracy;
mod case;
mod contenders;
mod dense;
mod engine;
mod growth;
mod live;
mod timing;
mod tracks;
mod views;

use std::process::ExitCode;

const SECTIONS: [(&str, fn()); 5] = [
    ("engine", engine::report),
    ("growth", growth::report),
    ("views", views::report),
    ("live", live::report),
    ("tracks", tracks::report),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = wanted.iter().find(|word| SECTIONS.iter().all(|(name, _)| name != word))
    {
        eprintln!(
            "error: there is no section {unknown:?}; choose from engine, growth, views, live and tracks"
        );
        return ExitCode::FAILURE;
    }
    for (name, report) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            report();
        }
    }
    ExitCode::SUCCESS
}
