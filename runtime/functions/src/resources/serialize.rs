//! `fn:serialize` (Functions 3.1 §14.7.3).

use crate::declaration::options::Options;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, Map, NodeKind, QName, Result, Sequence, bail};
use xslc_xml::OutputParameters;

builtins![serialize];

const OUTPUT: &str = "http://www.w3.org/2010/xslt-xquery-serialization";

#[builtin("fn:serialize($input as item()*, $parameters as item()? := ()) as xs:string", usage = "AA")]
fn serialize(input: &Sequence, given: Option<&Item>) -> Result<String> {
    let is_parameters = |name: &QName| name.is(OUTPUT, "serialization-parameters");
    let mut parameters = match given {
        None => OutputParameters::default(),
        Some(Item::Map(map)) => parameters_from_map(map)?,
        Some(Item::Node(node)) if node.kind() == NodeKind::Element && node.name().is_some_and(is_parameters) => {
            OutputParameters::read_parameter_document(node)?
        }
        Some(other) => {
            bail!(
                "XPTY0004",
                "expected a map or an element output:serialization-parameters, but found {}",
                other.describe()
            )
        }
    };
    let declares =
        parameters.get("standalone").is_some_and(|value| value != "omit") && !matches!(given, Some(Item::Map(_)));
    let omits = if declares { "no" } else { "yes" };
    for (name, default) in [("method", "xml"), ("indent", "no"), ("omit-xml-declaration", omits)] {
        if parameters.get(name).is_none() {
            parameters.set(name, default)?;
        }
    }
    xslc_xml::serialize_to_string(&parameters, input)
}

fn required_type(parameter: &str) -> &'static str {
    match parameter {
        "cdata-section-elements" | "suppress-indentation" => "xs:QName*",
        "html-version" => "xs:decimal?",
        "method" | "json-node-output-method" => "xs:anyAtomicType?",
        "doctype-public" | "doctype-system" | "encoding" | "item-separator" | "media-type" | "normalization-form"
        | "version" => "xs:string?",
        _ => "xs:boolean?",
    }
}

/// The parameters that a map gives by the option parameter conventions.
pub(crate) fn parameters_from_map(map: &Map) -> Result<OutputParameters> {
    let options = Options(Some(map));
    let mut parameters = OutputParameters::default();
    for name in OutputParameters::NAMES {
        let Some(value) = options.get(name, required_type(name))?.filter(|value| !value.is_empty()) else { continue };
        let written = |item: &Item| match item.as_atomic() {
            Some(Atomic::QName(name)) => Ok(name.expanded()),
            Some(value) if value.as_str().is_some() || !name.ends_with("method") => Ok(value.lexical().into_owned()),
            _ => bail!("XPTY0004", "the option `{name}` takes a string or a QName, but is {}", item.describe()),
        };
        parameters.set(name, &value.iter().map(|item| written(&item)).collect::<Result<Vec<_>>>()?.join(" "))?;
    }
    let characters = options.get("use-character-maps", "map(xs:string, xs:string)?")?;
    if let Some(Item::Map(characters)) = characters.as_ref().and_then(Sequence::as_one) {
        for (key, replacement) in characters.iter() {
            let Ok(c) = key.lexical().parse() else {
                bail!("SEPM0016", "a key of a character map must be one character, unlike \"{}\"", key.lexical());
            };
            for item in replacement.iter() {
                parameters.map_character(c, &item.string_value()?);
            }
        }
    }
    Ok(parameters)
}
