//! Zip files. An entry has a URI such as `jar:file:///books/a.epub!/text/one.xml`, as in Java.

use crate::strings::{MAX_LENGTH, check_length};
use crate::uris::escape;
use std::cell::{Cell, RefCell};
use std::io::{Cursor, Read};
use std::rc::Rc;
use xslc_model::host::Resource;
use xslc_model::{Atomic, AtomicType, Error, Map, Result, RunCache, Sequence, bail, error, uri};
use zip::{CompressionMethod, ZipArchive};

/// The entries of an archive may unpack to this many bytes in one run…
const ALLOWANCE: u64 = 64 << 20;
/// …and this many more for each byte of the archive. Deflate reaches 1,000 only on one byte repeated.
const FACTOR: u64 = 200;

pub(crate) fn is_archive(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

/// The URI of the archive, and the name of the entry.
pub(crate) fn split_entry_uri(absolute: &str) -> Result<(&str, String)> {
    let parts = absolute.strip_prefix("jar:").and_then(|rest| rest.rsplit_once("!/"));
    let Some((archive, name)) = parts else {
        bail!("FODC0002", "expected `jar:ARCHIVE!/NAME`, but {absolute} leads to no entry of an archive");
    };
    Ok((archive, String::from_utf8_lossy(&uri::percent_decode(name)).into_owned()))
}

pub(crate) struct Archive {
    uri: String,
    zip: RefCell<ZipArchive<Cursor<Vec<u8>>>>,
    /// How many more bytes may be unpacked. It is for all entries together, as they can share their data.
    budget: Cell<u64>,
}

/// Only the last is kept, so that a run over many archives does not hold them all.
#[derive(Default)]
struct LastArchive(RefCell<Option<Rc<Archive>>>);

impl Archive {
    pub fn of_run(absolute: &str, cache: &RunCache, open: &dyn Fn(&str) -> Result<Resource>) -> Result<Rc<Archive>> {
        let last = cache.get::<LastArchive>();
        if let Some(archive) = last.0.borrow().as_ref().filter(|archive| archive.uri == absolute) {
            return Ok(archive.clone());
        }
        let archive = Rc::new(Archive::read(absolute, open(absolute)?)?);
        last.0.replace(Some(archive.clone()));
        Ok(archive)
    }

    fn read(absolute: &str, resource: Resource) -> Result<Archive> {
        let mut bytes = Vec::new();
        resource.reader.take(MAX_LENGTH as u64 + 1).read_to_end(&mut bytes).map_err(|it| unreadable(absolute, it))?;
        check_length(bytes.len())?;
        let budget = Cell::new(ALLOWANCE + FACTOR * bytes.len() as u64);
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| unreadable(absolute, cause))?;
        Ok(Archive { uri: absolute.into(), zip: RefCell::new(zip), budget })
    }

    /// The URIs of the files in it, sorted.
    pub fn entry_uris(&self) -> Result<Vec<String>> {
        let mut uris = Vec::new();
        for name in self.zip.borrow().file_names() {
            let name = name.map_err(|cause| unreadable(&self.uri, cause))?;
            if name.starts_with(['/', '\\']) || name.split(['/', '\\']).any(|step| step == "..") {
                return Err(unreadable(&self.uri, format!("the name \"{name}\" leads outside the archive")));
            }
            if !name.ends_with('/') {
                let is_kept = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~$&'()*+,;=@".contains(&byte);
                uris.push(format!("jar:{}!/{}", self.uri, escape(&name.as_ref().into(), is_kept)));
            }
        }
        uris.sort_unstable();
        Ok(uris)
    }

    pub fn unpack(&self, name: &str) -> Result<Vec<u8>> {
        let failure = |cause: &dyn std::fmt::Display| unreadable(&self.uri, format!("{name}: {cause}"));
        let mut zip = self.zip.borrow_mut();
        let entry = zip.by_name(name).map_err(|cause| failure(&cause))?;
        // The size that an entry declares may be false.
        let most = self.budget.get().min(MAX_LENGTH as u64);
        let mut bytes = Vec::new();
        entry.take(most + 1).read_to_end(&mut bytes).map_err(|cause| failure(&cause))?;
        check_length(bytes.len())?;
        let Some(left) = self.budget.get().checked_sub(bytes.len() as u64) else {
            let archive = uri::for_display(&self.uri);
            return Err(Error::limit(format!(
                "{archive} unpacks beyond the limit of {ALLOWANCE} bytes plus {FACTOR} times its size"
            )));
        };
        self.budget.set(left);
        Ok(bytes)
    }

    /// Adds what Saxon's `metadata=yes` tells of an entry.
    pub fn describe(&self, name: &str, facts: &mut Map) -> Result<()> {
        let mut zip = self.zip.borrow_mut();
        let index = zip.index_for_name(name).ok_or_else(|| unreadable(&self.uri, format!("it has no {name}")))?;
        let entry = zip.by_index_raw(index).map_err(|cause| unreadable(&self.uri, cause))?;
        let method: i64 = if entry.compression() == CompressionMethod::Stored { 0 } else { 8 };
        facts.insert("entry-name".into(), Sequence::one(name));
        facts.insert("comment".into(), Sequence::one(entry.comment()));
        facts.insert("size".into(), Sequence::one(entry.size() as i64));
        facts.insert("compressed-size".into(), Sequence::one(entry.compressed_size() as i64));
        facts.insert("compression-method".into(), Sequence::one(method));
        facts.insert("crc".into(), Sequence::one(i64::from(entry.crc32())));
        let modified = entry.last_modified().map(|time| time.to_string().replace(' ', "T"));
        if let Some(Ok(modified)) = modified.map(|text| Atomic::parse(&text, AtomicType::DateTime)) {
            facts.insert("last-modified".into(), Sequence::one(modified));
        }
        Ok(())
    }
}

fn unreadable(archive: &str, cause: impl std::fmt::Display) -> Error {
    error!("FODC0002", "cannot read the zip file {}: {cause}", uri::for_display(archive))
}
