//! `fn:xml-to-json` (Functions 3.1 §17.5.4).

use super::reader::{escape_at, escaped};
use crate::declaration::options::Options;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, AtomicType, Error, Item, Map, Node, NodeKind, Result, atomic, bail, error, lexical, ns};

builtins![xml_to_json];

/// Deeper levels are indented no further, or the result would grow as the square of the depth.
const MAX_INDENTATION: usize = 64;

#[builtin("fn:xml-to-json($input as node()?, $options as map(*) := ()) as xs:string?", usage = "AI")]
fn xml_to_json(input: Option<&Node>, options: Option<&Map>) -> Result<Option<String>> {
    let Some(input) = input else { return Ok(None) };
    let mut writer = JsonWriter { out: String::new(), indents: Options(options).flag("indent")? };
    if input.kind() != NodeKind::Document {
        writer.write_value(input, 0)?;
    } else if let [only] = &child_elements(input)?[..] {
        writer.write_value(only, 0)?;
    } else {
        return Err(invalid(input, "it must have exactly one element"));
    }
    Ok(Some(writer.out))
}

#[cold]
fn invalid(node: &Node, why: &str) -> Error {
    error!("FOJS0006", "{} is not the XML representation of JSON: {why}", Item::from(node.clone()).describe())
}

fn child_elements(node: &Node) -> Result<Vec<Node>> {
    if node.children().any(|child| child.kind() == NodeKind::Text && !lexical::is_blank(child.string_value())) {
        return Err(invalid(node, "it may not hold text"));
    }
    Ok(node.children().filter(|child| child.kind() == NodeKind::Element).collect())
}

fn simple_content(element: &Node) -> Result<&str> {
    if element.children().any(|child| child.kind() == NodeKind::Element) {
        return Err(invalid(element, "it may not hold elements"));
    }
    Ok(element.string_value())
}

fn boolean(element: &Node, text: &str) -> Result<bool> {
    match Atomic::parse(text, AtomicType::Boolean) {
        Ok(Atomic::Boolean(value)) => Ok(value),
        _ => Err(invalid(element, &format!("expected a boolean, but found \"{text}\""))),
    }
}

fn flag(element: &Node, name: &str) -> Result<bool> {
    element.attribute("", name).map_or(Ok(false), |value| boolean(element, value))
}

/// The UTF-16 of a string as it was written to the output, without its escapes.
fn unescaped(mut written: &str) -> Vec<u16> {
    let mut units = Vec::new();
    while let Some(backslash) = written.find('\\')
        && let Some((unit, length)) = escape_at(&written[backslash..])
    {
        units.extend(written[..backslash].encode_utf16().chain([unit]));
        written = &written[backslash + length..];
    }
    units.extend(written.encode_utf16());
    units
}

struct JsonWriter {
    out: String,
    indents: bool,
}

impl JsonWriter {
    fn write_value(&mut self, element: &Node, depth: usize) -> Result<()> {
        let name = element.name().filter(|name| element.kind() == NodeKind::Element && name.uri() == ns::FN);
        let kind = name.map_or("", |name| name.local());
        for attribute in element.attributes() {
            match (attribute.name.uri(), attribute.name.local()) {
                ("", "key") => {}
                ("", "escaped-key" | "escaped") => {
                    boolean(element, attribute.value)?;
                }
                ("" | ns::FN, _) => {
                    return Err(invalid(element, &format!("it has the attribute `{}`", attribute.name)));
                }
                _ => {}
            }
        }
        match kind {
            "null" if lexical::is_blank(simple_content(element)?) => self.out.push_str("null"),
            "null" => return Err(invalid(element, "it must be empty")),
            "boolean" => Atomic::from(boolean(element, simple_content(element)?)?).append_to(&mut self.out),
            "number" => match atomic::number(simple_content(element)?) {
                number if number.is_finite() => Atomic::from(number).append_to(&mut self.out),
                _ => return Err(invalid(element, &format!("\"{}\" is not a finite number", element.string_value()))),
            },
            "string" => self.write_string(simple_content(element)?, flag(element, "escaped")?)?,
            "array" | "map" => xslc_model::with_stack(|| self.write_container(element, kind == "map", depth))?,
            _ => {
                let expected = format!("expected map, array, string, number, boolean or null, in {}", ns::FN);
                return Err(invalid(element, &expected));
            }
        }
        Ok(())
    }

    fn write_container(&mut self, element: &Node, is_map: bool, depth: usize) -> Result<()> {
        let children = child_elements(element)?;
        let mut keys = foldhash::HashSet::default();
        self.out.push(if is_map { '{' } else { '[' });
        for (index, child) in children.iter().enumerate() {
            self.out.push_str(if index > 0 { "," } else { "" });
            self.start_line(depth + 1);
            if is_map {
                let key = child.attribute("", "key").ok_or_else(|| invalid(child, "in a map it needs a `key`"))?;
                let start = self.out.len();
                self.write_string(key, flag(child, "escaped-key")?)?;
                if !keys.insert(unescaped(&self.out[start..])) {
                    return Err(invalid(element, &format!("it has the key \"{key}\" twice")));
                }
                self.out.push_str(if self.indents { ": " } else { ":" });
            }
            self.write_value(child, depth + 1)?;
        }
        if !children.is_empty() {
            self.start_line(depth);
        }
        self.out.push(if is_map { '}' } else { ']' });
        Ok(())
    }

    fn start_line(&mut self, depth: usize) {
        if self.indents {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", depth.min(MAX_INDENTATION)));
        }
    }

    fn write_string(&mut self, text: &str, is_escaped: bool) -> Result<()> {
        self.out.push('"');
        let mut rest = text;
        while let Some((at, special)) =
            rest.char_indices().find(|(_, c)| matches!(c, '"' | '\\' | '/') || c.is_control())
        {
            self.out.push_str(&rest[..at]);
            let mut length = special.len_utf8();
            if special == '\\' && is_escaped {
                let Some((_, escape_length)) = escape_at(&rest[at..]) else {
                    bail!("FOJS0007", "\"{text}\" is marked as escaped, but has an invalid JSON escape");
                };
                length = escape_length;
                self.out.push_str(&rest[at..at + length]);
            } else {
                self.out.push_str(&escaped(special.into()));
            }
            rest = &rest[at + length..];
        }
        self.out.extend([rest, "\""]);
        Ok(())
    }
}
