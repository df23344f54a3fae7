//! Project tasks, run as `cargo xtask <task>`.

fn main() -> nice_plug_xtask::Result<()> {
    nice_plug_xtask::main()
}
