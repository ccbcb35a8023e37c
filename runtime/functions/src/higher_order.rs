//! Higher-order functions (Functions 3.1 §16).

use crate::Call;
use std::borrow::Cow;
use xslc_macros::{builtin, builtins};
use xslc_model::{Array, Flow, Fold, Function, Item, Map, QName, Result, Sequence, SequenceBuilder, bail};

builtins![
    function_lookup,
    function_name,
    function_arity,
    for_each,
    filter,
    fold_left,
    fold_right,
    for_each_pair,
    apply,
    load_xquery_module
];

#[builtin(
    "fn:function-lookup($name as xs:QName, $arity as xs:integer) as function(*)?",
    reads = FOCUS | RUN | BASE_URI | COLLATION | NAMESPACES
)]
fn function_lookup(call: &Call, name: &QName, arity: i64) -> Result<Option<Function>> {
    // Only `fn:concat` takes more, and its signature would have to be written out.
    const MAX_ARITY: usize = 1 << 20;
    match usize::try_from(arity) {
        Ok(arity @ ..=MAX_ARITY) => call.context.lookup_function(name, arity, call.scope),
        _ => Ok(None),
    }
}

#[builtin("fn:function-name($function as function(*)) as xs:QName?", usage = "A")]
fn function_name(function: &Item) -> Option<QName> {
    if let Item::Function(function) = function { function.name().cloned() } else { None }
}

#[builtin("fn:function-arity($function as function(*)) as xs:integer", usage = "A")]
fn function_arity(function: &Item) -> usize {
    if let Item::Function(function) = function { function.arity() } else { 1 }
}

fn singletons(input: &Sequence) -> impl DoubleEndedIterator<Item = Sequence> {
    input.iter().map(Cow::into_owned).map(Sequence::from)
}

/// Joins the results of calls, up to the first that fails.
pub(crate) fn gather(call: &Call, results: impl Iterator<Item = Result<Sequence>>) -> Result<Sequence> {
    let mut gathered = SequenceBuilder::default();
    for (step, result) in results.enumerate() {
        call.check_now_and_then(step)?;
        gathered.append(result?)?;
    }
    Ok(gathered.finish())
}

#[builtin("fn:for-each($input as item()*, $action as function(item()) as item()*) as item()*", usage = "NI", reads = RUN)]
fn for_each(call: &Call, input: &Sequence, action: &Item) -> Result<Sequence> {
    gather(call, singletons(input).map(|item| call.apply(action, [item])))
}

#[builtin("fn:filter($input as item()*, $test as function(item()) as xs:boolean) as item()*", usage = "NI", reads = RUN)]
fn filter(call: &Call, input: &Sequence, test: &Item) -> Result<Sequence> {
    let kept = |item: Sequence| {
        Ok(if call.apply(test, [item.clone()])?.effective_boolean()? { item } else { Sequence::EMPTY })
    };
    gather(call, singletons(input).map(kept))
}

struct FoldLeft<'a> {
    call: &'a Call<'a>,
    combine: Item,
    value: Sequence,
}

impl Fold for FoldLeft<'_> {
    fn push(&mut self, item: &Item) -> Result<Flow> {
        self.value =
            self.call.apply(&self.combine, [std::mem::take(&mut self.value).settled(), item.clone().into()])?;
        Ok(Flow::Continue)
    }

    fn finish(&mut self) -> Result<Sequence> {
        Ok(std::mem::take(&mut self.value))
    }
}

#[builtin(
    "fn:fold-left($input as item()*, $zero as item()*, $combine as function(item()*, item()) as item()*) as item()*",
    usage = "NAI",
    reads = RUN,
    fold
)]
fn fold_left<'a>(call: &'a Call<'a>, zero: &Sequence, combine: &Item) -> Result<FoldLeft<'a>> {
    Ok(FoldLeft { call, combine: combine.clone(), value: zero.clone() })
}

#[builtin(
    "fn:fold-right($input as item()*, $zero as item()*, $combine as function(item(), item()*) as item()*) as item()*",
    usage = "NAI",
    reads = RUN
)]
fn fold_right(call: &Call, input: &Sequence, zero: &Sequence, combine: &Item) -> Result<Sequence> {
    let mut value = zero.clone();
    for (step, item) in singletons(input).rev().enumerate() {
        call.check_now_and_then(step)?;
        value = call.apply(combine, [item, value.settled()])?;
    }
    Ok(value)
}

#[builtin(
    "fn:for-each-pair($a as item()*, $b as item()*, $action as function(item(), item()) as item()*) as item()*",
    usage = "NNI",
    reads = RUN
)]
fn for_each_pair(call: &Call, a: &Sequence, b: &Sequence, action: &Item) -> Result<Sequence> {
    gather(call, singletons(a).zip(singletons(b)).map(|(a, b)| call.apply(action, [a, b])))
}

#[builtin("fn:apply($function as function(*), $arguments as array(*)) as item()*", usage = "AI", reads = RUN)]
fn apply(call: &Call, function: &Item, arguments: &Array) -> Result<Sequence> {
    if function_arity(function) != arguments.len() {
        bail!("FOAP0001", "{} cannot be applied to {} arguments", function.describe(), arguments.len());
    }
    call.context.call(function, &mut arguments.iter().cloned().collect::<Vec<_>>())
}

#[builtin("fn:load-xquery-module($uri as xs:string, $options as map(*) := ()) as map(*)", usage = "AI", reads = RUN)]
fn load_xquery_module(uri: &str) -> Result<Map> {
    bail!("FOQM0006", "the module \"{uri}\" cannot be loaded: xslc has no XQuery processor")
}
