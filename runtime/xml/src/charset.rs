//! Character encodings by name.

use encoding_rs::Encoding;

/// encoding_rs follows the web in taking Latin-1 and ASCII for windows-1252, so those are set apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Utf8,
    Utf16 { big_endian: bool },
    Latin1,
    Ascii,
    Legacy(&'static Encoding),
}

impl Charset {
    pub fn named(name: &str) -> Option<Charset> {
        if name.eq_ignore_ascii_case("UTF-8") {
            return Some(Charset::Utf8);
        }
        Some(match name.to_ascii_lowercase().as_str() {
            "utf-16" | "utf16" | "utf-16be" | "iso-10646-ucs-2" => Charset::Utf16 { big_endian: true },
            "us-ascii" | "ascii" | "ansi_x3.4-1968" | "iso646-us" | "iso-646" => Charset::Ascii,
            "windows-1252" | "cp1252" | "x-cp1252" => Charset::Legacy(encoding_rs::WINDOWS_1252),
            "latin-1" => Charset::Latin1,
            label => match Encoding::for_label_no_replacement(label.as_bytes())? {
                it if it == encoding_rs::UTF_8 => Charset::Utf8,
                it if it == encoding_rs::UTF_16LE => Charset::Utf16 { big_endian: false },
                it if it == encoding_rs::UTF_16BE => Charset::Utf16 { big_endian: true },
                it if it == encoding_rs::WINDOWS_1252 => Charset::Latin1,
                it if it == encoding_rs::X_USER_DEFINED => return None,
                it => Charset::Legacy(it),
            },
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Charset::Utf8 => "UTF-8",
            Charset::Utf16 { .. } => "UTF-16",
            Charset::Latin1 => "ISO-8859-1",
            Charset::Ascii => "US-ASCII",
            Charset::Legacy(encoding) => encoding.name(),
        }
    }
}
