//! Imports go one way: between the folders of each crate, between the layers of the engine, and between crates.

mod imports;

use imports::{Crate, Import};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap()
}

/// For each folder: the other folders that it imports from, each with one of those imports.
type Graph<'i> = BTreeMap<&'i Path, BTreeMap<&'i Path, &'i Import>>;

fn leads_to(graph: &Graph, start: &Path, goal: &Path) -> bool {
    let mut seen = BTreeSet::new();
    let mut waiting = vec![start];
    while let Some(folder) = waiting.pop() {
        if folder == goal {
            return true;
        }
        let next = graph.get(folder).into_iter().flat_map(BTreeMap::keys);
        waiting.extend(next.filter(|next| seen.insert(**next)));
    }
    false
}

/// The imports that are part of a circle of folders. A folder and one inside it are two folders.
fn circles(src: &Path) -> Vec<String> {
    let imports = Crate::read(src).imports();
    let mut graph = Graph::new();
    for import in imports.iter().filter(|it| folder_of(&it.from) != folder_of(&it.to)) {
        graph.entry(folder_of(&import.from)).or_default().insert(folder_of(&import.to), import);
    }
    let is_circular = |it: &&Import| leads_to(&graph, folder_of(&it.to), folder_of(&it.from));
    let circular = graph.values().flat_map(BTreeMap::values).copied().filter(is_circular);
    circular.map(|it| format!("{} imports from {}", it.from.display(), it.to.display())).collect()
}

fn crate_folders() -> Vec<PathBuf> {
    let groups = ["runtime", "compiler", "bindings"].map(|group| repository().join(group));
    let members = groups.iter().flat_map(std::fs::read_dir).flatten().map(|entry| entry.unwrap().path());
    members.chain([repository().join("format-spec")]).filter(|folder| folder.join("Cargo.toml").exists()).collect()
}

/// `XSLC_CRATE=runtime/xml` looks at one crate.
#[test]
fn no_folder_is_in_an_import_circle() {
    let wanted = std::env::var("XSLC_CRATE").unwrap_or_default();
    let mut report = String::new();
    for folder in crate_folders().iter().filter(|folder| folder.ends_with(&wanted)) {
        for import in circles(&folder.join("src")) {
            report += &format!("{}: {import}\n", folder.strip_prefix(repository()).unwrap().display());
        }
    }
    assert!(report.is_empty(), "{report}");
}

fn write(folder: &Path, file: &str, text: &str) {
    std::fs::create_dir_all(folder_of(&folder.join(file))).unwrap();
    std::fs::write(folder.join(file), text).unwrap();
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_bare_path() {
    let folder = tempfile::tempdir().unwrap();
    let write = |file: &str, text: &str| write(folder.path(), file, text);
    write("lib.rs", "mod high; mod low; pub use high::High;");
    write("high/mod.rs", "pub struct High(crate::low::Low);");
    write("low/mod.rs", "pub struct Low;");
    assert_eq!(circles(folder.path()), [""; 0]);
    write("low/mod.rs", "use crate::High; pub struct Low(Box<High>);");
    assert_eq!(circles(folder.path()), ["high/mod.rs imports from low/mod.rs", "low/mod.rs imports from high/mod.rs"]);
}

/// Each may import only from itself and from those before it.
const ENGINE_LAYERS: [&str; 4] = ["core", "services", "constructs", "run"];

fn layer_of(file: &Path) -> usize {
    let layer = ENGINE_LAYERS.iter().position(|layer| file.starts_with(layer));
    layer.unwrap_or_else(|| panic!("{} is in no layer", file.display()))
}

fn imports_from_later_layers(src: &Path) -> Vec<String> {
    let imports = Crate::read(src).imports();
    let inside = imports.iter().filter(|it| it.from != Path::new("lib.rs"));
    let forbidden = inside.filter(|it| layer_of(&it.to) > layer_of(&it.from));
    forbidden.map(|it| format!("{} imports from {}", it.from.display(), it.to.display())).collect()
}

#[test]
fn no_layer_of_the_engine_imports_from_a_later_one() {
    assert_eq!(imports_from_later_layers(&repository().join("runtime/engine/src")), [""; 0]);
}

#[test]
fn an_import_from_a_later_layer_is_found() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "lib.rs", "mod core; mod run;");
    write(folder.path(), "run/mod.rs", "pub struct Start;");
    write(folder.path(), "core/mod.rs", "pub struct Frame(crate::run::Start);");
    assert_eq!(imports_from_later_layers(folder.path()), ["core/mod.rs imports from run/mod.rs"]);
}

/// A method that one layer adds to a type of another could be called from anywhere, with no import to show it.
#[test]
fn no_layer_of_the_engine_adds_methods_to_a_type_of_another() {
    let extensions = Crate::read(&repository().join("runtime/engine/src")).extensions();
    assert!(!extensions.is_empty(), "the core's context has methods in several files");
    for Import { from, to } in extensions {
        assert_eq!(layer_of(&from), layer_of(&to), "{} adds methods to a type of {}", from.display(), to.display());
    }
}

/// The crates of this project that a manifest names, apart from those for its tests.
fn own_dependencies(manifest: &str) -> Vec<&str> {
    let tables = manifest.split("\n[").filter_map(|table| table.split_once(']'));
    let used = tables.filter(|(title, _)| title.ends_with("dependencies") && !title.ends_with("dev-dependencies"));
    let names = used.flat_map(|(_, rows)| rows.lines()).filter_map(|row| row.split([' ', '.']).next());
    names.filter(|name| name.starts_with("xsl")).collect()
}

#[test]
fn the_commands_and_bindings_reach_the_engine_only_through_the_facades() {
    let is_front_end = |folder: &PathBuf| folder.ends_with("cli") || folder_of(folder).ends_with("bindings");
    let front_ends: Vec<_> = crate_folders().into_iter().filter(is_front_end).collect();
    assert!(front_ends.len() >= 3, "{front_ends:?}");
    for folder in front_ends {
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let dependencies = own_dependencies(&manifest);
        assert!(dependencies.contains(&"xslc-runtime"), "{}: {dependencies:?}", folder.display());
        for name in dependencies {
            let is_allowed = matches!(name, "xslc-runtime" | "xslc-compiler" | "xslrun" | "xslc-allocator");
            assert!(is_allowed, "{} depends on {name}", folder.display());
        }
    }
}
