//! What changes only the state around a body: `xsl:context-item`, and temporary output (XSLT 3.0 §10.1.1, §25.2).

use crate::core::{AnyClosure, Closure, ColdState, Entry, Expr, Located};
use xslc_format::tree::{FocusRequirement, Presence, view};
use xslc_model::{Item, Result, bail, conversion};

pub(crate) fn temporary<E: Entry>(expr: Expr) -> Result<AnyClosure> {
    let view::Temporary { body } = expr.view()?;
    let body = body.compile::<E>();
    let closure = Closure::<E>::new(move |cx, input| {
        cx.with_cold_state(&ColdState { is_temporary: true, ..*cx.state.cold }, |cx| body.call(cx, input))
    });
    Ok(closure.into())
}

fn check_focus(requirement: &FocusRequirement, item: Option<&Item>) -> Result<()> {
    match item {
        None if requirement.presence == Presence::Required => bail!("XTTE3090", "this template needs a context item"),
        Some(item) if !conversion::item_matches(item, &requirement.required) => {
            bail!("XTTE0590", "the context item must be {}, but it is {}", requirement.required, item.describe())
        }
        _ => Ok(()),
    }
}

pub(crate) fn require_focus<E: Entry>(expr: Expr, requirement: &FocusRequirement) -> Result<AnyClosure> {
    let view::RequireFocus { body } = expr.view()?;
    let body = body.compile::<E>();
    let requirement = requirement.clone();
    let place = expr.place();
    let closure = Closure::<E>::new(move |cx, input| {
        if requirement.presence == Presence::Absent {
            return body.call(&cx.without_focus().with_state(&cx.state.without_rule()), input);
        }
        check_focus(&requirement, cx.item).at(cx, place)?;
        body.call(cx, input)
    });
    Ok(closure.into())
}
