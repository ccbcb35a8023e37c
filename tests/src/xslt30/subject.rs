//! The results of an XSLT case, as its assertions see them.

use super::host::SharedBytes;
use super::setup::Setup;
use crate::harness::Verdict;
use crate::harness::assertions::{self, Subject, compare_text};
use crate::harness::canonical::Canonical;
use crate::harness::catalog::Entry;
use std::cell::OnceCell;
use xslc_engine::{Delivery, Destination, Outcome, Package, ResultValue};
use xslc_model::{Node, QName, Result, Sequence, TreeBuilder, lexical, uri};
use xslc_xslt::Compiler;

pub struct Ran {
    pub setup: Setup,
    compiled: Result<(Compiler, Package, usize)>,
    pub outcome: Result<Outcome>,
    messages: Vec<Node>,
    /// The principal result of a second run, which serializes.
    bytes: OnceCell<Result<Vec<u8>>>,
}

/// One result, or one message.
pub struct Part<'a> {
    ran: &'a Ran,
    value: Result<Sequence>,
    /// The URI of a secondary result.
    uri: Option<String>,
}

impl Ran {
    pub fn new(setup: Setup) -> Ran {
        let is_raw = setup.test.child("output").is_some_and(|output| output.get("tree") == Some("no"));

        let compiled = setup.compile();
        let run = |delivery| {
            compiled
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|(compiler, package, _)| setup.run(compiler, package, Destination::Memory(delivery)))
        };
        // What no tree can hold may still suit the output method.
        let outcome = run(if is_raw { Delivery::Raw } else { Delivery::Tree })
            .or_else(|error| if error.has_code("SENR0001") { run(Delivery::Declared) } else { Err(error) });
        let messages = setup.host.messages.lock().unwrap().clone();
        Ran { setup, compiled, outcome, messages, bytes: OnceCell::new() }
    }

    pub fn principal(&self) -> Part<'_> {
        let empty = || TreeBuilder::text_document(String::new(), None).map(Sequence::one);
        let value =
            self.outcome.clone().and_then(|outcome| outcome.principal.map_or_else(empty, |result| Ok(result.value)));
        Part { ran: self, value, uri: None }
    }

    fn secondary(&self, reference: &str) -> Option<&ResultValue> {
        let wanted = uri::resolve(reference, &self.setup.base_output_uri().unwrap_or_default());
        self.outcome.as_ref().ok()?.secondary.iter().find(|result| result.uri.as_ref() == Some(&wanted))
    }

    fn serialize(&self) -> Result<Vec<u8>> {
        let (compiler, package, _) = self.compiled.as_ref().map_err(Clone::clone)?;
        let bytes = SharedBytes::default();
        self.setup.run(compiler, package, Destination::Writer(Box::new(bytes.clone())))?;
        Ok(std::mem::take(&mut bytes.0.lock().unwrap()))
    }
}

impl Part<'_> {
    fn check_serialization(&self, assertion: &Node) -> Result<Verdict> {
        let expected = assertion.content()?.replace("\r\n", "\n");
        let found = self.serialized(assertion)?;
        if lexical::trim(&expected) == lexical::trim(&found) || assertion.get("method") == Some("text") {
            return Ok(compare_text(lexical::trim(&expected), lexical::trim(&found.replace("\r\n", "\n"))));
        }
        // The suite allows any serialization of the same XML.
        let form = Canonical { ignores_prefixes: false };
        Ok(form
            .of_text(&expected)
            .ok()
            .zip(form.of_text(&found).ok())
            .map_or_else(|| compare_text(&expected, &found), |(expected, found)| compare_text(&expected, &found)))
    }
}

impl Subject for Part<'_> {
    fn result(&self) -> Result<Sequence> {
        self.value.clone()
    }

    fn evaluate(&self, xpath: &str, assertion: &Node) -> Result<Sequence> {
        let result = self.result()?;
        self.ran.setup.evaluate(xpath, assertion, result.as_one().cloned(), vec![(QName::plain("result"), result)])
    }

    fn serialized(&self, _assertion: &Node) -> Result<String> {
        let principal = self.ran.bytes.get_or_init(|| self.ran.serialize()).clone()?;
        let outcome = self.ran.outcome.as_ref().ok();
        let (bytes, result) = match &self.uri {
            Some(uri) => (
                self.ran
                    .setup
                    .host
                    .written
                    .lock()
                    .unwrap()
                    .get(uri)
                    .map(|it| it.0.lock().unwrap().clone())
                    .unwrap_or_default(),
                self.ran.secondary(uri),
            ),
            None => (principal, outcome.and_then(|outcome| outcome.principal.as_ref())),
        };
        let mark = if bytes.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
        let text =
            xslc_xml::decode_any_text(&bytes, result.and_then(|result| result.parameters.get("encoding")).as_deref())?;
        Ok(format!("{mark}{text}"))
    }

    fn check_own(&self, assertion: &Node) -> Verdict {
        let check_all = |part: &Part| assertion.elements().try_for_each(|inner| assertions::check(&inner, part));
        match assertion.local_name() {
            "assert-serialization" => {
                self.check_serialization(assertion).unwrap_or_else(|error| Err(error.to_string()))
            }
            "assert-warning" => {
                let compiling = self.ran.compiled.as_ref().map_or(0, |(.., warnings)| *warnings);
                (compiling + *self.ran.setup.host.warnings.lock().unwrap() > 0)
                    .then_some(())
                    .ok_or_else(|| "expected a warning".into())
            }
            "assert-message" => {
                let mut parts = self.ran.messages.iter().map(|message| Part {
                    ran: self.ran,
                    value: Ok(Sequence::one(message.clone())),
                    uri: None,
                });
                parts
                    .any(|part| check_all(&part).is_ok())
                    .then_some(())
                    .ok_or_else(|| format!("no message is {}", assertion.string_value().trim()))
            }
            "assert-result-document" => {
                let result = self
                    .ran
                    .secondary(assertion.get("uri").unwrap_or_default())
                    .ok_or("expected another result document")?;
                check_all(&Part { ran: self.ran, value: Ok(result.value.clone()), uri: result.uri.clone() })
            }
            other => Err(format!("the assertion `{other}` is unknown")),
        }
    }

    fn error(&self, assertion: &Node) -> Result<String> {
        // A run that ends in bytes can fail where one that ends in a tree does not.
        self.result().and_then(|_| self.serialized(assertion)).map(|text| format!("{text:.200}"))
    }
}
