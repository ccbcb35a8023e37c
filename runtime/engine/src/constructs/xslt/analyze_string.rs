//! `xsl:analyze-string` (XSLT 3.0 §17).

use crate::constructs::operands::TextOperand;
use crate::core::{AnyClosure, Closure, ColdState, Emit, Expr, Located};
use crate::services::library::LibrarySite;
use smallvec::SmallVec;
use xslc_format::tree::view;
use xslc_functions::regex;
use xslc_model::{Error, Flow, Item, Result};

fn restate(error: Error) -> Error {
    let code = if error.has_code("FORX0001") { "XTDE1145" } else { "XTDE1140" };
    error.with_code(code)
}

pub(crate) fn analyze_string<E: Emit>(expr: Expr) -> Result<AnyClosure> {
    let view::AnalyzeString { input, regex, flags, matching, non_matching } = expr.view()?;
    let [text, pattern, flags] = [input, regex, flags].map(TextOperand::new);
    let matching = matching.present().map(Expr::compile::<E>);
    let non_matching = non_matching.present().map(Expr::compile::<E>);
    let site = LibrarySite::default();
    let place = expr.place();
    let closure = Closure::<E>::new(move |cx, input| {
        let text = text.get(cx)?;
        let pattern = pattern.get(cx)?;
        let flags = flags.get(cx)?;
        let regex = site.with_call(cx, |call| regex::cached(call, &pattern, &flags)).map_err(restate).at(cx, place)?;
        let segments = regex.segments(&text).at(cx, place)?;
        for (segment, position) in segments.iter().zip(1..) {
            let body = if segment.is_match() { &matching } else { &non_matching };
            let Some(body) = body else { continue };
            let captured: SmallVec<[_; 4]> =
                (0..segment.groups.len()).map(|number| segment.group(&text, number)).collect();
            let cold = ColdState { captured: &captured, ..*cx.state.cold };
            let item = Item::from(&text[segment.range.clone()]);
            let flow = cx.with_focus(&item, position, segments.len()).outside_rule(&cold, |cx| body.call(cx, input))?;
            if flow.is_stop() {
                return Ok(Flow::Stop);
            }
        }
        Ok(Flow::Continue)
    });
    Ok(closure.into())
}
