//! A package while its components are gathered, and the choice among declarations of one name (XSLT 3.0 §3.11.3).

use crate::diagnostics::Errors;
use crate::instructions::BodyCompiler;
use crate::packages::UsedPackages;
use crate::packages::visibility::Selector;
use crate::program::{Definition, id_of};
use crate::scope::Scope;
use crate::stylesheet::{Attribute, Element};
use hashbrown::HashMap;
use xslc_format::library::{Contract, Member};
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::QName;
use xslc_xpath::{Diagnostic, Span};

/// A declaration of this package, at the top level or in `xsl:override`.
#[derive(Clone, Copy)]
pub(super) struct SourceDeclaration<'a> {
    pub element: &'a Element,
    /// Its index in declaration order.
    pub position: usize,
    pub precedence: u32,
    pub lowest_import: u32,
    /// The index of the used package in which it overrides something.
    pub overrides: Option<usize>,
}

/// The declarations of one kind and name, from the lowest precedence up.
pub(super) struct Group<'a> {
    pub name: Option<QName>,
    pub declarations: Vec<SourceDeclaration<'a>>,
}

/// One component to compile.
pub(super) struct Task<'a> {
    pub id: ComponentId,
    /// Several only for a key or an attribute set. There is at least one.
    pub declarations: Vec<SourceDeclaration<'a>>,
    pub contract: Contract,
    /// The component that it overrides.
    pub original: Option<Member>,
    pub is_abstract: bool,
    pub is_overridable: bool,
}

impl<'a> Task<'a> {
    pub fn new(id: ComponentId, declarations: Vec<SourceDeclaration<'a>>) -> Task<'a> {
        Task {
            id,
            declarations,
            contract: Contract::default(),
            original: None,
            is_abstract: false,
            is_overridable: false,
        }
    }

    /// The declaration of highest precedence.
    pub fn last(&self) -> SourceDeclaration<'a> {
        self.declarations[self.declarations.len() - 1]
    }
}

pub(super) struct PackageBuilder<'a> {
    pub scope: Scope<'a>,
    pub errors: &'a Errors,
    pub root: &'a Element,
    pub declarations: &'a [SourceDeclaration<'a>],
    pub used: UsedPackages,
    pub tasks: Vec<Task<'a>>,
    pub exposures: Vec<Selector>,
    /// The modes that can start a run although they are not public.
    pub initial_modes: Vec<QName>,
}

impl<'a> PackageBuilder<'a> {
    pub fn all(&self, kind: &'static str) -> impl Iterator<Item = SourceDeclaration<'a>> + use<'a> {
        self.declarations.iter().copied().filter(move |declaration| declaration.element.kind() == kind)
    }

    /// The declarations of a kind by name, each group from the lowest precedence up.
    pub fn grouped(&self, kind: &'static str) -> Vec<Group<'a>> {
        let mut groups = Vec::new();
        let mut indexes = HashMap::new();
        for declaration in self.all(kind) {
            let name = declaration.element.qname("name");
            let index = *indexes.entry(name.clone()).or_insert(groups.len());
            if index == groups.len() {
                groups.push(Group { name, declarations: Vec::new() });
            }
            groups[index].declarations.push(declaration);
        }
        for group in &mut groups {
            group.declarations.sort_by_key(|declaration| declaration.precedence);
        }
        groups
    }

    /// The number of a component that is defined later.
    pub fn reserve(&mut self, span: Span) -> ComponentId {
        self.define(Definition::new(Declaration::Pattern, Vec::new(), span))
    }

    pub fn define(&mut self, definition: Definition) -> ComponentId {
        self.used.definitions.push(definition);
        id_of(self.used.definitions.len() - 1)
    }

    /// Reports `code` if the two declarations of a group with the highest precedence have the same.
    pub fn check_unique(&self, group: &[SourceDeclaration], code: &str) {
        if let [.., other, best] = group
            && other.precedence == best.precedence
        {
            let name = best.element.token("name").unwrap_or_default();
            let span = best.element.span_of("name");
            let error = Diagnostic::error(code, span, format!("`{name}` is declared twice"));
            self.errors
                .add(error.with_label(span, "").with_label(other.element.span_of("name"), "first declared here"));
        }
    }

    /// The attribute of highest precedence in a group. Those of the same precedence must mean the same.
    pub fn prevailing<T: PartialEq>(
        &self,
        group: &[SourceDeclaration<'a>],
        name: &str,
        code: &str,
        meaning: impl Fn(&'a Element, &'a Attribute) -> T,
    ) -> Option<T> {
        let mut given =
            group.iter().rev().filter_map(|declaration| Some((declaration, declaration.element.attribute(name)?)));
        let (best, attribute) = given.next()?;
        let value = meaning(best.element, attribute);
        let mut rivals = given.take_while(|(rival, _)| rival.precedence == best.precedence);
        if rivals.any(|(rival, other)| meaning(rival.element, other) != value) {
            let message = format!("another `{}` of the same precedence has another `{name}`", best.element.name);
            self.errors.report(code, attribute.span, message);
        }
        Some(value)
    }

    pub fn body(&self) -> BodyCompiler<'_> {
        BodyCompiler::new(&self.scope, self.errors)
    }
}
