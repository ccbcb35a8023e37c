//! Takes the XInclude elements out of one resource's events, and fixes up the base URIs of what replaces them.

use crate::input::entities::resolve;
use crate::input::fault::unreadable;
use crate::input::names::XINCLUDE;
use xslc_model::receiver::{AttributeRole, Note};
use xslc_model::{Attributes, Error, Item, Namespaces, QName, Receiver, Result, Str, lexical, ns, uri};

/// An `xi:include` whose start tag has just been read.
pub(super) struct Inclusion {
    pub href: String,
    pub pointer: Option<String>,
    pub is_text: bool,
    pub encoding: Option<String>,
    pub base: Str,
    /// The base URI of the parent in the result.
    outer_base: Str,
    is_in_element: bool,
    /// Whether the tag was empty.
    has_ended: bool,
}

enum Role {
    Copied,
    Include {
        failure: Option<Error>,
        has_fallback: bool,
    },
    /// A fallback that is in use.
    Fallback,
    Skipped,
}

/// The open elements of one resource.
pub(super) struct Nesting {
    open: Vec<(Role, Str)>,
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
}

impl Nesting {
    pub fn of_document(base: Str, is_fragment: bool) -> Nesting {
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
        }
    }

    pub fn within(inclusion: &Inclusion) -> Nesting {
        Nesting { is_document: false, ..Nesting::of_document(inclusion.outer_base.clone(), inclusion.is_in_element) }
    }

    pub fn with_base(self, base: Str) -> Nesting {
        Nesting { base, ..self }
    }

    /// Takes note of an inclusion that has ended.
    pub fn absorb(&mut self, inner: &Nesting) {
        self.roots += if inner.is_document { 0 } else { inner.roots };
    }

    /// Makes the fallback of an inclusion take its place.
    pub fn fall_back(&mut self, inclusion: &Inclusion, cause: Error) -> Result<()> {
        match self.open.last_mut() {
            Some((Role::Include { failure, .. }, _)) if !inclusion.has_ended => *failure = Some(cause),
            _ => return Err(without_fallback(cause)),
        }
        Ok(())
    }

    pub fn refuse(&mut self, error: Error) -> Error {
        self.has_refused = true;
        error.with_code("FODC0002")
    }

    fn is_copying(&self) -> bool {
        matches!(self.open.last(), None | Some((Role::Copied | Role::Fallback, _)))
    }

    /// The base URI of the current parent in the result, and whether that is an element.
    fn result_parent(&self) -> (&Str, bool) {
        let copied = self.open.iter().rev().find(|(role, _)| matches!(role, Role::Copied));
        copied.map_or((&self.outer_base, self.is_in_element), |(_, base)| (base, true))
    }

    fn read_inclusion(&self, attributes: &Attributes, base: Str) -> Result<Inclusion> {
        let (href, pointer) = (attributes.get("", "href").unwrap_or_default(), attributes.get("", "xpointer"));
        let parse = attributes.get("", "parse").unwrap_or("xml");
        let (outer_base, is_in_element) = self.result_parent();
        let problem = match (parse, pointer) {
            _ if href.contains('#') => "its `href` cannot have a fragment; use the `xpointer` attribute",
            ("text", Some(_)) => "it cannot have both `xpointer` and `parse=\"text\"`",
            ("text", None) if !is_in_element => "text cannot take the place of the root element",
            ("xml", None) if href.is_empty() => "it needs `href` or `xpointer`",
            ("xml" | "text", _) => {
                return Ok(Inclusion {
                    href: href.into(),
                    pointer: pointer.map(String::from),
                    is_text: parse == "text",
                    encoding: attributes.get("", "encoding").map(String::from),
                    base,
                    outer_base: outer_base.clone(),
                    is_in_element,
                    has_ended: false,
                });
            }
            _ => "its `parse` must be `xml` or `text`",
        };
        Err(unreadable(format!("this xi:include is wrong: {problem}")))
    }

    fn role_of(&mut self, name: &QName, attributes: &Attributes, base: &Str) -> Result<Role> {
        let ours = (name.uri() == XINCLUDE).then(|| name.local());
        Ok(match (self.open.last_mut().map(|(role, _)| role), ours) {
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
                self.pending = Some(self.read_inclusion(attributes, base.clone())?);
                Role::Include { failure: None, has_fallback: false }
            }
            _ => Role::Copied,
        })
    }
}

fn without_fallback(mut cause: Error) -> Error {
    cause.message = format!("an xi:include with no fallback failed: {}", cause.message);
    cause.with_code("FODC0002")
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

    fn start_element(&mut self, name: &QName, namespaces: &Namespaces, attributes: &Attributes) -> Result<()> {
        let nesting = &mut *self.nesting;
        let entity_base = nesting.entity_base.take();
        let inherited = entity_base.as_ref().unwrap_or(nesting.open.last().map_or(&nesting.base, |it| &it.1)).clone();
        let written_base = attributes.iter().find(|it| it.name.has_prefix() && it.name.is(ns::XML, "base"));
        let base = written_base.map_or_else(|| inherited.clone(), |it| resolve(it.value, &inherited).into());
        let role = nesting.role_of(name, attributes, &base).map_err(|error| nesting.refuse(error))?;
        if matches!(role, Role::Copied) {
            let (outer_base, is_in_element) = nesting.result_parent();
            let is_moved = !matches!(nesting.open.last(), Some((Role::Copied, _))) && inherited != *outer_base;
            // As in libxml2, only a change of folder shows as an attribute.
            if is_moved && uri::relativize(&inherited, outer_base).contains('/') {
                let (mut fixed, relative) = (attributes.clone(), uri::relativize(&base, outer_base));
                fixed.set(QName::new("xml", ns::XML, "base"), &relative, AttributeRole::Plain);
                self.out.start_element(name, namespaces, &fixed)?;
            } else {
                if is_moved || entity_base.is_some() {
                    self.out.note(Note::BaseUri(&inherited))?;
                }
                self.out.start_element(name, namespaces, attributes)?;
            }
            nesting.roots += usize::from(!is_in_element);
        }
        nesting.open.push((role, base));
        Ok(())
    }

    fn end_element(&mut self) -> Result<()> {
        if let Some(inclusion) = &mut self.nesting.pending {
            inclusion.has_ended = true;
        }
        match self.nesting.open.pop() {
            Some((Role::Copied, _)) => self.out.end_element(),
            Some((Role::Include { failure: Some(cause), .. }, _)) => Err(without_fallback(cause)),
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
