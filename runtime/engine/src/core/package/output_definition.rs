//! Output definitions (XSLT 3.0 §26).

use super::Sections;
use xslc_model::{QName, Result, Str, bail, lexical};
use xslc_xml::OutputParameters;

#[derive(Clone, Default)]
pub(crate) struct OutputDefinition {
    pub parameters: OutputParameters,
    build_tree: Option<bool>,
    /// Whether the result goes after what its file holds.
    pub appends: bool,
}

impl OutputDefinition {
    /// `None` if no `xsl:output` has that name.
    pub fn declared(package: &Sections, library: u32, name: Option<&QName>) -> Result<Option<OutputDefinition>> {
        let mut definition = OutputDefinition::default();
        definition.parameters.default_html4 = package.manifest.backwards_compatible;
        let outputs = &package.declarations(library)?.outputs;
        let Some(declared) = outputs.iter().find(|output| output.name.as_ref() == name) else {
            return Ok(name.is_none().then_some(definition));
        };
        definition.map_characters(&declared.character_map);
        for (name, value) in &declared.properties {
            definition.set(name, value)?;
        }
        Ok(Some(definition))
    }

    /// That of the principal result.
    pub fn unnamed(package: &Sections) -> Result<OutputDefinition> {
        Ok(OutputDefinition::declared(package, 0, None)?.unwrap_or_default())
    }

    pub fn map_characters(&mut self, map: &[(Str, Str)]) {
        for (characters, replacement) in map {
            for character in characters.chars() {
                self.parameters.map_character(character, replacement);
            }
        }
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match (name, lexical::trim(value)) {
            ("build-tree", "yes" | "true" | "1") => self.build_tree = Some(true),
            ("build-tree", "no" | "false" | "0") => self.build_tree = Some(false),
            ("build-tree", _) => bail!("SEPM0016", "`build-tree` takes yes or no, not \"{value}\""),
            ("item-separator", "#absent") => self.parameters.unset(name),
            _ => self.parameters.set(name, value)?,
        }
        Ok(())
    }

    /// Whether a property is a list of element names, which adds up across declarations.
    pub fn is_list(name: &str) -> bool {
        matches!(name, "cdata-section-elements" | "suppress-indentation")
    }

    pub fn add_to_list(&mut self, name: &str, more: &str) -> Result<()> {
        let earlier = self.parameters.get(name).unwrap_or_default();
        self.set(name, &format!("{earlier} {more}"))
    }

    /// Whether its method serializes a sequence as it is, and not as a document.
    pub fn takes_items(&self) -> bool {
        matches!(self.parameters.get("method").as_deref(), Some("json" | "adaptive"))
    }

    pub fn builds_tree(&self) -> bool {
        self.build_tree.unwrap_or_else(|| !self.takes_items())
    }
}
