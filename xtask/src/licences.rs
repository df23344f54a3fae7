//! The notices of the libraries and fonts that are built into the programs and the plugin.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use cargo_metadata::{Metadata, Package};

use crate::{System, cargo};

const INTRODUCTION: &str = "\
Basilar contains the following libraries and fonts, unchanged. The source of each is published as a
Rust crate of that name and version. The licence texts that they come with follow the list.
";

pub fn notices(workspace: &Metadata, system: &System) -> Result<String> {
    let mut notices = format!("{INTRODUCTION}\n");
    let mut users_by_text: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for package in linked_packages(workspace, system)? {
        let licence = package.license.as_deref().unwrap_or("see its text below");
        let source = package.repository.as_deref().unwrap_or_default();
        writeln!(notices, "{} {}: {licence} {source}", package.name, package.version)?;
        for path in licence_files(package) {
            let text = String::from_utf8_lossy(&fs::read(path)?).trim().to_owned();
            users_by_text.entry(text).or_default().push(&package.name);
        }
    }
    for (text, users) in users_by_text {
        writeln!(notices, "\n{}\n{}\n\n{text}", "=".repeat(80), users.join(", "))?;
    }
    Ok(notices)
}

/// The metadata alone would also count what only tests and other features use.
fn linked_packages<'a>(workspace: &'a Metadata, system: &System) -> Result<Vec<&'a Package>> {
    let arguments =
        "tree --package basilar --features standalone --edges normal,no-proc-macro --prefix none";
    let tree = cargo().args(arguments.split(' ')).args(system.target_options()).output()?;
    ensure!(tree.status.success(), "cargo tree: {}", String::from_utf8_lossy(&tree.stderr));
    let tree = String::from_utf8(tree.stdout)?;
    let is_linked = |package: &&Package| {
        let version = format!("v{}", package.version);
        tree.lines().any(|line| line.split(' ').take(2).eq([package.name.as_str(), &version]))
    };
    Ok(workspace
        .packages
        .iter()
        .filter(|package| package.source.is_some())
        .filter(is_linked)
        .collect())
}

fn licence_files(package: &Package) -> Vec<PathBuf> {
    let root = package.manifest_path.with_file_name("");
    let entries = |folder| root.join(folder).read_dir().into_iter().flatten().flatten();
    let notices = entries("").filter(|entry| {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        ["licen", "copying", "notice"].iter().any(|start| name.starts_with(start))
    });
    // egui keeps each font's licence beside the font.
    let of_fonts =
        entries("fonts").filter(|entry| entry.path().extension() == Some("txt".as_ref()));

    let mut paths: Vec<_> = notices.chain(of_fonts).map(|entry| entry.path()).collect();
    paths.extend(package.license_file().map(PathBuf::from));
    paths.retain(|path| path.is_file());
    paths.sort();
    paths.dedup();
    paths
}
