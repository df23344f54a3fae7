//! The `basilar` program.

fn main() -> std::process::ExitCode {
    basilar::cli::main()
}
