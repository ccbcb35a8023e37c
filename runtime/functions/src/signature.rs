//! Reads the types in the signatures of built-in functions.
//!
//! The text is our own, and a test checks that all of it prints back as it was written; so nothing here reports errors.

use std::sync::Arc;
use xslc_model::{
    AtomicType, Cardinality, FunctionType, ItemType, KindSet, NameTest, NodeKind, NodeTest, QName, Refinement,
    SequenceType, ns,
};

pub(crate) fn parse_declaration(text: &str) -> FunctionType {
    Reader(text.split_once('(').map_or("", |(_, rest)| rest)).function_type()
}

pub(crate) fn parse_type(text: &str) -> SequenceType {
    Reader(text).sequence_type()
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.0.strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let end = self.0.find([' ', '(', ')', ',', '?', '*', '+']).unwrap_or(self.0.len());
        let (word, rest) = self.0.split_at(end);
        self.0 = rest;
        word
    }

    /// Starts after the opening parenthesis.
    fn function_type(&mut self) -> FunctionType {
        let mut parameters = Vec::new();
        let mut has_more = !self.0.starts_with(')');
        while has_more {
            if self.eat("$") {
                self.word();
                self.eat(" as ");
            }
            parameters.push(self.sequence_type());
            has_more = self.eat(", ");
        }
        self.eat(") as ");
        FunctionType { parameters, result: self.sequence_type() }
    }

    fn sequence_type(&mut self) -> SequenceType {
        if self.eat("empty-sequence()") {
            return SequenceType::EMPTY;
        }
        let item = self.item_type();
        let indicators = [("?", Cardinality::OPTIONAL), ("*", Cardinality::ANY), ("+", Cardinality::ONE_OR_MORE)];
        let indicated = indicators.into_iter().find(|(indicator, _)| self.eat(indicator));
        SequenceType::new(item, indicated.map_or(Cardinality::ONE, |(_, cardinality)| cardinality))
    }

    fn item_type(&mut self) -> ItemType {
        let word = self.word();
        if let Some(local) = word.strip_prefix("xs:") {
            return ItemType::Atomic(AtomicType::from_local_name(local).unwrap_or(AtomicType::Error));
        }
        self.eat("(");
        let is_any = self.eat("*");
        let item = match word {
            "" => self.item_type(),
            "item" => ItemType::Item,
            "function" if is_any => ItemType::Function(None),
            "function" => return ItemType::Function(Some(Arc::new(self.function_type()))),
            "array" => ItemType::Array((!is_any).then(|| Arc::new(self.sequence_type()))),
            "map" => ItemType::Map((!is_any).then(|| {
                let key = if let ItemType::Atomic(key) = self.item_type() { key } else { AtomicType::Error };
                self.eat(", ");
                Arc::new((key, self.sequence_type()))
            })),
            _ => ItemType::node(self.node_test(word)),
        };
        self.eat(")");
        item
    }

    fn node_test(&mut self, keyword: &str) -> NodeTest {
        let kinds = NodeKind::ALL.into_iter().find(|kind| kind.keyword() == keyword).map_or(KindSet::ALL, KindSet::of);
        let refinement = (self.eat("element(*)"))
            .then(|| Arc::new(Refinement::DocumentElement { name: NameTest::Any, type_name: None }));
        let name = if self.eat("fn:") { NameTest::Name(QName::new("fn", ns::FN, self.word())) } else { NameTest::Any };
        NodeTest { kinds, name, refinement }
    }
}
