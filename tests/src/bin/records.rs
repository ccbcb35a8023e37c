//! Writes a file of orders to standard output.

use clap::Parser;
use std::io::{self, BufWriter, Write};
use xslc_tests::records::{self, Size};

/// Writes a file of orders to standard output
#[derive(Parser)]
struct Arguments {
    bytes: u64,
}

fn main() -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    records::write(Size::Bytes(Arguments::parse().bytes), &mut out)?;
    out.flush()
}
