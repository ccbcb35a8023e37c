//! Takes the XInclude elements out of one resource's events, and fixes up the base URIs of what replaces them.

use super::inclusion::Target;
use super::namespaces::Inheritance;
use crate::input::entities::resolve;
use crate::input::fault::unreadable;
use crate::input::names::is_xinclude;
use xslc_model::receiver::{AttributeRole, Note};
use xslc_model::{Error, Item, Namespaces, OwnedStartTag, QName, Receiver, Result, StartTag, Str, lexical, ns, uri};

/// An `xi:include` whose start tag has just been read.
pub(super) struct Inclusion {
    pub target: Target,
    pub base: Str,
    /// The base URI of the parent in the result.
    outer_base: Str,
    is_in_element: bool,
    /// The namespaces of that parent.
    outer_namespaces: Namespaces,
    /// Whether the tag was empty.
    pub has_ended: bool,
    tag: OwnedStartTag,
}

/// Why an inclusion failed, and the tag that asked for it.
struct Failure {
    cause: Error,
    tag: OwnedStartTag,
}

enum Role {
    Copied,
    Include {
        failure: Option<Box<Failure>>,
        has_fallback: bool,
    },
    /// A fallback that is in use.
    Fallback,
    Skipped,
}

struct OpenElement {
    role: Role,
    base: Str,
    namespaces: Namespaces,
}

/// The open elements of one resource.
pub(super) struct Nesting {
    open: Vec<OpenElement>,
    base: Str,
    /// The base URI of the parent that the top-level nodes have in the result.
    outer_base: Str,
    /// Whether that parent may hold text and any number of elements.
    is_in_element: bool,
    is_document: bool,
    /// How many elements this resource, with its inclusions, has made children of the document node.
    roots: usize,
    /// From `Note::BaseUri`, for the next node.
    entity_base: Option<Str>,
    pub pending: Option<Inclusion>,
    /// Whether the last error was ours, and not the Receiver's.
    pub has_refused: bool,
    libxml2_habits: bool,
    outer_namespaces: Namespaces,
    inheritance: Inheritance,
    /// As in libxml2 below the top document, an `xi:include` that fails stays in place, with a warning.
    pub keeps_failures: bool,
    pub warnings: Vec<Error>,
    /// The inclusions have been made already, so any `xi:include` is one that was kept.
    pub is_expanded: bool,
}

impl Nesting {
    pub fn of_document(base: Str, is_fragment: bool, libxml2_habits: bool) -> Nesting {
        Nesting {
            open: Vec::new(),
            outer_base: base.clone(),
            base,
            is_in_element: is_fragment,
            is_document: true,
            roots: 0,
            entity_base: None,
            pending: None,
            has_refused: false,
            libxml2_habits,
            outer_namespaces: Namespaces::NONE,
            inheritance: Inheritance::default(),
            keeps_failures: false,
            warnings: Vec::new(),
            is_expanded: false,
        }
    }

    pub fn within(inclusion: &Inclusion, libxml2_habits: bool) -> Nesting {
        let inherited = if libxml2_habits { inclusion.outer_namespaces.clone() } else { Namespaces::NONE };
        Nesting {
            is_document: false,
            outer_namespaces: inclusion.outer_namespaces.clone(),
            inheritance: Inheritance::new(inherited),
            keeps_failures: libxml2_habits,
            ..Nesting::of_document(inclusion.outer_base.clone(), inclusion.is_in_element, libxml2_habits)
        }
    }

    pub fn with_base(self, base: Str) -> Nesting {
        Nesting { base, ..self }
    }

    /// Takes note of an inclusion that has ended.
    pub fn absorb(&mut self, inner: &Nesting) {
        self.roots += if inner.is_document { 0 } else { inner.roots };
    }

    /// Makes the fallback of an inclusion take its place.
    pub fn fall_back(&mut self, inclusion: Inclusion, cause: Error, out: &mut dyn Receiver) -> Result<()> {
        let failed = Failure { cause, tag: inclusion.tag };
        match self.open.last_mut().map(|element| &mut element.role) {
            Some(Role::Include { failure, .. }) if !inclusion.has_ended => *failure = Some(Box::new(failed)),
            _ => self.fail_without_fallback(failed, out)?,
        }
        Ok(())
    }

    fn fail_without_fallback(&mut self, failure: Failure, out: &mut dyn Receiver) -> Result<()> {
        let Failure { mut cause, tag } = failure;
        cause.message = format!("an xi:include with no fallback failed: {}", cause.message);
        if !self.keeps_failures {
            return Err(cause.with_code("FODC0002"));
        }
        self.warnings.push(cause);
        self.roots += usize::from(!self.result_parent().1);
        out.start_element(&tag.as_tag())?;
        out.end_element()
    }

    pub fn refuse(&mut self, error: Error) -> Error {
        self.has_refused = true;
        error.with_code("FODC0002")
    }

    fn innermost_role(&self) -> Option<&Role> {
        self.open.last().map(|element| &element.role)
    }

    fn is_copying(&self) -> bool {
        matches!(self.innermost_role(), None | Some(Role::Copied | Role::Fallback))
    }

    fn innermost_copied(&self) -> Option<&OpenElement> {
        self.open.iter().rev().find(|element| matches!(element.role, Role::Copied))
    }

    /// The base URI of the current parent in the result, and whether that is an element.
    fn result_parent(&self) -> (&Str, bool) {
        self.innermost_copied().map_or((&self.outer_base, self.is_in_element), |element| (&element.base, true))
    }

    fn read_inclusion(&self, tag: OwnedStartTag, base: Str) -> Result<Inclusion> {
        let target = Target::read(&tag.name, &tag.attributes, self.libxml2_habits)?;
        let (outer_base, is_in_element) = self.result_parent();
        if target.is_text && !is_in_element {
            return Err(unreadable("this xi:include is wrong: text cannot take the place of the root element"));
        }
        let outer_namespaces = self.innermost_copied().map_or(&self.outer_namespaces, |parent| &parent.namespaces);
        Ok(Inclusion {
            target,
            base,
            outer_base: outer_base.clone(),
            is_in_element,
            outer_namespaces: outer_namespaces.clone(),
            has_ended: false,
            tag,
        })
    }

    fn role_of(&mut self, tag: &StartTag, base: &Str) -> Result<Role> {
        let ours = (!self.is_expanded && is_xinclude(tag.name.uri())).then(|| tag.name.local());
        Ok(match (self.open.last_mut().map(|element| &mut element.role), ours) {
            (Some(Role::Include { failure, has_fallback }), Some("fallback")) => {
                if std::mem::replace(has_fallback, true) {
                    return Err(unreadable("an xi:include can have only one xi:fallback"));
                }
                if failure.take().is_some() { Role::Fallback } else { Role::Skipped }
            }
            (Some(Role::Include { .. }), Some(other)) => {
                return Err(unreadable(format!("xi:{other} cannot be a child of xi:include")));
            }
            (Some(Role::Include { .. } | Role::Skipped), _) => Role::Skipped,
            (_, Some("fallback")) => return Err(unreadable("an xi:fallback must be a child of xi:include")),
            (_, Some("include")) => {
                self.pending = Some(self.read_inclusion(tag.into(), base.clone())?);
                Role::Include { failure: None, has_fallback: false }
            }
            _ => Role::Copied,
        })
    }
}

pub(super) struct Filter<'f> {
    pub nesting: &'f mut Nesting,
    pub out: &'f mut dyn Receiver,
}

impl Receiver for Filter<'_> {
    fn start_document(&mut self) -> Result<()> {
        if self.nesting.is_document { self.out.start_document() } else { Ok(()) }
    }

    fn end_document(&mut self) -> Result<()> {
        match &mut *self.nesting {
            Nesting { is_document: false, .. } => Ok(()),
            Nesting { roots: 1, .. } | Nesting { is_in_element: true, .. } => self.out.end_document(),
            nesting => Err(nesting.refuse(unreadable("exactly one element must take the place of the root element"))),
        }
    }

    fn start_element(&mut self, tag: &StartTag) -> Result<()> {
        let StartTag { namespaces, attributes, .. } = *tag;
        let nesting = &mut *self.nesting;
        let entity_base = nesting.entity_base.take();
        let inherited =
            entity_base.as_ref().unwrap_or(nesting.open.last().map_or(&nesting.base, |it| &it.base)).clone();
        let written_base = attributes.iter().find(|it| it.name.has_prefix() && it.name.is(ns::XML, "base"));
        let base = written_base.map_or_else(|| inherited.clone(), |it| resolve(it.value, &inherited).into());
        let namespaces = nesting.inheritance.apply(namespaces);
        let tag = tag.with_namespaces(&namespaces);
        let role = match nesting.role_of(&tag, &base) {
            Ok(role) => role,
            Err(mistake) if nesting.keeps_failures && nesting.is_copying() => {
                nesting.warnings.push(mistake);
                Role::Copied
            }
            Err(mistake) => return Err(nesting.refuse(mistake)),
        };
        if matches!(role, Role::Copied) {
            let (outer_base, is_in_element) = nesting.result_parent();
            let is_moved = !matches!(nesting.innermost_role(), Some(Role::Copied)) && inherited != *outer_base;
            // As in libxml2, only a change of folder shows as an attribute.
            if is_moved && uri::relativize(&inherited, outer_base).contains('/') {
                let (mut fixed, relative) = (attributes.clone(), uri::relativize(&base, outer_base));
                fixed.set(QName::new("xml", ns::XML, "base"), &relative, AttributeRole::Plain);
                self.out.start_element(&tag.with_attributes(&fixed))?;
            } else {
                if is_moved || entity_base.is_some() {
                    self.out.note(Note::BaseUri(&inherited))?;
                }
                self.out.start_element(&tag)?;
            }
            nesting.roots += usize::from(!is_in_element);
        } else {
            tag.send_place(self.out)?;
        }
        nesting.open.push(OpenElement { role, base, namespaces });
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        if let Some(inclusion) = &mut self.nesting.pending {
            inclusion.has_ended = true;
        }
        match self.nesting.open.pop().map(|element| element.role) {
            Some(Role::Copied) => self.out.end_element(),
            Some(Role::Include { failure: Some(failure), .. }) => {
                self.nesting.fail_without_fallback(*failure, self.out)
            }
            _ => Ok(()),
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        match self.nesting.is_copying() {
            true if self.nesting.result_parent().1 => self.out.text(text),
            true if !lexical::is_blank(text) => {
                Err(self.nesting.refuse(unreadable("text cannot take the place of the root element")))
            }
            _ => Ok(()),
        }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        if self.nesting.is_copying() { self.out.comment(text) } else { Ok(()) }
    }

    fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let nesting = &mut *self.nesting;
        let entity_base = nesting.entity_base.take();
        if !nesting.is_copying() {
            return Ok(());
        }
        let is_moved = nesting.open.is_empty() && !nesting.is_document;
        if let Some(base) = entity_base.as_ref().or(is_moved.then_some(&nesting.base)) {
            self.out.note(Note::BaseUri(base))?;
        }
        self.out.processing_instruction(target, data)
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        Err(self.nesting.refuse(unreadable(format!("{} cannot be included", item.describe()))))
    }

    fn note(&mut self, note: Note) -> Result<()> {
        match note {
            Note::BaseUri(uri) => {
                self.nesting.entity_base = Some(uri.into());
                Ok(())
            }
            _ => self.out.note(note),
        }
    }
}
