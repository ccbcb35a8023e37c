//! Streamability (XSLT 3.0 §19).

use crate::Streamability;
use crate::program::{Definition, Streaming};
use xslc_format::tree::Op;
use xslc_xpath::Diagnostic;
use xslc_xpath::typing::Components;

/// Sets the posture and sweep of streamed code, on the trees as written.
pub(crate) fn analyse(definitions: &mut [Definition], _level: Streamability) -> Vec<Diagnostic> {
    let opens_stream = |op: &Op| {
        matches!(op, Op::SourceDocument(it) if it.streamed) || matches!(op, Op::MergeSource(it) if it.options.streamed)
    };
    let streams =
        |it: &&Definition| matches!(it.streaming, Streaming::Rule { .. }) || it.has(&|expr| opens_stream(&expr.op));
    let refuse = |it: &Definition| {
        Diagnostic::error("XTSE3430", it.span, "streaming is not supported yet").with_hint("use `--streamability off`")
    };
    definitions.iter().filter(streams).map(refuse).collect()
}

/// Rewrites checked code that streams into the nodes that the engine runs over a stream.
pub(crate) fn lower(_definition: &mut Definition, _components: &dyn Components) {}
