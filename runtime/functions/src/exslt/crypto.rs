//! The crypto module of libexslt. Its algorithms are all broken: they serve to make names, not to keep secrets.

use super::Text;
use md5::Digest;
use rc4::{KeyInit, Rc4, StreamCipher};
use xslc_macros::{builtin, builtins};
use xslc_model::{Result, bail, error, lexical};

builtins![md4_digest, md5_digest, sha1_digest, rc4_encrypt, rc4_decrypt];

/// A shorter key is padded with zeros.
const KEY_BYTES: usize = 128;

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn from_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair.first()?)? * 16 + digit(pair.get(1)?)?) as u8);
    text.as_bytes().chunks(2).map(byte).collect()
}

/// As in libexslt, the empty string has no digest.
fn digest<D: Digest>(text: &Text) -> String {
    match text.or("") {
        "" => String::new(),
        text => hexadecimal(&D::digest(text)),
    }
}

#[builtin("crypto:md4($text as item()*) as xs:string", usage = "A")]
fn md4_digest(text: Text) -> String {
    digest::<md4::Md4>(&text)
}

#[builtin("crypto:md5($text as item()*) as xs:string", usage = "A")]
fn md5_digest(text: Text) -> String {
    digest::<md5::Md5>(&text)
}

#[builtin("crypto:sha1($text as item()*) as xs:string", usage = "A")]
fn sha1_digest(text: Text) -> String {
    digest::<sha1::Sha1>(&text)
}

/// It both encrypts and decrypts. As in libexslt, an empty key gives nothing.
fn apply_rc4(key: &str, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if key.is_empty() {
        return Ok(Vec::new());
    }
    if key.len() > KEY_BYTES {
        bail!("FORG0001", "an RC4 key has at most {KEY_BYTES} bytes, but this has {}", key.len());
    }
    let mut padded = key.as_bytes().to_vec();
    padded.resize(KEY_BYTES, 0);
    let mut cipher = Rc4::new_from_slice(&padded).map_err(|cause| error!("FORG0001", "the RC4 key is bad: {cause}"))?;
    cipher.apply_keystream(&mut bytes);
    Ok(bytes)
}

#[builtin("crypto:rc4_encrypt($key as item()*, $text as item()*) as xs:string", usage = "AA")]
fn rc4_encrypt(key: Text, text: Text) -> Result<String> {
    Ok(hexadecimal(&apply_rc4(key.or(""), text.or("").into())?))
}

#[builtin("crypto:rc4_decrypt($key as item()*, $encrypted as item()*) as xs:string", usage = "AA")]
fn rc4_decrypt(key: Text, encrypted: Text) -> Result<String> {
    let Some(bytes) = from_hexadecimal(encrypted.or("")) else {
        bail!("FORG0001", "`crypto:rc4_decrypt` needs pairs of hexadecimal digits");
    };
    match String::from_utf8(apply_rc4(key.or(""), bytes)?) {
        Ok(text) if text.chars().all(lexical::is_char) => Ok(text),
        _ => bail!("FOCH0001", "`crypto:rc4_decrypt` does not give text, so the key may be wrong"),
    }
}
