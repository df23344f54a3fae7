//! Holds the source to the layers that `docs/architecture.md` lists.

mod imports;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use imports::Graph;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn file_of(module: &[impl AsRef<Path>]) -> PathBuf {
    let path = module.iter().fold(root().join("src"), |path, name| path.join(name));
    match module {
        [] => path.join("lib.rs"),
        _ if path.join("mod.rs").exists() => path.join("mod.rs"),
        _ => path.with_extension("rs"),
    }
}

fn graph_of_source() -> Graph {
    imports::graph(&|module| fs::read_to_string(file_of(module)).unwrap())
}

/// The first column of the table under "Folders".
fn documented_layers() -> Vec<String> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let section = page.split("## Folders").nth(1).unwrap().split("\n## ").next().unwrap();
    let folder = |line: &str| Some(line.strip_prefix("| `")?.split_once("/` |")?.0.to_owned());
    section.lines().filter_map(folder).collect()
}

fn layer_of(file: &str) -> &str {
    file.split("::").next().unwrap()
}

/// Those that lead down the list.
fn wrong_imports(graph: &Graph, layers: &[String]) -> Vec<String> {
    let rank = |file: &str| layers.iter().position(|layer| layer == layer_of(file));
    let imports = graph.iter().flat_map(|(file, needs)| needs.iter().map(move |it| (file, it)));
    let wrong = imports.filter(|(file, needed)| rank(needed) > rank(file));
    wrong.map(|(file, needed)| format!("{file} imports {needed}")).collect()
}

/// For each file that lies on a circle, the shortest one, starting at its first name.
fn circles(graph: &Graph) -> BTreeSet<String> {
    let shortest = |start: &String| {
        let (mut ways, mut seen) = (vec![vec![start.as_str()]], BTreeSet::new());
        while !ways.is_empty() {
            for mut way in std::mem::take(&mut ways) {
                let needs = &graph[way[way.len() - 1]];
                if needs.contains(start) {
                    let first = (0..way.len()).min_by_key(|&at| way[at]).unwrap();
                    way.rotate_left(first);
                    return Some(way.join(" → "));
                }
                let new = needs.iter().filter(|next| seen.insert(*next));
                ways.extend(new.map(|next| [&way[..], &[next]].concat()));
            }
        }
        None
    };
    graph.keys().filter_map(shortest).collect()
}

#[test]
fn each_folder_imports_only_those_listed_above_it() {
    let (graph, layers) = (graph_of_source(), documented_layers());
    let folders: BTreeSet<_> = graph.keys().map(|file| layer_of(file)).collect();
    let listed: BTreeSet<_> = layers.iter().map(String::as_str).chain([""]).collect();
    assert_eq!(folders, listed);
    let wrong = wrong_imports(&graph, &layers);
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = Vec::from_iter(circles(&graph_of_source()));
    assert!(circles.is_empty(), "\n{}", circles.join("\n"));
}

#[test]
fn only_the_layers_that_draw_use_egui() {
    let layers = documented_layers();
    let first_drawing = layers.iter().position(|layer| layer == "draw").unwrap();
    for file in graph_of_source().keys() {
        if layers[..first_drawing].iter().any(|layer| layer == layer_of(file)) {
            let text = fs::read_to_string(file_of(&Vec::from_iter(file.split("::")))).unwrap();
            assert!(!text.contains("egui::"), "{file} uses egui");
        }
    }
}

#[test]
fn the_checks_see_through_reexports_macros_and_qualified_paths() {
    let graph = imports::graph(&|module| {
        match &*module.join("::") {
            "" => "mod high; mod low;",
            "high" => "mod a; mod b; pub use a::A; pub use b::*;",
            "high::a" => "use super::make; pub struct A;",
            "high::b" => "pub fn make() { dbg!(super::A); } #[cfg(test)] use crate::low::x;",
            "low" => "pub fn x() { crate::high::make() }",
            other => panic!("{other}"),
        }
        .to_owned()
    });
    assert_eq!(Vec::from_iter(circles(&graph)), ["high::a → high::b"]);
    assert_eq!(wrong_imports(&graph, &["low", "high"].map(String::from)), ["low imports high::b"]);
    assert!(wrong_imports(&graph, &["high", "low"].map(String::from)).is_empty());
}
