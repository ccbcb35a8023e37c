//! A loaded package holds nothing for the runs that it has done.

use cap::Cap;
use std::alloc::System;
use std::sync::{Arc, Barrier, Mutex};
use xslc_engine::{Destination, Package, Source, Transformation};
use xslc_xml::ClosedHost;
use xslc_xslt::{Compiler, Stylesheet};

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

const THREADS: u32 = 4;
const RENAMES: &str = "<transform version='3.0' xmlns='http://www.w3.org/1999/XSL/Transform'>
  <output omit-xml-declaration='yes'/>
  <key name='named' match='*' use='name()'/>
  <template match='*'>
    <element name='{name()}-out' namespace='{namespace-uri()}'><value-of select=\"count(key('named', name()))\"/></element>
  </template>
</transform>";

fn transforms(package: &Package, number: u32) -> bool {
    let source = format!("<e{number} xmlns='urn:{number}' a{number}=''/>");
    let mut output = Vec::new();
    let run = Transformation::new(package, Arc::new(ClosedHost)).source(Source::from_text(source, None));
    run.run(Destination::Writer(Box::new(&mut output))).is_ok()
        && output == format!("<e{number}-out xmlns=\"urn:{number}\">1</e{number}-out>").as_bytes()
}

#[test]
fn a_hundred_thousand_runs_with_new_names_leave_nothing() {
    let stylesheet = Stylesheet::Text { text: RENAMES.into(), base_uri: None };
    let package = &Compiler::new(Arc::new(ClosedHost)).compile(&stylesheet).unwrap().load().unwrap();
    let pause = &Barrier::new(THREADS as usize);
    let held = &Mutex::new(Vec::with_capacity(2));
    std::thread::scope(|scope| {
        for thread in 0..THREADS {
            scope.spawn(move || {
                let is_right = [0..250, 250..25_250].map(|mut runs| {
                    let is_right = runs.all(|run| transforms(package, run * THREADS + thread));
                    // Measured while the threads live and rest, so that what they keep for themselves counts.
                    if pause.wait().is_leader() {
                        held.lock().unwrap().push(HEAP.allocated());
                    }
                    pause.wait();
                    is_right
                });
                assert_eq!(is_right, [true; 2]);
            });
        }
    });
    let held = held.lock().unwrap();
    assert!(held[1] <= held[0] + 4096, "the heap grew from {} to {} bytes", held[0], held[1]);
}
