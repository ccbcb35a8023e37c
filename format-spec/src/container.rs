//! The container: a header, an index, and sections that are each hashed on their own.

use crate::decoder::Decoder;
use serde::{Deserialize, Serialize};
use std::fmt;

const MAGIC: &[u8; 8] = b"\x89XSLP\r\n\x1a";
/// The newest format that this code reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 2;
const HASH_SIZE: usize = 32;
/// Magic, format version, kind, the writer's release, section count.
const HEADER_SIZE: usize = 8 + 4 + 4 + 16 + 4;

/// What a container holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContainerKind {
    Executable,
    /// A library package, to be linked by the compiler.
    Library,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatError {
    NotAPackage,
    TooNew { format: u32, release: String },
    Damaged(String),
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            FormatError::NotAPackage => f.write_str("this is not a package"),
            FormatError::TooNew { format, release } => write!(
                f,
                "the package has format {format} and needs version {release} or later; this is version {}, which reads \
                 up to format {FORMAT_VERSION}",
                env!("CARGO_PKG_VERSION")
            ),
            FormatError::Damaged(cause) => write!(f, "the package is damaged: {cause}"),
        }
    }
}

impl std::error::Error for FormatError {}

pub(crate) fn damaged<T>(cause: impl Into<String>) -> Result<T, FormatError> {
    Err(FormatError::Damaged(cause.into()))
}

pub fn encode<T: Serialize>(value: &T) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard())
        .expect("section types hold nothing that bincode refuses")
}

pub fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, FormatError> {
    let mut decoder = Decoder { rest: bytes };
    match T::deserialize(&mut decoder) {
        Ok(value) if decoder.rest.is_empty() => Ok(value),
        Ok(_) => damaged("a section has bytes left over"),
        Err(error) => damaged(format!("a section cannot be decoded ({error})")),
    }
}

/// The hash of a section depends on its number, so that sections cannot change places.
fn section_hash(number: u32, content: &[u8]) -> [u8; HASH_SIZE] {
    let mut hash = *blake3::hash(content).as_bytes();
    for (byte, mask) in hash.iter_mut().zip(number.to_le_bytes()) {
        *byte ^= mask;
    }
    hash
}

pub fn write_container<S: AsRef<[u8]>>(kind: ContainerKind, sections: &[S]) -> Vec<u8> {
    let mut release = [0; 16];
    for (place, byte) in release.iter_mut().zip(env!("CARGO_PKG_VERSION").bytes()) {
        *place = byte;
    }
    let count = sections.len() as u32;
    let mut bytes =
        [MAGIC, &FORMAT_VERSION.to_le_bytes()[..], &(kind as u32).to_le_bytes(), &release, &count.to_le_bytes()]
            .concat();
    let mut end = HEADER_SIZE + 8 * sections.len() + HASH_SIZE;
    for section in sections {
        end += HASH_SIZE + section.as_ref().len();
        bytes.extend((end as u64).to_le_bytes());
    }
    bytes.reserve(end - bytes.len());
    bytes.extend(*blake3::hash(&bytes).as_bytes());
    for (number, section) in (0..).zip(sections) {
        bytes.extend(section_hash(number, section.as_ref()));
        bytes.extend(section.as_ref());
    }
    bytes
}

/// A container whose header and index have been checked.
pub struct Container<B> {
    bytes: B,
    count: u32,
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

/// Whether the bytes start as a container does.
pub fn is_container(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

impl<B: AsRef<[u8]>> Container<B> {
    pub fn open(owner: B) -> Result<Self, FormatError> {
        let bytes = owner.as_ref();
        if !is_container(bytes) {
            return Err(FormatError::NotAPackage);
        }
        if bytes.len() < HEADER_SIZE {
            return damaged("it is cut short");
        }
        let count = word(bytes, HEADER_SIZE - 4);
        let index_end = (count as usize).saturating_mul(8).saturating_add(HEADER_SIZE);
        let hash = bytes.get(index_end..).and_then(|rest| rest.get(..HASH_SIZE));
        let container = match hash {
            None => return damaged("it is cut short"),
            Some(hash) if blake3::hash(&bytes[..index_end]).as_bytes() != hash => {
                return damaged("its index fails its hash");
            }
            Some(_) => Container { bytes: owner, count },
        };
        if container.format() > FORMAT_VERSION {
            return Err(FormatError::TooNew { format: container.format(), release: container.release() });
        }
        if container.start_of(count) != container.bytes().len() as u64 {
            return damaged("it is cut short, or has bytes added");
        }
        Ok(container)
    }

    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    pub fn format(&self) -> u32 {
        word(self.bytes(), 8)
    }

    pub fn kind(&self) -> ContainerKind {
        if word(self.bytes(), 12) == 0 { ContainerKind::Executable } else { ContainerKind::Library }
    }

    /// The version of the compiler that wrote it.
    pub fn release(&self) -> String {
        String::from_utf8_lossy(&self.bytes()[16..32]).trim_end_matches('\0').to_owned()
    }

    pub fn section_count(&self) -> u32 {
        self.count
    }

    fn start_of(&self, number: u32) -> u64 {
        let Some(previous) = number.checked_sub(1) else {
            return (HEADER_SIZE + 8 * self.count as usize + HASH_SIZE) as u64;
        };
        let at = HEADER_SIZE + 8 * previous as usize;
        u64::from(word(self.bytes(), at)) | u64::from(word(self.bytes(), at + 4)) << 32
    }

    /// The hash of a section, and then its content.
    fn stored_section(&self, number: u32) -> Option<&[u8]> {
        if number >= self.count {
            return None;
        }
        let start = usize::try_from(self.start_of(number)).ok()?;
        let end = usize::try_from(self.start_of(number + 1)).ok()?;
        self.bytes().get(start..end)
    }

    /// The content of a section, once its hash has been checked.
    pub fn section(&self, number: u32) -> Result<&[u8], FormatError> {
        match self.stored_section(number).and_then(|stored| stored.split_at_checked(HASH_SIZE)) {
            Some((hash, content)) if hash == section_hash(number, content) => Ok(content),
            Some(_) => damaged(format!("section {number} fails its hash")),
            None => damaged(format!("section {number} is missing")),
        }
    }
}

/// The BLAKE3 hash of some bytes, in lower-case hexadecimal.
pub fn digest(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_all(bytes: &[u8]) -> Result<Vec<Vec<u8>>, FormatError> {
        let container = Container::open(bytes)?;
        (0..container.section_count()).map(|number| container.section(number).map(Vec::from)).collect()
    }

    #[test]
    fn every_flipped_bit_and_truncation_is_found() {
        let sections = [b"one".to_vec(), Vec::new(), b"three".to_vec()];
        let bytes = write_container(ContainerKind::Executable, &sections);
        assert_eq!(read_all(&bytes).unwrap(), sections);
        for bit in 0..bytes.len() * 8 {
            let mut changed = bytes.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            assert!(read_all(&changed).is_err() && read_all(&bytes[..bit / 8]).is_err());
        }
    }
}
