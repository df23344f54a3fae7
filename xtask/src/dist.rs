//! `cargo xtask dist`: one archive for people who have no Rust toolchain.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{BUNDLES, build_release, files, licences};

pub fn run() -> Result<()> {
    let workspace = build_release()?;
    let version = &workspace.root_package().context("the workspace has no package")?.version;
    let name = format!("basilar-{version}-{OS}-{ARCH}");
    let target = workspace.target_directory.as_std_path();
    let dist = target.join("dist");
    let folder = dist.join(&name);
    files::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    let program = format!("basilar{EXE_SUFFIX}");
    files::copy(&target.join("release").join(&program), &folder.join(&program))?;
    for (bundle, _) in BUNDLES {
        files::copy(&target.join("bundled").join(bundle), &folder.join(bundle))?;
    }
    for document in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"] {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::notices(&workspace)?)?;

    // All three systems come with a `tar`, and that of Windows writes zip files too.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    crate::run(Command::new("tar").args(["-caf", &archive, &name]).current_dir(&dist))?;
    files::remove(&folder)?;
    println!("Created {}", dist.join(archive).display());
    Ok(())
}
