//! The package loader and the engine, given wrong contents under right hashes.
#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use xslc_engine::Package;
use xslc_format::container::{Container, ContainerKind, write_container};

const MOST_GROWTH: usize = 64;

// Changes one section, and seals the package again.
fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let read = |container: Container<&[u8]>| {
        (0..container.section_count()).map(|number| container.section(number).map(Vec::from)).collect()
    };
    let mut sections: Vec<_> = Container::open(&bytes[..size]).and_then(read).unwrap_or_default();
    sections.resize(sections.len().max(1), Vec::new());
    // A section is chosen in proportion to its size.
    let mut place = seed as usize % sections.iter().map(|section| section.len() + 1).sum::<usize>();
    let passes = |section: &&mut Vec<u8>| place.checked_sub(section.len() + 1).map(|rest| place = rest).is_some();
    if let Some(section) = sections.iter_mut().skip_while(passes).next() {
        let length = section.len();
        section.resize(length + MOST_GROWTH, 0);
        let length = fuzzer_mutate(section, length, length + MOST_GROWTH);
        section.truncate(length);
    }
    let sealed = write_container(ContainerKind::Executable, &sections);
    let length = sealed.len().min(max_size);
    bytes[..length].copy_from_slice(&sealed[..length]);
    length
});

fuzz_target!(|bytes: &[u8]| {
    if let Ok(package) = Package::from_bytes(bytes.to_vec(), "file:///main.xslp") {
        let outcomes = [xslc_fuzz::run(&package), package.verify(), package.info().map(drop)];
        outcomes.into_iter().filter_map(Result::err).for_each(|error| drop(error.to_string()));
    }
});
