//! Stylesheet levels: `xsl:include` and `xsl:import` (XSLT 3.0 §3.11).

use super::reader::read_module;
use super::statics::Statics;
use crate::diagnostics::{Errors, Sources};
use crate::input::{Options, Stylesheet};
use crate::libxslt;
use crate::stylesheet::{
    Attribute, Child, Declared, Element, Modules, Settings, grammar, is_declaration, is_exslt_function,
};
use std::sync::Arc;
use xslc_model::{Namespaces, QName, Str, ns, uri};
use xslc_xpath::{Diagnostic, Span};

/// How many modules one package may have. A module counts each time that it is included or imported.
const MAX_MODULES: usize = 20_000;

/// How long a chain of modules that include or import each other may be.
const MAX_CHAIN: usize = MAX_MODULES / 100;

#[derive(Clone, Copy, Default)]
struct Precedence {
    own: u32,
    /// The lowest among the levels that this one imports.
    lowest_import: u32,
}

/// A declaration whose precedence is not known yet.
struct Pending {
    element: Element,
    level: usize,
    module: usize,
}

struct Ancestor {
    uri: String,
    is_imported: bool,
}

pub(super) struct Loader<'a> {
    pub options: &'a Options,
    pub sources: &'a mut Sources,
    pub errors: &'a Errors,
    pub statics: Statics<'a>,
    /// For each stylesheet level, its precedence, once it has been read to its end.
    levels: Vec<Option<Precedence>>,
    declarations: Vec<Pending>,
    /// The modules being read, the principal one first.
    ancestors: Vec<Ancestor>,
    /// How many have been read.
    modules: usize,
    type_annotations: Option<Str>,
    /// Of the level being read.
    exclusions: libxslt::Exclusions,
}

/// The stylesheet that a simplified one stands for (XSLT 3.0 §3.8).
fn expand_simplified(literal: Element, version: Attribute) -> Element {
    let span = literal.span;
    let element = |local, attribute, child| Element {
        name: QName::new("xsl", ns::XSL, local),
        is_xslt: true,
        namespaces: Namespaces::NONE,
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
    /// Reads a stylesheet level, and gives its outermost element without the children.
    fn level(&mut self, root: Element) -> Element {
        let level = self.levels.len();
        let lowest_import = self.finished_levels();
        self.levels.push(None);
        let outer = std::mem::take(&mut self.exclusions);
        let root = self.module(root, level);
        self.exclusions = outer;
        self.levels[level] = Some(Precedence { own: self.finished_levels(), lowest_import });
        root
    }

    fn finished_levels(&self) -> u32 {
        self.levels.iter().flatten().count() as u32
    }

    fn outermost(&self, root: Element) -> Element {
        let is_principal = self.modules == 0;
        let code = match (root.kind(), root.standard_attribute("version").cloned()) {
            ("stylesheet" | "transform", _) => return root,
            ("package", _) if is_principal => return root,
            ("", Some(version)) => return expand_simplified(root, version),
            _ if !is_principal => "XTSE0165",
            ("", None) => "XTSE0150",
            _ => "XTSE0010",
        };
        let message = format!("`{}` cannot be the outermost element of a stylesheet module", root.name);
        let hint = format!("use `xsl:stylesheet`, in the namespace \"{}\"", ns::XSL);
        self.errors.add(Diagnostic::error(code, root.span, message).with_hint(hint));
        Element { attributes: Vec::new(), children: Vec::new(), is_xslt: false, ..root }
    }

    fn module(&mut self, root: Element, level: usize) -> Element {
        let mut root = self.outermost(root);
        if self.options.libxslt_habits {
            libxslt::adapt_root(&mut root);
        }
        self.modules += 1;
        let module = self.modules;
        let is_included = self.prepare(&mut root, &Arc::new(Settings { version: 3.0, ..Settings::default() }));
        let mut children = std::mem::take(&mut root.children);
        if is_included {
            self.check_type_annotations(&root);
        } else {
            children.clear();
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
        let Some(own) = root.token("input-type-annotations").filter(|own| *own != "unspecified") else { return };
        let first = self.type_annotations.get_or_insert_with(|| own.into());
        if first != own {
            let message = "another module asks for the opposite";
            self.errors.report("XTSE0265", root.span_of("input-type-annotations"), message);
        }
    }

    fn declaration(&mut self, mut element: Element, root: &Element, level: usize, module: usize) {
        let is_ours = is_exslt_function(&element) || element.name.local() == "type-alias";
        let is_from_later_version =
            |element: &Element, is_forwards| element.is_xslt && is_forwards && !is_declaration(element.kind());
        let is_ignored = is_from_later_version(&element, root.is_forwards_compatible() && !element.has("version"));
        if self.has_habits(&element, &root.settings) && libxslt::is_later(&element) {
            let is_forwards_compatible = self.options.all_is_version_1 || root.settings.version > 1.0;
            if !is_forwards_compatible {
                self.errors.report("XTSE0010", element.span, format!("XSLT 1.0 has no element `{}`", element.name));
            }
            return;
        }
        let is_user_data = !element.is_xslt && element.name.has_uri() && !is_ours;
        if is_ignored || is_user_data {
            return;
        }
        let is_included = self.prepare(&mut element, &root.settings);
        if !is_included || is_from_later_version(&element, element.is_forwards_compatible()) {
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
            "variable" | "param" if element.is("static") => {
                self.statics.declare(&element, level, |other| self.levels[other].is_some())
            }
            _ => {}
        }
        if self.options.libxslt_habits && element.is_backwards_compatible() {
            libxslt::adapt_declaration(&mut element, root, &self.exclusions, self.sources);
        }
        self.declarations.push(Pending { element, level, module });
    }

    fn include(&mut self, element: &Element, level: usize) {
        grammar::check_declaration(element, self.errors);
        let Some(href) = element.attribute("href") else { return };
        let module = Ancestor { uri: element.absolute(href.token()), is_imported: element.kind() == "import" };
        if let Some(error) = self.refusal_to_read(&module, href.span) {
            return self.errors.add(error);
        }
        let stylesheet = Stylesheet::Uri(module.uri.clone());
        let root = match read_module(&stylesheet, Some(href.token()), self.options, self.sources) {
            Ok(root) => root,
            Err(error) => {
                let place = error.location.as_ref().map(|at| format!("{at}: ")).unwrap_or_default();
                let message = format!("cannot read this module: {place}{}", error.message);
                let cause = Diagnostic::from_error(&error, href.span);
                return self.errors.add(Diagnostic { code: "XTSE0165".into(), message, ..cause });
            }
        };
        let is_imported = module.is_imported;
        self.ancestors.push(module);
        if is_imported {
            self.level(root);
        } else {
            self.module(root, level);
        }
        self.ancestors.pop();
    }

    /// The error for a module that is being read already, or that is one too many.
    fn refusal_to_read(&self, module: &Ancestor, span: Span) -> Option<Diagnostic> {
        if let Some(start) = self.ancestors.iter().position(|ancestor| ancestor.uri == module.uri) {
            let cycle: Vec<_> = self.ancestors[start..].iter().chain([module]).collect();
            let code = if cycle.iter().skip(1).any(|it| it.is_imported) { "XTSE0210" } else { "XTSE0180" };
            let uris: Vec<_> = cycle.iter().map(|it| uri::for_display(&it.uri)).collect();
            let message = format!("a module includes or imports itself: {}", uris.join(" → "));
            return Some(Diagnostic::error(code, span, message));
        }
        if self.modules >= MAX_MODULES || self.ancestors.len() >= MAX_CHAIN {
            let message = format!("modules are over the limit of {MAX_MODULES}, or of {MAX_CHAIN} in a chain");
            return Some(Diagnostic::error("XSLC0005", span, message));
        }
        None
    }
}

/// Reads the modules of a package, from the outermost element of its principal one.
pub(crate) fn load(
    root: Element,
    options: &Options,
    statics: Statics,
    sources: &mut Sources,
    errors: &Errors,
) -> Modules {
    let principal =
        sources.module(root.span).map(|module| Ancestor { uri: module.uri.to_string(), is_imported: false });
    let mut loader = Loader {
        options,

        sources,
        errors,
        statics,
        levels: Vec::new(),
        declarations: Vec::new(),
        ancestors: Vec::from_iter(principal),
        modules: 0,
        type_annotations: None,
        exclusions: libxslt::Exclusions::default(),
    };
    let root = loader.level(root);
    let mut declarations = Vec::with_capacity(loader.declarations.len());
    for Pending { element, level, module } in loader.declarations {
        let Precedence { own: precedence, lowest_import } = loader.levels[level].unwrap_or_default();
        declarations.push(Declared { element, precedence, lowest_import, is_in_principal_level: level == 0, module });
    }
    Modules { root, declarations, static_values: loader.statics.into_values() }
}
