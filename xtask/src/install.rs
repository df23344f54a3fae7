//! `cargo xtask install`: the bundles go to the user's own plugin folders.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use cargo_metadata::MetadataCommand;

use crate::{BUNDLES, System, files};

pub fn run() -> Result<()> {
    let variable = if cfg!(windows) { "LOCALAPPDATA" } else { "HOME" };
    let home = env::var_os(variable)
        .filter(|home| !home.is_empty())
        .with_context(|| format!("{variable} is not set, so your plugin folders are unknown"))?;
    System::new(None)?.build_bundles()?;
    let bundled =
        MetadataCommand::new().exec()?.target_directory.into_std_path_buf().join("bundled");
    for (name, format) in BUNDLES {
        let installed = plugin_folder(env::consts::OS, home.as_ref(), format).join(name);
        replace(&bundled.join(name), &installed)?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// The folders that the VST3 and CLAP specifications give each user.
fn plugin_folder(system: &str, home: &Path, format: &str) -> PathBuf {
    match system {
        "macos" => home.join("Library/Audio/Plug-Ins").join(format),
        "windows" => home.join("Programs").join("Common").join(format),
        _ => home.join(format!(".{}", format.to_lowercase())),
    }
}

/// Copies beside the old bundle and then swaps. Writing into a library that a running host has
/// loaded would crash that host, and a failed copy must not cost the working plugin.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let [new, old] = ["new", "old"].map(|stage| installed.with_added_extension(stage));
    fs::create_dir_all(installed.parent().unwrap_or(installed))?;
    files::remove(&new)?;
    files::remove(&old)?;
    files::copy(bundle, &new)?;
    let failure = || format!("cannot replace {}; close the hosts that use it", installed.display());
    if installed.symlink_metadata().is_ok() {
        fs::rename(installed, &old).with_context(failure)?;
    }
    fs::rename(&new, installed).with_context(failure)?;
    files::remove(&old)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_folders() {
        for (system, format, expected) in [
            ("linux", "VST3", "home/.vst3"),
            ("linux", "CLAP", "home/.clap"),
            ("macos", "CLAP", "home/Library/Audio/Plug-Ins/CLAP"),
            ("windows", "VST3", "home/Programs/Common/VST3"),
        ] {
            assert_eq!(plugin_folder(system, "home".as_ref(), format), Path::new(expected));
        }
    }

    #[test]
    fn a_new_bundle_replaces_all_of_the_old_and_a_missing_one_nothing() {
        let root = tempfile::tempdir().unwrap();
        let (bundle, installed) =
            (root.path().join("built"), root.path().join("vst3/Basilar.vst3"));
        for version in ["first", "second"] {
            files::remove(&bundle).unwrap();
            fs::create_dir_all(bundle.join("Contents")).unwrap();
            fs::write(bundle.join("Contents").join(version), version).unwrap();
            replace(&bundle, &installed).unwrap();
        }
        assert!(replace(&root.path().join("missing"), &installed).is_err());

        assert!(installed.join("Contents/second").exists());
        assert!(!installed.join("Contents/first").exists());
        assert_eq!(fs::read_dir(root.path().join("vst3")).unwrap().count(), 1);
    }
}
