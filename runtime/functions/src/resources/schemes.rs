//! The URI schemes that need no host: `data:` holds its content, and `jar:` names an entry of a zip file.

use super::archives::{self, Archive};
use data_url::DataUrl;
use std::io::Cursor;
use xslc_model::host::Resource;
use xslc_model::{Result, RunCache, error, uri};

/// The resource at a URI of one of these schemes, or else `None`. `open` opens the zip file itself.
pub fn open_without_host(
    absolute: &str,
    cache: &RunCache,
    open: &dyn Fn(&str) -> Result<Resource>,
) -> Result<Option<Resource>> {
    let bytes = match uri::scheme(absolute) {
        Some(scheme) if scheme.eq_ignore_ascii_case("data") => content_of(absolute)?,
        Some("jar") => {
            let (archive, name) = archives::split_entry_uri(absolute)?;
            Archive::of_run(archive, cache, open)?.unpack(&name)?
        }
        _ => return Ok(None),
    };
    Ok(Some(Resource { uri: absolute.into(), reader: Box::new(Cursor::new(bytes)) }))
}

/// RFC 2397.
fn content_of(absolute: &str) -> Result<Vec<u8>> {
    let malformed = |why: &str| error!("FODC0002", "the URI \"{absolute:.40}\" {why}");
    let parsed = DataUrl::process(absolute).map_err(|_| malformed("has no comma before its data"))?;
    let (bytes, _) = parsed.decode_to_vec().map_err(|_| malformed("is not valid base64"))?;
    // The default is US-ASCII, but UTF-8 is what such URIs hold.
    let charset = parsed.mime_type().get_parameter("charset").filter(|name| !name.eq_ignore_ascii_case("US-ASCII"));
    match charset {
        // A reader sees only the bytes, so a byte-order mark tells it their new encoding.
        Some(charset) if !bytes.starts_with(b"<?xml") => {
            Ok(format!("\u{FEFF}{}", xslc_xml::decode_any_text(&bytes, Some(charset))?).into_bytes())
        }
        _ => Ok(bytes),
    }
}
