//! `cargo xtask bench [SECTION]...`: Basilar beside its peers, in one run.
//! `docs/performance.md` explains the method.

mod accuracy;
mod case;
mod contenders;
mod dense;
mod engine;
mod files;
mod growth;
mod live;
mod pairs;
mod peers;
mod program;
mod redraw;
mod song;
mod timing;
mod tracks;
mod views;

use std::process::ExitCode;

const SECTIONS: [(&str, fn()); 10] = [
    // First, while this process is small: a child's peak memory starts at its parent's.
    ("files", files::report),
    ("peers", peers::report),
    ("engine", engine::report),
    ("growth", growth::report),
    ("views", views::report),
    ("live", live::report),
    ("tracks", tracks::report),
    ("pairs", pairs::report),
    ("redraw", redraw::report),
    ("song", song::report),
];

fn main() -> ExitCode {
    if std::env::var_os(program::AS_PROGRAM).is_some() {
        return basilar::cli::main();
    }
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = wanted.iter().find(|word| SECTIONS.iter().all(|(name, _)| name != word))
    {
        let names = SECTIONS.map(|(name, _)| name).join(", ");
        eprintln!("error: there is no section {unknown:?}; choose from {names}");
        return ExitCode::FAILURE;
    }
    for (name, report) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            report();
        }
    }
    ExitCode::SUCCESS
}
