//! `xsl:strip-space` and `xsl:preserve-space` (XSLT 3.0 §4.4.2).

use super::builder::PackageBuilder;
use crate::stylesheet::{name_tests, precision};
use hashbrown::HashMap;
use xslc_model::NameTest;

struct SpaceRule {
    test: NameTest,
    strips: bool,
    precedence: u32,
}

impl PackageBuilder<'_> {
    /// Each test with whether it strips, the best first.
    pub(super) fn whitespace(&self) -> Vec<(NameTest, bool)> {
        let mut rules = Vec::new();
        let mut seen = HashMap::new();
        for declaration in self
            .declarations
            .iter()
            .filter(|declaration| matches!(declaration.element.kind(), "strip-space" | "preserve-space"))
        {
            let element = declaration.element;
            let strips = declaration.element.kind() == "strip-space";
            let Some(list) = element.attribute("elements") else { continue };
            for test in name_tests(element, list, &element.scope().default_element_namespace, self.errors) {
                let earlier = seen.insert((test.clone(), declaration.precedence), strips);
                if earlier == Some(!strips) && !element.is_backwards_compatible() {
                    let message = format!("space in `{test}` is both stripped and preserved");
                    self.errors.report("XTSE0270", list.span, message);
                }
                rules.push(SpaceRule { test, strips, precedence: declaration.precedence });
            }
        }
        rules.sort_by_key(|rule| (rule.precedence, precision(&rule.test)));
        rules.into_iter().rev().map(|rule| (rule.test, rule.strips)).collect()
    }
}
