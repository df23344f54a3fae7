//! Which source file needs which, read from the syntax. Tests are left out, and all systems and
//! features are in.
//!
//! A name counts for the file that defines it, whichever re-exports lead there.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, UseTree, Visibility};

/// Names joined by `::`. That of a module starts at the crate's root.
type Path = Vec<String>;

/// For each file, the others that it needs. Files are named as modules, such as `live::worker`.
pub type Graph = BTreeMap<String, BTreeSet<String>>;

#[derive(Default)]
struct Module {
    defined: BTreeSet<String>,
    /// By the name that they get. Systems may each bring their own.
    imported: BTreeMap<String, Vec<Path>>,
    globs: Vec<Path>,
    used: Vec<Path>,
}

struct Crate(BTreeMap<Path, Module>);

/// `source_of` gives the text of a module's file.
pub fn graph(source_of: &dyn Fn(&[String]) -> String) -> Graph {
    let mut modules = Crate(BTreeMap::new());
    modules.read(Path::new(), source_of);
    let needs = |(name, module): (&Path, &Module)| {
        let homes = module.used.iter().flat_map(|path| modules.homes(name, path));
        (name.join("::"), homes.filter(|home| home != name).map(|home| home.join("::")).collect())
    };
    modules.0.iter().map(needs).collect()
}

impl Crate {
    fn read(&mut self, name: Path, source_of: &dyn Fn(&[String]) -> String) {
        let file = syn::parse_file(&source_of(&name)).unwrap();
        let mut module = Module::default();
        for item in file.items.iter().filter(|item| !is_test(item)) {
            match item {
                Item::Mod(child) if child.content.is_none() => {
                    self.read([&name[..], &[child.ident.to_string()]].concat(), source_of);
                }
                Item::Use(import) => {
                    let is_reexport = !matches!(import.vis, Visibility::Inherited);
                    module.import(&import.tree, Path::new(), is_reexport);
                }
                _ => {
                    module.defined.extend(name_of(item));
                    find_paths(item.to_token_stream(), &mut module.used);
                }
            }
        }
        self.0.insert(name, module);
    }

    /// The files that define what `path` means in `scope`. There are none for a mere module, a
    /// local name or another crate.
    fn homes(&self, scope: &[String], path: &[String]) -> Vec<Path> {
        let Some((first, rest)) = path.split_first() else { return Vec::new() };
        let (module, child) = (&self.0[scope], [scope, &path[..1]].concat());
        match first.as_str() {
            "crate" => self.homes(&[], rest),
            "super" => self.homes(&scope[..scope.len() - 1], rest),
            "self" => self.homes(scope, rest),
            _ if self.0.contains_key(&child) && !rest.is_empty() => self.homes(&child, rest),
            _ if module.defined.contains(first) => vec![scope.to_vec()],
            _ => {
                let imports = module.imported.get(first).into_iter().flatten();
                // `use anyhow::anyhow` names another crate, and not itself.
                let imports =
                    imports.filter(|full| full[0] != *first || self.0.contains_key(&child));
                let named = imports.map(|full| [full, rest].concat());
                let globs = module.globs.iter().filter(|glob| glob[0] != *first);
                let own = globs.filter(|glob| self.0.contains_key(&[scope, &glob[..1]].concat()));
                let paths = named.chain(own.map(|glob| [glob, path].concat()));
                paths.flat_map(|path| self.homes(scope, &path)).collect()
            }
        }
    }
}

impl Module {
    fn import(&mut self, tree: &UseTree, mut path: Path, is_reexport: bool) {
        let (ident, name) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_reexport);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(tree, path.clone(), is_reexport);
                }
                return;
            }
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        path.extend((ident != "self").then(|| ident.to_string()));
        if !is_reexport {
            self.used.push(path.clone());
        }
        let name = name.unwrap_or_else(|| path[path.len() - 1].clone());
        self.imported.entry(name).or_default().push(path);
    }
}

fn is_test(item: &Item) -> bool {
    let text = item.to_token_stream().to_string().replace(' ', "");
    text.starts_with("#[cfg(test)]") || text.starts_with("#[cfg(all(test,")
}

fn name_of(item: &Item) -> Option<String> {
    let ident = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Mod(item) => &item.ident,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        _ => return None,
    };
    Some(ident.to_string())
}

/// By tokens, so that the arguments of macros count too.
fn find_paths(tokens: TokenStream, paths: &mut Vec<Path>) {
    let (mut path, mut marks) = (Path::new(), String::new());
    for token in tokens {
        match token {
            TokenTree::Punct(mark) => {
                marks.push(mark.as_char());
                continue;
            }
            TokenTree::Ident(ident) if marks == "::" => path.push(ident.to_string()),
            // A field or a method.
            TokenTree::Ident(_) if marks.ends_with('.') && !marks.ends_with("..") => {
                paths.push(std::mem::take(&mut path));
            }
            TokenTree::Ident(ident) => {
                paths.push(std::mem::replace(&mut path, vec![ident.to_string()]));
            }
            TokenTree::Group(group) if marks == "::" => {
                let mut names = Vec::new();
                find_paths(group.stream(), &mut names);
                paths.extend(names.iter().map(|name| [&path[..], name].concat()));
            }
            TokenTree::Group(group) => find_paths(group.stream(), paths),
            TokenTree::Literal(_) => {}
        }
        marks.clear();
    }
    paths.push(path);
}
