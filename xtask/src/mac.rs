//! Gives the Mac bundles our own identifiers and version, and signs them again.
//!
//! The framework's bundler names both `com.nice-plug.basilar` 1.0.0, and passes over a failed signing.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::MetadataCommand;

use crate::BUNDLES;

/// Does nothing to the bundles of other systems.
pub fn finish_bundles() -> Result<()> {
    let workspace = MetadataCommand::new().no_deps().exec()?;
    let version = &workspace.root_package().context("the workspace has no package")?.version;
    let version = format!("{}.{}.{}", version.major, version.minor, version.patch);
    for (name, format) in BUNDLES {
        let bundle = workspace.target_directory.as_std_path().join("bundled").join(name);
        if describe(&bundle, format, &version)? && cfg!(target_os = "macos") {
            // With no identity. A Mac with Apple silicon runs nothing that is not signed at all.
            crate::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(&bundle))?;
            crate::run(Command::new("codesign").args(["--verify", "--strict"]).arg(&bundle))?;
        }
    }
    Ok(())
}

/// Returns whether it is a Mac bundle.
fn describe(bundle: &Path, format: &str, version: &str) -> Result<bool> {
    if !bundle.join("Contents/MacOS").is_dir() {
        return Ok(false);
    }
    // macOS may give a host the wrong one of two bundles with one identifier.
    let identifier = format!("basilar.analyzer.{}", format.to_lowercase());
    let entries = [
        ("CFBundleExecutable", "Basilar"),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleName", "Basilar"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", version),
    ];
    let entries = entries.map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n"));
    let plist = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{}  \
         <key>NSHighResolutionCapable</key><true/>\n</dict>\n</plist>\n",
        entries.concat()
    );
    let path = bundle.join("Contents/Info.plist");
    fs::write(&path, plist).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_mac_bundle_is_described_and_each_format_has_its_own_identifier() {
        let bundle = tempfile::tempdir().unwrap();
        assert!(!describe(bundle.path(), "VST3", "0.1.2").unwrap());
        fs::create_dir_all(bundle.path().join("Contents/MacOS")).unwrap();
        for (format, identifier) in
            [("VST3", "basilar.analyzer.vst3"), ("CLAP", "basilar.analyzer.clap")]
        {
            assert!(describe(bundle.path(), format, "0.1.2").unwrap());
            let plist = fs::read_to_string(bundle.path().join("Contents/Info.plist")).unwrap();
            assert!(plist.contains(&format!("<key>CFBundleIdentifier</key><string>{identifier}<")));
            assert!(plist.contains("<key>CFBundleShortVersionString</key><string>0.1.2<"));
        }
    }
}
