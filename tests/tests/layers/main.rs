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
#[ignore = "the crates are being put into layers"]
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

#[test]
fn a_circle_is_found_through_a_re_export_and_a_bare_path() {
    let folder = tempfile::tempdir().unwrap();
    let write = |file: &str, text: &str| {
        std::fs::create_dir_all(folder_of(&folder.path().join(file))).unwrap();
        std::fs::write(folder.path().join(file), text).unwrap();
    };
    write("lib.rs", "mod high; mod low; pub use high::High;");
    write("high/mod.rs", "pub struct High(crate::low::Low);");
    write("low/mod.rs", "pub struct Low;");
    assert_eq!(circles(folder.path()), [""; 0]);
    write("low/mod.rs", "use crate::High; pub struct Low(Box<High>);");
    assert_eq!(circles(folder.path()), ["high/mod.rs imports from low/mod.rs", "low/mod.rs imports from high/mod.rs"]);
}
