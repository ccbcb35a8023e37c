use super::*;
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
                    let (mut block, size) = (
                        Vec::new(),
                        (round * seed * 7919) % (1 << (round % if round % 64 == 0 { 23 } else { 15 })) + 1,
                    );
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
    std::thread::spawn(move || (0..50_000).try_for_each(|_| sender.send(Box::new([0u8; SIZE]))));
    let mut addresses = HashSet::new();
    for block in receiver {
        addresses.insert(block.as_ptr().addr());
        drop(block);
        drop(std::hint::black_box(Box::new([1u8; SIZE])));
    }
    assert!(addresses.len() < 1_000, "{}", addresses.len());
}
