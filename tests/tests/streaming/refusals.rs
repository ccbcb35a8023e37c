//! Each common cause of a refusal has its message, and the rewrite that the hint proposes is accepted.

use crate::{compiler, inline, with_rule};
use xslc_xslt::Streamability;

/// The refusal of one body for the rule that matches `order`, after checking that the other is accepted.
fn refusal(refused: &str, rewritten: &str) -> String {
    let check = |body| compiler(Streamability::Strict).check(&inline(&with_rule(body)));
    check(rewritten).unwrap();
    let message = check(refused).unwrap_err().to_string();
    let extended = compiler(Streamability::Extended).check(&inline(&with_rule(refused)));
    assert_eq!(message.contains("--streamability extended"), extended.is_ok());
    message
}

fn value_of(xpath: &str) -> String {
    format!("<xsl:value-of select=\"{xpath}\"/>")
}

macro_rules! refusals {
    ($($name:ident: $refused:expr => $rewritten:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(refusal(&$refused, &$rewritten));
        }
    )*};
}

refusals! {
    two_downward_selections: value_of("price - discount") => value_of("copy-of(.) ! (price - discount)");
    two_instructions_that_read: "<xsl:copy-of select='price'/>\n<xsl:copy-of select='discount'/>"
        => "<xsl:fork><xsl:sequence select='copy-of(price)'/><xsl:sequence select='copy-of(discount)'/></xsl:fork>";
    preceding_axis: value_of("preceding::order[1]/@id") => value_of("accumulator-before('previous')");
    following_sibling_axis: value_of("price/following-sibling::*") => value_of("copy-of(.)/price/following-sibling::*");
    content_of_an_ancestor: value_of("../title") => value_of("../@title");
    node_bound_to_a_variable: "<xsl:variable name='lines' select='line'/>" => "<xsl:variable name='lines' select='copy-of(line)'/>";
    node_returned: "<xsl:sequence select='line'/>" => "<xsl:sequence select='copy-of(line)'/>";
    node_passed_to_a_function: value_of("reverse(line)") => value_of("reverse(copy-of(line))");
    last: value_of("line[last()]") => value_of("copy-of(line)[last()]");
    sorting: "<xsl:for-each select='line'>\n<xsl:sort select='@sku'/></xsl:for-each>"
        => "<xsl:for-each select='copy-of(line)'><xsl:sort select='@sku'/></xsl:for-each>";
    predicate_that_reads_children: value_of("line[price > 5]") => value_of("line/copy-of(.)[price > 5]");
    nested_matches: "<xsl:apply-templates select='.//em'/>" => "<xsl:apply-templates select='outermost(.//em)'/>";
    position_after_double_slash: value_of("note//em[1]") => value_of("(note//em)[1]");
    path_that_is_no_pattern: value_of(".//line/price") => value_of("./(descendant::line/price)");
    group_by_outside_a_fork: "<xsl:for-each-group select='line' group-by='@sku'/>"
        => "<xsl:fork><xsl:for-each-group select='line' group-by='@sku'/></xsl:fork>";
}
