//! Casting, for `cast as` and for constructor functions (XPath 3.1 §3.14.2).

use xslc_format::tree::CastTarget;
use xslc_model::{Atomic, AtomicType, Result, Sequence, StaticContext, bail, lexical};

pub(crate) fn cast(value: Option<&Atomic>, target: CastTarget, scope: Option<&StaticContext>) -> Result<Sequence> {
    match value {
        None if target.allows_empty => Ok(Sequence::EMPTY),
        None => bail!("XPTY0004", "an empty sequence cannot be cast to {}", target.atomic_type),
        Some(value) if target.list => cast_to_list(value, target.atomic_type),
        Some(value) => value.cast(target.atomic_type, scope).map(Sequence::one),
    }
}

fn cast_to_list(value: &Atomic, member_type: AtomicType) -> Result<Sequence> {
    let Some(text) = value.as_str().filter(|_| value.atomic_type() != AtomicType::AnyUri) else {
        bail!("XPTY0004", "only a string can be cast to a list, but this is {}", value.atomic_type());
    };
    if lexical::is_blank(text) {
        bail!("FORG0001", "a list of {member_type} cannot be empty");
    }
    lexical::tokens(text).map(|token| Atomic::parse(token, member_type)).collect()
}
