//! The system that a release is built for.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

const UNIVERSAL: &str = "universal";
const MAC_TRIPLES: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];

pub struct System {
    /// As Rust names it.
    pub name: &'static str,
    pub processor: String,
    /// None for this machine, and two for a universal Mac build.
    triples: Vec<String>,
}

impl System {
    pub fn new(triple: Option<&str>) -> Result<Self> {
        let Some(triple) = triple else {
            return Ok(Self { name: OS, processor: ARCH.into(), triples: Vec::new() });
        };
        let known = [("-windows-", "windows"), ("-apple-darwin", "macos"), ("-linux-", "linux")];
        let (_, name) = known
            .into_iter()
            .find(|(part, _)| triple.contains(part))
            .with_context(|| format!("{triple:?} is no target for Windows, macOS or Linux"))?;
        let processor = triple.split('-').next().unwrap_or(triple).to_owned();
        let triples = if processor == UNIVERSAL { &MAC_TRIPLES[..] } else { &[triple] };
        Ok(Self { name, processor, triples: triples.iter().map(|&triple| triple.into()).collect() })
    }

    /// For Cargo.
    pub fn target_options(&self) -> Vec<String> {
        self.triples.iter().map(|triple| format!("--target={triple}")).collect()
    }

    /// Builds the bundles and the `basilar` program.
    pub fn build_bundles(&self) -> Result<()> {
        let (task, options) = match self.processor == UNIVERSAL {
            true => ("bundle-universal", Vec::new()),
            false => ("bundle", self.target_options()),
        };
        let arguments = [task, "basilar", "--release", "--locked"].map(String::from);
        crate::bundle(arguments.into_iter().chain(options))
    }

    pub fn file_name(&self, program: &str) -> String {
        format!("{program}{}", if self.name == "windows" { ".exe" } else { "" })
    }

    /// Where Cargo leaves a program, once for each processor.
    pub fn built(&self, target: &Path, program: &str) -> Vec<PathBuf> {
        let folders = if self.triples.is_empty() { &[String::new()] } else { &self.triples[..] };
        let place = |folder| target.join(folder).join("release").join(self.file_name(program));
        folders.iter().map(place).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triple_gives_the_names_and_places_of_its_system() {
        let windows = System::new(Some("x86_64-pc-windows-gnu")).unwrap();
        assert_eq!((windows.name, windows.processor.as_str()), ("windows", "x86_64"));
        let built = Path::new("t/x86_64-pc-windows-gnu/release/basilar.exe");
        assert_eq!(windows.built("t".as_ref(), "basilar"), [built]);

        let mac = System::new(Some("universal-apple-darwin")).unwrap();
        assert_eq!((mac.name, mac.processor.as_str()), ("macos", "universal"));
        assert_eq!(mac.built("t".as_ref(), "basilar").len(), 2);
        assert!(System::new(Some("wasm32-unknown-unknown")).is_err());
    }
}
