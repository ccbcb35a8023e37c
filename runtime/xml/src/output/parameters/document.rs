//! Serialization parameters from an `output:serialization-parameters` element (Serialization 3.1 §3.1).

use super::{OutputParameters, canonical_names};
use std::collections::HashSet;
use xslc_model::{Node, NodeKind, QName, Result, bail, error, lexical};

const OUTPUT: &str = "http://www.w3.org/2010/xslt-xquery-serialization";

fn elements(parent: &Node) -> Result<Vec<(QName, Node)>> {
    if parent.children().any(|child| child.kind() == NodeKind::Text && !lexical::is_blank(child.string_value())) {
        bail!("SEPM0017", "`{}` cannot contain text", parent.lexical_name());
    }
    let elements = parent.children().filter(|child| child.kind() == NodeKind::Element);
    Ok(elements.filter_map(|child| Some((child.name()?.clone(), child))).collect())
}

/// The values of the attributes that an element must have. It may have others only in a foreign namespace.
fn attributes<'n, const N: usize>(element: &'n Node, names: [&str; N]) -> Result<[&'n str; N]> {
    let is_allowed = |name: &QName| if name.has_uri() { name.uri() != OUTPUT } else { names.contains(&name.local()) };
    if let Some(stray) = element.attributes().find(|attribute| !is_allowed(attribute.name)) {
        bail!("SEPM0017", "`{}` cannot have the attribute `{}`", element.lexical_name(), stray.name);
    }
    if let Some(missing) = names.iter().find(|name| element.attribute("", name).is_none()) {
        bail!("SEPM0017", "`{}` needs the attribute `{missing}`", element.lexical_name());
    }
    Ok(names.map(|name| element.attribute("", name).unwrap_or_default()))
}

impl OutputParameters {
    /// Reads the element, or a document that has it as its root.
    pub fn read_parameter_document(element: &Node) -> Result<OutputParameters> {
        let root = match element.kind() {
            NodeKind::Document => element.children().find(|child| child.kind() == NodeKind::Element),
            kind => (kind == NodeKind::Element).then(|| element.clone()),
        };
        let Some(root) = root.filter(|it| it.name().is_some_and(|name| name.is(OUTPUT, "serialization-parameters")))
        else {
            bail!("SEPM0017", "serialization parameters must be in an element Q{{{OUTPUT}}}serialization-parameters");
        };
        attributes(&root, [])?;
        let children = elements(&root)?;
        let mut seen = HashSet::new();
        for (name, _) in &children {
            if !seen.insert(name) {
                bail!("SEPM0019", "the serialization parameter `{name}` is given twice");
            }
        }
        let mut parameters = OutputParameters::default();
        for (name, child) in &children {
            match (name.uri(), name.local()) {
                (OUTPUT, "use-character-maps") => parameters.read_character_maps(child)?,
                (OUTPUT, local) => parameters.read_parameter(local, child)?,
                ("", _) => bail!("SEPM0017", "the serialization parameter `{name}` must be in the namespace {OUTPUT}"),
                _ => {}
            }
        }
        Ok(parameters)
    }

    fn read_parameter(&mut self, name: &str, element: &Node) -> Result<()> {
        let [value] = attributes(element, ["value"])?;
        let namespaces = element.namespaces();
        if !elements(element)?.is_empty() {
            bail!("SEPM0017", "`{}` must be empty", element.lexical_name());
        }
        let resolved = match name {
            "cdata-section-elements" | "suppress-indentation" => {
                canonical_names(value, namespaces, namespaces.uri("").unwrap_or_default())
            }
            "method" | "json-node-output-method" => canonical_names(value, namespaces, ""),
            _ => Some(value.into()),
        };
        let value = resolved.ok_or_else(|| error!("SEPM0017", "`{name}` has a bad name or prefix in \"{value}\""))?;
        self.set(name, &value).map_err(|error| error.with_code("SEPM0017"))
    }

    fn read_character_maps(&mut self, element: &Node) -> Result<()> {
        attributes(element, [])?;
        for (name, child) in elements(element)? {
            if name.has_uri() && name.uri() != OUTPUT {
                continue;
            }
            if !name.is(OUTPUT, "character-map") {
                bail!("SEPM0017", "`{name}` cannot be in `{}`", element.lexical_name());
            }
            let [character, replacement] = attributes(&child, ["character", "map-string"])?;
            let Ok(c) = character.parse::<char>() else {
                bail!("SEPM0017", "a character map maps one character, not \"{character}\"");
            };
            if self.characters.insert(c, replacement.into()).is_some() {
                bail!("SEPM0018", "the character \"{c}\" is mapped twice");
            }
        }
        Ok(())
    }
}
