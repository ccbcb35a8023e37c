//! From JSON to maps and arrays, or to XML (Functions 3.1 §17.5).

pub(crate) mod from_xml;
mod reader;

use crate::Call;
use crate::options::Options;
use crate::resources::text::read_bytes;
use crate::result_tree::ResultTree;
use reader::{Reader, Specials, Token};
use xslc_macros::{builtin, builtins};
use xslc_model::{Array, Atomic, Map, Node, Receiver, Result, Sequence, atomic, bail};

builtins![parse_json_with, json_doc, json_to_xml];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Duplicates {
    UseFirst,
    UseLast,
    Reject,
    Retain,
}

/// `fn:parse-json` with no options.
pub fn parse_json(text: &str) -> Result<Sequence> {
    Reader::read(text, Specials::Replace, |reader| read_value(reader, Duplicates::UseFirst))
}

/// Applies the options that `fn:parse-json` and `fn:json-to-xml` share.
fn read_with<T>(call: &Call, text: &str, options: Options, read: impl FnOnce(&mut Reader) -> Result<T>) -> Result<T> {
    // No deviation from the grammar is accepted, but the option must still have its type.
    options.flag("liberal")?;
    let fallback = options.get("fallback", "function(xs:string) as xs:string")?;
    let specials = match (options.flag("escape")?, fallback.as_ref().and_then(Sequence::as_one)) {
        (true, Some(_)) => bail!("FOJS0005", "the option `fallback` cannot be used when `escape` is true"),
        (true, None) => Specials::Escape,
        (false, Some(function)) => Specials::Fallback(call, function),
        (false, None) => Specials::Replace,
    };
    Reader::read(text, specials, read)
}

#[builtin("fn:parse-json($json as xs:string?, $options as map(*) := ()) as item()?", usage = "AI", reads = RUN)]
fn parse_json_with(call: &Call, json: Option<&str>, options: Option<&Map>) -> Result<Sequence> {
    let (Some(json), options) = (json, Options(options)) else { return Ok(Sequence::EMPTY) };
    let choices =
        [("use-first", Duplicates::UseFirst), ("use-last", Duplicates::UseLast), ("reject", Duplicates::Reject)];
    let duplicates = options.choice("duplicates", &choices)?;
    read_with(call, json, options, |reader| read_value(reader, duplicates))
}

#[builtin("fn:json-doc($href as xs:string?, $options as map(*) := ()) as item()?", usage = "AI", reads = BASE_URI | RUN)]
pub(crate) fn json_doc(call: &Call, href: Option<&str>, options: Option<&Map>) -> Result<Sequence> {
    let Some(href) = href else { return Ok(Sequence::EMPTY) };
    let parsed = xslc_xml::decode_any_text(&read_bytes(call, href)?, None);
    parsed.and_then(|text| parse_json_with(call, Some(&text), options)).map_err(|mut error| {
        error.message = format!("in {href}: {}", error.message);
        error
    })
}

fn read_value(reader: &mut Reader, duplicates: Duplicates) -> Result<Sequence> {
    Ok(match reader.token()? {
        Token::Null => Sequence::EMPTY,
        Token::Boolean(value) => Sequence::one(value),
        Token::Number(text) => Sequence::one(atomic::number(text)),
        Token::String(text) => Sequence::one(&*text),
        Token::Array => {
            let mut members = Vec::new();
            reader.members(|reader| read_value(reader, duplicates).map(|member| members.push(member)))?;
            Sequence::one(Array::from(members))
        }
        Token::Object => {
            let mut map = Map::default();
            reader.entries(|reader, text| {
                let key = Atomic::from(&*text);
                match duplicates {
                    Duplicates::Reject if map.contains(&key) => Err(reader.duplicate(&text)),
                    Duplicates::UseFirst if map.contains(&key) => reader.skip_value(),
                    _ => read_value(reader, duplicates).map(|value| map.insert(key, value)),
                }
            })?;
            Sequence::one(map)
        }
    })
}

#[builtin(
    "fn:json-to-xml($json as xs:string?, $options as map(*) := ()) as document-node()?",
    usage = "AI",
    reads = BASE_URI | RUN | CREATES_NODES
)]
fn json_to_xml(call: &Call, json: Option<&str>, options: Option<&Map>) -> Result<Option<Node>> {
    let (Some(json), options) = (json, Options(options)) else { return Ok(None) };
    let choices = [("retain", Duplicates::Retain), ("use-first", Duplicates::UseFirst), ("reject", Duplicates::Reject)];
    let duplicates = options.choice("duplicates", &choices)?;
    if options.flag("validate")? {
        bail!("FOJS0004", "the option `validate` needs a schema-aware processor");
    }
    let tree = ResultTree::new(call.scope.base_uri.clone());
    let mut writer = TreeWriter { tree, duplicates, marks_escapes: options.flag("escape")? };
    writer.tree.builder.start_document()?;
    read_with(call, json, options, |reader| writer.write_value(reader, None))?;
    writer.tree.builder.end_document()?;
    writer.tree.build().map(Some)
}

struct TreeWriter {
    tree: ResultTree,
    duplicates: Duplicates,
    marks_escapes: bool,
}

impl TreeWriter {
    fn write_value(&mut self, reader: &mut Reader, key: Option<&str>) -> Result<()> {
        let token = reader.token()?;
        let (name, text) = match &token {
            Token::Null => ("null", ""),
            Token::Boolean(value) => ("boolean", if *value { "true" } else { "false" }),
            Token::Number(text) => ("number", *text),
            Token::String(text) => ("string", &**text),
            Token::Array => ("array", ""),
            Token::Object => ("map", ""),
        };
        let mark = |name, text: &str| (self.marks_escapes && text.contains('\\')).then_some((name, "true"));
        let attributes = [key.map(|key| ("key", key)), mark("escaped-key", key.unwrap_or("")), mark("escaped", text)];
        self.tree.start(name, attributes.into_iter().flatten())?;
        match token {
            Token::Array => reader.members(|reader| self.write_value(reader, None))?,
            Token::Object => {
                let mut seen = foldhash::HashSet::default();
                reader.entries(|reader, key| match self.duplicates {
                    Duplicates::Reject if !seen.insert(key.clone()) => Err(reader.duplicate(&key)),
                    Duplicates::UseFirst if !seen.insert(key.clone()) => reader.skip_value(),
                    _ => self.write_value(reader, Some(&key)),
                })?;
            }
            _ => self.tree.text(text)?,
        }
        self.tree.end()
    }
}
