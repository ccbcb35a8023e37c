//! The stylesheet compiler, and a run of what it accepts.
#![no_main]

use std::sync::Arc;
use xslc_xml::ClosedHost;
use xslc_xslt::{Compiler, Stylesheet};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let stylesheet = Stylesheet::Text { text: text.into(), base_uri: Some("file:///main.xsl".into()) };
    match Compiler::new(Arc::new(ClosedHost)).extensions(true).compile(&stylesheet) {
        Ok(compiled) => xslc_fuzz::run_compiled(compiled.bytes),
        Err(failure) => failure.reports().iter().for_each(|report| drop(report.to_string())),
    }
});
