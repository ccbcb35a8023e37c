//! `||`, and string values that are borrowed or built in place (XPath 3.1 §3.6).

use crate::constructs::operands::TextOperand;
use crate::core::{AnyClosure, Expr, Located, Text};
use xslc_functions::check_length;
use xslc_model::Result;

/// For a parent that wants only the string value, where that can be read where it lies.
pub(crate) fn borrowed(expr: Expr) -> Option<AnyClosure> {
    let operand = TextOperand::simple(expr)?;
    Some(AnyClosure::text(move |cx, text| {
        text.push_str(&operand.get(cx)?);
        Ok(())
    }))
}

pub(crate) fn concat(expr: Expr) -> Result<AnyClosure> {
    let parts: Vec<_> = expr.operands().map(Expr::compile::<Text>).collect();
    let place = expr.place();
    Ok(AnyClosure::text(move |cx, text| {
        for part in &parts {
            part.call(cx, text)?;
            check_length(text.len()).at(cx, place)?;
        }
        Ok(())
    }))
}
