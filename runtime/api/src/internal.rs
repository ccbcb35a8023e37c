//! What `xslc-compiler` needs of this crate. It is not a public interface.

use crate::host::{Callbacks, CallerHost};
pub use crate::names::{parse as parse_name, parse_function as parse_function_name};
pub use crate::source::Content;
use crate::{Access, Error, Source, Transformation, Value};
use std::path::PathBuf;
use std::sync::Arc;
use xslc_model::{Host, QName, Sequence};

pub struct CompilerHost(Arc<CallerHost>);

impl CompilerHost {
    pub fn new(access: Access, functions: &[(QName, u8)]) -> CompilerHost {
        let mut callbacks = Callbacks::default();
        for (name, arity) in functions {
            let refusal = Error::usage(format!("{} cannot be called at compile time", name.expanded()));
            callbacks.add_function(name.clone(), *arity, move |_| Err(refusal.clone()));
        }
        let host = CallerHost::new(access, callbacks, "");
        host.local.record_reads();
        CompilerHost(Arc::new(host))
    }

    pub fn as_host(&self) -> Arc<dyn Host> {
        self.0.clone()
    }

    pub fn files_read(&self) -> Vec<PathBuf> {
        self.0.local.files_read()
    }
}

pub fn error(inner: xslc_model::Error, rendered: Option<String>) -> Error {
    let mut error = Error::of(inner);
    error.rendered = rendered;
    error
}

pub fn sequence(value: Value) -> Sequence {
    value.0
}

pub fn source_parts(source: Source) -> (Content, Option<String>) {
    (source.content, source.base_uri)
}

pub fn with_compiler(run: Transformation, compiler: Arc<dyn xslc_engine::StylesheetCompiler>) -> Transformation {
    run.set(|run| run.compiler(compiler))
}

pub fn refuse(run: Transformation, mistake: Error) -> Transformation {
    run.refuse(mistake)
}
