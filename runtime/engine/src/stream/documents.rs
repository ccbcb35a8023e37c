//! Opening a document as a stream: the principal source, `xsl:source-document` and merge sources.

use super::accumulators::Tracker;
use super::reader::{Origin, Reader};
use super::windows;
use crate::Source;
use crate::context::{Context, Located};
use crate::source::Opened;
use crate::specialise::{Closure, Entry, Expr, Textual};
use std::sync::Arc;
use xslc_format::projection::Projection;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Place, SourceOptions};
use xslc_model::{Item, Result, StaticContext, Str, error, lexical, uri};
use xslc_xml::ParseOptions;

/// Runs `body` with the document node of a stream as its focus.
pub(crate) fn with_stream<T>(
    cx: &Context,
    source: Opened,
    options: &ParseOptions,
    projection: Option<&Projection>,
    library: u32,
    accumulators: &[ComponentId],
    body: &mut dyn FnMut(&Context) -> Result<T>,
) -> Result<T> {
    let run = cx.run;
    let is_streamable = |id: &ComponentId| {
        matches!(
            run.package.unit(*id).map(|unit| &unit.declaration),
            Ok(Declaration::Accumulator { streamable: true, .. })
        )
    };
    let stripping = run.package.stripping(library)?.clone();
    let feed =
        windows::spawn(source, run.host.clone(), options.clone(), stripping, projection.cloned(), run.settings.window)?;
    let reader = Reader::of(Origin::new(feed, Tracker::new(accumulators.iter().copied().filter(is_streamable))));
    run.streams.streamed.update(|count| count + 1);
    run.streams.reading(Some(reader.clone()), || {
        let document = Item::Node(reader.next(cx)?.node);
        let result = body(&cx.with_focus(&document, 1, 1))?;
        while run.settings.reads_all && reader.try_next(cx)?.is_some() {}
        Ok(result)
    })
}

/// Runs `body` with the document at `href` as its focus, streamed or not.
pub(crate) fn with_document<T>(
    cx: &Context,
    href: &str,
    base_uri: &Option<Str>,
    place: Place,
    options: &SourceOptions,
    body: &mut dyn FnMut(&Context) -> Result<T>,
) -> Result<T> {
    let (library, scope) = (
        cx.run.package.module(place)?.package,
        StaticContext { base_uri: base_uri.clone(), ..StaticContext::default() },
    );
    if href.contains('\\') {
        return Err(error!("FODC0005", "\"{href}\" is not a URI").with_hint("write `/` between folders")).at(cx, place);
    }
    let absolute = xslc_functions::resolve_against_base(lexical::trim(href), &scope)
        .map_err(|error| error.with_code("FODC0005"))
        .at(cx, place)?;
    let (location, fragment) = uri::split_fragment(&absolute);
    let fragment = fragment.filter(|id| !id.is_empty());
    let mut body = |cx: &Context| cx.changing(cx.state.seldom, false, &mut *body);
    if options.streamed && fragment.is_none() {
        let resource = cx.run.open(location).at(cx, place)?;
        let source = Source::from_reader(resource.reader, Some(&resource.uri)).open(&**cx.run.host)?;
        return with_stream(
            cx,
            source,
            &cx.run.settings.document_options,
            None,
            library,
            &options.accumulators,
            &mut body,
        )
        .at(cx, place);
    }
    let document = cx.run.parse(location, library).at(cx, place)?;
    cx.run.streams.built.update(|count| count + 1);
    cx.limit_accumulators(&document, &options.accumulators);
    let missing = || error!("FODC0002", "{absolute} names no element");
    let node = fragment
        .map_or_else(|| Some(document.clone()), |id| document.element_with_id(id))
        .ok_or_else(missing)
        .at(cx, place)?;
    body(&cx.with_focus(&node.into(), 1, 1))
}

pub(crate) fn source_document<E: Entry>(expr: Expr, options: &Arc<SourceOptions>) -> Result<Closure<E>> {
    let (href, body, options) = (Textual::new(expr.operand(0)), expr.operand(1).compile::<E>(), options.clone());
    let (base_uri, place) = (expr.base_uri()?, expr.place());
    Ok(Closure::new(move |cx, input| {
        with_document(cx, &Str::from(&*href.get(cx)?), &base_uri, place, &options, &mut |cx| body.call(cx, input))
    }))
}
