//! `xsl:analyze-string` (XSLT 3.0 §17).

use super::{Closure, Emit, Expr, Textual};
use crate::context::{Located, Seldom};
use smallvec::SmallVec;
use xslc_functions::{Call, Site, regex};
use xslc_model::{Error, Flow, Item, StaticContext};

fn restate(error: Error) -> Error {
    let code = if error.has_code("FORX0001") { "XTDE1145" } else { "XTDE1140" };
    error.with_code(code)
}

pub(super) fn analyze_string<E: Emit>(expr: Expr) -> Closure<E> {
    let [text, pattern, flags] = [0, 1, 2].map(|index| Textual::new(expr.operand(index)));
    let [matching, non_matching] = [3, 4].map(|index| expr.optional(index).map(Expr::compile::<E>));
    let (site, scope, place) = (Site::default(), StaticContext::default(), expr.place());
    Closure::new(move |cx, input| {
        let (text, call) = (text.get(cx)?, Call { context: cx, scope: &scope, site: &site });
        let regex = regex::cached(&call, &pattern.get(cx)?, &flags.get(cx)?).map_err(restate).at(cx, place)?;
        let segments = regex.segments(&text).at(cx, place)?;
        for (segment, position) in segments.iter().zip(1..) {
            let Some(body) = (if segment.is_match() { &matching } else { &non_matching }) else { continue };
            let captured: SmallVec<[_; 4]> =
                (0..segment.groups.len()).map(|number| Some(segment.group(&text, number))).collect();
            let (item, seldom) =
                (Item::from(&text[segment.range.clone()]), Seldom { captured: &captured, ..*cx.state.seldom });
            if cx
                .with_focus(&item, position, segments.len())
                .changing(&seldom, false, |cx| body.call(cx, input))?
                .is_stop()
            {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    })
}
