//! `xsl:source-document` (XSLT 3.0 §18.1).

use crate::constructs::operands::TextOperand;
use crate::core::{AnyClosure, Closure, Entry, Expr};
use crate::services::streams::DocumentSource;
use xslc_format::tree::{SourceOptions, view};
use xslc_model::{Result, Str};

pub(crate) fn source_document<E: Entry>(expr: Expr, options: &SourceOptions) -> Result<AnyClosure> {
    let view::SourceDocument { href, body } = expr.view()?;
    let href = TextOperand::new(href);
    let body = body.compile::<E>();
    let source = DocumentSource::new(expr, options)?;
    let closure = Closure::<E>::new(move |cx, input| {
        let href = Str::from(&*href.get(cx)?);
        source.read(cx, &href, &mut |cx| body.call(cx, input))
    });
    Ok(closure.into())
}
