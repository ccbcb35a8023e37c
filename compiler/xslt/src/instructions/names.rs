//! The variables and functions that an expression in a stylesheet can name (XSLT 3.0 §5.3.1).

use crate::scope::Scope;
use xslc_format::library::{Member, MemberKind};
use xslc_format::tree::{ComponentId, Op};
use xslc_model::host::extension_function;
use xslc_model::{ItemType, QName, ns};
use xslc_xpath::parser::{FocusArguments, Names};

/// The names that one declaration can see.
pub(super) struct VisibleNames<'a> {
    pub scope: &'a Scope<'a>,
    pub original: Option<&'a Member>,
    pub own_variable: Option<&'a QName>,
}

impl VisibleNames<'_> {
    fn find(&self, kind: MemberKind, name: &QName) -> Option<ComponentId> {
        let original = self.original.filter(|original| original.kind == kind && name.is(ns::XSL, "original"));
        original.or_else(|| self.scope.member(kind, name)).map(|member| member.component)
    }
}

impl Names for VisibleNames<'_> {
    fn variable(&self, name: &QName) -> Option<Op> {
        self.find(MemberKind::Variable, name).filter(|_| self.own_variable != Some(name)).map(Op::Global)
    }

    fn function(&self, name: &QName, arity: usize) -> Option<ComponentId> {
        self.find(MemberKind::Function(arity as u32), name)
    }

    fn is_extension_function(&self, name: &QName, arity: usize) -> bool {
        extension_function(&*self.scope.options.host, name, Some(arity)).is_some()
    }

    fn variable_names(&self) -> Vec<QName> {
        self.scope.names(MemberKind::Variable).collect()
    }

    fn function_names(&self) -> Vec<(QName, usize)> {
        let function = |member: &Member| {
            if let MemberKind::Function(arity) = member.kind {
                Some((member.name.clone(), arity as usize))
            } else {
                None
            }
        };
        let extensions = self.scope.options.host.functions().iter();
        let extensions = extensions.filter_map(|it| Some((it.name()?.clone(), it.arity())));
        self.scope.visible_members().filter_map(function).chain(extensions).collect()
    }

    fn extensions(&self) -> bool {
        self.scope.options.extensions
    }

    fn has_libxslt_habits(&self) -> bool {
        self.scope.options.libxslt_habits
    }

    fn focus_arguments(&self, function: ComponentId, _arity: usize) -> FocusArguments {
        if self.scope.takes_focus.contains(&function) { self.scope.focus_arguments } else { FocusArguments::None }
    }

    fn type_alias(&self, name: &QName) -> Option<ItemType> {
        self.scope.type_aliases.get(name).cloned()
    }
}
