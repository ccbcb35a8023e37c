//! What the code of one package can refer to.

use super::character_maps::CharacterMaps;
use crate::Compiler;
use crate::sources::Sources;
use crate::stylesheet::{Element, Errors, grammar};
use hashbrown::{HashMap, HashSet};
use std::sync::atomic::AtomicBool;
use xslc_format::library::{Member, MemberKind};
use xslc_format::tree::ComponentId;
use xslc_model::{ItemType, QName, Sequence, Str, lexical};
use xslc_xpath::parser::FocusArguments;
use xslc_xpath::{Diagnostic, Span};

pub(crate) struct Scope<'a> {
    pub compiler: &'a Compiler,
    pub sources: &'a Sources,
    pub static_values: &'a [(QName, Sequence)],
    /// Those of used packages that are not hidden, then this package's own.
    pub(super) members: Vec<Member>,
    indexes: HashMap<(MemberKind, QName), usize>,
    pub unnamed_mode: ComponentId,
    /// The modes that are used, but that must be declared and are not.
    pub(super) undeclared_modes: HashSet<ComponentId>,
    /// EXSLT functions, which get the focus as further arguments.
    pub takes_focus: HashSet<ComponentId>,
    pub focus_arguments: FocusArguments,
    /// Whether some expression calls `exsl:object-type`.
    pub asks_object_type: AtomicBool,
    pub type_aliases: HashMap<QName, ItemType>,
    /// From a namespace in the stylesheet to a prefix and namespace in the result.
    pub namespace_aliases: HashMap<Str, (Str, Str)>,
    pub character_maps: CharacterMaps,
    /// Each with whether it is streamable.
    pub(super) accumulators: Vec<(QName, ComponentId, bool)>,
}

impl<'a> Scope<'a> {
    /// `accepted` has each component of a used package with the `xsl:use-package` that brings it.
    pub(super) fn new(
        compiler: &'a Compiler,
        sources: &'a Sources,
        static_values: &'a [(QName, Sequence)],
        accepted: Vec<(Member, Span)>,
        errors: &Errors,
    ) -> Self {
        let (
            members,
            indexes,
            undeclared_modes,
            takes_focus,
            type_aliases,
            namespace_aliases,
            character_maps,
            accumulators,
        ) = Default::default();
        let mut scope = Scope {
            compiler,
            sources,
            static_values,
            members,
            indexes,
            unnamed_mode: 0,
            undeclared_modes,
            takes_focus,
            focus_arguments: FocusArguments::Item,
            asks_object_type: AtomicBool::new(false),
            type_aliases,
            namespace_aliases,
            character_maps,
            accumulators,
        };
        for (member, span) in accepted {
            scope.add(member, span, errors);
        }
        scope
    }

    pub(super) fn add(&mut self, member: Member, span: Span, errors: &Errors) {
        match self.indexes.insert((member.kind, member.name.clone()), self.members.len()) {
            None => {}
            Some(_) => {
                let error = Diagnostic::error(
                    "XTSE3050",
                    span,
                    format!("`{}` is also the name of a component from a used package", member.name),
                );
                errors.add(error.with_hint("put it in `xsl:override`, or hide the other with `xsl:accept`"));
            }
        }
        self.members.push(member);
    }

    pub fn member(&self, kind: MemberKind, name: &QName) -> Option<&Member> {
        self.indexes.get(&(kind, name.clone())).map(|index| &self.members[*index])
    }

    pub fn visible_members(&self) -> impl Iterator<Item = &Member> {
        self.members.iter()
    }

    pub fn names(&self, kind: MemberKind) -> impl Iterator<Item = QName> {
        self.members.iter().filter(move |member| member.kind == kind).map(|member| member.name.clone())
    }

    pub(super) fn find_mode(&self, name: Option<&QName>) -> Option<ComponentId> {
        name.map_or(Some(self.unnamed_mode), |name| self.member(MemberKind::Mode, name).map(|mode| mode.component))
    }

    pub fn mode(&self, name: Option<&QName>, span: Span, errors: &Errors) -> ComponentId {
        let id = self.find_mode(name).unwrap_or(self.unnamed_mode);
        if self.undeclared_modes.contains(&id) {
            let mode = name.map_or_else(|| "the unnamed mode".into(), |name| format!("the mode `{name}`"));
            errors.add(
                Diagnostic::error("XTSE3085", span, format!("{mode} is not declared"))
                    .with_hint("add an `xsl:mode`, or set `declared-modes=\"no\"`"),
            );
        }
        id
    }

    /// Those that `use-accumulators` names.
    pub fn used_accumulators(&self, element: &Element, is_streamable: bool, errors: &Errors) -> Vec<ComponentId> {
        let Some(list) = element.attribute("use-accumulators") else { return Vec::new() };
        if list.token() == "#all" {
            return self.accumulators.iter().map(|(_, id, _)| *id).collect();
        }
        let mut ids = Vec::new();
        for name in lexical::tokens(&list.value)
            .filter_map(|token| grammar::check_name(element, list, token, "XTSE3300", errors))
        {
            match self.accumulators.iter().find(|(own, ..)| *own == name) {
                None => errors.report("XTSE3300", list.span, format!("no accumulator is named `{name}`")),
                Some((_, id, _)) if ids.contains(id) => {
                    errors.report("XTSE3300", list.span, format!("`{name}` is listed twice"))
                }
                Some((.., false)) if is_streamable && self.compiler.streamability != crate::Streamability::Off => {
                    errors.report(
                        "XTSE3300",
                        list.span,
                        format!("the accumulator `{name}` is not declared streamable"),
                    );
                }
                Some((_, id, _)) => ids.push(*id),
            }
        }
        ids.sort_unstable();
        ids
    }
}
