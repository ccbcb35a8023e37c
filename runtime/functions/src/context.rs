//! Functions that read the static or dynamic context (Functions 3.1 §15), and the environment.

use crate::Call;
use xslc_macros::{builtin, builtins};
use xslc_model::atomic::{DateTime, Duration};
use xslc_model::{Atomic, AtomicType, Collation, Result, Str};

builtins![
    current_date_time,
    current_date,
    current_time,
    implicit_timezone,
    default_collation,
    default_language,
    static_base_uri,
    environment_variable,
    available_environment_variables
];

fn now_as(call: &Call, target: AtomicType) -> Result<Atomic> {
    Ok(Atomic::DateTime(DateTime::from_instant(call.context.now())?.restricted_to(target), target))
}

#[builtin("fn:current-dateTime() as xs:dateTimeStamp", reads = RUN)]
fn current_date_time(call: &Call) -> Result<Atomic> {
    now_as(call, AtomicType::DateTimeStamp)
}

#[builtin("fn:current-date() as xs:date", reads = RUN)]
fn current_date(call: &Call) -> Result<Atomic> {
    now_as(call, AtomicType::Date)
}

#[builtin("fn:current-time() as xs:time", reads = RUN)]
fn current_time(call: &Call) -> Result<Atomic> {
    now_as(call, AtomicType::Time)
}

#[builtin("fn:implicit-timezone() as xs:dayTimeDuration", reads = RUN)]
fn implicit_timezone(call: &Call) -> Atomic {
    Atomic::Duration(Duration::from_minutes(call.timezone()), AtomicType::DayTimeDuration)
}

#[builtin("fn:default-collation() as xs:string", reads = COLLATION)]
fn default_collation(call: &Call) -> Str {
    call.scope.default_collation.clone().unwrap_or_else(|| Collation::CODEPOINT_URI.into())
}

#[builtin("fn:default-language() as xs:language")]
fn default_language() -> Atomic {
    Atomic::String("en".into(), AtomicType::Language)
}

// A portable package learns its base URI only when it is loaded.
#[builtin("fn:static-base-uri() as xs:anyURI?", reads = BASE_URI | RUN)]
fn static_base_uri(call: &Call) -> Option<Atomic> {
    call.scope.base_uri.clone().map(Atomic::AnyUri)
}

#[builtin("fn:environment-variable($name as xs:string) as xs:string?", reads = RUN)]
fn environment_variable(call: &Call, name: &str) -> Option<String> {
    call.context.host().environment().into_iter().find(|(known, _)| known == name).map(|(_, value)| value)
}

#[builtin("fn:available-environment-variables() as xs:string*", reads = RUN)]
fn available_environment_variables(call: &Call) -> Vec<String> {
    call.context.host().environment().into_iter().map(|(name, _)| name).collect()
}
