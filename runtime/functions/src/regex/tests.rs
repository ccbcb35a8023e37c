//! The dialect of XPath, its limits, and the direct searches.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The text with each match in brackets, or the code of the error.
fn marked(pattern: &str, flags: &str, text: &str) -> String {
    let mark = |part: &Segment| match &text[part.range.clone()] {
        matched if part.is_match() => format!("[{matched}]"),
        other => other.to_owned(),
    };
    let segments = Regex::new(pattern, flags).and_then(|regex| regex.segments(text));
    segments.map_or_else(|error| error.display_code(), |segments| segments.iter().map(mark).collect())
}

#[test]
fn the_dialect_is_that_of_xpath() {
    for (pattern, flags, text, expected) in [
        ("[a-z-[aeiou]]+", "", "strength", "[str]e[ngth]"),
        (r"\i\c*", "", "1 a:b-c", "1 [a:b-c]"),
        (r"\w+", "", "a_b+c", "[a]_[b+c]"),
        (r"\p{IsGreek}\P{IsBasicLatin}", "", "aβγ", "a[βγ]"),
        ("a.", "", "a\ra.", "a\r[a.]"),
        ("a.", "s", "a\r", "[a\r]"),
        (r"\p{Lu}k", "i", "ak AK", "ak [AK]"),
        ("[^q]", "i", "Qa", "Q[a]"),
        (r"a \ s[ ]", "x", "a  ", "[a  ]"),
        (".*", "q", "a.*", "a[.*]"),
        ("^", "m", "é\n\nb\n", "[]é\n[]\n[]b\n"),
        ("$", "m", "a\nb\n", "a[]\nb[]\n"),
        (r"^(a?)\1$", "m", "aa\n", "[aa]\n"),
        (r"([md])[aeiou]\1", "i", "Mum mud", "[Mum] mud"),
        (r"(?:(a)|b)\1c", "", "bc aac", "[bc] [aac]"),
        (r"(a)\10", "", "aa0", "[aa0]"),
        (r"(a)^*(?:)+\1", "", "aa", "[aa]"),
        ("b*", "", "abé", "[]a[b][]é[]"),
        ("a{4000000000}", "", "aaa", "aaa"),
    ] {
        assert_eq!(marked(pattern, flags, text), expected, "{pattern}");
    }
}

#[test]
fn other_dialects_are_refused() {
    for pattern in [r"\b", "(?=a)", "a**", "a{2,1}", "a{,1}", "[]", "[z-a]", r"(a\1)", r"\p{Greek}", "a)", "(a", "}"] {
        assert_eq!(marked(pattern, "", ""), "FORX0002", "{pattern}");
    }
    assert_eq!(marked("a", "g", ""), "FORX0001");
}

#[test]
fn only_back_references_can_run_into_the_step_limit() {
    let text = "a".repeat(60);
    assert_eq!(marked("(a*)*b", "", &text), text);
    assert_eq!(marked(r"(a|aa)*\1b", "", &text), "XSLC0005");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn direct_searches_agree_with_the_automaton(pattern in r"\^?(a|ab|é|\[aé\]\+?|)\$?", text in "[abé]{0,6}") {
        prop_assert!(Regex::new(&pattern, "").unwrap().simple.is_some());
        prop_assert_eq!(marked(&pattern, "", &text), marked(&format!("({pattern})"), "", &text));
    }
}
