//! URI references (RFC 3986), taken as leniently as XML takes system identifiers.

use std::borrow::Cow;

use std::path::{Component, Path, PathBuf};

/// The parts of a reference, each with its delimiter, so that they concatenate back to it.
struct Parts<'a> {
    scheme: &'a str,
    authority: &'a str,
    path: &'a str,
    query: &'a str,
    fragment: &'a str,
}

fn split(uri: &str) -> Parts<'_> {
    let (rest, fragment) = uri.split_at(uri.find('#').unwrap_or(uri.len()));
    let (rest, query) = rest.split_at(rest.find('?').unwrap_or(rest.len()));
    let (scheme, rest) = rest.split_at(scheme(rest).map_or(0, |scheme| scheme.len() + 1));
    let authority = rest.strip_prefix("//").map_or(0, |host| 2 + host.find('/').unwrap_or(host.len()));
    let (authority, path) = rest.split_at(authority);
    Parts { scheme, authority, path, query, fragment }
}

pub fn scheme(uri: &str) -> Option<&str> {
    let end = uri.find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '+' | '-' | '.'))?;
    (uri.as_bytes()[end] == b':' && uri.starts_with(|c: char| c.is_ascii_alphabetic())).then(|| &uri[..end])
}

pub fn is_absolute(uri: &str) -> bool {
    scheme(uri).is_some()
}

/// Resolves a reference (RFC 3986 §5.2). With a relative base, the result is relative too.
pub fn resolve(reference: &str, base: &str) -> String {
    // What follows `data:` is content, in which `/../` means nothing.
    if scheme(reference).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data")) {
        return reference.into();
    }
    let reference = split(reference);
    let base = split(base);
    let mut target = Parts { path: "", ..reference };
    if reference.scheme.is_empty() {
        target.scheme = base.scheme;
    }
    let path = if !reference.scheme.is_empty() || !reference.authority.is_empty() {
        remove_dot_segments(reference.path)
    } else if reference.path.is_empty() {
        target.authority = base.authority;
        if reference.query.is_empty() {
            target.query = base.query;
        }
        base.path.to_owned()
    } else {
        target.authority = base.authority;
        remove_dot_segments(&merge_paths(&base, reference.path))
    };
    [target.scheme, target.authority, &path, target.query, target.fragment].concat()
}

/// RFC 3986 §5.2.3.
fn merge_paths(base: &Parts, path: &str) -> String {
    let folder = match base.path.rfind('/') {
        _ if path.starts_with('/') => "",
        Some(slash) => &base.path[..=slash],
        None if base.authority.is_empty() => "",
        None => "/",
    };
    [folder, path].concat()
}

fn remove_dot_segments(path: &str) -> String {
    let (root, rest) = path.split_at(usize::from(path.starts_with('/')));
    let mut kept: Vec<&str> = Vec::new();
    for segment in rest.split('/') {
        match segment {
            "." => {}
            ".." if kept.last().is_some_and(|last| *last != "..") => {
                kept.pop();
            }
            ".." if !root.is_empty() => {}
            _ => kept.push(segment),
        }
    }
    if matches!(rest.rsplit('/').next(), Some("." | "..")) {
        kept.push("");
    }
    [root, &kept.join("/")].concat()
}

/// The reference that leads from `base` to `target`, or `target` itself if they share no root.
pub fn relativize(target: &str, base: &str) -> String {
    let to = split(target);
    let from = split(base);
    if to.scheme != from.scheme || to.authority != from.authority || !to.path.starts_with('/') {
        return target.to_owned();
    }
    let to_path: Vec<_> = to.path.split('/').collect();
    let from_path: Vec<_> = from.path.split('/').collect();
    let folders = from_path.len() - 1;
    let shared = to_path[..to_path.len() - 1].iter().zip(&from_path[..folders]).take_while(|(a, b)| a == b).count();
    let path = "../".repeat(folders - shared) + &to_path[shared..].join("/");
    let guard = if path.is_empty() || is_absolute(&path) { "./" } else { "" };
    [guard, &path, to.query, to.fragment].concat()
}

/// The URI without its fragment, and the fragment.
pub fn split_fragment(uri: &str) -> (&str, Option<&str>) {
    uri.split_once('#').map_or((uri, None), |(uri, fragment)| (uri, Some(fragment)))
}

pub fn percent_decode(text: &str) -> Vec<u8> {
    let digit = |byte: u8| (byte as char).to_digit(16).map(|value| value as u8);
    let mut decoded = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let Some((first, tail)) = rest.split_first() {
        if let [b'%', high, low, after @ ..] = rest
            && let Some(high) = digit(*high)
            && let Some(low) = digit(*low)
        {
            decoded.push(high << 4 | low);
            rest = after;
        } else {
            decoded.push(*first);
            rest = tail;
        }
    }
    decoded
}

/// The `file:` URI of a path, which is taken from the current folder if it is relative.
pub fn from_path(path: &Path) -> String {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let absolute = without_links_before_dots(absolute);
    let mut escaped = String::new();
    for &byte in absolute.as_os_str().as_encoded_bytes() {
        match byte {
            b'\\' if cfg!(windows) => escaped.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/-._~!$&'()*+,;=:@".contains(&byte) => escaped.push(byte as char),
            _ => escaped.push_str(&format!("%{byte:02X}")),
        }
    }
    let root = if escaped.starts_with('/') { "" } else { "/" };
    format!("file://{}", remove_dot_segments(&[root, &escaped].concat()))
}

/// In a URI, `link/..` is the folder that holds the link. In a path it is the parent of where the link leads.
fn without_links_before_dots(absolute: PathBuf) -> PathBuf {
    let has_two_dots = absolute.as_os_str().as_encoded_bytes().windows(2).any(|pair| pair == b"..");
    if !has_two_dots || !absolute.components().any(|part| part == Component::ParentDir) {
        return absolute;
    }
    let mut followed = PathBuf::new();
    for part in absolute.components() {
        if part != Component::ParentDir {
            followed.push(part);
            continue;
        }
        if followed.is_symlink() {
            followed = followed.canonicalize().unwrap_or(followed);
        }
        followed.pop();
    }
    let names_folder = matches!(absolute.as_os_str().as_encoded_bytes(), [.., b'/'] | [.., b'/', b'.', b'.']);
    if names_folder {
        followed.push("");
    }
    followed
}

/// The query of a reference, without its `?`.
pub fn query(uri: &str) -> Option<&str> {
    split(uri).query.strip_prefix('?')
}

/// The `file:` URI of a folder, with its closing slash.
pub fn from_folder(path: &Path) -> String {
    let uri = from_path(path);
    if uri.ends_with('/') { uri } else { uri + "/" }
}

/// The path of a local `file:` URI.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let parts = split(uri);
    if !parts.scheme.eq_ignore_ascii_case("file:") || !matches!(parts.authority, "" | "//" | "//localhost") {
        return None;
    }
    let bytes = percent_decode(parts.path);
    #[cfg(unix)]
    return Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into());
    #[cfg(not(unix))]
    return Some(String::from_utf8(bytes).ok()?.trim_start_matches('/').into());
}

/// A URI as a message shows it: a local file by its path, from the current folder if it is under that.
pub fn for_display(uri: &str) -> Cow<'_, str> {
    let Some(path) = to_path(uri) else { return Cow::Borrowed(uri) };
    let folder = std::env::current_dir().unwrap_or_default();
    let near = path.strip_prefix(&folder).ok().filter(|_| folder.parent().is_some());
    Cow::Owned(near.unwrap_or(&path).display().to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolves_and_relativizes() {
        let base = "http://a/b/c/d;p?q";
        for (reference, target) in [
            ("g", "http://a/b/c/g"),
            ("../../../g", "http://a/g"),
            ("", base),
            ("..", "http://a/b/"),
            ("//g", "http://g"),
        ] {
            assert_eq!(resolve(reference, base), target);
            assert_eq!(resolve(&relativize(target, base), base), target);
        }
        assert_eq!(resolve("../../x.xml", "html/a.xsl"), "../x.xml");
    }

    #[test]
    fn paths_survive_a_round_trip() {
        let path = Path::new("/a b/100%/#é?.xml");
        assert_eq!(to_path(&from_path(path)).unwrap(), path);
    }
}
