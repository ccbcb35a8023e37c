//! Prefix normalization for HTML5 (Serialization 3.1 §6, §7.1): XHTML, SVG and MathML elements lose their prefixes.

use xslc_model::{Namespaces, Receiver, Result, StartTag, ns};

fn is_built_in(uri: &str) -> bool {
    matches!(uri, ns::XHTML | "http://www.w3.org/2000/svg" | "http://www.w3.org/1998/Math/MathML")
}

pub(crate) struct PrefixNormalizer<R>(pub R);

impl<R: Receiver> Receiver for PrefixNormalizer<R> {
    pass_on!(self => self.0; start_document, end_document, end_element, text, unescaped_text);
    pass_on!(self => self.0; comment, processing_instruction, item, note, finish);

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { name, namespaces, attributes, .. } = *tag;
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
            return self.0.start_element(tag);
        }
        let mut kept: Namespaces = namespaces.iter().filter(|binding| !is_dropped(binding)).collect();
        if !is_renamed {
            return self.0.start_element(&tag.with_namespaces(&kept));
        }
        kept.bind("", name.uri());
        self.0.start_element(&tag.with_name(&name.with_prefix("")).with_namespaces(&kept))
    }
}
