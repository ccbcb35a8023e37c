//! The functions that read the focus, or XSLT's part of the dynamic context.

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::{Atomic, Item, Map, Node, Result, Sequence, Str, bail};

builtins![
    position,
    last,
    current,
    key,
    current_group,
    current_grouping_key,
    current_merge_group,
    current_merge_key,
    regex_group,
    current_output_uri,
    accumulator_before,
    accumulator_after,
    copy_of,
    snapshot,
    transform,
    evaluate,
    map
];

#[builtin("fn:position() as xs:integer", reads = FOCUS | RUN)]
fn position(call: &Call) -> Result<usize> {
    call.context.xslt()?.position()
}

#[builtin("fn:last() as xs:integer", reads = FOCUS | RUN)]
fn last(call: &Call) -> Result<usize> {
    call.context.xslt()?.last()
}

// The compiler calls this at the start of the expression, where the current item is the context item.
#[builtin("fn:current() as item()", reads = FOCUS)]
fn current(call: &Call) -> Result<Item> {
    call.context.item().cloned().map_err(|error| error.with_code("XTDE1360"))
}

#[builtin(
    "fn:key($name as xs:string, $values as xs:anyAtomicType*, $top as node() := ()) as node()*",
    reads = FOCUS | NAMESPACES | RUN,
    usage = "AAN"
)]
fn key(call: &Call, name: &str, values: &Sequence, top: Option<&Node>) -> Result<Sequence> {
    let Some(top) = top.cloned().or_else(|| Some(call.context.item().ok()?.as_node()?.root())) else {
        bail!("XTDE1270", "`key` needs a context node, whose document it searches");
    };
    call.context.xslt()?.key(&call.resolve_name(name, "", "XTDE1260")?, values, &top, call.scope)
}

#[builtin("fn:current-group() as item()*", reads = RUN)]
fn current_group(call: &Call) -> Result<Sequence> {
    call.context.xslt()?.current_group()
}

#[builtin("fn:current-grouping-key() as xs:anyAtomicType*", reads = RUN)]
fn current_grouping_key(call: &Call) -> Result<Sequence> {
    call.context.xslt()?.current_grouping_key()
}

#[builtin("fn:current-merge-group($source as xs:string := ()) as item()*", reads = RUN)]
fn current_merge_group(call: &Call, source: Option<&str>) -> Result<Sequence> {
    call.context.xslt()?.current_merge_group(source)
}

#[builtin("fn:current-merge-key() as xs:anyAtomicType*", reads = RUN)]
fn current_merge_key(call: &Call) -> Result<Sequence> {
    call.context.xslt()?.current_merge_key()
}

#[builtin("fn:regex-group($number as xs:integer) as xs:string", reads = RUN)]
fn regex_group(call: &Call, number: i64) -> Result<Str> {
    Ok(call.context.xslt()?.regex_group(usize::try_from(number).unwrap_or(usize::MAX)))
}

#[builtin("fn:current-output-uri() as xs:anyURI?", reads = RUN)]
fn current_output_uri(call: &Call) -> Result<Option<Atomic>> {
    Ok(call.context.xslt()?.current_output_uri().map(Atomic::AnyUri))
}

#[builtin("fn:accumulator-before($name as xs:string) as item()*", reads = FOCUS | NAMESPACES | RUN)]
fn accumulator_before(call: &Call, name: &str) -> Result<Sequence> {
    call.context.xslt()?.accumulator(&call.resolve_name(name, "", "XTDE3340")?, false, call.scope)
}

#[builtin("fn:accumulator-after($name as xs:string) as item()*", reads = FOCUS | NAMESPACES | RUN)]
fn accumulator_after(call: &Call, name: &str) -> Result<Sequence> {
    call.context.xslt()?.accumulator(&call.resolve_name(name, "", "XTDE3340")?, true, call.scope)
}

fn copies(call: &Call, items: &Sequence, with_ancestors: bool) -> Result<Sequence> {
    let engine = call.context.xslt()?;
    let copy = |item: &Item| {
        item.as_node().map_or_else(|| Ok(item.clone()), |node| engine.copy(node, with_ancestors).map(Item::Node))
    };
    items.items()?.iter().map(copy).collect()
}

#[builtin("fn:copy-of($items as item()* := .) as item()*", reads = CREATES_NODES | RUN, usage = "A")]
fn copy_of(call: &Call, items: &Sequence) -> Result<Sequence> {
    copies(call, items, false)
}

#[builtin("fn:snapshot($items as item()* := .) as item()*", reads = CREATES_NODES | RUN, usage = "A")]
fn snapshot(call: &Call, items: &Sequence) -> Result<Sequence> {
    copies(call, items, true)
}

#[builtin("fn:transform($options as map(*)) as map(*)", reads = BASE_URI | CREATES_NODES | RUN, usage = "N")]
fn transform(call: &Call, options: &Map) -> Result<Sequence> {
    call.context.xslt()?.transform(options, call.scope)
}

// The compiler turns a static call into a node of its own, which sees the local variables.
#[builtin("dyn:evaluate($xpath as xs:string) as item()*", reads = RUN)]
fn evaluate(_xpath: &str) -> Result<Sequence> {
    bail!("XTDE1425", "`dyn:evaluate` cannot be called as a function item")
}

#[builtin("dyn:map($nodes as node()*, $xpath as xs:string) as node()*", reads = RUN)]
fn map(_nodes: &Sequence) -> Result<Sequence> {
    bail!("XTDE1425", "`dyn:map` cannot be called as a function item")
}
