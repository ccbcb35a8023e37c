//! Prefix normalization for HTML5 (§6, §7.1): XHTML, SVG and MathML elements lose their prefixes.

use xslc_model::{Attributes, Namespaces, QName, Receiver, Result, ns};

fn is_built_in(uri: &str) -> bool {
    matches!(uri, ns::XHTML | "http://www.w3.org/2000/svg" | "http://www.w3.org/1998/Math/MathML")
}

pub(super) struct PrefixNormalizer<R>(pub R);

impl<R: Receiver> Receiver for PrefixNormalizer<R> {
    pass_on!(self => self.0; start_document, end_document, end_element, text, unescaped_text);
    pass_on!(self => self.0; comment, processing_instruction, item, note, finish);

    fn start_element(&mut self, name: &QName, namespaces: &Namespaces, attributes: &Attributes) -> Result<()> {
        let is_dropped = |(prefix, uri): &(&str, &str)| {
            let is_used = if prefix.is_empty() {
                name.uri() == *uri
            } else {
                attributes.iter().any(|attribute| attribute.name.prefix() == *prefix)
            };
            is_built_in(uri) && !is_used
        };
        let is_renamed = name.has_prefix() && is_built_in(name.uri());
        if !is_renamed && !namespaces.iter().any(|binding| is_dropped(&binding)) {
            return self.0.start_element(name, namespaces, attributes);
        }
        let mut kept: Namespaces = namespaces.iter().filter(|binding| !is_dropped(binding)).collect();
        if !is_renamed {
            return self.0.start_element(name, &kept, attributes);
        }
        kept.bind("", name.uri());
        self.0.start_element(&name.with_prefix(""), &kept, attributes)
    }
}
