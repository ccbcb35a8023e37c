//! `--stringparam` and `--param`.

use std::sync::Arc;
use xslc_engine::{Delivery, Destination, Package, Source, Transformation};
use xslc_model::{Error, Host, Node, QName, Result, Sequence, lexical, uri};
use xslc_xpath::standalone::{Expression, first_error};

#[derive(Default)]
pub struct Parameters {
    strings: Vec<(QName, Sequence)>,
    expressions: Vec<(QName, Package)>,
}

/// A local name, or `{uri}local`.
fn parse_name(text: &str) -> Result<QName> {
    let (uri, local) = text.strip_prefix('{').and_then(|rest| rest.split_once('}')).unwrap_or(("", text));
    match lexical::split_qname(local) {
        Some((prefix, _)) if !prefix.is_empty() => {
            let error = Error::usage(format!("the parameter name `{text}` has a prefix"));
            Err(error.with_hint("write its namespace instead, as `{uri}local`"))
        }
        _ => Ok(QName::new("", uri, local)),
    }
}

fn compile(xpath: &str) -> Result<Package> {
    let mut expression = Expression::new(xpath);
    expression.scope.backwards_compatible = true;
    expression.libxslt_habits = true;
    expression.scope.base_uri = Some(uri::from_folder(".".as_ref()).into());
    Package::from_bytes(expression.package().map_err(|errors| first_error(xpath, &errors))?, "")
}

impl Parameters {
    pub fn add_string(&mut self, name: &str, text: &str) -> xslc_runtime::Result<()> {
        self.strings.push((parse_name(name)?, Sequence::one(text)));
        Ok(())
    }

    pub fn add_expression(&mut self, name: &str, xpath: &str) -> xslc_runtime::Result<()> {
        self.expressions.push((parse_name(name)?, compile(xpath)?));
        Ok(())
    }

    /// Fails if a parameter is given twice.
    pub fn check_names(&self) -> xslc_runtime::Result<()> {
        let of_strings = self.strings.iter().map(|(name, _)| name);
        let of_expressions = self.expressions.iter().map(|(name, _)| name);
        let mut seen = Vec::new();
        for name in of_strings.chain(of_expressions) {
            if seen.contains(&name) {
                return Err(Error::usage(format!("the parameter `{name}` is given twice")).into());
            }
            seen.push(name);
        }
        Ok(())
    }

    /// Fails with `XPDY0002` if one of them needs the source, and that is not given.
    pub(super) fn values(&self, source: Option<&Node>, host: Arc<dyn Host>) -> Result<Vec<(QName, Sequence)>> {
        let mut values = self.strings.clone();
        for (name, package) in &self.expressions {
            let mut run = Transformation::new(package, host.clone()).libxslt_habits();
            if let Some(source) = source {
                run = run.context(Source::from_item(source.clone()));
            }
            let result = run.run(Destination::Memory(Delivery::Raw))?.principal;
            values.push((name.clone(), result.map(|result| result.value).unwrap_or_default()));
        }
        Ok(values)
    }
}
