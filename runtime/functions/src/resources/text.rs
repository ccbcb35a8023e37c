//! Text resources (Functions 3.1 §14.6.5 to §14.6.7).

use super::is_available;
use crate::strings::check_length;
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
    let read = |absolute: &String| {
        let (resource, mut bytes) = (call.context.open(absolute).map_err(|it| it.with_code("FOUT1170"))?, Vec::new());
        // A device can be endless.
        let length = resource.reader.take(1 << 31 | 1).read_to_end(&mut bytes);
        check_length(
            length
                .map_err(|cause| xslc_xml::read_failure(&uri::for_display(absolute), &cause).with_code("FOUT1170"))?,
        )?;
        Ok(Rc::new(bytes))
    };
    call.context.cache().get::<ReadInRun>().0.borrow_mut().entry(absolute).or_insert_with_key(read).clone()
}

#[builtin("fn:unparsed-text($href as xs:string?, $encoding as xs:string := ()) as xs:string?", reads = BASE_URI | RUN)]
pub(super) fn unparsed_text(call: &Call, href: Option<&str>, encoding: Option<&str>) -> Result<Option<Str>> {
    let Some(href) = href else { return Ok(None) };
    let text = xslc_xml::decode_text(&read_bytes(call, href)?, encoding).map_err(|mut error| {
        error.message = format!("in {href}: {}", error.message);
        error
    })?;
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

/// `fn:unparsed-text-lines`, a line at a time. The text is kept only if the run asks for it again.
pub fn each_text_line(
    call: &Call,
    href: Option<&str>,
    encoding: Option<&str>,
    sink: &mut dyn FnMut(&Item) -> Result<Flow>,
) -> Result<Flow> {
    let cache = call.context.cache();
    let absolute = href.filter(|href| !href.contains('#')).and_then(|href| resolve_against_base(href, call.scope).ok());
    let is_new = |absolute: &String| {
        !cache.get::<ReadInRun>().0.borrow().contains_key(absolute)
            && cache.get::<ReadInPassing>().0.borrow_mut().insert(absolute.clone())
    };
    let Some(absolute) = absolute.filter(is_new) else {
        return unparsed_text_lines(call, href, encoding)?.try_each(sink);
    };
    let mut lines = xslc_xml::TextReader::new(
        call.context.open(&absolute).map_err(|it| it.with_code("FOUT1170"))?.reader,
        encoding,
    );
    let located = |mut error: xslc_model::Error| {
        error.message = format!("in {}: {}", uri::for_display(&absolute), error.message);
        error
    };
    while let Some(line) = lines.next_line().map_err(located)? {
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
