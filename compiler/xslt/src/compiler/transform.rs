//! The compiler as a run borrows it, for `fn:transform` (Functions and Operators 3.1 §16.3.2).

use super::Compiler;
use crate::input::Stylesheet;
use crate::packages::Libraries;
use xslc_engine::{Package, StylesheetCompiler, StylesheetRequest, StylesheetSource};
use xslc_model::{Error, error};

impl StylesheetCompiler for Compiler {
    fn compile(&self, request: &StylesheetRequest) -> xslc_model::Result<Package> {
        let base_uri = request.base_uri.clone();
        let stylesheet = match &request.source {
            StylesheetSource::Location(location) => Stylesheet::Uri(location.clone()),
            StylesheetSource::Node(node) => Stylesheet::Node { node: node.clone(), base_uri },
            StylesheetSource::Text(text) => Stylesheet::Text { text: text.clone(), base_uri },
            StylesheetSource::Named(name, versions) => {
                let libraries = Libraries::read(&self.libraries, &self.options)?;
                let Some(location) = libraries.locate(name, versions) else {
                    return Err(error!(
                        "FOXT0002",
                        "no library has the name \"{name}\" and a version in \"{versions}\""
                    ));
                };
                Stylesheet::Uri(location.to_owned())
            }
            _ => return Err(error!("FOXT0002", "this kind of stylesheet source is not supported")),
        };
        let mut compiler = self.clone();
        compiler.options.static_parameters.clone_from(&request.static_parameters);
        match Compiler::compile(&compiler, &stylesheet).map_err(Error::from) {
            Ok(compiled) => compiled.load(),
            // With no place, it is the principal module that cannot be read.
            Err(error) if error.has_code("XTSE0165") && error.location.is_none() => {
                Err(error!("FOXT0002", "{}", error.message))
            }
            Err(error) => Err(error),
        }
    }
}
