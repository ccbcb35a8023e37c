//! The Unicode Collation Algorithm (Functions 3.1 §5.3.3), through ICU4X.

use icu_collator::options::{AlternateHandling, CaseLevel, CollatorOptions, MaxVariable, Strength};
use icu_collator::preferences::{CollationCaseFirst, CollationNumericOrdering};
use icu_collator::{CollatorBorrowed, CollatorPreferences};
use icu_locale_core::extensions::unicode::key;
use icu_locale_core::{Locale, locale};
use std::cmp::Ordering;
use std::ops::Range;
use xslc_model::{Collator, Result, bail, error};

pub(super) struct Uca {
    full: CollatorBorrowed<'static>,
    /// The same at primary strength, which tells early that a search is on a false trail.
    primary: CollatorBorrowed<'static>,
    is_numeric: bool,
}

#[derive(Default)]
struct Settings {
    locale: Option<Locale>,
    options: CollatorOptions,
    case_first: Option<CollationCaseFirst>,
    is_numeric: bool,
    is_blanked: bool,
    is_backwards: Option<bool>,
}

impl Settings {
    /// `None` if the parameter is unknown, or asks for what ICU4X cannot do.
    fn set(&mut self, keyword: &str, value: &str) -> Option<()> {
        let flag = || match value {
            "yes" => Some(true),
            "no" => Some(false),
            _ => None,
        };
        match (keyword, value) {
            ("lang", _) => self.locale = Some(value.parse().ok()?),
            ("strength", "primary" | "1") => self.options.strength = Some(Strength::Primary),
            ("strength", "secondary" | "2") => self.options.strength = Some(Strength::Secondary),
            ("strength", "tertiary" | "3") => self.options.strength = Some(Strength::Tertiary),
            ("strength", "quaternary" | "4") => self.options.strength = Some(Strength::Quaternary),
            ("strength", "identical" | "5") => self.options.strength = Some(Strength::Identical),
            ("maxVariable", "space") => self.options.max_variable = Some(MaxVariable::Space),
            ("maxVariable", "punct") => self.options.max_variable = Some(MaxVariable::Punctuation),
            ("maxVariable", "symbol") => self.options.max_variable = Some(MaxVariable::Symbol),
            ("maxVariable", "currency") => self.options.max_variable = Some(MaxVariable::Currency),
            ("alternate", "non-ignorable") => self.options.alternate_handling = Some(AlternateHandling::NonIgnorable),
            ("alternate", "shifted" | "blanked") => {
                self.options.alternate_handling = Some(AlternateHandling::Shifted);
                self.is_blanked = value == "blanked";
            }
            ("caseLevel", _) => self.options.case_level = Some(if flag()? { CaseLevel::On } else { CaseLevel::Off }),
            ("caseFirst", "upper") => self.case_first = Some(CollationCaseFirst::Upper),
            ("caseFirst", "lower") => self.case_first = Some(CollationCaseFirst::Lower),
            ("numeric", _) => self.is_numeric = flag()?,
            ("backwards", _) => self.is_backwards = Some(flag()?),
            // ICU4X always normalizes.
            ("fallback" | "normalization", _) => {
                flag()?;
            }
            _ => return None,
        }
        Some(())
    }
}

/// The parameters that the `-u-` extension of a language tag stands for (UTS 35 part 5, §3.4).
fn keywords_in(tag: &str) -> Vec<(&str, &str)> {
    let extension = tag.split_once("-u-").map_or("", |(_, extension)| extension);
    let subtags: Vec<&str> = extension.split('-').take_while(|subtag| subtag.len() > 1).collect();
    let mut parameters = Vec::new();
    for (index, key) in subtags.iter().enumerate().filter(|(_, subtag)| subtag.len() == 2) {
        let value = match subtags.get(index + 1).copied().filter(|next| next.len() > 2) {
            None | Some("true") => "yes",
            Some("false") => "no",
            Some("noignore") => "non-ignorable",
            Some("identic") => "identical",
            Some(other) => other.strip_prefix("level").unwrap_or(other),
        };
        let keyword = match *key {
            "ka" => "alternate",
            "kb" => "backwards",
            "kc" => "caseLevel",
            "kf" if value != "no" => "caseFirst",
            "kk" => "normalization",
            "kn" => "numeric",
            "kr" => "reorder",
            "ks" => "strength",
            "kv" => "maxVariable",
            _ => continue,
        };
        parameters.push((keyword, value));
    }
    parameters
}

/// A locale that differs only in the direction in which accents are compared. ICU4X has no such option, but Canadian
/// French is the root order with the accents backwards.
fn with_accents(locale: &Locale, is_backwards: bool) -> Option<Locale> {
    let has_root_order = matches!(locale.id.language.as_str(), "und" | "en" | "fr" | "de" | "it" | "nl" | "pt")
        && locale.extensions.unicode.keywords.get(&key!("co")).is_none()
        && locale.id.variants.is_empty();
    match (has_root_order, is_backwards) {
        (true, true) => Some(locale!("fr-CA")),
        (true, false) => Some(Locale::UNKNOWN),
        (false, true) => None,
        (false, false) => Some(locale.clone()),
    }
}

impl Uca {
    pub fn new(parameters: &[(&str, &str)]) -> Result<Uca> {
        let is_strict =
            parameters.iter().rfind(|(keyword, _)| *keyword == "fallback").is_some_and(|(_, value)| *value == "no");
        let mut settings = Settings::default();
        // The keywords in the language tag come first, so that a parameter overrides them.
        let language = parameters.iter().rfind(|(keyword, _)| *keyword == "lang").map_or("", |(_, tag)| tag);
        let language = language.to_ascii_lowercase();
        for (keyword, value) in keywords_in(&language).iter().chain(parameters) {
            if settings.set(keyword, value).is_none() && is_strict {
                bail!("FOCH0002", "the UCA collation does not support `{keyword}={value}`, and `fallback` is `no`");
            }
        }
        let mut options = settings.options;
        let mut locale = settings.locale.unwrap_or(Locale::UNKNOWN);
        match settings.is_backwards.map(|is_backwards| with_accents(&locale, is_backwards)) {
            Some(Some(other)) => locale = other,
            Some(None) if is_strict => {
                bail!("FOCH0002", "the UCA collation does not support `backwards=yes` for the language {locale}");
            }
            _ => {}
        }
        if settings.is_blanked && options.strength == Some(Strength::Quaternary) {
            options.strength = Some(Strength::Tertiary);
        }
        let mut preferences = CollatorPreferences::from(&locale);
        preferences.case_first = settings.case_first;
        preferences.numeric_ordering = settings.is_numeric.then_some(CollationNumericOrdering::True);
        let build = |options| {
            CollatorBorrowed::try_new(preferences, options)
                .map_err(|cause| error!("FOCH0002", "there is no collation for the language {locale}: {cause}"))
        };
        let full = build(options)?;
        options.strength = Some(Strength::Primary);
        options.case_level = Some(CaseLevel::Off);
        Ok(Uca { full, primary: build(options)?, is_numeric: settings.is_numeric })
    }

    fn is_ignorable(&self, text: &str) -> Result<bool> {
        if self.is_numeric {
            bail!("FOCH0004", "a collation with `numeric=yes` cannot match substrings");
        }
        Ok(self.full.compare(text, "").is_eq())
    }

    /// The length of the shortest prefix of `text` that equals `part`.
    fn matching_prefix(&self, text: &str, part: &str) -> Option<usize> {
        let mut was_on_trail = true;
        for (start, c) in text.char_indices() {
            let prefix = &text[..start + c.len_utf8()];
            let is_on_trail = self.could_grow_to_match(prefix, part);
            // One false step is allowed, since the next character may complete a contraction.
            if !is_on_trail && !was_on_trail {
                return None;
            }
            if self.full.compare(prefix, part).is_eq() {
                return Some(prefix.len());
            }
            was_on_trail = is_on_trail;
        }
        None
    }

    fn could_grow_to_match(&self, prefix: &str, part: &str) -> bool {
        // U+FFFF has the highest primary weight, so what lies between these two bounds starts as the prefix does.
        self.primary.compare(prefix, part).is_le() && self.primary.compare(&format!("{prefix}\u{FFFF}"), part).is_ge()
    }

    /// The offsets of the characters that are not ignorable.
    fn starts<'a>(&'a self, text: &'a str) -> impl Iterator<Item = usize> + 'a {
        let counts = |c: &char| self.full.compare(c.encode_utf8(&mut [0; 4]), "").is_ne();
        text.char_indices().filter(move |(_, c)| counts(c)).map(|(start, _)| start)
    }
}

impl Collator for Uca {
    fn compare(&self, a: &str, b: &str) -> Ordering {
        self.full.compare(a, b)
    }

    fn key(&self, text: &str) -> Vec<u8> {
        let mut key = Vec::new();
        let Ok(()) = self.full.write_sort_key_to(text, &mut key);
        key
    }

    fn find(&self, text: &str, part: &str) -> Result<Option<Range<usize>>> {
        if self.is_ignorable(part)? {
            return Ok(Some(0..0));
        }
        Ok(self.starts(text).find_map(|start| Some(start..start + self.matching_prefix(&text[start..], part)?)))
    }

    fn starts_with(&self, text: &str, part: &str) -> Result<bool> {
        Ok(self.is_ignorable(part)? || self.matching_prefix(text, part).is_some())
    }

    fn ends_with(&self, text: &str, part: &str) -> Result<bool> {
        Ok(self.is_ignorable(part)? || self.starts(text).any(|start| self.full.compare(&text[start..], part).is_eq()))
    }
}
