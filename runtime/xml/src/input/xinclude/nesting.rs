//! Where the events of one resource stand: among its XInclude elements, and in the result (XInclude 1.0 §3 and §4.4).

use super::inclusion::Target;
use super::namespaces::Inheritance;
use crate::input::content::names::is_xinclude;
use crate::input::syntax::fault::unreadable;
use xslc_model::{Error, Namespaces, OwnedStartTag, Receiver, Result, StartTag, Str};

/// An `xi:include` whose start tag has just been read.
pub(super) struct Inclusion {
    pub target: Target,
    pub base: Str,
    /// The base URI of the parent in the result.
    outer_base: Str,
    pub is_in_element: bool,
    /// The namespaces of that parent.
    outer_namespaces: Namespaces,
    /// Whether the tag was empty.
    pub has_ended: bool,
    tag: OwnedStartTag,
}

/// Why an inclusion failed, and the tag that asked for it.
pub(super) struct Failure {
    cause: Error,
    tag: OwnedStartTag,
}

pub(super) enum Role {
    Copied,
    Include {
        failure: Option<Box<Failure>>,
        has_fallback: bool,
    },
    /// A fallback that is in use.
    Fallback,
    Skipped,
}

pub(super) struct OpenElement {
    pub role: Role,
    pub base: Str,
    pub namespaces: Namespaces,
}

/// The open elements of one resource.
pub(super) struct Nesting {
    pub open: Vec<OpenElement>,
    pub base: Str,
    /// The base URI of the parent that the top-level nodes have in the result.
    outer_base: Str,
    /// Whether that parent may hold text and any number of elements.
    pub is_in_element: bool,
    pub is_document: bool,
    /// How many elements this resource, with its inclusions, has made children of the document node.
    pub roots: usize,
    /// From `Note::BaseUri`, for the next node.
    pub entity_base: Option<Str>,
    pub pending: Option<Inclusion>,
    /// Whether the last error was ours, and not the Receiver's.
    pub has_refused: bool,
    libxml2_habits: bool,
    outer_namespaces: Namespaces,
    pub inheritance: Inheritance,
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

    pub fn fail_without_fallback(&mut self, failure: Failure, out: &mut dyn Receiver) -> Result<()> {
        let Failure { mut cause, tag } = failure;
        cause.message = format!("an xi:include with no fallback failed: {}", cause.message);
        if !self.keeps_failures {
            return Err(cause.with_code("FODC0002"));
        }
        self.warnings.push(cause);
        self.roots += usize::from(!self.is_parent_an_element());
        out.start_element(&tag.as_tag())?;
        out.end_element()
    }

    pub fn refuse(&mut self, error: Error) -> Error {
        self.has_refused = true;
        error.with_code("FODC0002")
    }

    pub fn innermost_role(&self) -> Option<&Role> {
        self.open.last().map(|element| &element.role)
    }

    pub fn is_copying(&self) -> bool {
        matches!(self.innermost_role(), None | Some(Role::Copied | Role::Fallback))
    }

    fn innermost_copied(&self) -> Option<&OpenElement> {
        self.open.iter().rev().find(|element| matches!(element.role, Role::Copied))
    }

    /// The base URI of the current parent in the result.
    pub fn parent_base(&self) -> &Str {
        self.innermost_copied().map_or(&self.outer_base, |element| &element.base)
    }

    /// Whether the current parent in the result may hold text and any number of elements.
    pub fn is_parent_an_element(&self) -> bool {
        self.is_in_element || self.innermost_copied().is_some()
    }

    fn read_inclusion(&self, tag: OwnedStartTag, base: Str) -> Result<Inclusion> {
        let target = Target::read(&tag.name, &tag.attributes, self.libxml2_habits)?;
        let outer_base = self.parent_base();
        let is_in_element = self.is_parent_an_element();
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

    pub fn role_of(&mut self, tag: &StartTag, base: &Str) -> Result<Role> {
        let ours = (!self.is_expanded && is_xinclude(tag.name.uri())).then(|| tag.name.local());
        Ok(match (self.open.last_mut().map(|element| &mut element.role), ours) {
            (Some(Role::Include { failure, has_fallback }), Some("fallback")) => {
                if *has_fallback {
                    return Err(unreadable("an xi:include can have only one xi:fallback"));
                }
                *has_fallback = true;
                // The fallback makes up for the failure, if there was one.
                let failure = failure.take();
                if failure.is_some() { Role::Fallback } else { Role::Skipped }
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
