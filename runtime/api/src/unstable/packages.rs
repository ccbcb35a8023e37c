//! Loading a package as the commands do.

use crate::{Package, Result, names};
use std::io::Read;
use std::path::Path;
use xslc_engine::StylesheetParameter;
use xslc_model::{Location, error, uri};

#[doc(hidden)]
impl Package {
    /// Maps a package file into memory. Replace such a file by renaming another over it, never in place.
    pub fn map(path: impl AsRef<Path>) -> Result<Package> {
        let path = path.as_ref();
        let unreadable = |cause: std::io::Error| error!("XSLC0001", "cannot read {}: {cause}", path.display());
        let mut file = std::fs::File::open(path).map_err(unreadable)?;
        let location = uri::from_path(path);
        // SAFETY: the map is only read, and stays valid unless the file is changed in place, which the documented
        // contract rules out. Reading all of DocBook's package instead would take longer than a whole run.
        #[allow(unsafe_code)]
        let loaded = match unsafe { memmap2::Mmap::map(&file) } {
            Ok(map) if !map.is_empty() => xslc_engine::Package::from_bytes(map, &location),
            // A pipe cannot be mapped.
            _ => {
                let mut bytes = Vec::new();
                file.read_to_end(&mut bytes).map_err(unreadable)?;
                xslc_engine::Package::from_bytes(bytes, &location)
            }
        };
        let package = loaded.map_err(|error| error.at(Location { uri: location.into(), line: 0, column: 0 }))?;
        Ok(Package(package))
    }

    /// Keeps it until the process ends, which spares freeing all that its runs have loaded.
    pub fn never_free(&self) {
        std::mem::forget(self.clone());
    }

    /// Whether the stylesheet declares such a parameter, and if so whether its value was fixed when it was compiled.
    pub fn parameter_kind(&self, name: &str) -> Result<Option<StylesheetParameter>> {
        Ok(self.0.parameter_kind(&names::parse(name)?)?)
    }
}
