//! `SPEC.md` keeps up with the code. `tests/format` shows that it is enough to read a package by.

use crate::{components, frozen_packages, repository, sections_of};
use xslc_format::tree::{Op, Role, Shape};

/// The cells of the table of node kinds.
fn rows() -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(repository().join("format-spec/SPEC.md")).unwrap();
    let chapter = text.split("\n## ").find(|chapter| chapter.starts_with("Node kinds")).unwrap();
    let cells = |line: &str| line.split('|').skip(1).map(|cell| cell.trim().replace('`', "")).collect::<Vec<_>>();
    chapter.lines().map(cells).filter(|row| row.first().is_some_and(|it| it.parse::<u32>().is_ok())).collect()
}

fn operands(shape: &Shape) -> String {
    let names = |roles: &[Role]| roles.iter().map(|role| role.name).collect::<Vec<_>>().join(" ");
    let repeated = if shape.repeat.is_empty() { String::new() } else { format!("({})*", names(shape.repeat)) };
    format!("{} {repeated} {}", names(shape.head), names(shape.tail)).trim().replace("  ", " ")
}

#[test]
fn it_lists_the_same_node_kinds_with_the_same_numbers() {
    let specified = Vec::from_iter(rows().iter().map(|row| format!("{} {}", row[0], row[1])));
    assert_eq!(
        specified,
        Vec::from_iter(Op::KINDS.iter().enumerate().map(|(number, kind)| format!("{number} {kind}")))
    );
}

#[test]
fn it_gives_each_kind_its_operands() {
    let rows = rows();
    let all = frozen_packages().into_iter().flat_map(|package| components(&sections_of(&package)));
    for shape in all.flat_map(|(_, it)| it.body.nodes).map(|node| node.op.shape()) {
        assert_eq!(rows.iter().find(|row| row[1] == shape.name).unwrap()[3], operands(shape), "{}", shape.name);
    }
}
