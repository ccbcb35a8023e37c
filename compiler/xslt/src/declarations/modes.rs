//! Modes, whether they are declared or only used (XSLT 3.0 §6.6).

use super::builder::{Group, PackageBuilder, SourceDeclaration};
use crate::diagnostics::Errors;
use crate::input::Streamability;
use crate::packages::visibility::declared_visibility;
use crate::program::Definition;
use crate::stylesheet::{Attribute, Element, check_name, check_unreserved};
use xslc_format::library::{Contract, Member, MemberKind, Visibility};
use xslc_format::sections::{Declaration, Mode, OnNoMatch};
use xslc_model::{QName, lexical};
use xslc_xpath::Span;

/// The `mode` attribute of a template rule.
pub(super) enum ModeList {
    All,
    /// `None` is the unnamed mode.
    Listed(Vec<Option<QName>>),
}

pub(super) fn modes_of(element: &Element, errors: &Errors) -> ModeList {
    let default_mode = || element.settings.default_mode.clone();
    let Some(list) = element.attribute("mode") else { return ModeList::Listed(vec![default_mode()]) };
    let tokens: Vec<_> = lexical::tokens(&list.value).collect();
    if tokens == ["#all"] {
        return ModeList::All;
    }
    let mut modes = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let mode = match *token {
            "#default" => default_mode(),
            "#unnamed" => None,
            _ => {
                let Some(name) = check_name(element, list, token, "XTSE0550", errors) else { continue };
                check_unreserved(&name, list, errors);
                Some(name)
            }
        };
        if tokens[..index].contains(token) {
            errors.report("XTSE0550", list.span, format!("`{token}` is listed twice"));
        }
        if !modes.contains(&mode) {
            modes.push(mode);
        }
    }
    if tokens.is_empty() {
        errors.report("XTSE0550", list.span, "the list of modes is empty");
    }
    ModeList::Listed(modes)
}

/// Adds the modes that an element names, but for those in the `mode` attribute of a template rule.
fn add_mentioned_modes(element: &Element, names: &mut Vec<QName>) {
    if let Some(name) = &element.settings.default_mode {
        names.push(name.clone());
    }
    if element.kind() == "apply-templates"
        && let Some(name) = element.qname("mode")
    {
        names.push(name);
    }
}

impl<'a> PackageBuilder<'a> {
    fn mode(&self, name: Option<QName>, group: &[SourceDeclaration<'a>]) -> Mode {
        let token = |name| {
            self.prevailing(group, name, "XTSE0545", |_, it: &Attribute| {
                it.as_flag().map_or(it.token(), |flag| if flag { "yes" } else { "no" })
            })
        };
        let is_streamable = token("streamable") == Some("yes");
        let accumulators = self.prevailing(group, "use-accumulators", "XTSE0545", |element, _| {
            self.scope.used_accumulators(element, is_streamable, self.errors)
        });
        Mode {
            streamable: is_streamable && self.scope.options.streamability != Streamability::Off,
            on_no_match: match token("on-no-match") {
                Some("shallow-copy") => OnNoMatch::ShallowCopy,
                Some("deep-copy") => OnNoMatch::DeepCopy,
                Some("shallow-skip") => OnNoMatch::ShallowSkip,
                Some("deep-skip") => OnNoMatch::DeepSkip,
                Some("fail") => OnNoMatch::Fail,
                _ => OnNoMatch::TextOnlyCopy,
            },
            fail_on_multiple_match: token("on-multiple-match") == Some("fail"),
            warn_on_no_match: token("warning-on-no-match") == Some("yes"),
            warn_on_multiple_match: token("warning-on-multiple-match") == Some("yes"),
            requires_typed: matches!(token("typed"), Some("yes" | "strict" | "lax")),
            accumulators: accumulators.unwrap_or_default(),
            ..Mode::new(name)
        }
    }

    fn declare_mode(&mut self, name: Option<QName>, group: &[SourceDeclaration<'a>], span: Span) {
        let mode = self.mode(name.clone(), group);
        let declared =
            self.prevailing(group, "visibility", "XTSE0545", |element, _| declared_visibility(element)).flatten();
        let component = self.define(Definition::new(Declaration::Mode(mode), Vec::new(), span));
        let is_explicit = self.root.kind() == "package";
        if group.is_empty() && is_explicit && self.root.flag("declared-modes") != Some(false) {
            self.scope.undeclared_modes.insert(component);
        }
        let Some(name) = name else {
            if declared.is_some_and(|visibility| visibility != Visibility::Private) {
                self.errors.report("XTSE0020", span, "the unnamed mode is always private");
            }
            self.scope.unnamed_mode = component;
            return;
        };
        let visibility = if group.is_empty() && !is_explicit {
            Visibility::Private
        } else {
            self.visibility(MemberKind::Mode, &name, declared)
        };
        self.scope.add(
            Member { kind: MemberKind::Mode, name, visibility, component, contract: Contract::default() },
            span,
            self.errors,
        );
    }

    pub(super) fn declare_modes(&mut self) {
        let mut groups = self.grouped("mode");
        if groups.iter().all(|group| group.name.is_some()) {
            groups.push(Group { name: None, declarations: Vec::new() });
        }
        for Group { name, declarations } in groups {
            let span = declarations.last().map_or(self.root.span, |declaration| declaration.element.span);
            self.declare_mode(name, &declarations, span);
        }
        self.declare_implicit_modes();
        if let Some(attribute) = self.root.standard_attribute("default-mode") {
            // This reports it if the mode must be declared, and is not.
            self.scope.mode(self.root.settings.default_mode.as_ref(), attribute.span, self.errors);
        }
    }

    /// Declares the modes that are used without an `xsl:mode`.
    fn declare_implicit_modes(&mut self) {
        self.initial_modes = Vec::from_iter(self.root.settings.default_mode.clone());
        let mut of_rules = Vec::new();
        let mut mentioned = self.initial_modes.clone();
        // The errors in a list are reported when its rule is added.
        let ignored = Errors::default();
        for SourceDeclaration { element, overrides, .. } in self.declarations {
            let is_own_rule = element.kind() == "template" && element.has("match") && overrides.is_none();
            if is_own_rule && let ModeList::Listed(names) = modes_of(element, &ignored) {
                of_rules.extend(names.into_iter().flatten());
            }
            element.for_each(&mut |it| add_mentioned_modes(it, &mut mentioned));
        }
        for name in of_rules {
            if self.scope.find_mode(Some(&name)).is_none() {
                self.declare_mode(Some(name.clone()), &[], self.root.span);
                if !self.exposures.iter().any(|it| it.matches(MemberKind::Mode, &name)) {
                    self.initial_modes.push(name);
                }
            }
        }
        for name in mentioned {
            if self.scope.find_mode(Some(&name)).is_none() {
                self.declare_mode(Some(name), &[], self.root.span);
            }
        }
    }
}
