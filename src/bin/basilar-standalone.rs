//! Basilar's analyzer in a window of its own.

fn main() -> std::process::ExitCode {
    basilar::standalone::main()
}
