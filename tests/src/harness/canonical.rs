//! A form of XML in which equal trees are equal strings. It does not use the serializers that it helps to test.

use std::fmt::Write;
use xslc_model::{Item, Node, NodeKind, QName, Result, Sequence, TreeBuilder, bail, lexical};
use xslc_xml::{ClosedHost, ParseOptions, Parser};

#[derive(Clone, Copy)]
pub struct Canonical {
    /// Names are then compared by URI, and namespace declarations not at all.
    pub ignores_prefixes: bool,
}

impl Canonical {
    /// The form of a document or a fragment.
    pub fn of_text(self, text: &str) -> Result<String> {
        let parse = |text: &str, fragment: bool| {
            let mut builder = TreeBuilder::new(None);
            let options = ParseOptions { fragment, ..ParseOptions::default() };
            Parser::from_text(text, None, &ClosedHost, &options).run(&mut builder).and_then(|()| builder.build())
        };
        let after_declaration = text.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>"));
        let content = after_declaration.map_or(text, |(_, content)| content);
        self.of_items(&Sequence::one(parse(content, true).or_else(|_| parse(text, false))?))
    }

    /// The form of the document that sequence normalization would make, without the whitespace at its ends.
    pub fn of_items(self, items: &Sequence) -> Result<String> {
        let mut out = String::new();
        let mut follows_atomic = false;
        self.write_items(items, &mut follows_atomic, &mut out)?;
        Ok(lexical::trim(&out).into())
    }

    fn write_items(self, items: &Sequence, follows_atomic: &mut bool, out: &mut String) -> Result<()> {
        for item in items.items()?.iter() {
            match item {
                Item::Array(array) => array.iter().try_for_each(|it| self.write_items(it, follows_atomic, out))?,
                Item::Atomic(value) => {
                    out.push_str(if std::mem::replace(follows_atomic, true) { " " } else { "" });
                    out.push_str(&escaped(&value.lexical()));
                }
                Item::Node(node) if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) => {
                    *follows_atomic = false;
                    self.write_node(node, &[], out);
                }
                _ => bail!("SENR0001", "{} is not XML content", item.describe()),
            }
        }
        Ok(())
    }

    fn name(self, name: &QName) -> String {
        if self.ignores_prefixes { name.expanded() } else { name.lexical().into() }
    }

    fn write_node(self, node: &Node, inherited: &[(&str, &str)], out: &mut String) {
        let value = node.string_value();
        let in_scope = node.namespaces().iter().collect::<Vec<_>>();
        let children = |out: &mut String| {
            xslc_model::with_stack(|| node.children().for_each(|child| self.write_node(&child, &in_scope, out)));
        };
        match (node.kind(), node.name()) {
            (NodeKind::Element, Some(name)) => {
                let declared = in_scope.iter().filter(|binding| !inherited.contains(binding)).copied();
                let undeclared = inherited.iter().filter(|it| it.0.is_empty() && node.namespaces().uri("").is_none());
                let bindings = declared.chain(undeclared.map(|_| ("", ""))).filter(|_| !self.ignores_prefixes);
                let mut attributes: Vec<_> = bindings.map(|(prefix, uri)| (format!("xmlns:{prefix}"), uri)).collect();
                attributes.extend(node.attributes().map(|attribute| (self.name(attribute.name), attribute.value)));
                attributes.sort();
                write!(out, "<{}", self.name(name)).ok();
                attributes.iter().try_for_each(|(name, value)| write!(out, " {name}={value:?}")).ok();
                out.push('>');
                children(out);
                write!(out, "</{}>", self.name(name)).ok();
            }
            (NodeKind::ProcessingInstruction, Some(target)) => out.push_str(&format!("<?{target} {value}?>")),
            (NodeKind::Comment, _) => out.push_str(&format!("<!--{value}-->")),
            (NodeKind::Document, _) => children(out),
            _ => out.push_str(&escaped(value)),
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_tree_matters() {
        let same = |a, b, ignores_prefixes| {
            let form = Canonical { ignores_prefixes };
            form.of_text(a).unwrap() == form.of_text(b).unwrap()
        };
        assert!(same("<?xml version='1.0'?>\n<a y='2' x='1'></a>", "<a x='1' y='&#50;'/>", false));
        assert!(same("<p:a xmlns:p='u'/>", "<a xmlns='u'/>", true));
        assert!(!same("<p:a xmlns:p='u'/>", "<a xmlns='u'/>", false));
        assert!(!same("<a xmlns='u'><b/></a>", "<a xmlns='u'><b xmlns=''/></a>", false));
        assert!(!same("<a>&lt;b/></a>", "<a><b/></a>", true));
        assert!(!same("<a> </a>", "<a/>", true));
    }
}
