//! Damaged packages are refused, or run; they never make the runtime panic.

use crate::{components, frozen_packages, sections_of};
use fastrand::Rng;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;
use xslc_engine::{Cancellation, Destination, Package, Source, Transformation};
use xslc_format::container::{ContainerKind, FORMAT_VERSION, decode, encode, write_container};
use xslc_format::sections::{Component, Declaration, MANIFEST, Manifest};
use xslc_format::tree::{CallSite, Node, Op};
use xslc_format::{Cardinality, ItemType, SequenceType};
use xslc_model::Result;
use xslc_xml::ClosedHost;
use xslrun::exit_status;

/// A changed program may rightly run for ever.
const PATIENCE: Duration = Duration::from_millis(200);

fn run(bytes: Vec<u8>, original: &Path, cancellation: &Cancellation) -> Result<Vec<u8>> {
    let (source, mut output) = (std::fs::read_to_string(original.with_file_name("source.xml")).unwrap(), Vec::new());
    Transformation::new(&Package::from_bytes(bytes, "file:///main.xslp")?, Arc::new(ClosedHost))
        .source(Source::from_text(source, None))
        .max_depth(200)
        .cancellation(cancellation)
        .run(Destination::Writer(Box::new(&mut output)))?;
    Ok(output)
}

fn sealed(sections: &[Vec<u8>]) -> Vec<u8> {
    write_container(ContainerKind::Executable, sections)
}

#[test]
fn a_flipped_bit_or_a_cut_is_found_or_changes_nothing() {
    let original = frozen_packages().into_iter().find(|path| path.ends_with("embedded.xslp")).unwrap();
    let (bytes, expected) = (std::fs::read(&original).unwrap(), std::fs::read(original.with_extension("out")).unwrap());
    let outcome = |bytes| run(bytes, &original, &Cancellation::default()).map_err(|error| exit_status(&error));
    assert_eq!(outcome(bytes.clone()).as_ref(), Ok(&expected));
    for at in 0..bytes.len() {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(Package::from_bytes(flipped.clone(), "").and_then(|it| it.verify()).is_err(), "byte {at}");
        assert!(outcome(flipped).map_or_else(|status| status == 4, |output| output == expected), "byte {at}");
        assert_eq!(outcome(bytes[..at].into()), Err(4));
    }
}

#[test]
fn a_package_from_a_newer_format_says_which_version_it_needs() {
    let mut bytes = sealed(&[]);
    bytes[8..12].copy_from_slice(&(FORMAT_VERSION + 1).to_le_bytes());
    bytes[16..22].copy_from_slice(b"9.8.7\0");
    let hash = blake3::hash(&bytes[..36]);
    bytes[36..].copy_from_slice(hash.as_bytes());
    let error = Package::from_bytes(bytes, "").err().unwrap();
    assert!(exit_status(&error) == 4 && error.message.contains("needs version 9.8.7"), "{error}");
}

#[test]
fn a_type_cannot_nest_deeply_enough_to_overflow_the_stack() {
    let array_of = |item| ItemType::Array(Some(Arc::new(SequenceType::new(item, Cardinality::ONE))));
    let [shallow, deeper] = [ItemType::Item, array_of(ItemType::Item)].map(|item| encode(&array_of(item)));
    let (opening, closing) = (&shallow[..2], &deeper[deeper.len() - 1..]);
    let nested = |depth| [opening.repeat(depth), encode(&ItemType::Item), closing.repeat(depth)].concat();
    let decodes = |depth| decode::<ItemType>(&nested(depth)).is_ok();
    assert!(decodes(64) && !decodes(65) && !decodes(1_000_000));
}

#[test]
fn a_pattern_that_applies_templates_meets_the_limit_on_depth() {
    let original = frozen_packages().into_iter().find(|path| path.ends_with("rules.xslp")).unwrap();
    let mut sections = sections_of(&original);
    let mode = decode::<Manifest>(&sections[MANIFEST as usize]).unwrap().default_mode;
    let is_pattern = |(_, component): &(usize, Component)| component.declaration == Declaration::Pattern;
    for (number, mut pattern) in components(&sections).into_iter().filter(is_pattern) {
        let node = |op, operand_count| Node { op, first_operand: 1, operand_count, ..pattern.body.nodes[0].clone() };
        pattern.body.nodes = vec![node(Op::ApplyTemplates(Some(mode), CallSite::Nested), 1), node(Op::ContextItem, 0)];
        sections[number] = encode(&pattern);
    }
    let error = run(sealed(&sections), &original, &Cancellation::default()).unwrap_err();
    assert!(exit_status(&error) == 5 && error.message.contains("limit of 200"), "{error}");
}

/// Gives a node the kind, decorations or operands of others, which mostly passes verification.
fn change_node(nodes: &mut [Node], donors: &[Node], random: &mut Rng) {
    let at = random.usize(..nodes.len());
    let fits = |donor: &&Node| donor.op.shape().accepts(nodes[at].operand_count as usize);
    let donor = std::iter::repeat_with(|| &donors[random.usize(..donors.len())]).find(fits).unwrap();
    let node = &mut nodes[at];
    match random.u8(..8) {
        0 => (node.category, node.cardinality) = (donor.category, donor.cardinality),
        1 => (node.traits, node.scope) = (donor.traits, donor.scope),
        2 => (node.posture, node.sweep) = (donor.posture, donor.sweep),
        3 if node.operand_count == 0 => node.op = Op::Absent,
        4 if node.operand_count == 0 => node.op = Op::Local(random.u32(..4)),
        _ => node.op = donor.op.clone(),
    }
}

fn changed(mut sections: Vec<Vec<u8>>, donors: &[Node], random: &mut Rng) -> Vec<u8> {
    let mut code = components(&sections);
    code.retain(|(_, component)| !component.body.nodes.is_empty());
    if random.u8(..4) == 0 {
        let section = random.choice(&mut sections).unwrap();
        let at = random.usize(..section.len());
        section[at] = if random.bool() { random.u8(..) } else { section[at].wrapping_add_signed(random.i8(-2..=2)) };
    } else {
        let weighted = code.iter().flat_map(|entry| std::iter::repeat_n(entry, entry.1.body.nodes.len()));
        let (number, mut component) = random.choice(Vec::from_iter(weighted)).unwrap().clone();
        (0..random.u8(1..4)).for_each(|_| change_node(&mut component.body.nodes, donors, random));
        sections[number] = encode(&component);
    }
    sealed(&sections)
}

/// `XSLC_DAMAGE_ROUNDS` makes the search longer.
#[test]
fn wrong_contents_under_right_hashes_cause_no_panic() {
    let rounds = std::env::var("XSLC_DAMAGE_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
    let originals = Vec::from_iter(frozen_packages().into_iter().map(|path| (sections_of(&path), path)));
    let code = originals.iter().flat_map(|(sections, _)| components(sections));
    let mut donors = Vec::from_iter(code.flat_map(|(_, component)| component.body.nodes));
    // Rare kinds get as many turns as common ones.
    let mut seen = std::collections::HashMap::new();
    donors.retain(|node| *seen.entry(node.op.shape().name).and_modify(|count| *count += 1).or_insert(0) < 4);

    let (mut panicked, mut ran) = (Vec::new(), 0);
    for seed in 0..rounds {
        let (sections, path) = &originals[seed as usize % originals.len()];
        let bytes = changed(sections.clone(), &donors, &mut Rng::with_seed(seed));
        let (cancellation, (finished, finish)) = (&Cancellation::default(), mpsc::channel::<()>());
        std::thread::scope(|scope| {
            let attempt = scope.spawn(move || {
                let _until_done = finished;
                Package::from_bytes(bytes.clone(), "").and_then(|it| it.verify().and(it.info())).ok();
                run(bytes, path, cancellation).map_err(|error| error.to_string()).is_ok()
            });
            finish.recv_timeout(PATIENCE).ok();
            cancellation.cancel();
            attempt.join().map_or_else(|_| panicked.push(seed), |is_ok| ran += u64::from(is_ok));
        });
    }
    assert_eq!(panicked, [0; 0], "these seeds caused a panic");
    assert!(ran > 0, "every change was refused, so the engine was never reached");
}
