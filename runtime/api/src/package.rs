//! Loading a package.

use crate::{Error, Result, Transformation};
use std::io::Write;
use std::path::Path;
use xslc_host::{HostOptions, LocalHost};

/// A compiled stylesheet. It is immutable and cheap to clone, and any number of threads may run it at once.
///
/// Each part is checked and prepared at its first use, so loading is quick and later runs are quicker than the first.
#[derive(Clone)]
pub struct Package(pub(crate) xslc_engine::Package);

/// What a package says of itself. A name is a local name or `Q{uri}local`, and names are sorted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PackageInfo {
    /// The version of the package format.
    pub format: u32,
    /// The version of the compiler that wrote it.
    pub compiler: String,
    /// Whether its relative URIs resolve from wherever it is loaded.
    pub portable: bool,
    /// How many templates, functions, variables and the like it has.
    pub components: u32,
    /// The templates that a run can start at.
    pub templates: Vec<String>,
    /// The modes that a run can start in.
    pub modes: Vec<String>,
    /// The functions that a run can call, each as `name#arity`.
    pub functions: Vec<String>,
    /// The stylesheet parameters that a run can set.
    pub parameters: Vec<String>,
    /// The URIs of the embedded files. That of the principal module is empty.
    pub resources: Vec<String>,
}

impl Package {
    /// Reads a package file.
    pub fn load(path: impl AsRef<Path>) -> Result<Package> {
        xslc_engine::Package::load(path).map(Package).map_err(Error::of)
    }

    /// A portable package resolves its relative URIs as if it were a file in the current folder.
    ///
    /// ```
    /// use xslc_runtime::{ErrorKind, Package};
    ///
    /// assert_eq!(Package::from_bytes(b"<xsl:stylesheet/>").unwrap_err().kind(), ErrorKind::Damage);
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Package> {
        Package::from_bytes_at(bytes, &xslc_model::uri::from_path("package.xslp".as_ref()))
    }

    /// A portable package resolves its relative URIs against `uri`.
    pub fn from_bytes_at(bytes: impl AsRef<[u8]> + Send + Sync + 'static, uri: &str) -> Result<Package> {
        xslc_engine::Package::from_bytes(bytes, uri).map(Package).map_err(Error::of)
    }

    /// The content of its `.xslp` file.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// Writes its file. An earlier one is replaced by renaming, so processes that have it loaded go on.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let host = LocalHost::new(HostOptions::default());
        let mut file = host.create_principal(path.as_ref()).map_err(Error::of)?;
        file.write_all(self.as_bytes()).map_err(|cause| Error::of(xslc_model::Error::write(cause)))?;
        drop(file);
        host.commit().map_err(Error::of)
    }

    /// Its entry points, parameters and embedded files.
    pub fn info(&self) -> Result<PackageInfo> {
        let info = self.0.info().map_err(Error::of)?;
        Ok(PackageInfo {
            format: info.format,
            compiler: info.compiler,
            portable: info.portable,
            components: info.components,
            templates: info.templates,
            modes: info.modes,
            functions: info.functions,
            parameters: info.parameters,
            resources: info.resources,
        })
    }

    /// Where it stands, as [`from_bytes_at`](Self::from_bytes_at) takes it.
    pub fn uri(&self) -> &str {
        self.0.location()
    }

    /// Checks every part now, rather than at its first use.
    pub fn verify(&self) -> Result<()> {
        self.0.verify().map_err(Error::of)
    }

    /// Starts to set up a run.
    pub fn transformation(&self) -> Transformation {
        Transformation::new(self)
    }
}

impl std::fmt::Debug for Package {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Package").field(&self.uri()).finish()
    }
}

/// Loads the package that `Compiler::build` made under this name in `build.rs`. Its bytes become part of the program.
#[macro_export]
macro_rules! include_package {
    ($name:literal) => {
        $crate::Package::from_bytes(
            ::core::include_bytes!(::core::concat!(::core::env!("OUT_DIR"), "/", $name, ".xslp")).as_slice(),
        )
    };
}
