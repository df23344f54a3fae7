//! Progress on standard error. Nothing is drawn unless that is a terminal.

use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A bar that clears itself when dropped, or a spinner if the total is unknown.
pub(crate) fn bar(label: &'static str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{prefix} {wide_bar} {percent:>3}%, {eta} left"),
        None => (ProgressBar::new_spinner(), "{prefix} {spinner} {elapsed}"),
    };
    show(bar, label, template)
}

/// Stands above the bar of the file at work.
pub(crate) fn files_bar(count: usize) -> ProgressBar {
    let bar =
        show(ProgressBar::new(count as u64), "Files", "{prefix:9} {wide_bar} {pos} of {len} done");
    bar.tick();
    bar
}

fn show(bar: ProgressBar, label: &'static str, template: &str) -> ProgressBar {
    BARS.add(bar)
        .with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
        .with_prefix(label)
        .with_finish(ProgressFinish::AndClear)
}

/// Takes the bars off the screen while `print` runs.
pub(crate) fn hidden<T>(print: impl FnOnce() -> T) -> T {
    BARS.suspend(print)
}
