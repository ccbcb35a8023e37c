//! The instructions that read and write whole documents.

use super::{Body, instruction};
use crate::declarations::outputs::{self, is_property};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{Op, ResultDocument};
use xslc_model::Str;
use xslc_xpath::Expr;

impl Body<'_> {
    pub(super) fn source_document(&mut self, element: &Element) -> Expr {
        let options = self.source_options(element, element.is("streamable"));
        instruction(
            Op::SourceDocument(Arc::new(options)),
            [self.template(element, "href"), self.content(element)],
            element,
        )
    }

    fn result(&mut self, element: &Element, exslt: bool) -> Expr {
        let mut operands =
            vec![self.template(element, "href"), self.template(element, "format"), self.content(element)];
        let mut attributes: Vec<_> = element.attributes.iter().filter(|it| !it.name.has_uri()).collect();
        // The other attributes override what a parameter document says.
        attributes.sort_by_key(|it| it.name.local() != "parameter-document");
        let mut properties: Vec<Str> = Vec::new();
        for attribute in attributes {
            let name = match attribute.name.local() {
                "version" if !exslt => continue,
                "output-version" => "version",
                name if is_property(name) || name == "parameter-document" => name,
                _ => continue,
            };
            let value = self.attribute_template(element, attribute);
            if value.is_literal() && !exslt && name != "parameter-document" {
                outputs::property_value(element, name, attribute, self.errors);
            }
            properties.push(name.into());
            operands.push(value);
        }
        let character_map = self.scope.character_maps.used_by(element, self.errors);
        instruction(
            Op::ResultDocument(Arc::new(ResultDocument { properties, character_map, exslt })),
            operands,
            element,
        )
        .in_scope(element.scope())
    }

    pub(super) fn result_document(&mut self, element: &Element) -> Expr {
        self.result(element, false)
    }

    pub(super) fn exslt_document(&mut self, element: &Element) -> Expr {
        if !element.has("href") {
            self.errors.report("XTSE0010", element.span, format!("`{}` needs an `href` attribute", element.name));
        }
        self.result(element, true)
    }
}
