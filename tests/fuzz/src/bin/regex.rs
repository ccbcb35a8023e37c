//! The translator of regular expressions. An input is three lines: pattern, flags and subject.
#![no_main]

use xslc_functions::regex::Regex;

libfuzzer_sys::fuzz_target!(|input: &str| {
    let mut lines = input.splitn(3, '\n');
    let [pattern, flags, subject] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let Ok(regex) = Regex::new(pattern, flags) else { return };
    if let (Ok(matches), false) = (regex.is_match(subject), regex.matches_empty())
        && let Ok(segments) = regex.segments(subject)
    {
        assert_eq!(segments.iter().any(|segment| segment.is_match()), matches);
        assert_eq!(segments.iter().map(|segment| &subject[segment.range.clone()]).collect::<String>(), subject);
    }
});
