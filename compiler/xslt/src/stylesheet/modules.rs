//! Stylesheet levels: `xsl:include` and `xsl:import` (XSLT 3.0 §3.11).

use super::statics::StaticVariable;
use super::{Attribute, Child, Element, Errors, Settings, grammar, read_module};
use crate::sources::Sources;
use crate::{Compiler, Stylesheet, libxslt};
use std::sync::Arc;
use xslc_model::{QName, Sequence, ns, uri};
use xslc_xpath::Diagnostic;

/// How many modules one package may have. A module counts each time that it is included or imported.
const MAX_MODULES: usize = 20_000;

/// A declaration, with its import precedence.
pub(crate) struct Declared {
    pub element: Element,
    pub precedence: u32,
    /// The lowest precedence among the levels that its own imports.
    pub lowest_import: u32,
    pub is_in_principal_level: bool,
    /// Tells modules apart.
    pub module: usize,
}

pub(crate) struct Modules {
    /// The outermost element of the principal module, without its children.
    pub root: Element,
    /// In declaration order.
    pub declarations: Vec<Declared>,
    pub static_values: Vec<(QName, Sequence)>,
}

pub(super) struct Loader<'a> {
    pub compiler: &'a Compiler,
    pub static_parameters: &'a [(QName, Sequence)],
    pub sources: &'a mut Sources,
    pub errors: &'a Errors,
    pub statics: Vec<StaticVariable>,
    /// For each level that has been read to its end: its precedence, and the lowest that it imports.
    pub levels: Vec<Option<(u32, u32)>>,
    /// With their level and module.
    declarations: Vec<(Element, usize, usize)>,
    /// The modules being read, each with whether it was imported.
    ancestors: Vec<(String, bool)>,
    modules: usize,
    type_annotations: Option<xslc_model::Str>,
    /// Of the level being read.
    exclusions: libxslt::Exclusions,
}

/// The stylesheet that a simplified one stands for (XSLT 3.0 §3.8).
fn expand_simplified(literal: Element, version: Attribute) -> Element {
    let span = literal.span;
    let element = |local, attribute, child| Element {
        name: QName::new("xsl", ns::XSL, local),
        is_xslt: true,
        namespaces: xslc_model::Namespaces::NONE,
        attributes: vec![attribute],
        children: vec![Child::Element(child)],
        span,
        settings: Arc::default(),
    };
    let template =
        element("template", Attribute { name: QName::plain("match"), value: "/".into(), span, is_id: false }, literal);
    element("stylesheet", Attribute { name: QName::plain("version"), ..version }, template)
}

impl Loader<'_> {
    fn level(&mut self, root: Element) -> Element {
        let level = self.levels.len();
        let lowest = self.levels.iter().flatten().count() as u32;
        self.levels.push(None);
        let outer = std::mem::take(&mut self.exclusions);
        let root = self.module(root, level);
        self.exclusions = outer;
        self.levels[level] = Some((self.levels.iter().flatten().count() as u32, lowest));
        root
    }

    fn outermost(&self, root: Element) -> Element {
        let is_principal = self.modules == 0;
        match (root.kind(), root.standard_attribute("version").cloned()) {
            ("stylesheet" | "transform", _) => return root,
            ("package", _) if is_principal => return root,
            ("", Some(version)) => return expand_simplified(root, version),
            (kind, _) => {
                let code = if !is_principal {
                    "XTSE0165"
                } else if kind.is_empty() {
                    "XTSE0150"
                } else {
                    "XTSE0010"
                };
                let error = Diagnostic::error(
                    code,
                    root.span,
                    format!("`{}` cannot be the outermost element of a stylesheet module", root.name),
                );
                self.errors.add(error.with_hint(format!("use `xsl:stylesheet`, in the namespace \"{}\"", ns::XSL)));
            }
        }
        Element { attributes: Vec::new(), children: Vec::new(), is_xslt: false, ..root }
    }

    fn module(&mut self, root: Element, level: usize) -> Element {
        let mut root = self.outermost(root);
        if self.compiler.libxslt_habits {
            libxslt::adapt_root(&mut root);
        }
        self.modules += 1;
        let module = self.modules;
        let is_included = self.prepare(&mut root, &Arc::new(Settings { version: 3.0, ..Settings::default() }));
        let children = std::mem::take(&mut root.children).into_iter().filter(|_| is_included);
        if is_included {
            self.check_type_annotations(&root);
        } else {
            self.inherit(&mut root, &Arc::default());
        }
        grammar::check_attributes(&root, self.errors);
        self.exclusions.add_those_of(&root);
        for child in children {
            match child {
                Child::Text(_, span) => {
                    self.errors.report("XTSE0120", span, "text cannot stand among the declarations of a stylesheet")
                }
                Child::Element(element) => self.declaration(element, &root, level, module),
            }
        }
        root
    }

    fn check_type_annotations(&mut self, root: &Element) {
        if let Some(own) = root.token("input-type-annotations").filter(|own| *own != "unspecified")
            && self.type_annotations.get_or_insert_with(|| own.into()) != own
        {
            self.errors.report(
                "XTSE0265",
                root.span_of("input-type-annotations"),
                "another module asks for the opposite",
            );
        }
    }

    fn declaration(&mut self, mut element: Element, root: &Element, level: usize, module: usize) {
        let is_ours =
            element.name.is(crate::declarations::EXSLT_FUNCTIONS, "function") || element.name.local() == "type-alias";
        let is_from_later_version =
            |element: &Element, is_forwards| element.is_xslt && is_forwards && !grammar::is_declaration(element.kind());
        let is_ignored = is_from_later_version(&element, root.is_forwards_compatible() && !element.has("version"));
        if self.has_habits(&element, &root.settings) && libxslt::is_later(&element) {
            let is_forwards_compatible = self.compiler.all_is_version_1 || root.settings.version > 1.0;
            if !is_forwards_compatible {
                self.errors.report("XTSE0010", element.span, format!("XSLT 1.0 has no element `{}`", element.name));
            }
            return;
        }
        if is_ignored
            || (!element.is_xslt && element.name.has_uri() && !is_ours)
            || !self.prepare(&mut element, &root.settings)
        {
            return;
        }
        if is_from_later_version(&element, element.is_forwards_compatible()) {
            return;
        }
        self.prepare_children(&mut element);
        match element.kind() {
            "" if !element.name.has_uri() => {
                return self.errors.report("XTSE0130", element.span, "a top-level element must be in a namespace");
            }
            "import-schema" => return self.errors.report("XTSE1650", element.span, grammar::NO_SCHEMA),
            "include" | "import" => return self.include(&element, level),
            "expose" if root.kind() != "package" => {
                return self.errors.report("XTSE0010", element.span, "`xsl:expose` belongs in `xsl:package`");
            }
            "variable" | "param" if element.is("static") => self.declare_static(&element, level),
            _ => {}
        }
        if self.compiler.libxslt_habits && element.is_backwards_compatible() {
            libxslt::adapt_declaration(&mut element, root, &self.exclusions, self.sources);
        }
        self.declarations.push((element, level, module));
    }

    fn include(&mut self, element: &Element, level: usize) {
        grammar::check_declaration(element, self.errors);
        let Some(href) = element.attribute("href") else { return };
        let absolute = element.absolute(href.token());
        let is_import = element.kind() == "import";
        if let Some(start) = self.ancestors.iter().position(|(ancestor, _)| *ancestor == absolute) {
            let has_import = is_import || self.ancestors[start + 1..].iter().any(|(_, is_import)| *is_import);
            let cycle: Vec<_> = self.ancestors[start..]
                .iter()
                .map(|(uri, _)| uri)
                .chain([&absolute])
                .map(|it| uri::for_display(it))
                .collect();
            let code = if has_import { "XTSE0210" } else { "XTSE0180" };
            return self.errors.report(
                code,
                href.span,
                format!("a module includes or imports itself: {}", cycle.join(" → ")),
            );
        }
        if self.modules >= MAX_MODULES || self.ancestors.len() >= MAX_MODULES / 100 {
            return self.errors.report(
                "XSLC0005",
                href.span,
                format!("modules are over the limit of {MAX_MODULES}, or of {} in a chain", MAX_MODULES / 100),
            );
        }
        match read_module(&Stylesheet::Uri(absolute.clone()), Some(href.token()), self.compiler, self.sources) {
            Ok(root) => {
                self.ancestors.push((absolute, is_import));
                drop(if is_import { self.level(root) } else { self.module(root, level) });
                self.ancestors.pop();
            }
            Err(error) => {
                let place = error.location.as_ref().map(|at| format!("{at}: ")).unwrap_or_default();
                let message = format!("cannot read this module: {place}{}", error.message);
                self.errors.add(Diagnostic {
                    code: "XTSE0165".into(),
                    message,
                    ..Diagnostic::from_error(&error, href.span)
                });
            }
        }
    }
}

/// Reads the modules of a package, from the outermost element of its principal one.
pub(crate) fn load(
    root: Element,
    compiler: &Compiler,
    static_parameters: &[(QName, Sequence)],
    sources: &mut Sources,
    errors: &Errors,
) -> Modules {
    let ancestors = sources.module(root.span).map(|module| (module.uri.to_string(), false)).into_iter().collect();
    let (statics, levels, declarations) = Default::default();
    let mut loader = Loader {
        compiler,
        static_parameters,
        sources,
        errors,
        statics,
        levels,
        declarations,
        ancestors,
        modules: 0,
        type_annotations: None,
        exclusions: libxslt::Exclusions::default(),
    };
    let root = loader.level(root);
    let declared = |(element, level, module): (Element, usize, usize)| {
        let (precedence, lowest_import) = loader.levels[level].unwrap_or_default();
        Declared { element, precedence, lowest_import, is_in_principal_level: level == 0, module }
    };
    let static_values = loader.statics.into_iter().map(|variable| (variable.name, variable.value)).collect();
    Modules { root, declarations: loader.declarations.into_iter().map(declared).collect(), static_values }
}
