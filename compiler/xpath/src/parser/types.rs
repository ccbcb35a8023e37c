//! Sequence types and kind tests (XPath 3.1 §2.5.4).

use super::{Parse, Parser, constructor_target};
use crate::{Diagnostic, Span};
use std::sync::Arc;
use xslc_format::MAX_TYPE_DEPTH;
use xslc_format::tree::CastTarget;
use xslc_model::{
    AtomicType, Cardinality, FunctionType, ItemType, NameTest, NodeKind, NodeTest, QName, Refinement, SequenceType,
    Str, lexical, ns,
};

impl Parser<'_> {
    pub(super) fn sequence_type_syntax(&mut self) -> Parse<SequenceType> {
        if self.eat_keyword("empty-sequence") {
            return self.expect(")").map(|()| SequenceType::EMPTY);
        }
        let (start, item) = (self.here(), self.nested(Parser::item_type)?);
        let indicators = [("?", Cardinality::OPTIONAL), ("*", Cardinality::ANY), ("+", Cardinality::ONE_OR_MORE)];
        let cardinality =
            indicators.into_iter().find(|(symbol, _)| self.eat(symbol)).map_or(Cardinality::ONE, |it| it.1);
        let parsed = SequenceType::new(item, cardinality);
        // One level is left for the signature that the type may be part of.
        if parsed.depth() >= MAX_TYPE_DEPTH {
            let message = format!("this type nests more deeply than the limit of {}", MAX_TYPE_DEPTH - 1);
            return Err(Diagnostic::error("XPST0003", start, message).into());
        }
        Ok(parsed)
    }

    /// Takes a word and the opening parenthesis after it.
    fn eat_keyword(&mut self, word: &str) -> bool {
        self.word() == word && self.beyond(word.len()).starts_with('(') && self.eat(word) && self.eat("(")
    }

    fn item_type(&mut self) -> Parse<ItemType> {
        if self.sees_kind_test() {
            return self.kind_test().map(ItemType::node);
        }
        let start = self.here();
        let item = if self.eat("(") {
            self.nested(Parser::item_type)?
        } else if self.eat_keyword("item") {
            ItemType::Item
        } else if self.eat_keyword("function") {
            return self.function_test();
        } else if self.eat_keyword("array") {
            ItemType::Array(if self.eat("*") { None } else { Some(Arc::new(self.sequence_type_syntax()?)) })
        } else if self.eat_keyword("map") {
            ItemType::Map(if self.eat("*") { None } else { Some(Arc::new(self.map_entry_type()?)) })
        } else if self.eat_keyword("tuple") {
            return self.require_extensions("a tuple type", start).and_then(|()| self.tuple_type());
        } else if self.eat("~") {
            return self.require_extensions("a type alias", start).and_then(|()| self.type_alias());
        } else {
            return self.atomic_type().map(ItemType::Atomic);
        };
        self.expect(")").map(|()| item)
    }

    fn require_extensions(&self, what: &str, span: Span) -> Parse<()> {
        let error =
            || Diagnostic::error("XPST0003", span, format!("{what} is not standard XPath, and needs `--extensions`"));
        if self.names.extensions() { Ok(()) } else { Err(error().into()) }
    }

    fn tuple_type(&mut self) -> Parse<ItemType> {
        let mut fields: Vec<(Str, SequenceType)> = Vec::new();
        self.list(")", |parser| {
            let (name, span) = (parser.word(), parser.here());
            if name.is_empty() || fields.iter().any(|(earlier, _)| earlier == name) {
                return Err(parser.syntax_error(span, "expected the name of a new field"));
            }
            parser.advance(name.len());
            let is_typed = parser.eat(":") || parser.eat_word("as");
            fields.push((name.into(), if is_typed { parser.sequence_type_syntax()? } else { SequenceType::ANY }));
            Ok(())
        })?;
        Ok(ItemType::Tuple(Arc::new(fields)))
    }

    fn type_alias(&mut self) -> Parse<ItemType> {
        let raw = self.raw_name()?;
        let name = self.resolve(raw, "");
        Ok(self.names.type_alias(&name).unwrap_or_else(|| {
            self.name_error(Diagnostic::error(
                "XPST0051",
                raw.span,
                format!("the type alias `{name}` is not declared"),
            ));
            ItemType::Item
        }))
    }

    fn map_entry_type(&mut self) -> Parse<(AtomicType, SequenceType)> {
        let key = self.atomic_type()?;
        self.expect(",")?;
        Ok((key, self.sequence_type_syntax()?))
    }

    fn function_test(&mut self) -> Parse<ItemType> {
        if self.eat("*") {
            return self.expect(")").map(|()| ItemType::Function(None));
        }
        let parameters = self.list(")", Parser::sequence_type_syntax)?;
        self.expect_word("as")?;
        Ok(ItemType::Function(Some(Arc::new(FunctionType { parameters, result: self.sequence_type_syntax()? }))))
    }

    fn type_name(&mut self) -> Parse<(QName, Span)> {
        let raw = self.raw_name()?;
        Ok((self.resolve(raw, &self.scope.default_element_namespace), raw.span))
    }

    fn unknown_type(&mut self, code: &str, name: &QName, span: Span) {
        let error = Diagnostic::error(code, span, format!("`{name}` is not a type that can be used here"));
        self.name_error(error.with_suggestion(name.lexical(), AtomicType::ALL.iter().map(ToString::to_string)));
    }

    fn atomic_type(&mut self) -> Parse<AtomicType> {
        let (name, span) = self.type_name()?;
        Ok(AtomicType::from_local_name(name.local()).filter(|_| name.uri() == ns::XS).unwrap_or_else(|| {
            self.unknown_type("XPST0051", &name, span);
            AtomicType::AnyAtomic
        }))
    }

    pub(super) fn cast_target(&mut self) -> Parse<CastTarget> {
        let (name, span) = self.type_name()?;
        if self.sees("(") {
            return Err(self.syntax_error(span, "only an atomic type can be the target of a cast"));
        }
        let target = constructor_target(&name).unwrap_or_else(|| {
            let is_abstract =
                name.uri() == ns::XS && matches!(name.local(), "NOTATION" | "anyAtomicType" | "anySimpleType");
            self.unknown_type(if is_abstract { "XPST0080" } else { "XQST0052" }, &name, span);
            CastTarget { atomic_type: AtomicType::String, allows_empty: true, list: false }
        });
        Ok(CastTarget { allows_empty: self.eat("?"), ..target })
    }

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
        let (word, span) = (self.word(), self.here());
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
                let element = self.kind_test()?;
                let type_name = match element.refinement.as_deref() {
                    Some(Refinement::Annotation { type_name, .. }) => Some(type_name.clone()),
                    _ => None,
                };
                let refinement = Some(Arc::new(Refinement::DocumentElement { name: element.name, type_name }));
                NodeTest { refinement, ..NodeTest::of_kind(NodeKind::Document) }
            }
            Some(_) => return Err(self.expected("`)`")),
        };
        self.expect(")").map(|()| test)
    }

    fn instruction_target(&mut self) -> Parse<QName> {
        let (span, word) = (self.here(), self.word());
        if self.rest().starts_with(['"', '\'']) {
            let target = self.string_literal()?;
            if !lexical::is_ncname(lexical::trim(&target)) {
                self.errors.push(Diagnostic::error(
                    "XPTY0004",
                    span,
                    format!("\"{target}\" is not a name without a prefix"),
                ));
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
