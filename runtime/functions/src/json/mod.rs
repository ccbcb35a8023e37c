//! From JSON to maps and arrays, or to XML (Functions 3.1 §17.5).

pub(crate) mod from_xml;
mod reader;

use crate::Call;
use crate::declaration::options::Options;
use crate::nodes::result_tree::ResultTree;
use crate::resources::text::read_bytes;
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
    let Some(json) = json else { return Ok(Sequence::EMPTY) };
    let options = Options(options);
    let choices =
        [("use-first", Duplicates::UseFirst), ("use-last", Duplicates::UseLast), ("reject", Duplicates::Reject)];
    let duplicates = options.choice("duplicates", &choices)?;
    read_with(call, json, options, |reader| read_value(reader, duplicates))
}

#[builtin("fn:json-doc($href as xs:string?, $options as map(*) := ()) as item()?", usage = "AI", reads = BASE_URI | RUN)]
pub(crate) fn json_doc(call: &Call, href: Option<&str>, options: Option<&Map>) -> Result<Sequence> {
    let Some(href) = href else { return Ok(Sequence::EMPTY) };
    let parsed = xslc_xml::decode_any_text(&read_bytes(call, href)?, None);
    parsed.and_then(|text| parse_json_with(call, Some(&text), options)).map_err(|error| error.within(href))
}

fn read_value(reader: &mut Reader, duplicates: Duplicates) -> Result<Sequence> {
    Ok(match reader.token()? {
        Token::Null => Sequence::EMPTY,
        Token::Boolean(value) => Sequence::one(value),
        Token::Number(text) => Sequence::one(atomic::number(text)),
        Token::String(text) => Sequence::one(&*text),
        Token::Array => {
            let mut members = Vec::new();
            reader.members(|reader| {
                members.push(read_value(reader, duplicates)?);
                Ok(())
            })?;
            Sequence::one(Array::from(members))
        }
        Token::Object => {
            let mut map = Map::default();
            reader.entries(|reader, text| {
                let key = Atomic::from(&*text);
                match duplicates {
                    Duplicates::Reject if map.contains(&key) => return Err(reader.duplicate(&text)),
                    Duplicates::UseFirst if map.contains(&key) => reader.skip_value()?,
                    _ => map.insert(key, read_value(reader, duplicates)?),
                }
                Ok(())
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
    let Some(json) = json else { return Ok(None) };
    let options = Options(options);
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

fn element_name(token: &Token) -> &'static str {
    match token {
        Token::Null => "null",
        Token::Boolean(_) => "boolean",
        Token::Number(_) => "number",
        Token::String(_) => "string",
        Token::Array => "array",
        Token::Object => "map",
    }
}

struct TreeWriter {
    tree: ResultTree,
    duplicates: Duplicates,
    marks_escapes: bool,
}

impl TreeWriter {
    fn write_value(&mut self, reader: &mut Reader, key: Option<&str>) -> Result<()> {
        let token = reader.token()?;
        let name = element_name(&token);
        let text = match &token {
            Token::Boolean(true) => "true",
            Token::Boolean(false) => "false",
            Token::Number(text) => text,
            Token::String(text) => &**text,
            Token::Null | Token::Array | Token::Object => "",
        };
        let mark = |name, text: &str| (self.marks_escapes && text.contains('\\')).then_some((name, "true"));
        let attributes = [key.map(|key| ("key", key)), mark("escaped-key", key.unwrap_or("")), mark("escaped", text)];
        self.tree.start(name, attributes.into_iter().flatten())?;
        match token {
            Token::Array => reader.members(|reader| self.write_value(reader, None))?,
            Token::Object => self.write_entries(reader)?,
            _ => self.tree.text(text)?,
        }
        self.tree.end()
    }

    fn write_entries(&mut self, reader: &mut Reader) -> Result<()> {
        let mut seen = foldhash::HashSet::default();
        reader.entries(|reader, key| {
            let is_duplicate = self.duplicates != Duplicates::Retain && !seen.insert(key.clone());
            match self.duplicates {
                Duplicates::Reject if is_duplicate => Err(reader.duplicate(&key)),
                Duplicates::UseFirst if is_duplicate => reader.skip_value(),
                _ => self.write_value(reader, Some(&key)),
            }
        })
    }
}
