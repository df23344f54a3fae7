//! `cargo xtask dist`: one archive for people who have no Rust toolchain.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, MetadataCommand};

use crate::{BUNDLES, System, archive, cargo, files, licences};

const STANDALONE: &str = "basilar-standalone";

pub fn run(system: &System) -> Result<()> {
    let workspace = MetadataCommand::new().features(CargoOpt::AllFeatures).exec()?;
    let version = &workspace.root_package().context("the workspace has no package")?.version;
    let name = format!("basilar-{version}-{}-{}", system.name, system.processor);
    let target = workspace.target_directory.as_std_path();
    let (dist, bundled) = (target.join("dist"), target.join("bundled"));
    let folder = dist.join(&name);
    files::remove(&folder)?;
    fs::create_dir_all(&folder)?;

    // In a build of its own, so that the plugin needs no sound library.
    let build = ["build", "--release", "--locked", "--features=standalone", "--bin", STANDALONE];
    crate::run(cargo().args(build).args(system.target_options()))?;
    // A bundle may still hold a build for another system.
    BUNDLES.iter().try_for_each(|(bundle, _)| files::remove(&bundled.join(bundle)))?;
    system.build_bundles()?;

    for program in ["basilar", STANDALONE] {
        let packed = folder.join(system.file_name(program));
        match &system.built(target, program)[..] {
            [only] => files::copy(only, &packed)?,
            both => crate::run(
                Command::new("lipo").args(["-create", "-output"]).arg(packed).args(both),
            )?,
        }
    }
    for (bundle, _) in BUNDLES {
        files::copy(&bundled.join(bundle), &folder.join(bundle))?;
    }
    for document in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"] {
        files::copy(Path::new(document), &folder.join(document))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences::notices(&workspace, system)?)?;

    let archive = archive::pack(&dist, &name, system.name == "windows")?;
    files::remove(&folder)?;
    println!("Created {}", archive.display());
    Ok(())
}
