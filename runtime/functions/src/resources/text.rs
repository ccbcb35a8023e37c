//! Text resources (Functions 3.1 §14.6.5 to §14.6.7).

use super::is_available;
use crate::strings::{MAX_LENGTH, check_length};
use crate::{Call, resolve_against_base};
use std::cell::RefCell;
use std::io::Read;
use std::rc::Rc;
use xslc_macros::{builtin, builtins};
use xslc_model::{Flow, Item, Result, Sequence, Str, bail, uri};

builtins![unparsed_text, unparsed_text_lines, unparsed_text_available];

/// What has been read, by absolute URI: it must stay the same for the whole run.
#[derive(Default)]
struct ReadInRun(RefCell<foldhash::HashMap<String, Result<Rc<Vec<u8>>>>>);

pub(crate) fn read_bytes(call: &Call, href: &str) -> Result<Rc<Vec<u8>>> {
    if href.contains('#') {
        bail!("FOUT1170", "the URI of a text may have no fragment, unlike \"{href}\"");
    }
    let absolute = resolve_against_base(href, call.scope).map_err(|error| error.with_code("FOUT1170"))?;
    let read = call.context.cache().get::<ReadInRun>();
    let mut read = read.0.borrow_mut();
    read.entry(absolute).or_insert_with_key(|absolute| read_afresh(call, absolute)).clone()
}

fn read_afresh(call: &Call, absolute: &str) -> Result<Rc<Vec<u8>>> {
    let resource = call.context.open(absolute).map_err(|error| error.with_code("FOUT1170"))?;
    let mut bytes = Vec::new();
    // A device can be endless.
    if let Err(cause) = resource.reader.take(MAX_LENGTH as u64 + 1).read_to_end(&mut bytes) {
        return Err(xslc_xml::read_failure(&uri::for_display(absolute), &cause).with_code("FOUT1170"));
    }
    check_length(bytes.len())?;
    Ok(Rc::new(bytes))
}

#[builtin("fn:unparsed-text($href as xs:string?, $encoding as xs:string := ()) as xs:string?", reads = BASE_URI | RUN)]
pub(crate) fn unparsed_text(call: &Call, href: Option<&str>, encoding: Option<&str>) -> Result<Option<Str>> {
    let Some(href) = href else { return Ok(None) };
    let text = xslc_xml::decode_text(&read_bytes(call, href)?, encoding).map_err(|error| error.within(href))?;
    Ok(Some(text.into()))
}

#[builtin(
    "fn:unparsed-text-lines($href as xs:string?, $encoding as xs:string := ()) as xs:string*",
    reads = BASE_URI | RUN
)]
fn unparsed_text_lines(call: &Call, href: Option<&str>, encoding: Option<&str>) -> Result<Sequence> {
    let text = unparsed_text(call, href, encoding)?.unwrap_or_default();
    let lines = text.split_terminator('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    Ok(lines.collect())
}

/// The URIs that [`each_text_line`] has read without keeping the text.
#[derive(Default)]
struct ReadInPassing(RefCell<foldhash::HashSet<String>>);

/// The absolute URI, if it is valid and the run has not read it yet. From now on it has.
fn claim_first_reading(call: &Call, href: Option<&str>) -> Option<String> {
    let href = href.filter(|href| !href.contains('#'))?;
    let absolute = resolve_against_base(href, call.scope).ok()?;
    let cache = call.context.cache();
    if cache.get::<ReadInRun>().0.borrow().contains_key(&absolute) {
        return None;
    }
    let is_first = cache.get::<ReadInPassing>().0.borrow_mut().insert(absolute.clone());
    is_first.then_some(absolute)
}

/// `fn:unparsed-text-lines`, a line at a time. The text is kept only if the run asks for it again.
pub fn each_text_line(
    call: &Call,
    href: Option<&str>,
    encoding: Option<&str>,
    sink: &mut dyn FnMut(&Item) -> Result<Flow>,
) -> Result<Flow> {
    let Some(absolute) = claim_first_reading(call, href) else {
        return unparsed_text_lines(call, href, encoding)?.try_each(sink);
    };
    let resource = call.context.open(&absolute).map_err(|error| error.with_code("FOUT1170"))?;
    let mut lines = xslc_xml::TextReader::new(resource.reader, encoding);
    while let Some(line) = lines.next_line().map_err(|error| error.within(uri::for_display(&absolute)))? {
        if sink(&Str::from(line).into())?.is_stop() {
            return Ok(Flow::Stop);
        }
    }
    Ok(Flow::Continue)
}

#[builtin(
    "fn:unparsed-text-available($href as xs:string?, $encoding as xs:string := ()) as xs:boolean",
    reads = BASE_URI | RUN
)]
fn unparsed_text_available(call: &Call, href: Option<&str>, encoding: Option<&str>) -> Result<bool> {
    Ok(href.is_some() && is_available(unparsed_text(call, href, encoding))?)
}
