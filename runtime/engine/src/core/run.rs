//! What all the threads of one run share. What one of them owns is a [`Worker`](super::Worker).

use super::service_states::ServiceStates;
use super::{LoadedPackage, Results, Settings};
use hashbrown::HashMap;
use std::any::Any;
use std::cell::OnceCell;
use std::sync::Arc;
use xslc_model::host::Instant;
use xslc_model::{Item, QName, Sequence};

/// A package, with all that decides the values of its global variables (XSLT 3.0 §2.3.2). A function item keeps it,
/// to work after the run that made it.
pub(crate) struct PrimedStylesheet {
    pub package: Arc<LoadedPackage>,
    pub parameters: HashMap<QName, Sequence>,
    pub context_item: Option<Item>,
}

pub(crate) struct Run<'a> {
    pub stylesheet: &'a Arc<PrimedStylesheet>,
    pub settings: &'a Settings,
    pub results: &'a dyn Results,
    /// Whether the principal source is read as a stream.
    pub streams_source: bool,
    pub(super) globals: Box<[OnceCell<Sequence>]>,
    now: OnceCell<Instant>,
    services: ServiceStates,
}

impl<'a> Run<'a> {
    pub fn new(stylesheet: &'a Arc<PrimedStylesheet>, settings: &'a Settings, results: &'a dyn Results) -> Run<'a> {
        Run {
            stylesheet,
            settings,
            results,
            streams_source: false,
            globals: (0..stylesheet.package.manifest.globals).map(|_| OnceCell::new()).collect(),
            now: OnceCell::new(),
            services: ServiceStates::default(),
        }
    }

    /// A run inside another has the same current time.
    pub fn share_time_with(&mut self, outer: &Run) {
        self.now = outer.now.clone();
    }

    pub fn now(&self) -> Instant {
        *self.now.get_or_init(|| self.settings.host.now())
    }

    /// The state of a service that all threads share.
    pub fn service<T: Any + Default>(&self) -> &T {
        self.services.get()
    }
}
