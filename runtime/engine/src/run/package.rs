//! A package as its users see it.

use super::dispatch::ENGINE;
use crate::core::package::{Bytes, OutputDefinition};
use crate::core::{LoadedPackage, verify_package};
use std::path::Path;
use std::sync::Arc;
use xslc_format::sections::SymbolKind;
use xslc_model::{Location, QName, Result, error, uri};

/// A compiled stylesheet. It is immutable and cheap to clone, and any number of threads may run it at once.
#[derive(Clone)]
pub struct Package(pub(crate) Arc<LoadedPackage>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StylesheetParameter {
    Static,
    Dynamic,
}

/// What `xslrun --info` shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PackageInfo {
    pub format: u32,
    /// The version of the compiler that wrote it.
    pub compiler: String,
    pub portable: bool,
    pub components: u32,
    pub templates: Vec<String>,
    pub modes: Vec<String>,
    pub functions: Vec<String>,
    pub parameters: Vec<String>,
    pub resources: Vec<String>,
}

impl Package {
    /// The name of an output definition that only says that the stylesheet calls `saxon:line-number`.
    #[doc(hidden)]
    pub fn line_number_mark() -> QName {
        QName::new("xslc", xslc_model::ns::XSLC, "line-numbers")
    }

    /// Whether the documents of its runs must be parsed with their line numbers.
    #[doc(hidden)]
    pub fn reads_line_numbers(&self) -> bool {
        let mark = Some(Package::line_number_mark());
        self.0.manifest.packages.iter().flat_map(|package| &package.outputs).any(|output| output.name == mark)
    }

    pub fn load(path: impl AsRef<Path>) -> Result<Package> {
        let path = path.as_ref();
        let bytes =
            std::fs::read(path).map_err(|cause| error!("XSLC0001", "cannot read {}: {cause}", path.display()))?;
        let location = uri::from_path(path);
        Package::from_bytes(bytes, &location)
            .map_err(|error| error.at(Location { uri: location.into(), line: 0, column: 0 }))
    }

    /// `location` is the URI that a portable package stands at; files beside it resolve from there.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static, location: &str) -> Result<Package> {
        LoadedPackage::open(Bytes::new(bytes), location, &ENGINE).map(Package)
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.0.container.bytes()
    }

    pub fn location(&self) -> &str {
        &self.0.location
    }

    /// The serialization parameters that the stylesheet gives its principal result.
    pub fn output_parameters(&self) -> Result<xslc_xml::OutputParameters> {
        Ok(OutputDefinition::unnamed(&self.0)?.parameters)
    }

    /// Checks every section now, rather than at its first use.
    pub fn verify(&self) -> Result<()> {
        verify_package(&self.0)
    }

    /// Whether the stylesheet declares such a parameter, and if so whether its value was fixed when it was compiled.
    pub fn parameter_kind(&self, name: &QName) -> Result<Option<StylesheetParameter>> {
        let symbol = self.0.symbol(SymbolKind::Parameter, name, 0)?;
        Ok(symbol.map(|it| if it.public { StylesheetParameter::Dynamic } else { StylesheetParameter::Static }))
    }

    pub fn info(&self) -> Result<PackageInfo> {
        let loaded = &*self.0;
        let mut info = PackageInfo {
            format: loaded.container.format(),
            compiler: loaded.container.release(),
            portable: loaded.manifest.portable,
            components: loaded.manifest.components,
            templates: Vec::new(),
            modes: Vec::new(),
            functions: Vec::new(),
            parameters: Vec::new(),
            resources: loaded.resources()?.uris().map(str::to_owned).collect(),
        };
        for symbol in loaded.symbols()?.filter(|symbol| symbol.package == 0 && symbol.public) {
            let name = if symbol.name.has_uri() { symbol.name.expanded() } else { symbol.name.local().to_owned() };
            match symbol.kind {
                SymbolKind::Template => info.templates.push(name),
                SymbolKind::Mode => info.modes.push(name),
                SymbolKind::Parameter => info.parameters.push(name),
                SymbolKind::Function(arity) => info.functions.push(format!("{name}#{arity}")),
                _ => {}
            }
        }
        for list in [&mut info.templates, &mut info.modes, &mut info.parameters, &mut info.functions] {
            list.sort();
        }
        Ok(info)
    }
}
