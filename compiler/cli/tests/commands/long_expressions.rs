//! Generated stylesheets have chains of thousands of operators.

use crate::folder::{Folder, main_template, stylesheet};

const SOURCE: &str = "<r><n7>3</n7><n5990>4</n5990></r>";

fn chain(operator: &str, term: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..6_000).map(term)).join(operator)
}

fn result(stylesheet: &str) -> String {
    Folder::new().write("main.xsl", stylesheet).run_with_input("xslc run main.xsl -", SOURCE).output()
}

#[test]
fn a_long_chain_keeps_its_order() {
    let union = chain(" | ", |index| format!("r/n{}", 5_999 - index));
    let difference = chain(" - ", |index| index.to_string());
    let predicates = chain("", |index| format!("[. != {}]", index + 4));
    let steps = chain("/", |index| ["r", ".."][index % 2].into());
    let body = format!("{{{union}}},{{{difference}}},{{r/*{predicates}}},{{{steps}/r}}");
    assert_eq!(result(&main_template(&body)), "3 4,-17997000,3,34");
}

#[test]
fn a_pattern_may_have_many_alternatives() {
    let pattern = chain(" | ", |index| format!("r/n{}", index + 8));
    let rules = format!("<xsl:output method='text'/><xsl:template match='{pattern}'>found</xsl:template>");
    assert_eq!(result(&stylesheet(&rules)), "3found");
}
