//! The adaptive method (Serialization 3.1 §10).

use super::ItemWriter;
use crate::output::characters::escape::{Escaper, Syntax};
use crate::output::characters::sink::{Destination, output_charset};
use crate::output::characters::special::Context;
use crate::output::document::node_to_string;
use crate::output::document::text::TextWriter;
use crate::output::parameters::OutputParameters;
use xslc_model::{Atomic, AtomicType, Function, Item, Node, NodeKind, Receiver, Result, Sequence, ns, with_stack};

pub(crate) struct AdaptiveWriter<'a> {
    out: TextWriter<'a>,
    node_parameters: OutputParameters,
    attribute_escaper: Escaper,
    separator: String,
    has_item: bool,
}

/// As the picture `0.0##########################e0` formats it.
fn double(number: f64) -> String {
    let text = format!("{number:e}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

fn function_name(function: &Function) -> String {
    let Some(name) = function.name() else { return "(anonymous-function)".into() };
    let prefix = match name.uri() {
        ns::FN => "fn",
        ns::MATH => "math",
        ns::MAP => "map",
        ns::ARRAY => "array",
        ns::XS => "xs",
        _ => return name.expanded(),
    };
    format!("{prefix}:{}", name.local())
}

impl<'a> AdaptiveWriter<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Self> {
        let mut node_parameters = parameters.clone();
        node_parameters.set("method", "xml")?;
        let (_, repertoire) = output_charset(parameters)?;
        Ok(AdaptiveWriter {
            out: TextWriter::new(parameters, destination)?,
            node_parameters,
            attribute_escaper: Escaper::new(parameters, repertoire, Syntax::Xml11)?,
            separator: parameters.value("item-separator").unwrap_or("\n").into(),
            has_item: false,
        })
    }

    fn token(&mut self, text: &str) -> Result<()> {
        self.out.unescaped_text(text)
    }

    fn quoted(&mut self, text: &str) -> Result<()> {
        self.token("\"")?;
        self.out.text(&text.replace('"', "\"\""))?;
        self.token("\"")
    }

    fn atomic(&mut self, value: &Atomic) -> Result<()> {
        match value {
            Atomic::String(text, _) | Atomic::Untyped(text) | Atomic::AnyUri(text) => self.quoted(text),
            Atomic::Boolean(value) => self.token(if *value { "true()" } else { "false()" }),
            Atomic::Double(number) if number.is_finite() => self.token(&double(*number)),
            Atomic::Integer(..) | Atomic::BigInteger(..) | Atomic::Decimal(_) | Atomic::Double(_) => {
                self.token(&value.lexical())
            }
            Atomic::QName(name) => self.token(&name.expanded()),
            _ => {
                let own = value.atomic_type();
                let derived_from = [AtomicType::Duration, AtomicType::DateTime];
                let primitive = derived_from.into_iter().find(|base| own.is_subtype_of(*base)).unwrap_or(own);
                self.token(&format!("{primitive}("))?;
                self.quoted(&value.lexical())?;
                self.token(")")
            }
        }
    }

    fn node(&mut self, node: &Node) -> Result<()> {
        let mut text = match (node.kind(), node.lexical_name()) {
            (NodeKind::Attribute, name) => format!("{name}=\""),
            (NodeKind::Namespace, "") => "xmlns=\"".into(),
            (NodeKind::Namespace, prefix) => format!("xmlns:{prefix}=\""),
            _ => return self.token(&node_to_string(&self.node_parameters, node)?),
        };
        self.attribute_escaper.expand(node.string_value(), Context::Attribute, &mut text)?;
        self.token(&(text + "\""))
    }

    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        members: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.token(open)?;
        for (index, member) in members.enumerate() {
            self.token(if index == 0 { "" } else { "," })?;
            with_stack(|| write(self, member))?;
        }
        self.token(close)
    }

    fn sequence(&mut self, sequence: &Sequence) -> Result<()> {
        let brackets = if sequence.len() == 1 { ["", ""] } else { ["(", ")"] };
        self.list(brackets, sequence.iter(), |this, item| this.value(&item))
    }

    fn value(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Atomic(value) => self.atomic(value),
            Item::Node(node) => self.node(node),
            Item::Function(function) => self.token(&format!("{}#{}", function_name(function), function.arity())),
            Item::Array(array) => self.list(["[", "]"], array.iter(), Self::sequence),
            Item::Map(map) => self.list(["map{", "}"], map.iter(), |this, (key, value)| {
                this.atomic(key)?;
                this.token(":")?;
                this.sequence(value)
            }),
        }
    }
}

impl ItemWriter for AdaptiveWriter<'_> {
    fn write(&mut self, item: &Item) -> Result<()> {
        if self.has_item {
            self.out.unescaped_text(&self.separator)?;
        }
        self.has_item = true;
        self.value(item)
    }

    fn finish(&mut self) -> Result<()> {
        self.out.finish()
    }
}
