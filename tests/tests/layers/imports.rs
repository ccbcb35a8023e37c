//! Which file of a crate uses what another defines.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use syn::visit::{self, Visit};
use syn::{Item, UseTree, Visibility};

/// Names from the root of a crate, such as `["tree", "node"]`.
type Names = Vec<String>;

/// What one file says, without its tests.
#[derive(Default)]
struct Module {
    /// Relative to `src`.
    file: PathBuf,
    /// The path behind each name that a `use` brings in.
    aliases: BTreeMap<String, Names>,
    /// The paths that it uses itself. One that it only passes on with `pub use` is not among them.
    paths: Vec<Names>,
    /// The types that it gives methods, apart from those of traits.
    extended_types: Vec<Names>,
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let is_test = |it: &syn::Attribute| it.meta.require_list().is_ok_and(|list| list.tokens.to_string() == "test");
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg") && is_test(attribute))
}

fn names_in(path: &syn::Path) -> Names {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect()
}

impl Module {
    fn add_use(&mut self, tree: &UseTree, start: &[String], is_passed_on: bool) {
        let joined = |name: &syn::Ident| [start, &[name.to_string()]].concat();
        let (alias, path) = match tree {
            UseTree::Path(step) => return self.add_use(&step.tree, &joined(&step.ident), is_passed_on),
            UseTree::Group(group) => return group.items.iter().for_each(|it| self.add_use(it, start, is_passed_on)),
            UseTree::Name(last) if last.ident == "self" => (start.last().cloned(), start.to_vec()),
            UseTree::Name(last) => (Some(last.ident.to_string()), joined(&last.ident)),
            UseTree::Rename(last) => (Some(last.rename.to_string()), joined(&last.ident)),
            UseTree::Glob(_) => (None, start.to_vec()),
        };
        self.aliases.extend(alias.map(|alias| (alias, path.clone())));
        if !is_passed_on {
            self.paths.push(path);
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Mod(inner) if is_for_tests(&inner.attrs) => {}
            Item::Use(used) => self.add_use(&used.tree, &[], !matches!(used.vis, Visibility::Inherited)),
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_item_impl(&mut self, block: &syn::ItemImpl) {
        if let (None, syn::Type::Path(extended)) = (&block.trait_, &*block.self_ty) {
            self.extended_types.push(names_in(&extended.path));
        }
        visit::visit_item_impl(self, block);
    }

    /// The path in `pub(in crate::a)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(names_in(path));
        visit::visit_path(self, path);
    }
}

/// One file uses what another defines.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Import {
    pub from: PathBuf,
    pub to: PathBuf,
}

pub struct Crate {
    modules: BTreeMap<Names, Module>,
}

fn source_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            source_files(&path, files);
        } else if path.extension().is_some_and(|it| it == "rs") && !path.ends_with("tests.rs") {
            files.push(path);
        }
    }
}

impl Crate {
    pub fn read(src: &Path) -> Crate {
        let mut files = Vec::new();
        source_files(src, &mut files);
        let mut modules = BTreeMap::new();
        for path in files {
            let file = path.strip_prefix(src).unwrap().to_owned();
            let mut names: Names = file.with_extension("").iter().map(|it| it.to_str().unwrap().into()).collect();
            names.pop_if(|last| last == "mod" || last == "lib");
            if names == ["main"] && !src.join("lib.rs").exists() {
                names.clear();
            }
            let mut module = Module { file, ..Module::default() };
            module.visit_file(&syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap());
            modules.insert(names, module);
        }
        Crate { modules }
    }

    /// The module that defines what a path names, or `None` if that is in another crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Names> {
        let Some((first, rest)) = path.split_first() else { return Some(from.to_vec()) };
        let child = [from, std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => self.resolve(&[], rest),
            "self" => self.resolve(from, rest),
            "super" => self.resolve(from.split_last()?.1, rest),
            _ if self.modules.contains_key(&child) => self.resolve(&child, rest),
            _ => match self.modules.get(from)?.aliases.get(first) {
                Some(target) if self.is_own(from, target) && target != &path[..1] => {
                    self.resolve(from, &[target, rest].concat())
                }
                Some(_) => None,
                None => Some(from.to_vec()),
            },
        }
    }

    fn is_own(&self, from: &[String], path: &[String]) -> bool {
        let is_child = self.modules.contains_key(&[from, &path[..1]].concat());
        is_child || ["crate", "self", "super"].contains(&path[0].as_str())
    }

    pub fn imports(&self) -> BTreeSet<Import> {
        let mut imports = BTreeSet::new();
        for (names, module) in &self.modules {
            // A lone name is a variable or an import, even where a module has that name too.
            for path in module.paths.iter().filter(|path| path.len() > 1 || module.aliases.contains_key(&path[0])) {
                if let Some(target) = self.resolve(names, path).and_then(|target| self.modules.get(&target)) {
                    imports.insert(Import { from: module.file.clone(), to: target.file.clone() });
                }
            }
        }
        imports
    }

    /// Each file that adds methods to a type of another.
    pub fn extensions(&self) -> BTreeSet<Import> {
        let mut extensions = BTreeSet::new();
        for (names, module) in &self.modules {
            let owners = module.extended_types.iter().filter_map(|path| self.resolve(names, path));
            for owner in owners.filter(|owner| owner != names).filter_map(|owner| self.modules.get(&owner)) {
                extensions.insert(Import { from: module.file.clone(), to: owner.file.clone() });
            }
        }
        extensions
    }
}
