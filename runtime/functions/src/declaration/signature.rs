//! Reads the types in the signatures of built-in functions.
//!
//! The text is our own, and a test checks that all of it prints back as it was written; so nothing here reports errors.

use std::sync::Arc;
use xslc_model::{
    AtomicType, Cardinality, FunctionType, ItemType, KindSet, NameTest, NodeKind, NodeTest, QName, Refinement,
    SequenceType, ns,
};

pub(crate) fn parse_declaration(text: &str) -> FunctionType {
    let (_, rest) = text.split_once('(').unwrap_or_default();
    Reader { rest }.function_type()
}

pub(crate) fn parse_type(text: &str) -> SequenceType {
    Reader { rest: text }.sequence_type()
}

struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(token) else { return false };
        self.rest = rest;
        true
    }

    fn word(&mut self) -> &'a str {
        let end = self.rest.find([' ', '(', ')', ',', '?', '*', '+']).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest;
        word
    }

    /// Starts after the opening parenthesis.
    fn function_type(&mut self) -> FunctionType {
        let mut parameters = Vec::new();
        let mut has_more = !self.rest.starts_with(')');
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
        let cardinality = if self.eat("?") {
            Cardinality::OPTIONAL
        } else if self.eat("*") {
            Cardinality::ANY
        } else if self.eat("+") {
            Cardinality::ONE_OR_MORE
        } else {
            Cardinality::ONE
        };
        SequenceType::new(item, cardinality)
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
            "array" if is_any => ItemType::Array(None),
            "array" => ItemType::Array(Some(Arc::new(self.sequence_type()))),
            "map" if is_any => ItemType::Map(None),
            "map" => {
                let key = if let ItemType::Atomic(key) = self.item_type() { key } else { AtomicType::Error };
                self.eat(", ");
                ItemType::Map(Some(Arc::new((key, self.sequence_type()))))
            }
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

/// The namespace that a prefix stands for in a signature.
pub(crate) fn namespace_of(prefix: &str) -> &'static str {
    match prefix {
        "fn" => ns::FN,
        "math" => ns::MATH,
        "map" => ns::MAP,
        "array" => ns::ARRAY,
        "xslc" => ns::XSLC,
        "exsl" => "http://exslt.org/common",
        "str" => "http://exslt.org/strings",
        "set" => "http://exslt.org/sets",
        "exmath" => "http://exslt.org/math",
        "date" => "http://exslt.org/dates-and-times",
        "dyn" => "http://exslt.org/dynamic",
        "crypto" => "http://exslt.org/crypto",
        _ => "",
    }
}
