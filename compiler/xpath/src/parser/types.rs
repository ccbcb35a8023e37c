//! Sequence types (XPath 3.1 §2.5.4).

use super::{Parse, Parser, constructor_target};
use crate::{Diagnostic, Span};
use std::sync::Arc;
use xslc_format::MAX_TYPE_DEPTH;
use xslc_format::tree::CastTarget;
use xslc_model::{AtomicType, Cardinality, FunctionType, ItemType, QName, SequenceType, Str, ns};

impl Parser<'_> {
    pub(super) fn sequence_type_syntax(&mut self) -> Parse<SequenceType> {
        if self.eat_keyword("empty-sequence") {
            self.expect(")")?;
            return Ok(SequenceType::EMPTY);
        }
        let start = self.here();
        let item = self.nested(Parser::item_type)?;
        let cardinality = self.occurrence_indicator();
        let parsed = SequenceType::new(item, cardinality);
        // One level is left for the signature that the type may be part of.
        if parsed.depth() >= MAX_TYPE_DEPTH {
            let message = format!("this type nests more deeply than the limit of {}", MAX_TYPE_DEPTH - 1);
            return Err(Diagnostic::error("XPST0003", start, message).into());
        }
        Ok(parsed)
    }

    fn occurrence_indicator(&mut self) -> Cardinality {
        if self.eat("?") {
            Cardinality::OPTIONAL
        } else if self.eat("*") {
            Cardinality::ANY
        } else if self.eat("+") {
            Cardinality::ONE_OR_MORE
        } else {
            Cardinality::ONE
        }
    }

    /// Takes a word and the opening parenthesis after it.
    pub(super) fn eat_keyword(&mut self, word: &str) -> bool {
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
            self.require_extensions("a tuple type", start)?;
            return self.tuple_type();
        } else if self.eat("~") {
            self.require_extensions("a type alias", start)?;
            return self.type_alias();
        } else {
            return self.atomic_type().map(ItemType::Atomic);
        };
        self.expect(")")?;
        Ok(item)
    }

    fn require_extensions(&self, what: &str, span: Span) -> Parse<()> {
        if self.names.extensions() {
            return Ok(());
        }
        Err(self.syntax_error(span, format!("{what} is not standard XPath, and needs `--extensions`")))
    }

    fn tuple_type(&mut self) -> Parse<ItemType> {
        let mut fields: Vec<(Str, SequenceType)> = Vec::new();
        self.list(")", |parser| {
            let name = parser.word();
            let span = parser.here();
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
        if let Some(aliased) = self.names.type_alias(&name) {
            return Ok(aliased);
        }
        self.name_error(Diagnostic::error("XPST0051", raw.span, format!("the type alias `{name}` is not declared")));
        Ok(ItemType::Item)
    }

    fn map_entry_type(&mut self) -> Parse<(AtomicType, SequenceType)> {
        let key = self.atomic_type()?;
        self.expect(",")?;
        Ok((key, self.sequence_type_syntax()?))
    }

    fn function_test(&mut self) -> Parse<ItemType> {
        if self.eat("*") {
            self.expect(")")?;
            return Ok(ItemType::Function(None));
        }
        let parameters = self.list(")", Parser::sequence_type_syntax)?;
        self.expect_word("as")?;
        Ok(ItemType::Function(Some(Arc::new(FunctionType { parameters, result: self.sequence_type_syntax()? }))))
    }

    pub(super) fn type_name(&mut self) -> Parse<(QName, Span)> {
        let raw = self.raw_name()?;
        Ok((self.resolve(raw, &self.scope.default_element_namespace), raw.span))
    }

    pub(super) fn unknown_type(&mut self, code: &str, name: &QName, span: Span) {
        let error = Diagnostic::error(code, span, format!("`{name}` is not a type that can be used here"));
        self.name_error(error.with_suggestion(name.lexical(), AtomicType::ALL.iter().map(ToString::to_string)));
    }

    fn atomic_type(&mut self) -> Parse<AtomicType> {
        let (name, span) = self.type_name()?;
        let known = AtomicType::from_local_name(name.local()).filter(|_| name.uri() == ns::XS);
        if known.is_none() {
            self.unknown_type("XPST0051", &name, span);
        }
        Ok(known.unwrap_or(AtomicType::AnyAtomic))
    }

    pub(super) fn cast_target(&mut self) -> Parse<CastTarget> {
        let (name, span) = self.type_name()?;
        if self.sees("(") {
            return Err(self.syntax_error(span, "only an atomic type can be the target of a cast"));
        }
        let known = constructor_target(&name);
        if known.is_none() {
            let is_abstract =
                name.uri() == ns::XS && matches!(name.local(), "NOTATION" | "anyAtomicType" | "anySimpleType");
            self.unknown_type(if is_abstract { "XPST0080" } else { "XQST0052" }, &name, span);
        }
        let target = known.unwrap_or(CastTarget { atomic_type: AtomicType::String, allows_empty: true, list: false });
        Ok(CastTarget { allows_empty: self.eat("?"), ..target })
    }
}
