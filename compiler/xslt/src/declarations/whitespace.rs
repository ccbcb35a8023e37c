//! `xsl:strip-space` and `xsl:preserve-space` (XSLT 3.0 §4.4.2).

use super::Builder;
use crate::stylesheet::{Attribute, Element, Errors, grammar};
use hashbrown::HashMap;
use xslc_model::{NameTest, QName, lexical};

pub(crate) fn name_test(
    element: &Element,
    list: &Attribute,
    token: &str,
    default_uri: &str,
    errors: &Errors,
) -> Option<NameTest> {
    let name = |token: &str| grammar::check_name(element, list, token, "XTSE0020", errors);
    Some(match (token, token.strip_prefix("*:"), token.strip_suffix('*')) {
        ("*", ..) => NameTest::Any,
        (_, Some(local), _) if lexical::is_ncname(local) => NameTest::Local(local.into()),
        (_, _, Some(start)) if start.ends_with([':', '}']) => {
            NameTest::Namespace(name(&format!("{start}any"))?.uri().into())
        }
        _ if lexical::is_ncname(token) => NameTest::Name(QName::new("", default_uri, token)),
        _ => NameTest::Name(name(token)?),
    })
}

pub(crate) fn name_tests(element: &Element, list: &Attribute, default_uri: &str, errors: &Errors) -> Vec<NameTest> {
    lexical::tokens(&list.value).filter_map(|token| name_test(element, list, token, default_uri, errors)).collect()
}

impl Builder<'_> {
    /// The best rule first.
    pub(super) fn whitespace(&self) -> Vec<(NameTest, bool)> {
        let mut rules = Vec::new();
        let mut seen = HashMap::new();
        for own in self.own.iter().filter(|own| matches!(own.element.kind(), "strip-space" | "preserve-space")) {
            let element = own.element;
            let strips = own.element.kind() == "strip-space";
            let Some(list) = element.attribute("elements") else { continue };
            for test in name_tests(element, list, &element.scope().default_element_namespace, self.errors) {
                if seen.insert((test.clone(), own.precedence), strips) == Some(!strips)
                    && !element.is_backwards_compatible()
                {
                    self.errors.report(
                        "XTSE0270",
                        list.span,
                        format!("space in `{test}` is both stripped and preserved"),
                    );
                }
                let priority = u8::from(test != NameTest::Any) + u8::from(matches!(test, NameTest::Name(_)));
                rules.push(((own.precedence, priority), (test, strips)));
            }
        }
        rules.sort_by_key(|(rank, _)| *rank);
        rules.into_iter().rev().map(|(_, rule)| rule).collect()
    }
}
