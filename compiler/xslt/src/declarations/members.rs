//! Named components: which declaration of a name counts, and what it overrides (XSLT 3.0 §3.5.3).

use super::builder::{PackageBuilder, SourceDeclaration, Task};
use super::contracts;
use crate::packages::visibility::declared_visibility;
use crate::program::{Definition, index_of};
use crate::stylesheet::{Element, is_exslt_function};
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_format::library::{Contract, Member, MemberKind, Visibility};
use xslc_format::tree::{ComponentId, Op, view};
use xslc_model::{FunctionType, QName, SequenceType};
use xslc_xpath::Expr;
use xslc_xpath::parser::FocusArguments;

/// An EXSLT function may be called with fewer arguments than it has parameters.
fn kinds_of(element: &Element) -> Vec<MemberKind> {
    let arity = || element.all("param").count() as u32;
    match element.kind() {
        "template" => vec![MemberKind::Template],
        "function" => vec![MemberKind::Function(arity())],
        "variable" | "param" => vec![MemberKind::Variable],
        "attribute-set" => vec![MemberKind::AttributeSet],
        _ if is_exslt_function(element) => (0..=arity()).map(MemberKind::Function).collect(),
        _ => Vec::new(),
    }
}

/// The declarations of one symbolic identifier.
struct Homonyms<'a> {
    kind: MemberKind,
    name: QName,
    declarations: Vec<SourceDeclaration<'a>>,
}

/// Whether a function has asked to give way to a built-in one of its name and arity, and there is one.
fn yields_to_builtin(element: &Element, kind: MemberKind, name: &QName) -> bool {
    let MemberKind::Function(arity) = kind else { return false };
    let overrides = element.flag("override-extension-function").or(element.flag("override"));
    overrides == Some(false) && xslc_functions::find(name, arity as usize).is_some()
}

/// Whether it is a stylesheet parameter that fails unless it is supplied.
fn is_required_parameter(definition: &Definition) -> bool {
    let Some(view::Parameter { default }) = definition.roots.first().and_then(Expr::try_view) else { return false };
    let Op::Fail(failure) = &default.op else { return false };
    let (code, _) = &**failure;
    code == "XTDE0050"
}

impl<'a> PackageBuilder<'a> {
    fn contract(&self, element: &Element, kind: MemberKind) -> Contract {
        match kind {
            MemberKind::Function(arity) if is_exslt_function(element) => {
                let signature = FunctionType {
                    parameters: vec![SequenceType::ANY; arity as usize + FocusArguments::COUNT],
                    result: SequenceType::ANY,
                };
                Contract { signature: Some(Arc::new(signature)), ..Contract::default() }
            }
            _ => contracts::contract(&mut self.body(), element),
        }
    }

    /// Moves an overridden component aside, and gives its number, which all references to it hold, to the override.
    fn displace(
        &mut self,
        declaration: SourceDeclaration,
        library: usize,
        kind: MemberKind,
        name: &QName,
        contract: &Contract,
    ) -> Option<(ComponentId, Member)> {
        let span = declaration.element.span_of("name");
        let Some(old) = self.used.offered[library].iter().find(|it| it.kind == kind && it.name == *name).cloned()
        else {
            self.errors.report("XTSE3058", span, format!("the used package has no such component as `{name}`"));
            return None;
        };
        if !matches!(old.visibility, Visibility::Public | Visibility::Abstract) {
            let message = format!("`{name}` is not public in the used package, so it cannot be overridden");
            self.errors.report("XTSE3060", span, message);
        } else if let Some(difference) = contracts::incompatibility(contract, &old.contract) {
            let message = format!("`{name}` does not fit the component that it overrides: {difference}");
            self.errors.report("XTSE3070", span, message);
        }
        let aside = self.reserve(span);
        self.used.definitions.swap(index_of(aside), index_of(old.component));
        for symbol in self.used.symbols.iter_mut().filter(|symbol| symbol.component == old.component) {
            symbol.component = aside;
        }
        Some((old.component, Member { component: aside, ..old }))
    }

    /// `group` is from the lowest precedence up.
    fn check_homonyms(&self, kind: MemberKind, name: &QName, group: &[SourceDeclaration]) {
        let is_override = |declaration: &SourceDeclaration| declaration.overrides.is_some();
        if let [.., _, best] = group
            && group.iter().any(is_override)
        {
            if matches!(kind, MemberKind::Function(_)) && group.iter().all(is_override) {
                self.check_unique(group, "XTSE0770");
            }
            let message = format!("`{name}` is declared both in `xsl:override` and elsewhere");
            return self.errors.report("XTSE3055", best.element.span_of("name"), message);
        }
        match kind {
            MemberKind::Template => self.check_unique(group, "XTSE0660"),
            MemberKind::Variable => self.check_unique(group, "XTSE0630"),
            MemberKind::Function(_) => self.check_unique(group, "XTSE0770"),
            MemberKind::AttributeSet | MemberKind::Mode => {}
        }
    }

    fn declare_member(&mut self, Homonyms { kind, name, mut declarations }: Homonyms<'a>) {
        declarations.sort_by_key(|declaration| declaration.precedence);
        self.check_homonyms(kind, &name, &declarations);
        let best = declarations[declarations.len() - 1];
        // The declarations of an attribute set add up. Of any other kind only the best counts.
        if kind != MemberKind::AttributeSet {
            for outranked in declarations.drain(..declarations.len() - 1) {
                self.add_task(outranked, kind);
            }
        }

        let element = best.element;
        let contract = self.contract(element, kind);
        let visibility = if element.is("static") {
            Visibility::Private
        } else if contract.is_parameter {
            Visibility::Public
        } else {
            let declared = declarations.iter().rev().find_map(|it| declared_visibility(it.element));
            self.visibility(kind, &name, declared)
        };
        let displaced = match best.overrides {
            Some(library) => self.displace(best, library, kind, &name, &contract),
            None => None,
        };
        let id = match &displaced {
            Some((id, _)) => *id,
            None => self.reserve(element.span),
        };
        self.tasks.push(Task {
            id,
            declarations,
            contract: contract.clone(),
            original: displaced.map(|(_, original)| original),
            is_abstract: visibility == Visibility::Abstract,
            is_overridable: self.root.kind() == "package"
                && matches!(visibility, Visibility::Public | Visibility::Abstract),
        });
        if is_exslt_function(element) {
            self.scope.takes_focus.insert(id);
        }
        if !yields_to_builtin(element, kind, &name) {
            let member = Member { kind, name, visibility, component: id, contract };
            self.scope.add(member, element.span_of("name"), self.errors);
        }
    }

    /// For a component that no name leads to.
    fn add_task(&mut self, declaration: SourceDeclaration<'a>, kind: MemberKind) {
        let id = self.reserve(declaration.element.span);
        let contract = self.contract(declaration.element, kind);
        self.tasks.push(Task { contract, ..Task::new(id, vec![declaration]) });
    }

    pub(super) fn declare_members(&mut self) {
        let mut groups = Vec::new();
        let mut indexes = HashMap::new();
        for declaration in self.declarations {
            for kind in kinds_of(declaration.element) {
                let Some(name) = declaration.element.qname("name") else {
                    self.add_task(*declaration, kind);
                    continue;
                };
                let index = *indexes.entry((kind, name.clone())).or_insert(groups.len());
                if index == groups.len() {
                    groups.push(Homonyms { kind, name, declarations: Vec::new() });
                }
                groups[index].declarations.push(*declaration);
            }
        }
        for group in groups {
            self.declare_member(group);
        }
        // Template rules are added to their modes in declaration order.
        self.tasks.sort_by_key(|task| task.declarations.first().map(|declaration| declaration.position));
    }

    pub(super) fn required_parameters(&self) -> Vec<QName> {
        let is_required = |member: &&Member| is_required_parameter(&self.used.definitions[index_of(member.component)]);
        self.scope.visible_members().filter(is_required).map(|member| member.name.clone()).collect()
    }
}
