//! A package that is ready to run. Each component is decoded, verified and specialised at its first use.

use super::output::Output;
use super::package::{Bytes, EmbeddedStylesheet, Sections, format_error};
use super::{AnyClosure, Context, EntryKind, Expr, LoadedComponent};
use hashbrown::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use xslc_format::container::decode;
use xslc_format::sections::{Component, FIRST_COMPONENT};
use xslc_format::tree::ComponentId;
use xslc_format::verify::verify;
use xslc_model::{Error, Node, Result};

/// The two things that the core needs from the layers after it.
pub(crate) struct Engine {
    /// Makes the closure for a node, given the entry point that its parent will use.
    pub specialise: fn(Expr, EntryKind) -> Result<AnyClosure>,
    /// Copies a node whose content is still in its stream.
    pub copy_streamed: fn(&Context, &Node, &mut Output) -> Result<()>,
}

pub(crate) struct LoadedPackage {
    sections: Sections,
    pub(super) engine: &'static Engine,
    components: Box<[OnceLock<Box<LoadedComponent>>]>,
    embedded: Mutex<HashMap<EmbeddedStylesheet, Arc<LoadedPackage>>>,
}

impl std::ops::Deref for LoadedPackage {
    type Target = Sections;

    #[inline]
    fn deref(&self) -> &Sections {
        &self.sections
    }
}

/// Where a component is in a list of all of them. That is out of range for a number that is no component's.
#[inline]
pub(super) fn component_index(id: ComponentId) -> usize {
    id.wrapping_sub(FIRST_COMPONENT) as usize
}

impl LoadedPackage {
    pub fn open(bytes: Bytes, location: &str, engine: &'static Engine) -> Result<Arc<LoadedPackage>> {
        let sections = Sections::open(bytes, location)?;
        let components = (0..sections.manifest.components).map(|_| OnceLock::new()).collect();
        Ok(Arc::new(LoadedPackage { sections, engine, components, embedded: Mutex::default() }))
    }

    #[inline]
    pub fn component(&self, id: ComponentId) -> Result<&LoadedComponent> {
        match self.components.get(component_index(id)).and_then(OnceLock::get) {
            Some(component) => Ok(component),
            None => self.load_component(id),
        }
    }

    #[cold]
    fn load_component(&self, id: ComponentId) -> Result<&LoadedComponent> {
        let missing = || Error::damage(format!("component {id} is missing"));
        let cell = self.components.get(component_index(id)).ok_or_else(missing)?;
        let component: Component = decode(self.section(id)?).map_err(format_error)?;
        verify(&component, &self.manifest).map_err(format_error)?;
        Ok(cell.get_or_init(|| Box::new(LoadedComponent::new(component))))
    }

    /// What a message calls a component, such as "key `id`".
    pub fn describe(&self, id: ComponentId) -> String {
        self.component(id).map(|component| component.declaration.describe()).unwrap_or_default()
    }

    pub fn load_embedded(&self, stylesheet: EmbeddedStylesheet) -> Result<Arc<LoadedPackage>> {
        let mut known = self.embedded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(package) = known.get(&stylesheet) {
            return Ok(package.clone());
        }
        let bytes = Bytes::new(self.section(stylesheet.section)?.to_vec());
        let package = LoadedPackage::open(bytes, &stylesheet.location, self.engine)?;
        known.insert(stylesheet, package.clone());
        Ok(package)
    }
}
