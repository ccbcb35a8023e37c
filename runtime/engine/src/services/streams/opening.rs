//! Opening a document as a stream: the principal source, `xsl:source-document` and merge sources.

use super::accumulators::Tracker;
use super::reader::ParsedStream;
use super::windows::ParserThread;
use super::{Reader, Streams};
use crate::core::{Context, Expr, Located};
use crate::services::accumulators;
use crate::services::documents::{self, Input};
use xslc_format::projection::Projection;
use xslc_format::sections::Declaration;
use xslc_format::tree::{ComponentId, Place, SourceOptions};
use xslc_model::context::Reading;
use xslc_model::{Item, Node, Result, StaticContext, error, lexical, uri};
use xslc_xml::ParseOptions;

pub(crate) struct StreamRequest<'r> {
    pub input: Input,
    pub options: &'r ParseOptions,
    pub projection: Option<&'r Projection>,
    /// The XSLT package whose whitespace rules apply.
    pub library: u32,
    pub accumulators: &'r [ComponentId],
}

fn is_streamable(cx: &Context, accumulator: ComponentId) -> bool {
    let declaration = cx.package().component(accumulator).map(|component| &component.declaration);
    matches!(declaration, Ok(Declaration::Accumulator { streamable: true, .. }))
}

/// Runs `body` with the document node of a stream as its focus.
pub(crate) fn with_stream<T>(
    cx: &Context,
    request: StreamRequest,
    body: &mut dyn FnMut(&Context) -> Result<T>,
) -> Result<T> {
    let settings = cx.settings();
    let parser = ParserThread {
        input: request.input,
        host: settings.host.clone(),
        options: request.options.clone(),
        stripping: cx.package().stripping(request.library)?.clone(),
        projection: request.projection.cloned(),
        window_size: settings.window_size,
    };
    (settings.memory_advice.streaming_starts)();
    let tracker = Tracker::new(request.accumulators.iter().copied().filter(|id| is_streamable(cx, *id)));
    let reader = Reader::of(ParsedStream::new(parser.spawn()?, tracker));
    let streams = Streams::of(cx);
    streams.streamed_documents.update(|count| count + 1);
    streams.reading(Some(reader.clone()), || {
        let document = Item::Node(reader.next(cx)?.node);
        let result = body(&cx.with_singleton_focus(&document))?;
        if settings.reads_all {
            while reader.try_next(cx)?.is_some() {}
        }
        Ok(result)
    })
}

/// How one instruction reads its documents.
pub(crate) struct DocumentSource {
    pub options: SourceOptions,
    scope: StaticContext,
    place: Place,
}

impl DocumentSource {
    pub fn new(expr: Expr, options: &SourceOptions) -> Result<DocumentSource> {
        Ok(DocumentSource { options: options.clone(), scope: expr.scope()?, place: expr.place() })
    }

    fn resolve(&self, href: &str) -> Result<String> {
        if href.contains('\\') {
            return Err(error!("FODC0005", "\"{href}\" is not a URI").with_hint("write `/` between folders"));
        }
        let absolute = xslc_functions::resolve_against_base(lexical::trim(href), &self.scope);
        absolute.map_err(|error| error.with_code("FODC0005"))
    }

    fn build(&self, cx: &Context, location: &str, id: Option<&str>) -> Result<Node> {
        let document = documents::parse(cx, location, self.scope.package, Reading::default())?;
        Streams::of(cx).built_documents.update(|count| count + 1);
        accumulators::limit(cx, &document, &self.options.accumulators);
        let Some(id) = id else { return Ok(document) };
        document.element_with_id(id).ok_or_else(|| error!("FODC0002", "{location}#{id} names no element"))
    }

    /// Runs `body` with the document at `href` as its focus, streamed or not.
    pub fn read<T>(&self, cx: &Context, href: &str, body: &mut dyn FnMut(&Context) -> Result<T>) -> Result<T> {
        let absolute = self.resolve(href).at(cx, self.place)?;
        let (location, fragment) = uri::split_fragment(&absolute);
        let id = fragment.filter(|id| !id.is_empty());
        let mut body = |cx: &Context| cx.outside_rule(cx.state.cold, &mut *body);
        if !self.options.streamed || id.is_some() {
            let node = self.build(cx, location, id).at(cx, self.place)?;
            return body(&cx.with_singleton_focus(&node.into()));
        }
        let request = StreamRequest {
            input: documents::open(cx, location).at(cx, self.place)?.into(),
            options: &cx.settings().document_options,
            projection: None,
            library: self.scope.package,
            accumulators: &self.options.accumulators,
        };
        with_stream(cx, request, &mut body).at(cx, self.place)
    }
}
