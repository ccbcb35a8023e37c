//! How visible each component is, and which a run can find by name (XSLT 3.0 §3.5.3.1).

use super::builder::PackageBuilder;
use crate::packages::visibility::{Selector, selectors};
use xslc_format::library::{Member, MemberKind, Visibility};
use xslc_format::sections::{Symbol, SymbolKind};
use xslc_model::QName;

impl PackageBuilder<'_> {
    pub(super) fn read_exposures(&mut self) {
        self.exposures = self
            .all("expose")
            .flat_map(|declaration| selectors(declaration.element, "XTSE3022", self.errors))
            .collect();
    }

    /// From the `visibility` attribute that a component is `declared` with, and from `xsl:expose`.
    pub(super) fn visibility(&self, kind: MemberKind, name: &QName, declared: Option<Visibility>) -> Visibility {
        let best = self.exposures.iter().filter(|it| it.matches(kind, name)).max_by_key(|it| it.precision());
        match (best, declared) {
            (Some(exposure), _) if exposure.is_explicit() || declared.is_none() => {
                self.exposed(exposure, name, declared)
            }
            (_, Some(declared)) => declared,
            _ if self.root.kind() != "package" && matches!(kind, MemberKind::Template | MemberKind::Mode) => {
                Visibility::Public
            }
            _ => Visibility::Private,
        }
    }

    fn exposed(&self, exposure: &Selector, name: &QName, declared: Option<Visibility>) -> Visibility {
        use Visibility::*;
        if exposure.visibility == Abstract && declared != Some(Abstract) {
            let code = if declared.is_some() { "XTSE3010" } else { "XTSE3025" };
            let message = format!("`{name}` is not declared abstract, so it cannot be exposed as abstract");
            self.errors.report(code, exposure.span, message);
            return Private;
        }
        if let Some(declared) = declared
            && exposure.visibility != declared
            && !matches!((exposure.visibility, declared), (Private, Public | Final) | (Final, Public))
        {
            let message = format!("this contradicts the visibility that `{name}` is declared with");
            self.errors.report("XTSE3010", exposure.span, message);
        }
        exposure.visibility
    }

    pub(super) fn check_exposed_names(&self) {
        for exposure in self.exposures.iter().filter(|it| it.is_explicit()) {
            if !self.scope.visible_members().any(|it| exposure.matches(it.kind, &it.name) && !it.contract.is_parameter)
            {
                self.errors.report("XTSE3020", exposure.span, "this package has no such component");
            }
        }
    }

    pub(super) fn symbols(&mut self) -> Vec<Symbol> {
        let mut symbols: Vec<_> = self.scope.visible_members().filter_map(|member| self.symbol(member)).collect();
        symbols.append(&mut self.used.symbols);
        symbols
    }

    fn symbol(&self, member: &Member) -> Option<Symbol> {
        let kind = match member.kind {
            _ if member.visibility == Visibility::Abstract => return None,
            MemberKind::Template => SymbolKind::Template,
            MemberKind::Function(arity) => SymbolKind::Function(arity),
            MemberKind::Mode => SymbolKind::Mode,
            MemberKind::Variable if member.contract.is_parameter => SymbolKind::Parameter,
            MemberKind::Variable => SymbolKind::Variable,
            MemberKind::AttributeSet => return None,
        };
        let is_visible = matches!(member.visibility, Visibility::Public | Visibility::Final)
            || (kind == SymbolKind::Mode && self.initial_modes.contains(&member.name));
        // Only `dyn:evaluate` knows to pass the focus.
        let public = is_visible && !self.scope.takes_focus.contains(&member.component);
        Some(Symbol { kind, name: member.name.clone(), package: 0, public, component: member.component })
    }
}
