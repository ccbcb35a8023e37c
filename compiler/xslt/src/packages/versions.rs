//! Package versions and ranges of them (XSLT 3.0 §3.5.1).

use crate::diagnostics::Errors;
use crate::program::Identity;
use crate::stylesheet::Element;
use std::cmp::Ordering;
use xslc_model::lexical;

#[derive(Clone, Debug)]
pub(crate) struct Version {
    numbers: Vec<u64>,
    name: Option<String>,
}

/// The name and version of a package that has a name.
pub(crate) fn identity(root: &Element, errors: &Errors) -> Option<Identity> {
    if root.kind() != "package" {
        return None;
    }
    let version = root.token("package-version").unwrap_or("1");
    if Version::parse(version).is_none() {
        let message = format!("\"{version}\" is not a package version, such as 1.2.3 or 2.0-beta");
        errors.report("XTSE0020", root.span_of("package-version"), message);
    }
    Some(Identity { name: root.token("name")?.into(), version: version.into() })
}

impl Version {
    pub fn parse(text: &str) -> Option<Version> {
        let (numbers, name) = text.split_once('-').map_or((text, None), |(numbers, name)| (numbers, Some(name)));
        let number = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
        let numbers = numbers.split('.').map(number).collect::<Option<_>>()?;
        name.is_none_or(lexical::is_ncname).then(|| Version { numbers, name: name.map(str::to_owned) })
    }

    fn significant(&self) -> &[u64] {
        &self.numbers[..self.numbers.iter().rposition(|number| *number != 0).map_or(0, |last| last + 1)]
    }

    pub fn order(&self, other: &Version) -> Ordering {
        // A name marks a version that comes before the one without it.
        let name = |version: &'_ Version| (version.name.is_none(), version.name.clone());
        self.significant().cmp(other.significant()).then_with(|| name(self).cmp(&name(other)))
    }

    fn starts_with(&self, prefix: &Version) -> bool {
        let numbers = self.numbers.iter().chain(std::iter::repeat(&0));
        if prefix.name.is_some() {
            self.order(prefix).is_eq()
        } else {
            numbers.zip(&prefix.numbers).all(|(a, b)| a == b)
        }
    }

    fn is_at_most(&self, limit: &str) -> Option<bool> {
        let is_prefix = limit.ends_with(".*");
        let limit = Version::parse(limit.strip_suffix(".*").unwrap_or(limit))?;
        Some(self.order(&limit).is_le() || (is_prefix && self.starts_with(&limit)))
    }

    /// `None` if the range is malformed.
    pub fn is_in(&self, ranges: &str) -> Option<bool> {
        if lexical::trim(ranges) == "*" {
            return Some(true);
        }
        // All are read, so that a malformed one is always found.
        let mut is_in_any = false;
        for range in ranges.split(',') {
            is_in_any |= self.is_in_one(range)?;
        }
        Some(is_in_any)
    }

    fn is_in_one(&self, range: &str) -> Option<bool> {
        match lexical::tokens(range).collect::<Vec<_>>()[..] {
            ["to", last] => self.is_at_most(last),
            [first, "to", last] => Some(self.is_at_most(last)? & self.order(&Version::parse(first)?).is_ge()),
            [prefix] if let Some(prefix) = prefix.strip_suffix(".*") => {
                Some(self.starts_with(&Version::parse(prefix)?))
            }
            [first] if let Some(first) = first.strip_suffix('+') => Some(self.order(&Version::parse(first)?).is_ge()),
            [only] => Some(self.order(&Version::parse(only)?).is_eq()),
            _ => None,
        }
    }

    pub fn is_range(text: &str) -> bool {
        Version { numbers: vec![1], name: None }.is_in(text).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::Version;

    #[test]
    fn versions_are_ordered_and_fall_in_ranges() {
        let version = |text| Version::parse(text).unwrap();
        let ordered = ["0-rc1", "0-rc2", "0", "1", "1.0.2", "1.0.3-rc1", "1.0.3", "1.0.3.2", "1.0.10"];
        assert!(ordered.windows(2).all(|pair| version(pair[0]).order(&version(pair[1])).is_lt()));
        for (range, inside, outside) in [
            ("1.3.*", "1.3-beta", "1.4"),
            ("1.3+", "2", "1.3-beta"),
            ("to 3.3.*", "3.3.9", "3.4-a"),
            ("1 to 5, 7", "7.0", "5.1"),
        ] {
            assert_eq!(
                (version(inside).is_in(range), version(outside).is_in(range)),
                (Some(true), Some(false)),
                "{range}"
            );
        }
        assert_eq!(version("1").is_in("1 to"), None);
    }
}
