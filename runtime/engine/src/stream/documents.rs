//! Opening a document as a stream: the principal source, `xsl:source-document` and merge sources.

use super::accumulators::{NodeValues, Tracker};
use super::batch;
use super::cursor::Stream;
use crate::Source;
use crate::context::{Context, Located};
use crate::source::Opened;
use crate::specialise::{Closure, Entry, Expr, Textual};
use std::rc::Rc;
use std::sync::Arc;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Place, SourceOptions};
use xslc_model::receiver::Note;
use xslc_model::tree::StreamMark;
use xslc_model::{
    Attributes, Item, Node, NodeKind, Receiver, Result, StaticContext, Str, TreeBuilder, error, lexical, uri,
};
use xslc_xml::ParseOptions;

/// The document node, with an empty stand-in for its element so that `document-node(element(N))` can be tested.
fn document_node(cx: &Context, stream: &Stream, mut builder: TreeBuilder) -> Result<Node> {
    builder.start_document()?;
    let mut link = stream.cursor.borrow().place.link.clone();
    loop {
        link = stream.after(cx, &link)?;
        for entity in &link.batch.unparsed_entities {
            builder.note(Note::UnparsedEntity {
                name: &entity.name,
                system_id: &entity.system_id,
                public_id: entity.public_id.as_deref(),
            })?;
        }
        if let Some(first) = link.batch.events.iter().find(|event| matches!(event.kind, None | Some(NodeKind::Element)))
        {
            if first.kind.is_some() {
                link.batch.send(first, &mut Attributes::new(), &mut builder).and_then(|()| builder.end_element())?;
            }
            break;
        }
    }
    builder.end_document()?;
    let annotation =
        stream.tracker.as_ref().map(|_| Arc::new(NodeValues::default()) as Arc<dyn std::any::Any + Send + Sync>);
    builder.set_mark(StreamMark { stream: stream.id, serial: stream.id, depth: 1, parent: None, annotation });
    builder.build()
}

/// Runs `body` with the document node of a stream as its focus.
pub(crate) fn with_stream<T>(
    cx: &Context,
    source: Opened,
    options: &ParseOptions,
    library: u32,
    accumulators: &[ComponentId],
    body: &mut dyn FnMut(&Context) -> Result<T>,
) -> Result<T> {
    let (run, builder) = (cx.run, source.builder(options));
    let is_streamable = |id: &ComponentId| {
        matches!(
            run.package.unit(*id).map(|unit| &unit.declaration),
            Ok(Declaration::Accumulator { streamable: true, .. })
        )
    };
    let accumulators: Vec<_> = accumulators.iter().copied().filter(is_streamable).collect();
    let feed = batch::spawn(source, run.host.clone(), options.clone(), run.package.stripping(library)?.clone())?;
    let stream = Rc::new(Stream::new(feed, (!accumulators.is_empty()).then(|| Tracker::new(&accumulators))));
    run.streams.streamed.update(|count| count + 1);
    run.streams.open.borrow_mut().push(stream.clone());
    let result = document_node(cx, &stream, builder).and_then(|document| {
        stream.tracker.as_ref().map_or(Ok(()), |tracker| tracker.start(cx, &document))?;
        let result = body(&cx.with_focus(&Item::Node(document), 1, 1))?;
        if run.settings.reads_all {
            stream.leave_to(cx, 0)?;
        }
        Ok(result)
    });
    run.streams.open.borrow_mut().retain(|open| open.id != stream.id);
    result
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
    let absolute = xslc_functions::resolve_against_base(lexical::trim(href), &scope)
        .map_err(|error| error.with_code("FODC0005"))
        .at(cx, place)?;
    let (location, fragment) = uri::split_fragment(&absolute);
    let mut body = |cx: &Context| cx.changing(cx.state.seldom, false, &mut *body);
    if options.streamed && fragment.is_none() {
        let resource = cx.run.open(location).at(cx, place)?;
        let source = Source::from_reader(resource.reader, Some(&resource.uri)).open(&**cx.run.host)?;
        return with_stream(cx, source, &cx.run.settings.document_options, library, &options.accumulators, &mut body)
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
