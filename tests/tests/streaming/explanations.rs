//! `xslc explain`, as text and as a page.

use crate::{compiler, inline, with_rule};
use xslc_xslt::{Explanation, Streamability};

fn explain(body: &str, level: Streamability) -> Explanation {
    compiler(level).explain(&inline(&with_rule(body))).unwrap()
}

#[test]
fn the_tree_has_its_decorations_and_marks_what_is_held() {
    let explanation = explain(
        "<total><xsl:value-of select='sum(line/price) - count(.//discount)'/></total>",
        Streamability::Extended,
    );
    assert!(explanation.refusals.is_empty());
    insta::assert_snapshot!(explanation.to_string());
}

#[test]
fn a_refusal_is_marked_in_the_page() {
    let page = explain("<xsl:value-of select='price - discount'/>", Streamability::Strict).to_html();
    for marked in ["price", "discount"] {
        assert!(page.contains(&format!("<span class=\"striding consuming offender\">{marked}</span>")), "{page}");
    }
    assert!(page.contains("error[XTSE3430]"));
}

#[test]
fn stylesheet_text_stays_text_in_the_page() {
    let hostile =
        "<script>alert(1)</script><!-- </pre><img src=x> --><xsl:text><![CDATA[</b><script>alert(2)]]></xsl:text>";
    for refused in ["", "<xsl:value-of select='a - b'/>"] {
        let page = explain(&format!("{hostile}{refused}"), Streamability::Strict).to_html();
        assert!(page.contains("&lt;script&gt;alert(1)") && !page.contains("<img"));
        assert_eq!(page.matches("<script").count(), 1);
    }
}
