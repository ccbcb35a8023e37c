//! Compressed input, which libxml2 knows by its first bytes and not by its name.

use flate2::read::MultiGzDecoder;
use std::io::{self, Chain, Cursor, ErrorKind, Read};

const MAGIC: [u8; 2] = [0x1F, 0x8B];
/// A file may unpack to this many bytes…
const ALLOWANCE: u64 = 64 << 20;
/// …and this many more for each of its own. Gzip reaches 1,000 only on one byte repeated.
const FACTOR: u64 = 200;

type Bytes = Box<dyn Read + Send>;

/// Gives the content of a gzip file, and any other as it is. Nothing is read before it is asked for.
pub struct Unpacking {
    reader: Bytes,
    is_sniffed: bool,
    is_limited: bool,
}

impl Unpacking {
    pub fn new(reader: Bytes, is_limited: bool) -> Unpacking {
        Unpacking { reader, is_sniffed: false, is_limited }
    }

    fn sniff(&mut self) -> io::Result<()> {
        let mut start = Vec::new();
        self.reader.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
        let is_packed = start == MAGIC;
        let whole = Cursor::new(start).chain(std::mem::replace(&mut self.reader, Box::new(io::empty())));
        self.reader = match is_packed {
            true => Box::new(Inflating::new(whole, self.is_limited)),
            false => Box::new(whole),
        };
        self.is_sniffed = true;
        Ok(())
    }
}

impl Read for Unpacking {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.is_sniffed {
            self.sniff()?;
        }
        self.reader.read(buffer)
    }
}

type Packed = Chain<Cursor<Vec<u8>>, Bytes>;

struct Inflating {
    /// `Take` counts down the bytes that are read.
    decoder: MultiGzDecoder<io::Take<Packed>>,
    unpacked: u64,
    is_limited: bool,
}

impl Inflating {
    fn new(packed: Packed, is_limited: bool) -> Inflating {
        Inflating { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), unpacked: 0, is_limited }
    }
}

impl Read for Inflating {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.is_limited && self.unpacked > ALLOWANCE + FACTOR * packed {
            let message = format!(
                "it unpacks beyond the limit of {ALLOWANCE} bytes plus {FACTOR} times its size, which --huge lifts"
            );
            return Err(io::Error::new(ErrorKind::FileTooLarge, message));
        }
        Ok(count)
    }
}
