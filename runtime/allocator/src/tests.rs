//! These run on the allocator itself, and between them reach all of its unsafe code.

use super::*;
use crate::classes::{CLASSES, GRAIN, LARGEST, size_of_class};
use std::collections::HashSet;
use std::sync::mpsc::sync_channel;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[test]
fn each_size_has_the_smallest_class_that_holds_it() {
    for size in 1..=LARGEST {
        let class = class_of(size);
        assert!(size <= size_of_class(class) && size_of_class(class).is_multiple_of(GRAIN), "{size}");
        assert!(class == 0 || size > size_of_class(class - 1), "{size}");
    }
    const { assert!(CLASSES <= 64) };
}

#[test]
fn blocks_keep_their_content_while_threads_grow_and_trade_them() {
    let (sender, receiver) = sync_channel::<Vec<u8>>(500);
    std::thread::scope(|scope| {
        for seed in 1..=4usize {
            let sender = sender.clone();
            scope.spawn(move || {
                for round in 0..5_000 {
                    let widest = if round % 64 == 0 { 23 } else { 15 };
                    let size = (round * seed * 7919) % (1 << (round % widest)) + 1;
                    let mut block = Vec::new();
                    while block.len() < size {
                        block.resize((block.len() * 3 + 1).min(size), size as u8);
                    }
                    sender.send(block).unwrap();
                }
            });
        }
        drop(sender);
        assert_eq!(receiver.iter().filter(|block| block.iter().all(|byte| *byte == block.len() as u8)).count(), 20_000);
    });
}

#[test]
fn what_other_threads_free_or_leave_is_used_again() {
    let mut addresses = HashSet::new();
    for _ in 0..500 {
        let blocks = std::thread::spawn(|| vec![Box::new([0u8; 200]); 200]).join().unwrap();
        addresses.extend(blocks.iter().map(|block| block.as_ptr().addr()));
    }
    assert!(addresses.len() < 10_000, "{}", addresses.len());
}

#[test]
fn a_thread_that_frees_more_than_it_allocates_hoards_nothing() {
    const SIZE: usize = 5_000;
    let (sender, receiver) = sync_channel(4);
    std::thread::spawn(move || {
        for _ in 0..50_000 {
            sender.send(Box::new([0u8; SIZE])).unwrap();
        }
    });
    let mut addresses = HashSet::new();
    for block in receiver {
        addresses.insert(block.as_ptr().addr());
        drop(block);
        drop(std::hint::black_box(Box::new([1u8; SIZE])));
    }
    assert!(addresses.len() < 1_000, "{}", addresses.len());
}

#[test]
fn large_blocks_keep_their_content_as_they_grow_and_shrink() {
    let mut block = vec![7u8; 2 * LARGEST + 1];
    block.resize(5 * LARGEST, 7);
    assert!(block.iter().all(|byte| *byte == 7));
    block.truncate(100);
    block.shrink_to_fit();
    assert_eq!(block, [7; 100]);
}

#[test]
fn the_reserve_gives_each_thread_blocks_of_its_own_until_it_is_spent() {
    const SIZE: usize = 64 << 10;
    let take_all = |mark: u8| {
        let mut blocks: Vec<&mut [u8]> = Vec::new();
        loop {
            let start = exhaustion::small_block(SIZE);
            if start.is_null() {
                return blocks;
            }
            // SAFETY: the reserve gives so many initialised bytes, and never gives them again.
            let block = unsafe { std::slice::from_raw_parts_mut(start, SIZE) };
            block.fill(mark);
            blocks.push(block);
        }
    };
    let other_thread = std::thread::spawn(move || take_all(1));
    let ours = take_all(2);
    let theirs = other_thread.join().unwrap();
    assert_eq!(ours.len() + theirs.len(), 8);
    assert!(theirs.concat().iter().all(|byte| *byte == 1));
    assert!(ours.concat().iter().all(|byte| *byte == 2));
}

#[test]
fn what_is_left_of_a_region_is_used_again() {
    let mut shared = shared::shared();
    let region = shared.take_region(pages::Region::EMPTY, LARGEST);
    shared.give_region(region);
    let again = shared.take_region(pages::Region::EMPTY, LARGEST);
    // A failed assertion allocates, which takes the lock.
    drop(shared);
    assert_eq!(again.start, region.start);
    assert_eq!(again.size, region.size);
}
