//! The file system as one run, or several in turn, see it.

use std::sync::Arc;
use xslc_host::{HostOptions, LocalHost};
use xslc_model::Host;

/// Holds the catalogs that have been read, and the results that are not yet committed. Clones are one and the same.
#[derive(Clone)]
pub struct Files {
    pub(crate) local: Arc<LocalHost>,
    /// Takes the requests of a run. It is `local`, or stands in front of it.
    pub(crate) host: Arc<dyn Host>,
}

impl Files {
    pub(crate) fn local(options: HostOptions) -> Files {
        let local = Arc::new(LocalHost::new(options));
        Files { host: local.clone(), local }
    }
}
