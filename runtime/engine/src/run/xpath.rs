//! XPath expressions from the host.

use super::{Package, Source, Transformation};
use crate::services::results::{Delivery, Destination};
use std::sync::Arc;
use xslc_model::{Host, Item, Result, Sequence, uri};
use xslc_xpath::standalone::{self, Expression};

/// Evaluates an XPath expression, in which the prefixes `xs`, `fn`, `map`, `array` and `math` are bound.
pub fn evaluate_xpath(xpath: &str, context_item: Option<Item>, host: Arc<dyn Host>) -> Result<Sequence> {
    let mut expression = Expression::new(xpath);
    expression.scope.base_uri = std::env::current_dir().ok().map(|folder| uri::from_folder(&folder).into());
    let bytes = expression.package().map_err(|errors| standalone::first_error(xpath, &errors))?;
    let mut transformation = Transformation::new(&Package::from_bytes(bytes, "")?, host);
    transformation.context = context_item.map(Source::from_item);
    let outcome = transformation.run(Destination::Memory(Delivery::Raw))?;
    Ok(outcome.principal.map(|result| result.value).unwrap_or_default())
}
