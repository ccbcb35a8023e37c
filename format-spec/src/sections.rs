//! What the sections of a package hold.

use crate::tree::{Body, ComponentId, FocusRequirement};
use crate::{DecimalFormat, FunctionType, KindSet, NameTest, NodeTest, QName, Str};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The section that holds the [`Manifest`].
pub const MANIFEST: u32 = 0;
/// The section that holds a list of [`Module`]s.
pub const MODULES: u32 = 1;
/// The section that holds a list of [`Symbol`]s.
pub const SYMBOLS: u32 = 2;
/// The section that holds a list of [`Resource`]s, sorted by URI.
pub const RESOURCES: u32 = 3;
/// The first [`Component`]. Global variables come first.
pub const FIRST_COMPONENT: u32 = 4;

macro_rules! sections {
    ($($item:item)*) => { $(#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)] $item)* };
}

sections! {
    /// What every run needs.
    pub struct Manifest {
        /// Whether URIs are relative to the package, which then stands in for the principal stylesheet.
        pub portable: bool,
        /// In a portable package, the folders that the stylesheet names on its way back to the principal module,
        /// as in `../manpages/map.xml`; outermost first.
        pub own_folders: Vec<Str>,
        /// Whether the principal module is XSLT 1.0, which changes some serialization defaults.
        pub backwards_compatible: bool,
        pub globals: u32,
        /// The number of components, globals included.
        pub components: u32,
        pub default_mode: ComponentId,
        pub unnamed_mode: ComponentId,
        pub required_parameters: Vec<QName>,
        pub global_context_item: FocusRequirement,
        /// What a run in the default mode needs of its source, if not all of it.
        pub projection: Option<crate::projection::Projection>,
        /// One for each XSLT package that was linked in, the top-level one first.
        pub packages: Vec<LocalDeclarations>,
    }

    /// The declarations that are local to one XSLT package (XSLT 3.0 §3.5.5).
    #[derive(Default)]
    pub struct LocalDeclarations {
        pub keys: Vec<(QName, ComponentId)>,
        pub accumulators: Vec<(QName, ComponentId)>,
        pub decimal_formats: Vec<(Option<QName>, DecimalFormat)>,
        pub outputs: Vec<OutputDefinition>,
        /// Whether to strip space in elements of a name; the first test that matches decides.
        pub whitespace: Vec<(NameTest, bool)>,
    }

    #[derive(Default)]
    pub struct OutputDefinition {
        pub name: Option<QName>,
        /// Serialization parameters, with names in their values expanded.
        pub properties: Vec<(Str, Str)>,
        pub character_map: Vec<(Str, Str)>,
    }

    /// A stylesheet module, or a part of one that has its own base URI.
    pub struct Module {
        pub uri: Str,
        pub base_uri: Option<Str>,
        pub package: u32,
    }

    #[derive(Copy, Eq, Hash, PartialOrd, Ord)]
    pub enum SymbolKind {
        Template,
        Function(u32),
        Mode,
        Variable,
        Parameter,
    }

    /// A component that can be found by name at run time.
    pub struct Symbol {
        pub kind: SymbolKind,
        pub name: QName,
        /// The XSLT package in which the name is visible.
        pub package: u32,
        /// Whether it can be an entry point, or be called by `xsl:evaluate`.
        pub public: bool,
        pub component: ComponentId,
    }

    pub enum ResourceContent {
        /// The section of a file's bytes, and that of its ready tree if it is XML.
        File { bytes: u32, tree: Option<u32> },
        /// The section of a whole package for `fn:transform`, and the static parameters that it was built with.
        Stylesheet { package: u32, static_parameters: Str },
        /// The section of the same stylesheet as a library package.
        Library(u32),
        /// For keys, the sections of their indexes over the tree with the same URI.
        Keys(Vec<(ComponentId, u32)>),
    }

    pub struct Resource {
        pub uri: Str,
        pub content: ResourceContent,
    }

    #[derive(Copy, Eq)]
    pub enum OnNoMatch {
        TextOnlyCopy,
        ShallowCopy,
        DeepCopy,
        ShallowSkip,
        DeepSkip,
        Fail,
    }

    pub struct Rule {
        /// The kinds of node that it can match; bit 7 stands for items that are not nodes.
        pub kinds: KindSet,
        pub name: Option<QName>,
        /// What must hold beyond kind and name.
        pub pattern: Option<ComponentId>,
        pub template: ComponentId,
        /// Equal for rules of the same import precedence and priority.
        pub rank: u32,
        pub precedence: u32,
        /// The lowest precedence among the modules that the rule's stylesheet level imports.
        pub lowest_import: u32,
    }

    pub struct Mode {
        pub name: Option<QName>,
        pub streamable: bool,
        pub on_no_match: OnNoMatch,
        pub fail_on_multiple_match: bool,
        pub warn_on_no_match: bool,
        pub warn_on_multiple_match: bool,
        /// `typed="yes"`: untyped elements and attributes are an error.
        pub requires_typed: bool,
        pub accumulators: Vec<ComponentId>,
        /// The best rule first.
        pub rules: Vec<Rule>,
    }

    pub enum Declaration {
        /// One root. The text names it in messages.
        Template(Str),
        /// One root; the arguments are in the first slots.
        Function { name: QName, signature: Arc<FunctionType>, memo: bool },
        /// One root.
        Global(QName),
        /// One root, a boolean.
        Pattern,
        /// One root.
        AttributeSet(QName),
        /// For each test, two roots: the pattern, which only nodes that pass the test can match, and the key values.
        Key { name: QName, composite: bool, as_strings: bool, collation: Option<Str>, candidates: Vec<NodeTest> },
        /// The initial value, then a pattern and a new value for each rule; `$value` is in slot 0.
        Accumulator { name: QName, streamable: bool, is_end_phase: Vec<bool> },
        /// No roots.
        Mode(Mode),
    }
}

impl Mode {
    /// With no rules, and the defaults of `xsl:mode`.
    pub fn new(name: Option<QName>) -> Mode {
        Mode {
            name,
            streamable: false,
            on_no_match: OnNoMatch::TextOnlyCopy,
            fail_on_multiple_match: false,
            warn_on_no_match: false,
            warn_on_multiple_match: false,
            requires_typed: false,
            accumulators: Vec::new(),
            rules: Vec::new(),
        }
    }
}

impl Rule {
    /// In [`Rule::kinds`], the items that are not nodes.
    pub const OTHER_ITEMS: KindSet = KindSet(0x80);
}

impl Declaration {
    pub fn roots(&self) -> usize {
        match self {
            Declaration::Key { candidates, .. } => 2 * candidates.len(),
            Declaration::Accumulator { is_end_phase, .. } => 1 + 2 * is_end_phase.len(),
            Declaration::Mode(_) => 0,
            _ => 1,
        }
    }

    /// How many of the first slots the caller fills.
    pub fn arguments(&self) -> usize {
        match self {
            Declaration::Function { signature, .. } => signature.parameters.len(),
            Declaration::Accumulator { .. } => 1,
            _ => 0,
        }
    }

    /// Rewrites every component that the declaration refers to.
    pub fn relink(&mut self, relink: &mut dyn FnMut(&mut ComponentId)) {
        if let Declaration::Mode(mode) = self {
            for rule in &mut mode.rules {
                if let Some(pattern) = &mut rule.pattern {
                    relink(pattern);
                }
                relink(&mut rule.template);
            }
            for accumulator in &mut mode.accumulators {
                relink(accumulator);
            }
        }
    }

    /// A phrase for messages.
    pub fn describe(&self) -> String {
        match self {
            Declaration::Template(label) => format!("template {label}"),
            Declaration::Function { name, signature, .. } => format!("function {name}#{}", signature.parameters.len()),
            Declaration::Global(name) => format!("variable ${name}"),
            Declaration::Pattern => "pattern".into(),
            Declaration::AttributeSet(name) => format!("attribute set {name}"),
            Declaration::Key { name, .. } => format!("key {name}"),
            Declaration::Accumulator { name, .. } => format!("accumulator {name}"),
            Declaration::Mode(Mode { name: Some(name), .. }) => format!("mode {name}"),
            Declaration::Mode(_) => "the unnamed mode".into(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Component {
    pub declaration: Declaration,
    pub body: Body,
}
