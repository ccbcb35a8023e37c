//! What `xslc-compiler` needs of this crate. It is not a public interface.

pub use crate::error::Rendering;
pub use crate::names::{parse as parse_name, parse_function as parse_function_name, parse_mode};
pub use crate::options::RunOptions;
pub use crate::result_file::ResultFile;
pub use crate::source::Content;

use crate::files::Files;
use crate::host::{Callbacks, CallerHost};
use crate::{Access, Error, Node, Package, Source, Transformation, Value};
use std::path::PathBuf;
use std::sync::Arc;
use xslc_host::{HostOptions, LocalHost};
use xslc_model::{Host, QName, Sequence};

pub struct CompilerHost(Arc<CallerHost>);

impl CompilerHost {
    pub fn new(access: Access, functions: &[(QName, u8)]) -> CompilerHost {
        let mut callbacks = Callbacks::default();
        for (name, arity) in functions {
            let refusal = Error::mistake(format!("{} cannot be called at compile time", name.expanded()));
            callbacks.add_function(name.clone(), *arity, move |_| Err(refusal.clone()));
        }
        CompilerHost(Arc::new(CallerHost::new(access, callbacks, "")))
    }

    pub fn as_host(&self) -> Arc<dyn Host> {
        self.0.clone()
    }

    pub fn record_reads(&self) {
        self.0.files.local.record_reads();
    }

    pub fn files_read(&self) -> Vec<PathBuf> {
        self.0.files.local.files_read()
    }
}

pub fn host_options(access: &Access) -> &HostOptions {
    &access.options
}

/// Sends every request to `host`, whose results are committed in `local`.
pub fn access_through(access: &Access, host: Arc<dyn Host>, local: Arc<LocalHost>) -> Access {
    Access { files: Some(Files { local, host }), ..access.clone() }
}

pub fn error(inner: xslc_model::Error) -> Error {
    Error::of(inner)
}

pub fn rendered_error(inner: xslc_model::Error, rendering: Rendering) -> Error {
    let mut error = Error::of(inner);
    error.rendering = Some(Box::new(rendering));
    error
}

pub fn inner_error(error: &Error) -> &xslc_model::Error {
    &error.inner
}

pub fn node(inner: xslc_model::Node) -> Node {
    Node(inner)
}

pub fn inner_node(node: &Node) -> &xslc_model::Node {
    &node.0
}

pub fn package(inner: xslc_engine::Package) -> Package {
    Package(inner)
}

pub fn inner_package(package: &Package) -> &xslc_engine::Package {
    &package.0
}

pub fn sequence(value: Value) -> Sequence {
    value.0
}

/// The content, and the base URI.
pub fn source_parts(source: Source) -> (Content, Option<String>) {
    (source.content, source.base_uri)
}

pub fn options(run: &mut Transformation) -> &mut RunOptions {
    &mut run.options
}

pub fn refuse(run: Transformation, mistake: Error) -> Transformation {
    run.refuse(mistake)
}
