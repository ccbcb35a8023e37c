//! Named components: which declaration of a name counts, how visible it is, and what it overrides.

use super::{Builder, EXSLT_FUNCTIONS, Own, Task, contracts};
use crate::packages::visibility::{declared_visibility, selectors};
use crate::program::{id_of, index_of};
use crate::stylesheet::Element;
use hashbrown::HashMap;
use std::sync::Arc;
use xslc_format::library::{Contract, Member, MemberKind, Visibility};
use xslc_format::sections::{Declaration, Symbol, SymbolKind};
use xslc_format::tree::{ComponentId, Op};
use xslc_model::{FunctionType, QName, SequenceType};
use xslc_xpath::parser::FocusArguments;

pub(super) fn is_exslt_function(element: &Element) -> bool {
    element.name.is(EXSLT_FUNCTIONS, "function")
}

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

impl<'a> Builder<'a> {
    pub(super) fn read_exposures(&mut self) {
        self.exposures = self.all("expose").flat_map(|own| selectors(own.element, "XTSE3022", self.errors)).collect();
    }

    /// XSLT 3.0 §3.5.3.1.
    pub(super) fn visibility(&self, kind: MemberKind, name: &QName, declared: Option<Visibility>) -> Visibility {
        use Visibility::*;
        let best = self.exposures.iter().filter(|it| it.matches(kind, name)).max_by_key(|it| it.precision());
        match (best, declared) {
            (Some(exposure), _)
                if exposure.visibility == Abstract
                    && declared != Some(Abstract)
                    && (exposure.is_explicit() || declared.is_none()) =>
            {
                let code = if declared.is_some() { "XTSE3010" } else { "XTSE3025" };
                self.errors.report(
                    code,
                    exposure.span,
                    format!("`{name}` is not declared abstract, so it cannot be exposed as abstract"),
                );
                Private
            }
            (Some(exposure), Some(declared)) if exposure.is_explicit() => {
                if exposure.visibility != declared
                    && !matches!((exposure.visibility, declared), (Private, Public | Final) | (Final, Public))
                {
                    self.errors.report(
                        "XTSE3010",
                        exposure.span,
                        format!("this contradicts the visibility that `{name}` is declared with"),
                    );
                }
                exposure.visibility
            }
            (_, Some(declared)) => declared,
            (Some(exposure), None) => exposure.visibility,
            (None, None)
                if self.root.kind() != "package" && matches!(kind, MemberKind::Template | MemberKind::Mode) =>
            {
                Public
            }
            (None, None) => Private,
        }
    }

    pub(super) fn check_exposed_names(&self) {
        for exposure in self.exposures.iter().filter(|it| it.is_explicit()) {
            if !self.scope.visible_members().any(|it| exposure.matches(it.kind, &it.name) && !it.contract.is_parameter)
            {
                self.errors.report("XTSE3020", exposure.span, "this package has no such component");
            }
        }
    }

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
        own: Own,
        library: usize,
        kind: MemberKind,
        name: &QName,
        contract: &Contract,
    ) -> Option<(ComponentId, Member)> {
        let span = own.element.span_of("name");
        let Some(old) = self.used.offered[library].iter().find(|it| it.kind == kind && it.name == *name).cloned()
        else {
            self.errors.report("XTSE3058", span, format!("the used package has no such component as `{name}`"));
            return None;
        };
        if !matches!(old.visibility, Visibility::Public | Visibility::Abstract) {
            self.errors.report(
                "XTSE3060",
                span,
                format!("`{name}` is not public in the used package, so it cannot be overridden"),
            );
        } else if let Some(difference) = contracts::incompatibility(contract, &old.contract) {
            self.errors.report(
                "XTSE3070",
                span,
                format!("`{name}` does not fit the component that it overrides: {difference}"),
            );
        }
        let aside = self.reserve(span);
        self.used.definitions.swap(index_of(aside), index_of(old.component));
        for symbol in self.used.symbols.iter_mut().filter(|symbol| symbol.component == old.component) {
            symbol.component = aside;
        }
        Some((old.component, Member { component: aside, ..old }))
    }

    fn declare_member(&mut self, kind: MemberKind, name: QName, mut group: Vec<Own<'a>>) {
        group.sort_by_key(|own| own.precedence);
        let best = group[group.len() - 1];
        if group.len() > 1 && group.iter().any(|own| own.overrides.is_some()) {
            if matches!(kind, MemberKind::Function(_)) && group.iter().all(|own| own.overrides.is_some()) {
                self.check_unique(&group, "XTSE0770");
            }
            self.errors.report(
                "XTSE3055",
                best.element.span_of("name"),
                format!("`{name}` is declared both in `xsl:override` and elsewhere"),
            );
        } else if kind != MemberKind::AttributeSet {
            self.check_unique(
                &group,
                if kind == MemberKind::Template {
                    "XTSE0660"
                } else if kind == MemberKind::Variable {
                    "XTSE0630"
                } else {
                    "XTSE0770"
                },
            );
        }
        let declarations = if kind == MemberKind::AttributeSet {
            std::mem::take(&mut group)
        } else {
            group.split_off(group.len() - 1)
        };
        for outranked in group {
            self.add_task(outranked, kind);
        }
        let element = best.element;
        let contract = self.contract(best.element, kind);
        let declared = declarations.iter().rev().find_map(|own| declared_visibility(own.element));
        let visibility = match (element.is("static"), contract.is_parameter) {
            (true, _) => Visibility::Private,
            (_, true) => Visibility::Public,
            _ => self.visibility(kind, &name, declared),
        };
        let displaced = best.overrides.and_then(|library| self.displace(best, library, kind, &name, &contract));
        let (id, original) =
            displaced.map_or_else(|| (self.reserve(element.span), None), |(id, original)| (id, Some(original)));
        let is_overridable =
            self.root.kind() == "package" && matches!(visibility, Visibility::Public | Visibility::Abstract);
        let is_abstract = visibility == Visibility::Abstract;
        self.tasks.push(Task {
            contract: contract.clone(),
            original,
            is_abstract,
            is_overridable,
            ..Task::new(id, declarations)
        });
        self.scope.takes_focus.extend(is_exslt_function(element).then_some(id));
        let yields = element.flag("override-extension-function").or(element.flag("override")) == Some(false);
        if !matches!(kind, MemberKind::Function(arity) if yields && xslc_functions::find(&name, arity as usize).is_some())
        {
            self.scope.add(
                Member { kind, name, visibility, component: id, contract },
                element.span_of("name"),
                self.errors,
            );
        }
    }

    /// For a component that no name leads to.
    fn add_task(&mut self, own: Own<'a>, kind: MemberKind) {
        let id = self.reserve(own.element.span);
        let contract = self.contract(own.element, kind);
        self.tasks.push(Task { contract, ..Task::new(id, vec![own]) });
    }

    pub(super) fn declare_members(&mut self) {
        let mut groups = Vec::<(MemberKind, QName, Vec<Own>)>::new();
        let mut indexes = HashMap::new();
        for own in self.own {
            for kind in kinds_of(own.element) {
                let Some(name) = own.element.qname("name") else {
                    self.add_task(*own, kind);
                    continue;
                };
                let index = *indexes.entry((kind, name.clone())).or_insert(groups.len());
                groups.extend((index == groups.len()).then_some((kind, name, Vec::new())));
                groups[index].2.push(*own);
            }
        }

        for (kind, name, group) in groups {
            self.declare_member(kind, name, group);
        }
        // Template rules are added to their modes in declaration order.
        let order: HashMap<_, _> =
            self.own.iter().zip(0..).map(|(own, index)| (std::ptr::from_ref(own.element).addr(), index)).collect();
        self.tasks.sort_by_key(|task| {
            order.get(&std::ptr::from_ref(task.declarations[0].element).addr()).copied().unwrap_or(0usize)
        });
    }

    pub(super) fn required_parameters(&self) -> Vec<QName> {
        let is_required = |member: &&Member| match self.used.definitions[index_of(member.component)].roots.first() {
            Some(root) => {
                matches!(root.op, Op::Parameter(_))
                    && matches!(&root.operands[0].op, Op::Fail(failure) if failure.0 == "XTDE0050")
            }
            None => false,
        };
        self.scope.visible_members().filter(is_required).map(|member| member.name.clone()).collect()
    }

    pub(super) fn symbols(&mut self) -> Vec<Symbol> {
        let symbol = |member: &Member| {
            let kind = match member.kind {
                _ if member.visibility == Visibility::Abstract => return None,
                MemberKind::Template => SymbolKind::Template,
                MemberKind::Function(arity) => SymbolKind::Function(arity),
                MemberKind::Mode => SymbolKind::Mode,
                MemberKind::Variable if member.contract.is_parameter => SymbolKind::Parameter,
                MemberKind::Variable => SymbolKind::Variable,
                MemberKind::AttributeSet => return None,
            };
            let public = matches!(member.visibility, Visibility::Public | Visibility::Final)
                || (kind == SymbolKind::Mode && self.initial_modes.contains(&member.name));
            // Only `dyn:evaluate` knows to pass the focus.
            let public = public && !self.scope.takes_focus.contains(&member.component);
            Some(Symbol { kind, name: member.name.clone(), package: 0, public, component: member.component })
        };
        let own: Vec<_> = self.scope.visible_members().filter_map(symbol).collect();
        own.into_iter().chain(std::mem::take(&mut self.used.symbols)).collect()
    }

    /// An attribute set must not use itself.
    pub(super) fn check_attribute_sets(&self) {
        let definitions = &self.used.definitions;
        let uses = |index: usize| {
            let parts = definitions[index].roots.iter().flat_map(|root| &root.operands);
            parts.filter_map(|part| if let Op::UseAttributeSet(id) = part.op { Some(id) } else { None })
        };
        for (index, definition) in definitions.iter().enumerate() {
            let Declaration::AttributeSet(name) = &definition.declaration else { continue };
            let mut pending: Vec<_> = uses(index).collect();
            let mut seen = hashbrown::HashSet::new();
            while let Some(id) = pending.pop() {
                pending.extend(seen.insert(id).then(|| uses(index_of(id))).into_iter().flatten());
            }
            if seen.contains(&id_of(index)) {
                // Across packages no one declaration is at fault, and the standard makes it a dynamic error.
                let code =
                    if seen.iter().any(|id| definitions[index_of(*id)].is_linked) { "XTDE0640" } else { "XTSE0720" };
                return self.errors.report(code, definition.span, format!("the attribute set `{name}` uses itself"));
            }
        }
    }
}
