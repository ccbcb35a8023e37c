//! The json method (Serialization 3.1 §9).

use super::ItemWriter;
use crate::output::characters::sink::Destination;
use crate::output::characters::special::Context;
use crate::output::document::node_to_string;
use crate::output::document::text::TextWriter;
use crate::output::parameters::OutputParameters;
use std::collections::HashSet;
use std::fmt::{Display, LowerExp};
use xslc_model::{Atomic, Error, Item, Map, Receiver, Result, Sequence, bail, error, with_stack};

/// Deeper values line up with those at this depth.
const DEEPEST: usize = 60;

pub(crate) struct JsonWriter<'a> {
    out: TextWriter<'a>,
    node_parameters: OutputParameters,
    indents: bool,
    allows_duplicates: bool,
    depth: usize,
    has_value: bool,
}

fn several_items() -> Error {
    error!("SERE0023", "JSON has no form for a sequence of several items")
        .with_hint("put them in an array: `array { … }`")
}

/// As JavaScript and Saxon write it, so that a whole number is still one to a reader that tells them apart.
fn floating_point<N: Copy + Into<f64> + Display + LowerExp>(number: N) -> String {
    let size = number.into().abs();
    if size >= 1e21 {
        format!("{number:e}").replace('e', "e+")
    } else if size < 1e-6 && size != 0.0 {
        format!("{number:e}")
    } else {
        number.to_string()
    }
}

impl<'a> JsonWriter<'a> {
    pub fn new(parameters: &OutputParameters, destination: Destination<'a>) -> Result<Self> {
        let mut node_parameters = OutputParameters::default();
        node_parameters.set("method", parameters.value("json-node-output-method").unwrap_or("xml"))?;
        node_parameters.set("omit-xml-declaration", "yes")?;
        node_parameters.set("indent", "no")?;
        Ok(JsonWriter {
            out: TextWriter::new(parameters, destination)?,
            node_parameters,
            indents: parameters.flag("indent", false),
            allows_duplicates: parameters.flag("allow-duplicate-names", false),
            depth: 0,
            has_value: false,
        })
    }

    fn token(&mut self, text: &str) -> Result<()> {
        self.out.unescaped_text(text)
    }

    fn string(&mut self, text: &str) -> Result<()> {
        self.token("\"")?;
        self.out.expand(text, Context::Json)?;
        self.token("\"")
    }

    fn new_line(&mut self) -> Result<()> {
        if self.indents {
            self.token("\n")?;
            for _ in 0..self.depth.min(DEEPEST) {
                self.token("  ")?;
            }
        }
        Ok(())
    }

    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        members: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.token(open)?;
        self.depth += 1;
        let mut separator = "";
        for member in members {
            self.token(separator)?;
            separator = ",";
            self.new_line()?;
            with_stack(|| write(self, member))?;
        }
        self.depth -= 1;
        if !separator.is_empty() {
            self.new_line()?;
        }
        self.token(close)
    }

    fn object(&mut self, map: &Map) -> Result<()> {
        // Keys that are all strings are distinct already.
        let may_repeat = !self.allows_duplicates && map.iter().any(|(key, _)| key.as_str().is_none());
        let mut names = HashSet::new();
        self.list(["{", "}"], map.iter(), |this, (key, value)| {
            let name = key.to_str();
            if may_repeat && !names.insert(name.clone()) {
                let error = error!("SERE0022", "two keys of a map are both written \"{name}\"");
                return Err(error.with_hint("set `allow-duplicate-names` to write both"));
            }
            this.string(&name)?;
            this.token(if this.indents { ": " } else { ":" })?;
            this.sequence(value)
        })
    }

    fn sequence(&mut self, sequence: &Sequence) -> Result<()> {
        match sequence.get(0) {
            None => self.token("null"),
            Some(item) if sequence.len() == 1 => self.value(&item),
            Some(_) => Err(several_items()),
        }
    }

    fn value(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Map(map) => self.object(map),
            Item::Array(array) => self.list(["[", "]"], array.iter(), Self::sequence),
            Item::Node(node) => self.string(&node_to_string(&self.node_parameters, node)?),
            Item::Function(_) => bail!("SERE0021", "JSON has no form for {}", item.describe()),
            Item::Atomic(value) => match value {
                Atomic::Double(number) if !number.is_finite() => bail!("SERE0020", "JSON has no {}", value.lexical()),
                Atomic::Float(number) if !number.is_finite() => bail!("SERE0020", "JSON has no {}", value.lexical()),
                Atomic::Double(number) => self.token(&floating_point(*number)),
                Atomic::Float(number) => self.token(&floating_point(*number)),
                Atomic::Boolean(_) | Atomic::Integer(..) | Atomic::BigInteger(..) | Atomic::Decimal(_) => {
                    self.token(&value.lexical())
                }
                _ => self.string(&value.lexical()),
            },
        }
    }
}

impl ItemWriter for JsonWriter<'_> {
    fn write(&mut self, item: &Item) -> Result<()> {
        if self.has_value {
            return Err(several_items());
        }
        self.has_value = true;
        self.value(item)
    }

    fn finish(&mut self) -> Result<()> {
        if !self.has_value {
            self.token("null")?;
        }
        self.out.finish()
    }
}
