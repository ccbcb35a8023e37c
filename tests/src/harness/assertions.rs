//! The assertions that the XPath and XSLT suites have in common.

use super::Verdict;
use super::canonical::Canonical;
use super::catalog::Entry;
use xslc_functions::regex::Regex;
use xslc_model::{Atomic, Error, Item, Node, QName, Result, Sequence, lexical, ns};

/// What a case gave.
pub trait Subject {
    fn result(&self) -> Result<Sequence>;

    /// Evaluates an expression of an assertion, with `$result` bound.
    fn evaluate(&self, xpath: &str, assertion: &Node) -> Result<Sequence>;

    fn serialized(&self, assertion: &Node) -> Result<String>;

    /// The error that the case ended in, or else a description of its result.
    fn error(&self, _assertion: &Node) -> Result<String> {
        self.result().map(|result| shown(&result))
    }

    /// Checks a kind of assertion that only one suite has.
    fn check_own(&self, assertion: &Node) -> Verdict {
        Err(format!("the assertion `{}` is unknown", assertion.local_name()))
    }
}

pub fn check(assertion: &Node, subject: &dyn Subject) -> Verdict {
    let mut inner = assertion.elements().map(|inner| check(&inner, subject));
    match assertion.local_name() {
        "result" | "all-of" => inner.try_for_each(|verdict| verdict),
        "any-of" => match inner.map(Result::err).collect::<Option<Vec<_>>>() {
            Some(failures) => Err(failures.join(" | ")),
            None => Ok(()),
        },
        // A case that ends in an error does not meet a negated assertion either.
        "not" => match subject.result() {
            Err(error) if assertion.child("error").is_none() => Err(unexpected(&error)),
            _ if inner.all(|verdict| verdict.is_ok()) => Err("a negated assertion holds".into()),
            _ => Ok(()),
        },
        "error" => check_error(assertion, subject.error(assertion)),
        "assert-serialization-error" => check_error(assertion, subject.serialized(assertion)),
        _ => check_result(assertion, subject).unwrap_or_else(|error| Err(unexpected(&error))),
    }
}

fn unexpected(error: &Error) -> String {
    format!("unexpected error {}: {}", error.display_code(), error.message)
}

fn check_error(assertion: &Node, outcome: Result<String>) -> Verdict {
    let code = assertion.get("code").unwrap_or("*");
    let wanted = lexical::resolve_eqname(code, assertion.namespaces(), ns::ERR).ok();
    let is_wanted = |found: &QName| match &wanted {
        Some(wanted) => wanted == found || !found.has_uri() && found.local() == code,
        // A damaged package is never the error that a case is after.
        None => code == "*" && !found.is(ns::XSLC, "XSLC0004"),
    };
    match outcome {
        Err(error) if is_wanted(&error.code) => Ok(()),
        Err(error) => Err(format!("expected error {code}, but got {}: {}", error.display_code(), error.message)),
        Ok(result) => Err(format!("expected error {code}, but got {result}")),
    }
}

fn shown(result: &Sequence) -> String {
    format!("({})", result.iter().take(8).map(|item| item.describe()).collect::<Vec<_>>().join(", "))
}

/// Shows two texts from shortly before they part.
pub fn compare_text(expected: &str, found: &str) -> Verdict {
    let shared = expected.chars().zip(found.chars()).take_while(|(a, b)| a == b).count();
    let excerpt = |text: &str| text.chars().skip(shared.saturating_sub(60)).take(160).collect::<String>();
    if expected == found {
        Ok(())
    } else {
        Err(format!("expected {:?}, but got {:?}", excerpt(expected), excerpt(found)))
    }
}

fn check_result(assertion: &Node, subject: &dyn Subject) -> Result<Verdict> {
    let kind = assertion.local_name();
    let text = assertion.content()?;
    let result = subject.result()?;
    let holds = |xpath: &str| subject.evaluate(xpath, assertion)?.effective_boolean();
    let is_boolean = |wanted| matches!(result.as_one(), Some(Item::Atomic(Atomic::Boolean(found))) if *found == wanted);
    let is_met = match kind {
        "assert" => holds(&text)?,
        "assert-true" => is_boolean(true),
        "assert-false" => is_boolean(false),
        "assert-empty" => result.is_empty(),
        "assert-count" => lexical::trim(&text).parse() == Ok(result.len()),
        "assert-type" => holds(&format!("$result instance of {text}"))?,
        "assert-deep-eq" => holds(&format!("deep-equal($result, ({text}))"))?,
        "assert-eq" => {
            result.len() == 1
                && holds(&format!("let $v := ({text}) return $result = $v or $result != $result and $v != $v"))?
        }
        "assert-permutation" => holds(&format!(
            "let $all := ({text}) return count($all) eq count($result) and (every $one in $all satisfies
             count($all[deep-equal(., $one)]) eq count($result[deep-equal(., $one)]))"
        ))?,
        "assert-string-value" => {
            let items = result.items()?;
            let found = items.iter().map(Item::string_value).collect::<Result<Vec<_>>>()?.join(" ");
            let normalized = |text: &str| lexical::tokens(text).collect::<Vec<_>>().join(" ");
            // The two suites differ in the default.
            let is_xslt = assertion.name().is_some_and(|name| name.uri().contains("xslt-test-catalog"));
            return Ok(if assertion.get("normalize-space").map_or(is_xslt, |_| assertion.is_set("normalize-space")) {
                compare_text(&normalized(&text), &normalized(&found))
            } else {
                compare_text(&text, &found)
            });
        }
        "assert-xml" => {
            let form = Canonical { ignores_prefixes: assertion.is_set("ignore-prefixes") };
            return Ok(compare_text(&form.of_text(&text)?, &form.of_items(&result)?));
        }
        "serialization-matches" => {
            let found = subject.serialized(assertion)?;
            let matches = Regex::new(&text, assertion.get("flags").unwrap_or(""))?.is_match(&found)?;
            return Ok(if matches {
                Ok(())
            } else {
                Err(format!("expected a match of {text:?}, but got {found:.400}"))
            });
        }
        _ => return Ok(subject.check_own(assertion)),
    };
    Ok(if is_met {
        Ok(())
    } else {
        Err(format!("expected {kind} {}, but got {}", lexical::trim(&text), shown(&result)))
    })
}
