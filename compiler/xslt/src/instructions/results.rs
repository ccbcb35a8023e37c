//! The instructions that read and write whole documents (XSLT 3.0 §18.1, §25.1).

use super::{BodyCompiler, instruction};
use crate::libxslt;
use crate::scope::{is_property, property_value};
use crate::stylesheet::Element;
use std::sync::Arc;
use xslc_format::tree::{Op, ResultDocument};
use xslc_model::Str;
use xslc_xpath::Expr;

impl BodyCompiler<'_> {
    pub(super) fn source_document(&mut self, element: &Element) -> Expr {
        let options = self.source_options(element, element.is("streamable"));
        instruction(
            Op::SourceDocument(Arc::new(options)),
            [self.template(element, "href"), self.content(element)],
            element,
        )
    }

    fn result(&mut self, element: &Element, href: Expr, exslt: bool) -> Expr {
        let mut operands = vec![href, self.template(element, "format"), self.content(element)];
        let mut attributes: Vec<_> = element.attributes.iter().filter(|it| !it.name.has_uri()).collect();
        // The other attributes override what a parameter document says.
        attributes.sort_by_key(|it| it.name.local() != "parameter-document");
        let mut properties: Vec<Str> = Vec::new();
        for attribute in attributes {
            let name = match attribute.name.local() {
                "version" if !exslt => continue,
                "append" if exslt => "append",
                "output-version" => "version",
                name if is_property(name) || name == "parameter-document" => name,
                _ => continue,
            };
            let value = self.attribute_template(element, attribute);
            if value.is_literal() && !exslt && name != "parameter-document" {
                property_value(element, name, attribute, self.errors);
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
        let href = self.template(element, "href");
        self.result(element, href, false)
    }

    /// Whether an attribute of `exsl:document` says how the file is written.
    fn is_honoured(&self, attribute: &str) -> bool {
        if self.scope.options.libxslt_habits {
            attribute == "append" || libxslt::OUTPUT_ATTRIBUTES.contains(&attribute)
        } else {
            is_property(attribute)
                || matches!(attribute, "append" | "output-version" | "parameter-document" | "use-character-maps")
        }
    }

    /// `exsl:document`, and the instructions of other processors that do the same.
    pub(super) fn exslt_document(&mut self, element: &Element) -> Expr {
        let file_attributes = xslc_functions::libxslt::file_attributes(&element.name).unwrap_or_default();
        let href = match file_attributes.iter().find(|name| element.has(name)) {
            Some(&"select") => instruction(Op::FirstString, [self.required(element, "select")], element),
            Some(name) => self.template(element, name),
            None => {
                self.errors.report("XTSE0010", element.span, format!("`{}` needs an `href` attribute", element.name));
                Expr::string("", element.span)
            }
        };
        for attribute in element.attributes.iter().filter(|it| !it.name.has_uri()) {
            let name = attribute.name.local();
            // Only if it is reached, since a stylesheet may have a branch for each processor.
            if !file_attributes.contains(&name) && !self.is_honoured(name) {
                let message = format!("the attribute `{name}` of `{}` is not supported", element.name);
                return Expr::fail("XTSE0090", message, attribute.span);
            }
        }
        self.result(element, href, true)
    }
}
