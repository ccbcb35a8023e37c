//! `--stringparam` and `--param`.

use super::arguments::XsltprocArguments;
use super::status::{Failure, Status};
use std::sync::Arc;
use xslc_engine::{Delivery, Destination, Package, Source, Transformation};
use xslc_model::{Error, Host, Node, QName, Result, Sequence, lexical, uri};
use xslc_xpath::standalone::{Expression, first_error};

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
    pub fn new(arguments: &XsltprocArguments) -> Result<Parameters, Failure> {
        let (mut strings, mut expressions) = (Vec::new(), Vec::new());
        let failure = |error| Status::of_run(&error, arguments.output_uri().is_some()).with(error);
        for [name, text] in arguments.stringparam.as_chunks().0 {
            if text.contains('"') && text.contains('\'') {
                let error =
                    Error::usage(format!("the value of `{name}` holds both kinds of quote, which xsltproc refuses"));
                return Err(Status::BothQuotes.with(error.with_hint("build it with `--param` and `concat()`")));
            }
            strings.push((parse_name(name).map_err(failure)?, Sequence::one(text.as_str())));
        }
        for [name, xpath] in arguments.param.as_chunks().0 {
            expressions.push((parse_name(name).map_err(failure)?, compile(xpath).map_err(failure)?));
        }
        let names =
            Vec::from_iter(strings.iter().map(|(name, _)| name).chain(expressions.iter().map(|(name, _)| name)));
        if let Some(index) = (0..names.len()).find(|index| names[..*index].contains(&names[*index])) {
            return Err(failure(Error::usage(format!("the parameter `{}` is given twice", names[index]))));
        }
        Ok(Parameters { strings, expressions })
    }

    /// Fails with `XPDY0002` if one of them needs the source, and that is not given.
    pub fn values(&self, source: Option<&Node>, host: &Arc<dyn Host>) -> Result<Vec<(QName, Sequence)>> {
        let evaluate = |(name, package): &(QName, Package)| {
            let run = Transformation::new(package, host.clone()).libxslt_habits();
            let run = source.into_iter().fold(run, |run, source| run.context(Source::from_item(source.clone())));
            let result = run.run(Destination::Memory(Delivery::Raw))?.principal;
            Ok((name.clone(), result.map(|result| result.value).unwrap_or_default()))
        };
        self.strings.iter().cloned().map(Ok).chain(self.expressions.iter().map(evaluate)).collect()
    }
}
