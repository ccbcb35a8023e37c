//! A generated file of orders, of any size, with attributes, child lines, entities and mixed content.

use fastrand::Rng;
use std::io::{self, Write};

const WORDS: [&str; 12] = [
    "bolt",
    "washer",
    "hinge",
    "bracket",
    "spring",
    "valve",
    "gasket",
    "nuts &amp; screws",
    "pulley",
    "caf&#233; table",
    "rivet",
    "größe &lt; 5",
];
const STATUSES: [&str; 8] = ["open", "open", "paid", "paid", "paid", "paid", "shipped", "cancelled"];
/// About this many orders have the attribute `sampled`, whatever the size.
const SAMPLES: u64 = 1000;
/// The dates rise through this many years.
const YEARS: u64 = 30;

#[derive(Clone, Copy, Debug)]
pub enum Size {
    Bytes(u64),
    Orders(u64),
}

/// The same size always gives the same file.
pub fn write(size: Size, out: &mut dyn Write) -> io::Result<()> {
    let mut random = Rng::with_seed(1);
    let mut order = Vec::new();
    let mut number = 0;
    let mut written = 0;
    let mut samples = 0;
    out.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<orders currency=\"EUR\">\n")?;
    loop {
        let (done, all) = match size {
            Size::Bytes(bytes) => (written, bytes),
            Size::Orders(orders) => (number, orders),
        };
        if done >= all {
            return out.write_all(b"</orders>\n");
        }
        let is_sampled = done * SAMPLES / all >= samples;
        samples += u64::from(is_sampled);
        number += 1;
        order.clear();
        write_order(number, done * YEARS * 12 / all, is_sampled, &mut random, &mut order)?;
        out.write_all(&order)?;
        written += order.len() as u64;
    }
}

fn write_order(number: u64, month: u64, is_sampled: bool, random: &mut Rng, out: &mut Vec<u8>) -> io::Result<()> {
    let status = STATUSES[random.usize(..STATUSES.len())];
    let cents = random.u32(100..100_000);
    write!(
        out,
        "  <order id=\"o{number:09}\" date=\"{}-{:02}-01\" status=\"{status}\"",
        2000 + month / 12,
        1 + month % 12
    )?;
    writeln!(
        out,
        " total=\"{}.{:02}\"{}>",
        cents / 100,
        cents % 100,
        if is_sampled { " sampled=\"yes\"" } else { "" }
    )?;
    writeln!(out, "    <customer>Customer {} &amp; Daughters</customer>", random.u32(..5000))?;
    for _ in 0..random.u32(1..=4) {
        let words = [0; 2].map(|_| WORDS[random.usize(..WORDS.len())]);
        let cents = random.u32(10..10_000);
        write!(out, "    <line sku=\"S{:05}\" quantity=\"{}\">", random.u32(..100_000), random.u32(1..10))?;
        writeln!(
            out,
            "<description>{} with {}</description><price>{}.{:02}</price></line>",
            words[0],
            words[1],
            cents / 100,
            cents % 100
        )?;
    }
    if random.bool() {
        writeln!(
            out,
            "    <note>Deliver <em>before <em>noon</em></em> at door {}.<!-- checked --></note>",
            random.u32(1..20)
        )?;
    }
    writeln!(out, "  </order>")
}
