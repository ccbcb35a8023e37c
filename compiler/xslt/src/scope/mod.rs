//! What the code of one package can refer to (XSLT 3.0 §5.3.1).

mod character_maps;
mod serialization;

pub(crate) use character_maps::used_character_maps;
pub(crate) use serialization::{is_list_property, is_property, property_value};

use crate::diagnostics::{Errors, Sources};
use crate::input::{Options, Streamability};
use crate::stylesheet::{Element, listed_names};
use character_maps::CharacterMaps;
use hashbrown::{HashMap, HashSet};
use std::sync::atomic::AtomicBool;
use xslc_format::library::{Member, MemberKind};
use xslc_format::tree::ComponentId;
use xslc_model::{ItemType, QName, Sequence, Str};
use xslc_xpath::parser::FocusArguments;
use xslc_xpath::{Diagnostic, Span};

pub(crate) struct Scope<'a> {
    pub options: &'a Options,
    pub sources: &'a Sources,
    pub static_values: &'a [(QName, Sequence)],
    /// Those of used packages that are not hidden, then this package's own.
    pub members: Vec<Member>,
    indexes: HashMap<(MemberKind, QName), usize>,
    pub unnamed_mode: ComponentId,
    /// The modes that are used, but that must be declared and are not.
    pub undeclared_modes: HashSet<ComponentId>,
    /// EXSLT functions, which get the focus as further arguments.
    pub takes_focus: HashSet<ComponentId>,
    pub focus_arguments: FocusArguments,
    /// Whether some expression calls `exsl:object-type`.
    pub asks_object_type: AtomicBool,
    pub type_aliases: HashMap<QName, ItemType>,
    /// By the namespace in the stylesheet.
    pub namespace_aliases: HashMap<Str, NamespaceAlias>,
    pub character_maps: CharacterMaps,
    pub accumulators: Vec<Accumulator>,
}

pub(crate) struct Accumulator {
    pub name: QName,
    pub id: ComponentId,
    pub is_streamable: bool,
}

/// What a namespace of the stylesheet becomes in the result.
#[derive(Clone)]
pub(crate) struct NamespaceAlias {
    pub prefix: Str,
    pub uri: Str,
}

impl<'a> Scope<'a> {
    /// `accepted` has each component of a used package with the `xsl:use-package` that brings it.
    pub fn new(
        options: &'a Options,
        sources: &'a Sources,
        static_values: &'a [(QName, Sequence)],
        accepted: Vec<(Member, Span)>,
        errors: &Errors,
    ) -> Self {
        let mut scope = Scope {
            options,
            sources,
            static_values,
            members: Vec::new(),
            indexes: HashMap::new(),
            unnamed_mode: 0,
            undeclared_modes: HashSet::new(),
            takes_focus: HashSet::new(),
            focus_arguments: FocusArguments::Item,
            asks_object_type: AtomicBool::new(false),
            type_aliases: HashMap::new(),
            namespace_aliases: HashMap::new(),
            character_maps: CharacterMaps::default(),
            accumulators: Vec::new(),
        };
        for (member, span) in accepted {
            scope.add(member, span, errors);
        }
        scope
    }

    pub fn add(&mut self, member: Member, span: Span, errors: &Errors) {
        let earlier = self.indexes.insert((member.kind, member.name.clone()), self.members.len());
        if earlier.is_some() {
            let message = format!("`{}` is also the name of a component from a used package", member.name);
            let hint = "put it in `xsl:override`, or hide the other with `xsl:accept`";
            errors.add(Diagnostic::error("XTSE3050", span, message).with_hint(hint));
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

    pub fn find_mode(&self, name: Option<&QName>) -> Option<ComponentId> {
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
            return self.accumulators.iter().map(|accumulator| accumulator.id).collect();
        }
        let must_stream = is_streamable && self.options.streamability != Streamability::Off;
        let refuse = |message: String| errors.report("XTSE3300", list.span, message);
        let mut ids = Vec::new();
        for name in listed_names(element, list, "XTSE3300", errors) {
            match self.accumulators.iter().find(|accumulator| accumulator.name == name) {
                None => refuse(format!("no accumulator is named `{name}`")),
                Some(accumulator) if ids.contains(&accumulator.id) => refuse(format!("`{name}` is listed twice")),
                Some(accumulator) if must_stream && !accumulator.is_streamable => {
                    refuse(format!("the accumulator `{name}` is not declared streamable"))
                }
                Some(accumulator) => ids.push(accumulator.id),
            }
        }
        ids.sort_unstable();
        ids
    }
}
