//! How a document is read.

use std::sync::Arc;
use xslc_model::{Namespaces, Node, Result};

#[derive(Clone, Debug)]
pub struct ParseOptions {
    /// The document is a stylesheet, whose DTD and entities may be any local file.
    pub trusted: bool,
    pub xinclude: bool,
    /// Without one, `xpointer()` takes only plain location paths.
    pub path_evaluator: Option<Arc<dyn PathEvaluator>>,
    /// Gives each start tag its position, and sends `Note::Position` before each piece of text.
    pub positions: bool,
    /// With `positions`, also gives each start tag its line, and sends `Note::Line` before each other node.
    pub line_numbers: bool,
    /// Reads an external parsed entity instead of a document.
    pub fragment: bool,
    /// Reads the external subset and external parameter entities. On by default.
    pub load_dtd: bool,
    /// Skips a missing local DTD with a warning, as a remote one always is.
    pub skip_missing_dtd: bool,
    /// Supplies the attributes that the DTD has defaults for. On by default.
    pub default_attributes: bool,
    /// Keeps whitespace in elements that the DTD declares to hold elements only.
    pub keep_ignorable_whitespace: bool,
    /// Does as libxml2 does where it departs from the standards, or from Java.
    pub libxml2_habits: bool,
    /// The base URI of a document that has no URI of its own.
    pub base_uri: Option<String>,
    pub limits: XmlLimits,
}

impl Default for ParseOptions {
    fn default() -> Self {
        ParseOptions {
            trusted: false,
            xinclude: false,
            path_evaluator: None,
            positions: false,
            line_numbers: false,
            fragment: false,
            load_dtd: true,
            skip_missing_dtd: false,
            default_attributes: true,
            keep_ignorable_whitespace: false,
            libxml2_habits: false,
            base_uri: None,
            limits: XmlLimits::default(),
        }
    }
}

/// Bounds on what a document may cost.
#[derive(Clone, Copy, Debug)]
pub struct XmlLimits {
    /// Elements within elements.
    pub depth: usize,
    /// Bytes in a name or a namespace URI.
    pub name_length: usize,
    /// Attributes of one element.
    pub attributes: usize,
    /// Namespaces in scope at one element.
    pub namespaces: usize,
    /// Bytes in one tag, comment, processing instruction or DTD file. Text has no limit.
    pub markup_length: usize,
    /// Entities within entities, and inclusions within inclusions.
    pub entity_depth: usize,
    /// Entities, default attributes and repeated inclusions may add this many bytes to any document…
    pub growth_allowance: u64,
    /// …and this many more for each byte that has been read.
    pub growth_factor: u64,
}

impl Default for XmlLimits {
    fn default() -> Self {
        XmlLimits {
            depth: 50_000,
            name_length: 50_000,
            attributes: 10_000,
            namespaces: 1_000,
            markup_length: 256 << 20,
            entity_depth: 64,
            growth_allowance: 16 << 20,
            growth_factor: 50,
        }
    }
}

/// Evaluates the expressions of pointers. XPath is in crates that depend on this one.
pub trait PathEvaluator: std::fmt::Debug + Send + Sync {
    /// The nodes that an XPath 1.0 expression selects, with `root` as its context.
    fn select(&self, expression: &str, namespaces: &Namespaces, root: &Node) -> Result<Vec<Node>>;
}
