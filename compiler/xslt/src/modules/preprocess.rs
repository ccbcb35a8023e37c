//! Conditional inclusion, shadow attributes and whitespace (XSLT 3.0 §3.13, §4.3).

use super::loader::Loader;
use super::standard_attributes::has_output_version;
use crate::libxslt;
use crate::stylesheet::{Attribute, Child, Element, Settings};
use std::sync::Arc;
use xslc_model::{QName, lexical};

/// The elements in which whitespace is never content.
const ELEMENT_ONLY: &[&str] = &[
    "accumulator",
    "analyze-string",
    "apply-imports",
    "apply-templates",
    "attribute-set",
    "call-template",
    "character-map",
    "choose",
    "evaluate",
    "fork",
    "merge",
    "merge-source",
    "mode",
    "next-iteration",
    "next-match",
    "override",
    "package",
    "stylesheet",
    "transform",
    "use-package",
];

fn strip_whitespace(element: &mut Element) {
    let is_blank = |child: &Child| matches!(child, Child::Text(text, _) if lexical::is_blank(text));
    if element.kind() == "text" {
        return;
    }
    if !element.settings.preserves_space || ELEMENT_ONLY.contains(&element.kind()) {
        return element.children.retain(|child| !is_blank(child));
    }
    let mut children = std::mem::take(&mut element.children).into_iter().peekable();
    let mut follows_catch = false;
    while let Some(child) = children.next() {
        let next = children.peek().map_or("", Child::kind);
        let is_stripped =
            is_blank(&child) && (follows_catch || matches!(next, "param" | "sort" | "context-item" | "on-completion"));
        follows_catch = child.kind() == "catch";
        if !is_stripped {
            element.children.push(child);
        }
    }
}

impl Loader<'_> {
    /// Replaces the attributes that `is_chosen` picks by name with the values of their shadows.
    fn unshadow(&self, element: &mut Element, is_chosen: fn(&str) -> bool) {
        let target = |it: &Attribute| {
            it.name.local().strip_prefix('_').filter(|target| !it.name.has_uri() && is_chosen(target)).map(QName::plain)
        };
        while let Some((index, name)) =
            element.attributes.iter().enumerate().find_map(|(index, it)| Some((index, target(it)?)))
        {
            let shadow = element.attributes.remove(index);
            let value = self.statics.template(element, &shadow);
            element.attributes.retain(|plain| plain.name != name);
            if let Some(value) = value {
                element.attributes.push(Attribute { name, value, ..shadow });
            }
        }
    }

    /// Whether an element that is not prepared yet is to be read as libxslt reads it.
    pub(super) fn has_habits(&self, element: &Element, parent: &Settings) -> bool {
        let version = || element.standard_attribute("version").filter(|_| !has_output_version(element));
        self.options.libxslt_habits && version().and_then(Attribute::as_decimal).unwrap_or(parent.version) < 2.0
    }

    /// Prepares one element, but not its children. Gives whether it is included.
    pub(super) fn prepare(&self, element: &mut Element, parent: &Arc<Settings>) -> bool {
        if self.has_habits(element, parent) {
            libxslt::restrict_attributes(element);
        }
        let has_shadows = element.is_xslt && element.attributes.iter().any(|it| it.name.lexical().starts_with('_'));
        if has_shadows || element.standard_attribute("use-when").is_some() {
            // What is wrong with an element that is left out does not count.
            let earlier = self.errors.take();
            self.inherit(element, parent);
            self.errors.take();
            self.errors.extend(earlier);
            if has_shadows {
                self.unshadow(element, |name| name == "use-when");
            }
            if element.standard_attribute("use-when").is_some_and(|test| !self.statics.test(element, test)) {
                return false;
            }
            if has_shadows {
                self.unshadow(element, |_| true);
            }
        }
        self.inherit(element, parent);
        strip_whitespace(element);
        true
    }

    pub(super) fn prepare_children(&self, element: &mut Element) {
        element.children.retain_mut(|child| {
            let Child::Element(child) = child else { return true };
            let is_included = self.prepare(child, &element.settings);
            if is_included {
                self.prepare_children(child);
            }
            is_included
        });
    }
}
