//! Calling stylesheet functions, with their tail calls and memos (XSLT 3.0 §10.3).

use crate::core::package::wrong_kind;
use crate::core::{Context, MemoId, TailCall};
use hashbrown::HashMap;
use std::cell::RefCell;
use xslc_format::sections::Declaration;
use xslc_format::tree::ComponentId;
use xslc_model::tree::NodeKey;
use xslc_model::{Atomic, AtomicType, Item, Result, Sequence, Str};

/// One item among the arguments of a memo function.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Node(NodeKey),
    Atomic(AtomicType, Str),
    EndOfArgument,
}

type Memo = RefCell<HashMap<Vec<Identity>, Sequence>>;

fn identity_of(item: &Item) -> Option<Identity> {
    match item {
        Item::Node(node) => Some(Identity::Node(node.key())),
        Item::Atomic(Atomic::QName(name)) => {
            Some(Identity::Atomic(AtomicType::QName, format!("{} {}", name.lexical(), name.uri()).into()))
        }
        Item::Atomic(value) => Some(Identity::Atomic(value.atomic_type(), value.lexical().into())),
        _ => None,
    }
}

/// `None` if there is a function, map or array among them.
fn identities(arguments: &[Sequence]) -> Option<Vec<Identity>> {
    let mut identities = Vec::new();
    for argument in arguments {
        for item in argument.iter() {
            identities.push(identity_of(&item)?);
        }
        identities.push(Identity::EndOfArgument);
    }
    Some(identities)
}

/// The arguments must match the signature.
pub(crate) fn call_function(cx: &Context, id: ComponentId, arguments: &mut [Sequence]) -> Result<Sequence> {
    let Declaration::Function { memo: has_memo, .. } = cx.package().component(id)?.declaration else {
        return Err(wrong_kind("a function"));
    };
    let key = if has_memo { identities(arguments) } else { None };
    let Some(key) = key else { return run(cx, id, arguments) };
    let memo = cx.worker.memo::<Memo>(MemoId::of_component(id));
    if let Some(known) = memo.borrow().get(&key) {
        return Ok(known.clone());
    }
    let result = run(cx, id, arguments)?;
    memo.borrow_mut().insert(key, result.clone());
    Ok(result)
}

struct Returned {
    value: Sequence,
    /// If there is one, its value takes the place of this one.
    tail_call: Option<Box<TailCall>>,
}

#[inline]
fn run_once(cx: &Context, id: ComponentId, arguments: &mut [Sequence]) -> Result<Returned> {
    let function = cx.package().component(id)?;
    let body = function.value(cx.package());
    cx.enter(id, function, &[], |cx| {
        cx.take_arguments(arguments)?;
        Ok(Returned { value: body.get(cx)?, tail_call: cx.frame.tail_call.take() })
    })
}

#[inline]
fn run(cx: &Context, id: ComponentId, arguments: &mut [Sequence]) -> Result<Sequence> {
    cx.in_function(|cx| {
        let mut returned = run_once(cx, id, arguments)?;
        while let Some(call) = returned.tail_call {
            let TailCall::Function { id, mut arguments } = *call else { return Err(wrong_kind("a function")) };
            arguments.iter_mut().for_each(Sequence::settle);
            returned = run_once(cx, id, &mut arguments)?;
        }
        Ok(returned.value)
    })
}
