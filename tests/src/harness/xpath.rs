//! Evaluates an XPath expression the way that everything runs: from package bytes.

use super::Settings;
use super::host::SuiteHost;
use std::sync::Arc;
use xslc_engine::{Delivery, Destination, Package, Source, Transformation};
use xslc_model::{DecimalFormat, Host, Item, QName, Result, Sequence, StaticContext};
use xslc_xpath::standalone::{Expression, first_error};
use xslc_xslt::Compiler;

#[derive(Clone)]
pub struct XPathContext {
    pub settings: Settings,
    pub scope: StaticContext,
    pub decimal_formats: Vec<(Option<QName>, DecimalFormat)>,
    pub variables: Vec<(QName, Sequence)>,
    pub item: Option<Item>,
    pub host: Arc<dyn Host>,
}

impl XPathContext {
    /// With the prefixes `xs`, `fn`, `map`, `array` and `math` bound.
    pub fn new(settings: Settings) -> XPathContext {
        let scope = Expression::new("").scope;
        let host = Arc::new(SuiteHost::default());
        XPathContext { settings, scope, decimal_formats: Vec::new(), variables: Vec::new(), item: None, host }
    }

    pub fn evaluate(&self, xpath: &str) -> Result<Sequence> {
        let expression = Expression {
            scope: self.scope.clone(),
            variables: self.variables.iter().map(|(name, _)| name.clone()).collect(),
            decimal_formats: self.decimal_formats.clone(),
            optimise: self.settings.optimise,
            ..Expression::new(xpath)
        };
        let bytes = expression.package().map_err(|errors| first_error(xpath, &errors))?;
        let compiler = Arc::new(Compiler::new(self.host.clone()).optimise(self.settings.optimise));
        let mut run = Transformation::new(&Package::from_bytes(bytes, "")?, self.host.clone()).compiler(compiler);
        for (name, value) in &self.variables {
            run = run.parameter(name.clone(), value.clone());
        }
        if let Some(item) = &self.item {
            run = run.context(Source::from_item(item.clone()));
        }
        Ok(run.run(Destination::Memory(Delivery::Raw))?.principal.map(|result| result.value).unwrap_or_default())
    }
}
