//! Character encodings, as IANA registers them and iconv implements them.

mod definitions;
mod iso_2022_jp;
mod table;
mod transcoding;

pub(crate) use transcoding::{Decoded, Decoder, Encoder};

use definitions::Definition;

#[derive(Clone, Copy)]
pub(crate) enum Charset {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Utf32 {
        big_endian: bool,
    },
    /// UTF-16 without its surrogate pairs.
    Ucs2 {
        big_endian: bool,
    },
    Latin1,
    Ascii,
    Iso2022Jp,
    /// One that a table describes.
    Tabled {
        definition: &'static Definition,
        follows_iconv: bool,
    },
}

/// The usual name of an encoding that has several.
pub(crate) fn usual_name(name: &str) -> Option<&'static str> {
    // Most documents have one of these, and need not wait for the list to be read.
    let common = ["UTF-8", "ISO-8859-1", "US-ASCII", "UTF-16"].into_iter().find(|it| it.eq_ignore_ascii_case(name));
    common.or_else(|| Some(definitions::find(name)?.name))
}

impl Charset {
    pub fn named(name: &str) -> Option<Charset> {
        Some(match usual_name(name)? {
            "UTF-8" => Charset::Utf8,
            "UTF-16" | "UTF-16BE" => Charset::Utf16 { big_endian: true },
            "UTF-16LE" => Charset::Utf16 { big_endian: false },
            "UTF-32" | "UTF-32BE" => Charset::Utf32 { big_endian: true },
            "UTF-32LE" => Charset::Utf32 { big_endian: false },
            "UCS-2BE" => Charset::Ucs2 { big_endian: true },
            "UCS-2LE" => Charset::Ucs2 { big_endian: false },
            "ISO-8859-1" => Charset::Latin1,
            "US-ASCII" => Charset::Ascii,
            "ISO-2022-JP" => Charset::Iso2022Jp,
            other => Charset::Tabled { definition: definitions::find(other)?, follows_iconv: false },
        })
    }

    /// The encoding as libxml2 has it, in the few codes on which iconv and Java disagree.
    pub fn following_iconv(self) -> Charset {
        match self {
            Charset::Tabled { definition, .. } => Charset::Tabled { definition, follows_iconv: true },
            other => other,
        }
    }

    /// The same for both byte orders.
    pub fn name(self) -> &'static str {
        match self {
            Charset::Utf8 => "UTF-8",
            Charset::Utf16 { .. } | Charset::Ucs2 { .. } => "UTF-16",
            Charset::Utf32 { .. } => "UTF-32",
            Charset::Latin1 => "ISO-8859-1",
            Charset::Ascii => "US-ASCII",
            Charset::Iso2022Jp => "ISO-2022-JP",
            Charset::Tabled { definition, .. } => definition.name,
        }
    }

    /// Whether even an ASCII character takes several bytes.
    pub fn is_wide(self) -> bool {
        matches!(self, Charset::Utf16 { .. } | Charset::Utf32 { .. } | Charset::Ucs2 { .. })
    }
}

/// The characters that an encoding can write.
#[derive(Clone)]
pub(crate) enum Repertoire {
    Unicode,
    /// Those below a code point.
    Below(u32),
    Tabled(&'static table::Table),
    Iso2022Jp,
}

impl Repertoire {
    pub fn of(charset: Charset) -> Repertoire {
        match charset {
            Charset::Utf8 | Charset::Utf16 { .. } | Charset::Utf32 { .. } => Repertoire::Unicode,
            Charset::Ucs2 { .. } => Repertoire::Below(0x10000),
            Charset::Latin1 => Repertoire::Below(0x100),
            Charset::Ascii => Repertoire::Below(0x80),
            Charset::Iso2022Jp => Repertoire::Iso2022Jp,
            Charset::Tabled { definition, follows_iconv } => Repertoire::Tabled(definition.table(follows_iconv)),
        }
    }

    pub fn has(&self, c: char) -> bool {
        match self {
            Repertoire::Unicode => true,
            _ if c.is_ascii() => true,
            Repertoire::Below(bound) => (c as u32) < *bound,
            Repertoire::Tabled(table) => table.code_of(c).is_some(),
            Repertoire::Iso2022Jp => iso_2022_jp::has(c),
        }
    }
}
