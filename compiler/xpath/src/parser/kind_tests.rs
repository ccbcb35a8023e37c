//! Kind tests (XPath 3.1 §2.5.5).

use super::{Parse, Parser};
use crate::Diagnostic;
use std::sync::Arc;
use xslc_model::{NameTest, NodeKind, NodeTest, QName, Refinement, lexical};

impl Parser<'_> {
    pub(super) fn sees_kind_test(&self) -> bool {
        let word = self.word();
        (matches!(word, "node" | "schema-element" | "schema-attribute")
            || NodeKind::ALL.iter().any(|kind| kind.keyword() == word))
            && self.beyond(word.len()).starts_with('(')
    }

    pub(super) fn node_name(&mut self, kind: NodeKind) -> Parse<QName> {
        self.name(if kind == NodeKind::Element { &self.scope.default_element_namespace } else { "" })
    }

    pub(super) fn kind_test(&mut self) -> Parse<NodeTest> {
        let word = self.word();
        let span = self.here();
        self.eat_keyword(word);
        let test = match NodeKind::ALL.into_iter().find(|kind| kind.keyword() == word) {
            None if word == "node" => NodeTest::ANY,
            None => {
                let name = self.node_name(NodeKind::Element)?;
                self.name_error(Diagnostic::error("XPST0008", span, format!("no schema declares `{name}`")));
                NodeTest::of_kind(NodeKind::Element)
            }
            Some(kind) if self.sees(")") => NodeTest::of_kind(kind),
            Some(kind @ (NodeKind::Element | NodeKind::Attribute)) => self.named_kind_test(kind)?,
            Some(kind @ NodeKind::ProcessingInstruction) => {
                NodeTest::named(kind, NameTest::Name(self.instruction_target()?))
            }
            Some(NodeKind::Document)
                if self.sees_kind_test() && matches!(self.word(), "element" | "schema-element") =>
            {
                self.document_test()?
            }
            Some(_) => return Err(self.expected("`)`")),
        };
        self.expect(")")?;
        Ok(test)
    }

    /// The element test inside `document-node(…)`.
    fn document_test(&mut self) -> Parse<NodeTest> {
        let element = self.kind_test()?;
        let type_name = match element.refinement.as_deref() {
            Some(Refinement::Annotation { type_name, .. }) => Some(type_name.clone()),
            _ => None,
        };
        let refinement = Some(Arc::new(Refinement::DocumentElement { name: element.name, type_name }));
        Ok(NodeTest { refinement, ..NodeTest::of_kind(NodeKind::Document) })
    }

    fn instruction_target(&mut self) -> Parse<QName> {
        let span = self.here();
        let word = self.word();
        if self.rest().starts_with(['"', '\'']) {
            let target = self.string_literal()?;
            if !lexical::is_ncname(lexical::trim(&target)) {
                let message = format!("\"{target}\" is not a name without a prefix");
                self.errors.push(Diagnostic::error("XPTY0004", span, message));
            }
            return Ok(QName::plain(lexical::trim(&target)));
        }
        if word.is_empty() {
            return Err(self.expected("a name"));
        }
        self.advance(word.len());
        Ok(QName::plain(word))
    }

    fn named_kind_test(&mut self, kind: NodeKind) -> Parse<NodeTest> {
        let name = if self.eat("*") { NameTest::Any } else { NameTest::Name(self.node_name(kind)?) };
        let mut test = NodeTest::named(kind, name);
        if self.eat(",") {
            let (type_name, span) = self.type_name()?;
            if !xslc_functions::xslt::is_builtin_type(&type_name) {
                self.unknown_type("XPST0008", &type_name, span);
            }
            let nillable = kind == NodeKind::Element && self.eat("?");
            test.refinement = Some(Arc::new(Refinement::Annotation { type_name, nillable }));
        }
        Ok(test)
    }
}
