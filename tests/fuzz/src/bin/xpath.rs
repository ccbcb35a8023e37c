//! The XPath parser, and all that follows it.
#![no_main]

use xslc_xpath::standalone::{Expression, first_error};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Expression::new(text).package() {
        Ok(bytes) => xslc_fuzz::run_compiled(bytes),
        Err(errors) => drop(first_error(text, &errors).to_string()),
    }
});
